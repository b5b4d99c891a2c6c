"""Running solvers in turn on the same instance, and recording their checked answers."""

from dataclasses import replace
from pathlib import Path

from ..harness.answers import SAT, BadAnswer
from ..harness.results import FAILED, append_result
from . import minizinc
from .claims import Claim
from .entrants import Entrant
from .index import Instance
from .runs import ERROR, Run, read_runs

#: The exit code of a program that could not be run. That says nothing about the solver.
_NOT_STARTED = 127


class Contest:
    """Keeps one instance at a time on disk, so ask for all runs of an instance in a row.

    Runs that `csv_path` already holds are not made again.
    """

    def __init__(self, scratch: Path, csv_path: Path, limit: float) -> None:
        self.runs = read_runs(csv_path) if csv_path.exists() else []
        if others := {run.limit for run in self.runs} - {limit}:
            raise ValueError(f"{csv_path} was run with --limit {min(others):g}, not {limit:g}")
        self.csv_path = csv_path
        self._scratch = scratch
        self._limit = limit
        self._flattened: dict[Path, Instance] = {}

    def run(self, instance: Instance, seed: int, entrant: Entrant) -> Run:
        for run in self.runs:
            if (run.instance, run.seed, run.solver) == (instance.name, seed, entrant.name):
                return run
        run = self._attempt(instance, seed, entrant)
        self.runs.append(run)
        append_result(self.csv_path, run)
        return run

    def _attempt(self, instance: Instance, seed: int, entrant: Entrant) -> Run:
        task = instance.name, instance.kind, instance.is_held_out, seed
        run = Run(*task, entrant.name, self._limit, ERROR)
        try:
            flat = self._flatten(instance, entrant)
        except minizinc.MiniZincError as error:
            return replace(run, error=f"cannot be flattened: {error}")
        process = entrant.solve(flat, seed, self._limit)
        seconds = entrant.seconds(process)
        run = replace(run, seconds=round(seconds, 4), peak_mb=round(process.peak_mb, 2))
        if process.timed_out:
            return replace(run, error="killed, since it did not stop at the limit")
        if process.exit_code != 0:
            last_words = process.stderr.strip().rpartition("\n")[2]
            if process.exit_code == _NOT_STARTED:
                raise RuntimeError(f"{entrant.name}: {last_words}")
            return replace(run, error=f"exit code {process.exit_code}: {last_words}")
        try:
            claim = self._checked_claim(instance, flat, process.stdout.decode(errors="replace"))
        except BadAnswer as error:
            return replace(run, status=FAILED, fault=str(error))
        return replace(run, status=claim.status, objective=claim.objective, bound=claim.bound)

    def _flatten(self, instance: Instance, entrant: Entrant) -> Path:
        flat = entrant.configuration.with_suffix(".fzn")
        if self._flattened.pop(flat, None) != instance:
            minizinc.flatten_to_solve(entrant.configuration, instance.files, flat)
        self._flattened[flat] = instance
        return flat

    def _checked_claim(self, instance: Instance, flat: Path, output: str) -> Claim:
        solutions = minizinc.read_solutions(output, flat)
        for solution in solutions:
            minizinc.check(instance.files, solution, self._scratch)
        claim = minizinc.read_claim(output, solutions)
        others = [("the index", instance.known)]
        others += [("its own output", Claim(SAT, solution.objective)) for solution in solutions]
        others += [(run.solver, run.claim) for run in self.runs if run.instance == instance.name]
        for source, other in others:
            if claim.contradicts(other, instance.kind):
                raise BadAnswer(f"said {claim}, but {source} has {other}")
        return claim
