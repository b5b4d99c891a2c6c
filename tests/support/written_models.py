"""What each solver makes of a written model: the values of its variables, or its optimum."""

import re
import subprocess

from google.protobuf import text_format
from ortools.sat import cp_model_pb2
from ortools.sat.python import cp_model

from parsolve import cp
from support.seeds import TIME_LIMIT


def message_in(path):
    message = cp_model_pb2.CpModelProto()
    if path.suffix == ".pb":
        message.ParseFromString(path.read_bytes())
        return message
    return text_format.Parse(path.read_text(encoding="utf-8"), message)


def cpsat_model(path):
    model = cp_model.CpModel()
    text = text_format.MessageToString(message_in(path))
    assert model.proto.parse_text_format(text)
    assert model.validate() == ""
    return model


def cpsat_solver(**parameters):
    solver = cp_model.CpSolver()
    for name, value in ({"num_workers": 1, "max_time_in_seconds": TIME_LIMIT} | parameters).items():
        setattr(solver.parameters, name, value)
    return solver


class _Collector(cp_model.CpSolverSolutionCallback):
    def __init__(self, count):
        super().__init__()
        self.count, self.found = count, []

    def on_solution_callback(self):
        self.found.append(tuple(self.response_proto.solution)[: self.count])


def cpsat_solutions(path, count):
    """Of the first so many variables."""
    solver, collector = cpsat_solver(enumerate_all_solutions=True), _Collector(count)
    assert solver.solve(cpsat_model(path), collector) in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
    return sorted(collector.found)


def cpsat_optimum(path):
    solver = cpsat_solver()
    if (status := solver.solve(cpsat_model(path))) == cp_model.INFEASIBLE:
        return None
    assert status == cp_model.OPTIMAL
    return round(solver.objective_value, 6)  # Its presolve scales the objective in floats.


def our_solutions(path):
    program = cp.FlatZinc(path)
    return sorted(tuple(found[name] for name in program.outputs) for found in program.solutions())


def gecode(path, *flags, command=("fzn-gecode",)):
    """Each solution, as the text of each value by its name. The search must be complete."""
    done = subprocess.run(
        [*command, *flags, path], capture_output=True, encoding="utf-8", timeout=TIME_LIMIT
    )
    *solutions, ending = done.stdout.split("----------\n")
    assert ending.strip() in ("==========", "=====UNSATISFIABLE====="), done.stderr
    return [dict(re.findall(r"(\w+) = (.*);", text)) for text in solutions]
