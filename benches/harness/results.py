"""The outcome of each run, and the CSV file that keeps them."""

import csv
import os
import time
from dataclasses import astuple, dataclass, fields
from pathlib import Path
from typing import Any, Protocol, TypeVar

from .answers import SAT, UNSAT

FAILED = "FAILED"
_FOLDER = Path(__file__).parents[1] / "results"


@dataclass(frozen=True)
class Result:
    instance: str
    family: str
    known_answer: str
    seed: int
    shuffled: bool
    solver: str
    status: str
    seconds: float
    limit: float
    peak_mb: float
    fault: str = ""
    """Why this run voids the comparison, if it does."""

    @property
    def solved(self) -> bool:
        return self.status in (SAT, UNSAT)


class _Attempt(Protocol):
    """A solver's run on an instance with a seed, in any suite."""

    @property
    def instance(self) -> str: ...
    @property
    def seed(self) -> int: ...
    @property
    def solver(self) -> str: ...


_Row = TypeVar("_Row", bound=_Attempt)


def new_csv_path() -> Path:
    return _FOLDER / f"{time.strftime('%Y%m%d-%H%M%S')}-{os.getpid()}.csv"


def append_result(path: Path, result: Any) -> None:
    """Add a row for the dataclass `result`, under a header of its fields' names."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("a", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        if file.tell() == 0:
            writer.writerow(field.name for field in fields(result))
        writer.writerow(astuple(result))


def read_results(path: Path) -> list[Result]:
    with path.open(newline="", encoding="utf-8") as file:
        return [
            Result(
                instance=row["instance"],
                family=row["family"],
                known_answer=row["known_answer"],
                seed=int(row["seed"]),
                shuffled=row["shuffled"] == "True",
                solver=row["solver"],
                status=row["status"],
                seconds=float(row["seconds"]),
                limit=float(row["limit"]),
                peak_mb=float(row["peak_mb"]),
                fault=row["fault"],
            )
            for row in csv.DictReader(file)
        ]


def by_solver(results: list[_Row]) -> dict[str, list[_Row]]:
    """Each solver's results, in the same order, on the instances and seeds that all have run."""
    runs: dict[str, dict[tuple[str, int], _Row]] = {}
    for result in results:
        runs.setdefault(result.solver, {})[result.instance, result.seed] = result
    tasks = dict.fromkeys((result.instance, result.seed) for result in results)
    common = [task for task in tasks if all(task in by_task for by_task in runs.values())]
    return {solver: [by_task[task] for task in common] for solver, by_task in runs.items()}
