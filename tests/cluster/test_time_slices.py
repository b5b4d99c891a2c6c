"""Every engine in the shortest time slices, some run twice and some lost, against an oracle."""

from random import Random

import pytest

import parsolve
from parsolve import Status, backtrack, cp, queens
from parsolve._cluster import cubes, worker
from support import formulas
from support.cp_families import FAMILIES
from support.cp_models import random_model, set_objective
from support.cp_puzzles import golomb_ruler
from support.oracle import check_result, is_satisfiable
from support.queens import COUNTS, passing_prefixes
from support.seeds import TIME_LIMIT, repeatable, seed_batches
from support.stopping import EnoughError
from support.time_slices import Unreliable, shorten_time_slices


@pytest.fixture(autouse=True)
def shortest_time_slices(monkeypatch):
    shorten_time_slices(monkeypatch, 1e-6)


def unreliably(seed):
    executor = Unreliable(seed, workers=1 + seed % 5)
    return {"executor": executor, "seed": seed, "time_limit": TIME_LIMIT}


@pytest.mark.parametrize("n", range(10))
def test_queens(n):
    for kernel, symmetry in ("join", True), ("backtrack", True), ("backtrack", False):
        count = queens.count(n, kernel=kernel, symmetry=symmetry, **unreliably(n))
        alone = queens.count(n, kernel=kernel, symmetry=symmetry, threads=1)
        assert (count, count.stats["nodes"], count.stats["done"]) == (
            COUNTS[n],
            alone.stats["nodes"],
            1,
        )
    assert sorted(queens.solutions(n, **unreliably(n))) == list(queens.solutions(n, threads=1))
    assert queens.count(n + 2, placed={0: 0, 1: 1}, **unreliably(n)) == 0


@pytest.mark.parametrize("seeds", seed_batches(50), ids=str)
def test_backtracking(seeds):
    for seed in seeds:
        random = Random(seed)
        domains = [range(random.randint(seed % 7 > 0, 5)) for _ in range(seed % 6)]

        def accept(prefix, seed=seed):
            return Random(f"{seed}{prefix}").random() < 0.8

        levels = passing_prefixes(domains, accept)
        threshold = random.choice([None, *range(len(levels))])
        search = backtrack(domains, accept, threshold=threshold, **unreliably(seed))
        assert sorted(search) == levels[-1]
        assert threshold is None or search.stats["subtasks"] == len(levels[threshold])
        assert search.count() == len(levels[-1])


@pytest.mark.parametrize("seeds", seed_batches(100), ids=str)
def test_small_models(seeds):
    for seed in seeds:
        problem = random_model(seed)
        model, expected = problem.model, problem.solutions()
        with repeatable(seed, model):
            for engine in ("search", "sat") if len(expected) < 300 else ():
                listing = model.solutions(engine=engine, **unreliably(seed))
                assert (
                    sorted(tuple(solution[problem.variables]) for solution in listing) == expected
                )
                assert model.count(engine=engine, **unreliably(seed)) == len(expected)
            for engine in "search", "lds", "sat", "auto":
                assert bool(model.solve(engine=engine, **unreliably(seed))) == bool(expected)
            sign, best = set_objective(problem, expected)
            hint = {problem.variables[0]: seed % 3} if seed % 2 else None
            for engine in "search", "lds", "sat", "auto":
                result = model.solve(engine=engine, hint=hint, **unreliably(seed))
                assert result.status is (Status.OPTIMAL if expected else Status.UNSAT), engine
                assert not expected or result.objective == result.bound == sign * best, engine


@pytest.mark.parametrize("seeds", seed_batches(6), ids=str)
@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.__name__)
def test_cubes_of_larger_models(family, seeds):
    for seed in seeds:
        random, model = Random(seed), cp.Model()
        model.minimize(family(random, model, random.choice([1, 1, 7, 1000])))
        with repeatable(seed, model):
            expected = model.solve(threads=1, time_limit=TIME_LIMIT)
            for engine in "sat", "auto":
                seen = []
                result = model.solve(engine=engine, on_solution=seen.append, **unreliably(seed))
                assert (result.status, result.objective) == (expected.status, expected.objective)
                costs = [solution.objective for solution in seen]
                assert costs == sorted(set(costs), reverse=True)


@pytest.mark.parametrize("seeds", seed_batches(60), ids=str)
@pytest.mark.parametrize("engine", ["cdcl", "dp", "cbj", "cbj-fuel", "lds"])
def test_small_formulas(engine, seeds):
    for seed in seeds:
        random = Random(seed)
        clauses = formulas.random_clauses(random, 14, random.randint(0, 80), 3)
        assumptions = formulas.random_assumptions(random, 16)
        result = parsolve.solve(clauses, engine=engine, assumptions=assumptions, **unreliably(seed))
        with repeatable(seed, clauses):
            check_result(result, clauses, assumptions)


