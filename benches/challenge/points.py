"""The points of the MiniZinc Challenge, between two solvers."""

from ..harness.answers import SAT, UNSAT
from .claims import OPTIMAL, SIGNS
from .runs import Run


def points(ours: Run, theirs: Run) -> float:
    """The share of an instance's one point that `ours` takes from `theirs`."""
    if _has_proof(ours) and _has_proof(theirs):
        our_seconds, their_seconds = int(ours.seconds), int(theirs.seconds)
        total = our_seconds + their_seconds
        return their_seconds / total if total else 0.5
    if _merit(ours) == _merit(theirs):
        return 0.5
    return float(_merit(ours) > _merit(theirs))


def _has_proof(run: Run) -> bool:
    """A solution settles a model that has no objective."""
    return run.status in (OPTIMAL, UNSAT) or (run.status == SAT and run.kind == "sat")


def _merit(run: Run) -> tuple[bool, bool, int]:
    """A key that is greater for the better answer."""
    return _has_proof(run), run.claim.has_solution, -SIGNS[run.kind] * (run.objective or 0)
