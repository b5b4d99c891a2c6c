"""What a search did over time, for its pictures."""

from __future__ import annotations

from parsolve import _native
from parsolve._run.conversion import plain_scalar

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Hashable, Mapping
    from typing import Any, NoReturn

    Listener = Callable[[dict[str, float]], object]
    #: By name, the seconds since the search began and the value at that time.
    Curves = dict[str, list[tuple[float, float]]]

_COUNTED = ("conflicts", "learned_glue", "nodes", "neighborhoods", "reactions")
#: Further workers of a cluster share their traces.
_MOST_TRACES = 256
#: The engines record them as costs. Each has the function that picks the better of two.
_COSTS = {"objective": min, "bound": max}
#: In the order of the explorer's numbers for them.
_NODE_KINDS = ("branch", "dead end", "solution", "counted")


class SearchRecording:
    """The record of one search."""

    def __init__(self, sign: float = 0, offset: float = 0) -> None:
        """The objective is `offset + sign * cost`, and `sign` is 0 if there is none."""
        self.recorder, self.sign, self.offset = _native.Recorder(), sign, offset
        #: For the run as a whole.
        self.totals = self.recorder.new_trace()
        #: The `CNF` or the reaction system, if it is of one.
        self.problem: Any = None
        self._numbers: dict[Hashable, int] = {}
        self._remote: list[tuple[_native.Trace, dict[str, int]]] = []

    def workers(self) -> list[_native.Trace]:
        return self.recorder.traces()[1:]

    def note(self, stats: Mapping[str, float | None]) -> None:
        for name in (*_COUNTED, *(_COSTS if self.sign else ())):
            if (value := stats.get(name)) is not None:
                self.totals.follow(
                    name, (value - self.offset) / self.sign if name in _COSTS else value
                )

    def note_time_slice(self, worker: Hashable, counters: Mapping[str, int], samples: Any) -> None:
        """What a worker has reported to a manager."""
        number = self._numbers.setdefault(worker, len(self._numbers)) % _MOST_TRACES
        if number == len(self._remote):
            self._remote.append((self.recorder.new_trace(), dict.fromkeys(_COUNTED, 0)))
        trace, sums = self._remote[number]
        for name in sums:
            sums[name] += counters.get(name, 0)
            trace.follow(name, sums[name])
        if samples is not None:
            trace.absorb(*samples)


def _counters(curves: Curves) -> Curves:
    if "order" in curves:  # A reaction system's helper for proofs starts afresh many times.
        return {name: curves[name] for name in ("reactions", "order")}
    return {name: points for name, points in curves.items() if name not in _COSTS}


class Trace:
    """What one worker did. Of its nodes and conflicts it has an even, random sample."""

    def __init__(self, native: _native.Trace) -> None:
        self._native = native

    def curves(self) -> Curves:
        """Its counters over time."""
        return _counters(dict(self._native.curves()))

    def nodes(self) -> tuple[int, list[tuple[float, str, list[int]]]]:
        """How many nodes each sampled one stands for, and the seconds, kind and path of each.

        A path has a number for each step from the root, which tells it from its siblings.
        """
        stride, kept = (1, []) if self._learns() else self._native.samples()
        # A path that was cut off ends at an ancestor of its node.
        return stride, [
            (seconds, _NODE_KINDS[kind if 1 + len(path) < _native.LONGEST_SAMPLE else 0], path)
            for seconds, (kind, *path) in kept
        ]

    def conflicts(self) -> tuple[int, list[tuple[float, list[int]]]]:
        """Likewise for conflicts, each with its seconds and the variables that its analysis met."""
        return self._native.samples() if self._learns() else (1, [])

    def _learns(self) -> bool:
        return "active_variables" in dict(self._native.curves())


class Recording:
    """Give one to a search as its `progress`, and afterwards to the functions of `parsolve.plot`.

    It holds the last search that began: its problem, and a few megabytes for each worker at most.

    Args:
        progress: `True` or a function, which then follows the search as well.
    """

    __module__ = "parsolve"

    def __init__(self, progress: bool | Listener | None = None) -> None:
        self._progress, self._latest = check_listener(progress), SearchRecording()

    @property
    def problem(self) -> Any:
        """The `CNF` or the reaction system that was searched, or else `None`."""
        return self._latest.problem

    def workers(self) -> list[Trace]:
        """A trace for each worker, in the order in which they joined."""
        return list(map(Trace, self._latest.workers()))

    def totals(self) -> Curves:
        """The counters of the whole search over time, and the best objective and bound so far."""
        from itertools import accumulate

        latest = self._latest
        traces = [dict(trace.curves()) for trace in (latest.totals, *latest.workers())]
        totals = _counters(traces[0])
        for name, better in _COSTS.items() if latest.sign else ():
            if points := sorted(point for curves in traces for point in curves.get(name, ())):
                seconds, costs = zip(*points, strict=True)
                # Adding zero makes -0.0 the same as 0.0.
                values = (
                    latest.offset + latest.sign * cost + 0.0 for cost in accumulate(costs, better)
                )
                totals[name] = list(zip(seconds, values, strict=True))
        return totals

    def __repr__(self) -> str:
        workers = len(self._latest.workers())
        return f"<Recording of {workers} worker{'s' * (workers != 1)}>"

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Recording cannot be pickled: save its pictures")


def check_listener(given: object) -> bool | Listener | None:
    progress: bool | Listener | None = plain_scalar(given)
    if progress is not None and not isinstance(progress, bool) and not callable(progress):
        kind = type(progress).__name__
        raise TypeError(f"progress must be True or a function, or a search's Recording, not {kind}")
    return progress
