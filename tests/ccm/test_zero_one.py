from itertools import product

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse

from parsolve import Status, ccm
from support.seeds import repeatable, seed_batches


def allowed(matrix, lower, upper, values):
    sums = values @ matrix.T
    return ((lower - 1e-9 <= sums) & (sums <= upper + 1e-9)).all(axis=-1)


@pytest.mark.parametrize("seeds", seed_batches(500))
def test_against_brute_force(seeds):
    for seed in seeds:
        random = np.random.default_rng(seed)
        width, height, unit = random.integers(1, 9), random.integers(0, 5), random.choice([1, 0.1])
        costs = random.integers(-9, 10, width) * unit
        matrix = (
            random.integers(-4, 9, (height, width)) * (random.random((height, width)) < 0.7) * unit
        )
        sums = matrix @ random.integers(0, 2, width) + random.choice([0, 0, 0, unit], height)
        lower = sums - random.choice([0, 2 * unit, np.inf], height)
        upper = sums + random.choice([0, 2 * unit, np.inf], height)
        every = np.array(list(product((0, 1), repeat=width)))
        objectives = every[allowed(matrix, lower, upper, every)] @ costs
        maximize, rule = bool(seed % 2), "plain" if seed % 5 == 0 else "default"
        given = scipy.sparse.coo_array(matrix) if seed % 3 == 0 else matrix
        with repeatable(seed, (costs, matrix, lower, upper)):
            system = ccm.zero_one(
                costs, given, lower=lower, upper=upper, maximize=maximize, rule=rule
            )
            result = system.run(max_reactions=20_000, seed=seed, threads=1 + seed % 4)
            if result.solution is None:
                assert not len(objectives) or (rule, result.status) == ("plain", Status.UNKNOWN)
                continue
            assert allowed(matrix, lower, upper, np.array(result.solution))
            assert result.objective == pytest.approx(costs @ result.solution)
            if rule == "default" or result.status is Status.OPTIMAL:
                assert result.objective == pytest.approx((max if maximize else min)(objectives))


def programs():
    random = np.random.default_rng(3)
    weights = random.integers(1, 100, (3, 40))
    yield (
        -weights.sum(axis=0) - random.integers(0, 100, 40),
        weights,
        -np.inf,
        weights.sum(axis=1) // 3,
    )
    yield random.integers(1, 20, 150), (random.random((40, 150)) < 0.06) * 1, 1, np.inf
    lines = np.vstack([np.kron(np.eye(9), np.ones(9)), np.kron(np.ones(9), np.eye(9))])
    yield random.integers(1, 50, 81), lines, 1, 1


@pytest.mark.parametrize("program", [*programs()], ids=["knapsack", "cover", "assignment"])
def test_it_comes_near_the_optimum_of_an_outside_solver(program):
    costs, matrix, lower, upper = program
    exact = scipy.optimize.milp(
        costs, constraints=(matrix, lower, upper), integrality=1, bounds=(0, 1)
    )
    result = ccm.zero_one(costs, matrix, lower=lower, upper=upper).run(
        max_reactions=200_000, threads=1
    )
    assert (result.status, result.objective) == (Status.SAT, pytest.approx(exact.fun, rel=0.005))


@pytest.mark.parametrize("rule", ["default", "plain"])
@pytest.mark.parametrize("costs", [[1e10, -5, -2.5], [10**13, -1, -1], [-1e15, -1e-30, -1e-300]])
def test_small_costs_count_beside_a_large_one(costs, rule):
    result = ccm.zero_one(costs, [[1, 1, 1]], upper=3, rule=rule).run()
    assert (result.status, result.solution) == (Status.OPTIMAL, [int(cost < 0) for cost in costs])


@pytest.mark.parametrize("threads", [1, 4])
def test_a_small_gain_is_kept_and_proves_nothing(threads):
    result = ccm.zero_one([-1e15, -0.01, -0.02], [[0, 1, 1]], upper=1).run(threads=threads)
    assert (result.status, result.solution, result.bound) == (Status.SAT, [1, 0, 1], None)


def test_a_large_coefficient_gives_the_small_ones_of_its_row_no_slack():
    program = ccm.zero_one([1, 1, 1, 1], [[1e10, 2.5, 3, 3]], upper=5.4, maximize=True)
    assert program.run().objective == 1


@pytest.mark.parametrize("rule", ["default", "plain"])
def test_entries_of_a_sparse_matrix_at_one_place_add_up(rule):
    entries = [2.0**52, 2, -(2.0**52), 3, 1], ([0] * 5, [0, 0, 0, 1, 1])
    matrix = scipy.sparse.coo_array(entries)  # The row [2, 4].
    result = ccm.zero_one([1, 5], matrix, upper=3, maximize=True, rule=rule).run(max_reactions=999)
    assert (result.solution, matrix.nnz) == ([1, 0], 5)


def test_what_is_proved():
    assert ccm.zero_one([1, 1], [1, 1], lower=3).run().status is Status.UNSAT
    assert ccm.zero_one([1, -1], [1, 1], upper=1).run().status is Status.OPTIMAL
    any_will_do = ccm.zero_one(None, [[1, 1], [1, -1]], lower=[1, None], upper=[1, 0]).run()
    assert (any_will_do.status, any_will_do.solution, any_will_do.objective) == (
        Status.SAT,
        [0, 1],
        None,
    )
    odd = ccm.zero_one(None, [2, 2], lower=3, upper=3).run()
    assert (odd.status, odd.reason) == (Status.UNKNOWN, "gave up")


@pytest.mark.parametrize(
    ("objective", "matrix", "limits", "message"),
    [
        ([1], [[1]], {}, "a lower or an upper"),
        ([1], [[1, 2]], {"upper": 1}, "each of the 2 columns"),
        ([1], [[1]], {"upper": [1, 2]}, "each of the 1 rows"),
        ([np.nan], [[1]], {"upper": 1}, "NaN"),
        ([1], [[2**53]], {"upper": 1}, "may add up to"),
        ([1], [["a"]], {"upper": 1}, "array of numbers"),
    ],
)
def test_bad_arguments(objective, matrix, limits, message):
    with pytest.raises((TypeError, ValueError), match=message):
        ccm.zero_one(objective, matrix, **limits)
