import io
from itertools import islice
from random import Random

import pytest

from parsolve import IncompleteError, Solver, random_cnf
from support.formulas import endless_formula, random_clauses
from support.options import AT_ONCE
from support.oracle import check_model, count_models


@pytest.mark.parametrize(
    ("formula", "expected"),
    [([], [[]]), ([[]], []), ([[1, -1]], [[-1], [1]]), ([[1, 1]], [[1]])],
)
def test_the_smallest_formulas(formula, expected):
    solver = Solver(formula)
    assert (sorted(solver.models()), solver.count()) == (expected, len(expected))


def test_declared_variables_count():
    models = sorted(Solver(io.BytesIO(b"p cnf 3 1\n1 0\n")).models())
    assert models == [[1, -2, -3], [1, -2, 3], [1, 2, -3], [1, 2, 3]]


def test_projection():
    solver = Solver([[1, 2, 3]])
    assert sorted(solver.models(project=[1])) == [[-1], [1]]
    assert sorted(solver.models([3, 1, 3], assumptions=[-2])) == [[-3, 1], [3, -1], [3, 1]]
    assert list(solver.models(project=[])) == [[]]
    assert (solver.count(project=[1, 9]), solver.num_vars) == (4, 3)
    with pytest.raises(ValueError, match="variables, not -1"):
        solver.models([-1])


@pytest.mark.parametrize("threads", [1, 2, 8])
def test_every_model_comes_once(threads):
    for seed in range(30):
        clauses = random_clauses(Random(seed), 14, 30 + seed, 3)
        solver = Solver(clauses, threads=threads, options=AT_ONCE if seed % 2 else None)
        solver.solve()
        models = list(solver.models(range(1, 15)))
        for model in models:
            check_model(model, clauses, 14)
        assert len(models) == len(set(map(tuple, models))) == count_models(clauses, 14)
        assert solver.count(range(1, 15)) == len(models)


def test_the_solver_is_left_as_it_was():
    solver = Solver([[1, 2, 3]])
    abandoned = solver.models()
    next(abandoned)
    assert len(list(solver.models())) == len(list(solver.models())) == 7
    assert list(solver.cnf) == [[1, 2, 3]]
    solver.add_clause([])
    assert (solver.count(), len(list(abandoned))) == (0, 6)


def test_models_are_lazy_and_limited():
    solver = Solver(random_cnf(300, 600))
    assert len(list(islice(solver.models(), 5))) == len(list(solver.models(limit=5))) == 5
    assert (solver.count(limit=777), list(solver.models(limit=0))) == (777, [])


def test_unused_variables_are_counted_not_listed():
    solver = Solver([[1, 200]])
    assert (solver.count(), solver.count(limit=2**198 + 1)) == (3 * 2**198, 2**198 + 1)


def test_an_interruption_between_two_models_is_not_lost():
    solver = Solver([[1, 2, 3]])
    models = solver.models()
    next(models)
    solver.interrupt()
    with pytest.raises(IncompleteError, match="interrupted"):
        next(models)
    assert len(list(solver.models())) == 7


def test_a_list_or_a_count_that_is_cut_short_says_so():
    models = Solver(endless_formula()).models(time_limit=0.05)
    for _ in range(2):
        with pytest.raises(IncompleteError, match=r"\(time limit\) after 0 solutions"):
            next(models)
    with pytest.raises(IncompleteError) as caught:
        Solver(random_cnf(300, 600)).count(time_limit=0.5)
    assert (caught.value.reason, caught.value.count > 0) == ("time limit", True)


def test_a_count_that_is_cut_short_includes_the_unused_variables():
    with pytest.raises(IncompleteError) as caught:
        Solver(random_cnf(300, 600)).count(range(1, 401), time_limit=0.5)
    assert (caught.value.count > 0, caught.value.count % 2**100) == (True, 0)
