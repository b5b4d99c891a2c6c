"""The options that switch subsolvers off, and the statistics that say what each did."""

from random import Random

import pytest

from parsolve import Status, cp
from support.seeds import TIME_LIMIT
from support.stopping import solve_until

SUBSOLVERS = ("depth_first", "learning", "core_guided", "lp", "neighborhoods", "local_search")


def knapsack(count):
    """With many limits, so that no bound proves a large one."""
    random, model = Random(0), cp.Model()
    x = model.bool_vars(count)
    limits = [[random.randint(1000, 2000) for _ in x] for _ in range(20)]
    model.add(x @ weights <= 750 * count for weights in limits)
    model.maximize(
        x @ [sum(weights) + random.randint(0, 999) for weights in zip(*limits, strict=True)]
    )
    return model


def stats_once_they_have_worked(names, **settings):
    def have_worked(stats):
        return all(stats[f"{name}_work"] for name in names)

    stats = solve_until(knapsack(200), have_worked, **settings).stats
    assert have_worked(stats)
    return stats


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("off", SUBSOLVERS)
def test_a_subsolver_that_is_off_does_no_work(off, threads):
    others = [name for name in SUBSOLVERS if name != off]
    stats = stats_once_they_have_worked(others, options={off: False}, threads=threads)
    assert stats[f"{off}_work"] == stats[f"{off}_solutions"] == 0
    assert sum(stats[f"{name}_solutions"] for name in others) > 0


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("off", [*SUBSOLVERS, "eager_encoding", "presolve", "structure"])
def test_no_option_changes_the_optimum(off, threads):
    model = knapsack(16)
    result = model.solve(options={off: False}, threads=threads, time_limit=TIME_LIMIT)
    expected = model.solve(engine="search", threads=1).objective
    assert (result.status, result.objective) == (Status.OPTIMAL, expected)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"depth_first": False, "learning": False}, ValueError, "needs depth_first or learning"),
        ({"lerning": False}, ValueError, "learning"),
        ({"learning": "no"}, TypeError, "option learning"),
        (["learning"], TypeError, "must be a dict"),
    ],
)
def test_bad_options_are_refused(options, error, message):
    with pytest.raises(error, match=message):
        knapsack(3).solve(options=options)
