"""The gaps of bounds and of solutions on projects, rosters or routes, beside CP-SAT."""

from statistics import mean

import pytest

from .harness.optimizers import optimize
from .harness.process import measured_clock
from .harness.table import format_table
from .options import indexed_rows, solver_names

SOLVERS = "parsolve-2,cpsat-2,cpsat-8"


def best_known(row):
    """In the model's units, which for Solomon's routes are tenths."""
    best = row.get("best_published") or row.get("best_known")
    return best and float(best) * (10 if "one decimal" in row.get("distances", "") else 1)


def pytest_generate_tests(metafunc):
    rows = list(filter(best_known, indexed_rows(metafunc.config.option)))
    metafunc.parametrize("row", rows, ids=[row["path"] for row in rows])


@pytest.fixture(scope="module")
def gaps(add_section, pytestconfig):
    """By file: those of the bounds, and then those of the solutions."""
    gaps = {}
    yield gaps
    solvers = solver_names(pytestconfig.option, SOLVERS)
    headings = [f"{what}, {name}" for what in ("bound", "solution") for name in solvers]
    gaps["mean"] = list(map(mean, zip(*gaps.values(), strict=True)))
    rows = [[name, *(f"{gap:.1%}" for gap in row)] for name, row in gaps.items()]
    add_section("Gaps to the best known values", format_table([["instance", *headings], *rows]))


@pytest.mark.benchmark(timer=measured_clock)
def test_instance(benchmark, pytestconfig, gaps, row):
    options, best = pytestconfig.option, best_known(row)
    path, solvers = options.instances / row["path"], solver_names(options, SOLVERS)
    runs = benchmark.pedantic(lambda: [optimize(name, path, options.seconds) for name in solvers])
    assert all(run.bound <= best + 1e-6 for run in runs)
    values = [run.bound for run in runs] + [run.objective for run in runs]
    gaps[path.stem] = [1 if value is None else abs(value - best) / best for value in values]
