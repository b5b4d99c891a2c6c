"""`backtrack` with a test in Python, in this process and in workers."""

import multiprocessing
import os
import signal
import threading
import time
import traceback
from itertools import count
from random import Random

import pytest

from parsolve import IncompleteError, backtrack
from parsolve._backtrack import pool, workers
from support.processes import PROMPTLY, finishing_within, interrupted_after, run_python
from support.queens import COUNTS, last_is_safe, passing_prefixes
from support.time_slices import shorten_time_slices

BOARD = [range(8)] * 8
LEVELS = passing_prefixes(BOARD, last_is_safe)
NODES = 1 + 8 * sum(map(len, LEVELS[:-1]))
ENDLESS = [range(10)] * 30


def nothing_is_complete(prefix):
    return len(prefix) < 30


@pytest.fixture(autouse=True)
def eager_workers(monkeypatch):
    """Workers start at once and take short turns, so that small trees change hands often."""
    monkeypatch.setattr(pool, "_SOLO", 0)
    shorten_time_slices(monkeypatch)
    yield
    assert multiprocessing.active_children() == []


def test_random_problems_against_brute_force():
    for seed in range(60):
        random = Random(seed)
        values = ["a", None, 2.5, (1, 2), [3], {"unhashable"}]
        domains = [random.sample(values, random.randint(seed % 7 > 0, 5)) for _ in range(seed % 6)]

        def accept(prefix, seed=seed):
            return Random(f"{seed}{prefix}").random() < 0.8

        levels = passing_prefixes(domains, accept)
        assert list(backtrack(map(iter, domains), accept, threads=1)) == levels[-1]
        threshold = random.choice([None, *range(len(levels))])
        search = backtrack(domains, accept, threads=random.choice([2, 3]), threshold=threshold)
        assert sorted(search, key=repr) == sorted(levels[-1], key=repr)
        assert threshold is None or search.stats["subtasks"] == len(levels[threshold])
        assert search.count() == len(levels[-1])


def test_a_with_block_ends_the_workers():
    with backtrack(ENDLESS, bool, threads=2) as search:
        next(search)
        assert multiprocessing.active_children()
    assert not multiprocessing.active_children()


@pytest.mark.skipif(workers.START_METHOD != "fork", reason="an open file cannot be pickled")
@pytest.mark.parametrize("mode", ["rb", "r+b"])
def test_each_worker_has_its_own_position_in_an_open_file(tmp_path, mode):
    (path := tmp_path / "table").write_bytes(bytes([1, 0, 0]) * 100)
    with path.open(mode, buffering=0) as table:

        def accept(prefix):
            table.seek(prefix[-1])
            os.sched_yield()
            return table.read(1) == b"\1"

        assert backtrack([range(300)] * 2, accept, threads=4).count() == 100 * 100
        assert table.tell() == 0


@pytest.mark.parametrize("threads", [2, 3, 8])
@pytest.mark.parametrize("threshold", [None, 2])
def test_workers_visit_exactly_the_sequential_nodes(tmp_path, threads, threshold):
    def accept(prefix):
        with (tmp_path / str(os.getpid())).open("a") as log:
            print(prefix, file=log)
        return last_is_safe(prefix)

    search = backtrack(BOARD, accept, threads=threads, threshold=threshold)
    assert sorted(search) == LEVELS[-1]
    logs = [path.read_text().splitlines() for path in tmp_path.iterdir()]
    expected = [
        str((*prefix, row)) for level in LEVELS[:-1] for prefix in level for row in range(8)
    ]
    assert sorted(line for log in logs for line in log) == sorted(expected)
    assert (search.stats["nodes"], search.stats["done"]) == (NODES, 1)
    assert len(logs) == search.stats["threads"] == threads


def test_the_solutions_hold_the_users_own_objects():
    things = [threading.Lock() for _ in range(3)]
    pairs = list(backtrack([things] * 2, lambda prefix: len(set(prefix)) == len(prefix), threads=2))
    assert set(pairs) == {(a, b) for a in things for b in things if a is not b}


def test_spawned_workers_take_a_lambda(monkeypatch):
    monkeypatch.setattr(workers, "START_METHOD", "spawn")
    found = backtrack(
        [range(6)] * 6, lambda prefix: prefix[-1] not in prefix[:-1], threads=2
    ).count()
    assert (found, found.stats["threads"]) == (720, 2)


def test_a_test_that_cannot_travel_runs_here(monkeypatch):
    monkeypatch.setattr(workers, "START_METHOD", "spawn")
    lock = threading.Lock()
    with pytest.warns(RuntimeWarning, match="fewer cores"):
        assert (
            backtrack(BOARD, lambda prefix: lock and last_is_safe(prefix), threads=2).count() == 92
        )


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("only_in_workers", [False, True])
def test_an_exception_comes_back_with_its_traceback(threads, only_in_workers):
    spared = os.getpid() if only_in_workers and threads > 1 else None

    def faulty_test(prefix):
        if prefix == (3, 1, 6) and os.getpid() != spared:
            raise KeyError("the missing key")
        return last_is_safe(prefix)

    with pytest.raises(KeyError, match="the missing key") as caught:
        backtrack(BOARD, faulty_test, threads=threads).count()
    assert "in faulty_test" in "".join(traceback.format_exception(caught.value))


