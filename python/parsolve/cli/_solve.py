"""`parsolve solve`."""

from __future__ import annotations

import parsolve
from parsolve._formats.known import MODELS
from parsolve._run import arguments
from parsolve._run.budget import Budget
from parsolve._run.choices import MODEL_ENGINES, PROOF_FORMATS
from parsolve._run.options import MODEL_OPTIONS
from parsolve._run.progress_display import ProgressDisplay
from parsolve._sat.engines import ENGINES, FUEL_OPTIONS, OPTIONS, engine_settings
from parsolve.cli import _flatzinc
from parsolve.cli._answers import EXIT_CODES, Unknown, print_result
from parsolve.cli._arguments import (
    HELP_WIDTH,
    UsageError,
    add_search_flags,
    number,
    search_settings,
    shows_progress,
)
from parsolve.cli._exits import INTERRUPTED, Terminated
from parsolve.cli._formula_flags import add_formula_flags, check_output, formula_source
from parsolve.cli._peeking import peek_format

TYPE_CHECKING = False
if TYPE_CHECKING:
    from argparse import Namespace

    from parsolve._formats.known import Format
    from parsolve._formats.reading import Source
    from parsolve.cli._arguments import Commands, Parser

_TIME_TO_TELL = 0.1


def add_parser(commands: Commands) -> Parser:
    parser = commands.add_parser(
        "solve",
        help="solve a formula or a model: CNF, FlatZinc, MPS, LP, OPB or CP-SAT's",
        description="Solve a DIMACS CNF, FlatZinc, MPS, LP or OPB file, or a model of CP-SAT. "
        "For CNF and OPB, the exit code is 10 if it is satisfiable, 20 if it is not, 30 for an "
        "optimum, and 0 if that is unknown.",
    )
    add_formula_flags(parser, "FILE", FUEL_OPTIONS, MODEL_OPTIONS)
    parser.add_argument(
        "proof_file",
        nargs="?",
        metavar="PROOF",
        help="as --proof, but replaces only an empty file or a proof",
    )
    parser.add_argument(
        "--engine",
        choices=dict.fromkeys([*ENGINES, *MODEL_ENGINES]),
        help="the search algorithm (default: cdcl, and auto for a model)",
    )
    parser.add_argument(
        "--proof", metavar="FILE", help="write a DRAT proof there if the formula is unsatisfiable"
    )
    parser.add_argument(
        "--proof-format", choices=PROOF_FORMATS, default=PROOF_FORMATS[0], help="(default: binary)"
    )
    parser.add_argument(
        "--gap",
        type=number(float, arguments.check_gap),
        metavar="SHARE",
        help="for a model, stop once the bound is within this share of the objective",
    )
    parser.add_argument(
        "--deterministic",
        action="store_true",
        help="for a model, give the same solutions in each run with this seed and these threads",
    )
    parser.add_argument(
        "--work-limit",
        type=number(float, arguments.check_work_limit),
        metavar="WORK",
        help="for a model, stop after so much counted work: 1e9 is about a second",
    )
    add_search_flags(parser)
    _flatzinc.add_flags(parser)
    parser.appendix = _describe_options
    return parser


def _proof_path(flags: Namespace) -> str | None:
    if flags.proof is not None and flags.proof_file is not None:
        raise UsageError("give the proof either as the second file or with --proof, not both")
    path: str | None = flags.proof_file if flags.proof is None else flags.proof
    if path == "-":
        raise UsageError(
            "the proof needs a file or a pipe of its own: standard output has the answer"
        )
    if path is not None and (flags.scheduler is not None or flags.checkpoint is not None):
        raise UsageError("a search with --scheduler or --checkpoint writes no proof")
    if path is not None:
        from parsolve.cli._replacing import has_content, holds_proof

        check_output(path, "the proof", flags)
        if flags.proof is None and has_content(path) and not holds_proof(path):
            raise UsageError(
                f"the proof would overwrite {path}, which is not a proof: "
                "solve one file at a time, or say --proof to replace it"
            )
    return path


