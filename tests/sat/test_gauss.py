"""Gaussian elimination, which no proof checks."""

from itertools import product
from random import Random

import pytest

import parsolve
from support.formulas import disguised, parity, random_assumptions, random_clauses, xor_chains
from support.options import AT_ONCE, random_options
from support.oracle import check_result
from support.seeds import TIME_LIMIT, repeatable, seed_batches


def equations(random, num_vars, count):
    rows = (random_clauses(random, num_vars, 1, random.randint(3, 6))[0] for _ in range(count))
    return [clause for row in rows for clause in parity(row, odd=True)]


@pytest.mark.parametrize("seeds", seed_batches(300), ids=str)
def test_answers_are_right(seeds):
    found = 0
    for seed in seeds:
        random = Random(seed)
        num_vars = random.randint(6, 22)
        clauses = equations(random, num_vars, num_vars + random.randint(-5, 1))
        # What is left of a broken constraint must not pass for one.
        clauses = [clause for clause in clauses if seed % 3 or random.random() > 0.02]
        clauses = disguised(random, clauses if seed % 5 else xor_chains(random))
        assumptions = random_assumptions(random, num_vars) if seed % 4 == 0 else []
        options = random_options(random) | AT_ONCE | {"gauss": True, "gauss_effort": 10_000}
        settings = {
            "assumptions": assumptions,
            "options": options,
            "threads": random.choice([1, 3]),
        }
        with repeatable(seed, settings):
            result = parsolve.solve(clauses, time_limit=TIME_LIMIT, **settings)
            check_result(result, clauses, assumptions)
        found += result.stats["parity_literals"]
    assert found


def test_the_models_stay_and_every_implied_unit_is_found():
    for seed in range(40):
        clauses = equations(Random(seed), 8, 7)
        small = parsolve.simplify(clauses, ["gauss"], frozen=range(1, 9)).cnf
        signs = product(*([variable, -variable] for variable in range(1, 9)))
        verdicts = {
            assignment: [all(set(assignment) & set(c) for c in f) for f in (clauses, small)]
            for assignment in signs
        }
        assert all(before == after for before, after in verdicts.values())
        if models := [set(assignment) for assignment, (holds, _) in verdicts.items() if holds]:
            assert {clause[0] for clause in small if len(clause) == 1} == set.intersection(*models)


@pytest.mark.parametrize("is_odd", [False, True])
def test_two_long_sums_of_the_same_bits_are_equal(is_odd):
    random, bits, last, clauses = Random(1), 300, 300, []
    for sign in 1, -1 if is_odd else 1:
        total, *rest = random.sample(range(1, bits + 1), bits)
        for bit in rest:
            clauses += parity([last := last + 1, total, bit], odd=False)
            total = last
        clauses.append([sign * total])
    assert bool(parsolve.solve(clauses, time_limit=TIME_LIMIT)) is not is_odd
    off = parsolve.solve(clauses, time_limit=0.1, options={"gauss": False})
    assert off.stats["parity_literals"] == 0