def test_stop_iteration_from_the_test_does_not_pass_for_the_end():
    with pytest.raises(RuntimeError, match="StopIteration"):
        list(backtrack(BOARD, lambda prefix: next(iter(prefix[:-1])), threads=1))


@pytest.mark.parametrize("counts", [False, True])
def test_a_task_whose_worker_dies_is_run_again(tmp_path, counts):
    fatal = {solution[:6] for solution in LEVELS[-1][5::20]}

    def accept(prefix):
        if prefix in fatal and not (mark := tmp_path / str(prefix)).exists():
            mark.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return last_is_safe(prefix)

    search = backtrack(BOARD, accept, threads=3)
    assert search.count() == COUNTS[8] if counts else sorted(search) == LEVELS[-1]
    assert (search.stats["nodes"], len(list(tmp_path.iterdir()))) == (NODES, len(fatal))


def test_a_test_that_always_kills_its_worker_ends_the_search():
    def accept(prefix):
        return os._exit(7) if prefix == (3, 1, 6) else last_is_safe(prefix)

    with pytest.raises(RuntimeError, match=r"keeps killing its process \(exit code 7\)"):
        backtrack(BOARD, accept, threads=2).count()


@pytest.mark.parametrize("threads", [1, 2])
def test_stopping(threads):
    reports = []
    search = backtrack(
        ENDLESS, nothing_is_complete, threads=threads, time_limit=0.4, progress=reports.append
    )
    with finishing_within(PROMPTLY), pytest.raises(IncompleteError, match="time limit"):
        next(search)
    assert 0 < reports[-1]["nodes"] <= search.stats["nodes"]

    search = backtrack(ENDLESS, nothing_is_complete, threads=threads)
    with interrupted_after(0.1):
        next(search)
    with pytest.raises(IncompleteError, match="interrupted"):
        next(search)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("consume", [next, lambda search: search.count()])
def test_closing_from_another_thread(threads, consume):
    search = backtrack(ENDLESS, nothing_is_complete, threads=threads)
    threading.Timer(0.1, search.close).start()
    with finishing_within(PROMPTLY), pytest.raises(IncompleteError, match="interrupted"):
        consume(search)


def test_a_second_taker_is_refused_and_the_listing_stays_whole():
    def accept(prefix):
        if prefix == (3, 1):
            with pytest.raises(RuntimeError, match="another call"):
                next(search)
        return last_is_safe(prefix)

    search = backtrack(BOARD, accept, threads=1)
    assert list(search) == LEVELS[-1]


def test_solutions_that_wait_do_not_outlast_the_time_limit():
    listing = backtrack(ENDLESS, bool, threads=1, time_limit=0.2)
    next(listing)
    time.sleep(0.2)
    with pytest.raises(IncompleteError, match="after 1 solutions"):
        next(listing)


def test_a_worker_that_hangs_does_not_outlast_the_time_limit():
    with finishing_within(PROMPTLY), pytest.raises(IncompleteError, match="time limit"):
        backtrack(BOARD, lambda _: time.sleep(60), threads=2, time_limit=0.2).count()


def test_a_listing_that_is_dropped_ends_its_workers():
    listing = backtrack(ENDLESS, bool, threads=2)
    assert len(next(listing)) == 30
    assert multiprocessing.active_children() != []


def test_a_script_needs_no_main_guard_and_prints_once():
    script = """if True:
        import parsolve
        print("begun")
        search = parsolve.backtrack([range(9)] * 9, lambda p: p[-1] not in p[:-1], threads=2)
        print(search.count(), search.stats["threads"])
    """
    assert run_python(script) == "begun\n362880 2\n"


def test_a_wide_tree():
    domains = [range(200_000), "ab"]
    found = backtrack(domains, lambda prefix: prefix[0] % 50_000 == 7, threads=3)
    assert sorted(found) == [(n, letter) for n in range(7, 200_000, 50_000) for letter in "ab"]


def test_a_deep_tree():
    assert list(backtrack([(0, 1)] * 5000, lambda prefix: prefix[-1], threads=2)) == [(1,) * 5000]


@pytest.mark.parametrize(
    ("domains", "accept", "error", "message"),
    [
        ([1, 2], bool, TypeError, "domain 0 must be a collection"),
        ([[1]], None, TypeError, "accept must be a function"),
        ([count()], bool, ValueError, "more than 10,000,000 values"),
    ],
)
def test_bad_arguments(domains, accept, error, message):
    with pytest.raises(error, match=message):
        backtrack(domains, accept)
