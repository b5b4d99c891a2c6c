"""Sums with fractions and huge coefficients, against Python's own exact arithmetic."""

import itertools
import operator
import random
from fractions import Fraction

import pytest

from parsolve import _native
from parsolve.cp._search import Problem, settings_of
from support.seeds import TIME_LIMIT, repeatable, seed_batches

RELATIONS = {"<=": operator.le, "==": operator.eq, "!=": operator.ne}


def coefficient(rng, scale):
    """Near multiples of one large number, whose sums only the last digits tell apart."""
    return rng.choice(
        [
            rng.randint(-3, 3) * scale + rng.randint(-2, 2),
            rng.randint(-3, 3) * scale,
            rng.randint(-scale, scale),
            Fraction(rng.randint(-9, 9), rng.choice([1, 3, 10, scale])),
        ]
    )


def random_sum(rng):
    """A model, the handles and coefficients of a sum, and the sum's value at each point."""
    model, scale = _native.CpModel(), rng.choice([7, 2**59, 2**63, 10**19, 3**70, 10**150])
    lows = [rng.choice([0, 0, -2, 10**12]) for _ in range(rng.randint(0, 4))]
    domains = [range(low, low + rng.randint(1, 3)) for low in lows]
    handles = [model.variables(1, [(domain[0], domain[-1])]) for domain in domains]
    coefficients = [coefficient(rng, scale) for _ in handles]
    points = itertools.product(*domains)
    sums = {point: sum(map(operator.mul, coefficients, point)) for point in points}
    return model, handles, coefficients, sums


def listed(model, handles, engine):
    problem = Problem(model, lambda solution, key: tuple(solution.values(key)))
    solutions = problem.solutions(engine, settings_of(threads=1, time_limit=TIME_LIMIT))
    return sorted(problem.look_up(solution._native, handles) for solution in solutions)


@pytest.mark.parametrize("seeds", seed_batches(400))
def test_a_constraint_has_exactly_the_true_solutions(seeds):
    for seed in seeds:
        rng = random.Random(seed)
        model, handles, coefficients, sums = random_sum(rng)
        relation, must_hold = rng.choice(list(RELATIONS)), rng.random() < 0.5
        bound = rng.choice(list(sums.values())) + rng.choice([0, 0, 1, -1, Fraction(-1, 10**40)])
        with repeatable(seed, (coefficients, relation, bound)):
            truth = _native.cp_exact_linear(
                model, handles, coefficients, relation, bound, must_hold
            )
            holds = {point: RELATIONS[relation](total, bound) for point, total in sums.items()}
            engine = rng.choice(["search", "sat"])
            if must_hold:
                assert listed(model, handles, engine) == [point for point in sums if holds[point]]
            else:
                expected = [(*point, holds[point]) for point in sums]
                assert listed(model, [*handles, truth], engine) == expected


@pytest.mark.parametrize("seeds", seed_batches(200))
def test_the_digits_of_an_objective_decode_to_it_and_order_it(seeds):
    for seed in seeds:
        rng = random.Random(seed)
        model, handles, coefficients, sums = random_sum(rng)
        constant, sign = Fraction(rng.randint(-9, 9), 4), rng.choice([1, -1])
        with repeatable(seed, coefficients):
            digits, base, scale, offset = _native.cp_exact_objective(
                model, handles, coefficients, constant, sign < 0
            )
            rows = listed(model, [*digits, *handles], "search")
            values = [sums[row[len(digits) :]] for row in rows]
            assert values == sorted(sums.values(), reverse=sign < 0)
            for row, value in zip(rows, values, strict=True):
                places = enumerate(reversed(row[: len(digits)]))
                number = sum(digit * base**place for place, digit in places)
                assert Fraction(*offset) + Fraction(*scale) * number == value + constant


def test_a_sum_that_fits_once_it_is_scaled_is_one_plain_constraint():
    model = _native.CpModel()
    first = model.variables(2, [(0, 9)])
    coefficients = [Fraction(10**40, 3), Fraction(10**40, 2)]
    _native.cp_exact_linear(model, [first, first + 1], coefficients, "<=", 10**40, True)
    assert model.size[:2] == (3, 1)
