"""Several objectives, soft constraints, gaps and assumptions, against all assignments."""

import re
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations
from random import Random

import pytest

from parsolve import Recording, Status, cp
from support.cp_models import KINDS, expression, meaning, random_model
from support.seeds import repeatable, seed_batches

TOTAL = ["comparison", "sum", "max", "table", "all_different_value"]


@pytest.mark.parametrize("seeds", seed_batches(150), ids=str)
def test_objectives_in_order_with_soft_constraints(seeds):
    for seed in seeds:
        problem = random_model(seed)
        random, model, solutions = problem.random, problem.model, problem.solutions()
        sign, found = random.choice([1, -1]), []
        parts = [
            problem.function(random.choice(["sum", "max"])) for _ in range(random.randint(1, 3))
        ]
        soft = [
            (problem.constraint(random.choice(TOTAL)), random.randint(0, 9))
            for _ in range(seed % 4)
        ]
        (model.minimize if sign == 1 else model.maximize)(*expression(parts))
        for part, weight in soft:
            model.add_soft(expression(part), weight=weight)

        def values_of(values, parts=parts, soft=soft, sign=sign):
            first, *later = meaning(parts, values)
            return first + sign * sum(
                cost for part, cost in soft if not meaning(part, values)
            ), *later

        with repeatable(seed, model):
            engine = random.choice(["auto", "search", "sat", "lds"])
            result = model.solve(
                engine=engine, on_solution=found.append, threads=random.choice([1, 2])
            )
            if not solutions:
                assert (result.status, result.objectives, result.broken) == (Status.UNSAT, (), None)
                continue
            best = (min if sign == 1 else max)(map(values_of, solutions))
            assert (result.status, result.objectives, result.gap) == (Status.OPTIMAL, best, 0)
            assert values_of(values := result[problem.variables]) == best
            told = [solution.objectives for solution in found]
            assert told == sorted(set(told), reverse=sign == 1)
            assert told[-1] == best
            assert len(result.broken) == sum(not meaning(part, values) for part, _ in soft)
            assert model.count() == len(solutions)


@pytest.mark.parametrize("seeds", seed_batches(150), ids=str)
def test_assumptions_and_minimal_cores(seeds):
    for seed in seeds:
        problem = random_model(seed)
        random, model, solutions = problem.random, problem.model, problem.solutions()
        kinds = [kind for kind in KINDS if kind in TOTAL] + ["comparison"] * 3
        parts = [problem.constraint(random.choice(kinds)) for _ in range(4)] + [problem.boolean()]

        def count(chosen, solutions=solutions):
            return sum(all(meaning(list(chosen), values)) for values in solutions)

        with repeatable(seed, model):
            result = model.solve(assumptions=expression(parts))
            assert model.count(assumptions=expression(parts)) == count(parts)
            assert model.count() == len(solutions)
            if count(parts):
                assert (all(result[expression(parts)]), result.core) == (True, None)
                continue
            core = [part for part in parts if expression(part) in result.core]
            assert (result.status, count(core)) == (Status.UNSAT, 0)
            assert len(core) == len(result.core)
            assert all(map(count, combinations(core, len(core) - 1))) if core else not solutions


def test_a_core_that_time_cuts_short_still_conflicts(monkeypatch):
    monkeypatch.setattr("parsolve.cp._conflicts._PATIENCE", (0, 0))
    m = cp.Model()
    x = m.int_vars(9, 0, 8)
    m.add(cp.all_different(x))
    low = list(x < 8)
    assert set(map(id, m.solve(assumptions=[*low, x[0] != 3]).core)) >= set(map(id, low))


def knapsack(items=200):
    """With so many limits that its optimum is not proved."""
    random, m = Random(0), cp.Model()
    take = m.bool_vars(items)
    for _ in range(30):
        m.add(take @ [random.randint(10, 99) for _ in take] <= 25 * items)
    return m, take, take @ [random.randint(10, 99) for _ in take]


@pytest.mark.parametrize("threads", [1, 2])
def test_the_search_stops_within_the_gap(threads):
    m, _, worth = knapsack()
    m.maximize(worth)
    result = m.solve(gap=0.9, threads=threads)
    assert (result.status, result.reason) == (Status.SAT, "gap")
    assert 0 < result.gap == (result.bound - result.objective) / result.objective <= 0.9
    assert f"{result.gap:.2%}" in str(result)


def test_a_gap_that_is_closed_is_a_proof():
    m = cp.Model()
    m.minimize(m.int_var(3, 9))
    assert (m.solve(gap=0.5).status, m.solve(gap=0).gap) == (Status.OPTIMAL, 0)


