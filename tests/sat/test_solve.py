import io
import json
import pickle

import numpy as np
import pytest
from pysat import formula as pysat

from parsolve import CNF, FormatWarning, Solver, Status, _native, random_cnf, solve
from parsolve._sat.statistics import RUN_STATISTICS
from support.formulas import endless_formula, pigeonhole

CLAUSES = [[1, 2], [-1, 2], [-1, -2]]


def test_every_kind_of_input(tmp_path):
    path = tmp_path / "formula.cnf.gz"
    CNF(CLAUSES).write(path)
    files = [path, str(path), bytes(path), io.BytesIO(path.read_bytes())]
    objects = [CLAUSES, CNF(CLAUSES), np.array(CLAUSES), pysat.CNF(from_clauses=CLAUSES)]
    for formula in files + objects:
        assert solve(formula).model == [-1, 2]


def test_a_satisfiable_result():
    result = solve(CLAUSES)
    assert (result.status, result.core, result.reason) == (Status.SAT, None, None)
    assert result
    assert result.model is result.model
    assert repr(result) == "<Result SAT>"


def test_an_unsatisfiable_result():
    result = solve(pigeonhole(4, 3))
    assert (result.status, result.model, result.core) == (Status.UNSAT, None, [])
    assert not result


def test_an_unknown_result_is_not_false():
    result = solve(endless_formula(), time_limit=0.01)
    assert (result.status, result.model, result.core) == (Status.UNKNOWN, None, None)
    assert repr(result) == "<Result UNKNOWN: time limit>"
    with pytest.raises(ValueError, match="neither true nor false"):
        bool(result)


def test_the_parts_of_a_result_pickle_but_not_the_whole():
    result = solve([[]])
    parts = (result.status, result.core, result.stats)
    assert pickle.loads(pickle.dumps(parts)) == parts
    with pytest.raises(TypeError, match="cannot be pickled"):
        pickle.dumps(result)


def test_the_model_covers_declared_and_assumed_variables():
    assert solve([]).model == []
    assert list(map(abs, solve(io.BytesIO(b"p cnf 3 1\n1 0\n")).model)) == [1, 2, 3]
    assert solve([[1]], assumptions=[-3]).model[::2] == [1, -3]
    assert list(map(abs, solve([[200_000]]).model)) == list(range(1, 200_001))


@pytest.mark.parametrize(
    ("assumptions", "core"), [([1, 2, 3], {1, 2}), ([1, -1], {1, -1}), (np.array([2, 1]), {1, 2})]
)
def test_cores(assumptions, core):
    cnf = CNF([[-1, -2]])
    assert set(solve(cnf, assumptions=assumptions).core) == core
    assert solve(cnf)


@pytest.mark.parametrize("time_limit", [None, 0])
def test_statistics_are_those_of_the_tables(time_limit):
    stats = solve(pigeonhole(6, 5), time_limit=time_limit).stats
    assert list(stats) == [name for name, _ in RUN_STATISTICS + _native.statistic_table()]
    assert (stats["variables"], stats["clauses"]) == (30, 81)
    assert (stats["conflicts"] > 0) == (time_limit is None)


def test_one_thread_and_one_seed_repeat_a_run():
    cnf = random_cnf(200, 900, seed=3)
    first, second = (solve(cnf, threads=1, seed=7) for _ in range(2))
    assert first.stats["conflicts"] > 100
    assert (first.status, first.model) == (second.status, second.model)
    clocked = {"seconds": 0, "memory": 0}  # The peak is sampled on a timer.
    assert first.stats | clocked == second.stats | clocked


def test_a_warning_points_at_the_caller():
    with pytest.warns(FormatWarning) as caught:
        solve(io.BytesIO(b"p cnf 1 2\n1 0\n"))
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"engine": "cdlc"}, ValueError, "did you mean 'cdcl'"),
        ({"assumptions": [0]}, ValueError, "numbered from 1"),
        ({"assumptions": [2**32 + 1]}, ValueError, "past the limit"),
        ({"assumptions": [1.0]}, TypeError, "not float"),
        ({"threads": 0}, ValueError, "threads must be from 1"),
        ({"threads": 2.5}, TypeError, "threads must be an integer"),
        ({"time_limit": -1}, ValueError, "0 seconds or more"),
        ({"time_limit": float("nan")}, ValueError, "0 seconds or more"),
        ({"time_limit": "1"}, TypeError, "number of seconds"),
        ({"memory_limit": "lots"}, ValueError, "such as 500M"),
        ({"memory_limit": 0}, ValueError, "at least 1"),
        ({"seed": -1}, ValueError, "seed must be"),
        ({"seed": 2**64}, ValueError, "seed must be"),
        ({"progress": "yes"}, TypeError, "progress must be"),
        ({"options": ["a"]}, TypeError, "must be a dict"),
    ],
)
def test_bad_arguments_are_refused_before_reading(arguments, error, message):
    with pytest.raises(error, match=message):
        solve("no-such-file.cnf", **arguments)


def test_the_largest_arguments():
    assert solve(CLAUSES, time_limit=float("inf"), memory_limit=10**30, seed=2**64 - 1)


def test_a_status_is_as_careful_about_truth_as_a_result():
    assert (bool(Status.SAT), bool(Status.UNSAT)) == (True, False)
    with pytest.raises(ValueError, match="neither true nor false"):
        bool(Status.UNKNOWN)


def test_failed_lucky_decisions_do_not_each_cost_a_pass():
    size = 5000
    chain = [[-(size + i), size + i + 1] for i in range(1, size)]
    end = [[-2 * size, 2 * size + 1], [-2 * size, -2 * size - 1]]
    result = solve([[-i, size + 1] for i in range(1, size + 1)] + chain + end, threads=1)
    assert result
    assert result.stats["propagations"] < 200 * size


@pytest.mark.parametrize("num_vars", [0, 3, 70_000])
@pytest.mark.parametrize("search", [solve, lambda cnf: Solver(cnf).solve()])
def test_a_model_is_written_as_it_is_listed(search, num_vars, tmp_path):
    result = search(CNF([[variable] for variable in range(2, num_vars, 3)], num_vars))
    result.write_model(file := io.BytesIO())
    lines = [line.split() for line in file.getvalue().decode().splitlines()]
    assert {line[0] for line in lines} == {"v"}
    assert [int(word) for line in lines for word in line[1:]] == [*result.model, 0]
    result.write_model(path := tmp_path / "model.json", "json")
    assert json.loads(path.read_text()) == result.model
    assert len(result.model) == num_vars


def test_no_model_is_written_if_there_is_none(tmp_path):
    for result in solve([[]]), Solver([[]]).solve():
        with pytest.raises(ValueError, match="UNSAT> has no model"):
            result.write_model(tmp_path / "model")
    with pytest.raises(ValueError, match="did you mean 'json'"):
        solve(CLAUSES).write_model(tmp_path / "model", "JSON")
    assert list(tmp_path.iterdir()) == []
