"""The executors of the standard library, limits, and faults."""

import ctypes
import os
import subprocess
import threading
import time
import traceback
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, ThreadPoolExecutor
from itertools import product

import numba
import pytest

import parsolve
from parsolve import IncompleteError, Status, backtrack, ccm, cp, queens
from parsolve._cluster import races, worker
from support import searches
from support.cluster import CONTEXT
from support.cp_puzzles import golomb_ruler
from support.disturbances import meanwhile
from support.formulas import endless_formula
from support.processes import PROMPTLY, finishing_within, interrupted_after
from support.queens import COUNTS, is_solution, last_is_safe
from support.time_slices import Unreliable, shorten_time_slices

BOARD = [range(8)] * 8


@pytest.fixture(scope="module")
def processes():
    with ProcessPoolExecutor(2, CONTEXT) as pool:
        yield pool


@pytest.mark.parametrize("search", searches.ALL)
def test_threads_and_processes_agree_with_one_thread(search, processes, monkeypatch):
    shorten_time_slices(monkeypatch, 0.005)
    with ThreadPoolExecutor(3) as threads:
        assert search(executor=threads) == search(executor=processes) == searches.expected(search)
    assert worker._guests == {}


@pytest.mark.parametrize("search", searches.ALL)
def test_a_worker_may_drop_its_run_in_the_middle_of_a_task(search):
    def drop(is_over):
        for pause in range(1, 12):
            is_over.wait(0.002 * pause)
            for run, guest in worker._guests.copy().items():
                worker._evict(run, guest)

    with meanwhile(drop):
        result = search(executor=Unreliable(trouble=0))
    assert result == searches.expected(search)


def test_the_problem_goes_to_a_worker_once(monkeypatch):
    shorten_time_slices(monkeypatch)
    executor = Unreliable(trouble=0)
    assert queens.count(15, executor=executor) == COUNTS[15]
    assert len(executor.requests) > 10
    assert (
        sum(request.problem is not None for request in executor.requests) <= executor._max_workers
    )


def test_threads_limit_the_tasks_at_once(monkeypatch):
    shorten_time_slices(monkeypatch)
    with ThreadPoolExecutor(4) as pool:
        used = [
            queens.count(14, executor=pool, threads=threads).stats["threads"]
            for threads in (None, 2, 9)
        ]
    assert used == [4, 2, 4]


def test_the_statistics_of_tasks(monkeypatch):
    shorten_time_slices(monkeypatch)
    stats = queens.count(15, executor=Unreliable()).stats
    assert 0 < stats["lost_tasks"] < stats["tasks"]
    assert 0 < stats["recomputed_seconds"] < stats["worker_seconds"] < stats["seconds"]
    assert 0 < stats["manager_seconds"] < stats["seconds"]
    assert "tasks" not in queens.count(8).stats


ENDLESS = {
    "queens": lambda **settings: queens.count(23, **settings),
    "backtrack": lambda **settings: backtrack(
        [range(10)] * 30, lambda p: len(p) < 30, **settings
    ).count(),
    "cdcl": lambda **settings: parsolve.solve(endless_formula(), **settings),
    "dp": lambda **settings: parsolve.solve(endless_formula(), engine="dp", **settings),
    "walk": lambda **settings: parsolve.solve(endless_formula(), engine="ccm", **settings),
    "auto": lambda **settings: golomb_ruler(16)[0].solve(**settings),
    "search": lambda **settings: golomb_ruler(16)[0].solve(engine="search", **settings),
    "reactions": lambda **settings: ccm.queens(90, catalysts=1).run(**settings),
}


@pytest.mark.parametrize("name", ENDLESS)
def test_the_time_limit_and_progress(name, processes):
    reports = []
    with finishing_within(PROMPTLY):
        try:
            stopped = ENDLESS[name](executor=processes, time_limit=0.4, progress=reports.append)
        except IncompleteError as error:
            stopped = error
    assert stopped.reason == "time limit"
    assert reports[-1].keys() - {"objective", "bound", "gap"} == stopped.stats.keys()


