"""Every engine against brute force, on random models over all kinds of constraint."""

from itertools import pairwise, permutations
from random import Random

import pytest

from parsolve import Status, cp
from support.cp_families import FAMILIES
from support.cp_models import KINDS, NATURAL, RandomModel, random_model, set_objective
from support.seeds import TIME_LIMIT, repeatable, seed_batches

COMPLETE = ("search", "sat", "auto")
THREADS = (1, 2, 8)


@pytest.mark.parametrize("seeds", seed_batches(60), ids=str)
@pytest.mark.parametrize("kind", KINDS)
def test_clause_learning_lists_the_solutions_of_one_constraint(kind, seeds):
    for seed in seeds:
        problem = RandomModel(f"{kind} {seed}", is_natural=kind in NATURAL and seed % 4 > 0)
        problem.add(problem.constraint(kind))
        with repeatable(seed, problem.model):
            listing = problem.model.solutions(engine="sat", threads=1, time_limit=TIME_LIMIT)
            assert (
                sorted(tuple(solution[problem.variables]) for solution in listing)
                == problem.solutions()
            )


@pytest.mark.parametrize("seeds", seed_batches(250), ids=str)
def test_status_count_and_optimum_agree(seeds):
    for seed in seeds:
        problem = random_model(seed)
        model, expected = problem.model, problem.solutions()
        runs = [
            {"engine": engine, "threads": threads, "time_limit": TIME_LIMIT, "seed": seed}
            for engine in COMPLETE
            for threads in THREADS
        ]
        with repeatable(seed, model):
            for run in runs:
                assert model.count(**run) == len(expected), run
                assert model.solve(**run).status is (Status.SAT if expected else Status.UNSAT), run
            sign, best = set_objective(problem, expected)
            for run in runs:
                result = model.solve(**run)
                assert result.status is (Status.OPTIMAL if expected else Status.UNSAT), run
                if expected:
                    assert result.objective == result.bound == sign * best, run
                    assert tuple(result[problem.variables]) in expected


@pytest.mark.parametrize("seeds", seed_batches(250), ids=str)
def test_local_search_claims_only_what_is_true_and_mostly_finds_the_best(seeds):
    missed = 0
    for seed in seeds:
        problem = random_model(seed)
        model, expected = problem.model, problem.solutions()
        sign, best = set_objective(problem, expected)
        with repeatable(seed, model):
            result = model.solve(engine="ccm", threads=problem.random.choice([1, 2]), seed=seed)
            if result.solution is None:
                assert result.reason == "gave up" or (
                    result.status is Status.UNSAT and not expected
                )
            else:
                assert tuple(result[problem.variables]) in expected
                assert sign * result.bound <= best <= sign * result.objective
                assert result.status is Status.SAT or result.objective == sign * best
            missed += bool(expected) and result.objective != sign * best
    assert missed <= 1 + len(seeds) // 50


@pytest.mark.parametrize("seeds", seed_batches(12), ids=str)
@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.__name__)
def test_larger_models_have_the_optimum_that_plain_search_finds(family, seeds):
    for seed in seeds:
        random, model = Random(seed), cp.Model()
        model.minimize(family(random, model, random.choice([1, 1, 7, 1000])))
        with repeatable(seed, model):
            expected = model.solve(engine="search", threads=1, time_limit=TIME_LIMIT)
            assert expected.status in (Status.OPTIMAL, Status.UNSAT)
            for engine, threads in ("sat", 1), ("sat", 3), ("auto", 1), ("auto", 4):
                result = model.solve(
                    engine=engine, threads=threads, time_limit=TIME_LIMIT, seed=seed
                )
                assert result.status is expected.status, (engine, threads)
                assert result.objective == result.bound == expected.objective, (engine, threads)


@pytest.mark.parametrize("seeds", seed_batches(20), ids=str)
def test_clause_learning_lists_the_circuits_of_a_larger_graph(seeds):
    """Only long paths make long explanations, and a wrong explanation loses circuits."""
    for seed in seeds:
        random, model, count = Random(seed), cp.Model(), 8
        allowed = [random.sample(range(count), 6) for _ in range(count)]
        after = [model.int_var(domain) for domain in allowed]
        model.add(cp.circuit(after))
        tours = (dict(pairwise([0, *order, 0])) for order in permutations(range(1, count)))
        expected = sorted(
            [tour[node] for node in range(count)]
            for tour in tours
            if all(tour[node] in allowed[node] for node in tour)
        )
        with repeatable(seed, model):
            listing = model.solutions(engine="sat", threads=1, time_limit=TIME_LIMIT)
            assert sorted(solution[after] for solution in listing) == expected


@pytest.mark.parametrize("seeds", seed_batches(40), ids=str)
def test_clause_learning_chooses_the_best_of_too_many_optional_tasks(seeds):
    """An explanation that forgot a task's presence would also bind schedules without the task."""
    for seed in seeds:
        random, model, count = Random(seed), cp.Model(), 9
        releases = [random.randint(0, 8) for _ in range(count)]
        starts = [model.int_var(release, release + random.randint(1, 6)) for release in releases]
        durations, present = [random.randint(2, 5) for _ in starts], model.bool_vars(count)
        model.add(cp.no_overlap(starts, durations, present=present))
        model.maximize(cp.sum(present, weights=[random.randint(1, 20) for _ in starts]))
        with repeatable(seed, model):
            plain, learned = (
                model.solve(engine=engine, threads=1, time_limit=TIME_LIMIT)
                for engine in ("search", "sat")
            )
            assert plain.status is learned.status is Status.OPTIMAL
            assert learned.objective == plain.objective
