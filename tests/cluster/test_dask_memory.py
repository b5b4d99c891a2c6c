"""Dask workers that have a memory limit."""

import ctypes
import os
import time
from uuid import uuid4

import pytest

import parsolve
from parsolve import IncompleteError, Status, backtrack, cp, queens
from parsolve._cluster import dask_shortages
from support.cluster import local_cluster, soon
from support.disturbances import hasten_dask, meanwhile
from support.processes import TIMEOUT
from support.queens import COUNTS, last_is_safe

MB = 10**6
LIMIT = 400 * MB
#: Beyond this, Dask pauses a worker.
PAUSE = 0.8 * LIMIT


@pytest.fixture(autouse=True)
def _haste(monkeypatch):
    hasten_dask(monkeypatch)
    monkeypatch.setattr(dask_shortages, "_FIRST_REST", 0.3)


@pytest.fixture(scope="module")
def whole_cluster():
    with local_cluster(2, threads=3, memory_limit=LIMIT) as client:
        yield client


@pytest.fixture
def client(whole_cluster):
    """No worker may be restarted, and each must have its memory back afterwards."""
    workers = whole_cluster.nthreads()
    peaks(whole_cluster)
    yield whole_cluster
    assert whole_cluster.nthreads() == workers
    fill(whole_cluster, 0)
    assert soon(lambda: statuses(whole_cluster) == ["running"] * 2)
    used = lambda dask_worker: dask_worker.monitor.get_process_memory()  # noqa: E731
    assert soon(lambda: max(whole_cluster.run(used).values()) < LIMIT / 2)


def peaks(client):
    """The most memory that each worker has had since the last call."""

    def peak():
        with open("/proc/self/status") as status, open("/proc/self/clear_refs", "w") as reset:
            kibibytes = status.read().split("VmHWM:")[1].split()[0]
            reset.write("5")
        return 1024 * int(kibibytes)

    return list(client.run(peak).values())


def statuses(client):
    return list(client.run(lambda dask_worker: dask_worker.status.name).values())


def fill(client, level, workers=None):
    """Others' data, which cannot be spilled, bring the workers' memory to this level."""

    def hold(dask_worker):
        dask_worker.ballast = b""
        dask_worker.ballast = b"x" * int(level - dask_worker.monitor.get_process_memory())

    client.run(hold, workers=workers)


def easy_formula(clauses):
    return parsolve.random_cnf(clauses // 2, clauses)


@pytest.mark.parametrize("clauses", [3_000_000, 6_000_000])
def test_a_formula_that_does_not_fit_is_given_up_below_the_limit(client, clauses):
    executor = client.get_executor(workers=[0])
    result = parsolve.solve(easy_formula(clauses), executor=executor, time_limit=TIMEOUT)
    assert (result.status, result.reason) == (Status.UNKNOWN, "memory limit")
    assert max(peaks(client)) < PAUSE


def test_a_formula_that_fits_only_one_worker_is_solved_there(client):
    formula, workers = easy_formula(400_000), list(client.nthreads())
    settings = {"executor": client, "time_limit": TIMEOUT}
    for full in workers:
        fill(client, 0)
        fill(client, 290 * MB, [full])
        assert parsolve.solve(formula, **settings).status is Status.SAT
    fill(client, 290 * MB)
    assert parsolve.solve(formula, **settings).reason == "memory limit"
    assert queens.count(9, **settings) == COUNTS[9]
    assert max(peaks(client)) < PAUSE


def large_model(**settings):
    model = cp.Model()
    model.add(cp.inverse(*pair) for pair in model.int_vars((100, 2, 300), 0, 299))
    return model.solve(engine="sat", **settings)


def large_reaction_system(**settings):
    return parsolve.ccm.cnf(easy_formula(1_000_000)).run(**settings)


@pytest.mark.parametrize("search", [large_model, large_reaction_system])
def test_other_engines_keep_to_the_limit_too(client, search):
    fill(client, 220 * MB)
    result = search(executor=client.get_executor(workers=[0]), time_limit=TIMEOUT)
    assert result.status is Status.SAT or result.reason == "memory limit"
    assert max(peaks(client)) < 0.9 * LIMIT


def test_the_threads_of_a_worker_share_its_limit(client):
    fill(client, 220 * MB)
    formula, executor = parsolve.random_cnf(200_000, 860_000), client.get_executor(workers=[0])
    result = parsolve.solve(formula, engine="dp", executor=executor, time_limit=3)
    assert result.reason == "time limit"
    assert result.stats["threads"] < 3
    assert max(peaks(client)) < PAUSE


def leaking_test(bytes_per_call):
    """Its memory, which no engine counts, grows for as long as a worker keeps it."""
    held = []

    def accept(prefix):
        held.append(b"x" * bytes_per_call)
        time.sleep(0.0002)
        return last_is_safe(prefix)

    return accept


def test_a_search_that_keeps_growing_is_stopped(client):
    fill(client, 250 * MB)
    settings = {"executor": client, "time_limit": TIMEOUT}
    with pytest.raises(IncompleteError, match="memory limit"):
        backtrack([range(9)] * 9, leaking_test(MB // 5), **settings).count()
    assert max(peaks(client)) < 0.9 * LIMIT


def test_a_count_stays_exact_when_workers_run_short_and_begin_anew(client, tmp_path):
    leaking, names, begun_anew = leaking_test(50_000), {}, tmp_path / "begun anew"

    def accept(prefix):
        """Only the first copy of it in a process leaks."""
        name = names.setdefault(os.getpid(), uuid4().hex)
        if os.environ.setdefault("PARSOLVE_TEST_FIRST_COPY", name) == name:
            return leaking(prefix)
        begun_anew.touch()
        return last_is_safe(prefix)

    fill(client, 280 * MB)
    executor, board = client.get_executor(workers=[0]), [range(7)] * 7
    count = backtrack(board, accept, executor=executor, time_limit=TIMEOUT).count()
    expected = backtrack(board, last_is_safe).count()
    assert (count, count.stats["nodes"]) == (expected, expected.stats["nodes"])
    assert begun_anew.exists()


def test_paused_workers_are_passed_over_or_waited_for_or_given_up(client, monkeypatch):
    fill(client, 340 * MB, list(client.nthreads())[:1])
    assert soon(lambda: "paused" in statuses(client))
    assert queens.count(12, executor=client, time_limit=TIMEOUT) == COUNTS[12]

    fill(client, 340 * MB)
    assert soon(lambda: "running" not in statuses(client))
    with monkeypatch.context() as patch:
        patch.setattr(dask_shortages, "_TIME_TO_RESUME", 0.3)
        assert parsolve.solve([[1]], executor=client, time_limit=TIMEOUT).reason == "memory limit"
    with meanwhile(lambda is_over: is_over.wait(0.5) or fill(client, 0)):
        assert queens.count(12, executor=client, time_limit=TIMEOUT) == COUNTS[12]


def test_a_nanny_does_not_restart_its_worker_for_ever():
    def accept(prefix):
        held = b"x" * LIMIT
        # It keeps the GIL, so that only the nanny can act.
        return ctypes.PyDLL(None).sleep(TIMEOUT) and held

    with local_cluster(1, memory_limit=LIMIT) as client:
        with pytest.raises(IncompleteError, match="memory limit"):
            backtrack([range(8)] * 8, accept, executor=client, time_limit=TIMEOUT).count()
        assert len(client.get_events("worker-restart-memory")) == 2
