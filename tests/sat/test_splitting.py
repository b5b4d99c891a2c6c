"""The engines that split: DP, backjumping with and without fuel, and discrepancy search."""

from itertools import product
from random import Random

import pytest

from parsolve import Status, random_cnf, solve
from support.davis_putnam import Reference
from support.formulas import (
    endless_formula,
    highest_variable,
    random_assumptions,
    random_clauses,
    small_formula,
    untidy,
)
from support.oracle import check_result, is_satisfiable
from support.processes import PROMPTLY, finishing_within
from support.seeds import TIME_LIMIT, repeatable, seed_batches

ENGINES = ["dp", "cbj", "cbj-fuel", "lds"]
PUBLISHED_SIZES = [(20, 200), (20, 90), (40, 200), (40, 90), (50, 200), (50, 90)]


def formula_up_to(random, most_variables):
    while True:
        clauses = small_formula(random)
        if len({abs(x) for clause in clauses for x in clause}) <= most_variables:
            return clauses


def check_against_the_reference(clauses):
    nodes = {}
    for engine in "dp", "cbj", "cbj-fuel":
        reference = Reference(clauses, backjumps=engine != "dp")
        options = {"fuel": 3} if engine == "cbj-fuel" else None
        result = solve(clauses, engine=engine, threads=1, options=options)
        nodes[engine] = result.stats["nodes"]
        assert nodes[engine] == reference.nodes
        assert bool(result) == (reference.model is not None) == bool(solve(clauses))
        assert not result or reference.model <= set(result.model)
        expected = None if engine == "dp" else reference.last_conflict_set
        assert result.conflict_set == (expected if expected is None else sorted(expected, key=abs))
    assert nodes["cbj"] <= nodes["dp"]
    return nodes["dp"] - nodes["cbj"]


def test_the_published_sizes_take_the_nodes_of_the_reference():
    formulas = [random_cnf(*size, seed=seed) for size in PUBLISHED_SIZES for seed in range(10)]
    assert sum(check_against_the_reference(list(cnf)) for cnf in formulas) > 0


@pytest.mark.parametrize("seeds", seed_batches(150), ids=str)
def test_other_shapes_take_the_nodes_of_the_reference(seeds):
    for seed in seeds:
        random = Random(seed)
        with repeatable(seed, {}):
            check_against_the_reference(formula_up_to(random, 30) if seed % 3 else untidy(random))


def test_a_formula_too_long_to_scan_takes_the_nodes_of_the_reference():
    random = Random(1)
    clauses = random_clauses(random, 20, 85, 3) + random_clauses(random, 20, 5000, 14)
    random.shuffle(clauses)
    check_against_the_reference(clauses)


@pytest.mark.parametrize("seeds", seed_batches(500), ids=str)
def test_answers_agree_with_the_oracle(seeds):
    for seed in seeds:
        random = Random(seed)
        clauses = formula_up_to(random, 100)
        wanted = random.random() < 0.4
        assumptions = random_assumptions(random, highest_variable(clauses)) if wanted else []
        for engine in ENGINES:
            settings = {"engine": engine, "assumptions": assumptions}
            settings["threads"] = random.choice([1, 2, 3, 8])
            if engine == "cbj-fuel":
                settings["options"] = {"fuel": random.choice([1, 10, 1000])}
            with repeatable(seed, settings):
                result = solve(clauses, time_limit=TIME_LIMIT, **settings)
                check_result(result, clauses, assumptions)
                if result.conflict_set is not None:
                    assert not is_satisfiable([*clauses, *([-x] for x in result.conflict_set)])


@pytest.mark.parametrize("engine", ["dp", "lds"])
def test_a_full_exploration_visits_the_sequential_nodes(engine):
    cnf = random_cnf(140, 700, seed=1)
    alone = solve(cnf, engine=engine, threads=1)
    assert alone.status is Status.UNSAT
    for threads in 2, 3, 8:
        stats = solve(cnf, engine=engine, threads=threads).stats
        assert (stats["nodes"], stats["wasted_nodes"]) == (alone.stats["nodes"], 0)
        assert (stats["done"], stats["threads"]) == (1, threads)
        assert stats["steals"] > 0


@pytest.mark.parametrize("engine", ["cbj", "cbj-fuel"])
def test_a_conflict_set_from_the_second_branch_cancels_the_first(engine):
    """Behind the first split lies an endless search, and beside it a contradiction."""
    guarded = [[-1000, *clause] for clause in endless_formula()]
    contradiction = [list(clause) for clause in product(*([x, -x] for x in range(2000, 2006)))]
    clauses = [[1000, 1001], *guarded, *contradiction]
    assert solve(clauses, engine=engine, threads=1, time_limit=0.2).status is Status.UNKNOWN
    result = solve(clauses, engine=engine, threads=2, time_limit=TIME_LIMIT)
    assert (result.status, result.conflict_set) == (Status.UNSAT, [])
    assert result.stats["wasted_nodes"] > 0


@pytest.mark.parametrize("engine", ENGINES)
def test_a_deep_tree(engine):
    pairs = 200_000
    result = solve([[x, x + pairs] for x in range(1, pairs + 1)], engine=engine, threads=2)
    assert result.stats["nodes"] > pairs
    assert result.status is Status.SAT


@pytest.mark.parametrize("engine", ENGINES)
def test_limits_and_progress(engine):
    reports = []
    with finishing_within(PROMPTLY):
        result = solve(endless_formula(), engine=engine, time_limit=0.4, progress=reports.append)
    assert (result.status, result.reason) == (Status.UNKNOWN, "time limit")
    assert 0 < reports[-1]["nodes"] <= result.stats["nodes"]
    assert solve(endless_formula(), engine=engine, memory_limit="100K").reason == "memory limit"


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"engine": "dp", "proof": "unwritten.drat"}, "dp writes no proof"),
        ({"engine": "cbj", "options": {"fuel": 5}}, "cbj has no option 'fuel'"),
        ({"engine": "cbj-fuel", "options": {"vivify": False}}, "has no option 'vivify'"),
        ({"engine": "cbj-fuel", "options": {"fuel": 0}}, "fuel"),
        ({"options": {"fuel": 5}}, "cdcl has no option 'fuel'"),
    ],
)
def test_what_an_engine_cannot_do_is_refused(settings, message):
    with pytest.raises(ValueError, match=message):
        solve([[1]], **settings)
