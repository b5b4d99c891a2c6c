"""Random systems, reaction by reaction, against a reference that tries everything."""

from collections import Counter
from random import Random

import pytest

from parsolve import Status
from support.chemistry import Declared, Reference, random_degree, random_rule
from support.seeds import TIME_LIMIT, repeatable, seed_batches


def follow(seed, endings):
    random = Random(seed)
    world = Reference.at_random(random)
    degrees = [random_degree(random) for _ in range(random.randint(1, 3))]
    rules = [random_rule(random) for _ in range(random.randint(1, 3))]
    acceptance = random.choice(["rise", "rise", "not-fall"])
    declared = Declared(world)
    declared.declare(degrees, rules)
    stops_when_met = all(degree.is_condition for degree in degrees)
    for turn in range(4):
        result = declared.system.run(
            acceptance=acceptance,
            max_reactions=1,
            seed=seed + turn,
            threads=1,
            time_limit=TIME_LIMIT,
        )
        after = declared.snapshot()
        possible = [
            after
            for after, gain in world.reactions(degrees, rules)
            if gain > 0 or (gain == 0 and acceptance == "not-fall")
        ]
        if stops_when_met and world.meets(degrees):
            assert (result.reason, after) == (None, world)
        elif possible:
            assert (result.stats["reactions"], after in possible) == (1, True)
        else:
            assert (result.reason, after) == ("local maximum", world)
        is_solution = any(degree.is_condition for degree in degrees) and after.meets(degrees)
        assert result.status is (Status.SAT if is_solution else Status.UNKNOWN)
        assert result.objective == after.order(degrees, after.atoms)
        endings[result.reason] += 1
        if result.reason != "reaction limit":
            return
        declared.name_created(10 + turn)
        world = declared.snapshot()


@pytest.mark.filterwarnings("ignore:the rule .* never reacts")
@pytest.mark.parametrize("seeds", seed_batches(1000))
def test_each_reaction_is_allowed_and_rest_is_real(seeds):
    endings = Counter()
    for seed in seeds:
        with repeatable(seed, ""):
            follow(seed, endings)
    assert len(seeds) < 100 or endings.keys() == {None, "local maximum", "reaction limit"}
