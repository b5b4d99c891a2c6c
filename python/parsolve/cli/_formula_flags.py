"""The flags of every command that works on a DIMACS file."""

from __future__ import annotations

import os
import sys
import warnings

from parsolve import FormatWarning
from parsolve._formats.identity import is_same_file
from parsolve._sat.engines import OPTIONS
from parsolve.cli._arguments import checked

TYPE_CHECKING = False
if TYPE_CHECKING:
    from argparse import Namespace

    from parsolve._formats.reading import Source
    from parsolve._run.options import OptionTable, OptionValue
    from parsolve.cli._arguments import Parser

_FORMULA_SUFFIXES = tuple(
    kind + packing for kind in (".cnf", ".dimacs") for packing in ("", ".gz", ".bz2", ".xz")
)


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
        "--strict", action="store_true", help="refuse a file that disagrees with its header"
    )


def formula_source(flags: Namespace) -> Source:
    """Also makes `--strict` take effect."""
    warnings.simplefilter("error" if flags.strict else "always", FormatWarning)
    return source(flags.file)


def would_overwrite_formula(path: str, flags: Namespace) -> bool:
    """The input, or another file whose name says that it is one, as after `solve *.cnf`."""
    names_formula = path.lower().endswith(_FORMULA_SUFFIXES) and os.path.isfile(path)
    return names_formula or is_same_file(source(flags.file), path)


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
