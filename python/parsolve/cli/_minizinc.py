"""`parsolve minizinc`."""

from __future__ import annotations

import os
import sys

import parsolve
from parsolve._formats.errors import printable
from parsolve._formats.writing import write_blocks
from parsolve._run.choices import MODEL_ENGINES
from parsolve.cli._output import standard_output

TYPE_CHECKING = False
if TYPE_CHECKING:
    from argparse import Namespace

    from parsolve.cli._arguments import Commands, Parser

_FILES = os.path.join(parsolve.__path__[0], "cp", "minizinc")


def add_parser(commands: Commands) -> Parser:
    parser = commands.add_parser(
        "minizinc",
        help="register parsolve with MiniZinc",
        description="Register this installation, so that 'minizinc --solver parsolve' works.",
    )
    parser.add_argument(
        "--directory",
        metavar="DIR",
        help="where to write parsolve.msc (default: MiniZinc's folder for this user's solvers)",
    )
    return parser


def _usual_directory() -> str:
    if sys.platform == "win32":
        return os.path.expandvars(r"%APPDATA%\MiniZinc\solvers")
    return os.path.expanduser("~/.minizinc/solvers")


def _write_launcher(directory: str) -> str:
    """A script that starts this installation, since minizinc-python takes no list of arguments.

    It cannot be Python itself either: MiniZinc follows links, even out of a virtual environment.
    """
    import shlex

    # With -m, Python would import from the folder in which MiniZinc runs.
    command = [sys.executable, os.path.join(_FILES, "run")]
    if sys.platform == "win32":
        words = " ".join(f'"{word}"' for word in command).replace("%", "%%")
        name, script = "fzn-parsolve.bat", f"@chcp 65001 >nul\r\n@{words} %*\r\n"
    else:
        name, script = "fzn-parsolve", f'#!/bin/sh\nexec {shlex.join(command)} "$@"\n'
    path = os.path.abspath(os.path.join(directory, name))
    write_blocks(path, [os.fsencode(script)])
    os.chmod(path, 0o755)
    return path


def run(flags: Namespace) -> int:
    import json

    directory = flags.directory or _usual_directory()
    os.makedirs(directory, exist_ok=True)
    configuration = {
        "id": "org.parsolve.parsolve",
        "name": "parsolve",
        "description": "A SAT and constraint solver that uses every core",
        "version": parsolve.__version__,
        "executable": _write_launcher(directory),
        "mznlib": os.path.join(_FILES, "library"),
        "tags": ["cp", "int", "restart"],
        "stdFlags": ["-a", "-n", "-i", "-f", "-s", "-v", "-p", "-r", "-t"],
        "extraFlags": [
            ["--engine", "The engine", f"opt:{':'.join(MODEL_ENGINES)}", MODEL_ENGINES[0]],
            ["--deterministic", "Give the same solutions in each run", "bool", "false"],
            ["--work-limit", "Stop after so much work: 1e9 is about a second", "float", "1e18"],
        ],
        "supportsFzn": True,
        "needsSolns2Out": True,
    }
    path = os.path.join(directory, "parsolve.msc")
    # MiniZinc 2.6 does not decode JSON's escapes for other characters than ASCII.
    write_blocks(
        path, [os.fsencode(json.dumps(configuration, indent=2, ensure_ascii=False) + "\n")]
    )
    write_blocks(standard_output(), [f"Wrote {printable(path)}\n".encode()])
    return 0
