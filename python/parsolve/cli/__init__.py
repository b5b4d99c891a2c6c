"""The `parsolve` command. Each subcommand is a module with `add_parser` and `run`."""

from __future__ import annotations

import os
import sys
import warnings
from importlib import import_module

from parsolve import FormatError, FormatWarning, __version__
from parsolve._formats.identity import is_standard_output
from parsolve.cli._arguments import Parser, UsageError
from parsolve.cli._exits import (
    BAD_INPUT,
    BAD_USAGE,
    CLOSED_PIPE,
    INTERRUPTED,
    TERMINATED,
    Terminated,
    stop_on_signals,
)
from parsolve.cli._output import complain, show_warning

__all__ = ["main"]

_COMMANDS = ("solve", "simplify", "extend", "generate", "minizinc", "queens", "color", "tsp")


def main() -> int:
    """Run the command in `sys.argv` and return its exit code. Takes over signals and warnings."""
    try:
        stop_on_signals()
        warnings.showwarning = show_warning
        arguments = _parser().parse_args()
        if getattr(arguments, "report", None) is not None:
            from parsolve.cli._report import run_with_report

            return run_with_report(arguments)
        exit_code: int = arguments.run(arguments)
        return exit_code
    except KeyboardInterrupt:
        return INTERRUPTED
    except Terminated:
        return TERMINATED
    except UsageError as error:
        complain("error", str(error))
        return BAD_USAGE
    except OSError as error:
        if isinstance(error, BrokenPipeError) and (
            error.filename is None or is_standard_output(error.filename)
        ):
            return CLOSED_PIPE
        cause = error.strerror or str(error)
        complain("error", cause if error.filename is None else f"{error.filename}: {cause}")
    except (FormatError, FormatWarning, ImportError, MemoryError, RuntimeError) as error:
        complain("error", str(error) or "out of memory")
    finally:
        if (scheduler := sys.modules.get("parsolve.cli._scheduler")) is not None:
            scheduler.disconnect()
    return BAD_INPUT


def _run_as_program() -> int:
    exit_code = main()
    if "distributed" in sys.modules:
        # Dask's exit handlers take long, and for ever if its scheduler has gone silent.
        for stream in filter(None, (sys.stdout, sys.stderr)):
            stream.flush()
        os._exit(exit_code)
    return exit_code


def _parser() -> Parser:
    parser = Parser(
        prog="parsolve", description="A SAT and constraint solver that uses every core."
    )
    parser.add_argument("--version", action="version", version=f"parsolve {__version__}")
    commands = parser.add_subparsers(
        title="commands", metavar="COMMAND", required=True, prog="parsolve"
    )
    # Loading the commands that were not asked for would slow every start.
    for name in [word for word in sys.argv[1:2] if word in _COMMANDS] or _COMMANDS:
        command = import_module(f"parsolve.cli._{name}")
        command.add_parser(commands).set_defaults(run=command.run, command=name)
    return parser
