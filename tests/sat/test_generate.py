from collections import Counter

import pytest

from parsolve import random_cnf


@pytest.mark.parametrize("k", [1, 3, 50])
def test_clauses_have_k_distinct_variables(k):
    cnf = random_cnf(50, 215, k=k, seed=1)
    assert (cnf.num_vars, len(cnf)) == (50, 215)
    assert {(len(clause), len(set(map(abs, clause)))) for clause in cnf} == {(k, k)}


def test_a_seed_names_a_formula_for_good():
    assert list(random_cnf(1000, 2, seed=1)) == [[810, -747, 101], [-985, 523, -97]]
    assert random_cnf(1000, 2, seed=2) != random_cnf(1000, 2, seed=1)


def test_literals_are_drawn_evenly():
    counts = Counter(literal for clause in random_cnf(10, 100_000) for literal in clause)
    assert len(counts) == 20
    assert all(14_400 < count < 15_600 for count in counts.values())


def test_unused_variables_are_declared():
    assert random_cnf(10**8, 0).num_vars == 10**8


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ((2, 1), ValueError, "need at least 3 variables"),
        ((5, -1), ValueError, "number of clauses must be at least 0"),
        ((10**9, 1), ValueError, "number of variables"),
        ((5, 1, 0), ValueError, "k must be"),
        ((5, 1, 3, -1), ValueError, "seed must be"),
        ((5, 21.3), TypeError, "must be an integer"),
        ((5, 10**30), MemoryError, "does not fit"),
    ],
)
def test_bad_arguments(arguments, error, message):
    with pytest.raises(error, match=message):
        random_cnf(*arguments)
