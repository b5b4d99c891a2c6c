"""Divisions, powers and indices that are undefined for some values, under both semantics."""

import inspect
import pickle
import re
import warnings

import pytest

from parsolve import Status, cp
from support.partial_models import PartialModel, evaluate
from support.seeds import TIME_LIMIT, repeatable, seed_batches

pytestmark = pytest.mark.filterwarnings("error")
ADVICE = r"cp\.Model\(relational=True\)"


def values_of(model, x):
    return sorted({solution[x] for solution in model.solutions()})


@pytest.mark.parametrize("seeds", seed_batches(10_000), ids=str)
def test_both_semantics_agree_with_brute_force(seeds):
    differing = 0
    for seed in seeds:
        problem = PartialModel(seed)
        expected = {is_relational: problem.solutions(is_relational) for is_relational in (0, 1)}
        differing += (is_lossy := expected[0].keys() != expected[1].keys())
        run = {
            "engine": ("search", "sat", "auto")[seed % 3],
            "threads": 1,
            "time_limit": TIME_LIMIT,
        }
        for is_relational, solutions in expected.items():
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                model, variables, expression = problem.build(is_relational)
            with repeatable(seed, model):
                listed = sorted(tuple(solution[variables]) for solution in model.solutions(**run))
                assert listed == sorted(solutions)
                if problem.objective is not None:
                    result = model.solve(**run)
                    assert result.status is (Status.OPTIMAL if solutions else Status.UNSAT)
                    assert result.objective == min(solutions.values(), default=None)
                if is_relational:
                    assert not caught
                    check_reading(model, variables, expression, problem.guarded())
                elif is_lossy:
                    assert caught
                elif len(problem.constraints) == 1 and problem.objective is None:
                    assert all(
                        re.search("never defined|Guard it", str(warning.message))
                        for warning in caught
                    )
    assert differing >= len(seeds) // 4 or len(seeds) < 100


def check_reading(model, variables, expression, term):
    if (solution := model.solve(threads=1).solution) is not None:
        assert solution[expression(term)] == evaluate(term, solution[variables], True)


GUARDED = {
    "implication": (lambda x: (x >= 0).implies(cp.array([4, 5, 6])[x] >= 10), [], [-1]),
    "choice": (lambda x: cp.if_then_else(x > 0, 60 // x, 0) < 60, [-1, 2], [-1, 0, 2]),
    "negation": (lambda x: ~(6 % x == 1), [-1, 1, 2], [-1, 0, 1, 2]),
    "disjunction": (lambda x: (x < 0) | (2**x == 4), [2], [-1, 2]),
    "count": (lambda x: (4 // x == 2) + (x == 0) == 1, [2], [0, 2]),
    "dict": (lambda x: (x == 1) | (cp.element({-1: 5, 2: 7}, x) > 6), [2], [1, 2]),
    "booleans": (lambda x: ~cp.array([x == 0, x == 0])[x], [1], [-1, 1, 2]),
}


@pytest.mark.parametrize(("build", "by_default", "relational"), GUARDED.values(), ids=GUARDED)
def test_a_guard_keeps_its_values_only_in_a_relational_model(build, by_default, relational):
    m = cp.Model()
    x = m.int_var(-1, 2, name="x")
    with pytest.warns(UserWarning, match=f"x loses the values.*{ADVICE}") as caught:
        m.add(build(x))
    line = inspect.currentframe().f_lineno - 1
    assert [(warning.filename, warning.lineno) for warning in caught] == [(__file__, line)]
    assert values_of(m, x) == by_default

    m = cp.Model(relational=True)
    m.add(build(x := m.int_var(-1, 2)))
    assert values_of(m, x) == relational
    assert values_of(*pickle.loads(pickle.dumps((m, x)))) == relational


def test_an_objective_and_an_injection_warn_at_their_lines():
    m = cp.Model()
    n = m.int_var(0, 3)
    with pytest.warns(UserWarning, match=ADVICE) as caught:
        m.minimize(cp.if_then_else(n > 0, 60 // n, 0))
    assert (m.solve().objective, caught[0].filename) == (20, __file__)
    m.minimize(n)
    with pytest.warns(UserWarning, match=ADVICE) as caught:
        cp.Space(m).inject(cp.if_then_else(n > 0, 60 // n, 0) <= 5)
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    "state",
    [
        lambda m, i, item: m.minimize((i >= 0) * item),
        lambda m, i, item: m.add(cp.element([0, item], i >= 0) >= 0),
        lambda m, i, item: m.add(cp.cumulative([0], [item], 1, 1, present=[i >= 0])),
    ],
)
def test_a_factor_an_index_or_a_presence_guards_nothing(state):
    m = cp.Model()
    i = m.int_var(-1, 2)
    with pytest.warns(UserWarning, match=rf"cp\.if_then_else.*{ADVICE}"):
        state(m, i, cp.array([4, 5, 6])[i])


def test_a_loop_warns_once():
    m = cp.Model()
    with pytest.warns(UserWarning, match=ADVICE) as caught:
        [m.add((x == 0) | (6 // x == 2)) for x in m.int_vars(50, 0, 3)]
    assert len(caught) == 1


@pytest.mark.parametrize(
    "state",
    [
        lambda m, x, b: m.add(6 // x == 2, cp.all_different(6 % x, cp.array([1, 2])[x - 2])),
        lambda m, x, b: m.minimize(6 // x),
        lambda m, x, b: m.add(b.implies(6 // (2 * x + 1) == 2)),
        lambda m, x, b: m.add(b.implies(6 // m.int_var([-2, 3]) == 2)),
        lambda m, x, b: (m.add(x != 0), m.add(b.implies(6 // x == 2))),
        lambda m, x, b: m.add(b.implies(6 // x == 2), x > b),
        lambda m, x, b: (m.add(7 % x == 1), m.add(b.implies(6 // x == 2))),
        lambda m, x, b: m.add((6 // x == 2) | (6 // x == 3)),
    ],
)
def test_there_is_no_warning_unless_a_guard_loses_values(state):
    m = cp.Model()
    state(m, m.int_var(-3, 3), m.bool_var())
    assert m.solve()


def test_a_constant_out_of_range_is_warned_of():
    m = cp.Model()
    x = m.int_vars(3, 0, 5, name="x")
    with pytest.warns(UserWarning, match=r"element\(.*, -1\) is never defined"):
        m.add(cp.element(x, -1) == 2)


def test_a_warning_that_is_an_error_adds_nothing():
    m = cp.Model()
    x = m.int_var(0, 3)
    with pytest.raises(UserWarning):
        m.add(x < 3, (x == 0) | (6 // x == 3))
    assert m.count() == 4


def test_a_relational_model_in_all_its_uses():
    m = cp.Model(relational=True)
    n, b = m.int_var(0, 3), m.bool_var()
    share = 6 // n
    m.add(b == (share == 3), ~(cp.element([], n) == 0))
    assert m.count(branching=cp.branch(share)) == 4
    solution = m.solve(hint={n: 0, share: 6}, engine="search").solution
    assert solution[n, share > 0, cp.if_then_else(n > 0, share, -1)] == (0, False, -1)
    with pytest.raises(ValueError, match="divides by zero"):
        solution[share]

    space = cp.Space(m)
    space.inject(share >= 0)
    assert space.domain(n) == [range(1, 4)]

    m.add(is_zero := n == 0)
    m.minimize(share)
    assert list(map(id, m.explain())) == [id(is_zero), id(share)]
