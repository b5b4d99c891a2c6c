"""Figures of a search over time."""

from __future__ import annotations

from typing import Any

import numpy as np

from parsolve import Recording
from parsolve._run.conversion import to_traces
from parsolve.plot._canvas import (
    INK,
    Array,
    Figure,
    NothingToDrawError,
    add_legend,
    chart,
    check_recording,
    colors,
    count_upwards,
    new_figure,
)

#: Rows of seconds and a value.
Curve = Array

_PANELS = {
    "conflicts": "conflicts",
    "glue": "mean glue",
    "active_variables": "variables left",
    "nodes": "nodes",
    "neighborhoods": "neighbourhoods",
    "reactions": "reactions",
}
_COUNTS = _PANELS.keys() - {"glue", "active_variables"}
#: The glue is averaged over so many stretches of the run.
_GLUE_STEPS = 60
_MOST_POINTS = 5000


def timeline(recording: Recording, /) -> Figure:
    """Each worker's counters over time: conflicts, glue and variables left, nodes or reactions."""
    (totals, *workers), panels = _all_curves(recording), {}
    for name in _PANELS:
        by_worker = {
            n: curves[name] for n, curves in enumerate(workers) if _moves(curves.get(name))
        }
        if by_worker or _moves(totals.get(name)):
            panels[name] = by_worker or {-1: totals[name]}
    if panels.keys() <= {"active_variables"}:
        raise NothingToDrawError("the recording has no search: it ended before any began")
    figure = new_figure("The search over time", 8, 1.3 + 1.7 * len(panels))
    column = figure.subplots(len(panels), squeeze=False, sharex=True)[:, 0]
    for axes, (name, curves) in zip(column, panels.items(), strict=True):
        for worker, curve in curves.items():
            if name in _COUNTS and curve[0, 1] == curve[-1, 1]:  # It ended before its first report.
                curve = np.vstack([(0, 0), curve])
            color = INK if worker < 0 else colors(worker)
            axes.plot(*curve.T, color=color, linewidth=1.4, marker="." if len(curve) < 3 else "")
        whose = "all workers" if worker < 0 else f"worker {worker + 1}"
        count_upwards(
            chart(axes, up=_PANELS[name] + f"\nof {whose}" * (len(curves) == 1 < len(workers)))
        )
    column[-1].set(xlabel="seconds", xlim=(0, None))
    figure.align_ylabels()
    add_legend(figure, sorted({worker for curves in panels.values() for worker in curves} - {-1}))
    return figure


def objective(recording: Recording, /) -> Figure:
    """The best objective so far, and the bound that no solution can beat."""
    traces = _all_curves(recording)
    best, bound = (_changes(traces[0].get(name)) for name in ("objective", "bound"))
    if not len(best):
        raise NothingToDrawError("the recording has no solution with an objective")
    end = max(curve[-1, 0] for trace in traces for curve in trace.values())
    figure = new_figure("Objective and bound", 8, 3.8)
    axes = chart(figure.subplots(), "seconds", "objective")
    for number, (name, curve) in enumerate([("best", best), ("bound", bound)]):
        if len(curve):
            seconds, values = curve.T
            style: dict[str, Any] = {"color": colors(number), "zorder": 3 - number}
            label = f"{name}: {values[-1]:,.12g}"
            axes.step([*seconds, end], [*values, values[-1]], where="post", label=label, **style)
            if len(curve) <= 200:
                axes.plot(seconds, values, ".", **style)
    # Most improvements come early.
    if len(best) > 2 and 0 < np.median(best[:, 0]) < end / 20:
        axes.set_xscale("log")
    else:
        axes.set_xlim(left=0)
    axes.legend(frameon=False)
    return figure


def order_degree(runs: Any, /) -> Figure:
    """The mean order degree of a reaction system as it reacts.

    Args:
        runs: A `Recording`, which gives a line for each worker. Or results that were run with
            `trace=`, or their traces: one, or several.
    """
    figure = new_figure("Mean order degree", 8, 3.8)
    if isinstance(runs, Recording):
        traces = enumerate(_all_curves(runs)[1:])
        lines = {
            worker: (
                np.interp(curves["order"][:, 0], *curves["reactions"].T),
                curves["order"][:, 1],
            )
            for worker, curves in traces
            if "order" in curves
        }
        if not any(reactions[-1] for reactions, _ in lines.values()):
            raise NothingToDrawError("the recording has no reactions that ran in this process")
        add_legend(figure, list(lines))
    else:
        lines = dict(enumerate(map(_thinned, to_traces(runs))))
    across = "reactions" if isinstance(runs, Recording) else "steps of the trace"
    axes = chart(figure.subplots(), across, "mean order degree")
    for number, line in lines.items():
        axes.plot(*line, color=colors(number), linewidth=1, alpha=1 if len(lines) == 1 else 0.8)
    return figure


def _all_curves(recording: Recording) -> list[dict[str, Curve]]:
    """Those of the whole search, and then those of each worker."""
    workers = [trace.curves() for trace in check_recording(recording).workers()]
    return list(map(_curves, [recording.totals(), *workers]))


def _curves(recorded: dict[str, list[tuple[float, float]]]) -> dict[str, Curve]:
    curves = {name: np.array(points) for name, points in recorded.items()}
    if _moves(curves.get("learned_glue")):
        seconds, conflicts = curves["conflicts"].T
        # A search that is still running may have one point more in either.
        glue = np.interp(seconds, *curves["learned_glue"].T)
        marks = np.unique(np.searchsorted(conflicts, np.linspace(0, conflicts[-1], _GLUE_STEPS)))
        steps = np.diff(conflicts[marks], prepend=0)
        means = np.diff(glue[marks], prepend=0)[steps > 0] / steps[steps > 0]
        curves["glue"] = np.column_stack([seconds[marks][steps > 0], means])
    return curves


def _moves(curve: Curve | None) -> bool:
    return curve is not None and bool(curve[:, 1].any())


def _changes(curve: Curve | None) -> Curve:
    """The points at which its value changes."""
    if curve is None:
        return np.empty((0, 2))
    return np.compress(np.diff(curve[:, 1], prepend=np.nan) != 0, curve, axis=0)


def _thinned(trace: Array) -> tuple[Array, Array]:
    steps = np.unique(np.linspace(0, len(trace) - 1, min(len(trace), _MOST_POINTS)).astype(int))
    return steps, trace[steps]
