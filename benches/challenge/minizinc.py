"""Calls of MiniZinc: to flatten a model, to read a solver's output, and to check a solution."""

import re
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ..harness.answers import SAT, UNKNOWN, UNSAT, BadAnswer
from .claims import OPTIMAL, Claim

_PATIENCE_SECONDS = 600
_OBJECTIVE = re.compile(r"^_objective = (-?\d+);\n", re.MULTILINE)
_ADD_TO_OUTPUT = re.compile(rb"::\s*add_to_output\b")
_VARIABLE = rb"(?m)^(?:array\s*\[[^;=]*?\]\s*of\s+)?var\b[^;=:]*:\s*\w+"
_MADE_BY_LET = re.compile(_VARIABLE + rb"\s*=[^;]*\blet\s*\{\s*var\b")
_SEPARATOR = "-" * 10
_UNDECIDED = re.compile(r"^(var|constraint) ", re.MULTILINE)
# MiniZinc prints every empty array as [], but does not read that as one of two dimensions.
_EMPTY_ARRAY = re.compile(r"^\w+ = \[\];$", re.MULTILINE)


class MiniZincError(Exception):
    """MiniZinc refused its input, or did not finish."""


@dataclass(frozen=True)
class Solution:
    assignments: str
    """The values of the model's variables, in the syntax of a data file."""
    objective: int | None


def flatten(solver: str | Path, files: Sequence[Path], flat: Path, *flags: str) -> None:
    """Write the FlatZinc for a solver to `flat`, and beside it what `read_solutions` needs."""
    outputs = "--fzn", flat, "--ozn", flat.with_suffix(".ozn")
    as_data = "--output-mode", "dzn", "--output-objective"
    _call("minizinc", "--solver", solver, "--compile", *flags, *as_data, *outputs, *files)


def flatten_to_solve(solver: str | Path, files: Sequence[Path], flat: Path) -> None:
    """As `flatten`, so that a solution has all that `check` needs."""
    (model, *data), copy = files, flat.with_suffix(".mzn")
    copy.write_bytes(_printing_every_variable(model.read_bytes()))
    flatten(solver, [copy, *data], flat, "-I", str(model.parent))


def read_solutions(output: str, flat: Path) -> list[Solution]:
    """The solutions that a solver printed for `flat`, in the model's own variables."""
    try:
        shown = _call("minizinc", "--ozn-file", flat.with_suffix(".ozn"), stdin=output)
    except MiniZincError as error:
        raise BadAnswer(f"MiniZinc cannot read the output: {error}") from None
    return [_solution(text) for text in shown.split(f"{_SEPARATOR}\n")[:-1]]


def read_claim(output: str, solutions: list[Solution]) -> Claim:
    """What a solver's output says, given the solutions in it."""
    lines = output.splitlines()
    if "=====UNSATISFIABLE=====" in lines:
        if solutions:
            raise BadAnswer("said UNSAT after a solution")
        return Claim(UNSAT)
    bound = statistic(output, "objectiveBound")
    objective = solutions[-1].objective if solutions else None
    is_optimal = objective is not None and "==========" in lines
    status = OPTIMAL if is_optimal else SAT if solutions else UNKNOWN
    return Claim(status, objective, None if bound is None else round(bound))


def statistic(output: str, name: str) -> float | None:
    """The last value printed for `name`, as an integer if it is written as one."""
    values = re.findall(rf"^%%%mzn-stat: {name}=(-?\d\S*)$", output, re.MULTILINE)
    if not values:
        return None
    return int(values[-1]) if values[-1].lstrip("-").isdecimal() else float(values[-1])


def check(files: Sequence[Path], solution: Solution, scratch: Path) -> None:
    """Raise BadAnswer unless the model, with its variables fixed, holds and has that objective."""
    data, flat = scratch / "solution.dzn", scratch / "check.fzn"
    data.write_text(_EMPTY_ARRAY.sub("", solution.assignments), encoding="utf-8")
    try:
        # The standard library is used, so that no solver's own library vouches for itself. A
        # model may print parameters too, which must then equal their first assignment.
        flatten("gecode", [*files, data], flat, "-G", "std", "--allow-multiple-assignments")
        # Gecode decides what flattening leaves, such as the variables that a decomposition
        # introduces. It is not asked otherwise, since it reads no integer beyond 32 bits.
        is_open = _UNDECIDED.search(flat.read_text(encoding="utf-8"))
        output = _call("fzn-gecode", flat) if is_open else f"{_SEPARATOR}\n"
    except MiniZincError as error:
        raise BadAnswer(f"MiniZinc does not accept the solution: {error}") from None
    completed = read_solutions(output, flat)
    if not completed:
        raise BadAnswer("the solution breaks a constraint")
    if (objective := completed[-1].objective) != solution.objective:
        raise BadAnswer(f"the solution's objective is {objective}, not {solution.objective}")


def _printing_every_variable(model: bytes) -> bytes:
    """The check would have to search for what is not printed, which can take as long as solving.

    MiniZinc prints the variables marked `add_to_output`, or if none is, those without a definition.
    """
    model = _ADD_TO_OUTPUT.sub(b"", model)
    if _MADE_BY_LET.search(model):
        return re.sub(_VARIABLE, rb"\g<0> :: add_to_output", model)
    return model


def _solution(text: str) -> Solution:
    objective = _OBJECTIVE.search(text)
    return Solution(_OBJECTIVE.sub("", text), int(objective[1]) if objective else None)


def _call(*command: str | Path, stdin: str = "") -> str:
    try:
        done = subprocess.run(
            command,
            input=stdin,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=_PATIENCE_SECONDS,
        )
    except subprocess.TimeoutExpired:
        raise MiniZincError(f"no result in {_PATIENCE_SECONDS} s") from None
    if done.returncode != 0:
        # Warnings come first, and can fill pages.
        cause = done.stderr[max(done.stderr.find("Error:"), 0) :]
        raise MiniZincError(" ".join(cause.split())[:300] or f"exit code {done.returncode}")
    return done.stdout
