"""CPMpy's solver interface, and its tools, on parsolve."""

import time
from itertools import combinations

import cpmpy
import numpy as np
import pytest
from cpmpy.exceptions import NotSupportedError
from cpmpy.expressions.globalconstraints import GlobalConstraint
from cpmpy.expressions.globalfunctions import FloatSum, GlobalFunction
from cpmpy.solvers.solver_interface import ExitStatus
from cpmpy.tools.explain import marco, mcs, mss, mus
from cpmpy.tools.explain.mus import mus_native, ocus, quickxplain

import parsolve
from parsolve.compat.cpmpy import CPM_parsolve, install
from support.cpmpy_models import brute_force
from support.formulas import endless_formula
from support.seeds import TIME_LIMIT


@pytest.fixture(autouse=True)
def installed(monkeypatch):
    lookup = cpmpy.SolverLookup
    monkeypatch.setattr(lookup, "base_solvers", vars(lookup)["base_solvers"])  # To put it back.
    install()


def pigeons(count):
    x = cpmpy.intvar(0, count - 2, shape=count)
    return [a != b for a, b in combinations(x, 2)]


def test_install_makes_it_the_default_once_and_keeps_the_others():
    install()
    names = [name for name, _ in cpmpy.SolverLookup.base_solvers()]
    assert names[:2] == ["parsolve", "ortools"]
    assert names.count("parsolve") == 1
    assert CPM_parsolve.supported()
    assert CPM_parsolve.version() == parsolve.__version__
    model = cpmpy.Model(cpmpy.boolvar())
    for given, used in (None, "parsolve"), ("parsolve", "parsolve"), ("ortools", "ortools"):
        assert model.solve(solver=given) is True
        assert model.status().solver_name == used
    with pytest.raises(ValueError, match="no subsolver 'sat'"):
        cpmpy.SolverLookup.get("parsolve:sat")


