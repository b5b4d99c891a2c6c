"""What is asserted with the fixture `solvers` holds for PySAT itself too."""

import threading
from itertools import product

import pysat.solvers as original
import pytest
from pysat.formula import CNF, CNFPlus

from parsolve.compat import pysat as ours
from support.formulas import endless_formula, pigeonhole
from support.processes import PROMPTLY, finishing_within, run_python
from support.proofs import is_verified, needs_checker


@pytest.fixture(params=[original, ours], ids=["pysat", "parsolve"])
def solvers(request):
    return request.param


def test_answers(solvers):
    with solvers.Solver(name="g4", bootstrap_with=CNF(from_clauses=[[-1, -2], [1, 2]])) as solver:
        assert (solver.get_status(), solver.get_model(), solver.get_core()) == (None, None, None)
        assert solver.solve(assumptions=[1, -4]) is True
        assert solver.get_model()[:2] + solver.get_model()[3:] == [1, -2, -4]
        assert (solver.get_status(), solver.get_core()) == (True, None)
        assert (solver.nof_vars(), solver.nof_clauses()) == (4, 2)
        assert solver.solve([3, 1, 2]) is False
        assert (solver.get_model(), sorted(solver.get_core())) == (None, [1, 2])
        assert solver.add_clause([1], no_return=False) is True
        assert solver.append_formula([[3], [2]], no_return=False) is False
        assert (solver.solve([4]), solver.get_core()) == (False, None)


def test_the_empty_formula(solvers):
    solver = solvers.Glucose3()
    assert (solver.solve(), solver.get_model()) == (True, [])
    assert solver.add_clause([1]) is None


def test_deleting_and_renewing(solvers):
    solver = solvers.Solver(bootstrap_with=[[1]])
    solver.delete()
    solver.delete()
    assert (solver.solve(), solver.get_model(), solver.nof_vars(), solver.time()) == (None,) * 4
    solver.new(name="m22", bootstrap_with=[[-1]])
    assert (solver.solve(), solver.get_model()) == (True, [-1])


def test_names(solvers):
    with pytest.raises(solvers.NoSuchSolverError):
        solvers.Solver(name="nonesuch")
    assert solvers.Solver("Cadical153", [[1]]).solve()
    assert solvers.Cadical195([[1]], True).solve()


def test_every_name_and_method_of_the_original_is_there():
    classes = {name for name, value in vars(original).items() if hasattr(value, "enum_models")}
    for name in classes - {"_SolverBackend"}:
        kind = getattr(ours, name)
        assert (kind.__name__, name in ours.__all__) == (name, True)
        assert {method for method in dir(getattr(original, name)) if method[0] != "_"} <= set(
            dir(kind)
        )
    for kind, names in vars(original.SolverNames).items():
        assert kind[0] == "_" or getattr(ours.SolverNames, kind) == names


@pytest.mark.parametrize("budget", ["conf_budget", "prop_budget"])
def test_budgets_bind_limited_calls_only(solvers, budget):
    solver = solvers.Minisat22(pigeonhole(7, 6))
    getattr(solver, budget)(10)
    assert (solver.solve_limited(), solver.get_status(), solver.get_model()) == (None,) * 3
    assert solver.solve() is False
    solver = solvers.Minisat22(pigeonhole(7, 6))
    getattr(solver, budget)(10)
    getattr(solver, budget)(-1)
    assert solver.solve_limited() is False


def test_a_budget_of_decisions(solvers):
    solver = solvers.Cadical195(pigeonhole(7, 6))
    solver.dec_budget(5)
    assert solver.solve_limited() is None


def test_an_interruption_holds_until_it_is_cleared(solvers):
    solver = solvers.Minisat22([[-9999, *clause] for clause in endless_formula()])
    threading.Timer(0.05, solver.interrupt).start()
    with finishing_within(PROMPTLY):
        assert solver.solve_limited([9999], expect_interrupt=True) is None
    assert solver.solve_limited([-9999], expect_interrupt=True) is None
    solver.clear_interrupt()
    assert solver.solve_limited([-9999], expect_interrupt=True) is True


def test_propagation(solvers):
    solver = solvers.Glucose3([[5], [-1, 2], [-2, 3], [-3, -4]])
    assert solver.propagate(assumptions=[1]) == (True, [1, 2, 3, -4])
    assert solver.propagate([1, 4])[0] is False


def test_enumerated_models_stay_excluded(solvers):
    solver = solvers.Solver(bootstrap_with=[[1, 2], [3, -3]])
    assert sorted(solver.enum_models(assumptions=[-1])) == [[-1, 2, -3], [-1, 2, 3]]
    assert sorted(solver.enum_models(projection=[1, 2])) == [[1, -2], [1, 2]]
    assert solver.solve() is False


