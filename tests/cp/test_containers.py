"""Tables, dicts and sets in a model: each is read by its meaning, or refused."""

from collections import UserDict
from decimal import Decimal
from fractions import Fraction
from types import MappingProxyType

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from parsolve import Status, cp


@pytest.fixture
def m():
    return cp.Model()


def test_a_table_of_variables_is_read_by_its_values(m):
    m.add(cp.all_different(pd.DataFrame(m.int_vars((2, 2), 0, 3))))
    assert m.count() == 24


@pytest.mark.parametrize("table", [pd.DataFrame, sparse.csr_array, np.array])
def test_an_assignment_with_a_table_of_costs(m, table):
    cost, x = table([[9, 1, 5], [1, 9, 5], [5, 5, 2]]), m.bool_vars((3, 3))
    m.add(x.sum(axis=0) == 1, x.sum(axis=1) == 1)
    objectives = [cp.sum(x * cost), cp.sum(x, weights=cost)]
    for objective in objectives + ([] if table is sparse.csr_array else [cp.sum(cost * x)]):
        m.minimize(objective)
        assert m.solve().objective == 4


def test_a_column_of_floats_does_not_round_the_integers_beside_it(m):
    x = m.int_vars(2, 0, 10**17)
    m.add(cp.table(x, pd.DataFrame({"large": [2**53 + 1], "whole": [2.0]})))
    assert m.solve()[x].tolist() == [2**53 + 1, 2]


def test_a_missing_cost_is_not_taken_for_zero(m):
    table = pd.DataFrame({"cost": [5, None, 7], "x": m.bool_vars(3)})
    for combine in table.cost.mul, table.cost.add, table.cost[:2].dropna().mul:
        with pytest.raises(ValueError, match=r"not float \(nan\)"):
            combine(table.x).sum()


def test_transposed_weights_and_groups_are_refused(m):
    x = m.bool_vars((2, 3))
    with pytest.raises(ValueError, match=r"shape \(2, 3\), but the weights \(3, 2\)"):
        cp.sum(x, weights=pd.DataFrame(np.ones((3, 2))))
    with pytest.raises(TypeError, match="not groups"):
        cp.sum(pd.Series(x[0]).groupby([1, 1, 2]))


def test_values_come_back_with_their_labels(m):
    x = m.int_vars((2, 2), 0, 3)
    m.add(x == [[0, 1], [2, 3]])
    labels = {"index": ["p", "q"], "columns": ["b", "a"]}
    table, expected = pd.DataFrame(x, **labels), pd.DataFrame([[0, 1], [2, 3]], **labels)
    pd.testing.assert_frame_equal(m.solve()[table], expected)
    pd.testing.assert_series_equal(m.solve()[table["a"]], expected["a"])


@pytest.fixture
def teams(m):
    return pd.DataFrame({"team": list("aab"), "picked": m.bool_vars(3)})


@pytest.mark.parametrize(
    "add",
    [
        lambda m, teams: m.add(teams.groupby("team")["picked"].sum() == 1),
        lambda m, teams: m.add(teams["picked"] != 1),
        lambda m, teams: m.add(teams["picked"] <= 1),
        lambda m, teams: m.add(teams[["picked"]].eq(1)),
        lambda m, teams: m.add(teams["picked"] == m.bool_var()),
        lambda m, teams: m.add(teams["picked"].array == 1),
        lambda m, teams: m.add(pd.Index(teams["picked"]) == 1),
        lambda m, teams: m.add(teams["picked"].isin([1])),
        lambda m, teams: m.add(teams["picked"].is_unique),
        lambda m, teams: m.add(teams["picked"].is_monotonic_increasing),
        lambda m, teams: m.add(~teams["picked"].duplicated()),
        lambda m, teams: teams.query("picked == 1"),
    ],
)
def test_a_comparison_by_pandas_says_what_to_write(m, teams, add):
    with pytest.raises((TypeError, ValueError), match=r"write cp\.array\(table\) == 1"):
        add(m, teams)
    m.add(cp.array(teams.groupby("team")["picked"].sum()) == 1)
    assert len({tuple(solution[teams["picked"]]) for solution in m.solutions()}) == 2


@pytest.mark.parametrize("dtype", ["int64", "float64", "Int64", "Float64"])
def test_a_column_of_numbers_compares_with_expressions(m, dtype):
    x, y = m.int_var(0, 9), m.int_vars(2, 0, 9)
    column = pd.Series([3, 3], index=[1, 0], dtype=dtype)
    m.add(column == x, x == column, column + 1 == y, y > column)
    column += x
    assert (m.count(), m.solve()[column].to_dict()) == (1, {1: 6, 0: 6})


def test_a_comparison_that_python_decides_alone_is_refused(m):
    x, y = m.int_vars(2, 0, 3)
    items, allowed, given = [x, y], {1, 2}, {}
    for add in (
        lambda: m.add(x in {1, 2}),
        lambda: (x > 0).implies(y in {1, 2}),
        lambda: (x in {1, 2}) | (y > 0),
        lambda: cp.all(item not in {1, 2} for item in items),
        lambda: m.add(x + y not in allowed, x > 0),
        lambda: m.add(item in allowed for item in items),
        lambda: m.add(
            x > 0,
            [item in allowed for item in items],
        ),
        lambda: m.add(x == given.get("x")),
        lambda: m.add(cp.array(items) != None),  # noqa: E711
        lambda: m.add(items == 1),
        lambda: m.add(items != allowed),
        lambda: cp.Space(m).inject(x in allowed),
    ):
        with pytest.raises(TypeError, match=r"plain True or False.*is_in"):
            add()
    with pytest.raises(TypeError, match=r"cp\.array\(items\) == 1"):
        m.add(np.array(items) == 1)
    with pytest.raises(TypeError, match="not NoneType"):
        m.add(cp.array(items) == [1, None])
    assert m.count() == 16


