"""Variables over pandas' labels."""

import pickle

import pandas as pd
import pytest

from parsolve import cp

PEOPLE = pd.Index(["Ada", "Bo"], name="person")


def test_values_come_back_with_their_labels():
    m, index = cp.Model(), pd.MultiIndex.from_product([PEOPLE, [1, 2]], names=["person", "day"])
    hours = m.int_vars(index=index, lowest=0, highest=4, name="hours")
    m.add(hours.groupby("person").sum() == pd.Series({"Bo": 1, "Ada": 8}), hours["Bo", 1] == 0)
    expected = pd.Series([4, 4, 0, 1], index=index, name="hours")
    pd.testing.assert_series_equal(m.solve()[hours], expected)
    assert eval(repr(hours["Bo", 2]), {"hours": hours}) is hours["Bo", 2]


@pytest.mark.parametrize(
    ("constraint", "count"),
    [
        ("x == 1", 1),
        ("1 >= x.sum(axis=1)", 9),
        ("x >= pd.Series({'b': 1, 'a': 0})", 4),
        ("pd.Series({'Bo': 1, 'Ada': 0}) <= x['a']", 8),
        ("x != pd.DataFrame({'b': [0, 1], 'a': [1, 1]}, index=['Bo', 'Ada'])", 1),
        ("pd.Series({'Bo': 2, 'Ada': 3}) * x['a'] == 3 - x['b']", 1),
        ("~x['a'] | x['b']", 9),
        ("(x['a'] ^ x['b']) & x.loc['Bo', 'a']", 2),
        ("x['a'].implies(x['b'][::-1])", 9),
        ("x.sum().is_in([0, 2])", 4),
        ("x['a'] == [1, 0]", 4),
        ("x.loc['Bo', 'a'] < x['b']", 2),
        ("x['a'] <= x.loc['Bo', 'b'] * pd.Series({'Bo': 0, 'Ada': 1})", 6),
        ("x['a'] + (x.loc['Ada', 'a'] * pd.Series({'Bo': 1, 'Ada': 0}) - 1) < 0", 4),
        ("x.loc['Ada', 'a'] + x['a'] <= pd.Series({'Bo': 0, 'Ada': 2})", 4),
        ("x.loc['Ada', 'a'].implies(x['a'] == 1) & pd.Series({'Bo': 1, 'Ada': 1})", 12),
        ("cp.sum(x['a'], weights=pd.Series({'Bo': 2, 'Ada': 1})) == x.loc['Ada', 'a']", 8),
        ("x.le(pd.Series({'Bo': 0, 'Ada': 1}), axis=0)", 4),
        ("x.max(axis=1) == x.any(axis=None)", 10),
        ("x.all() | (x.mean() == 0)", 4),
        ("x['a'].isin([1])", 4),
        ("(x * 0.5).T.sum() <= 0.75", 9),
    ],
)
def test_operators_build_constraints_by_label(constraint, count):
    m = cp.Model()
    m.add(
        eval(constraint, {"x": m.bool_vars(index=PEOPLE, columns=["a", "b"]), "pd": pd, "cp": cp})
    )
    assert m.count() == count


def test_weights_hints_and_stored_results_go_by_label():
    def model(people):
        m = cp.Model()
        x = m.bool_vars(index=people, name="x")
        m.add(x.sum() == 1)
        return m, x

    m, x = model(PEOPLE)
    assert m.solve(hint=[(x, pd.Series({"Bo": 0, "Ada": 1}))])[x["Ada"]]
    m.add_soft(x, weight=pd.Series({"Bo": 9, "Ada": 1}))
    stored = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(m.solve()))))
    assert stored[model(["Bo", "Ada"])[1]].to_dict() == {"Bo": True, "Ada": False}
    with pytest.raises(ValueError, match="no variable"):
        stored[model(["Bo", "Cy"])[1]]


def test_durations_and_setups_go_by_label():
    m, minutes = cp.Model(), pd.Series({(1, 0): 9, (0, 1): 1})
    time = m.int_vars(2, 0, 20)
    m.add(cp.routes(arcs=m.bool_vars(index=minutes.index), times=time, durations=minutes))
    first, second = cp.Task(time[1], 1), m.task([2, 5], deadline=30)
    assert list(m.alternatives(second, pd.Series({"saw": 2, "axe": 5}))) == ["saw", "axe"]
    setups = pd.DataFrame({"b": [0, 3], "a": [20, 0]}, index=["b", "a"])
    m.add(cp.no_overlap([first, second], setups=setups, families=["a", "b"]))
    m.minimize(time[1], second.end)
    assert m.solve().objectives == (1, 7)


def test_a_table_is_pickled_with_its_model():
    m = cp.Model()
    copy, x = pickle.loads(pickle.dumps((m, m.bool_vars(index=PEOPLE, name="x"))))
    copy.add(x == pd.Series({"Bo": 1, "Ada": 0}))
    assert (copy.solve()[x].to_dict(), repr(x["Bo"])) == ({"Ada": False, "Bo": True}, "x.loc['Bo']")


def test_a_table_of_numbers_that_comes_from_one_compares_as_usual():
    x = cp.Model().bool_vars(index=PEOPLE, columns=["a", "b"])
    assert (x.count() == 2).to_dict() == {"a": True, "b": True}
    assert "x.loc['Ada', 'a']" in str(x).replace("b0", "x")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("m.bool_vars()", "either a shape"),
        ("m.bool_vars(2, index=['a', 'b'])", "either a shape"),
        ("m.bool_vars(2, columns=['a'])", "either a shape"),
        ("m.bool_vars(index=['a', 'a'])", "'a' stands for two"),
        ("m.int_vars(index=['a'])", "lowest and highest"),
        ("m.bool_vars(index=['a']) == pd.Series({'b': 1})", "the same labels"),
    ],
)
def test_refusals(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        eval(call, {"m": cp.Model(), "pd": pd})
