"""A real scheduler and real workers, which come and go."""

import os
import signal
import time

import pytest

import parsolve
from parsolve import IncompleteError, backtrack, queens
from parsolve._cluster import dask_pool, manager
from support import searches
from support.cluster import GUARD, Cluster, soon
from support.cp_puzzles import golomb_ruler
from support.disturbances import (
    hasten_dask,
    killed_and_resumed,
    meanwhile,
    with_a_worker_added,
    with_workers_killed,
)
from support.processes import TIMEOUT, interrupted_after, run_python
from support.queens import COUNTS, last_is_safe
from support.time_slices import shorten_time_slices

DISTURBED = [
    *(searches.symmetric_queens, searches.backtracking, searches.counted_model),
    *(searches.shortest_ruler, searches.pigeons_by_splits, searches.random_formula),
]


@pytest.fixture(scope="module")
def whole_cluster():
    with Cluster() as cluster:
        yield cluster


@pytest.fixture
def cluster(whole_cluster, monkeypatch):
    hasten_dask(monkeypatch)
    whole_cluster.resize(2)
    return whole_cluster


def on_workers(cluster, expression):
    code = f"__import__('parsolve._cluster.worker')._cluster.worker.{expression}"
    return list(cluster.client.run(eval, code).values())


@pytest.mark.parametrize("search", searches.ALL)
def test_undisturbed(cluster, search):
    assert search(executor=cluster.client) == searches.expected(search)
    assert soon(lambda: on_workers(cluster, "_guests.__len__()") == [0, 0])


@pytest.mark.parametrize("search", DISTURBED)
def test_workers_are_killed_at_random_moments(cluster, search):
    for result in with_workers_killed(search, cluster, kills=3):
        assert result == searches.expected(search)


@pytest.mark.parametrize("search", DISTURBED)
def test_a_worker_is_added_midway(cluster, search):
    assert with_a_worker_added(search, cluster) == searches.expected(search)


@pytest.mark.parametrize("search", [searches.counted_model, searches.shortest_ruler])
def test_the_manager_is_killed_and_resumed(cluster, search, tmp_path):
    for result in killed_and_resumed(search, tmp_path / "run", cluster.address, kills=20):
        assert result == searches.expected(search)


def test_the_work_of_a_lost_worker_is_done_again_and_a_new_worker_is_used(cluster):
    def replace_both(is_over):
        while 0 in on_workers(cluster, "_guests.__len__()") and not is_over.wait(0.01):
            pass
        for address in cluster.workers:
            cluster.kill(address)
        cluster.add(threads=3)

    # A manager that was killed between two tasks has left its run behind.
    on_workers(cluster, "_guests.clear()")
    with meanwhile(replace_both):
        count = queens.count(17, executor=cluster.client)
    assert (count, count.stats["threads"]) == (COUNTS[17], 3)
    assert count.stats["lost_tasks"] > 0


def test_a_task_uses_one_thread_and_each_worker_gets_the_problem_once(cluster, tmp_path):
    class Test:
        def __call__(self, prefix):
            return last_is_safe(prefix)

        def __setstate__(self, state):
            with open(state["log"], "a") as log:
                print(os.getpid(), file=log)

    (accept := Test()).log = tmp_path / "log"
    cluster.add(threads=2)
    assert backtrack([range(10)] * 10, accept, executor=cluster.client).count() == COUNTS[10]
    assert sorted(accept.log.read_text().split()) == sorted(
        str(cluster.pid(worker)) for worker in cluster.workers
    )

    cluster.resize(1)
    began, (used,) = time.monotonic(), cluster.client.run(time.process_time).values()
    golomb_ruler(16)[0].solve(executor=cluster.client, time_limit=1)
    (now,) = cluster.client.run(time.process_time).values()
    assert now - used < 1.2 * (time.monotonic() - began)


