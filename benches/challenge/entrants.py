"""The solvers that can enter the challenge, and how each is run and timed."""

import json
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from ..harness.process import Finished, measure
from ..harness.solvers import parsolve_flags, program_of, register
from .minizinc import statistic

GRACE_SECONDS = 5
"""How long a solver may outlast its limit before it is killed."""
_CPSAT_LOADING_SECONDS = 600


@dataclass(frozen=True)
class Entrant:
    """A MiniZinc solver with its flags."""

    name: str
    configuration: Path
    """Its .msc file, which names its program and its library."""
    flags: tuple[str, ...] = ()
    loads_in_python: bool = False
    """Whether Python states the model to the solver, which is not charged for that time."""

    @classmethod
    def named(cls, name: str, baseline: str | None, scratch: Path) -> "Entrant":
        """Register a solver such as `cpsat-8` or `parsolve-2:--engine=sat` under `scratch`."""
        base, *settings = name.split(":")
        if base == "chuffed":
            return cls(name, _register_chuffed(scratch), tuple(settings))
        if not (match := re.fullmatch(r"(parsolve|baseline|cpsat)-([1-9]\d*)", base)):
            known = "parsolve-N, baseline-N, cpsat-N, chuffed"
            raise ValueError(f"unknown solver {name!r}: choose from {known}")
        program, threads = match.groups()
        if program == "cpsat":
            flags = "-p", threads, "--plain", *settings
            return cls(name, _register_cpsat(scratch / program), flags, loads_in_python=True)
        configuration = register(program_of(program, baseline), scratch / program)
        return cls(name, configuration, ("-p", threads, *parsolve_flags(settings)))

    def solve(self, flat: Path, seed: int, limit: float) -> Finished:
        """Run the program as MiniZinc would, with free search. It prints only its best solution."""
        program = json.loads(self.configuration.read_text(encoding="utf-8"))["executable"]
        program = [program] if isinstance(program, str) else program  # MiniZinc takes both.
        flags = "-f", "-s", "-r", str(seed), "-t", str(max(round(1000 * limit), 1)), *self.flags
        loading = _CPSAT_LOADING_SECONDS if self.loads_in_python else 0
        return measure([*program, *flags, str(flat)], loading + limit + GRACE_SECONDS)

    def seconds(self, process: Finished) -> float:
        """The time of `process` that counts for points."""
        solving = statistic(process.stdout.decode(errors="replace"), "solveTime")
        return solving if self.loads_in_python and solving is not None else process.seconds


def _register_cpsat(folder: Path) -> Path:
    command = [sys.executable, "-m", "benches.cpsat", "--register", str(folder.absolute())]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    if done.returncode != 0:
        last_words = done.stderr.strip().rpartition("\n")[2]
        raise ValueError(f"CP-SAT cannot run: {last_words}")
    return folder / "cpsat.msc"


def _register_chuffed(folder: Path) -> Path:
    """A copy of the configuration that MiniZinc has, in which no path is relative."""
    listed = json.loads(subprocess.check_output(["minizinc", "--solvers-json"]))
    known = next((each for each in listed if each["id"] == "org.chuffed.chuffed"), None)
    if known is None:
        raise ValueError("MiniZinc does not know Chuffed")
    paths = known.pop("extraInfo")
    known |= {"executable": paths["executable"], "mznlib": paths["mznlib"]}
    (path := folder / "chuffed.msc").write_text(json.dumps(known), encoding="utf-8")
    return path
