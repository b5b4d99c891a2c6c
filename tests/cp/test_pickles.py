"""Pickles of models, also those of earlier releases."""

import copy
import pickle
from pathlib import Path

import pytest

from parsolve import cp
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
