"""Spaces, and the searches that users write with them."""

import pickle

import pytest

from parsolve import cp
from support.cp_models import KINDS, RandomModel, expression
from support.cp_puzzles import example, golomb_ruler, queens
from support.processes import interrupted_after

SEARCHES = example("own_search")


def test_a_search_in_python_visits_what_the_engine_does():
    model, rows = queens(7)
    branching = cp.branch(rows)
    in_python = SEARCHES["depth_first"](cp.Space(model, branching=branching))
    native = model.solutions(branching=branching, threads=1)
    assert [tuple(solution[rows]) for solution in in_python] == [tuple(s[rows]) for s in native]


@pytest.mark.parametrize("by_a_bound", [True, False])
def test_branch_and_bound(by_a_bound):
    model, marks = golomb_ruler(6)
    length = marks[-1] if by_a_bound else marks[-1] - marks[0]
    best = SEARCHES["branch_and_bound"](cp.Space(model), lambda last: length < last[length])
    assert best.objective == 17


def test_clones_are_independent():
    model = cp.Model()
    x = model.int_var(0, 5)
    left = cp.Space(model)
    right = left.clone()
    left.commit(0)
    right.commit(1)
    right.inject(x != 3)
    assert (left.ask(), left.access()[x], right.ask()) == (cp.Space.SOLVED, 0, 2)
    assert right.domain(x) == [range(1, 3), range(4, 6)]
    assert right.path == ((1, "!=", 0), (1, "!=", 3))
    assert model.count() == 6


@pytest.mark.parametrize("seed", range(150))
def test_injection_and_recomputation_lose_no_solution(seed):
    problem = RandomModel(seed, is_natural=True)
    random, branching = problem.random, problem.branching()
    problem.add(problem.constraint(random.choice(KINDS)))
    spaces = [cp.Space(problem.model, branching=branching)]
    for _ in range(3):
        for space in [space for space in spaces if space.ask() == 2]:
            spaces.append(space.clone())
            space.commit(0)
            spaces[-1].commit(1)
        problem.constraints.append(problem.constraint(random.choice(["comparison", *KINDS[:4]])))
        for space in spaces:
            space.inject(expression(problem.constraints[-1]))
    again = [cp.Space(problem.model, branching=branching, path=space.path) for space in spaces]
    for roots in spaces, again:
        found = [solution for root in roots for solution in SEARCHES["depth_first"](root)]
        assert (
            sorted(tuple(solution[problem.variables]) for solution in found) == problem.solutions()
        )


def test_the_root_and_a_path_can_be_pickled():
    model, rows = queens(8)
    space = cp.Space(model)
    space.commit(1)
    space.inject(rows[1] + rows[2] == 9)
    space.commit(0)
    model, path, copied_rows = pickle.loads(pickle.dumps((model, space.path, rows)))
    copy = cp.Space(model, path=path)
    assert list(map(copy.domain, copied_rows)) == list(map(space.domain, rows))
    with pytest.raises(TypeError, match="its model and its path"):
        pickle.dumps(space)


def test_misuse():
    model = cp.Model()
    x = model.int_var(0, 1)
    space = cp.Space(model)
    with pytest.raises(ValueError, match="still has alternatives"):
        space.access()
    with pytest.raises(ValueError, match="from 0 to 1, not 2"):
        space.commit(2)
    with pytest.raises(ValueError, match="made after"):
        space.inject(x == 1, model.bool_var())
    space.commit(0)
    with pytest.raises(ValueError, match="is solved, so it has no alternative"):
        space.commit(0)
    space.inject(x > 0)
    assert (space.ask(), space.domain(x)) == (cp.Space.FAILED, [])
    for call in space.access, lambda: space.commit(0):
        with pytest.raises(ValueError, match="has failed"):
            call()
    for step in (99, "==", 0), (1, "<", 0), (1,):
        with pytest.raises(ValueError, match="path"):
            cp.Space(model, path=[step])


def test_an_interrupted_space_stays_usable():
    model = cp.Model()
    x, y = model.int_vars(2, 0, 10**17)
    creeps = model.bool_var()
    model.add(x < y, creeps.implies(y < x))
    space = cp.Space(model)
    space.inject(creeps)
    with interrupted_after(0.2):
        space.ask()
    space.inject(x <= 100)
    assert space.ask() == cp.Space.FAILED
