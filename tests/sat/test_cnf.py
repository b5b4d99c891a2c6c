import copy
import pickle

import numpy as np
import pytest
from pysat import formula as pysat

from parsolve import CNF

CLAUSES = [[1, -2], [2, 3], [-3, -1]]


def test_clauses_are_kept_as_given():
    clauses = [[2, 2, -2], [], [5], [5]] * 300
    cnf = CNF(clauses)
    assert (list(cnf), len(cnf), cnf.num_vars) == (clauses, 1200, 5)
    assert repr(cnf) == "<CNF: 5 variables, 1200 clauses>"


@pytest.mark.parametrize(
    "clauses",
    [
        tuple(map(tuple, CLAUSES)),
        (iter(clause) for clause in CLAUSES),
        [[np.int8(x) for x in clause] for clause in CLAUSES],
        [np.array(clause) for clause in CLAUSES],
        np.array(CLAUSES),
        np.array(CLAUSES, dtype=np.int8),
        np.array(CLAUSES, dtype=">i4"),
        np.array(CLAUSES, dtype=object),
        np.asfortranarray(CLAUSES),
        np.array(CLAUSES[::-1])[::-1],
        np.array([1, -2, 0, 2, 3, 0, -3, -1, 0]),
        pysat.CNF(from_clauses=CLAUSES),
        pysat.CNFPlus(from_string="p cnf+ 3 3\n1 -2 0\n2 3 0\n-3 -1 0\n"),
        CNF(CLAUSES),
    ],
)
def test_every_form_gives_the_same_formula(clauses):
    assert CNF(clauses) == CNF(CLAUSES)


def test_sets_and_unsigned_arrays():
    assert list(CNF({frozenset({-4})})) == [[-4]]
    assert list(CNF(np.array([[1, 2]], dtype=np.uint64))) == [[1, 2]]


def test_empty_arrays():
    assert list(CNF(np.array([]))) == list(CNF(np.zeros((0, 3), dtype=int))) == []
    assert list(CNF(np.zeros((2, 0), dtype=int))) == list(CNF(np.array([0, 0]))) == [[], []]


def test_large_arrays_are_converted_whole():
    rows = np.arange(1, 600_001).reshape(-1, 4)
    flat = np.pad(rows, [(0, 0), (0, 1)]).ravel()
    assert CNF(rows) == CNF(flat) == CNF(rows.tolist())


@pytest.mark.parametrize(
    ("clauses", "error", "message"),
    [
        ([[1], [1, 0]], ValueError, "index 1: 0 is not a literal: variables are numbered from 1"),
        ([[2**32 + 1], [-1]], ValueError, "past the limit of 100000000"),
        ([[-(10**5000)]], ValueError, "index 0: .* past the limit"),
        ([[300_000_000]], ValueError, "past the limit"),
        ([[1.0]], TypeError, "index 0: a literal is an integer, not float"),
        ([["1"]], TypeError, "not str"),
        ([[True]], TypeError, "not bool"),
        ([[np.True_]], TypeError, "not bool"),
        ([1, 2, 0], TypeError, "a clause is an iterable of integers, not int"),
        ([b"1 2"], TypeError, "not bytes"),
        ([""], TypeError, "not str"),
        (None, TypeError, "not iterable"),
        ("formula.cnf", TypeError, "CNF.read"),
        (np.array([[1.0]]), TypeError, "must hold integers"),
        (np.array([[True]]), TypeError, "must hold integers"),
        (np.array([[1, 2], [3, 0]]), ValueError, "index 1: 0 is not a literal"),
        (np.array([1, 0, 2]), ValueError, "needs a 0 after each clause"),
        (np.array([[2**32 + 1]]), ValueError, "past the limit"),
        (np.array([[2**64 - 1]], dtype=np.uint64), ValueError, "past the limit"),
        (np.ones((1, 1, 1), dtype=int), ValueError, "1 or 2 dimensions"),
        (np.ma.masked_equal([[1, 2]], 2), TypeError, "masked"),
        (pysat.WCNF(), TypeError, "WCNF is not plain CNF"),
        (pysat.CNFPlus(from_string="p cnf+ 2 1\n1 2 <= 1\n"), TypeError, "at-most"),
    ],
)
def test_bad_clauses_are_refused(clauses, error, message):
    with pytest.raises(error, match=message):
        CNF(clauses)


def test_an_error_of_the_callers_generator_passes_unchanged():
    with pytest.raises(ZeroDivisionError):
        CNF([1 // n] for n in (1, 0))


def test_declared_variables():
    assert CNF([[1]], num_vars=3).num_vars == CNF(CNF([[1]]), num_vars=3).num_vars == 3
    assert CNF(CNF([[1]], num_vars=3)).num_vars == 3
    theirs = pysat.CNF(from_clauses=[[1]])
    theirs.nv = 7
    assert CNF(theirs).num_vars == 7
    with pytest.raises(ValueError, match="num_vars is 2, but the clauses use variable 3"):
        CNF(CLAUSES, num_vars=2)
    with pytest.raises(ValueError, match="from 0 to 100000000"):
        CNF([], num_vars=10**9)


def test_a_formula_is_a_value():
    cnf = CNF(CLAUSES)
    next(iter(cnf)).clear()
    assert len({cnf, CNF(CLAUSES), copy.copy(cnf), copy.deepcopy(cnf)}) == 1
    assert cnf not in (CNF(CLAUSES, num_vars=4), CNF(CLAUSES[::-1]), CLAUSES)
    with pytest.raises(AttributeError):
        cnf.num_vars = 9
    with pytest.raises(TypeError, match="cannot be pickled"):
        pickle.dumps(cnf)


def test_an_array_has_all_clauses_or_a_sample():
    assert CNF([[1, -2], [], [3]]).to_array().tolist() == [1, -2, 0, 0, 3, 0]
    assert CNF([[1, 2], [3]]).to_array(4).tolist() == [1, 2, 0]
    cnf = CNF([[variable, -variable - 1] for variable in range(1, 3001)])
    assert CNF(cnf.to_array()) == CNF(cnf.to_array(9000)) == cnf
    sample = list(CNF(cnf.to_array(900)))
    assert 200 < len(sample) <= 300
    assert sample[-1][0] > 2000
    assert all(second == -first - 1 for first, second in sample)
    with pytest.raises(ValueError, match="max_size must be at least 1"):
        cnf.to_array(0)
