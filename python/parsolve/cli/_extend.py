"""`parsolve extend`."""

from __future__ import annotations

from parsolve import Reconstruction
from parsolve.cli._answers import EXIT_CODES, print_result
from parsolve.cli._arguments import UsageError
from parsolve.cli._formula_flags import source

TYPE_CHECKING = False
if TYPE_CHECKING:
    from argparse import Namespace

    from parsolve.cli._arguments import Commands, Parser


def add_parser(commands: Commands) -> Parser:
    parser = commands.add_parser(
        "extend",
        help="turn a solution of a simplified formula into one of the original",
        description="Turn any solver's answer for a simplified formula into one for the original. "
        "The output and the exit code are those of `parsolve solve`.",
    )
    parser.add_argument(
        "reconstruction", metavar="RECONSTRUCTION", help="from `parsolve simplify --reconstruction`"
    )
    parser.add_argument(
        "solution",
        metavar="SOLUTION",
        help="the solver's output, as text or JSON; - is standard input",
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object instead")
    return parser


def run(flags: Namespace) -> int:
    if flags.reconstruction == flags.solution == "-":
        raise UsageError("only one of the files can be standard input")
    reconstruction = Reconstruction.read(source(flags.reconstruction))
    result = reconstruction.extend_answer(source(flags.solution))
    print_result(result, as_json=flags.json, quiet=True)
    return EXIT_CODES[result.status]