def test_constraints_and_objectives_come_between_solves():
    x, b = cpmpy.intvar(0, 9, shape=2), cpmpy.boolvar()
    solver = cpmpy.SolverLookup.get("parsolve")
    assert solver.status().exitstatus is ExitStatus.NOT_RUN
    solver += [x[0] < x[1], [~b, True]]
    assert solver.solve() is True
    assert (solver.status().exitstatus, solver.objective_value()) == (ExitStatus.FEASIBLE, None)
    assert b.value() is False
    assert solver.status().runtime > 0
    solver.maximize(x[0] * x[1])
    assert solver.solve()
    assert (solver.status().exitstatus, solver.objective_value()) == (ExitStatus.OPTIMAL, 72)
    solver.minimize(12 // x[0])
    solver.minimize(x[0] + x[1])
    assert solver.solve()
    assert x.value().tolist() == [0, 1]  # The earlier objective has left nothing behind.
    solver += x[0] > 8
    assert solver.solve() is False
    assert solver.status().exitstatus is ExitStatus.UNSATISFIABLE
    assert (x[0].value(), b.value(), solver.objective_value()) == (None, None, None)


def test_a_float_objective():
    x, b = cpmpy.intvar(0, 3), cpmpy.boolvar()
    solver = CPM_parsolve(cpmpy.Model(b | (x < 3)))
    solver.maximize(cost := FloatSum([0.25, 0.5], [x, ~b], const=0.125))
    assert solver.solve()
    assert (cost.value(), solver.objective_value()) == (1.125, None)
    solver.minimize(FloatSum([-0.5, 0.5], [x, b]))
    assert solver.solve()
    assert solver.objective_value() == -1


def test_time_limits():
    x = cpmpy.boolvar(shape=150)
    clauses = [cpmpy.any(x[n - 1] if n > 0 else ~x[-n - 1] for n in c) for c in endless_formula()]
    solver = CPM_parsolve(cpmpy.Model(clauses))
    assert solver.solve(time_limit=0.1, engine="sat") is False
    assert solver.status().exitstatus is ExitStatus.UNKNOWN
    assert solver.solveAll(time_limit=0.1, engine="sat") == 0
    assert solver.status().exitstatus is ExitStatus.UNKNOWN
    with pytest.raises(ValueError, match="must be positive"):
        solver.solve(time_limit=0)
    endless = cpmpy.Model(cpmpy.any(cpmpy.boolvar(shape=60)))
    assert endless.solveAll(time_limit=0.3) > 0
    assert endless.status().exitstatus is ExitStatus.FEASIBLE


def test_all_solutions(capsys):
    x = cpmpy.intvar(0, 2, shape=2)
    solver, seen = CPM_parsolve(cpmpy.Model(x[0] < x[1])), []
    assert solver.solveAll(display=lambda: seen.append(tuple(x.value()))) == 3
    assert sorted(seen) == [(0, 1), (0, 2), (1, 2)]
    assert solver.status().exitstatus is ExitStatus.OPTIMAL
    assert solver.solveAll(solution_limit=2) == 2
    assert solver.status().exitstatus is ExitStatus.FEASIBLE
    assert x[0].value() < x[1].value()
    assert solver.solveAll(display=x, assumptions=[x[0] == 1]) == 1
    assert capsys.readouterr().out == "[1, 2]\n"
    solver.user_vars.add(cpmpy.boolvar())
    assert solver.solveAll() == 6
    solver += False
    assert solver.solveAll() == 0
    assert solver.status().exitstatus is ExitStatus.UNSATISFIABLE
    solver.minimize(x[0])
    with pytest.raises(NotSupportedError, match="no objective"):
        solver.solveAll()


def test_display_shows_each_better_solution():
    x = cpmpy.intvar(0, 20, shape=4)
    solver, seen = CPM_parsolve(cpmpy.Model(cpmpy.AllDifferent(x), maximize=x.sum())), []
    solver.solve(display=lambda: seen.append((x.value().sum(), solver.objective_value())))
    assert seen == sorted(set(seen))
    assert seen[-1] == (74, 74)


def test_hints():
    x, b = cpmpy.intvar(0, 50, shape=(2, 2)), cpmpy.boolvar()
    solver = CPM_parsolve(cpmpy.Model(cpmpy.AllDifferent(x), b | (x[0, 0] > 3)))
    for values, truth in ([[17, 4], [9, 33]], True), ([[8, 41], [2, 5]], False):
        solver.solution_hint([x, ~b], [np.array(values), truth])
        assert solver.solve(threads=1)
        assert (x.value().tolist(), b.value()) == (values, not truth)
    with pytest.raises(ValueError, match="4 variables, but 1 values"):
        solver.solution_hint(x, [1])


def test_assumptions_and_cores():
    x, (a, b, c) = cpmpy.intvar(0, 9), cpmpy.boolvar(shape=3)
    solver = CPM_parsolve(cpmpy.Model(a.implies(x > 5), b | (x < 3), c.implies(x != 7)))
    assert solver.solve(assumptions={a, ~b, c}) is False
    assert set(solver.get_core()) == {a, ~b}
    assert solver.solve(assumptions=iter([a, c])) is True
    with pytest.raises(ValueError, match="only after"):
        solver.get_core()
    solver += x > 9
    assert solver.solve(assumptions=[a]) is False
    assert solver.get_core() == []


def test_keywords():
    model = cpmpy.Model(pigeons(4))
    assert model.solve("parsolve", threads=1, seed=3, options={"local_search": False}) is False
    assert model.solve("parsolve", num_workers=0, random_seed=3, log_search_progress=False) is False
    with pytest.raises(TypeError, match="cp_model_probing_level"):
        model.solve("parsolve", cp_model_probing_level=0)
    with pytest.raises(ValueError, match="threads"):
        model.solve("parsolve", num_workers=-1)


def test_the_explanation_tools():
    x = cpmpy.intvar(0, 3, shape=3, name="x")
    soft = [cpmpy.AllDifferent(x), x[0] == x[1], x[2] // (x[0] + 1) > 0, x[2] == 0, x[1] < 3]
    conflicts = [{0, 1}, {2, 3}]

    def places(found):
        return {place for place, item in enumerate(soft) if any(item is other for other in found)}

    for tool in mus, quickxplain, mus_native:
        assert places(tool(soft, solver="parsolve")) in conflicts
    assert places(mus_native(soft[1:3] + soft[4:], hard=[soft[0]], solver="parsolve")) == {1}
    both = {"solver": "parsolve", "hs_solver": "parsolve"}
    assert places(ocus(soft, weights=[5, 5, 1, 1, 1], **both)) == {2, 3}
    assert len(mss(soft, solver="parsolve")) == 3
    assert len(mcs(soft, solver="parsolve")) == 2
    listed = marco(soft, solver="parsolve", map_solver="parsolve", return_mcs=False)
    assert sorted(map(places, (found for _, found in listed)), key=min) == conflicts
    with pytest.raises(ValueError, match="have a solution"):
        mus_native(soft[:1], solver="parsolve")


def test_direct_constraints():
    xs, ys = cpmpy.intvar(0, 1, shape=(2, 2))
    apart = cpmpy.DirectConstraint("no_overlap_2d", (xs, ys, [1, 1], 1))
    assert cpmpy.Model(apart).solveAll() == 12
    assert cpmpy.Model(~apart).solveAll() == 4
    rows = cpmpy.DirectConstraint("table", (xs, np.array([[0, 1], [1, 1]])))
    assert cpmpy.Model(rows).solveAll() == 2
    words = cpmpy.DirectConstraint("regular", (xs, {((), 1): ()}, (), [()]), novar=[1, 2, 3])
    assert cpmpy.Model(words).solveAll() == 1
    with pytest.raises(NotSupportedError, match="not 'AddAutomaton'"):
        cpmpy.Model(cpmpy.DirectConstraint("AddAutomaton", (xs,))).solve()


def test_the_native_model_takes_constraints_too():
    x = cpmpy.intvar(0, 9, name="x")
    solver = CPM_parsolve(cpmpy.Model(maximize=x))
    solver.native_model.add(solver.solver_var(x) % 4 == 3)
    assert solver.solve()
    assert x.value() == 7


class Even(GlobalConstraint):
    """Its decomposition has a variable that nothing decides."""

    def __init__(self, x):
        super().__init__("even", (x,))

    def decompose(self):
        return [self.args[0] % 2 == 0], [cpmpy.intvar(0, 2) != 1]

    def value(self):
        return self.args[0].value() % 2 == 0


class Double(GlobalFunction):
    def __init__(self, x):
        super().__init__("double", (x,))

    def decompose(self):
        result = cpmpy.intvar(*self.get_bounds())
        return result, [result == 2 * self.args[0]]

    def get_bounds(self):
        return tuple(2 * end for end in self.args[0].get_bounds())

    def value(self):
        return 2 * self.args[0].value()


def test_a_users_own_globals_are_decomposed():
    x, y = cpmpy.intvar(-2, 3, shape=2)
    for constraint in Even(x) & (y > 0), ~Even(x // y), Double(x // y) != 2:
        model = cpmpy.Model(constraint)
        assert model.solveAll() == len(brute_force(model))
    model = cpmpy.Model(x < y, maximize=Double(x) + Even(y))
    assert model.solve()
    assert model.objective_value() == 4


def test_absent_tasks_may_have_any_amounts():
    start, duration, capacity = cpmpy.intvar(-1, 1, shape=3)
    task = {"demand": [duration], "capacity": capacity, "is_present": [cpmpy.boolvar()]}
    model = cpmpy.Model(cpmpy.CumulativeOptional([start], [duration], **task))
    assert model.solveAll() == len(brute_force(model))


def test_deep_and_shared_expressions():
    x = cpmpy.intvar(-5, 5)
    deep = doubled = x
    for _ in range(3000):
        deep = cpmpy.max([deep, 0])
    for _ in range(200):  # As a tree it would have 2^200 leaves.
        doubled = cpmpy.min([doubled, doubled])
    solver, started = CPM_parsolve(), time.monotonic()
    solver += [deep == 2, doubled > 0]
    assert solver.solveAll() == 1
    assert time.monotonic() - started < TIME_LIMIT


def test_equal_subexpressions_are_one():
    x, y = cpmpy.intvar(0, 9, shape=2)
    solver = CPM_parsolve()
    assert solver.solver_var(abs(x - y)) is solver.solver_var(abs(x - y))
    assert solver.solver_var(abs(x - y)) is not solver.solver_var(abs(y - x))
