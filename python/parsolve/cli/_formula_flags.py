"""The flags of every command that works on a DIMACS file."""

from __future__ import annotations

import sys
import warnings

from parsolve import FormatWarning
from parsolve._formats.identity import is_same_file
from parsolve._sat.engines import OPTIONS
from parsolve.cli._arguments import UsageError, checked

TYPE_CHECKING = False
if TYPE_CHECKING:
    from argparse import Namespace

    from parsolve._formats.reading import Source
    from parsolve._run.options import OptionTable, OptionValue
    from parsolve.cli._arguments import Parser


def add_formula_flags(parser: Parser, metavar: str, *more_options: OptionTable) -> None:
    parser.add_argument(
        "file", metavar=metavar, help="plain, gzip, bzip2 or xz; - is standard input"
    )
    parser.add_argument(
        "--option",
        type=checked(lambda text: _parse_option(text, more_options)),
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="set one of the engine options; may be repeated",
    )
    parser.add_argument(
        "--strict",
        action="store_true",
        help="refuse a file that disagrees with its header, or needs one",
    )


def formula_source(flags: Namespace) -> Source:
    """Also makes `--strict` take effect."""
    warnings.simplefilter("error" if flags.strict else "always", FormatWarning)
    return source(flags.file)


def check_output(path: str, role: str, flags: Namespace) -> None:
    """Refuse to write over the input, or over another file that holds a problem."""
    from parsolve.cli._replacing import has_content, problem_in

    if is_same_file(source(flags.file), path):
        raise UsageError(f"{role} would overwrite the formula {path}: give it a file of its own")
    if has_content(path) and (problem := problem_in(path)) is not None:
        raise UsageError(
            f"{role} would overwrite {path}, which is {problem.name}: give one input at a time"
        )


def source(name: str) -> Source:
    if name != "-":
        return name
    if sys.stdin is None:
        raise OSError("standard input is closed")
    return sys.stdin.buffer


def _parse_option(text: str, more_options: tuple[OptionTable, ...]) -> tuple[str, OptionValue]:
    name, equals, value = text.partition("=")
    if not equals:
        raise ValueError(f"expected NAME=VALUE, not {text!r}")
    table = next((table for table in more_options if name in table.by_name), OPTIONS)
    return name, table.find(name).parse(value)
