"""Seeded small formulas, solved under random options on 1, 2 and 8 threads, against an oracle."""

from collections import Counter
from random import Random

import pytest

import parsolve
from support.formulas import SHAPES, highest_variable, random_assumptions, small_formula
from support.options import random_options
from support.oracle import check_result, count_models, is_satisfiable
from support.seeds import TIME_LIMIT, repeatable, seed_batches


def check_seed(seed):
    random = Random(seed)
    clauses = small_formula(random)
    cnf = parsolve.CNF(clauses)
    assumptions = random_assumptions(random, cnf.num_vars) if random.random() < 0.3 else []
    for threads in (1, 2, 8):
        options = random_options(random)
        settings = {"assumptions": assumptions, "threads": threads, "options": options}
        with repeatable(seed, settings):
            result = parsolve.solve(cnf, seed=seed, time_limit=TIME_LIMIT, **settings)
            check_result(result, clauses, assumptions)


@pytest.mark.parametrize("seeds", seed_batches(1000), ids=str)
def test_answers_agree_with_the_oracle(seeds):
    for seed in seeds:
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
