"""Floats and fractions in models, against Python's exact fractions on all assignments."""

import operator
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise, permutations, product
from random import Random

import numpy as np
import pytest

from parsolve import Status, cp
from support.cp_models import COMPARISONS
from support.seeds import repeatable, seed_batches

VALUES = range(-2, 3)


def random_number(random, is_long):
    """As it is given, and as it is meant."""
    if not is_long or random.random() < 0.3:
        meant = Fraction(random.randint(-20, 20), random.choice([1, 3, 7, 10, 1000]))
        return random.choice([meant, float(meant)]), meant
    given = random.uniform(-1, 1) * 10.0 ** random.choice([0, 0, 3, -9, 12])
    return given, Fraction(repr(given))


def random_sum(random, x, is_long):
    """An expression, and its function."""
    terms = []
    for _ in range(random.randint(1, 3)):
        (given, meant), (i, j) = random_number(random, is_long), random.sample(range(len(x)), 2)
        table, entries = zip(*(random_number(random, is_long) for _ in VALUES), strict=True)
        forms = [
            (given * x[i], lambda v, i=i, a=meant: a * v[i]),
            ((x[i] + given) * x[j], lambda v, i=i, j=j, a=meant: (v[i] + a) * v[j]),
            (x[[i, j]] @ [given, 2] / 3, lambda v, i=i, j=j, a=meant: (a * v[i] + 2 * v[j]) / 3),
            (cp.array(table)[x[i] + 2], lambda v, i=i, t=entries: t[v[i] + 2]),
            (cp.if_then_else(x[i] > 0, given, 1), lambda v, i=i, a=meant: a if v[i] > 0 else 1),
        ]
        if not is_long:
            forms += [
                (abs(x[i] - given), lambda v, i=i, a=meant: abs(v[i] - a)),
                (cp.max(x[i] * given, x[j]), lambda v, i=i, j=j, a=meant: max(v[i] * a, v[j])),
                (
                    cp.element([given, x[j] / 4], x[i] > 0),
                    lambda v, i=i, j=j, a=meant: Fraction(v[j], 4) if v[i] > 0 else a,
                ),
            ]
        terms.append(random.choice(forms))
    return sum(term[0] for term in terms), lambda values: sum(term[1](values) for term in terms)


@pytest.mark.parametrize("seeds", seed_batches(300), ids=str)
def test_constraints_and_objectives_are_exact(seeds):
    for seed in seeds:
        random, m, is_long = Random(seed), cp.Model(relational=seed % 3 == 0), seed % 2
        x, rows = m.int_vars(3, VALUES), list(product(VALUES, repeat=3))
        for _ in range(random.randint(0, 2)):
            (left, value), compare = random_sum(random, x, is_long), random.choice(COMPARISONS)
            bound, excuse = value(random.choice(rows)), random.choice([None, 0, 1])
            m.add(
                compare(left, bound) if excuse is None else compare(left, bound) == (x[0] > excuse)
            )
            rows = [
                row
                for row in rows
                if compare(value(row), bound) == (excuse is None or row[0] > excuse)
            ] or None
            if rows is None:
                break
        (first, first_value), (second, second_value) = (
            random_sum(random, x, is_long) for _ in "12"
        )
        m.maximize(first, second)
        with repeatable(seed, m):
            assert sorted(tuple(solution[x]) for solution in m.solutions()) == (rows or [])
            result = m.solve(engine=random.choice(["auto", "search", "sat"]))
            if rows:
                best, found = (
                    max((first_value(row), second_value(row)) for row in rows),
                    result[x].tolist(),
                )
                assert (result.status, (first_value(found), second_value(found))) == (
                    Status.OPTIMAL,
                    best,
                )
                assert result.objectives == tuple(map(float, best)) == result[first, second]
                assert result.bound == result.objective
            else:
                assert result.status is Status.UNSAT


