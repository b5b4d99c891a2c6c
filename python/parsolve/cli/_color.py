"""`parsolve color`."""

from __future__ import annotations

from parsolve import Status
from parsolve._run.arguments import check_count
from parsolve.cli._answers import common_fields
from parsolve.cli._arguments import add_search_flags, number
from parsolve.cli._formula_flags import source
from parsolve.cli._reactions import react, summary

TYPE_CHECKING = False
if TYPE_CHECKING:
    from argparse import Namespace
    from collections.abc import Iterator

    from parsolve.cli._arguments import Commands, Parser
    from parsolve.cli._reactions import Fields, Result


def add_parser(commands: Commands) -> Parser:
    parser = commands.add_parser(
        "color",
        help="colour a DIMACS graph",
        description="Colour a DIMACS graph. Without a time limit, it stops at a proof, or after "
        "some seconds without progress and at least as long as its progress took.",
    )
    parser.add_argument(
        "file", metavar="FILE", help="plain, gzip, bzip2 or xz; - is standard input"
    )
    parser.add_argument(
        "--colors",
        type=number(int, lambda colors: check_count("colors", colors)),
        metavar="K",
        help="the most that may be used (default: as few as it can find)",
    )
    add_search_flags(parser)
    return parser


def run(flags: Namespace) -> int:
    from parsolve import ccm

    exit_code = react(
        flags,
        lambda **limits: ccm.coloring(source(flags.file), flags.colors, **limits).run,
        _fields,
        _lines,
        is_decision=flags.colors is not None,
    )
    if flags.page is not None and (result := flags.page.answer).solution is not None:
        # The colours count from 1 here, as in the rest of the output.
        solution = {vertex: color + 1 for vertex, color in result.solution.items()}
        drawn = {"coloring": None, "solution": solution}
        flags.page.answer = common_fields(result) | _fields(result) | drawn
    return exit_code


def _fields(result: Result) -> Fields:
    coloring = (
        None if result.solution is None else [color + 1 for color in result.solution.values()]
    )
    return {"colors": result.objective, "bound": result.bound, "coloring": coloring}


def _lines(result: Result) -> Iterator[str]:
    """DIMACS's format for solutions."""
    if result.solution is None:
        yield "s UNSATISFIABLE" if result.status is Status.UNSAT else "s UNKNOWN"
        return
    yield f"c {summary(result)}"
    yield f"s col {result.objective}"
    yield from (f"l {vertex} {color + 1}" for vertex, color in result.solution.items())
