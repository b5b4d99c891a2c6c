"""What all pictures share: the figure, the colours and the look of the axes."""

from __future__ import annotations

import io
import warnings
from collections.abc import Sequence
from typing import Any

import matplotlib.figure
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import hsv_to_rgb, to_rgb
from matplotlib.lines import Line2D
from matplotlib.ticker import EngFormatter
from numpy.typing import NDArray

from parsolve import Recording
from parsolve._formats.errors import printable

Array = NDArray[Any]

INK, FAINT = "#30343b", "#c9ced6"
# Okabe and Ito's, which readers with any colour vision can tell apart.
_PALETTE = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442"]
_MOST_IN_A_LEGEND = 8


class NothingToDrawError(ValueError):
    """The search or the answer is of another kind."""


class Figure(matplotlib.figure.Figure):
    """It is unknown to pyplot until it is shown, so it needs no display and no closing."""

    def show(self, warn: bool = True) -> None:
        from matplotlib import pyplot

        pyplot.figure(FigureClass=lambda **_: self)  # type: ignore[arg-type]
        pyplot.show()

    def _repr_png_(self) -> bytes:
        return as_png(self, dpi=100)


def as_png(figure: matplotlib.figure.Figure, dpi: int) -> bytes:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(file := io.BytesIO(), format="png", dpi=dpi, metadata={"Software": None})
    return file.getvalue()


def new_figure(title: str, width: float, height: float) -> Figure:
    figure = Figure(figsize=(width, height), layout="constrained")
    figure.set_label(title)
    figure.suptitle(title, color=INK, fontsize=12)
    return figure


def chart(axes: Axes, across: str = "", up: str = "") -> Axes:
    axes.set(xlabel=across, ylabel=up, axisbelow=True)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color=FAINT, linewidth=0.5, alpha=0.7)
    return axes


def count_upwards(axes: Axes) -> None:
    axes.set_ylim(bottom=0)
    if axes.get_ylim()[1] >= 10_000:
        axes.yaxis.set_major_formatter(EngFormatter(sep=""))


def plane(axes: Axes) -> Axes:
    axes.set_aspect("equal")
    axes.set_axis_off()
    axes.margins(0.04)
    return axes


def add_lines(axes: Axes, segments: Any, **style: Any) -> None:
    axes.add_collection(LineCollection(segments, zorder=1, **style))


def add_dots(axes: Axes, points: Array, **style: Any) -> None:
    axes.scatter(points[:, 0], points[:, 1], clip_on=False, **style)


def dot_area(count: int, largest: float) -> float:
    """So that many dots do not hide each other."""
    return float(np.clip(25_000 / max(count, 1), 1, largest))


def colors(numbers: Any) -> Any:
    """A row of red, green and blue for each number from 0."""
    numbers = np.asarray(numbers, dtype=int)
    # Golden steps round the circle of hues never come back to one.
    shades = [numbers * 0.618034 % 1, 0.45 + numbers % 3 * 0.2, 0.95 - numbers // 3 % 3 * 0.18]
    first = np.array([to_rgb(color) for color in _PALETTE])[numbers % len(_PALETTE)]
    return np.where((numbers < len(_PALETTE))[..., None], first, hsv_to_rgb(np.stack(shades, -1)))


def add_legend(figure: Figure, workers: Sequence[int], *more: Line2D) -> None:
    named = workers if 1 < len(workers) <= _MOST_IN_A_LEGEND else []
    handles = [
        Line2D([], [], color=colors(worker), label=f"worker {worker + 1}") for worker in named
    ]
    if handles := [*handles, *more]:
        columns = min(len(handles), 6)
        figure.legend(handles=handles, loc="outside lower center", ncols=columns, frameon=False)


def plain_text(name: object, longest: int = 24) -> str:
    """A user's name for something. It is to be drawn with `parse_math=False`."""
    text = printable(str(name))
    return text if len(text) <= longest else f"{text[: longest - 3]}..."


def counted(number: float, thing: str) -> str:
    return f"{number:,.0f} {thing}{'s' * (number != 1)}"


def check_recording(recording: object) -> Recording:
    if not isinstance(recording, Recording):
        raise TypeError(
            f"expected a parsolve.Recording, not {type(recording).__name__}: "
            "give one to the search as its progress"
        )
    return recording


def is_coloring(thing: object) -> bool:
    """Whether `ccm.coloring` gave it."""
    return hasattr(type(thing), "run") and hasattr(type(thing), "vertices")


def is_tsp(thing: object) -> bool:
    """Whether `ccm.tsp` gave it."""
    return hasattr(type(thing), "run") and hasattr(type(thing), "cities")


def solution_of(answer: Any, kind: str) -> Any:
    """A result stands for its solution."""
    if (solution := getattr(answer, "solution", answer)) is None:
        raise NothingToDrawError(f"there is no {kind} to draw: got {answer!r}")
    return solution
