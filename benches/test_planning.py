"""The gaps of solutions and of bounds on shops, projects, rosters or routes, beside CP-SAT."""

from math import inf
from statistics import mean

import pytest

from .harness.optimizers import optimize
from .harness.process import measured_clock
from .harness.table import format_table
from .options import indexed_rows, solver_names

SOLVERS = "parsolve-2,native-2,cpsat-2,cpsat-8"


def best_known(row):
    """In the model's units, which for Solomon's routes are tenths."""
    best = row.get("best_published") or row.get("best_known") or 0
    return float(best) * (10 if "one decimal" in row.get("distances", "") else 1)


def pytest_generate_tests(metafunc):
    options = metafunc.config.option
    sides = {None: (False, True), "exclude": (False,), "only": (True,)}[options.holdout]
    rows = [
        row | {"is_held_out": place % 3 == 2} for place, row in enumerate(indexed_rows(options))
    ]
    rows = [row for row in rows if row["is_held_out"] in sides]
    metafunc.parametrize("row", rows, ids=[row["path"] for row in rows])


def gap(value, best):
    return 1 if value is None else (value - best) / best


def gap_table(solvers, results, measure):
    """An instance without a known value is measured against the best of this run."""
    rows, parts = [["instance", *solvers]], {"held out": [], "all": []}
    for row, runs in results:
        found = [run.objective for run in runs if run.objective is not None]
        gaps = [measure(run, best_known(row) or min(found, default=1)) for run in runs]
        rows.append([row["path"], *(f"{share:.1%}" for share in gaps)])
        for title in ["all", "held out"][: 1 + row["is_held_out"]]:
            parts[title].append(gaps)
    for title, part in parts.items():
        rows += [[title, *(f"{mean(gaps):.2%}" for gaps in zip(*part, strict=True))]] * bool(part)
    return format_table(rows)


@pytest.fixture(scope="module")
def results(add_section, pytestconfig):
    """Each row of the index, with the answer of each solver."""
    results = []
    yield results
    solvers = solver_names(pytestconfig.option, SOLVERS)
    add_section(
        "Solutions", gap_table(solvers, results, lambda run, best: max(gap(run.objective, best), 0))
    )
    add_section("Bounds", gap_table(solvers, results, lambda run, best: abs(gap(run.bound, best))))
    costs = [
        [inf if run.objective is None else run.objective for run in runs] for _, runs in results
    ]
    rows = [
        [name, f"{sum(of[0] <= of[place] for of in costs)} of {len(costs)}"]
        for place, name in enumerate(solvers)
    ]
    add_section(
        f"Where {solvers[0]} is at least as good", format_table([["as", "instances"], *rows[1:]])
    )
    rows = [
        [row["path"], *(f"{run.first_seconds or 0:.2f}, {run.peak_mb:.0f}" for run in runs)]
        for row, runs in results
    ]
    add_section("Seconds to a solution, and MB", format_table([["instance", *solvers], *rows]))


@pytest.mark.benchmark(timer=measured_clock)
def test_instance(benchmark, pytestconfig, results, row):
    options = pytestconfig.option

    def run(solver):
        limit = options.peer_seconds if solver.startswith("cpsat") else None
        return optimize(solver, options.instances / row["path"], limit or options.seconds)

    runs = benchmark.pedantic(lambda: list(map(run, solver_names(options, SOLVERS))))
    known = [run.objective for run in runs if run.objective is not None]
    known += filter(None, [best_known(row)])
    assert all(run.bound is None or run.bound <= value + 1e-6 for run in runs for value in known)
    results.append((row, runs))
