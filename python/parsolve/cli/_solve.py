"""`parsolve solve`."""

from __future__ import annotations

import sys
import warnings

import parsolve
from parsolve import Status
from parsolve._formats.writing import write_blocks
from parsolve._sat.solve import ENGINES, OPTIONS
from parsolve.cli._answers import competition_blocks, json_blocks
from parsolve.cli._arguments import HELP_WIDTH, add_search_flags, checked, search_settings
from parsolve.cli._exits import INTERRUPTED, Terminated
from parsolve.cli._output import standard_output

TYPE_CHECKING = False
if TYPE_CHECKING:
    from argparse import Namespace

    from parsolve._run.options import OptionValue
    from parsolve.cli._arguments import Commands, Parser

_EXIT_CODES = {Status.SAT: 10, Status.UNSAT: 20, Status.UNKNOWN: 0}


def add_parser(commands: Commands) -> Parser:
    parser = commands.add_parser(
        "solve",
        help="solve a DIMACS CNF file",
        description="Solve a DIMACS CNF file. "
        "The exit code is 10 if it is satisfiable, 20 if it is not, and 0 if that is unknown.",
    )
    parser.add_argument(
        "file", metavar="FILE", help="plain, gzip, bzip2 or xz; - is standard input"
    )
    parser.add_argument(
        "--engine", choices=ENGINES, default=ENGINES[0], help="the search algorithm"
    )
    parser.add_argument(
        "--option",
        type=checked(_parse_option),
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="set one of the engine options below; may be repeated",
    )
    parser.add_argument(
        "--strict", action="store_true", help="refuse a file that disagrees with its header"
    )
    add_search_flags(parser)
    parser.appendix = _describe_options
    return parser


def _parse_option(text: str) -> tuple[str, OptionValue]:
    name, equals, value = text.partition("=")
    if not equals:
        raise ValueError(f"expected NAME=VALUE, not {text!r}")
    return name, OPTIONS.find(name).parse(value)


def _describe_options() -> str:
    from textwrap import fill, indent

    lines = ["", "engine options, with their defaults:"]
    for option in OPTIONS.by_name.values():
        lines.append(f"  {option.name}={option.default_text}  ({option.values_text})")
        lines.append(indent(fill(option.description, HELP_WIDTH - 6), " " * 6))
    return "\n".join(lines) + "\n"


def run(flags: Namespace) -> int:
    warnings.simplefilter("error" if flags.strict else "always", parsolve.FormatWarning)
    if flags.file == "-" and sys.stdin is None:
        raise OSError("standard input is closed")
    try:
        result = parsolve.solve(
            sys.stdin.buffer if flags.file == "-" else flags.file,
            engine=flags.engine,
            options=dict(flags.option),
            **search_settings(flags),
        )
        exit_code = _EXIT_CODES[result.status]
    except (KeyboardInterrupt, Terminated) as stop:
        # A signal that fell just outside the search brings no statistics.
        bare = parsolve.Result(_status=Status.UNKNOWN, _stats={}, _reason="interrupted")
        result = getattr(stop, "result", bare)
        exit_code = 0 if isinstance(stop, Terminated) else INTERRUPTED
    blocks = json_blocks(result) if flags.json else competition_blocks(result, quiet=flags.quiet)
    write_blocks(standard_output(), blocks)
    return exit_code
