"""`CpSolver` as programs that were written for CP-SAT use it."""

import itertools
import pickle
import subprocess
import sys
import threading
from _thread import interrupt_main

import pytest

from support.formulas import endless_formula
from support.seeds import TIME_LIMIT

cp_model = pytest.importorskip("ortools.sat.python.cp_model")

import pandas as pd
from ortools.sat import sat_parameters_pb2

from parsolve.compat import _ortools_parameters
from parsolve.compat.ortools import CpSolver
from support.cpsat_answers import Collector, parsed


def solver_with(kind=CpSolver, **parameters):
    solver = kind()
    for name, value in ({"max_time_in_seconds": TIME_LIMIT} | parameters).items():
        setattr(solver.parameters, name, value)
    return solver


def knapsack():
    """Its optimum is 29."""
    model = cp_model.CpModel()
    taken = model.new_bool_var_series("taken", pd.Index(list("abcd")))
    model.add(taken.dot([5, 4, 6, 3]) <= 10)
    model.maximize(taken.dot([10, 13, 16, 7]))
    return model, taken


def ruler(marks=14):
    """Solutions come at once, and the proof takes hours."""
    model = cp_model.CpModel()
    places = [model.new_int_var(0, 400, "") for _ in range(marks)]
    for before, after in itertools.pairwise(places):
        model.add(before < after)
    model.add_all_different(b - a for a, b in itertools.combinations(places, 2))
    model.minimize(places[-1])
    return model


def endless():
    """No solution, and no proof for hours."""
    model = cp_model.CpModel()
    variables = [model.new_bool_var("") for _ in range(150)]
    for clause in endless_formula():
        model.add_bool_or(variables[x - 1] if x > 0 else ~variables[-x - 1] for x in clause)
    return model


class Calling(cp_model.CpSolverSolutionCallback):
    def __init__(self, function):
        super().__init__()
        self.function = function

    def on_solution_callback(self):
        self.function(self)


def test_the_answer_reads_as_that_of_cp_sat_in_both_spellings():
    model, taken = knapsack()

    def readings(solver):
        status, first, weight = solver.Solve(model), taken["b"], 2 * taken["b"] + taken["c"] + 1
        return [
            *(status, solver.status_name(status), solver.StatusName(status)),
            *(solver.objective_value, solver.ObjectiveValue()),
            *(solver.best_objective_bound, solver.BestObjectiveBound()),
            *(solver.value(weight), solver.Value(~first), solver.value(7)),
            *(solver.boolean_value(~first), solver.BooleanValue(True)),
            solver.float_value(0.5 * first),
            *(solver.values(taken).to_dict(), solver.Values(taken).to_dict()),
            *(solver.boolean_values(taken).to_dict(), solver.BooleanValues(taken).to_dict()),
            solver.float_values(taken * 0.5).to_dict(),
            *(list(solver.response_proto.solution), solver.ResponseProto().status),
            *(solver.response_stats().splitlines()[:4], solver.ResponseStats().splitlines()[:4]),
            solver.SufficientAssumptionsForInfeasibility(),
        ]

    assert readings(solver := CpSolver()) == readings(cp_model.CpSolver())
    assert (solver.StatusName(), solver.objective_value) == ("OPTIMAL", 29)
    assert 0 < solver.wall_time == solver.WallTime() == solver.UserTime() < TIME_LIMIT


def test_it_never_calls_the_solver_of_ortools(monkeypatch):
    monkeypatch.delattr("ortools.sat.python.cp_model_helper.SolveWrapper")
    model, solver, collector = parsed("variables {domain: [0, 2]}"), CpSolver(), Collector()
    assert solver.SearchForAllSolutions(model, collector) == solver.Solve(model) == cp_model.OPTIMAL
    assert sorted(collector.solutions) == [[0], [1], [2]]


def test_there_are_no_values_without_a_solution():
    (model, taken), solver = knapsack(), CpSolver()
    with pytest.raises(RuntimeError, match="has not been called"):
        solver.value(taken["a"])
    model.add(taken.sum() == 4)
    assert solver.solve(model) == cp_model.INFEASIBLE
    with pytest.raises(RuntimeError, match="the status is INFEASIBLE"):
        solver.values(taken)


def test_a_callback_reads_each_better_solution():
    (model, taken), seen = knapsack(), []

    def read(callback):
        worth, first = taken.dot([10, 13, 16, 7]), taken["a"]
        assert callback.value(worth) == callback.Value(worth) == callback.ObjectiveValue()
        assert callback.float_value(0.5 * worth) == callback.objective_value / 2
        assert callback.boolean_value(~first) == callback.SolutionBooleanValue(~first.index)
        assert callback.SolutionIntegerValue(0) == callback.response_proto.solution[0]
        assert 29 <= callback.best_objective_bound <= 46
        assert min(callback.wall_time, callback.user_time, callback.deterministic_time) > 0
        seen.append(callback.objective_value)

    assert CpSolver().solve(model, Calling(read)) == cp_model.OPTIMAL
    assert seen == sorted(set(seen))
    assert seen[-1] == 29


