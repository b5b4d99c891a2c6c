"""What a solver or the index says of an instance, and whether two such claims can both hold."""

from dataclasses import dataclass

from ..harness.answers import SAT, UNSAT

OPTIMAL = "OPTIMAL"
SIGNS = {"min": 1, "max": -1, "sat": 0}
"""For each kind of model, the factor that makes a lower objective the better one."""


@dataclass(frozen=True)
class Claim:
    status: str
    objective: int | None = None
    bound: int | None = None
    """The value that no solution is said to beat."""

    def __str__(self) -> str:
        objective = "" if self.objective is None else f" {self.objective}"
        bound = "" if self.bound is None else f" with the bound {self.bound}"
        return f"{self.status}{objective}{bound}"

    @property
    def has_solution(self) -> bool:
        return self.status in (SAT, OPTIMAL)

    def contradicts(self, other: "Claim", kind: str) -> bool:
        return self._refutes(other, SIGNS[kind]) or other._refutes(self, SIGNS[kind])

    def _refutes(self, other: "Claim", sign: int) -> bool:
        """Whether this claim has a solution that `other` rules out."""
        if other.status == UNSAT:
            return self.has_solution
        bounds = other.bound, other.objective if other.status == OPTIMAL else None
        return self.objective is not None and any(
            bound is not None and sign * self.objective < sign * bound for bound in bounds
        )
