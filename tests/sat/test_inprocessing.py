"""Structured formulas with each technique forced in turn: answers, models and proofs."""

from collections import Counter
from random import Random

import pytest

import parsolve
from support.formulas import STRUCTURED_SHAPES, random_assumptions, small_formula
from support.options import AT_ONCE, random_options
from support.oracle import check_result
from support.proofs import is_verified, needs_checker
from support.seeds import SEEDS_PER_BATCH, TIME_LIMIT, repeatable, seed_batches

#: Each technique's switch, and the counters that show it to have fired.
TECHNIQUES = {
    "subsume": ["subsumed_clauses", "self_subsumed_clauses"],
    "eliminate": ["eliminated_variables", "eliminated_gates"],
    "substitute": ["substituted_variables"],
    "vivify": ["vivified_clauses"],
    "probe": ["failed_literals"],
    "backbone": ["backbone_literals"],
    "transitive": ["transitive_clauses"],
    "congruence": ["congruent_gates"],
    "sweep": ["swept_literals"],
    "factor": ["added_variables"],
    "block": ["blocked_clauses"],
    "autarky": ["autarky_variables"],
    "compact": ["compactions"],
}


def check_seed(seed, proof):
    random = Random(seed)
    clauses = small_formula(random, STRUCTURED_SHAPES)
    cnf = parsolve.CNF(clauses)
    # Left on, the techniques that run first would leave the others little to find.
    options = random_options(random) | AT_ONCE
    options |= {name: random.random() < random.choice([0.2, 0.8]) for name in TECHNIQUES}
    options[list(TECHNIQUES)[seed % len(TECHNIQUES)]] = True
    assumptions = random_assumptions(random, cnf.num_vars) if random.random() < 0.2 else []
    settings = {
        "assumptions": assumptions,
        "options": options,
        "threads": random.choice([1, 1, 2, 4, 9]),
        "proof_format": random.choice(["binary", "text"]),
    }
    with repeatable(seed, settings):
        result = parsolve.solve(cnf, proof=proof, seed=seed, time_limit=TIME_LIMIT, **settings)
        check_result(result, clauses, assumptions)
        if not result:
            assert is_verified([*clauses, *([literal] for literal in result.core)], proof)
    return result.stats


@needs_checker
@pytest.mark.parametrize("seeds", seed_batches(1000), ids=str)
def test_answers_models_and_proofs_are_right(seeds, tmp_path):
    totals = Counter()
    for seed in seeds:
        totals.update(check_seed(seed, tmp_path / "proof.drat"))
    if len(seeds) == SEEDS_PER_BATCH:
        counters = [counter for counters in TECHNIQUES.values() for counter in counters]
        assert [counter for counter in counters if not totals[counter]] == []


@pytest.mark.parametrize("switch", [*TECHNIQUES, "simplify"])
def test_a_technique_that_is_switched_off_does_nothing(switch):
    options = AT_ONCE | dict.fromkeys(TECHNIQUES, True) | {switch: False}
    for seed in range(40):
        clauses = small_formula(Random(seed), STRUCTURED_SHAPES)
        stats = parsolve.solve(clauses, options=options, threads=1).stats
        assert not any(stats[counter] for counter in TECHNIQUES.get(switch, ["simplify_ticks"]))
