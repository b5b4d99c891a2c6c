"""Wildcards, forbidden rows and decision diagrams, where they are large or malformed."""

from itertools import product

import pytest

from parsolve import cp


@pytest.mark.parametrize("engine", ["search", "sat"])
def test_more_forbidden_rows_than_a_decomposition_takes(engine):
    m = cp.Model()
    x = m.int_vars(3, 0, 39)
    m.add(~cp.table(x, [row for row in product(range(40), repeat=3) if row[2] != sum(row[:2])]))
    m.add(x[0] == 30)
    space = cp.Space(m)
    space.inject(x[1] == 4)
    assert list(space.domain(x[2])) == [range(34, 35)]
    assert m.count(engine=engine) == 10


@pytest.mark.parametrize("engine", ["search", "sat"])
def test_wildcards_are_not_spelled_out(engine):
    m = cp.Model()
    x = m.int_vars(20, 0, 10**12)
    m.add(cp.table(x, [[7, *"*" * 18, range(10**9, 10**10)], [*"*" * 19, {3, 5}]]))
    m.add(~cp.table(x, [[*"*" * 19, range(10**9 + 2)]]))
    m.minimize(x[0] + x[-1])
    assert m.solve(engine=engine).objective == 10**9 + 9


@pytest.mark.parametrize(
    ("transitions", "message"),
    [
        ([("a", 1, "c"), ("b", 1, "c")], "'a' and 'b' are two"),
        ([("a", 1, "b"), ("b", 1, "a")], "it has none"),
        ([(0, 1, 1), (1, 1, 2), (0, 2, 2)], "paths of different lengths"),
        ([(0, 1, 1), (1, 1, 2), (2, 1, 3)], "more edges than there are items"),
        ([(0, 1)], "a transition is"),
        ([(0, "any", 1)], "not str"),
    ],
)
def test_malformed_diagrams(transitions, message):
    m = cp.Model()
    with pytest.raises((TypeError, ValueError), match=message):
        m.add(cp.mdd(m.int_vars(2, 0, 3), transitions))
