import pickle
from random import Random

import pytest

from parsolve import IncompleteError, queens
from support.processes import PROMPTLY, finishing_within, interrupted_after
from support.queens import COUNTS, SUBTASKS, is_solution, last_is_safe, passing_prefixes


def plain_solutions(n):
    return passing_prefixes([range(n)] * n, last_is_safe)[-1]


@pytest.mark.parametrize("n", range(18))
def test_the_known_counts(n):
    count = queens.count(n)
    assert (count, count.stats["done"]) == (COUNTS[n], 1)


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize(
    "settings", [{"kernel": "join"}, {"kernel": "backtrack"}, {"symmetry": False}, {"threshold": 5}]
)
def test_each_way_to_count(settings, threads):
    assert [queens.count(n, threads=threads, **settings) for n in range(16)] == COUNTS[:16]


@pytest.mark.parametrize("threshold", [1, 2, 3, 4])
def test_the_published_subtasks(threshold):
    """The larger boards take too long for every run, and are left to the benchmarks."""
    for n in 15, 16:
        count = queens.count(n, threshold=threshold, symmetry=False)
        assert (count, count.stats["subtasks"]) == (COUNTS[n], SUBTASKS[n][threshold - 1])


@pytest.mark.parametrize("n", range(10))
def test_the_listing(n):
    assert list(queens.solutions(n, threads=1)) == plain_solutions(n)


@pytest.mark.parametrize("threshold", [None, 0, 2, 99])
def test_a_parallel_listing_visits_the_sequential_nodes(threshold):
    alone = queens.solutions(12, threads=1, threshold=threshold)
    expected = list(alone)
    assert len(expected) == alone.count() == COUNTS[12]
    nodes = {}
    for threads in 1, 2, 3, 8:
        listing = queens.solutions(12, threads=threads, threshold=threshold)
        assert sorted(listing) == expected
        nodes[threads] = listing.stats["nodes"]
    assert len(set(nodes.values())) == 1


def test_queens_that_are_placed():
    random, counts = Random(1), set()
    for n in range(1, 10):
        everything = plain_solutions(n)
        for _ in range(40):
            placed = [
                (random.randrange(n), random.randrange(n)) for _ in range(random.randint(1, 3))
            ]
            expected = [rows for rows in everything if all(rows[c] == r for c, r in placed)]
            assert list(queens.solutions(n, placed=placed, threads=1)) == expected
            assert queens.count(n, placed=placed, threshold=random.choice([None, 2])) == len(
                expected
            )
            counts.add(len(expected))
    assert {0, 1, 2, 3} < counts
    assert sum(queens.count(16, placed={7: row}) for row in range(16)) == COUNTS[16]


def test_a_huge_listing_begins_at_once_and_can_be_left():
    with finishing_within(PROMPTLY):
        listing = queens.solutions(20)
        assert all(is_solution(next(listing)) for _ in range(10))
        listing.close()
    with pytest.raises(IncompleteError, match="interrupted"):
        next(listing)


@pytest.mark.parametrize("n", [22, 25, 32])
def test_a_count_that_is_cut_short_says_so(n):
    reports = []
    with finishing_within(PROMPTLY), pytest.raises(IncompleteError, match="time limit") as caught:
        queens.count(n, time_limit=0.4, progress=reports.append)
    assert caught.value.count == caught.value.stats["solutions"]
    assert reports[0]["done"] <= caught.value.stats["done"] < 1
    with interrupted_after(0.1) as interrupt:
        queens.count(n)
    assert interrupt.value.result.reason == "interrupted"


def test_the_memory_limit():
    assert queens.count(17, memory_limit="2M").stats["memory"] <= 2 << 20
    with pytest.raises(IncompleteError, match="memory limit"):
        queens.count(24, kernel="join", memory_limit="1M")


def test_a_count_is_stored_as_a_plain_integer():
    copy = pickle.loads(pickle.dumps(queens.count(8)))
    assert (copy, type(copy)) == (92, int)


@pytest.mark.parametrize(
    ("n", "settings", "error", "message"),
    [
        (-1, {}, ValueError, "n must be"),
        (33, {}, ValueError, "32"),
        (8.5, {}, TypeError, "n must be"),
        (8, {"placed": {8: 0}}, ValueError, "a column"),
        (8, {"placed": [1, 2]}, TypeError, "pairs"),
        (8, {"threshold": -1}, ValueError, "threshold"),
        (8, {"kernel": "joint"}, ValueError, "join"),
        (8, {"kernel": "join", "placed": {0: 0}}, ValueError, "none placed"),
        (26, {"kernel": "join"}, ValueError, "up to 25"),
    ],
)
def test_bad_arguments(n, settings, error, message):
    with pytest.raises(error, match=message):
        queens.count(n, **settings)
