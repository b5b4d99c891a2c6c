"""The searches of a model: threads, bounds, hints, limits and signals."""

from itertools import islice

import numpy as np
import pytest

from parsolve import IncompleteError, Status, cp
from support.cp_puzzles import golomb_ruler, queens
from support.processes import PROMPTLY, finishing_within, interrupted_after
from support.seeds import TIME_LIMIT


@pytest.mark.parametrize("pick", ["input_order", "first_fail", "smallest"])
def test_any_number_of_threads_visits_the_sequential_nodes(pick):
    model, rows = queens(10)
    counts = [model.count(branching=cp.branch(rows, pick), threads=n) for n in (1, 2, 3, 8)]
    # On a busy machine, one thread may be done before another has started.
    while not counts[-1].stats["steals"] and len(counts) < 200:
        counts.append(model.count(branching=cp.branch(rows, pick), threads=8))
    assert set(counts) == {724}
    assert len({(count.stats["nodes"], count.stats["failures"]) for count in counts}) == 1
    assert (
        counts[0].stats["recomputed"] == counts[0].stats["steals"] == 0 < counts[-1].stats["steals"]
    )


def test_threads_list_the_same_solutions():
    model, rows = queens(9)
    lists = [
        sorted(tuple(solution[rows]) for solution in model.solutions(threads=n)) for n in (1, 2, 8)
    ]
    assert lists[0] == lists[1] == lists[2]
    assert len(set(lists[0])) == 352


@pytest.mark.parametrize("threads", [1, 2, 8])
@pytest.mark.parametrize(
    "how", [{}, {"restarts": "luby"}, {"restarts": "never"}, {"engine": "lds"}]
)
def test_each_improvement_is_reported_and_the_last_is_optimal(threads, how):
    (model, marks), seen = golomb_ruler(7), []
    result = model.solve(
        on_solution=lambda solution: seen.append(solution[marks[-1]]), threads=threads, **how
    )
    assert (result.status, result.objective, result.bound) == (Status.OPTIMAL, 25, 25)
    assert seen == sorted(set(seen), reverse=True)
    assert seen[-1] == 25
    assert (result.stats["restarts"] > 0) == (how != {"restarts": "never"})


@pytest.mark.parametrize(
    ("value", "order"),
    [
        ("min", [1, 2, 7, 9]),
        ("max", [9, 7, 2, 1]),
        ("median", [2, 7, 1, 9]),
        ("middle", [7, 2, 1, 9]),
    ],
)
def test_the_order_of_values(value, order):
    model = cp.Model()
    x = model.int_var([1, 2, 7, 9])
    assert [
        solution[x] for solution in model.solutions(branching=cp.branch(x, value=value))
    ] == order


@pytest.mark.parametrize(
    ("pick", "first"), [("input_order", 0), ("first_fail", 1), ("smallest", 2), ("largest", 3)]
)
def test_the_order_of_variables(pick, first):
    model = cp.Model()
    xs = [model.int_var(*ends) for ends in [(3, 6), (4, 5), (0, 5), (5, 9)]]
    space = cp.Space(model, branching=[cp.branch([]), cp.branch(xs, pick)])
    space.commit(0)
    assert [len(space.domain(x)[0]) == 1 for x in xs] == [index == first for index in range(4)]


def test_a_hint_is_the_first_solution():
    (model, marks), seen = golomb_ruler(6), []
    hinted = [0, 1, 4, 10, 18, 23]
    best = model.solve(hint=[(marks, hinted)], on_solution=seen.append, threads=1)
    assert (seen[0][marks].tolist(), best.objective) == (hinted, 17)
    model.bool_var()
    model.solve(hint=best, on_solution=seen.append, threads=1)
    assert seen[-1][marks].tolist() == best[marks].tolist()


@pytest.mark.parametrize("engine", ["auto", "search", "lds", "sat", "ccm"])
def test_a_complete_hint_takes_no_search(engine):
    model, random = cp.Model(), np.random.default_rng(0)
    x, weights = model.bool_vars(100_000), random.integers(1, 1000, 100_000)
    hinted = random.integers(0, 2, len(x))
    model.add(x @ weights == hinted @ weights, cp.global_cardinality(x, {1: hinted.sum()}))
    result = model.solve(hint=[(x, hinted)], engine=engine, time_limit=60)
    assert (result[x] == hinted).all()
    assert (result.stats["nodes"], result.stats["solutions"]) == (0, 1)