@pytest.mark.parametrize(
    ("weights", "total"),
    [
        ([0.1, 0.2], 0.3),
        ([1 / 3, 2 / 3], 1),
        (np.array([0.7, 0.1]), Decimal("0.8")),
        ([Fraction(1, 365), Fraction(364, 365)], 1),
    ],
)
def test_a_float_means_what_was_typed(weights, total):
    m = cp.Model()
    x = m.bool_vars(2)
    m.add(cp.sum(x, weights=weights) == total)
    assert [solution[x].tolist() for solution in m.solutions()] == [[True, True]]


def test_a_tiny_weight_beside_a_huge_one_counts():
    m = cp.Model()
    x = m.int_vars(2, 0, 1000)
    m.add(x[0] >= 3)
    m.minimize(1e15 * x[0] - 1e-9 * x[1])
    result = m.solve()
    assert (result.status, result[x].tolist()) == (Status.OPTIMAL, [3, 1000])


@pytest.mark.parametrize("by_arcs", [False, True])
def test_a_tour_by_euclidean_distances(by_arcs):
    places, m = np.random.default_rng(1).random((8, 2)) * 100, cp.Model()
    distance = np.linalg.norm(places[:, None] - places, axis=2)
    if by_arcs:
        m.add(cp.circuit(arcs=(taken := m.bool_vars((8, 8)))))
        m.minimize((taken * distance).sum())
    else:
        m.add(cp.circuit(after := m.int_vars(8, 0, 7)))
        m.minimize(cp.array(distance)[np.arange(8), after].sum())
    tours = ([0, *rest, 0] for rest in permutations(range(1, 8)))
    best = min(sum(distance[arc] for arc in pairwise(tour)) for tour in tours)
    result = m.solve()
    assert (result.status, result.objective) == (Status.OPTIMAL, pytest.approx(best, rel=1e-14))


def test_a_bound_before_the_proof_is_a_true_one():
    random, m = Random(0), cp.Model()
    take = m.bool_vars(12)
    worth = take @ [random.random() for _ in take]
    m.add(take.sum() <= 5)
    m.maximize(worth)
    result, best = m.solve(gap=1e-9), m.solve().objective
    assert result.objective <= best <= result.bound <= best * (1 + 1e-9)


def test_a_later_objective_does_not_widen_the_gap():
    m = cp.Model()
    z, b = m.int_var(0, 10**9), m.bool_var()
    m.minimize(2**0.5 * 1e6 * z + 3**0.5 * 1e-3 * b + 0.001, -b)
    assert m.solve(gap=0.01).objectives == (0.001, 0)


def test_what_is_printed_means_the_same():
    m = cp.Model()
    x = m.int_var(0, 9, name="x")
    assert repr(x * 0.1 - x / 365 <= -2.5) == "x * 0.1 - x * Fraction(1, 365) <= -2.5"
    assert (
        repr(cp.sum([x, x], weights=[1 / 3, 2.0])) == "sum([x, x], weights=[0.3333333333333333, 2])"
    )


@pytest.mark.parametrize(
    ("use", "message"),
    [
        (lambda x: x * float("inf") == 1, "only finite numbers"),
        (lambda x: x + float("nan") == 1, "only finite numbers"),
        (lambda x: x // 2.5 == 1, "only integers"),
        (lambda x: (x * 0.5) // 2 == 1, "need not be whole"),
        (lambda x: cp.all_different(x / 2, x), "need not be whole"),
        (lambda x: cp.array([1, 2])[x / 2] == 1, "need not be whole"),
        (lambda x: cp.no_overlap([x, x], 1.5), "only integers"),
        (lambda x: abs(x * 12345.678901234567 - 2**0.5 / 1000) == 1, "too many digits"),
        (lambda x: operator.truediv(x, x) == 1, "constant divisor"),
        (lambda x: x / 0 == 1, "divided by zero"),
    ],
)
def test_refusals(use, message):
    m = cp.Model()
    with pytest.raises((TypeError, ValueError, ZeroDivisionError), match=message):
        m.add(use(m.int_var(0, 9)))
    assert m.count() == 10