@pytest.mark.parametrize("assumptions", [[], [-3]])
def test_a_long_enumeration_heeds_what_happens_between_models(solvers, assumptions):
    solver, seen = solvers.Solver(bootstrap_with=[[1, 2], [3, 4, -11], [5, 11]]), []
    for model in solver.enum_models(assumptions):
        assert (solver.get_status(), solver.get_model()) == (True, model)
        assert len(seen) < 300 or 6 in model or 7 in model
        assert set(assumptions) <= set(model)
        seen.append(tuple(model))
        if len(seen) == 70:
            solver.interrupt()
            solver.clear_interrupt()
        if len(seen) == 300:
            solver.add_clause([6, 7])
    assert len(set(seen)) == len(seen) > 300
    assert (solver.get_status(), solver.get_model()) == (False, None)
    assert set(solver.get_core() or []) <= set(assumptions)
    assert solver.solve(assumptions) is False


@pytest.mark.parametrize("assumptions", [[], [-3], [2, 9]])
def test_a_long_enumeration_has_just_the_models_under_its_assumptions(solvers, assumptions):
    solver = solvers.Solver(bootstrap_with=[list(range(1, 10))])
    every = map(list, product(*((-x, x) for x in range(1, 10))))
    expected = [model for model in every if max(model) > 0 and set(assumptions) <= set(model)]
    assert sorted(solver.enum_models(assumptions)) == expected


def test_deleting_the_solver_ends_a_long_enumeration():
    solver = ours.Solver(bootstrap_with=[list(range(1, 11))])
    for count, _ in enumerate(solver.enum_models(), 1):
        if count == 70:
            solver.delete()
    assert count == 70


@pytest.mark.parametrize("projection", [[-1], [1, 1], [0], [2, 3]])
def test_a_bad_projection_is_refused(projection):
    with pytest.raises(ValueError, match="projection"):
        list(ours.Solver(bootstrap_with=[[1, 2]]).enum_models(projection=projection))


def test_phases(solvers):
    solver = solvers.Minisat22([[1, 2, 3], [4, 5]])
    solver.set_phases([-1, 2, 3])
    solver.set_phases(literals=[4, -5])
    assert (solver.solve(), solver.get_model()) == (True, [-1, 2, 3, 4, -5])


def test_at_most(solvers):
    formula = CNFPlus()
    formula.append([1, 2])
    formula.append([[1, 2, 3], 1], is_atmost=True)
    solver = solvers.Solver(name="minicard", bootstrap_with=formula)
    assert solver.supports_atmost()
    solver.add_atmost(lits=[-2, -4], k=1)
    solver.add_atmost([2, 4], 1)
    assert sorted(solver.enum_models()) == [[-1, 2, -3, -4], [1, -2, -3, 4]]


def test_at_most_with_weights():
    solver = ours.Solver()
    solver.add_atmost([1, -2, 3], 3, weights=[3, 2, 1])
    expected = [[-1, -2, -3], [-1, -2, 3], [-1, 2, -3], [-1, 2, 3], [1, 2, -3]]
    assert sorted(solver.enum_models()) == expected


@pytest.mark.parametrize("kind", [list, tuple, iter])
def test_at_most_among_the_clauses(solvers, kind):
    solver = solvers.Minicard()
    solver.append_formula(kind([[1, 2], [[1, 2, 3], 1]]))
    solver.add_atmost([1, -3], 1, False)
    assert list(solver.enum_models()) == [[-1, 2, -3]]


def test_statistics_and_times(solvers):
    solver = solvers.Glucose4(pigeonhole(8, 7), use_timer=True)
    solver.solve([1])
    first = solver.time()
    solver.solve()
    assert solver.time_accum() == pytest.approx(first + solver.time())
    assert solver.time_accum() > 0
    stats = solver.accum_stats()
    assert set(stats) == {"restarts", "conflicts", "decisions", "propagations"}
    assert stats["conflicts"] > 0


@needs_checker
def test_a_proof(tmp_path):
    solver = ours.Solver(name="g4", bootstrap_with=pigeonhole(6, 5), with_proof=True)
    assert solver.solve() is False
    (tmp_path / "proof").write_text("\n".join([*solver.get_proof(), ""]))
    assert is_verified(pigeonhole(6, 5), tmp_path / "proof")


def test_what_is_not_supported_says_so():
    with pytest.raises(NotImplementedError, match="external propagators"):
        ours.Cadical195().connect_propagator(object())
    with pytest.raises(NotImplementedError, match="its own options"):
        ours.Cadical195().configure({"elim": 0})


def test_the_originals_are_not_needed():
    code = """
import sys
sys.modules["pysat"] = sys.modules["pycosat"] = None
from parsolve.compat import pycosat, pysat
print(pysat.Solver(bootstrap_with=[[1]]).solve(), pycosat.solve([[1]]))
"""
    assert run_python(code) == "True [1]\n"