def hard_formula(seed):
    """Near the threshold, with groups for factoring and with definitions to eliminate."""
    random, size = Random(seed), 170
    clauses = formulas.random_clauses(random, size, 680, 3)
    for _ in range(2):
        clauses += formulas.at_most_one(random.sample(range(1, size + 1), 6))[: 15 * (seed % 2)]
    for output in range(size + 1, size + 30):
        inputs = [
            formulas.signed(random, variable) for variable in random.sample(range(1, output), 2)
        ]
        clauses += formulas.conjunction(output, inputs)
    return clauses, [
        formulas.signed(random, variable) for variable in random.sample(range(1, size + 32), 2)
    ]


@pytest.mark.parametrize("seeds", seed_batches(25), ids=str)
def test_cubes_of_formulas_and_what_travels(seeds, monkeypatch):
    monkeypatch.setattr("parsolve._cluster.lessons._INTAKE", 1e9)
    splits = lessons = 0
    options = {"simplify_interval": 20, "eliminate_interval": 100, "simplify_delay": 0}
    for seed in seeds:
        clauses, assumptions = hard_formula(seed)
        settings = unreliably(seed)
        result = parsolve.solve(clauses, assumptions=assumptions, options=options, **settings)
        requests = settings["executor"].requests
        words = (
            memoryview(b"".join(request.clauses for request in requests[-3:])).cast("i").tolist()
        )
        ends = [place for place, word in enumerate(words) if word == 0]
        sent = [words[start + 2 : end] for start, end in zip([-1, *ends], ends, strict=False)]
        sent = (
            sorted(sent, key=len)[:5]
            + [[unit] for request in requests for unit in request.units][:3]
        )
        with repeatable(seed, assumptions):
            check_result(result, clauses, assumptions)
            for clause in sent:
                assert max(map(abs, clause)) < 202
                assert not is_satisfiable([*clauses, *([-literal] for literal in clause)])
        splits += any(request.task[1] for request in requests)
        lessons += len(sent)
    assert min(splits, lessons) > len(seeds) // 10


def test_a_lone_worker_splits_a_cube_once_its_patience_runs_out(monkeypatch):
    monkeypatch.setattr(cubes, "_LEAST_PATIENCE", 0.005)
    executor = Unreliable(workers=1, trouble=0)
    clauses = formulas.random_clauses(Random(0), 200, 950, 3)
    assert parsolve.solve(clauses, executor=executor).status is Status.UNSAT
    assert max(len(request.task[0]) for request in executor.requests) > 1


def test_workers_that_remember_nothing_still_come_to_an_end():
    class Forgetful(Unreliable):
        def submit(self, function, *arguments):
            future = super().submit(function, *arguments)
            for guest in worker._guests.values():
                guest._idle.clear()
            return future

    model = cp.Model()
    holes = model.int_vars(8, 0, 6)
    model.add(cp.all_different(holes, strength="value"))
    settings = {"executor": Forgetful(workers=1, trouble=0), "time_limit": TIME_LIMIT}
    assert model.solve(engine="search", hint=[(holes[0], 3)], **settings).status is Status.UNSAT


@pytest.mark.parametrize("seed", [1, 4])
def test_the_workers_of_a_race_take_their_ranks_and_trade(seed, monkeypatch):
    shorten_time_slices(monkeypatch, 0.01)
    settings = unreliably(seed)
    result = golomb_ruler(9)[0].solve(**settings)
    assert (result.status, result.objective) == (Status.OPTIMAL, 44)
    requests = settings["executor"].requests
    assert {request.rank[0] for request in requests} == set(range(1 + seed))
    assert any(request.clauses for request in requests)
    assert any(request.least_cost for request in requests)


def test_a_checkpoint_keeps_the_pool_and_the_bound(tmp_path):
    def stop(solution):
        seen.append(solution.objective)
        if len(seen) == 3:
            raise EnoughError

    seen, path, executor = [], tmp_path / "ruler.ckpt", Unreliable(trouble=0)
    with pytest.raises(EnoughError) as first:
        golomb_ruler(12)[0].solve(checkpoint=path, on_solution=stop, time_limit=TIME_LIMIT)
    golomb_ruler(12)[0].solve(checkpoint=path, executor=executor, time_limit=0.5)
    request = executor.requests[0]
    assert request.bound <= seen[-1]
    assert request.least_cost >= first.value.result.bound
    assert len(request.pool) >= 2