@pytest.mark.parametrize("name", ENDLESS)
def test_ctrl_c_frees_the_workers(name, processes, monkeypatch):
    shorten_time_slices(monkeypatch, 1000)
    monkeypatch.setattr(races, "_FIRST_SECONDS", 1000)
    with interrupted_after(0.4) as caught:
        ENDLESS[name](executor=processes)
    assert caught.value.result.reason == "interrupted"
    with finishing_within(PROMPTLY):
        processes.submit(time.sleep, 0.2)
        assert processes.submit(int).result() == 0


def test_the_best_so_far_survives_a_limit():
    model, marks = golomb_ruler(16)
    with ThreadPoolExecutor(2) as pool:
        result = model.solve(executor=pool, time_limit=1)
        tour = ccm.tsp([(city * 37 % 401, city * city % 397) for city in range(400)])
        found = tour.run(executor=pool, time_limit=1)
    assert (result.status, result[marks][-1]) == (Status.SAT, result.objective)
    assert result.bound < result.objective
    assert found.objective == tour.length(found.solution)


def test_short_of_memory_fewer_tasks_run(monkeypatch):
    shorten_time_slices(monkeypatch)
    with ThreadPoolExecutor(4) as pool:
        count = queens.count(15, kernel="backtrack", executor=pool, memory_limit="300K")
        assert (count, count.stats["threads"]) == (COUNTS[15], 2)
        with pytest.raises(IncompleteError, match="memory limit"):
            queens.count(15, kernel="backtrack", executor=pool, memory_limit="10K")
        result = parsolve.solve(endless_formula(), executor=pool, memory_limit="100K")
        assert result.reason == "memory limit"


def test_a_test_that_fails_now_and_then_is_run_again(processes, tmp_path):
    def accept(prefix):
        if len(prefix) == 2 and not (mark := tmp_path / str(prefix)).exists():
            mark.touch()
            raise TimeoutError
        return last_is_safe(prefix)

    count = backtrack(BOARD, accept, executor=processes).count()
    assert (count, count.stats["lost_tasks"]) == (92, 64)
    assert count.stats["nodes"] == backtrack(BOARD, last_is_safe).count().stats["nodes"]


def test_a_task_that_keeps_failing_raises_its_own_error_and_can_be_resumed(processes, tmp_path):
    class OwnError(Exception):
        def __init__(self, first, second):
            super().__init__(f"{first} {second}")

    def faulty_test(prefix):
        if prefix == (3, 1, 6):
            raise OwnError("the", "cause")
        return last_is_safe(prefix)

    settings = {"executor": processes, "checkpoint": tmp_path / "run"}
    with pytest.raises(OwnError, match="the cause") as caught:
        backtrack(BOARD, faulty_test, **settings).count()
    assert "in faulty_test" in "".join(traceback.format_exception(caught.value))
    assert backtrack(BOARD, last_is_safe, **settings).count() == 92


def test_a_broken_executor_leaves_a_checkpoint(tmp_path):
    def accept(prefix):
        return os._exit(1) if prefix == (3, 1, 6) else last_is_safe(prefix)

    # One process: before Python 3.12, a pool that breaks while it starts another never shuts down.
    with ProcessPoolExecutor(1, CONTEXT) as pool, pytest.raises(BrokenExecutor):
        backtrack(BOARD, accept, executor=pool, checkpoint=tmp_path / "run").count()
    assert backtrack(BOARD, last_is_safe, checkpoint=tmp_path / "run").count() == 92


def test_compiled_tests_travel(processes, tmp_path):
    cfunc = numba.cfunc("boolean(CPointer(int64), int64)")
    odd = cfunc(lambda values, length: values[length - 1] % 2 == 1)
    (source := tmp_path / "odd.c").write_text("int odd(int *v, int n) { return v[n - 1] % 2; }")
    subprocess.run(["cc", "-shared", "-fPIC", source, "-o", tmp_path / "odd.so"], check=True)
    loaded = ctypes.CDLL(str(tmp_path / "odd.so")).odd
    loaded.argtypes = [ctypes.POINTER(ctypes.c_int), ctypes.c_int]
    for accept, name in (odd, "numba"), (loaded, "library"):
        listing = backtrack([range(6)] * 3, accept, executor=processes, checkpoint=tmp_path / name)
        assert sorted(listing) == list(product([1, 3, 5], repeat=3))
    with pytest.raises(TypeError, match="must be a numba cfunc"):
        backtrack(BOARD, odd.ctypes, executor=processes).count()


