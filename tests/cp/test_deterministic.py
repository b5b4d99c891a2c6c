"""Runs that repeat on several threads, and the limit on counted work."""

import os
import time
from concurrent.futures import ThreadPoolExecutor
from random import Random

import pytest

from parsolve import Status, cp
from support.planning_models import FORMS
from support.seeds import TIME_LIMIT


def knapsack(seed, count=60, rows=8):
    random, model = Random(seed), cp.Model()
    chosen = model.bool_vars(count)
    for _ in range(rows):
        model.add(chosen @ [random.randint(1, 999) for _ in range(count)] <= 200 * count)
    model.maximize(chosen @ [random.randint(500, 999) for _ in range(count)])
    return model, list(chosen)


def history(model, variables, pause=0, **settings):
    """All that a caller can see of a run, apart from its statistics."""
    seen = []

    def note(solution):
        seen.append([solution[x] for x in variables])
        time.sleep(pause)

    result = model.solve(deterministic=True, on_solution=note, time_limit=TIME_LIMIT, **settings)
    assert result.reason != "time limit"
    assert result.stats["solutions"] >= len(seen) > 0
    return seen, result.status, result.objective, result.bound, result.stats["work"]


@pytest.mark.parametrize("threads", [2, 3, 8])
@pytest.mark.parametrize("form", [*FORMS, "knapsack"])
def test_runs_repeat_under_load_and_with_a_slow_caller(form, threads):
    problem = knapsack(0) if form == "knapsack" else FORMS[form](Random(0), 14)
    settings = {"threads": threads, "work_limit": 2e8 / threads}
    expected = history(*problem, **settings)
    with ThreadPoolExecutor(2) as pool:
        runs = pool.map(lambda pause: history(*problem, pause, **settings), [0, 0.001])
        assert list(runs) == [expected] * 2


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="no way to choose the cores")
def test_one_core_gives_the_run_of_all():
    problem, cores = knapsack(1), os.sched_getaffinity(0)
    expected = history(*problem, threads=4, work_limit=5e7)
    os.sched_setaffinity(0, [min(cores)])
    try:
        assert history(*problem, threads=4, work_limit=5e7) == expected
    finally:
        os.sched_setaffinity(0, cores)


@pytest.mark.parametrize("threads", [2, 5, 20])
@pytest.mark.parametrize("form", FORMS)
def test_the_optimum_is_that_of_one_thread(form, threads):
    model, variables = FORMS[form](Random(1), 3)
    options = {"depth_first": False}
    _, status, objective, bound, _ = history(model, variables, threads=threads, options=options)
    expected = model.solve(threads=1).objective
    assert (status, objective, bound) == (Status.OPTIMAL, expected, expected)


def test_a_run_stops_at_the_same_gap():
    problem = knapsack(2)
    runs = [history(*problem, pause, threads=3, gap=0.02) for pause in (0, 0.002, 0)]
    assert runs == [runs[0]] * 3
    assert runs[0][1] is Status.SAT


def test_the_seed_matters():
    problem = knapsack(3)
    first, second = (history(*problem, threads=2, work_limit=5e7, seed=seed) for seed in (0, 1))
    assert first[0] != second[0]


@pytest.mark.parametrize("threads", [2, 6])
def test_a_model_without_a_solution_is_refuted(threads):
    model = cp.Model()
    holes = model.int_vars(9, 0, 7)
    model.add(abs(a - b) >= 1 for place, a in enumerate(holes) for b in holes[:place])
    result = model.solve(threads=threads, deterministic=True, time_limit=TIME_LIMIT)
    assert result.status is Status.UNSAT


@pytest.mark.parametrize("deterministic", [False, True])
@pytest.mark.parametrize("engine", ["auto", "search", "sat", "ccm"])
@pytest.mark.parametrize("threads", [1, 2])
def test_the_work_limit_stops_a_run(threads, engine, deterministic):
    settings = {"threads": threads, "engine": engine, "deterministic": deterministic}
    result = knapsack(0, 200, 20)[0].solve(work_limit=5e7, time_limit=TIME_LIMIT, **settings)
    assert (result.status, result.reason) == (Status.SAT, "work limit")
    assert 5e7 <= result.stats["work"] < 2e8


def test_the_objectives_share_the_work_limit():
    model, chosen = knapsack(0, 200, 20)
    model.maximize(chosen[0], cp.sum(place * x for place, x in enumerate(chosen)))
    result = model.solve(threads=2, deterministic=True, work_limit=5e7, time_limit=TIME_LIMIT)
    assert result.reason == "work limit"
    assert 5e7 <= result.stats["work"] < 2e8


def test_the_time_limit_keeps_the_best_solution():
    seen = []
    result = knapsack(0, 200, 20)[0].solve(
        threads=4, deterministic=True, time_limit=0.5, on_solution=seen.append
    )
    assert (result.status, result.reason) == (Status.SAT, "time limit")
    assert all(solution.objective <= result.objective for solution in seen)


def test_a_listing_has_one_order():
    model = cp.Model()
    model.add(cp.all_different(places := model.int_vars(8, 0, 7)))
    listed, expected = (
        [list(solution[places]) for solution in model.solutions(**settings)]
        for settings in ({"threads": 4, "deterministic": True}, {"threads": 1})
    )
    assert listed == expected


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"work_limit": -1}, "must be 0 or more"),
        ({"work_limit": float("nan")}, "must be 0 or more"),
        ({"work_limit": 1e9, "engine": "lds"}, "counts no work"),
        ({"deterministic": True, "checkpoint": "unused"}, "does not go with"),
    ],
)
def test_settings_that_cannot_be_kept_are_refused(settings, message):
    with pytest.raises(ValueError, match=message):
        knapsack(0)[0].solve(**settings)


def test_the_work_limit_stops_bounds_that_creep_before_the_search():
    model = cp.Model()
    (u, v), slack = model.int_vars(2, 0, 10**12), model.bool_var()
    model.add(3 * cp.max(u, 5) < 2 * v + u, 2 * cp.max(v, 7) < 2 * u + slack)
    model.minimize(u)
    assert model.solve(work_limit=1e7, time_limit=TIME_LIMIT).reason == "work limit"
