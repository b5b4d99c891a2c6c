"""`parsolve generate`."""

from __future__ import annotations

import parsolve
from parsolve.cli._arguments import UsageError, add_seed_flag
from parsolve.cli._output import standard_output

TYPE_CHECKING = False
if TYPE_CHECKING:
    from argparse import Namespace

    from parsolve.cli._arguments import Commands, Parser


def add_parser(commands: Commands) -> Parser:
    parser = commands.add_parser(
        "generate",
        help="write a random k-SAT formula",
        description="Write a uniform random k-SAT formula as DIMACS CNF.",
    )
    parser.add_argument("num_vars", type=int, metavar="VARS", help="the number of variables")
    parser.add_argument("num_clauses", type=int, metavar="CLAUSES", help="the number of clauses")
    parser.add_argument("-k", type=int, default=3, help="literals in a clause (default: 3)")
    add_seed_flag(parser)
    parser.add_argument(
        "-o",
        "--output",
        default="-",
        metavar="FILE",
        help="compressed if it ends in .gz, .bz2 or .xz (default: standard output)",
    )
    return parser


def run(flags: Namespace) -> int:
    try:
        cnf = parsolve.random_cnf(flags.num_vars, flags.num_clauses, k=flags.k, seed=flags.seed)
    except ValueError as error:
        raise UsageError(error) from None
    cnf.write(standard_output() if flags.output == "-" else flags.output)
    return 0
