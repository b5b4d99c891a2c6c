"""How long a seeded search takes, and what racing it on more processors would gain."""

from __future__ import annotations

from time import perf_counter

from parsolve._run import arguments
from parsolve._run.conversion import collection, sequence, to_flag, to_floats
from parsolve._run.result import Status, Verdict
from parsolve.ccm._runs import Runnable
from parsolve.ccm._system import System

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import Any

    from numpy.typing import NDArray

# An optimisation that ends for one of these reasons has come to its end.
_ENDS = (None, "local maximum", "gave up")


class RunTimes:
    """The times of independent sequential runs, in any unit.

    Args:
        times: Of each run.
        finished: For each, whether it came to an answer. One that did not counts as restarted.

    Attributes:
        times: In the order of the runs.
        finished: Likewise.
    """

    times: NDArray[Any]
    finished: NDArray[Any]

    def __init__(self, times: Iterable[float], finished: Iterable[bool] | None = None) -> None:
        import numpy as np

        read = collection if finished is None else sequence
        self.times = to_floats("times", list(read("times", times)), "numbers")
        flags = [True] * len(self.times) if finished is None else sequence("finished", finished)
        self.finished = np.array(
            [to_flag("each of finished", flag or False) for flag in flags], bool
        )
        if self.times.ndim != 1 or len(self.times) < 2 or self.finished.shape != self.times.shape:
            raise ValueError("expected at least two times, and for each whether its run finished")
        if not (np.isfinite(self.times) & (self.times >= 0)).all():
            raise ValueError("times must be finite, and not negative")
        if not self.finished.any():
            raise ValueError(
                "no run ended by itself with an answer, so nothing is known of their times: one "
                "that a limit stops does not count, and under a limit a search does not give up"
            )

    @property
    def times_to_answer(self) -> NDArray[Any]:
        """Each finished run with those that failed before it. The last failures go to the first."""
        import numpy as np

        answers = (np.cumsum(self.finished) - self.finished) % self.finished.sum()
        return np.bincount(answers, self.times)

    @property
    def mean(self) -> float:
        """The time to an answer."""
        return float(self.times.sum() / self.finished.sum())

    @property
    def variation(self) -> float:
        """The standard deviation over the mean, which is 1 for an exponential distribution."""
        times = self.times_to_answer
        return float(times.std(ddof=1) / times.mean()) if len(times) > 1 and times.any() else 0.0

    @property
    def exponential_distance(self) -> float:
        """The widest gap between the distribution and the exponential one with its mean, up to 1.

        For times that are exponential, it exceeds 1.09 / sqrt(runs) in one sample of twenty.
        """
        import numpy as np

        times = np.sort(self.times_to_answer)
        expected = -np.expm1(-times / (times.mean() or 1))
        ranks = np.arange(len(times) + 1) / len(times)
        return float(max((ranks[1:] - expected).max(), (expected - ranks[:-1]).max()))

    def speedup(self, processors: int) -> float:
        """Of so many racers that share nothing: the mean, over the mean of the least of so many.

        It rests on the few shortest runs, so take many times more runs than processors.
        """
        import numpy as np

        times = np.sort(self.times_to_answer)
        count, racers = len(times), arguments.check_integer("processors", processors, 1)
        if racers > count:
            raise ValueError(f"{count} finished runs say nothing of {racers} processors")
        # The chance that the least of a sample comes after each rank, over all samples.
        left = count - np.arange(count)
        later = np.cumprod(np.maximum(left - racers, 0) / left)
        least = times[0] + np.diff(times) @ later[:-1]
        return float(times.mean() / least) if least else float("inf") if times.any() else 1.0

    def __repr__(self) -> str:
        unfinished = len(self.times) - self.finished.sum()
        runs = f"{len(self.times)} runs{f', {unfinished} unfinished' if unfinished else ''}"
        return f"<RunTimes: {runs}, mean {self.mean:.4g}, variation {self.variation:.2f}>"


def run_times(
    search: Runnable | Callable[..., Any],
    runs: int = 100,
    *,
    measure: str = "seconds",
    seed: int = 0,
    **settings: Any,
) -> RunTimes:
    """Runs a search once for each of so many seeds, one after another.

    Args:
        search: A reaction system, which is run on one thread, each time from where it stands now.
            Or any function that takes a `seed`, and should use one thread.
        measure: "seconds", or another of its result's `stats`, such as "reactions" or "conflicts".
        seed: The first one.
        settings: Passed on to the search, such as a `time_limit`.
    """
    runs, seed = arguments.check_integer("runs", runs, 2), arguments.check_seed(seed)
    if not isinstance(search, Runnable) and not callable(search):
        raise TypeError(f"expected a reaction system or a function, not {type(search).__name__}")
    if isinstance(search, Runnable):
        settings.setdefault("threads", 1)
    times, finished = [], []
    for run_seed in range(seed, seed + runs):
        start = perf_counter()
        result = _run(search, run_seed, settings)
        stats = getattr(result, "stats", {}) | {"seconds": perf_counter() - start}
        if measure not in stats:
            raise arguments.unknown_name("measure", measure, stats)
        times.append(stats[measure])
        finished.append(_has_finished(result))
    return RunTimes(times, finished)


def _run(search: Runnable | Callable[..., Any], seed: int, settings: dict[str, Any]) -> Any:
    if not isinstance(search, Runnable):
        return search(seed=seed, **settings)
    if not isinstance(search, System):
        return search.run(seed=seed, **settings)
    before = search._changing(), search._runs
    try:
        return search.run(seed=seed, **settings)
    finally:
        search._memory, search._runs = before


def _has_finished(result: Any) -> bool:
    if not isinstance(result, Verdict):
        return True
    return result.status is not Status.UNKNOWN and result.reason in _ENDS
