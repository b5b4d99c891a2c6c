"""Reading and checking a solver's competition output."""

import re

from .formula import Formula, parse_literals
from .process import Finished

SAT, UNSAT, UNKNOWN = "SAT", "UNSAT", "UNKNOWN"

_ANSWERS = {
    (10, b"SATISFIABLE"): SAT,
    (20, b"UNSATISFIABLE"): UNSAT,
    (0, b"UNKNOWN"): UNKNOWN,
}
_STATUS_LINE = re.compile(rb"^s (\w+)", re.MULTILINE)
_VALUE_LINE = re.compile(rb"^v(.*)", re.MULTILINE)


class BadAnswer(Exception):
    """A solver crashed, or said something false."""


def checked_status(process: Finished, formula: Formula, expected: str = UNKNOWN) -> str:
    """The status that `process` gave for `formula`, UNKNOWN at a time-out; or raise BadAnswer."""
    if process.timed_out:
        return UNKNOWN
    said = b" ".join(_STATUS_LINE.findall(process.stdout))
    status = _ANSWERS.get((process.exit_code, said))
    if status is None:
        last_words = process.stderr.strip().rpartition("\n")[2]
        cause = f"exit code {process.exit_code} with status {said.decode() or 'missing'}"
        raise BadAnswer(f"{cause}: {last_words}" if last_words else cause)
    if status == SAT:
        _check_model(process.stdout, formula)
    if {status, expected} == {SAT, UNSAT}:
        raise BadAnswer(f"said {status}, but the known answer is {expected}")
    return status


def _check_model(stdout: bytes, formula: Formula) -> None:
    try:
        values = parse_literals(b" ".join(_VALUE_LINE.findall(stdout)))
    except ValueError:
        raise BadAnswer("the model holds something other than literals") from None
    if not values.size or values[-1] != 0:
        raise BadAnswer("the model is missing or cut short")
    if fault := formula.fault_in_model(values[:-1]):
        raise BadAnswer(fault)
