"""A model that was read from a file is a model like any other."""

import io
import pickle

import pytest

from parsolve import IncompleteError, Status, cp
from support.files import ROOT

WORKSHOP = ROOT / "examples" / "workshop.lp"
PRINTED = """chairs: int
tables: int
saw: bool
8 * chairs + 21 * tables <= 160  # wood
3 * chairs + 4 * tables <= 36  # hours
chairs >= 4  # order
tables - 10 * saw <= 0  # rental
maximize 12.5 * chairs + 30 * tables - 10 * saw"""


def read(text):
    return cp.Model.read(io.BytesIO(text.encode()))


@pytest.fixture
def model():
    return cp.Model.read(WORKSHOP)


def extended(model):
    chairs, tables, saw = model.variables.values()
    stools = model.int_var(0, 9, name="stools")
    model.add(saw.implies(chairs * tables <= 20), stools == chairs // 2, name="mine")
    return model


def test_its_variables_go_by_their_names(model):
    assert isinstance(model, cp.Model)
    assert list(model.variables) == ["chairs", "tables", "saw"]
    assert model.variables["saw"] is model.variables["saw"]
    assert "stools" not in model.variables
    result = model.solve()
    assert result[model.variables] == result[dict(model.variables)]
    assert result[model.variables["chairs"] * 2] == 8
    assert result[model.variables]["saw"] is True


def test_each_variable_has_a_name_of_its_own():
    names = ["a", "", "a", "a#2"]
    model = read("".join(f'variables {{ name: "{name}" domain: [0, 5] }}\n' for name in names))
    assert list(model.variables) == ["a", "#1", "a#2#2", "a#2"]


def test_it_prints_in_the_names_of_the_file(model):
    assert (str(model), repr(model)) == (PRINTED, "<Model: 3 variables, 4 constraints>")
    assert "# rental" in model._repr_html_()
    assert "tables" in str(model.solve())
    assert str(read("min: +2 x1 x2 ;\n@c +1 ~x1 +1 x1 x2 >= 1 ;\n+1 ~x1 -3 x2 = 1 ;")).split("\n")[
        2:
    ] == ["<c>  # c", "-x1 - 3 * x2 == 0  # line 3", "minimize <the objective of the file>"]


def test_constraints_and_objectives_can_be_added(model):
    plans = [
        (chairs, tables, saw)
        for chairs in range(4, 13)
        for tables in range(10)
        for saw in (0, 1)
        if 8 * chairs + 21 * tables <= 160 and 3 * chairs + 4 * tables <= 36 and tables <= 10 * saw
        if not saw or chairs * tables <= 20
    ]
    assert extended(model).count() == len(plans)
    best = max(12.5 * chairs + 30 * tables - 10 * saw for chairs, tables, saw in plans)
    assert (result := model.solve()).objective == best
    assert model.solve(hint=result).status is Status.OPTIMAL
    model.minimize(model.variables["chairs"] - model.variables["tables"])
    assert model.solve().objective == min(chairs - tables for chairs, tables, _ in plans)


@pytest.mark.parametrize(("weight", "profit"), [(1, 219), (1000, 150)])
def test_a_soft_constraint_takes_from_the_files_objective(model, weight, profit):
    model.add_soft(~model.variables["saw"], weight=weight)
    assert model.solve().objective == profit


def test_an_added_bound_completes_a_proof():
    model = read("Maximize\n x\nSubject To\n x - 2 y = 0\nGeneral\n x y\nEnd")
    assert model.solve().reason == "unbounded variable"
    model.add(abs(model.variables["y"]) <= 10**9)
    result = model.solve()
    assert (result.status, result.objective) == (Status.OPTIMAL, 2 * 10**9)


def test_an_explanation_names_rows_even_if_they_bound_a_column(model):
    assert not model.explain()
    model.add(too_many := model.variables["chairs"] >= 10**6, name="mine")
    explanation = model.explain()
    assert explanation.names in (["wood", "mine"], ["hours", "mine"])
    assert explanation.is_minimal
    assert too_many in explanation
    assert model.explain(hard="mine").names in (["wood"], ["hours"])
    assert model.explain(hard=["wood", "hours"]).names == ["mine"]


def test_an_explanation_keeps_what_defines_a_product():
    model = read("@both +1 x1 x2 >= 1 ;\n@idle +1 x3 >= 0 ;\n@not +1 ~x2 >= 1 ;")
    assert str(model.explain()) == "<both>  # both\nx2 <= 0  # not"


def test_an_explanation_claims_no_conflict_that_rests_on_a_cut():
    with pytest.raises(IncompleteError, match="unbounded variable"):
        read("Minimize\nSubject To\n x >= 1e19\nGeneral\n x\nEnd").explain()


def test_a_pickle_has_the_file_and_what_was_added(model):
    result = extended(model).solve(threads=1)
    copy, chairs, stored = pickle.loads(pickle.dumps((model, model.variables["chairs"], result)))
    assert chairs is copy.variables["chairs"]
    assert (str(copy), copy.solve().objective) == (str(model), result.objective)
    assert stored[copy.variables] == result[model.variables]


def test_a_stored_pickle_still_opens(model):
    stored = pickle.loads((ROOT / "tests/cp/stored/file-model-1.pickle").read_bytes())
    assert (str(stored), stored.count()) == (str(extended(model)), model.count())
