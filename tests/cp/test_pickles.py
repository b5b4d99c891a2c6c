"""Pickles of models, also those of earlier releases."""

import copy
import io
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pytest

from parsolve import Status, cp
from parsolve.cp import _pickling
from support.cp_models import KINDS, RandomModel

STORED = Path(__file__).parent / "stored"


def model_with_everything(version=_pickling.VERSION):
    """The stored pickle of each version holds what this gives for it."""
    m = cp.Model(relational=version >= 2)
    x, y = m.int_vars(3, 0, 2, name="x"), m.int_vars(3, 0, 2, name="y")
    m.add(cp.inverse(x, y), cp.all_different(x), cp.all_different(y, strength="bounds"))
    b, z = m.bool_var(name="b"), m.int_var([-4, 1, 2, 9], name="z")
    m.add(b == cp.circuit(x), cp.lex_less(x, y) | cp.lex_less_equal(y, x) & ~(z > 9), True)
    m.add(
        cp.table([z, b], [(-4, 0), (2, 1), (9, 1), (1, 0)]),
        (b ^ (z != 1)) | z.is_in([2, 9]) | (z < 2),
    )
    m.add(cp.regular(x, [(s, v, min(s + v, 2)) for s in range(3) for v in range(3)], 0, [2]))
    m.add(cp.no_overlap(x, 1, present=b), cp.cumulative(x, 2, [1, 1, 1], 2))
    m.add(
        cp.global_cardinality(x, {0: 1, 1: range(2), 2: 1}, closed=True), cp.any(b, cp.all(z <= 2))
    )
    m.add(b.implies(x[y[0]] + cp.if_then_else(b, z, 0) >= cp.min(x) - abs(-z) % 3 + z // 2))
    if version >= 2:
        m.add(~(cp.element({-4: x[0], 9: 1}, z) > 2))
        m.add(cp.all_different_except([*x, z], range(3)), cp.nvalue(x, y) == 3)
    m.maximize(x @ [1, 2, 3] + cp.max(y) * z**2)
    if version >= 3:
        m.add(x @ [0.5, 1 / 3, 2**0.5] / 7 <= 9, name="loose")
        m.add_soft(x[0] == 1, z > 1, weight=[2, 0.25], name="wishes")
        m.add(m.bool_vars(index=["Ada"], columns=[1, 2], name="away") == 0)
        m.minimize(z * 0.1, -x[1])
    return m, x, z + 1


def assert_same(stored, version=_pickling.VERSION):
    (model, x, z), (fresh, fresh_x, fresh_z) = stored, model_with_everything(version)
    assert str(model) == str(fresh)
    found = sorted(
        (*solution[x].tolist(), solution[z], solution.objective) for solution in model.solutions()
    )
    assert found == sorted(
        (*s[fresh_x].tolist(), s[fresh_z], s.objective) for s in fresh.solutions()
    )
    assert (len(found), isinstance(x, cp.Array)) == (12, True)


@pytest.mark.parametrize("version", range(1, _pickling.VERSION + 1))
def test_stored_pickles_open(version):
    assert_same(pickle.loads((STORED / f"version-{version}.pickle").read_bytes()), version)


def test_a_deep_copy():
    assert_same(copy.deepcopy(model_with_everything()))


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_constraint(kind):
    problem = RandomModel(kind, is_natural=True)
    problem.add(problem.constraint(kind))
    model, variables = pickle.loads(pickle.dumps((problem.model, problem.variables)))
    assert (
        sorted(tuple(solution[variables]) for solution in model.solutions()) == problem.solutions()
    )


def test_a_long_chain():
    model = cp.Model()
    total = sum(model.bool_vars(20_000))
    model.add(total == 20_000)
    model, total = pickle.loads(pickle.dumps((model, total)))
    assert model.solve()[total] == 20_000


def test_a_later_version_is_refused(monkeypatch):
    monkeypatch.setattr(_pickling, "VERSION", _pickling.VERSION + 1)
    data = pickle.dumps(cp.Model())
    monkeypatch.undo()
    with pytest.raises(pickle.UnpicklingError, match="later parsolve"):
        pickle.loads(data)


def solved():
    """The stored result holds what this gives."""
    m = cp.Model()
    after, task = m.int_vars(3, 0, 2, name="after"), m.task(2, deadline=3)
    m.add(cp.circuit(after), cp.no_overlap([task, cp.Task(0, 1)]))
    m.add_soft(after[0] == 0, after[0] == 2, weight=0.5, name="wish")
    m.minimize(task.end, after[1])
    return m, after, task


def assert_solved(result):
    _, after, task = solved()
    assert (result.status, result.objectives, result.bound) == (Status.OPTIMAL, (3.5, 0), 3.5)
    assert (result[after].tolist(), result[task].end, result[after[0] / 4]) == ([2, 0, 1], 3, 0.5)
    assert (result["after"], result.gap, result.core) == ([2, 0, 1], 0, None)
    assert str(result.broken) == "after[0] == 0  # wish"
    assert result.solution.routes() == [[0, 2, 1]]
    assert result.solution.schedule() == [[(1, 2), (0, 1)]]
    assert (result.stats["seconds"] > 0, "2 0 1" in str(result).replace(",", "")) == (True, True)


def test_a_stored_result_opens():
    result = pickle.loads((STORED / "result-1.pickle").read_bytes())
    assert_solved(result)
    assert_solved(pickle.loads(pickle.dumps(result)))


def test_a_result_from_another_process_knows_our_variables():
    model, after, _ = solved()
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        result = pool.submit(cp.Model.solve, model).result()
    assert_solved(result)
    assert model.solve(hint=result)[after].tolist() == [2, 0, 1]
    with pytest.raises(ValueError, match="no variable late"):
        result[model.bool_var(name="late")]


def test_variables_of_one_name_are_told_by_their_order():
    m = cp.Model()
    first, second = m.int_var(1, 1, name="x"), m.int_var(2, 2, name="x")
    assert pickle.loads(pickle.dumps(m.solve().solution))[second, first] == (2, 1)


def test_results_without_a_solution_and_of_flatzinc():
    m = cp.Model()
    x = m.int_var(0, 5, name="x")
    result = pickle.loads(pickle.dumps(m.solve(assumptions=[x > 3, x != 0, x < 2])))
    assert (result.status, str(result.core)) == (Status.UNSAT, "x > 3\nx < 2")
    file = cp.FlatZinc(io.BytesIO(b"var 1..3: x :: output_var; solve maximize x;"))
    result = pickle.loads(pickle.dumps(file.solve()))
    assert (result["x"], result.objective) == (3, 3)
