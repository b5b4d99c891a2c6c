import copy
import io
from random import Random

import numpy as np
import pytest
from pysat.formula import CNF as PysatCNF

from parsolve import CNF, Result, Solver, Status, random_cnf
from support.formulas import pigeonhole, random_clauses
from support.options import AT_ONCE
from support.oracle import check_minimal, check_result, is_satisfiable

CLAUSES = [[1, -2], [2, 3]]


def satisfiable_formula():
    clauses = random_clauses(Random(3), 120, 470, 3)
    assert is_satisfiable(clauses)
    return clauses


@pytest.mark.parametrize(
    "form",
    [
        lambda: CLAUSES,
        lambda: CNF(CLAUSES),
        lambda: PysatCNF(from_clauses=CLAUSES),
        lambda: io.BytesIO(b"p cnf 3 2\n1 -2 0 2 3 0\n"),
        lambda: np.array(CLAUSES, dtype=np.int8),
        lambda: np.array(CLAUSES).T.copy().T,
        lambda: np.array([1, -2, 0, 2, 3, 0]),
        lambda: ((np.int64(x) for x in clause) for clause in CLAUSES),
        lambda: (dict.fromkeys(CLAUSES[0]), tuple(CLAUSES[1])),
    ],
)
def test_it_takes_whatever_solve_takes(form):
    solver = Solver(form())
    solver.add_clauses(form())
    assert list(solver.cnf) == CLAUSES * 2


@pytest.mark.parametrize(
    "clause", [(1, -2), {1}, np.array([1, -2]), range(1, 3), iter([np.int8(1)])]
)
def test_a_clause_is_any_iterable_of_integers(clause):
    solver = Solver()
    solver.add_clause(clause)
    assert not solver.solve(np.array([-1, 2 if -2 in next(iter(solver.cnf)) else -2]))


@pytest.mark.parametrize(
    ("literals", "error", "message"),
    [
        ([7, 0], ValueError, "numbered from 1"),
        ([7, 2**32 + 1], ValueError, "limit of 100000000 variables"),
        ([7, -(2**70)], ValueError, "limit of 100000000 variables"),
        ([7, 1.0], TypeError, "not float"),
        ([7, "1"], TypeError, "not str"),
        ([7, True], TypeError, "not bool"),
        (b"7", TypeError, "iterable of integers, not bytes"),
        (7, TypeError, "iterable of integers, not int"),
    ],
)
def test_a_bad_literal_changes_nothing(literals, error, message):
    solver = Solver(CLAUSES)
    for call in (
        solver.add_clause,
        lambda clause: solver.add_clauses([[-1], [9], clause]),
        lambda terms: solver.add_at_most(terms, 0),
        solver.solve,
        solver.propagate,
        solver.set_phases,
        solver.models,
    ):
        with pytest.raises(error, match=message):
            call(literals)
    assert solver.cnf == CNF(CLAUSES)


def test_a_bad_row_late_in_an_array_adds_nothing():
    rows, solver = np.ones((300_000, 2), dtype=np.int32), Solver()
    rows[-1, 1] = 0
    with pytest.raises(ValueError, match="clause at index 299999"):
        solver.add_clauses(rows)
    assert (solver.num_vars, len(solver.cnf)) == (0, 0)


def test_a_generator_of_clauses_may_make_variables():
    solver = Solver([[1]])
    solver.add_clauses([-v + 1, v] for v in (solver.new_var() for _ in range(3)))
    assert solver.solve().model == [1, 2, 3, 4]


def test_a_stray_high_variable_costs_little():
    solver = Solver([[1, 2]])
    assert solver.solve([-1])
    solver.add_clause([-2, 99_999_999])
    result = solver.solve([-1, -99_999_999])
    assert (result.core, result.stats["memory"] < 30e6) == ([-1, -99_999_999], True)


def test_cores_hold_what_clashes_and_bind_no_later_call():
    solver = Solver([[-1, -2]])
    assert set(solver.solve([1, 2, 3]).core) == {1, 2}
    assert set(solver.solve([1, -1]).core) == {1, -1}
    result = solver.solve()
    assert isinstance(result, Result)
    assert (result.status, result.core, len(result.model)) == (Status.SAT, None, 3)
    solver.add_clause([])
    assert solver.solve([1]).core == []


def test_a_core_is_minimised_on_request():
    clauses, random = satisfiable_formula(), Random(0)
    solver, shrunk = Solver(clauses), 0
    for _ in range(10):
        assumptions = [v * random.choice([1, -1]) for v in random.sample(range(1, 121), 30)]
        plain = solver.solve(assumptions)
        result = solver.solve(assumptions, minimize_core=True)
        check_result(result, clauses, assumptions)
        check_minimal(result.core, clauses)
        shrunk += len(result.core) < len(plain.core)
    assert shrunk


def test_a_limit_on_minimising_keeps_the_answer_and_says_so():
    guarded = [[-1000, *clause] for clause in pigeonhole(11, 10)]
    solver = Solver([*guarded, [-1000, -1001]])
    result = solver.solve([1000, 1001], minimize_core=True, conflict_limit=20)
    assert (result.status, result.core) == (Status.UNSAT, [1000, 1001])
    assert result.reason == "conflict limit"


def test_eliminated_variables_come_back():
    clauses = satisfiable_formula()
    clauses += [[-200 - v, v] for v in range(1, 30)] + [[200 + v, v + 1] for v in range(1, 30)][:3]
    solver = Solver(clauses, options=AT_ONCE, threads=1)
    assert solver.solve().stats["eliminated_variables"] > 0
    for variable in range(201, 215):
        check_result(solver.solve([variable]), clauses, [variable])
        clauses.append([variable + 15, -variable])
        solver.add_clause(clauses[-1])
        check_result(solver.solve(), clauses)
    assert solver.stats["restored_clauses"] > 0


