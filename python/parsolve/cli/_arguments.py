"""The argument parser, and the flags of every command that searches."""

from __future__ import annotations

import argparse
import sys

from parsolve._formats.writing import write_blocks
from parsolve._run import arguments
from parsolve.cli._output import standard_output

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, NoReturn, TypeAlias

    from parsolve._run.budget import Budget

    Commands: TypeAlias = "argparse._SubParsersAction[Parser]"

HELP_WIDTH = 80


class UsageError(Exception):
    pass


class Parser(argparse.ArgumentParser):
    """Takes no abbreviations, which a new flag could break, and reports errors in one line."""

    #: Builds the end of the help, which takes too long to build at every start.
    appendix: Callable[[], str] | None = None

    def __init__(self, **settings: Any) -> None:
        super().__init__(allow_abbrev=False, formatter_class=_formatter, **settings)

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message} (see '{self.prog} --help')")

    def print_help(self, file: object = None) -> None:
        text = self.format_help() + (self.appendix() if self.appendix else "")
        write_blocks(standard_output(), iter([text.encode()]))


def _formatter(prog: str) -> argparse.HelpFormatter:
    # Left to find the terminal's width, argparse imports shutil and three compression modules.
    return argparse.HelpFormatter(prog, width=HELP_WIDTH)


def checked(convert: Callable[[str], object]) -> Callable[[str], object]:
    """An argument type that keeps the message of its `ValueError`, which argparse would drop."""

    def convert_or_explain(text: str) -> object:
        try:
            return convert(text)
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return convert_or_explain


def number(kind: type[float], check: Callable[[Any], object]) -> Callable[[str], object]:
    def convert(text: str) -> object:
        try:
            value = kind(text)
        except ValueError:
            expected = "an integer" if kind is int else "a number"
            raise ValueError(f"expected {expected}, not {text!r}") from None
        return check(value)

    return checked(convert)


def add_seed_flag(parser: Parser) -> None:
    parser.add_argument(
        "--seed",
        type=number(int, arguments.check_seed),
        default=0,
        metavar="N",
        help="seed of the random choices (default: 0)",
    )


def add_run_flags(parser: Parser) -> None:
    parser.add_argument(
        "--time-limit",
        type=number(float, arguments.check_time_limit),
        metavar="S",
        help="give up after S seconds, reading included",
    )
    parser.add_argument(
        "--memory-limit",
        type=checked(arguments.check_memory_limit),
        metavar="SIZE",
        help="such as 500M or 2G (default: the memory available)",
    )
    add_seed_flag(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object instead")


def add_search_flags(parser: Parser) -> None:
    parser.add_argument(
        "--threads",
        type=number(int, arguments.check_threads),
        metavar="N",
        help="the most workers to run (default: the cores available)",
    )
    add_run_flags(parser)
    parser.add_argument("--quiet", action="store_true", help="print no comments and no progress")
    parser.add_argument(
        "--progress",
        action="store_true",
        help="show progress even if standard error is not a terminal",
    )
    parser.add_argument(
        "--scheduler",
        type=checked(_check_address),
        metavar="ADDRESS",
        help="run on the workers of a Dask scheduler, such as tcp://127.0.0.1:8786",
    )
    parser.add_argument(
        "--checkpoint", metavar="FILE", help="save the search there as it goes, and resume from it"
    )
    parser.add_argument(
        "--report", metavar="FILE.html", help="write a page with the answer and its pictures"
    )
    parser.set_defaults(page=None)


def _check_address(text: str) -> str:
    from parsolve.cli._scheduler import check_address

    return check_address(text)


def shows_progress(flags: argparse.Namespace) -> bool:
    on_terminal = sys.stderr is not None and sys.stderr.isatty()
    # It would be drawn between the boards.
    lists_there = flags.command == "queens" and flags.all and sys.stdout and sys.stdout.isatty()
    return bool(flags.progress or (on_terminal and not flags.quiet and not lists_there))


def search_settings(flags: argparse.Namespace, budget: Budget) -> dict[str, Any]:
    """The keyword arguments that the flags of `add_search_flags` stand for. It may connect."""
    executor = None
    if flags.scheduler is not None:
        from parsolve.cli._scheduler import connect

        executor = connect(flags.scheduler, budget)
    return {
        "executor": executor,
        "checkpoint": flags.checkpoint,
        "threads": flags.threads,
        "time_limit": budget.seconds_left,
        "memory_limit": flags.memory_limit,
        "seed": flags.seed,
        "progress": shows_progress(flags) if flags.page is None else flags.page.recording,
    }


def model_settings(flags: argparse.Namespace, budget: Budget) -> dict[str, Any]:
    """As `search_settings`, with those that only a model's search takes."""
    return search_settings(flags, budget) | {
        "engine": flags.engine or "auto",
        "options": dict(flags.option),
        "deterministic": flags.deterministic,
        "work_limit": flags.work_limit,
    }
