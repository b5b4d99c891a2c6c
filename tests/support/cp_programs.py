"""Seeded models that only a bound or a counting argument settles, as users would state them."""

from random import Random

import numpy as np

from parsolve import cp

from .formulas import endless_formula


def _numbers(seed, shape, least, most):
    return np.random.default_rng(seed).integers(least, most + 1, shape)


def assignment(seed, size=20):
    model = cp.Model()
    x = model.bool_vars((size, size))
    model.add(x.sum(axis=0) == 1, x.sum(axis=1) == 1)
    model.minimize((x * _numbers(seed, (size, size), 1, 99)).sum())
    return model


def assignment_by_elements(seed, size=20):
    model = cp.Model()
    x = model.int_vars(size, 0, size - 1)
    model.add(cp.all_different(x))
    model.minimize(cp.sum(map(cp.element, _numbers(seed, (size, size), 1, 99), x)))
    return model


def costed_choices(seed, size=20):
    model = cp.Model()
    x = model.bool_vars((size, 5))
    model.add(x.sum(axis=1) == 1)
    model.minimize((x * _numbers(seed, (size, 5), 1, 50)).sum())
    return model


def transport(seed, size=12):
    model, demands = cp.Model(), _numbers(seed, size, 50, 900)
    x = model.int_vars((size, size), 0, 1000)
    model.add(x.sum(axis=0) >= demands, x.sum(axis=1) <= int(demands.sum()) // size + 40)
    model.minimize((x * _numbers(seed + 1, (size, size), 1, 99)).sum())
    return model


def knapsack(seed, size=60, limits=1):
    model, weights = cp.Model(), _numbers(seed, (limits, size), 10, 1000)
    x = model.bool_vars(size)
    model.add(x @ row <= int(row.sum()) // 2 for row in weights)
    model.maximize(x @ _numbers(seed + 1, size, 10, 1000))
    return model


def knapsack_with_five_limits(seed, size=100):
    return knapsack(seed, size, 5)


def set_cover(seed, size=200):
    model, random = cp.Model(), Random(seed)
    x = model.bool_vars(size)
    model.add(cp.any(x[random.sample(range(size), 8)]) for _ in range(size // 2))
    model.minimize(x @ _numbers(seed, size, 1, 99))
    return model


def facility_location(seed, size=15):
    model, demands = cp.Model(), _numbers(seed, 2 * size, 5, 30)
    is_open, serves = model.bool_vars(size), model.bool_vars((size, 2 * size))
    model.add(serves.sum(axis=0) == 1)
    model.add(row @ demands <= 150 * site for row, site in zip(serves, is_open, strict=True))
    distances = _numbers(seed + 1, serves.shape, 1, 99)
    model.minimize(is_open @ _numbers(seed + 2, size, 100, 300) + (serves * distances).sum())
    return model


def bins(seed, size=24):
    model, sizes = cp.Model(), _numbers(seed, size, 15, 60)
    is_used, x = model.bool_vars(size // 2), model.bool_vars((size // 2, size))
    model.add(x.sum(axis=0) == 1)
    model.add(row @ sizes <= 100 * used for row, used in zip(x, is_used, strict=True))
    model.minimize(is_used.sum())
    return model


def tour(seed, size=40):
    model, places = cp.Model(), _numbers(seed, (size, 2), 0, 999)
    lengths = np.hypot(*(places[:, None] - places).transpose(2, 0, 1)).astype(int)
    successors = model.int_vars(size, 0, size - 1)
    model.add(cp.circuit(successors))
    model.minimize(cp.sum(map(cp.element, lengths, successors)))
    return model


def weighted_completion(seed, size=15):
    model, durations = cp.Model(), _numbers(seed, size, 1, 30)
    starts = model.int_vars(size, 0, int(durations.sum()))
    model.add(cp.no_overlap(starts, durations))
    model.minimize(starts @ _numbers(seed + 1, size, 1, 9))
    return model


def endless_clauses(model):
    """Conditions that conflict, which no engine can show."""
    x = model.bool_vars(150)
    return [cp.any(x[n - 1] if n > 0 else ~x[-n - 1] for n in c) for c in endless_formula()]


PROGRAMS = (
    assignment,
    assignment_by_elements,
    costed_choices,
    transport,
    knapsack,
    knapsack_with_five_limits,
    set_cover,
    facility_location,
    bins,
    tour,
    weighted_completion,
)
