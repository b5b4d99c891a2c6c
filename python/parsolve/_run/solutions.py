"""All solutions of a tree, listed or counted."""

from __future__ import annotations

from _thread import allocate_lock

from parsolve._run import arguments
from parsolve._run.budget import Budget
from parsolve._run.errors import IncompleteError
from parsolve._run.progress import Audience
from parsolve._run.result import Result, Status
from parsolve._run.split_statistics import describe_split, split_statistics
from parsolve._run.tables import Statistics

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Any, Protocol

    from parsolve._run.progress import Progress
    from parsolve._run.recording import SearchRecording

    #: On threads, time and memory.
    Limits = tuple[int | None, float | None, int | None]

    class Search(Protocol):
        """To drop the last reference to one stops its workers. It may also have `close`."""

        def next(self, poll: Callable[[], None]) -> tuple[list[Any] | None, str | None]:
            """Some solutions, if any are left, or else why it stopped, if it did."""

        def counters(self) -> dict[str, int]: ...

        def record(self, recording: SearchRecording) -> None: ...


#: A `progress` function gets the same keys in each call.
_UNKNOWN_FIGURES = dict.fromkeys(["objective", "bound", "gap"], float("nan"))


class Count(int):
    """A number of solutions, with the `stats` of the search that counted them."""

    stats: dict[str, float]

    def __reduce__(self) -> tuple[type[int], tuple[int]]:
        return int, (int(self),)


def close_search(search: object) -> None:
    """A native search has nothing to close, since to drop it stops its workers."""
    if hasattr(search, "close"):
        search.close()


class _ClosedError(Exception):
    """Leaves a search that was closed while it ran."""


