"""What a search did over time, for its pictures."""

from __future__ import annotations

from parsolve import _native
from parsolve._run.conversion import plain_scalar

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Hashable, Mapping
    from typing import Any, NoReturn

    Listener = Callable[[dict[str, float]], object]

_COUNTED = ("conflicts", "learned_glue", "nodes", "neighborhoods", "reactions")
#: Further workers of a cluster share their traces.
_MOST_TRACES = 256


class SearchRecording:
    """The record of one search."""

    def __init__(self, sign: int = 0) -> None:
        """`sign` turns an engine's cost into the objective, and is 0 if there is none."""
        self.recorder, self.sign = _native.Recorder(), sign
        #: For the run as a whole.
        self.totals = self.recorder.new_trace()
        #: The native formula or the reaction system, if it is of one.
        self.subject: Any = None
        self._numbers: dict[Hashable, int] = {}
        self._remote: list[tuple[_native.Trace, dict[str, int]]] = []

    def workers(self) -> list[_native.Trace]:
        return self.recorder.traces()[1:]

    def note(self, stats: Mapping[str, float | None]) -> None:
        costs = dict.fromkeys(("objective", "bound") if self.sign else (), self.sign)
        for name, factor in (dict.fromkeys(_COUNTED, 1) | costs).items():
            if (value := stats.get(name)) is not None:
                self.totals.follow(name, factor * value)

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


class Recording:
    """Give one to a search as its `progress`, and afterwards to the functions of `parsolve.plot`.

    It holds the last search that began: its problem, and a few megabytes for each worker at most.

    Args:
        progress: `True` or a function, which then follows the search as well.
    """

    def __init__(self, progress: bool | Listener | None = None) -> None:
        self._progress, self._latest = check_listener(progress), SearchRecording()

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