def test_each_objective_gets_the_gap_and_keeps_what_it_reached():
    m, take, worth = knapsack()
    m.maximize(worth, 1000 + take.sum())
    found = []
    result = m.solve(gap=0.9, on_solution=lambda solution: found.append(solution.objective))
    assert (result.status, result.reason, result.objective) == (Status.SAT, "gap", max(found))


@pytest.mark.parametrize("gap", [-0.1, float("nan"), "1%", True])
def test_a_gap_is_a_share(gap):
    with pytest.raises((TypeError, ValueError), match="gap must be"):
        cp.Model().solve(gap=gap)


def test_a_limit_in_a_later_objective_is_no_proof():
    m, take, worth = knapsack()
    m.maximize(take[0], worth)
    seen, recording = [], Recording(lambda stats: seen.append(stats))
    result = m.solve(time_limit=1, progress=recording)
    assert (result.status, result.reason) == (Status.SAT, "time limit")
    assert (result.objective, result.bound, recording.totals()["objective"][-1][1]) == (1, 1, 1)
    last = seen[-1]
    assert (last["priority"], last["objective"] <= result.objectives[1]) == (2, True)
    assert last["gap"] == (last["bound"] - last["objective"]) / last["objective"]


def test_the_bar_shows_the_gap(capsys):
    m, _, worth = knapsack()
    m.maximize(worth * 0.5)
    m.solve(time_limit=0.8, progress=True)
    assert re.search(r"objective [\d,.]+  bound [\d,.]+  gap [\d.]+%", capsys.readouterr().err)


def test_an_exception_keeps_the_best_of_a_later_objective():
    m, take, worth = knapsack()
    m.maximize(take[0], worth)

    def stop(solution):
        if solution.objective == 1 and solution.objectives[1] > 1000:
            raise KeyError

    with pytest.raises(KeyError) as caught:
        m.solve(on_solution=stop)
    assert (caught.value.result.status, caught.value.result.objectives > (1, 1000)) == (
        Status.SAT,
        True,
    )


def test_each_stage_has_its_checkpoint(tmp_path):
    m, take, worth = knapsack(12)
    m.maximize(take.sum(), worth)
    best = m.solve().objectives
    with ThreadPoolExecutor(2) as executor:
        for _ in range(2):
            result = m.solve(checkpoint=tmp_path / "run", executor=executor)
            assert (result.status, result.objectives) == (Status.OPTIMAL, best)
    assert sorted(path.name[:6] for path in tmp_path.iterdir()) == ["run", "run.2-"]
    (tmp_path / "run").unlink()
    m.add(take[0])
    assert m.solve(checkpoint=tmp_path / "run").objectives == m.solve().objectives


def test_soft_constraints_alone_and_before_an_objective():
    m = cp.Model()
    x = m.int_var(0, 9, name="x")
    m.add_soft(x >= 7, x <= 2, weight=[3, 2], name="wishes")
    assert (m.solve().objective, m.solve().broken.names) == (2, ["wishes"])
    m.minimize(x)
    assert m.solve().objectives == (3,)
    m.minimize(0, x)
    assert m.solve().objectives == (2, 7)
    assert str(m).splitlines()[-2:] == ["soft x <= 2, weight 2  # wishes", "minimize 0, x"]


@pytest.mark.parametrize("weight", [-1, [1, 2], "x", None])
def test_a_wrong_weight_adds_nothing(weight):
    m = cp.Model()
    x = m.bool_var()
    with pytest.raises((TypeError, ValueError)):
        m.add_soft(x, weight=x if weight == "x" else weight)
    assert m.solve().objective is None


def test_names_and_hard_constraints_in_an_explanation():
    m = cp.Model()
    x, y = m.int_var(0, 9, name="x"), m.int_var(0, 9, name="y")
    m.add(rule := x + y <= 8, name="budget\nlimit")
    m.add(x >= 5, y >= 5, name="orders")
    m.add(other := x != 0)
    assert m.explain().names == ["budget\nlimit", "orders"]
    assert len(str(m.explain()).splitlines()) == 3
    assert str(m.explain(hard=rule)).startswith("x >= 5  # orders, ")
    assert list(m.explain(hard=["orders", other])) == [rule]
    assert m.explain(hard=["orders", rule]).names == ["budget\nlimit", "orders"]
    for unknown, message in (
        ("order", "no constraint has the name"),
        (x >= 5, "the very conditions"),
    ):
        with pytest.raises(ValueError, match=message):
            m.explain(hard=unknown)
