"""The cactus plot: how many runs each solver finishes within a given time."""

from itertools import cycle
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullFormatter, StrMethodFormatter

from .results import Result, by_solver
from .scores import score
from .solvers import PEERS


def save_cactus(results: list[Result], path: Path) -> None:
    figure = Figure(figsize=(9, 5.5), layout="constrained")
    axes = figure.subplots()
    runs = by_solver(results)
    for (name, solver_runs), marker in zip(runs.items(), cycle("os^vDPX")):
        seconds = sorted(run.seconds for run in solver_runs if run.solved)
        axes.plot(
            range(1, len(seconds) + 1),
            seconds,
            marker=marker,
            markersize=4,
            linestyle="--" if name in PEERS else "-",
            label=f"{name}: score {score(solver_runs):.2f}, solved {len(seconds)}",
        )
    total, limit = len(next(iter(runs.values()))), results[0].limit
    axes.axhline(limit, color="grey", linestyle=":", label=f"limit, {limit:g} s")
    axes.set(xlabel=f"runs solved, of {total}", xlim=(0, total + 0.5))
    axes.set(ylabel="wall seconds", yscale="log", title="Lower and further right is better")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.yaxis.set_minor_formatter(NullFormatter())
    axes.grid(alpha=0.3, which="both")
    axes.legend()
    figure.savefig(path, dpi=130)
