"""Runs one optimiser on one problem, in a process of its own, and prints its answer as JSON.

Only the search is timed: not the reading of a file, nor the building of a model in Python.
"""

import json
import sys
import tempfile
from pathlib import Path
from time import perf_counter

from .achievements import Answer
from .process import measure

#: What a run may take beyond its limit, for reading and building.
ALLOWANCE = 600


def optimize(solver: str, path: Path | str, limit: float) -> Answer:
    """The solver is a name and its threads, such as `parsolve-2`."""
    command = [sys.executable, "-m", __name__, solver, str(path), str(limit)]
    finished = measure(command, limit + ALLOWANCE)
    assert finished.exit_code == 0, finished.stderr
    return Answer(*json.loads(finished.stdout.splitlines()[-1]))._replace(peak_mb=finished.peak_mb)


def _parsolve(path: Path, threads: int, limit: float) -> Answer:
    from parsolve import cp

    model, start = cp.Model.read(path), perf_counter()
    result = model.solve(threads=threads, time_limit=limit)
    is_proved = result.status.name in ("OPTIMAL", "UNSAT") or (
        result.status.name == "SAT" and result.objective is None
    )
    objective = None if result.solution is None else result.objective or 0
    return Answer(is_proved, objective, result.bound, perf_counter() - start)


def _cpsat(path: Path, workers: int, limit: float) -> Answer:
    from ortools.sat.python import cp_model

    from .planners import by_cpsat_interface

    if path.suffix == ".mps":
        return _cpsat_on_mps(path, workers, limit)
    if (model := _translated(path)) is None:
        return Answer(False, None, None, limit)
    return by_cpsat_interface(cp_model.CpSolver(), model, workers, limit)


def _translated(path: Path):
    """CP-SAT's Python package reads no OPB. Nothing if its numbers are too large for CP-SAT."""
    from ortools.sat.python import cp_model

    from parsolve import cp

    with tempfile.TemporaryDirectory() as folder:
        try:
            cp.Model.read(path).write(text := Path(folder, "model.pb.txt"))
        except ValueError:
            return None
        model = cp_model.CpModel()
        model.proto.parse_text_format(text.read_text(encoding="utf-8"))
    return model


def _cpsat_on_mps(path: Path, workers: int, limit: float) -> Answer:
    from ortools.linear_solver.python import model_builder

    model, solver = model_builder.Model(), model_builder.Solver("sat")
    assert model.import_from_mps_file(str(path))
    solver.set_time_limit_in_seconds(limit)
    solver.set_solver_specific_parameters(f"num_workers: {workers}")
    start = perf_counter()
    status = solver.solve(model).name
    seconds, is_solved = perf_counter() - start, status in ("OPTIMAL", "FEASIBLE")
    values = (solver.objective_value, solver.best_objective_bound) if is_solved else (None, None)
    return Answer(status in ("OPTIMAL", "INFEASIBLE"), *values, seconds)


def _highs(path: Path, threads: int, limit: float) -> Answer:
    import highspy

    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    for option, value in {"threads": threads, "time_limit": limit, "mip_rel_gap": 0.0}.items():
        highs.setOptionValue(option, value)
    start = perf_counter()
    highs.run()
    seconds, status, info = perf_counter() - start, highs.getModelStatus().name, highs.getInfo()
    objective = info.objective_function_value if info.primal_solution_status == 2 else None
    return Answer(status in ("kOptimal", "kInfeasible"), objective, None, seconds)


def _exact(path: Path, _threads: int, limit: float) -> Answer:
    """Exact's Python package reads no file, so it gets its rows from the reader of the tests."""
    import exact

    sys.path.append(str(Path(__file__).parents[2] / "tests"))
    from support.exact_files import read_opb

    def terms(row):
        return [(coefficient, name) for name, coefficient in row.terms.items()]

    program, peer = read_opb(path.read_text(encoding="utf-8")), exact.Exact([("verbosity", "0")])
    for column in program.columns:
        peer.addVariable(column.name)
    for row in program.rows:
        lower, upper = ((side is not None, side or 0) for side in (row.lower, row.upper))
        peer.addConstraint(terms(row), *lower, *upper)
    if costs := terms(program.objective):
        peer.setObjective(costs)
    start = perf_counter()
    verdict = peer.runFull(bool(costs), limit)
    seconds, objective = perf_counter() - start, None
    if peer.hasSolution():
        objective = peer.getBestSoFar() if costs else 0
    return Answer(verdict != "TIMEOUT", objective, None, seconds)


def _run(solver: str, path: Path, limit: float) -> Answer:
    name, threads = solver.split("-")
    if path.suffix in (".mps", ".opb"):
        solve = {"parsolve": _parsolve, "cpsat": _cpsat, "highs": _highs, "exact": _exact}[name]
        return solve(path, int(threads), limit)
    from .planners import plan

    return plan(name, path, int(threads), limit)


if __name__ == "__main__":
    print(json.dumps(_run(sys.argv[1], Path(sys.argv[2]), float(sys.argv[3]))))
