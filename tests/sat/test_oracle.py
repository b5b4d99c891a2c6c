"""Seeded small formulas, solved under random options and held against an oracle.

PARSOLVE_FUZZ_CASES is the number of formulas, and PARSOLVE_FUZZ_SEED the seed of the first. Each
is solved on 1, 2 and 8 threads.
"""

import os
from collections import Counter
from random import Random

import pytest

import parsolve
from support.formulas import SHAPES, highest_variable, random_assumptions, small_formula
from support.options import random_options
from support.oracle import check_result, count_models, is_satisfiable

FIRST_SEED = int(os.environ.get("PARSOLVE_FUZZ_SEED", "0"))
SEEDS = range(FIRST_SEED, FIRST_SEED + int(os.environ.get("PARSOLVE_FUZZ_CASES", "2000")))
SEEDS_PER_TEST = 500
# Turns a search that makes no progress into a failure with a seed.
TIME_LIMIT = 30


def check_seed(seed):
    random = Random(seed)
    clauses = small_formula(random)
    cnf = parsolve.CNF(clauses)
    assumptions = random_assumptions(random, cnf.num_vars) if random.random() < 0.3 else []
    for threads in (1, 2, 8):
        options = random_options(random)
        settings = {"assumptions": assumptions, "threads": threads, "options": options}
        try:
            result = parsolve.solve(cnf, seed=seed, time_limit=TIME_LIMIT, **settings)
            check_result(result, clauses, assumptions)
        except Exception:
            print(f"Repeat with PARSOLVE_FUZZ_SEED={seed} PARSOLVE_FUZZ_CASES=1\n{settings}")
            raise


@pytest.mark.parametrize("first", SEEDS[::SEEDS_PER_TEST])
def test_answers_agree_with_the_oracle(first):
    for seed in range(first, min(first + SEEDS_PER_TEST, SEEDS.stop)):
        check_seed(seed)


@pytest.mark.parametrize("shape", dict.fromkeys(SHAPES))
def test_each_shape_gives_both_answers(shape):
    answers = Counter(is_satisfiable(shape(Random(seed))) for seed in range(60))
    assert min(answers[True], answers[False]) >= 6, answers


@pytest.mark.parametrize(
    ("clauses", "count"), [([], 1), ([[]], 0), ([[1, -1]], 2), ([[1, 1]], 1), ([[1, -2, 3]], 7)]
)
def test_model_counts(clauses, count):
    assert count_models(clauses, highest_variable(clauses)) == count
    blocking = []
    while result := parsolve.solve(clauses + blocking):
        blocking.append([-literal for literal in result.model])
    assert len(blocking) == count
