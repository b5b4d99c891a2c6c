"""Cope, Gent and Hammond's experiment on random 3-SAT, and `backtrack`: two threads against one."""

from functools import partial
from multiprocessing import get_context

import pytest

import parsolve
from support.queens import COUNTS, last_is_safe

from .harness.table import format_table
from .harness.timing import beside_a_copy, fastest

ENGINES = ("dp", "cbj", "cbj-fuel", "lds")
#: Variables, clauses and instances.
PUBLISHED = [(20, 200, 50), (20, 90, 50), (40, 200, 50), (40, 90, 50), (50, 200, 50), (50, 90, 50)]
LARGER = [(100, 430, 50), (150, 645, 20), (200, 950, 4), (250, 1400, 3)]
#: Discrepancy search repeats much of an unsatisfiable tree in each of its many waves.
MOST_VARIABLES_FOR_LDS = 150


@pytest.fixture(scope="module")
def rows(add_section):
    heads = ["size", "SAT", "engine", "mean nodes", "on two", "mean ms", "on two"]
    rows = [[*heads, "speed-up", "ceiling"]]
    yield rows
    add_section("random 3-SAT", format_table(rows))


@pytest.mark.parametrize(("num_vars", "num_clauses", "instances"), PUBLISHED + LARGER)
def test_random_formulas(benchmark, pytestconfig, rows, num_vars, num_clauses, instances):
    seeds = range(pytestconfig.option.first_seed, pytestconfig.option.first_seed + instances)
    formulas = [parsolve.random_cnf(num_vars, num_clauses, seed=seed) for seed in seeds]
    expected = [bool(parsolve.solve(cnf)) for cnf in formulas]
    engines = ENGINES if num_vars <= MOST_VARIABLES_FOR_LDS else ENGINES[:-1]

    def solve_all(engine, threads):
        return [parsolve.solve(cnf, engine=engine, threads=threads) for cnf in formulas]

    jobs = {}
    for engine in engines:
        jobs |= {(engine, threads): partial(solve_all, engine, threads) for threads in (1, 2)}
        jobs[engine, "twice"] = partial(beside_a_copy, jobs[engine, 1])
    seconds, results = benchmark.pedantic(fastest, (jobs, pytestconfig.option.rounds))
    assert all(list(map(bool, answers)) == expected for answers in results.values())
    for engine in engines:
        runs = (engine, 1), (engine, 2)
        nodes = [sum(result.stats["nodes"] for result in results[run]) for run in runs]
        rows.append(
            [
                *(f"{num_vars}, {num_clauses}", f"{sum(expected)}/{instances}", engine),
                *(f"{total / instances:,.0f}" for total in nodes),
                *(f"{1000 * seconds[run] / instances:.3f}" for run in runs),
                f"{seconds[engine, 1] / seconds[engine, 2]:.2f}",
                f"{2 * seconds[engine, 1] / seconds[engine, 'twice']:.2f}",
            ]
        )


def test_backtrack_with_a_python_test(benchmark, pytestconfig, add_section):
    n = 11

    def count(threads):
        return parsolve.backtrack([range(n)] * n, last_is_safe, threads=threads).count()

    def plain_recursion(prefix=()):
        longer = filter(last_is_safe, [(*prefix, row) for row in range(n)])
        return 1 if len(prefix) == n else sum(map(plain_recursion, longer))

    jobs = {"plain recursion": plain_recursion, "one thread": partial(count, 1)}
    jobs["two threads"] = partial(count, 2)
    jobs["ceiling"] = partial(beside_a_copy, jobs["one thread"], get_context("fork").Process)
    seconds, counts = benchmark.pedantic(fastest, (jobs, pytestconfig.option.rounds))
    assert set(counts.values()) == {COUNTS[n]}
    seconds["ceiling"] /= 2
    rows = [
        [name, f"{elapsed:.3f}", f"{seconds['one thread'] / elapsed:.2f}"]
        for name, elapsed in seconds.items()
    ]
    add_section(f"backtrack on {n} queens", format_table([["", "seconds", "speed-up"], *rows]))
