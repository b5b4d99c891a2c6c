"""`parsolve tsp`."""

from __future__ import annotations

from parsolve.cli._arguments import add_search_flags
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
        "tsp",
        help="find a short tour for a TSPLIB file",
        description="Find a short round trip, and print it as a TSPLIB tour. Without a time limit, "
        "it stops at a proof, or after up to some seconds without progress and at least as long "
        "as its progress took.",
    )
    parser.add_argument(
        "file", metavar="FILE", help="plain, gzip, bzip2 or xz; - is standard input"
    )
    parser.add_argument("--start", metavar="TOUR", help="a TSPLIB tour to improve")
    add_search_flags(parser)
    return parser


def run(flags: Namespace) -> int:
    from parsolve import ccm

    return react(
        flags,
        lambda **limits: ccm.tsp(source(flags.file), start=flags.start, **limits).run,
        _fields,
        _lines,
    )


def _fields(result: Result) -> Fields:
    return {"length": result.objective, "bound": result.bound, "tour": result.solution}


def _lines(result: Result) -> Iterator[str]:
    yield f"COMMENT : {summary(result)}"
    if result.solution is not None:
        yield from ("TYPE : TOUR", f"DIMENSION : {len(result.solution)}", "TOUR_SECTION")
        yield from map(str, result.solution)
        yield from ("-1", "EOF")
