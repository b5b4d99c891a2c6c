"""One page with an answer, its settings, its statistics and its pictures."""

from __future__ import annotations

import warnings
from base64 import b64encode
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import matplotlib.figure

from parsolve import Recording, Result, __version__, ccm, cp
from parsolve._formats.writing import write_blocks
from parsolve._run import tables
from parsolve.plot._board import board
from parsolve.plot._canvas import NothingToDrawError, as_png, check_recording, is_coloring, is_tsp
from parsolve.plot._coloring import coloring
from parsolve.plot._curves import objective, order_degree, timeline
from parsolve.plot._schedule import schedule
from parsolve.plot._search_tree import search_tree
from parsolve.plot._tour import tour
from parsolve.plot._variable_graph import variable_graph

if TYPE_CHECKING:
    from parsolve._formats.outlet import Target

_MOST_VALUES = 10_000
# A picture has half as many pixels again as it takes up, for sharp screens.
_DPI, _SHOWN_DPI = 144, 96
_HEAD = """<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; \
style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<style>
body { font: 15px/1.45 system-ui, sans-serif; color: #30343b; background: white;
  max-width: 62rem; margin: 2rem auto; padding: 0 1rem }
h1 { font-size: 1.5rem; overflow-wrap: anywhere }
h2 { font-size: 1.1rem; margin-top: 2rem; border-bottom: 1px solid #c9ced6 }
th { font-weight: 500; padding-right: 1.5rem; min-width: 6rem }
th, td { overflow-wrap: anywhere }
.answer code { display: block; max-height: 20rem; overflow: auto }
.beside { display: flex; flex-wrap: wrap; column-gap: 3rem }
.beside section { flex: 1 1 18rem }
img { display: block; max-width: 100%; height: auto; margin: 1.5rem auto }
footer { margin-top: 2rem; color: #6b7280 }
</style>
"""


def report(
    target: Target,
    result: Any,
    recording: Recording | None = None,
    *,
    title: str = "parsolve",
    settings: Mapping[str, object] | None = None,
    figures: Iterable[matplotlib.figure.Figure] = (),
) -> None:
    """Write one HTML page that needs no other file. A path gets all of it or is left as it was.

    Args:
        target: A path or a binary file.
        result: A result, a count, or a solution of a model. Or a dict such as `--json` prints,
            whose `solution` is drawn.
        recording: Of the search, for those of its pictures that apply.
        settings: To be listed by name.
        figures: Further pictures, which come first.
    """
    stats = getattr(result, "stats", {})
    if isinstance(result, (Result, ccm.Result, cp.Result)):
        answer, solution = result._rows(_MOST_VALUES), getattr(result, "solution", None)
    elif isinstance(result, cp.Solution):
        answer, solution = result._rows(_MOST_VALUES), result
    elif isinstance(result, int):
        answer, solution = [("count", f"{result:,}")], None
    elif isinstance(result, dict):
        answer, solution = _rows_of(result), result.get("solution")
        stats = result.get("stats") or {}
        if isinstance(solution, list):  # JSON has no tuples.
            solution = tuple(solution)
    else:
        kind = type(result).__name__
        raise TypeError(f"expected a result, a count, a model's solution or a dict, not {kind}")
    images = [*map(_image, figures), *_images(solution, recording)]
    _write(target, str(title), answer, stats, settings or {}, images)


def _rows_of(fields: dict[Any, Any]) -> tables.Rows:
    """All but the statistics, which have their own section."""
    answer: tables.Rows = []
    for name, value in fields.items():
        if isinstance(value, cp.Solution):
            answer += value._rows(_MOST_VALUES)
        elif name != "stats" and isinstance(value, (dict, list, tuple)):
            answer.append((str(name), tables.listed(value, len(value), _MOST_VALUES)))
        elif name != "stats" and value is not None:
            answer.append((str(name), str(value)))
    return answer


def _write(
    target: Target,
    title: str,
    answer: tables.Rows,
    stats: dict[str, float],
    settings: Mapping[str, object],
    images: list[str],
) -> None:
    listed = [(str(name), str(value)) for name, value in settings.items()]
    facts = _section("Settings", listed and tables.as_html(listed))
    rows = tables.statistics_rows(stats)
    facts += _section("Statistics", rows and tables.as_html(rows, aligns_right=True))
    heading = tables.escaped(title)
    page = (
        f"{_HEAD}<title>{heading}</title>\n<h1>{heading}</h1>\n"
        f'<div class="answer">{_section("Answer", tables.as_html(answer))}</div>\n'
        f'{_section("Pictures", "".join(images))}<div class="beside">{facts}</div>\n'
        f"<footer>parsolve {__version__}</footer>\n</html>\n"
    )
    write_blocks(target, [page.encode()])


def _images(solution: Any, recording: Recording | None) -> Iterator[str]:
    problem = None if recording is None else check_recording(recording).problem
    wanted: list[Callable[[], matplotlib.figure.Figure]] = []
    if isinstance(solution, (dict, tuple)) and not solution:
        solution = None
    if isinstance(solution, cp.Solution):
        wanted.append(partial(schedule, solution))
    elif is_coloring(problem):
        wanted.append(partial(coloring, problem, solution))
    elif is_tsp(problem):
        wanted.append(partial(tour, problem, solution))
    elif isinstance(solution, tuple):
        wanted.append(partial(board, solution))
    if recording is not None:
        of_a_search = objective, timeline, variable_graph, search_tree, order_degree
        wanted += (partial(picture, recording) for picture in of_a_search)
    for draw in wanted:
        try:
            yield _image(draw())
        except NothingToDrawError:
            pass
        except Exception as error:  # The answer is worth its page without a picture.
            warnings.warn(f"a picture could not be drawn: {error!r}", RuntimeWarning, stacklevel=3)


def _image(figure: matplotlib.figure.Figure) -> str:
    data, width = b64encode(as_png(figure, _DPI)).decode(), _SHOWN_DPI * figure.get_figwidth()
    description = tables.escaped(str(figure.get_label() or "A picture"))
    return f'<img alt="{description}" width="{width:.0f}" src="data:image/png;base64,{data}">\n'


def _section(heading: str, content: object) -> str:
    return f"<section><h2>{heading}</h2>\n{content}</section>\n" if content else ""