def test_every_reaction_system_races(processes):
    run = {"executor": processes}
    assert is_solution(queens.find(1000, **run))
    assert queens.find(4, placed={0: 0}, **run) is None
    assert ccm.queens(3).run(**run).status is Status.UNSAT
    assert ccm.sort([3.5, -1.0, 2.0]).run(**run).solution == [-1.0, 2.0, 3.5]
    assert ccm.cnf([[1, 2], [-1]]).run(**run).solution == [-1, 2]
    assert parsolve.solve([[1, 2]], engine="ccm", assumptions=[-2], **run).model == [1, -2]
    ring = ccm.coloring([("a", "b"), ("b", "c"), ("c", "d"), ("d", "e"), ("e", "a")]).run(**run)
    assert (ring.status, ring.objective, set(ring.solution)) == (Status.OPTIMAL, 3, set("abcde"))
    best = ccm.zero_one([3, 4, 5], [[1, 1, 1]], upper=2, maximize=True).run(**run)
    assert (best.objective, best.solution) == (9, [0, 1, 1])
    spent = ccm.queens(90, catalysts=1).run(max_reactions=50, trace=True, **run)
    assert (spent.reason, len(spent.trace)) == ("reaction limit", 51)
    model = cp.Model()
    model.add(cp.all_different(rows := model.int_vars(9, 0, 8)))
    assert sorted(model.solve(engine="ccm", **run)[rows]) == list(range(9))


def test_a_declared_system_comes_back_with_its_atoms_and_links(processes):
    system = ccm.System()
    node, joined = system.atom_type("Node", size=int), system.link_type("joined", directed=False)
    worth = ccm.table([0, 1, 5])
    atoms = [node(size=0) for _ in range(5)]
    system.remove(atoms.pop(1))

    @system.order(node, best=5)
    def grown(a):
        return worth[a.size]

    @system.rule(node, node)
    def grow(a, b):
        ccm.require(a.size < 2)
        a.size = a.size + 1
        joined.add(a, b)

    assert system.run(executor=processes).objective == 20
    assert [atom.size for atom in atoms] == [2] * 4
    assert all(joined.targets(atom) for atom in atoms)
    assert all(joined(b, a) for a, b in joined)


def test_racers_have_seeds_of_their_own_and_ever_more_fuel(monkeypatch):
    monkeypatch.setattr(races, "_FIRST_SECONDS", 0.01)
    executor = Unreliable(workers=2, trouble=0)
    ccm.queens(90, catalysts=1).run(executor=executor, time_limit=0.5)
    requests = [request for request in executor.requests if request.problem is None]
    assert len({request.seed for request in requests}) == len(requests) > 3
    assert max(request.fuel for request in requests) > 0.03


def test_a_short_race_uses_every_thread(tmp_path):
    result = ccm.queens(90, catalysts=1).run(checkpoint=tmp_path / "run", threads=3, time_limit=0.9)
    assert result.stats["threads"] == 3


def test_what_is_refused(processes, tmp_path):
    for settings in {"executor": processes}, {"checkpoint": tmp_path / "run"}:
        with pytest.raises(ValueError, match="writes no proof"):
            parsolve.solve([[1]], proof=tmp_path / "proof", **settings)
        with pytest.raises(ValueError, match="no restarts"):
            cp.Model().solve(restarts="luby", **settings)
    with pytest.raises(TypeError, match="executor must be"):
        queens.count(8, executor="tcp://127.0.0.1:8786")
    with pytest.raises(TypeError, match="checkpoint must be a path"):
        queens.count(8, checkpoint=True)
    lock = threading.Lock()
    with pytest.raises(TypeError, match="cannot be sent to a worker"):
        backtrack(BOARD, lambda _: lock, executor=processes).count()
    assert list(tmp_path.iterdir()) == []