def test_a_frozen_worker_holds_nothing_up(cluster, monkeypatch):
    monkeypatch.setattr(manager, "_OVERDUE", (0.3, 3))
    frozen = cluster.workers[0]
    os.kill(cluster.pid(frozen), signal.SIGSTOP)
    try:
        assert queens.count(15, executor=cluster.client) == COUNTS[15]
    finally:
        cluster.kill(frozen)


def test_ctrl_c_ends_the_tasks(cluster, monkeypatch):
    shorten_time_slices(monkeypatch, 1000)
    with interrupted_after(0.5):
        queens.count(23, executor=cluster.client)
    assert soon(lambda: not any(cluster.client.processing().values()))
    assert soon(lambda: on_workers(cluster, "_guests.__len__()") == [0, 0])


def test_the_tasks_of_a_killed_manager_end(cluster):
    program = f"""{GUARD}import os, sys, parsolve, distributed
from parsolve._cluster import races
races._FIRST_SECONDS = 1000
client = distributed.Client(sys.argv[1])
die = lambda stats: stats["seconds"] > 0.5 and os._exit(0)
parsolve.ccm.queens(90, catalysts=1).run(executor=client, progress=die)"""
    run_python(program, cluster.address)
    assert soon(lambda: on_workers(cluster, "_guests.__len__()") == [0, 0])


def test_a_task_that_keeps_killing_workers_ends_the_run(cluster, tmp_path):
    def accept(prefix):
        return os._exit(1) if prefix == (3, 1, 6) else last_is_safe(prefix)

    def replace_the_dead(is_over):
        while not is_over.wait(0.02):
            if not cluster.client.nthreads():
                cluster.add()

    settings = {"executor": cluster.client, "checkpoint": tmp_path / "run", "time_limit": TIMEOUT}
    blame = r"keeps killing its process \(tcp://127.0.0.1:\d+ has"
    with meanwhile(replace_the_dead), pytest.raises(RuntimeError, match=blame):
        backtrack([range(8)] * 8, accept, **settings).count()
    for address in cluster.workers:
        cluster.kill(address)
    cluster.add()
    assert backtrack([range(8)] * 8, last_is_safe, **settings).count() == 92


@pytest.mark.parametrize(
    ("pretence", "said"),
    [
        ("", "parsolve 0.0.7"),
        ("sys.modules['parsolve._cluster.worker'] = None", "parsolve 0.0.7"),
        ("sys.modules['parsolve'] = None", "no parsolve"),
    ],
)
def test_a_worker_with_another_version_is_named(cluster, pretence, said):
    address = cluster.workers[0]
    code = f"import sys, parsolve; parsolve.__version__ = '0.0.7'; {pretence}"
    cluster.client.run(exec, code, workers=[address])
    with pytest.raises(RuntimeError, match=f"{address} has {said}.*{parsolve.__version__}"):
        queens.count(17, executor=cluster.client)
    cluster.kill(address)


def test_without_workers_it_waits_and_says_so(cluster, monkeypatch):
    monkeypatch.setattr(dask_pool, "_PATIENCE_WITHOUT_WORKERS", 0.1)
    cluster.resize(0)
    with pytest.warns(RuntimeWarning, match="no workers"), pytest.raises(IncompleteError):
        queens.count(8, executor=cluster.client.get_executor(), time_limit=0.5)


def test_a_scheduler_that_dies_ends_the_run(tmp_path):
    import dask

    with dask.config.set({"distributed.comm.timeouts.connect": "1s"}), Cluster() as cluster:
        cluster.add()
        with (
            meanwhile(lambda is_over: is_over.wait(0.4) or cluster.kill(cluster.address)),
            pytest.raises(ConnectionError, match=cluster.address),
        ):
            queens.count(22, executor=cluster.client, checkpoint=tmp_path / "run")
    with pytest.raises(IncompleteError, match="time limit"):
        queens.count(22, checkpoint=tmp_path / "run", time_limit=0.1)
