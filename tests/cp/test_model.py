"""The modelling layer: what users write, and what they are told."""

import operator
import pickle
from functools import reduce

import numpy as np
import pytest

from parsolve import Status, cp


@pytest.fixture
def m():
    return cp.Model()


def test_a_sum_of_100_000_variables(m):
    xs = m.bool_vars(100_000)
    m.add(sum(xs) >= len(xs) - 1, ~xs[5])
    assert m.solve()[xs].sum() == len(xs) - 1


@pytest.mark.parametrize("join", [operator.or_, operator.xor, cp.max, lambda a, b: ~(~a & ~b)])
def test_deep_nesting(m, join):
    xs = m.bool_vars(5000)
    deep = reduce(join, xs)
    m.add(deep == 1, xs[1:] == 0)
    assert m.solve()[xs[0], deep] == (True, 1)
    assert "..." in repr(deep)


def test_shared_parts_are_not_expanded(m):
    total = x = m.int_var(0, 1)
    for _ in range(50):
        total = total + total
    m.add(total >= 1)
    assert m.solve()[x, total] == (1, 2**50)


def test_arithmetic_past_the_limit_names_the_constraint_and_adds_nothing(m):
    x, y = m.int_var(0, 10**14, name="x"), m.int_var(0, 10**14, name="y")
    with pytest.raises(ValueError, match=r"1000000 \* x \+ 1000000 \* y == 2000000: .* 10\^18"):
        m.add(x == 1, y // x == 5, 10**6 * x + 10**6 * y == 2 * 10**6)
    for too_large in x * y, x**2, x + 10**30, 10**400 * x:
        with pytest.raises(ValueError, match=r"10\^18"):
            m.minimize(too_large)
    m.add(1000 * x + 1000 * y == 2000)
    assert m.count() == 3


def test_the_widest_values(m):
    x, y = m.int_vars(2, -(10**18), 10**18)
    m.add(cp.all_different(x, y), abs(x) == 10**18, cp.max(x, y) == 10**18, y.is_in([-(10**18), 7]))
    assert sorted(solution[x, y] for solution in m.solutions()) == [
        (10**18, -(10**18)),
        (10**18, 7),
    ]
    with pytest.raises(ValueError, match=r"10\^18"):
        m.int_var(0, 10**18 + 1)


def test_huge_ranges_cost_little(m):
    xs = m.int_vars(100, -(10**15), 10**15)
    m.add(cp.all_different(xs), xs != 0, abs(xs) <= 10**12, xs[0] % 1000 == 7)
    m.maximize(xs[1])
    result = m.solve()
    assert (result.objective, result[xs[0]] % 1000) == (10**12, 7)
    # Which engines several threads come to build depends on the clock.
    assert m.solve(threads=1).stats["memory"] < 10**7


@pytest.mark.parametrize("values", [range(0, 10**12, 2), range(10**15, -(10**15), -999_983)])
def test_a_long_range_with_a_step_is_not_listed(m, values):
    low, high = 10**9, 10**9 + 5 * abs(values.step)
    expected = [value for value in range(low, high + 1) if value in values]
    x, y = m.int_vars(1, values)[0], m.int_var(low, high)
    m.add(
        x >= low, x <= high, y.is_in(values), cp.global_cardinality([x], {3: range(0, 10**12, 2)})
    )
    assert sorted({solution[x] for solution in m.solutions()}) == expected
    assert m.count() == len(expected) ** 2


@pytest.mark.parametrize(
    "arcs",
    [
        lambda a, b: [(0, 1, a), (1, 0, b)],
        lambda a, b: np.array([(0, 1, a), (1, 0, b)]),
        lambda a, b: [(0, 1, True), (1, 0, True)],
        lambda a, b: [(0, 1), (1, 2), (2, 0)],
        lambda a, b: [(0, 1 - a), (1, 0 * b)],
        lambda a, b: cp.array([[a, b], [b, a]]),
        lambda a, b: [a, b, ~a],
    ],
)
def test_a_circuit_refuses_arcs(m, arcs):
    with pytest.raises(TypeError, match="the successor of each node, not arcs"):
        cp.circuit(arcs(*m.bool_vars(2)))


def test_a_circuit_takes_a_board_of_successors(m):
    m.add(cp.circuit(m.int_vars((2, 2), 0, 3)), cp.circuit([[1, 2], [3, 0]]))
    assert m.count() == 6


def test_division_rounds_as_in_python_and_the_divisor_loses_zero(m):
    x, y = m.int_var(-7, -7), m.int_var(0, 2)
    m.add(x // y <= 0)
    assert sorted(solution[y, x // y, x % y] for solution in m.solutions()) == [
        (1, -7, 0),
        (2, -4, 1),
    ]
    with pytest.raises(ValueError, match="divides by zero"):
        m.solve()[y // (x + 7)]


@pytest.mark.parametrize(
    ("misuse", "advice"),
    [
        (lambda m, x, y: m.add(1 <= x <= 5), r"\(a <= x\) & \(x <= b\)"),
        (lambda m, x, y: m.add(x == 1 or y == 2), r"&, \| and ~ for and, or and not"),
        (lambda m, x, y: m.add(x == 1 | y == 2), "parentheses"),
        (lambda m, x, y: m.add(x in [1, 2]), "is_in"),
        (lambda m, x, y: max(x, y), "cp.max"),
        (lambda m, x, y: m.add(1 <= cp.array([x, y]) <= 5), r"\(a <= x\) & \(x <= b\)"),
        (lambda m, x, y: [1, 2][x], r"cp.array\(values\)\[x\]"),
        (lambda m, x, y: m.add(x), "not a condition"),
        (lambda m, x, y: ~x, "not a condition"),
        (lambda m, x, y: x / y, "//"),
        (lambda m, x, y: x % 0.5, "float"),
        (lambda m, x, y: cp.array([x, y]) // np.array([0.5, 1]), "float"),
        (lambda m, x, y: m.add("x"), "str"),
        (lambda m, x, y: m.add(x != "3"), "str"),
        (lambda m, x, y: m.int_var((0, 9)), "two arguments"),
        (lambda m, x, y: m.int_vars(2, [0, 1], [5, 6]), "one integer for all"),
        (lambda m, x, y: cp.global_cardinality([x, y], {0: (1, 2)}), "or a range"),
        (lambda m, x, y: cp.table([x, y], [{0, 1}]), "a sequence"),
        (lambda m, x, y: cp.regular([x], {0: {1: 0}}, 0, [0]), "a state and a value"),
        (lambda m, x, y: cp.element([[1, 2], [3, 4]], x), "flat"),
        (lambda m, x, y: m.solve(hint=[1, 2]), "pairs"),
        (lambda m, x, y: m.int_var(3), "lowest and highest"),
        (lambda m, x, y: m.int_var(0, x), "constant"),
        (lambda m, x, y: m.minimize([x, y]), "one expression"),
        (lambda m, x, y: m.solve(branching=[x]), "cp.branch"),
    ],
)
def test_what_python_would_get_wrong_is_refused(m, misuse, advice):
    with pytest.raises(TypeError, match=advice):
        misuse(m, *m.int_vars(2, 0, 9))


@pytest.mark.parametrize(
    ("misuse", "cause"),
    [
        (lambda m, x: m.add(x == cp.Model().bool_var(name="b")), "b belongs to another model"),
        (lambda m, x: m.solve()[m.bool_var(name="b")], "b was made after"),
        (lambda m, x: m.int_var(3, 2), "at least one value"),
        (lambda m, x: m.int_vars(10**10, 0, 1), "at most 20,000,000"),
        (lambda m, x: cp.table([x, x], [[1, 2], [3]]), "row 1"),
        (lambda m, x: cp.no_overlap([x, x], [1]), "2 starts, but 1 durations"),
        (lambda m, x: cp.regular([x], [(0, 1, 1), (0, 1, 2)], 0, [1]), "two transitions"),
        (lambda m, x: cp.all_different(x, strength="bound"), "did you mean 'bounds'"),
        (lambda m, x: cp.branch(x, "firstfail"), "did you mean 'first_fail'"),
        (lambda m, x: m.solve(engine="serch"), "did you mean 'search'"),
        (lambda m, x: m.solve(hint={x: [1, 2]}), "number of values"),
        (lambda m, x: m.solve(hint={5 // x: 1}), "rule out solutions"),
        (lambda m, x: m.solve(hint={2 ** (x - 1): 1}), "rule out solutions"),
        (lambda m, x: m.count(branching=cp.branch(cp.element([1, 2], x))), "rule out solutions"),
        (lambda m, x: m.count(engine="lds"), "not all of them"),
        (lambda m, x: cp.cumulative([x, x], 1, [2, -1], 3), "demands must not be negative"),
        (lambda m, x: cp.cumulative([x, x], -2, 1, 3), "durations must not be negative"),
        (lambda m, x: cp.cumulative([x, x], 1, 1, -3), "capacity must not be negative"),
        (lambda m, x: cp.no_overlap([x, x], [1, -1.0]), "durations must not be negative"),
        (lambda m, x: cp.regular([x], [(0, 1)], 0, [0]), "a state, a value and the next"),
        (lambda m, x: cp.sum(range(10**12)), "up to 100,000,000 values"),
        (lambda m, x: cp.array(range(10**30)), "up to 100,000,000 values"),
        (lambda m, x: m.int_var(range(0, 10**19, 2)), r"10\^18"),
    ],
)
def test_bad_values_are_refused(m, misuse, cause):
    with pytest.raises(ValueError, match=cause):
        misuse(m, m.int_var(0, 9))


@pytest.mark.parametrize(
    "formula",
    [
        lambda a: a + np.arange(3),
        lambda a: np.arange(3) * a - np.int32(2),
        lambda a: a[0, 0] * np.arange(3) <= 2,
        lambda a: a.T @ np.array([[1, 2], [3, 4]]),
        lambda a: a[0] @ a[1],
        lambda a: a.dot(np.arange(3)),
        lambda a: a.sum(),
        lambda a: np.sum(a, axis=0),
        lambda a: a.max(axis=-1, keepdims=True),
        lambda a: a.cumsum(axis=1),
        lambda a: a.prod(),
        lambda a: np.minimum(a, 1) % 3,
        lambda a: (a > 0).any(axis=1),
        lambda a: (a[0] < a[1]).all(),
        lambda a: ~(a == 2) & (abs(a) != 3),
        lambda a: np.concatenate([a[0], a[1, ::-1]]) >= 0,
        lambda a: np.diff(a) ** 2,
        lambda a: a.diagonal() // 2,
        lambda a: np.subtract.outer(a[0], a[1]),
        lambda a: a[a[0, 0], a[0, 1]],
        lambda a: a[a[0, 0]],
        lambda a: a[:, a[0, 1]],
        lambda a: a[1][a[0, :2]],
        lambda a: a[[1, 0], 1:],
    ],
)
def test_arrays_work_as_in_numpy(m, formula):
    values = np.array([[1, 2, -3], [0, 5, -7]])
    xs = m.int_vars((2, 3), -9, 9)
    m.add(xs == values)
    assert np.array_equal(m.solve()[formula(xs)], formula(values))


def test_values_keep_the_shape_of_their_keys(m):
    x, b = m.int_var([4]), m.bool_var()
    m.add(b)
    assert m.solve()[{"x": [x, (b, 3)], "y": -x}] == {"x": [4, (True, 3)], "y": -4}


def test_trivial_models(m):
    assert (m.solve().status, m.count()) == (Status.SAT, 1)
    m.add(True, [], cp.all(), cp.all_different([]), cp.circuit([]), cp.no_overlap([], []))
    m.minimize(3)
    assert m.solve().objective == 3
    m.add(np.False_)
    result = m.solve()
    assert (result.status, bool(result), result.bound, m.count()) == (Status.UNSAT, False, None, 0)
    with pytest.raises(ValueError, match="no solution"):
        result[1]


def test_a_replaced_objective_leaves_nothing_behind(m):
    x = m.int_var(0, 3)
    m.minimize(6 // x)
    assert m.solve().objective == 2
    m.minimize(x)
    assert m.solve().objective == 0


def test_sums_that_share_their_start_stay_apart(m):
    x = m.int_vars(4, 0, 9, name="x")
    m.add(x == [1, 2, 3, 4])
    start = sum([2 * x[0], x[1] * 3])
    one, other, last = start + x[2], start + 5 * x[3] + 7, [1, x[3]]
    sums = [start, one, other, one + one, one + x[0] * x[1], sum(x), *(start + last)]
    expected = [8, 11, 35, 22, 13, 10, 9, 12]
    m.add(total == value for total, value in zip(sums, expected, strict=True))
    assert m.solve()[sums] == expected
    copy, copied = pickle.loads(pickle.dumps((m, sums)))
    assert copy.solve()[copied] == expected
    assert (repr(start), repr(sum(x))) == ("sum([x[0], x[1]], weights=[2, 3])", "sum(x)")
    assert m.solve()[start + 0.5] == 8.5


def test_a_branching_may_use_functions_that_cost_no_solution(m):
    x = m.int_var(0, 3)
    m.add((quotient := 6 // x) >= 0)
    steering = [quotient, cp.element([5, 1, 2, 1], x), 7 % (x + 1), 2**x]
    assert m.count(branching=cp.branch(steering)) == m.count() == 3


def test_masks_and_choices_among_arrays(m):
    x = m.int_vars(3, 0, 9)
    m.add(x == [2, 1, 0])
    solution = m.solve()
    assert solution[x[cp.array([True, False, True])]].tolist() == [2, 0]
    assert solution[cp.if_then_else(x > 0, x + 5, [7, 8, 9])].tolist() == [7, 6, 9]
    assert solution[cp.sum(x[0], x[1], 4)] == 7
    with pytest.raises(IndexError, match="multiply"):
        x[x > 1]


def test_tasks_too_late_to_compare_are_searched_without_an_order(m):
    m.add(cp.no_overlap(m.int_vars(2, 0, 6 * 10**17), [1, 2]))
    assert m.solve().status is Status.SAT
    with pytest.raises(ValueError, match="order_tasks"):
        m.solve(branching=cp.order_tasks())


def test_a_long_range_of_counts_includes_none_and_all_of_the_items(m):
    xs = m.int_vars(2, 0, 1)
    m.add(cp.global_cardinality(xs, {1: range(0, 10**12, 2)}))
    assert sorted(tuple(solution[xs]) for solution in m.solutions()) == [(0, 0), (1, 1)]
