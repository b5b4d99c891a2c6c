"""A Dask cluster that others use too: busy workers, searches inside tasks, and restrictions."""

import time
from contextlib import ExitStack, contextmanager
from functools import partial

import dask
import pytest
from distributed import Client, Event, get_client, get_worker, rejoin, secede, worker_client

import parsolve
from parsolve import IncompleteError, backtrack, queens
from parsolve._cluster import fuel, manager
from parsolve._cluster.dask_census import Census, Restrictions, take_census
from support import searches
from support.cluster import HOST, local_cluster, soon
from support.disturbances import hasten_dask, meanwhile
from support.processes import PROMPTLY, TIMEOUT, finishing_within, interrupted_after
from support.queens import COUNTS, last_is_safe

BOARD = [range(8)] * 8


@pytest.fixture(scope="module")
def whole_cluster():
    with local_cluster(2) as client:

        async def license(dask_worker):
            await dask_worker.set_resources(licence=1)

        client.run(license, workers=list(client.nthreads([1])))
        yield client


@pytest.fixture
def client(whole_cluster, monkeypatch):
    hasten_dask(monkeypatch)
    # Only knowledge of the queues may help.
    monkeypatch.setattr(manager, "_OVERDUE", (10 * TIMEOUT, 3))
    yield whole_cluster
    assert soon(lambda: not any(whole_cluster.processing().values()))


@contextmanager
def occupied(client, *names):
    """Another client's tasks hold a thread of each of these workers."""

    def hold(begun, over):
        begun.set()
        over.wait(2 * TIMEOUT)

    with Client(client.scheduler.address, set_as_default=False) as other:
        over, tasks = Event(client=other), []
        for name in names:
            begun = Event(client=other)
            tasks.append(other.submit(hold, begun, over, workers=[name]))
            assert begun.wait(TIMEOUT)
        try:
            yield over.set
        finally:
            over.set()
            other.gather(tasks)


@pytest.mark.parametrize("threads", [None, 1])
@pytest.mark.parametrize("busy", [0, 1])
def test_a_busy_worker_gets_no_work(client, busy, threads):
    with occupied(client, busy):
        count = queens.count(13, executor=client, threads=threads, time_limit=TIMEOUT)
    assert (count, count.stats["threads"]) == (COUNTS[13], 1)


@pytest.mark.parametrize("threads", [None, 1])
# The pigeons may be refuted by their first task.
@pytest.mark.parametrize(
    ("search", "sent"), [(searches.backtracking, 2), (searches.pigeons_by_cubes, 0)]
)
def test_a_worker_becomes_busy_in_mid_run(client, search, sent, threads, monkeypatch):
    expected, send = searches.expected(search), manager.Manager._send

    with ExitStack() as stack:

        def occupy_and_send(self, pool, place, *arguments):
            if self._serial == sent:
                stack.enter_context(occupied(client, place))
            send(self, pool, place, *arguments)

        monkeypatch.setattr(manager.Manager, "_send", occupy_and_send)
        result = search(executor=client, threads=threads, time_limit=TIMEOUT)
        assert any(client.processing().values())
    assert result == expected


def test_while_all_are_busy_it_waits_and_can_be_stopped(client):
    with occupied(client, 0, 1) as free:
        with finishing_within(PROMPTLY):
            assert parsolve.solve([[1]], executor=client, time_limit=0.3).reason == "time limit"
        with interrupted_after(0.3):
            queens.count(8, executor=client)
        assert soon(lambda: list(map(len, client.processing().values())) == [1, 1])
        with meanwhile(lambda is_over: is_over.wait(0.3) or free()):
            assert queens.count(8, executor=client, time_limit=TIMEOUT) == COUNTS[8]


def test_a_wait_for_a_thread_is_no_latency(client, monkeypatch):
    noted, others = [], []
    monkeypatch.setattr(fuel.Fuel, "note", lambda self, *times: noted.append(times))
    send = manager.Manager._send

    def send_after_another(self, pool, place, *arguments):
        if self._serial == 2:
            others.append(client.submit(time.sleep, 1, workers=[place], priority=1))
        send(self, pool, place, *arguments)

    monkeypatch.setattr(manager.Manager, "_send", send_after_another)
    searches.backtracking(executor=client.get_executor(workers=[0]))
    latency, wait = max(noted, key=sum)
    assert latency < wait


def test_only_the_free_threads_and_resources_of_a_worker_are_used(monkeypatch):
    hasten_dask(monkeypatch)

    def threads_used(executor):
        return backtrack([range(9)] * 9, last_is_safe, executor=executor).count().stats["threads"]

    with local_cluster(1, threads=4, resources={"licence": 5}) as client:
        with occupied(client, 0):
            assert threads_used(client) == 3
        assert threads_used(client.get_executor(resources={"licence": 2})) == 2