def test_one_callback_can_serve_both_solvers_in_turn():
    collector = Collector()
    for value, kind in enumerate([CpSolver, cp_model.CpSolver] * 2):
        kind().solve(parsed(f"variables {{domain: [{value}, {value}]}}"), collector)
        assert list(collector.response_proto.solution) == [value]
    assert collector.solutions == [[0], [1], [2], [3]]


def test_the_attributes_of_a_callback_can_be_pickled():
    CpSolver().solve(parsed("variables {domain: [3, 3]}"), collector := Collector())
    assert pickle.loads(pickle.dumps(vars(collector)))["solutions"] == [[3]]


def test_an_exception_of_a_callback_reaches_the_caller():
    solver = CpSolver()
    for error in ZeroDivisionError, MemoryError:

        def fail(_, error=error):
            raise error

        with pytest.raises(error):
            solver.solve(knapsack()[0], Calling(fail))
    assert solver.solve(knapsack()[0]) == cp_model.OPTIMAL


def test_a_callback_stops_a_listing():
    seen, solver = [], solver_with(enumerate_all_solutions=True)

    def take(callback):
        seen.append(list(callback.response_proto.solution))
        if len(seen) == 5:
            callback.stop_search()

    assert solver.solve(parsed("variables {domain: [0, 99]}"), Calling(take)) == cp_model.FEASIBLE
    assert (len(seen), list(solver.response_proto.solution)) == (5, seen[-1])


@pytest.mark.parametrize("is_signal", [False, True])
def test_another_thread_or_a_signal_stops_the_search(is_signal):
    solver = solver_with()
    timer = threading.Timer(0.3, interrupt_main if is_signal else solver.stop_search)
    model = endless()
    timer.start()
    assert solver.solve(model) == cp_model.UNKNOWN
    assert (
        solver.solution_info() == solver.solve_info == ("interrupted" if is_signal else "stopped")
    )
    assert solver.num_conflicts > 0
    assert solver.solve(knapsack()[0]) == cp_model.OPTIMAL


def test_a_signal_may_be_left_to_the_program():
    with pytest.raises(KeyboardInterrupt):
        solver_with(catch_sigint_signal=False).solve(ruler(), Calling(lambda _: interrupt_main()))


@pytest.mark.parametrize(
    ("parameters", "reason"),
    [
        ({"max_time_in_seconds": 0}, "time limit"),
        ({"max_time_in_seconds": 0.1}, "time limit"),
        ({"max_deterministic_time": 0.1}, "work limit"),
        ({"max_number_of_conflicts": 10}, "conflict limit"),
    ],
)
def test_a_limit_gives_unknown(parameters, reason):
    solver = solver_with(**parameters)
    assert (solver.solve(endless()), solver.solution_info()) == (cp_model.UNKNOWN, reason)


@pytest.mark.parametrize(
    ("parameters", "status"),
    [
        ({"stop_after_first_solution": True}, cp_model.FEASIBLE),
        ({"relative_gap_limit": 0.99}, cp_model.OPTIMAL),
        ({"absolute_gap_limit": 400}, cp_model.OPTIMAL),
    ],
)
def test_a_search_may_end_before_its_proof(parameters, status):
    solver = solver_with(**parameters)
    assert solver.solve(ruler()) == status
    assert solver.best_objective_bound < 127 <= solver.objective_value


def test_bounds_and_the_log_reach_their_callbacks(capsys):
    solver = solver_with(log_search_progress=True, log_to_response=True, log_prefix="> ")
    solver.log_callback, solver.best_bound_callback = (lines := []).append, (bounds := []).append
    solver.solve(knapsack()[0])
    assert bounds == sorted(set(bounds), reverse=True)
    assert (bounds[0], bounds[-1]) == (46, 29)
    assert capsys.readouterr().out == solver.solve_log == "".join(f"{line}\n" for line in lines)
    assert lines[0].startswith("> Starting parsolve")
    assert "best:29" in solver.solve_log


def test_a_fixed_search_lists_in_the_order_of_the_strategy():
    model, collector = cp_model.CpModel(), Collector()
    x, y = (model.new_int_var(0, 2, name) for name in "xy")
    model.add_decision_strategy([y], cp_model.CHOOSE_FIRST, cp_model.SELECT_MAX_VALUE)
    model.add_decision_strategy([x], cp_model.CHOOSE_FIRST, cp_model.SELECT_MIN_VALUE)
    solver = solver_with(search_branching=cp_model.FIXED_SEARCH, enumerate_all_solutions=True)
    solver.solve(model, collector)
    assert collector.solutions == [[x, y] for y in (2, 1, 0) for x in (0, 1, 2)]