def test_a_constant_that_the_user_means_stays_legal(m):
    x, y = m.int_vars(2, 0, 3)
    items, fixed, limits = [x, y], {x: 1}, pd.Series([1, 2])
    is_fixed = x in fixed
    m.add(True, np.True_, is_fixed, limits <= 2, np.array([True]), sum([]) == 0, len(items) == 2)
    m.add(item == 1 if item in fixed else True for item in items)
    m.add(fixed[x] == 1, [item >= 0 for item in items if item != None])  # noqa: E711
    table = pd.DataFrame({"item": items, "team": ["a", "a"]})
    m.add(table[table.team == team].item.map({x: 0, y: 0}).sum() <= 9 for team in "ab")
    m.add(table[table.team == team].item.drop_duplicates().sum() <= 9 for team in "ab")
    m.add(sum(item * (item in fixed) for item in items[:count]) <= 1 for count in range(3))
    assert m.count() == 4
    m.add(limits == 1)
    assert m.solve().status is Status.UNSAT


@pytest.mark.parametrize("mapping", [dict, MappingProxyType, UserDict])
@pytest.mark.parametrize("keys", [(0, 1, 2), (2, 0, 1), (7, 5, 6), (-3, 10**12, 4)])
def test_a_dict_is_indexed_by_its_keys(m, mapping, keys):
    i = m.int_var(-10, 10**12)
    m.minimize(cp.element(mapping(dict(zip(keys, [50, 20, 70], strict=True))), i))
    for engine in "search", "sat", "ccm":
        result = m.solve(engine=engine)
        assert (result.objective, result[i]) == (20, keys[1])
    assert m.count() == 3


@pytest.mark.parametrize("mapping", [dict, MappingProxyType, UserDict])
@pytest.mark.parametrize(
    "use",
    [
        *(cp.sum, cp.array, cp.all_different, cp.circuit, cp.max, cp.branch),
        lambda given: cp.sum([1, 2], weights=given),
        lambda given: cp.no_overlap([1, 2], given),
        lambda given: cp.table([1, 2], [given]),
        lambda given: cp.array([1, 2]) + given,
    ],
)
def test_elsewhere_a_dict_is_refused(use, mapping):
    with pytest.raises(TypeError, match=r"not a (dict|mappingproxy|UserDict)"):
        use(mapping({0: 1, 1: 0}))


@pytest.mark.parametrize(
    "use",
    [
        *(cp.array, cp.circuit),
        lambda given: cp.element(given, 0),
        lambda given: cp.sum(given, weights=[1, 2]),
        lambda given: cp.sum([1, 2], weights=given),
        lambda given: cp.no_overlap(given, [1, 2]),
        lambda given: cp.cumulative([1, 2], 1, given, 3),
        lambda given: cp.lex_less([1, 2], given),
        lambda given: cp.inverse(given, [0, 1]),
        lambda given: cp.table(given, [(0, 1)]),
        lambda given: cp.regular(given, [], 0, [0]),
        lambda given: cp.Model().bool_vars(given),
    ],
)
def test_a_set_is_refused_where_order_matters(use):
    with pytest.raises(TypeError, match="not a set"):
        use({1, 0})


def test_a_set_is_read_where_order_does_not_matter(m):
    items = set(m.int_vars(3, {0, 1, 2, 5}))
    m.add({cp.all_different(items), cp.sum(items) == 3, cp.no_overlap(items, 1)})
    assert m.count() == 6


@pytest.mark.parametrize(
    "two", [2.0, np.float32(2), np.uint8(2), np.array(2), np.array(2.0), Fraction(2), Decimal(2)]
)
def test_a_whole_number_of_any_type_is_that_number(m, two):
    x, y = m.int_vars(two, np.sum([]), two)
    m.add(two * x == y * 1.0, x != np.sum([]), cp.cumulative([x, y], two, 1, two), y.is_in([two]))
    assert [solution[x, y] for solution in m.solutions(threads=two, seed=two)] == [(1, 2)]


@pytest.mark.parametrize(
    "values",
    [
        [1, float("nan")],
        [1, float("inf")],
        pd.Series([1, None], dtype="Int64"),
        pd.Series(pd.to_timedelta([1, 2], unit="ns")),
        [np.timedelta64(1, "ns")] * 2,
        np.ma.masked_equal([1, 2], 2),
        [1, np.ma.masked],
    ],
)
def test_what_is_no_finite_number_is_refused(m, values):
    x = m.int_vars(2, 0, 3)
    for use in lambda: x == values, lambda: x @ values, lambda: cp.sum(x, weights=values):
        with pytest.raises((TypeError, ValueError), match=r"only finite numbers|masked"):
            use()
