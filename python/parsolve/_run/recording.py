"""What a search did over time, for its pictures."""

from __future__ import annotations

from parsolve import _native

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Hashable, Mapping
    from typing import Any, NoReturn

    Listener = Callable[[dict[str, float]], object]

_COUNTED = ("conflicts", "learned_glue", "nodes", "neighborhoods", "reactions")


class Recording:
    """Give one to a search as its `progress`, and afterwards to the functions of `parsolve.plot`.

    It holds the last search that it was given to, in a few megabytes for each worker at most.

    Args:
        progress: `True` or a function, which then follows the search as well.
    """

    def __init__(self, progress: bool | Listener | None = None) -> None:
        check_listener(progress)
        self._progress = progress
        self._begin()

    def __repr__(self) -> str:
        workers = len(self._workers())
        return f"<Recording of {workers} worker{'s' * (workers != 1)}>"

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Recording cannot be pickled: save its pictures")

    def _begin(self, sign: int = 0) -> None:
        """`sign` turns an engine's cost into the objective, and is 0 if there is none."""
        self._recorder, self._sign = _native.Recorder(), sign
        #: Those of the run as a whole, on the first tape.
        self._totals = self._recorder.new_tape()
        self._remote: dict[Hashable, tuple[_native.Tape, dict[str, int]]] = {}
        #: The native formula or the reaction system, if it is of one.
        self._subject: Any = None

    def _workers(self) -> list[_native.Tape]:
        return self._recorder.tapes()[1:]

    def _take_totals(self, stats: Mapping[str, float | None]) -> None:
        costs = dict.fromkeys(("objective", "bound") if self._sign else (), self._sign)
        for name, factor in (dict.fromkeys(_COUNTED, 1) | costs).items():
            if (value := stats.get(name)) is not None:
                self._totals.follow(name, factor * value)

    def _take_leg(self, worker: Hashable, counters: Mapping[str, int], samples: Any) -> None:
        """What a worker has reported to a manager."""
        if worker not in self._remote:
            self._remote[worker] = self._recorder.new_tape(), dict.fromkeys(_COUNTED, 0)
        tape, sums = self._remote[worker]
        for name in sums:
            sums[name] += counters.get(name, 0)
            tape.follow(name, sums[name])
        if samples is not None:
            tape.absorb(*samples)


def check_listener(progress: object) -> None:
    if progress is not None and not isinstance(progress, bool) and not callable(progress):
        raise TypeError(f"progress must be True or a function, not {type(progress).__name__}")
