"""`parsolve minizinc`."""

from __future__ import annotations

import os
import sys

import parsolve
from parsolve._formats.errors import printable
from parsolve._formats.writing import write_blocks
from parsolve.cli._flatzinc import ENGINES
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


def _command() -> list[str]:
    # With -m, Python would import from the folder in which MiniZinc runs.
    command = [sys.executable, os.path.join(_FILES, "run")]
    # MiniZinc resolves links in the first word, which would lead out of a virtual environment.
    return command if sys.platform == "win32" else ["/bin/sh", "-c", 'exec "$0" "$@"', *command]


def run(flags: Namespace) -> int:
    import json

    configuration = {
        "id": "org.parsolve.parsolve",
        "name": "parsolve",
        "description": "A SAT and constraint solver that uses every core",
        "version": parsolve.__version__,
        "executable": _command(),
        "mznlib": os.path.join(_FILES, "library"),
        "tags": ["cp", "int", "restart"],
        "stdFlags": ["-a", "-n", "-i", "-f", "-s", "-v", "-p", "-r", "-t"],
        "extraFlags": [["--engine", "The engine", f"opt:{':'.join(ENGINES)}", ENGINES[0]]],
        "supportsFzn": True,
        "needsSolns2Out": True,
    }
    directory = flags.directory or _usual_directory()
    os.makedirs(directory, exist_ok=True)
    path = os.path.join(directory, "parsolve.msc")
    write_blocks(path, [json.dumps(configuration, indent=2).encode() + b"\n"])
    write_blocks(standard_output(), [f"Wrote {printable(path)}\n".encode()])
    return 0
