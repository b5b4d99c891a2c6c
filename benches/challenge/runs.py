"""The outcome of each run of the challenge, as its CSV file keeps it."""

import csv
from dataclasses import dataclass, fields
from pathlib import Path

from .claims import Claim

ERROR = "ERROR"
"""The status of a solver that crashed, refused the model or had to be killed."""


@dataclass(frozen=True)
class Run:
    instance: str
    kind: str
    held_out: bool
    seed: int
    solver: str
    limit: float
    status: str
    objective: int | None = None
    bound: int | None = None
    seconds: float = 0.0
    peak_mb: float = 0.0
    error: str = ""
    """The cause of the status ERROR."""
    fault: str = ""
    """Why this run voids the challenge, if it does."""

    @property
    def claim(self) -> Claim:
        return Claim(self.status, self.objective, self.bound)


def holds_runs(path: Path) -> bool:
    """Whether the CSV file at `path` was saved by a challenge."""
    with path.open(newline="", encoding="utf-8") as file:
        return next(csv.reader(file), None) == [field.name for field in fields(Run)]


def read_runs(path: Path) -> list[Run]:
    if not holds_runs(path):
        raise ValueError(f"{path} was not saved by a challenge")
    with path.open(newline="", encoding="utf-8") as file:
        rows = csv.DictReader(file)
        try:
            return [_run(row) for row in rows]
        except (TypeError, ValueError):
            raise ValueError(f"{path}, line {rows.line_num}: the row is damaged") from None


def _run(row: dict[str, str]) -> Run:
    return Run(
        instance=row["instance"],
        kind=row["kind"],
        held_out=row["held_out"] == "True",
        seed=int(row["seed"]),
        solver=row["solver"],
        limit=float(row["limit"]),
        status=row["status"],
        objective=int(row["objective"]) if row["objective"] else None,
        bound=int(row["bound"]) if row["bound"] else None,
        seconds=float(row["seconds"]),
        peak_mb=float(row["peak_mb"]),
        error=row["error"],
        fault=row["fault"],
    )