def test_a_model_is_of_its_own_call_whenever_it_is_read():
    solver = Solver([[1, 2], [-1, -2]])
    first, second = solver.solve([1]), solver.solve([2])
    solver.add_clauses([[3], []])
    assert not solver.solve()
    del solver
    assert (second.model, first.model) == ([-1, 2], [1, -2])


def test_changing_a_model_changes_no_other():
    solver = Solver([[1], [2]])
    solver.solve().model.clear()
    assert solver.solve().model == [1, 2]


def test_phases_are_followed_until_they_are_replaced():
    solver = Solver([[1, 2, 3], [-1, -2, -3], [4, 5, 6]])
    for phases in [1, -2, -3, -4, 5, -6, 7], [-1, 2, 3, 4, -5, -6, -7], [1, 2, -3, 4, 5, 6, 7]:
        solver.set_phases(phases)
        assert solver.solve().model == phases
        assert solver.solve([-phases[0]])
        assert solver.solve().model == phases


def test_propagation_alone():
    solver = Solver([[5], [-1, 2], [-2, 3], [-3, -4], [6, 7], [6, -7]])
    assert solver.propagate() == [5]
    assert solver.propagate([1]) == [5, 1, 2, 3, -4]
    assert solver.propagate([1, 4]) is None
    assert not solver.solve([-6])
    assert solver.propagate() == [5]


def test_statistics_are_of_each_call_and_of_all():
    solver = Solver(pigeonhole(10, 9), threads=1)
    results = [solver.solve(conflict_limit=limit) for limit in (30, 50)]
    assert [(result.status, result.reason) for result in results] == [
        (Status.UNKNOWN, "conflict limit")
    ] * 2
    first, second = (result.stats["conflicts"] for result in results)
    assert (30 <= first < 40, 50 <= second < 60) == (True, True)
    assert solver.stats["conflicts"] == first + second
    assert list(solver.stats) == list(results[0].stats)
    assert (solver.stats["variables"], solver.stats["clauses"]) == (90, len(solver.cnf))


def test_limited_calls_add_up_to_an_answer():
    solver = Solver(pigeonhole(7, 6))
    results = [solver.solve(conflict_limit=100) for _ in range(100)]
    assert (results[0].status, results[-1].status) == (Status.UNKNOWN, Status.UNSAT)


def test_one_thread_and_one_seed_repeat():
    def play():
        solver = Solver(satisfiable_formula(), threads=1, seed=5)
        results = [solver.solve([v, -v - 1]) for v in range(1, 40)]
        return [(result.model, result.core, result.stats["ticks"]) for result in results]

    assert play() == play()


def test_threads_join_only_a_hard_call_and_keep_what_they_learned():
    solver = Solver(random_cnf(400, 1750, seed=1), threads=3)
    assert solver.solve([1, -1]).stats["threads"] == 1
    hard = solver.solve(conflict_limit=30_000).stats
    assert (hard["threads"], hard["imported_clauses"] > 0) == (3, True)
    assert solver.solve([1, -1]).stats["threads"] == 1
    assert solver.solve(conflict_limit=30_000, threads=2).stats["threads"] == 2


def test_a_tiny_call_does_no_work_in_proportion_to_the_formula():
    def ticks_of_late_calls(variables):
        solver = Solver(random_cnf(variables, 2 * variables), threads=1)
        results = [solver.solve([v, -v - 1]) for v in range(1, 200)]
        assert all(results)
        return sum(result.stats["ticks"] for result in results[5:])

    assert ticks_of_late_calls(100_000) < 3 * ticks_of_late_calls(1000)


@pytest.mark.parametrize("duplicate", [Solver.copy, copy.copy, copy.deepcopy])
def test_a_copy_is_independent_and_knows_what_was_learned(duplicate):
    solver = Solver([[-100, *clause] for clause in pigeonhole(7, 6)], threads=1)
    solver.label = ["mine"]
    assert solver.solve([100]).stats["conflicts"] > 0
    twin = duplicate(solver)
    assert twin.solve([100]).stats["conflicts"] == 0
    twin.add_clause([100])
    assert (bool(twin.solve()), bool(solver.solve())) == (False, True)
    assert (twin.label, twin.label is solver.label) == (["mine"], duplicate is not copy.deepcopy)


@pytest.mark.parametrize(
    ("settings", "error"),
    [
        ({"conflict_limit": 0}, ValueError),
        ({"conflict_limit": 1.5}, TypeError),
        ({"time_limit": -1}, ValueError),
        ({"threads": 0}, ValueError),
        ({"progress": "yes"}, TypeError),
    ],
)
def test_bad_settings_are_refused(settings, error):
    with pytest.raises(error, match=next(iter(settings)).replace("_", ".")):
        Solver().solve(**settings)


def test_a_dict_is_not_taken_for_its_keys():
    solver, values = Solver([[1, 2]]), {1: False}
    for call in [
        solver.solve,
        solver.propagate,
        solver.set_phases,
        lambda given: solver.models(assumptions=given),
        lambda given: solver.count(assumptions=given),
        lambda given: solver.add_at_most(given, 1),
        lambda given: solver.add_at_most([1], 1, weights=given),
    ]:
        with pytest.raises(TypeError, match="not a dict"):
            call(values)
