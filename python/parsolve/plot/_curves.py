"""Figures of a search over time."""

from __future__ import annotations

from typing import Any

import numpy as np

from parsolve import _native
from parsolve._run.recording import Recording
from parsolve.ccm._chain import traces_in
from parsolve.plot._canvas import (
    INK,
    Array,
    Figure,
    NothingToDrawError,
    add_legend,
    chart,
    colors,
    count_upwards,
    latest_of,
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
_OF_REACTIONS = {"reactions", "order", "objective", "bound"}
#: The glue is averaged over so many stretches of the run.
_GLUE_STEPS = 60
_MOST_POINTS = 5000


def timeline(recording: Recording, /) -> Figure:
    """Each worker's counters over time: conflicts, glue and variables left, nodes or reactions."""
    latest, panels = latest_of(recording), {}
    totals, *workers = map(_curves, [latest.totals, *latest.workers()])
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
    latest = latest_of(recording)
    traces = list(map(_curves, [latest.totals, *latest.workers()]))
    best, bound = _best(traces, "objective", np.minimum), _best(traces, "bound", np.maximum)
    if not latest.sign or not len(best):
        raise NothingToDrawError("the recording has no solution with an objective")
    end = max(curve[-1, 0] for trace in traces for curve in trace.values())
    figure = new_figure("Objective and bound", 8, 3.8)
    axes = chart(figure.subplots(), "seconds", "objective")
    for number, (name, curve) in enumerate([("best", best), ("bound", bound)]):
        if len(curve):
            seconds, values = curve[:, 0], latest.sign * curve[:, 1] + 0.0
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
        traces = enumerate(map(_curves, latest_of(runs).workers()))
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
        lines = dict(enumerate(map(_thinned, traces_in(runs))))
    across = "reactions" if isinstance(runs, Recording) else "steps of the trace"
    axes = chart(figure.subplots(), across, "mean order degree")
    for number, line in lines.items():
        axes.plot(*line, color=colors(number), linewidth=1, alpha=1 if len(lines) == 1 else 0.8)
    return figure


def _curves(trace: _native.Trace) -> dict[str, Curve]:
    curves = {name: np.array(points) for name, points in trace.curves()}
    if "order" in curves:  # A reaction system's helper for proofs starts afresh many times.
        return {name: curves[name] for name in curves.keys() & _OF_REACTIONS}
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


def _best(traces: list[dict[str, Curve]], name: str, better: np.ufunc) -> Curve:
    """The points at which the best of all workers changes."""
    points = np.concatenate(
        [np.empty((0, 2)), *(curves[name] for curves in traces if name in curves)]
    )
    points = points[points[:, 0].argsort()]
    points[:, 1] = better.accumulate(points[:, 1])
    return np.compress(np.diff(points[:, 1], prepend=np.nan) != 0, points, axis=0)


def _thinned(trace: Array) -> tuple[Array, Array]:
    steps = np.unique(np.linspace(0, len(trace) - 1, min(len(trace), _MOST_POINTS)).astype(int))
    return steps, trace[steps]
