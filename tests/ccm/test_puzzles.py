"""Queens, sorting and clauses."""

from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import parsolve
from parsolve import IncompleteError, Status, ccm, queens
from support.queens import is_solution
from support.seeds import repeatable, seed_batches


def test_every_small_board():
    for n in range(70):
        for seed in range(10):
            rows = queens.find(n, seed=seed)
            assert rows is None if n in (2, 3) else (len(rows), is_solution(rows)) == (n, True)


def test_a_million_queens_differ_by_seed():
    first, again, second = (np.array(queens.find(10**6, seed=seed)) for seed in (1, 1, 2))
    columns = np.arange(10**6)
    assert all(len(np.unique(line)) == 10**6 for line in (first, first + columns, first - columns))
    assert (first == again).all()
    assert (first == second).sum() < 20


def test_placed_queens_against_counting():
    random, answers = Random(1), set()
    for _ in range(150):
        n = random.randint(1, 9)
        placed = [(random.randrange(n), random.randrange(n)) for _ in range(random.randint(1, 3))]
        rows = queens.find(n, placed=placed)
        assert rows in ([*queens.solutions(n, placed=placed)] or [None])
        answers.add(rows is None)
    assert answers == {True, False}


def test_a_large_board_is_completed():
    placed = dict(list(enumerate(queens.find(2000)))[::2])
    rows = queens.find(2000, placed=placed, seed=5)
    assert is_solution(rows)
    assert placed.items() <= set(enumerate(rows))
    assert queens.find(2000, placed={0: 0, 7: 7}) is None


def test_a_limit_never_passes_for_no_solution():
    with pytest.raises(IncompleteError, match="time limit"):
        queens.find(10**7, time_limit=0)
    with pytest.raises(IncompleteError, match="memory limit"):
        queens.find(10**7, memory_limit="1M")


@pytest.mark.parametrize("catalysts", [1, 3, (1, 5), "all"])
def test_the_plain_rule_for_queens(catalysts):
    result = ccm.queens(11, catalysts=catalysts).run(acceptance="annealed")
    assert is_solution(result.solution)


def test_a_plain_rule_rests_only_where_no_swap_helps():
    assert ccm.queens(8, catalysts=0).run().reason == "local maximum"
    reasons = {ccm.queens(20, catalysts="all").run(seed=seed).reason for seed in range(50)}
    assert reasons == {None, "local maximum"}


@pytest.mark.parametrize("rule", ["default", "plain"])
@given(st.lists(st.integers(-(2**63), 2**63 - 1)) | st.lists(st.floats(allow_nan=False)))
def test_sorting(rule, values):
    assert ccm.sort(values, rule=rule).run().solution == sorted(values)


def test_the_default_sort_takes_few_trials():
    values = np.random.default_rng(1).random(100_000)
    result = ccm.sort(values).run()
    assert result.solution == sorted(values)
    assert result.stats["trials"] < 150 * len(values)


@pytest.mark.parametrize("values", [["a"], [2**64], [float("nan")], [2**60 + 1, 0.5], [[1]]])
def test_what_cannot_be_sorted(values):
    with pytest.raises((TypeError, ValueError), match=r"integers of up to 64 bits|NaN has no"):
        ccm.sort(values)


@pytest.mark.parametrize("seeds", seed_batches(400))
def test_clauses_against_the_complete_solver(seeds):
    for seed in seeds:
        random = Random(seed)
        count = random.randint(1, 14)

        def literals(length, random=random, count=count):
            return [random.choice([-1, 1]) * random.randint(1, count) for _ in range(length)]

        clauses = [
            literals(random.choice([1, 2, 3, 3, 3, 4])) for _ in range(random.randint(0, 3 * count))
        ]
        assumed = [*literals(random.choice([0, 2])), *[count + 2] * (seed % 7 == 0)]
        with repeatable(seed, clauses):
            complete = parsolve.solve(clauses, assumptions=assumed)
            result = parsolve.solve(clauses, engine="ccm", assumptions=assumed, seed=seed)
            assert (result.status, result.reason) == (
                (Status.SAT, None) if complete else (Status.UNKNOWN, "gave up")
            )
            if complete:
                assert len(result.model) == len(complete.model)
                plain = ccm.cnf(clauses, rule="plain").run(acceptance="not-fall").solution
                assert all(
                    set(clause) & set(plain) and set(clause) & set(result.model)
                    for clause in clauses
                )
                assert set(assumed) <= set(result.model)


def test_local_search_solves_what_stalls_the_complete_one_and_gives_up_on_the_rest():
    formula = parsolve.random_cnf(5000, 20_000, seed=1)
    result = parsolve.solve(formula, engine="ccm", threads=2)
    assert all(set(clause) & model for model in [set(result.model)] for clause in formula)
    assert parsolve.solve(parsolve.random_cnf(20, 150, seed=1), engine="ccm").reason == "gave up"
    with pytest.raises(ValueError, match="writes no proof"):
        parsolve.solve(formula, engine="ccm", proof="unused.drat")


def test_one_solution_of_queens_comes_with_a_result():
    result = queens.solve(30, seed=3, threads=1)
    assert result.solution == queens.find(30, seed=3, threads=1)
    assert result.stats["reactions"] > 0
    assert queens.solve(6, placed={0: 0}).status is Status.UNSAT
    assert queens.solve(10**7, time_limit=0).reason == "time limit"
