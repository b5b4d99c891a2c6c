from itertools import product
from math import comb
from operator import eq, ge, le
from random import Random

import numpy as np
import pytest

from parsolve import Solver, Status
from support.formulas import signed
from support.oracle import projected_models

RELATIONS = {"add_at_most": le, "add_at_least": ge, "add_exactly": eq}


@pytest.mark.parametrize("method", RELATIONS)
def test_the_models_are_those_of_the_arithmetic(method):
    for random in map(Random, range(300)):
        variables = range(1, random.randint(1, 9) + 1)
        literals = [signed(random, random.choice(variables)) for _ in range(random.randint(0, 12))]
        largest = random.choice([1, 5, 1000, 2**63 - 1])
        weights = [random.randint(-largest // 2, largest) for _ in literals]
        bound = sum(w for w in weights if random.getrandbits(1)) + random.choice([-1, 0, 0, 1])
        only_if = random.choice([None, signed(random, random.choice(variables))])
        solver = Solver([[variables[-1], -variables[-1]]])
        getattr(solver, method)(literals, bound, weights=weights, only_if=only_if)

        expected = {
            model
            for model in product(*([v, -v] for v in variables))
            if (only_if is not None and only_if not in model)
            or RELATIONS[method](
                sum(w for x, w in zip(literals, weights, strict=True) if x in model), bound
            )
        }
        assert sorted(map(tuple, solver.models())) == sorted(expected)
        assert projected_models(solver.cnf, variables) == expected


def test_a_bound_may_have_a_bit_that_no_sum_of_the_weights_has():
    """So many large weights are added in binary. Bits 26 to 39 of their sums are all 0."""
    random, variables = Random(0), range(1, 61)
    weights = [random.getrandbits(20) << 40 | random.getrandbits(20) for _ in variables]
    bound = sum(weights[:30]) >> 40 << 40 | 1 << 35
    solver = Solver()
    solver.add_at_most(variables, bound, weights=weights)
    assert solver.solve(variables[:30]).model == [x if x <= 30 else -x for x in variables]
    assert solver.solve(variables[:31]).status is Status.UNSAT


@pytest.mark.parametrize(("size", "bound"), [(40, 1), (40, 2), (16, 8), (30, 27)])
def test_counts_are_binomial(size, bound):
    solver = Solver()
    solver.add_exactly(np.arange(1, size + 1), np.int64(bound))
    assert solver.count() == comb(size, bound)


def test_the_variables_of_an_encoding_stay_hidden_from_later_ones():
    solver = Solver()
    solver.add_exactly(range(1, 21), 2)
    assert solver.cnf.num_vars > solver.num_vars == 20
    solver.add_clauses([[21], [-22, 1]])
    assert solver.new_var() == 23
    assert solver.solve([22, 2, 23]).model == [1, 2, *range(-3, -21, -1), 21, 22, 23]
    assert set(solver.solve([22, 23, 2, 3], minimize_core=True).core) == {22, 2, 3}
    assert set(solver.propagate([22, 2])) == {1, 2, *range(-3, -21, -1), 21, 22}


def test_a_long_sum_takes_few_clauses():
    solver = Solver()
    solver.add_at_most(range(1, 100_001), 3)
    assert len(solver.cnf) < 20 * 100_000
    assert (bool(solver.solve([1, 500, 99_999])), bool(solver.solve([1, 2, 3, 100_000]))) == (
        True,
        False,
    )


def test_bounds_of_any_size():
    solver = Solver()
    solver.add_at_most([1, 2], 10**50)
    solver.add_at_least([1, 2], -(10**50))
    assert solver.count() == 4
    solver.add_exactly([1, 2], 10**50)
    assert not solver.solve()


@pytest.mark.parametrize(
    ("bound", "settings", "error", "message"),
    [
        (1.5, {}, TypeError, "bound must be an integer"),
        (1, {"weights": [1]}, ValueError, "1 weights for 2 literals"),
        (1, {"weights": [1, 0.5]}, TypeError, "weight must be an integer"),
        (1, {"weights": [1, 2**63]}, ValueError, "weight must be from"),
        (1, {"only_if": 0}, ValueError, "numbered from 1"),
    ],
)
def test_a_bad_sum_adds_nothing(bound, settings, error, message):
    solver = Solver()
    with pytest.raises(error, match=message):
        solver.add_at_most([1, 2], bound, **settings)
    assert (solver.num_vars, len(solver.cnf)) == (0, 0)