def _describe_options() -> str:
    from textwrap import fill, indent

    lines = []
    tables = {"engine": OPTIONS.by_name | FUEL_OPTIONS.by_name, "model": MODEL_OPTIONS.by_name}
    for subject, options in tables.items():
        lines += ["", f"{subject} options, with their defaults:"]
        for option in options.values():
            lines.append(f"  {option.name}={option.default_text}  ({option.values_text})")
            lines.append(indent(fill(option.description, HELP_WIDTH - 6), " " * 6))
    return "\n".join(lines) + "\n"


def _peek(flags: Namespace) -> tuple[Format | None, Source]:
    """Even with no time to solve it, the format decides how to say so."""
    budget = Budget(None if flags.time_limit is None else max(flags.time_limit, _TIME_TO_TELL))
    display = ProgressDisplay(lambda _: "loading")
    if shows_progress(flags):
        budget.report = lambda: display({"seconds": budget.seconds_used})
    try:
        return peek_format(formula_source(flags), budget)
    finally:
        display.close()


def _check_fit(flags: Namespace, model: Format | None, *, with_proof: bool) -> None:
    """Refuse the flags, the engine and the options that are not for the format of the input."""
    is_model = model is not None
    if (own := _flatzinc.given_flags(flags)) and (model is None or model in MODELS):
        raise UsageError(f"{own[0]} is for FlatZinc, and {flags.file} does not begin like that")
    engines = MODEL_ENGINES if is_model else ENGINES
    repeating = ["--work-limit"] * (flags.work_limit is not None)
    repeating += ["--deterministic"] * flags.deterministic
    for_models = ["--gap"] * (flags.gap is not None) + repeating
    misfits = ["proof"] * with_proof if is_model else for_models
    misfits += [f"--engine {flags.engine}"] * (flags.engine not in (None, *engines))
    names = [name for name, _ in flags.option]
    misfits += [f"--option {name}" for name in names if (name in MODEL_OPTIONS.by_name) != is_model]
    if is_model and repeating and (flags.scheduler is not None or flags.checkpoint is not None):
        raise UsageError(f"{repeating[0]} does not go with --scheduler or --checkpoint")
    if flags.engine == "lds" and is_model and flags.work_limit is not None:
        raise UsageError("lds counts no work: leave out --engine, or --work-limit")
    if misfits and model is not None:
        hint = f", and only the engines {', '.join(engines)}" * misfits[0].startswith("--engine")
        raise UsageError(f"{flags.file} is {model.name}, which takes no {misfits[0]}{hint}")
    if misfits:
        raise UsageError(
            f"{misfits[0]} is for FlatZinc and other models, "
            f"and {flags.file} does not begin like one"
        )
    if not is_model:
        try:
            engine_settings(flags.engine or engines[0], dict(flags.option), with_proof=with_proof)
        except ValueError as error:
            raise UsageError(error) from None


def run(flags: Namespace) -> int:
    proof, budget = _proof_path(flags), Budget(flags.time_limit)
    result: parsolve.Result | Unknown
    try:
        model, source = _peek(flags)
        _check_fit(flags, model, with_proof=proof is not None)
        if model in MODELS:
            from parsolve.cli import _model_files

            return _model_files.run(flags, model, source, budget)
        if model is not None:
            return _flatzinc.run(flags, source, budget)
        result = parsolve.solve(
            source,
            proof=proof,
            proof_format=flags.proof_format,
            engine=flags.engine or ENGINES[0],
            options=dict(flags.option),
            **search_settings(flags, budget),
        )
        exit_code = EXIT_CODES[result.status]
    except (KeyboardInterrupt, Terminated) as stop:
        # A signal that fell just outside the search brings no statistics.
        result = getattr(stop, "result", Unknown("interrupted"))
        exit_code = 0 if isinstance(stop, Terminated) else INTERRUPTED
    if flags.page is not None:
        flags.page.answer = result
    print_result(result, as_json=flags.json, quiet=flags.quiet)
    return exit_code
