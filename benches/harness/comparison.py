"""Running solvers in turn on the same file, and recording their checked answers."""

from pathlib import Path

from .answers import SAT, UNSAT, BadAnswer, checked_status
from .formula import Formula
from .instances import Instance
from .process import measure
from .results import FAILED, Result, append_result
from .solvers import Solver


class Comparison:
    """Keeps one instance at a time on disk, so ask for all runs of an instance in a row."""

    def __init__(self, scratch: Path, csv_path: Path, limit: float, shuffle: bool = False) -> None:
        self.results: list[Result] = []
        self.csv_path = csv_path
        self._limit = limit
        self._shuffle = shuffle
        self._file = scratch / "instance.cnf"
        self._instance: Instance | None = None
        self._shuffle_seed: int | None = None
        self._original = self._formula = Formula.from_clauses([])

    def run(self, instance: Instance, seed: int, solver: Solver) -> Result:
        self._prepare(instance, seed)
        process = measure(solver.command(self._file, seed), self._limit)
        try:
            status, fault = checked_status(process, self._formula, instance.answer), ""
            self._check_against_earlier_runs(instance, status)
        except BadAnswer as error:
            status, fault = FAILED, str(error)
        result = Result(
            instance=instance.name,
            family=instance.family,
            known_answer=instance.answer,
            seed=seed,
            shuffled=self._shuffle,
            solver=solver.name,
            status=status,
            seconds=round(process.seconds, 4),
            limit=self._limit,
            peak_mb=round(process.peak_mb, 2),
            fault=fault,
        )
        self.results.append(result)
        append_result(self.csv_path, result)
        return result

    def _prepare(self, instance: Instance, seed: int) -> None:
        if instance != self._instance:
            self._instance = self._shuffle_seed = None
            instance.uncompress(self._file)
            self._original = self._formula = Formula.read(self._file)
            self._instance = instance
        if self._shuffle and seed != self._shuffle_seed:
            self._formula = self._original.shuffled(seed)
            self._formula.write(self._file)
            self._shuffle_seed = seed

    def _check_against_earlier_runs(self, instance: Instance, status: str) -> None:
        for earlier in self.results:
            if earlier.instance == instance.name and {status, earlier.status} == {SAT, UNSAT}:
                raise BadAnswer(
                    f"said {status}, but {earlier.solver} said {earlier.status} (the model holds)"
                )
