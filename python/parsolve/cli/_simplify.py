"""`parsolve simplify`."""

from __future__ import annotations

import os
import sys
from contextlib import nullcontext

import parsolve
from parsolve._formats.identity import is_same_file, is_standard_output
from parsolve._formats.writing import write_blocks
from parsolve._run.arguments import MAX_VARIABLE, check_factor
from parsolve._run.budget import Budget
from parsolve._run.choices import MEASURES, STEPS, check_steps
from parsolve.cli._arguments import UsageError, add_run_flags, checked, number
from parsolve.cli._formula_flags import add_formula_flags, check_output, formula_source, source
from parsolve.cli._output import output_file, standard_output
from parsolve.cli._replacing import SIMPLIFIED_MARK, has_content, holds_simplified_formula

TYPE_CHECKING = False
if TYPE_CHECKING:
    from argparse import Namespace

    from parsolve.cli._arguments import Commands, Parser


def add_parser(commands: Commands) -> Parser:
    parser = commands.add_parser(
        "simplify",
        help="make a DIMACS CNF file smaller, for any solver",
        description="Write a smaller formula that is satisfiable exactly if this one is.",
    )
    add_formula_flags(parser, "IN")
    parser.add_argument(
        "output",
        metavar="OUT",
        help="compressed if it ends in .gz, .bz2 or .xz; - is standard output",
    )
    parser.add_argument(
        "--reconstruction", metavar="FILE", help="write there what `parsolve extend` needs"
    )
    parser.add_argument(
        "--steps",
        type=checked(lambda text: check_steps(_items(text))),
        metavar="A,B,...",
        help=f"the steps to run, in order, from: {', '.join(STEPS)}",
    )
    parser.add_argument(
        "--freeze",
        type=checked(_parse_variables),
        action="extend",
        default=[],
        metavar="1,5-9,...",
        help="variables that must keep their meaning; may be repeated",
    )
    parser.add_argument(
        "--effort",
        type=number(float, lambda value: check_factor("the effort", value)),
        default=1.0,
        metavar="X",
        help="multiplies the work that each step may do (default: 1)",
    )
    add_run_flags(parser)
    parser.add_argument("--quiet", action="store_true", help="print no report")
    return parser


def _items(text: str) -> list[str]:
    return text.replace(",", " ").split()


def _parse_variables(text: str) -> list[range]:
    spans = []
    for item in _items(text):
        ends = item.split("-")
        is_span = len(ends) <= 2 and all(end.isdecimal() and len(end) < 20 for end in ends)
        if not (is_span and 1 <= int(ends[0]) <= int(ends[-1]) <= MAX_VARIABLE):
            raise ValueError(f"expected a variable or a range such as 5-9, not {item!r}")
        spans.append(range(int(ends[0]), int(ends[-1]) + 1))
    return spans


def _check_outputs(flags: Namespace) -> None:
    if (way_back := flags.reconstruction) is not None:
        if way_back == "-" or is_same_file(way_back, flags.output):
            raise UsageError("the reconstruction needs a file of its own")
        check_output(way_back, "the reconstruction", flags)
    path = flags.output
    if path == "-" or is_same_file(source(flags.file), path):
        return
    if has_content(path) and not holds_simplified_formula(path):
        raise UsageError(
            f"the result would overwrite {path}, which is not an earlier result: "
            "simplify one file at a time, or remove it first"
        )


def run(flags: Namespace) -> int:
    _check_outputs(flags)
    way_back, budget = flags.reconstruction, Budget(flags.time_limit)
    is_printed = flags.output == "-" or (
        flags.output != os.devnull and is_standard_output(flags.output)
    )
    if flags.json and is_printed:
        raise UsageError("--json needs standard output, so OUT must be a file")

    # Both are written before either replaces a file. The reconstruction does so first: OUT may be
    # IN, of which only the reconstruction keeps a copy.
    with (
        output_file(flags.output, budget) as formula_file,
        nullcontext() if way_back is None else output_file(way_back, budget) as reconstruction_file,
    ):
        simplified = _simplify(flags, budget)
        if reconstruction_file is not None:
            simplified.reconstruction.write(reconstruction_file)
        if not is_printed:
            formula_file.write(SIMPLIFIED_MARK)
        simplified.cnf.write(formula_file)
        formula_file.finish()

    if flags.json:
        write_blocks(standard_output(), [_json_report(simplified).encode()])
    elif not flags.quiet and not is_printed:
        write_blocks(standard_output(), [_report(simplified).encode()])
    elif not flags.quiet and sys.stderr is not None:
        sys.stderr.write(_report(simplified))
    return 0


def _simplify(flags: Namespace, budget: Budget) -> parsolve.Simplified:
    return parsolve.simplify(
        formula_source(flags),
        flags.steps,
        frozen=(variable for span in flags.freeze for variable in span),
        effort=flags.effort,
        options=dict(flags.option),
        time_limit=budget.seconds_left,
        memory_limit=flags.memory_limit,
        seed=flags.seed,
    )


def _report(simplified: parsolve.Simplified) -> str:
    lines = [
        f"{'step':10} {'seconds':>8}" + "".join(f" {name:>10} {'removed':>9}" for name in MEASURES)
    ]
    for step in simplified.steps:
        sizes = "".join(f" {step[name]:>10} {step[f'removed_{name}']:>9}" for name in MEASURES)
        lines.append(f"{step['name']:10} {step['seconds']:8.3f}{sizes}")
    if simplified.reason is not None:
        lines.append(f"stopped: {simplified.reason}")
    return "".join(f"{line}\n" for line in lines)


def _json_report(simplified: parsolve.Simplified) -> str:
    import json

    stopped = {} if simplified.reason is None else {"reason": simplified.reason}
    return json.dumps({"steps": simplified.steps, **stopped}) + "\n"
