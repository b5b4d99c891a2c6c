"""A solver's answer to a random model. As a program, it prints CP-SAT's for a range of seeds."""

import json
import os
import signal
import sys
from multiprocessing import RawValue

from ortools.sat.python import cp_model

from support.cpsat_models import random_model, text
from support.seeds import TIME_LIMIT


class Collector(cp_model.CpSolverSolutionCallback):
    def __init__(self):
        super().__init__()
        self.solutions = []

    def on_solution_callback(self):
        self.solutions.append(list(self.response_proto.solution))


def parsed(text):
    model = cp_model.CpModel()
    assert model.proto.parse_text_format(text)
    return model


def has_objective(model):
    return "objective" in model or "floating_point_objective" in model


def answer(solver, model):
    """The status, and the optimum or else all solutions."""
    solver.parameters.enumerate_all_solutions = not has_objective(model)
    solver.parameters.absolute_gap_limit = 0
    solver.parameters.max_time_in_seconds = TIME_LIMIT
    status = solver.solve(parsed(text(model)), collector := Collector())
    if status != cp_model.OPTIMAL:
        return [status.name, None]
    return [
        status.name,
        solver.objective_value if has_objective(model) else sorted(collector.solutions),
    ]


def print_answers(first, end):
    """CP-SAT aborts on some models, so a child process goes on after each of those."""
    seed = RawValue("q", first)
    while seed.value < end:
        if os.fork() == 0:
            while seed.value < end:
                signal.alarm(2 * TIME_LIMIT)
                solver = cp_model.CpSolver()
                solver.parameters.num_workers = 1
                print(json.dumps(answer(solver, random_model(seed.value))), flush=True)
                seed.value += 1
            os._exit(0)
        if os.wait()[1]:
            print(json.dumps(["CRASH", None]), flush=True)
            seed.value += 1


if __name__ == "__main__":
    print_answers(*map(int, sys.argv[1:]))