def tasks_that_search():
    """They are local, so that they travel as code."""

    def count(size):
        return int(queens.count(size, executor=get_client(), time_limit=TIMEOUT))

    def in_a_worker_client(size):
        with worker_client() as client:
            return int(queens.count(size, executor=client.get_executor(), time_limit=TIMEOUT))

    def twice_and_then_seceded(size):
        first, second = count(size), count(size)
        secede()
        third = count(size)
        rejoin()
        return min(first, second, third)

    def by_two_listings(size):
        first, second = (iter(queens.solutions(size, executor=get_client())) for _ in range(2))
        next(first), next(second)
        return 1 + min(len(list(first)), len(list(second)))

    return count, in_a_worker_client, twice_and_then_seceded, by_two_listings


@pytest.mark.parametrize("task", tasks_that_search())
def test_a_search_inside_a_task_on_the_only_thread(client, task):
    with occupied(client, 1):
        assert client.submit(task, 11, workers=[0]).result(TIMEOUT) == COUNTS[11]


def test_several_searches_inside_tasks_at_once(client):
    sizes = range(6, 14)
    counts = client.map(tasks_that_search()[0], sizes)
    assert [count.result(TIMEOUT) for count in counts] == [COUNTS[size] for size in sizes]


def test_a_search_inside_a_task_keeps_its_time_limit_if_its_thread_is_taken(client):
    def task(has_begun):
        progress = lambda stats: has_begun.set()  # noqa: E731
        with pytest.raises(IncompleteError) as caught:
            queens.count(23, executor=get_client(), time_limit=1.5, progress=progress)
        return caught.value.reason

    future = client.submit(task, has_begun := Event(client=client), workers=[0])
    assert has_begun.wait(TIMEOUT)
    with occupied(client, 0):
        assert future.result(TIMEOUT) == "time limit"


def workers_used(client, search):
    """The names of those that run a task during the `search`."""

    def calls(dask_worker):
        return dask_worker.name, dask_worker.state.executed_count

    before = client.run(calls)
    search()
    return {after[0] for address, after in client.run(calls).items() if after != before[address]}


def test_an_executor_keeps_to_its_workers(client):
    def used(**settings):
        executor = client.get_executor(**settings)
        return workers_used(client, backtrack(BOARD, last_is_safe, executor=executor).count)

    (address,) = client.nthreads([1])
    port = int(address.rpartition(":")[2])
    for names in [address], address, f"{HOST}:{port}", [(HOST, port)], {1, "absent"}, 1:
        assert used(workers=names) == {1}
    assert used(workers=0, retries=2, pure=False) == {0}
    assert used(resources={"licence": 1}) == used(workers=HOST, resources={"licence": 1}) == {1}
    assert used(workers=[HOST]) == used(workers=[]) == {0, 1}
    assert used(workers=["absent"], allow_other_workers=True) == {0, 1}


def test_annotations_hold_as_they_were_at_the_call(client):
    def listing(executor):
        return backtrack(BOARD, last_is_safe, executor=executor)

    with dask.annotate(workers=[0]):
        annotated, overridden = listing(client), listing(client.get_executor(workers=[1]))
    with dask.annotate(resources=lambda key: {"licence": 1}):
        licensed = listing(client)
    for solutions, name in (annotated, 0), (overridden, 1), (licensed, 1):
        assert workers_used(client, partial(list, solutions)) == {name}


def test_tasks_carry_the_settings_but_stay_on_their_worker(client):
    def accept(prefix):
        task = (worker := get_worker()).state.tasks[worker.get_current_task()]
        settings = [
            task.annotations[name] for name in ("priority", "retries", "allow_other_workers")
        ]
        return settings == [7, 2, False]

    with dask.annotate(priority=7, workers=[0], allow_other_workers=True):
        assert backtrack([range(3)], accept, executor=client.get_executor(retries=2)).count() == 3


@pytest.mark.parametrize(
    "settings",
    [
        {"workers": ["absent"]},
        {"resources": {"licence": 2}},
        {"workers": [0], "resources": {"licence": 1}},
    ],
)
def test_a_restriction_that_no_worker_matches_is_named(client, settings):
    def search():
        with pytest.warns(RuntimeWarning, match="no workers that match") as caught:
            result = parsolve.solve([[1]], executor=client.get_executor(**settings), time_limit=1)
        assert result.reason == "time limit"
        assert all(f"{name}=" in str(caught[0].message) for name in settings)

    assert workers_used(client, search) == set()


def test_the_census_has_more_workers_than_some_releases_of_dask_list():
    # The usual preload would stay in this process, which the workers share.
    with local_cluster(7, processes=False, protocol="tcp", preload=[]) as client:
        census = take_census(client, Restrictions({}), Census({}))
        assert census.workers.keys() == client.nthreads().keys()
        assert queens.count(12, executor=client.get_executor(workers=[6])) == COUNTS[12]
