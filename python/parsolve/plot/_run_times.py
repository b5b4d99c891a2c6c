"""How the time of a seeded search varies, and what racing it would gain."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from parsolve._run.arguments import check_integer
from parsolve.ccm import RunTimes
from parsolve.plot._canvas import INK, Figure, chart, colors, counted, new_figure

#: The speed-up rests on the few shortest runs, so by default it stops at a share of their number.
_RUNS_PER_PROCESSOR = 4


def run_times(times: RunTimes | Iterable[float], /) -> Figure:
    """The distribution of the time to an answer, beside the exponential one with its mean."""
    runs = _as_run_times(times)
    ordered = np.sort(runs.times_to_answer)
    mean, count = ordered.mean() or 1, len(ordered)
    figure = new_figure(f"The times of {counted(count, 'run')}", 9, 3.8)
    density, tail = figure.subplots(1, 2)
    bins = int(np.clip(np.sqrt(count), 5, 50))
    span = np.linspace(0, ordered[-1] or 1, 200)
    density.hist(ordered, bins, range=(0, span[-1]), color=colors(0), rwidth=0.92)
    expected = count * span[-1] / bins * np.exp(-span / mean) / mean
    density.plot(span, expected, "--", color=INK, linewidth=1)
    chart(density, "time", "runs")
    tail.step([0, *ordered], 1 - np.arange(count + 1) / count, where="post", color=colors(0))
    tail.plot(span, np.exp(-span / mean), "--", color=INK, linewidth=1)
    chart(tail, "time", "share still running").set(yscale="log", ylim=(0.5 / count, 1.2))
    tail.legend(["measured", "exponential"], frameon=False)
    return figure


def speedup(times: RunTimes | Iterable[float], /, processors: int | None = None) -> Figure:
    """The speed-up that so many racers are predicted to have, from 1 up to `processors`."""
    runs = _as_run_times(times)
    if processors is None:
        finished = int(runs.finished.sum())
        processors = min(finished, max(finished // _RUNS_PER_PROCESSOR, 2), 64)
    processors = check_integer("processors", processors, 1)
    counts = np.unique(np.linspace(1, processors, 64).astype(int))
    gains = [runs.speedup(int(count)) for count in counts[::-1]][::-1]
    figure = new_figure("Predicted speed-up of a race", 5.5, 4.2)
    axes = chart(figure.subplots(), "processors", "speed-up")
    axes.plot(counts, gains, ".-", color=colors(0), label="predicted")
    axes.plot(counts, counts, "--", color=INK, linewidth=1, label="linear")
    axes.set(xlim=(0, None), ylim=(0, None))
    axes.locator_params("x", integer=True)
    axes.legend(frameon=False)
    return figure


def _as_run_times(times: RunTimes | Iterable[float]) -> RunTimes:
    return times if isinstance(times, RunTimes) else RunTimes(times)
