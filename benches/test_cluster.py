"""Dask on this machine: what a manager costs, and how far one would reach."""

import statistics
import time
from functools import partial
from unittest.mock import patch

import pytest

import parsolve
from parsolve import Status, cp, queens
from parsolve._cluster.fuel import Fuel
from support import cp_puzzles, searches
from support.cluster import Cluster
from support.disturbances import (
    hasten_dask,
    killed_and_resumed,
    with_a_worker_added,
    with_workers_killed,
)
from support.queens import COUNTS

from .harness.simulation import Costs, QueensTree, simulate
from .harness.table import format_table

DISTURBANCES = 20
JOBS = [
    "19 queens, one placed",
    "a model of 15 queens",
    "MT10, slowly",
    "MT10",
    "MT10 by auto",
    "formula",
]


@pytest.fixture(scope="module")
def cluster():
    with Cluster() as cluster:
        yield cluster


@pytest.fixture(scope="module")
def rows(add_section):
    heads = ["job", "in process", "one worker", "costs", "two", "speed-up", "of threads", "nodes"]
    rows = [[*heads, "workers busy", "recomputation", "manager busy"]]
    yield rows
    add_section("workers of one thread", format_table(rows))


def job(name, options):
    """What runs it, and what says whether its result is right."""
    if name == "19 queens, one placed":
        return partial(queens.count, 19, placed={0: 2}), lambda count: count > 0
    if name == "a model of 15 queens":
        model, variables = cp_puzzles.queens(15)
        return partial(
            model.count, branching=cp.branch(variables)
        ), lambda count: count == COUNTS[15]
    if name == "formula":
        if options.formula is None:
            pytest.skip("--formula must name an unsatisfiable formula")
        cnf = parsolve.CNF.read(options.formula)
        return partial(parsolve.solve, cnf), lambda result: result.status is Status.UNSAT
    if options.job_shop is None:
        pytest.skip("--job-shop must name the file of ft10")
    model, starts = cp_puzzles.example("job_shop")["build"](options.job_shop.read_text())
    machines = [
        constraint
        for constraint in model._history
        if getattr(constraint, "_op", "") == "no_overlap"
    ]
    # A poor start, which makes the tree twelve times as large.
    first = [cp.order_tasks(machines[0], machines[6])] if name == "MT10, slowly" else []
    branching = (
        None if "auto" in name else [*first, cp.order_tasks(), cp.branch(starts, "smallest")]
    )
    return partial(model.solve, branching=branching), lambda result: result.bound == 930


@pytest.mark.parametrize("name", JOBS)
def test_workers(benchmark, pytestconfig, cluster, rows, name):
    run, is_right = job(name, pytestconfig.option)

    def measure(workers, threads=None):
        cluster.resize(workers)
        # A worker imports parsolve once, which no later job pays for.
        assert not workers or queens.count(15, executor=cluster.client)
        began = time.process_time()
        result = run(executor=cluster.client) if workers else run(threads=threads)
        assert is_right(result)
        return result.stats | {"processor": time.process_time() - began}

    def compare():
        ways = (0, 1), (1,), (2,), (0, 2)
        rounds = [[measure(*way) for way in ways] for _ in range(pytestconfig.option.rounds)]
        # The machine's speed drifts by more than a manager costs, so the fastest would be luck.
        return [
            {name: statistics.mean(stats[name] for stats in repeats) for name in repeats[0]}
            for repeats in zip(*rounds, strict=True)
        ]

    alone, _, two, _ = runs = benchmark.pedantic(compare)
    plain, first, both, threaded = (stats["seconds"] for stats in runs)
    work = "conflicts" if alone.get("conflicts") else "nodes"
    assert "queens" not in name or len({(stats[work], stats["solutions"]) for stats in runs}) == 1
    times = f"{plain:.1f}", f"{first:.1f}", f"{first / plain - 1:+.1%}", f"{both:.1f}"
    busy = two["worker_seconds"]
    shares = busy / 2 / both, two["recomputed_seconds"] / busy, two["processor"] / both
    figures = (
        f"{plain / both:.2f}",
        f"{plain / threaded:.2f}",
        f"{two[work] / alone[work] - 1:+.0%}",
    )
    rows.append([name, *times, *figures, *(f"{share:.2%}" for share in shares)])


def measure_costs(cluster):
    """From tasks that do next to nothing."""
    cluster.resize(1)
    scheduler_time = partial(cluster.client.run_on_scheduler, time.process_time)
    latencies = []
    with (
        patch.object(Fuel, "note", lambda _, latency: latencies.append(latency)),
        patch.object(Fuel, "full", lambda *_: 0.0),
    ):
        client, scheduler = time.process_time(), scheduler_time()
        tasks = queens.count(14, executor=cluster.client).stats["tasks"]
    spent = time.process_time() - client, scheduler_time() - scheduler
    return Costs(latencies, *(seconds / tasks for seconds in spent))


def test_a_simulated_cluster(benchmark, cluster, add_section):
    costs, tree = measure_costs(cluster), QueensTree(24, samples=20)
    table = [["workers", "seconds", "workers busy", "manager busy", "tasks"]]

    def sweep():
        for workers in 256, 512, 1024, 2048, 4096:
            end = simulate(tree, costs, workers)
            assert end["solutions"] == tree.leaves
            shares = end["worker_seconds"] / workers, end["manager_seconds"]
            busy = (f"{share / end['seconds']:.1%}" for share in shares)
            table.append([str(workers), f"{end['seconds']:.0f}", *busy, f"{end['tasks']:,}"])

    benchmark.pedantic(sweep)
    figures = statistics.median(costs.latencies), costs.client, costs.scheduler
    basis = "for a task: latency {:.1f} ms, client {:.1f} ms, scheduler {:.1f} ms"
    text = basis.format(*(1000 * figure for figure in figures))
    add_section("24 queens, simulated", f"{text}\n{format_table(table)}")


@pytest.mark.parametrize("search", searches.ALL)
def test_disturbed(benchmark, cluster, tmp_path, monkeypatch, search):
    def results():
        cluster.resize(2)
        yield from killed_and_resumed(search, tmp_path / "run", cluster.address, DISTURBANCES)
        hasten_dask(monkeypatch)
        yield from with_workers_killed(search, cluster, DISTURBANCES)
        yield from (with_a_worker_added(search, cluster) for _ in range(DISTURBANCES))

    for result in benchmark.pedantic(list, (results(),)):
        assert result == searches.expected(search)
