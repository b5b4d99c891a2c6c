"""Dividing a task loses no node and makes none twice."""

from hypothesis import given
from hypothesis import strategies as st

from parsolve._cluster import subtrees

RUNS = st.lists(st.tuples(st.integers(-9, 9), st.integers(1, 4)), min_size=1, max_size=3)


@st.composite
def tasks(draw):
    depths = sorted(draw(st.sets(st.integers(0, 5), min_size=1)))
    return list(range(100, 100 + depths[-1])), [(depth, 0.5**depth, draw(RUNS)) for depth in depths]


def nodes(task):
    """In the order of a sequential search."""
    path, forks = task
    return [
        [*path[:depth], step]
        for depth, _, runs in reversed(forks)
        for first, length in runs
        for step in range(first, first + length)
    ]


@given(tasks())
def test_the_halves_make_the_whole(task):
    assert subtrees.is_divisible(task) == (len(nodes(task)) > 1)
    assert subtrees.next_node(task) == nodes(task)[0]
    common = subtrees.common_path(task)
    assert all(node[: len(common)] == common for node in nodes(task))
    if subtrees.is_divisible(task):
        kept, given = subtrees.divide(task)
        assert nodes(kept)
        assert nodes(kept) + nodes(given) == nodes(task)
        assert {len(node) for node in nodes(given)} == {subtrees.depth(task)}
        assert subtrees.share(kept) + subtrees.share(given) == subtrees.share(task)