def test_a_hint_is_the_first_solution_and_may_be_binding():
    (model, taken), collector = knapsack(), Collector()
    for variable, value in zip(taken, [1, 0, 0, 1], strict=True):
        model.add_hint(variable, value)
    solver = solver_with(fill_additional_solutions_in_response=True, solution_pool_size=99)
    solver.solve(model, collector)
    assert collector.solutions[0] == [1, 0, 0, 1]
    pool = [list(solution.values) for solution in solver.response_proto.additional_solutions]
    assert pool == collector.solutions[::-1]
    solver = solver_with(fix_variables_to_their_hinted_value=True)
    assert (solver.solve(model), solver.objective_value) == (cp_model.OPTIMAL, 17)


def test_a_core_has_only_the_assumptions_to_blame():
    (model, taken), solver = knapsack(), CpSolver()
    model.add_implication(~taken["d"], ~taken["b"])
    model.add_assumptions([taken["a"], ~taken["d"], taken["b"]])
    assert solver.solve(model) == cp_model.INFEASIBLE
    assert solver.sufficient_assumptions_for_infeasibility() == [~3, 1]


def test_a_float_objective_is_not_rounded():
    model = cp_model.CpModel()
    large, small = model.new_int_var(0, 10**6, ""), model.new_bool_var("")
    model.maximize(1e12 * large + 1e-12 * small)
    solver = solver_with(absolute_gap_limit=0)
    assert solver.solve(model) == cp_model.OPTIMAL
    assert (solver.value(large), solver.value(small)) == (10**6, 1)


@pytest.mark.parametrize("name", _ortools_parameters.REFUSED)
def test_a_parameter_that_would_change_the_answer_is_refused_by_name(name):
    solver = solver_with(**{name: not getattr(CpSolver().parameters, name)})
    with pytest.raises(ValueError, match=name):
        solver.solve(knapsack()[0])


def test_tuning_is_ignored():
    fields, solver = sat_parameters_pb2.SatParameters.DESCRIPTOR.fields, CpSolver()
    for field in fields:
        if field.name.startswith(("use_", "exploit_", "share_")) and field.type == field.TYPE_BOOL:
            setattr(solver.parameters, field.name, not field.default_value)
    assert (solver.solve(knapsack()[0]), solver.objective_value) == (cp_model.OPTIMAL, 29)


@pytest.mark.parametrize(
    "parameters",
    [
        {"max_time_in_seconds": -1},
        {"num_workers": -1},
        {"num_workers": 2, "num_search_workers": 2},
        {"relative_gap_limit": float("nan")},
        {"solution_pool_size": 0},
        {"enumerate_all_solutions": True, "interleave_search": True},
    ],
)
def test_invalid_parameters_are_invalid_here_too(parameters):
    for kind in cp_model.CpSolver, CpSolver:
        solver = solver_with(kind, **parameters)
        assert solver.solve(knapsack()[0]) == cp_model.MODEL_INVALID
    assert next(iter(parameters)) in solver.solution_info()


def test_values_beyond_the_limit_are_refused_by_name():
    model = cp_model.CpModel()
    model.new_int_var(0, 2**61, "huge")
    with pytest.raises(ValueError, match=r"variable #0 'huge': .* limit of 10\^18"):
        CpSolver().solve(model)


def test_a_sum_beyond_the_limit_is_exact():
    model, solver = cp_model.CpModel(), CpSolver()
    x, y = (model.new_int_var(0, 10**9, "") for _ in range(2))
    model.add((2 * 10**9 + 1) * x + 2 * 10**9 * y == 2 * 10**18 + 7)
    assert solver.solve(model) == cp_model.OPTIMAL
    assert (solver.value(x), solver.value(y)) == (7, 10**9 - 7)


def test_two_wide_factors_may_have_a_narrow_product():
    model, solver = cp_model.CpModel(), CpSolver()
    x, y = (model.new_int_var(2, 2**42, "") for _ in range(2))
    model.add_multiplication_equality(91, x, y)
    model.maximize(x)
    assert (solver.solve(model), solver.objective_value) == (cp_model.OPTIMAL, 13)


def test_a_model_reaches_the_reader_without_a_file_in_memory(monkeypatch):
    monkeypatch.delattr("os.memfd_create", raising=False)
    assert CpSolver().solve(knapsack()[0]) == cp_model.OPTIMAL


INSTALLED = """
from ortools.sat.python import cp_model_helper
from ortools.sat.python.cp_model import CpModel, CpSolver
import pyjobshop
earlier = CpSolver()
import parsolve.compat.ortools
parsolve.compat.ortools.install()
parsolve.compat.ortools.install()
del cp_model_helper.SolveWrapper
import cpmpy

shop = pyjobshop.Model()
shop.add_mode(shop.add_task(), shop.add_machine(), 3)
x = cpmpy.intvar(0, 3, shape=2)
print(earlier.solve(CpModel()).name, shop.solve(display=False).objective)
print(cpmpy.Model(x[0] < x[1]).solveAll(solver="ortools"))
"""


def test_install_reaches_packages_that_were_imported_before_and_after():
    pytest.importorskip("pyjobshop")
    pytest.importorskip("cpmpy")
    run = subprocess.run([sys.executable, "-c", INSTALLED], capture_output=True, text=True)
    assert run.stdout.split() == ["OPTIMAL", "3.0", "6"], run.stderr
