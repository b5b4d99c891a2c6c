"""The solvers of planning problems, and the forms in which parsolve gets them."""

from pathlib import Path
from time import perf_counter

from ortools.sat.python import cp_model

from parsolve import cp
from parsolve.compat.ortools import CpSolver

from ..planning import Shop, read_problem
from ..planning.variants import add_side_constraint, shuffled
from .achievements import Answer


def plan(name: str, path: Path, threads: int, limit: float) -> Answer:
    """A path such as `10-5-0.shop` stands for a generated shop with those arguments."""
    is_generated = path.suffix == ".shop"
    problem = (
        Shop.generated(*map(int, path.stem.split("-"))) if is_generated else read_problem(path)
    )
    if name == "native":
        return _native(problem, threads, limit)
    if name == "pyvrp":
        return _pyvrp(problem, limit)
    solver = cp_model.CpSolver() if name == "cpsat" else CpSolver()
    if name == "shuffled":
        return by_cpsat_interface(solver, shuffled(problem, 0), threads, limit)
    variables = problem.for_cpsat(model := cp_model.CpModel())
    if name == "side":
        by_cpsat_interface(solver, model, threads, limit)
        add_side_constraint(model, variables, solver.value, 0)
        solver.parameters.random_seed += 1
    return by_cpsat_interface(solver, model, threads, limit)


class _First(cp_model.CpSolverSolutionCallback):
    found = (None, None)

    def on_solution_callback(self):
        if self.found[0] is None:
            self.found = self.wall_time, self.objective_value


def by_cpsat_interface(solver, model, workers: int, limit: float) -> Answer:
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = workers, limit
    start, first = perf_counter(), _First()
    status = solver.status_name(solver.solve(model, first))
    seconds, has_cost = perf_counter() - start, model.has_objective()
    objective = solver.objective_value if status in ("OPTIMAL", "FEASIBLE") else None
    bound = solver.best_objective_bound if has_cost and status != "INFEASIBLE" else None
    return Answer(status in ("OPTIMAL", "INFEASIBLE"), objective, bound, seconds, *first.found)


def _native(problem, threads: int, limit: float) -> Answer:
    problem.for_parsolve(model := cp.Model())
    start, found = perf_counter(), []

    def note(solution):
        found.append((perf_counter() - start, solution.objective))

    result = model.solve(threads=threads, time_limit=limit, on_solution=note)
    outcome = result.status.name == "OPTIMAL", result.objective, result.bound
    return Answer(*outcome, perf_counter() - start, *(found[0] if found else ()))


def _pyvrp(problem, limit: float) -> Answer:
    import pyvrp

    result = pyvrp.solve(problem.for_pyvrp(), pyvrp.stop.MaxRuntime(limit), display=False)
    return Answer(False, result.cost() if result.is_feasible() else None, None, result.runtime)