@pytest.mark.parametrize("engine", ["auto", "search", "lds", "sat", "ccm"])
def test_a_hint_is_improved_on_and_a_wrong_one_is_ignored(engine):
    model, seen = cp.Model(), []
    x = model.int_vars(3, 0, 5)
    model.add(cp.all_different(x), x[0] // 2 != x[1])
    model.minimize(x @ [1, 2, 3])
    for hinted in [3, 4, 5], [3, 3, 5], [3, 4, 6]:
        assert (
            model.solve(hint=[(x, hinted)], engine=engine, on_solution=seen.append).objective == 5
        )
    assert seen[0][x].tolist() == [3, 4, 5]


def test_one_thread_and_one_seed_repeat():
    model, rows = queens(30)
    branching = cp.branch(rows, "weighted_degree", "random")
    runs = [
        model.solve(branching=branching, threads=1, seed=seed)[rows].tolist() for seed in (1, 1, 2)
    ]
    assert runs[0] == runs[1] != runs[2]


def test_a_time_limit_keeps_the_best():
    model, marks = golomb_ruler(15)
    with finishing_within(PROMPTLY):
        result = model.solve(branching=cp.branch(marks, "input_order"), time_limit=0.5)
    assert (result.status, result.reason, bool(result)) == (Status.SAT, "time limit", True)
    assert result.bound < result.objective == result[marks[-1]]


def test_ctrl_c_keeps_the_best():
    model, marks = golomb_ruler(15)
    with interrupted_after(0.5) as caught:
        model.solve(branching=cp.branch(marks, "input_order"))
    result = caught.value.result
    assert (result.status, result.reason) == (Status.SAT, "interrupted")
    assert result.objective == result[marks[-1]]


def test_a_callback_may_stop_the_search_by_raising():
    def stop(solution):
        raise LookupError

    with finishing_within(PROMPTLY), pytest.raises(LookupError) as caught:
        golomb_ruler(15)[0].solve(on_solution=stop)
    assert caught.value.result.status is Status.SAT


@pytest.mark.parametrize("at_the_root", [True, False])
def test_a_propagation_that_creeps_can_be_stopped(at_the_root):
    model = cp.Model()
    (x, y, z), b = model.int_vars(3, 0, 10**17), model.bool_var()
    model.add(x < y, z < y, b.implies(2 * y < x + z), b if at_the_root else True)
    settings = {"branching": cp.branch(b, value="max"), "threads": 1}
    with finishing_within(PROMPTLY):
        result = model.solve(time_limit=0.2, **settings)
    assert (result.status, result.reason) == (Status.UNKNOWN, "time limit")
    with pytest.raises(ValueError, match="neither true nor false"):
        bool(result)
    with interrupted_after(0.2):
        model.solve(**settings)


def test_a_count_that_is_cut_short_says_so():
    with finishing_within(PROMPTLY), pytest.raises(IncompleteError, match="time limit"):
        queens(20)[0].count(time_limit=0.2)


def test_solutions_stream_from_the_model_as_it_was():
    model, rows = queens(20)
    solutions = model.solutions()
    model.add(False)
    assert len({tuple(solution[rows]) for solution in islice(solutions, 1000)}) == 1000
    assert not model.solve()


def test_a_memory_limit():
    model = cp.Model()
    model.add(cp.inverse(*model.int_vars((2, 3000), 0, 2999)))
    result = model.solve(memory_limit="1M")
    assert (result.status, result.reason) == (Status.UNKNOWN, "memory limit")


def test_a_long_chain_of_differences_is_settled_without_search():
    model = cp.Model()
    x = model.int_vars(100_000, 0, 10**7)
    model.add(x[:-1] + 2 <= x[1:])
    model.minimize(x[-1])
    result = model.solve(time_limit=TIME_LIMIT)
    assert (result.status, result.objective) == (Status.OPTIMAL, 199_998)


def test_clause_learning_has_room_for_a_long_permutation():
    model = cp.Model()
    x = model.int_vars(720, 0, 719)
    model.add(cp.all_different(x), x[0] == x[1] + x[2], x[1] > 600)
    result = model.solve(engine="sat", threads=1, memory_limit="100M", time_limit=TIME_LIMIT)
    assert sorted(result[x]) == list(range(720))


def test_progress():
    reports = []
    golomb_ruler(15)[0].solve(time_limit=0.5, progress=reports.append)
    assert reports[-1]["nodes"] > 0
