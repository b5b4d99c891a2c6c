"""Generated shops: those with setups beside a greedy rule, and how very large ones scale."""

import pytest

from .harness.optimizers import optimize
from .harness.process import measured_clock
from .harness.table import format_table
from .planning import Shop

FORMS = ("native-2", "parsolve-2")


@pytest.mark.benchmark(timer=measured_clock)
def test_setups(benchmark, pytestconfig, add_section):
    seed, rows = pytestconfig.option.first_seed, [["shop", "greedy rule", *FORMS]]

    def run_each():
        for jobs, machines, setup in (15, 10, 50), (50, 10, 200), (100, 20, 30), (300, 1, 100):
            name = f"{jobs}-{machines}-{seed}-{setup}.shop"
            greedy = Shop.generated(jobs, machines, seed, setup).greedy_makespan()
            runs = [optimize(form, name, pytestconfig.option.seconds) for form in FORMS]
            rows.append([name, str(greedy), *(f"{run.objective / greedy:.3f}" for run in runs)])

    benchmark.pedantic(run_each)
    add_section("Makespans, as a ratio to the rule's", format_table(rows))


@pytest.mark.benchmark(timer=measured_clock)
def test_growth(benchmark, pytestconfig, add_section):
    seed = pytestconfig.option.first_seed
    rows = [["shop", "form", "first seconds", "MB", "first makespan", "last", "bound"]]

    def run_each():
        for jobs, machines in (100, 100), (1000, 100), (316, 316):
            for form in FORMS:
                run = optimize(form, f"{jobs}-{machines}-{seed}.shop", pytestconfig.option.seconds)
                values = (
                    f"{x:.0f}" for x in (run.peak_mb, run.first_objective, run.objective, run.bound)
                )
                rows.append([f"{jobs} by {machines}", form, f"{run.first_seconds:.2f}", *values])

    benchmark.pedantic(run_each)
    add_section("Large shops", format_table(rows))