class Solutions:
    """An iterator. A generator would seem to have reached its end after an exception."""

    def __init__(
        self,
        start: Callable[[bool, Limits], Search],
        convert: Callable[[Any], Any],
        *,
        threshold: int | None,
        threads: object,
        time_limit: object,
        memory_limit: object,
        seed: object,
        progress: bool | Progress | None,
        own_counters: tuple[str, ...] = (),
        units: tuple[float, float] | None = None,
        watch: Callable[[], None] | None = None,
    ) -> None:
        """`start` is told whether the search only counts. `watch` is called often while it runs.

        With `units`, the factor and the offset that turn a cost into the objective, the search is
        an optimisation, and has `figures`.
        """
        self._counted = ("threads", "memory", "solutions", *own_counters)
        self._start, self._convert, self._threshold = start, convert, threshold
        self._threads = arguments.check_threads(threads)
        self._memory_limit = arguments.check_memory_limit(memory_limit)
        arguments.check_seed(seed)
        self._audience, self._units, self._watch = Audience(progress, describe_split), units, watch
        self._budget = Budget(arguments.check_time_limit(time_limit))
        self._listing: _Run | None = None
        self._counts: list[_Run] = []
        self._latest: _Run | None = None
        self._turn = allocate_lock()
        self._batch: Iterator[Any] = iter(())
        self._given = 0

    def __iter__(self) -> Solutions:
        return self

    def __next__(self) -> Any:
        run = self._listing or self._open_listing()
        if not self._turn.acquire(False):
            raise RuntimeError("this listing is in the middle of another call")
        try:
            while (places := next(self._batch, None)) is None:
                if (batch := self._advance(run)) is None:
                    break
                self._batch = iter(batch)
            if places is not None and self._budget.seconds_left == 0:
                self._end(run, "time limit")
            if places is not None and run.stop is None:
                solution = self._convert(places)
                self._given += 1
                return solution
        except BaseException as error:
            # A solution may have been lost on its way, so the rest would not make a whole.
            self._break_off(run, error)
            raise
        finally:
            self._turn.release()
        if run.stop is not None:
            raise self._incomplete(run.stop, self._given)
        raise StopIteration

    def count(self) -> Count:
        """The number of all solutions, by a search of its own that builds none."""
        run = self._begin(counts=True)
        self._counts.append(run)
        try:
            while self._advance(run) is not None:
                pass
        except BaseException as error:
            self._break_off(run, error)
            raise
        finally:
            self._counts.remove(run)
        found = run.counters()["solutions"]
        if run.stop is not None:
            raise self._incomplete(run.stop, found)
        count = Count(found)
        count.stats = self.stats
        return count

    @property
    def stats(self) -> dict[str, float]:
        """Those of the listing or the count that ran last."""
        run = self._latest
        counters = {} if run is None else run.counters()
        return Statistics(
            seconds=0.0 if run is None else run.seconds(),
            **{name: counters.get(name, 0) for name in self._counted},
            **split_statistics(counters, self._threshold),
        )

    def close(self) -> None:
        """Stop the listing and any count under way, from any thread. So does dropping it."""
        for run in [self._open_listing(), *self._counts]:
            self._end(run, "interrupted")

    def __enter__(self) -> Solutions:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __del__(self) -> None:
        if hasattr(self, "_audience"):
            self._audience.close()

    def _begin(self, *, counts: bool) -> _Run:
        limits = self._threads, self._budget.seconds_left, self._memory_limit
        return _Run(self._start(counts, limits))

    def _open_listing(self) -> _Run:
        run = self._listing or self._begin(counts=False)
        self._listing = self._listing or run  # Another thread may have come first.
        return self._listing

    def _advance(self, run: _Run) -> list[Any] | None:
        def poll() -> None:
            self._report(run, search)
            if self._watch is not None:
                self._watch()
            if run.search is None:
                raise _ClosedError

        self._latest = run
        if (search := run.search) is None:
            return None
        if not run.has_begun:
            run.has_begun, run.recording = True, self._audience.begin(*self._units or ())
            if run.recording is not None:
                search.record(run.recording)
        try:
            batch, stop = search.next(poll)
        except _ClosedError:
            return None
        if batch is None:
            self._end(run, stop)
        else:
            self._report(run, search)
        return batch

    def _end(self, run: _Run, stop: str | None) -> None:
        search = run.search
        run.end(stop)
        self._audience.close()
        if search is not None:
            self._record(run, search)

    def _record(self, run: _Run, search: Any) -> None:
        if run.recording is not None:
            run.recording.note(run.counters() | (search.figures(0) if self._units else {}))

    def _break_off(self, run: _Run, error: BaseException) -> None:
        self._end(run, "interrupted")
        if not isinstance(error, Exception):
            stopped = Result(_status=Status.UNKNOWN, _stats=self.stats, _reason="interrupted")
            vars(error)["result"] = stopped

    def _report(self, run: _Run, search: Any) -> None:
        self._record(run, search)
        try:
            if self._audience and self._budget.is_report_due():
                figures = _UNKNOWN_FIGURES | search.figures() if self._units else {}
                self._audience.tell(Statistics(self.stats | figures))
        except StopIteration as error:  # It would pass for the listing's end.
            raise RuntimeError("progress raised StopIteration") from error

    def _incomplete(self, reason: str, count: int) -> IncompleteError:
        error = IncompleteError(reason, count)
        error.stats = self.stats
        return error


class _Run:
    """A search, and what is remembered of it after its end."""

    def __init__(self, search: Search) -> None:
        self.search: Search | None = search
        self.stop: str | None = None
        self.has_begun = False
        self.recording: SearchRecording | None = None
        self._clock = Budget()
        self._last: tuple[dict[str, int], float] = {}, 0.0

    def counters(self) -> dict[str, int]:
        return self._last[0] if (search := self.search) is None else search.counters()

    def seconds(self) -> float:
        return self._last[1] if self.search is None else self._clock.seconds_used

    def end(self, stop: str | None) -> None:
        if (search := self.search) is not None:
            close_search(search)
            self._last = self.counters(), self.seconds()
            self.stop = stop
            self.search = None
