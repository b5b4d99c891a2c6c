"""The time of a whole process on a tiny formula, beside that of an idle interpreter."""

import sys
from statistics import median

import pytest

from .harness.answers import SAT, checked_status
from .harness.formula import Formula
from .harness.process import measure, measured_clock
from .harness.table import format_table
from .options import chosen_solvers

DEFAULT_SOLVERS = "parsolve-1,parsolve-2"
ROUNDS = 30
IDLE = "python -c pass"


@pytest.mark.benchmark(timer=measured_clock)
def test_startup(benchmark, pytestconfig, tmp_path, add_section):
    options = pytestconfig.option
    formula, path = Formula.from_clauses([[1, 2], [-1, 3], [-2, -3]]), tmp_path / "tiny.cnf"
    formula.write(path)
    solvers = chosen_solvers(options, DEFAULT_SOLVERS)
    seconds = {IDLE: []} | {solver.name: [] for solver in solvers}

    def run_each_once():
        seconds[IDLE].append(measure([sys.executable, "-c", "pass"], options.limit).seconds)
        for solver in solvers:
            run = measure(solver.command(path), options.limit)
            assert checked_status(run, formula) == SAT
            seconds[solver.name].append(run.seconds)

    benchmark.pedantic(run_each_once, rounds=ROUNDS)
    medians = {name: median(times) for name, times in seconds.items()}
    benchmark.extra_info.update(medians)
    rows = [
        [name, f"{1000 * elapsed:.1f}", f"{elapsed / medians[IDLE]:.2f}"]
        for name, elapsed in medians.items()
    ]
    add_section("start-up", format_table([["", "median ms", "ratio"], *rows]))
