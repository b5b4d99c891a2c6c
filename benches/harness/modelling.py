"""One statement of each scheduling model, for parsolve and for CP-SAT."""

from itertools import combinations, pairwise
from time import perf_counter
from typing import Any

from ortools.sat.python import cp_model

from parsolve import cp

from ..generated.schedules import OFF, SHIFTS, Project, Roster, Shop
from .flatzinc import Run

#: A start and a duration.
Task = tuple[Any, int]
_MOST_DAYS_IN_A_ROW = 5


class Ours:
    def __init__(self) -> None:
        self.model = cp.Model()
        self.integer, self.boolean = self.model.int_var, self.model.bool_var
        self.add, self.minimize = self.model.add, self.model.minimize

    def exactly_one(self, options: list[Any]) -> None:
        self.add(cp.sum(options) == 1)

    def no_overlap(self, tasks: list[Task]) -> None:
        self.add(cp.no_overlap(*zip(*tasks, strict=True)))

    def cumulative(self, tasks: list[Task], demands: list[int], capacity: int) -> None:
        self.add(cp.cumulative(*zip(*tasks, strict=True), demands, capacity))

    def maximum(self, items: list[Any], _: int) -> Any:
        return cp.max(items)

    def solve(self, engine: str, threads: int, limit: float, seed: int) -> Run:
        start = perf_counter()
        result = self.model.solve(engine=engine, threads=threads, time_limit=limit, seed=seed)
        return _run(perf_counter() - start, limit, result.status.name, result.objective)


class CpSat:
    def __init__(self) -> None:
        self.model = cp_model.CpModel()
        self.add, self.minimize = self.model.add, self.model.minimize
        self.exactly_one = self.model.add_exactly_one

    def integer(self, lowest: int, highest: int) -> Any:
        return self.model.new_int_var(lowest, highest, "")

    def boolean(self) -> Any:
        return self.model.new_bool_var("")

    def no_overlap(self, tasks: list[Task]) -> None:
        self.model.add_no_overlap(self._intervals(tasks))

    def cumulative(self, tasks: list[Task], demands: list[int], capacity: int) -> None:
        self.model.add_cumulative(self._intervals(tasks), demands, capacity)

    def maximum(self, items: list[Any], highest: int) -> Any:
        self.model.add_max_equality(result := self.integer(0, highest), items)
        return result

    def solve(self, _: str, threads: int, limit: float, seed: int) -> Run:
        solver = cp_model.CpSolver()
        solver.parameters.num_workers, solver.parameters.random_seed = threads, seed
        solver.parameters.max_time_in_seconds = limit
        start = perf_counter()
        status = solver.status_name(solver.solve(self.model))
        objective = round(solver.objective_value) if status in ("OPTIMAL", "FEASIBLE") else None
        return _run(perf_counter() - start, limit, status.replace("INFEASIBLE", "UNSAT"), objective)

    def _intervals(self, tasks: list[Task]) -> list[Any]:
        return [self.model.new_fixed_size_interval_var(*task, "") for task in tasks]


def _run(seconds: float, limit: float, status: str, objective: int | None) -> Run:
    is_proved = status in ("OPTIMAL", "UNSAT")
    return Run(
        seconds if is_proved else 2 * limit, status if is_proved else "UNKNOWN", objective, 0
    )


def state(problem: Shop | Project | Roster, model: Ours | CpSat) -> Ours | CpSat:
    {Shop: _shop, Project: _project, Roster: _roster}[type(problem)](problem, model)
    return model


def _shop(shop: Shop, model: Ours | CpSat) -> None:
    horizon, machines, ends = sum(time for job in shop.jobs for _, time in job), {}, []
    for job in shop.jobs:
        tasks = [(model.integer(0, horizon - time), time) for _, time in job]
        for (start, time), (later, _) in pairwise(tasks):
            model.add(start + time <= later)
        for (machine, _), task in zip(job, tasks, strict=True):
            machines.setdefault(machine, []).append(task)
        ends.append(sum(tasks[-1]))
    for tasks in machines.values():
        model.no_overlap(tasks)
    model.minimize(model.maximum(ends, horizon))


def _project(project: Project, model: Ours | CpSat) -> None:
    horizon = sum(project.durations)
    tasks = [(model.integer(0, horizon - time), time) for time in project.durations]
    for first, second in project.precedences:
        model.add(sum(tasks[first]) <= tasks[second][0])
    for demands, capacity in zip(project.demands, project.capacities, strict=True):
        model.cumulative(tasks, demands, capacity)
    model.minimize(model.maximum(list(map(sum, tasks)), horizon))


def _roster(roster: Roster, model: Ours | CpSat) -> None:
    """Shifts never move earlier from one day to the next, and work and nights are shared evenly."""
    days = range(len(roster.needed))
    on = [[[model.boolean() for _ in (OFF, *SHIFTS)] for _ in days] for _ in range(roster.staff)]
    for day, needed in enumerate(roster.needed):
        for shift, count in zip(SHIFTS, needed, strict=True):
            model.add(sum(row[day][shift] for row in on) == count)
    days_off = len(days) - sum(map(sum, roster.needed)) // roster.staff
    nights = sum(needed[-1] for needed in roster.needed) // roster.staff
    for person in on:
        for options in person:
            model.exactly_one(options)
        for today, tomorrow in pairwise(person):
            for earlier, later in combinations(SHIFTS, 2):
                model.add(today[later] + tomorrow[earlier] <= 1)
        for before, day, after in zip(person, person[1:], person[2:], strict=False):
            model.add(before[OFF] + after[OFF] - day[OFF] <= 1)
        for first in days[:-_MOST_DAYS_IN_A_ROW]:
            model.add(sum(day[OFF] for day in person[first:][: _MOST_DAYS_IN_A_ROW + 1]) >= 1)
        model.add(sum(day[OFF] for day in person) >= days_off - 1)
        model.add(sum(day[OFF] for day in person) <= days_off + 1)
        model.add(sum(day[SHIFTS[-1]] for day in person) <= nights + 2)
    model.minimize(sum(worth * (1 - on[p][day][shift]) for p, day, shift, worth in roster.wishes))
