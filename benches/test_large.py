"""One very large formula: the time and memory to load it, and how promptly parsolve stops."""

import signal
import tempfile
from functools import cache
from pathlib import Path
from statistics import median

import numpy as np
import pytest

from .generated.families import random_3sat
from .harness.answers import UNKNOWN, UNSAT, checked_status
from .harness.formula import Formula
from .harness.process import measure, measured_clock
from .harness.table import format_table
from .options import chosen_solvers

DEFAULT_SOLVERS = "kissat,parsolve-1,parsolve-2"
LOAD_ROUNDS = 3
# Any earlier, a signal would meet the interpreter before it has started the program.
EARLIEST_STOP = 0.1
# A request to stop that has had no effect after this many seconds was lost.
LONGEST_DELAY = 15

pytestmark = pytest.mark.benchmark(timer=measured_clock)


def refuted_once_loaded(formula):
    """Append a contradiction that takes propagation to find, so that loading cannot be skipped."""
    a, b, c, d = range(formula.num_vars + 1, formula.num_vars + 5)
    tail = Formula.from_clauses([[-b, -c, d], [-b, -c, -d], [-a, b], [-a, c], [a]])
    return Formula(tail.num_vars, np.concatenate((formula.literals, tail.literals)))


def pytest_generate_tests(metafunc):
    if metafunc.function is test_stop:
        solvers = chosen_solvers(metafunc.config.option, DEFAULT_SOLVERS)
        ours = [solver for solver in solvers if solver.name.startswith("parsolve")]
        metafunc.parametrize("solver", ours, ids=lambda solver: solver.name)


@pytest.fixture(scope="module")
def options(pytestconfig):
    return pytestconfig.option


@pytest.fixture(scope="module")
def written():
    """A function from a size to a random formula and its file, each made once."""
    with tempfile.TemporaryDirectory() as folder:

        @cache
        def write(clauses, refuted=False):
            formula = random_3sat(clauses, seed=1)
            formula = refuted_once_loaded(formula) if refuted else formula
            path = Path(folder, f"{clauses}-{'refuted' if refuted else 'open'}.cnf")
            formula.write(path)
            return formula, path

        yield write


@pytest.fixture(scope="module")
def load(written, options):
    """A function that gives a solver's fastest run on the refuted formula of a size."""

    @cache
    def fastest(solver, clauses):
        formula, path = written(clauses, refuted=True)
        runs = [measure(solver.command(path), options.limit) for _ in range(LOAD_ROUNDS)]
        for run in runs:
            assert checked_status(run, formula, UNSAT) == UNSAT, "no answer within --limit"
        return min(runs, key=lambda run: run.seconds)

    return fastest


@pytest.fixture(scope="module")
def stop_rows(add_section):
    rows = []
    yield rows
    if rows:
        heading = ["solver", "stopped by", "points", "median delay", "worst delay", "worst at"]
        add_section("stopping, in seconds", format_table([heading, *rows]))


def test_load(benchmark, options, written, load, add_section):
    formula, path = written(options.clauses)

    def figures_of(solver):
        small, large = load(solver, options.clauses // 10), load(solver, options.clauses)
        search = measure(solver.command(path), large.seconds + options.search_seconds)
        checked_status(search, formula)
        return {
            "seconds to load": large.seconds,
            "seconds to load a tenth": small.seconds,
            "whole / tenth": large.seconds / small.seconds,
            "peak MB, loaded": large.peak_mb,
            "peak MB, a tenth loaded": small.peak_mb,
            f"peak MB after {options.search_seconds:g} s of search": search.peak_mb,
        }

    solvers = chosen_solvers(options, DEFAULT_SOLVERS)
    figures = benchmark.pedantic(lambda: {solver.name: figures_of(solver) for solver in solvers})
    benchmark.extra_info.update(figures)
    first, *others = figures
    rows = [["", *figures, *(f"{name} / {first}" for name in others)]]
    for label, baseline in figures[first].items():
        values = [by_label[label] for by_label in figures.values()]
        ratios = [value / baseline for value in values[1:]]
        rows.append([label, *(f"{value:.2f}" for value in values + ratios)])
    add_section(f"loading {options.clauses:,} clauses", format_table(rows))


@pytest.mark.parametrize("means", ["time-limit", "SIGINT"])
def test_stop(benchmark, options, written, load, stop_rows, solver, means):
    formula, path = written(options.clauses)
    loaded = max(load(solver, options.clauses).seconds, EARLIEST_STOP)
    in_search = options.stop_points // 2
    points = [
        *np.linspace(EARLIEST_STOP, loaded, options.stop_points - in_search, endpoint=False),
        # Closer together just after loading, where workers are set up.
        *(loaded + options.search_seconds * np.linspace(0, 1, in_search + 1)[1:] ** 2),
    ]

    def delay_at(point):
        command, limit = solver.command(path), point + LONGEST_DELAY
        if means == "SIGINT":
            run = measure(command, limit, interrupt_after=point)
        else:
            run = measure([*command, "--time-limit", str(point)], limit)
        assert not run.timed_out, f"{means} at {point:.2f} s was lost: {run.stderr}"
        # A shell reports both of these as 130.
        if means != "SIGINT" or run.exit_code not in (130, -signal.SIGINT):
            if checked_status(run, formula) != UNKNOWN:
                pytest.skip("solved before it could be stopped: raise --clauses")
            assert means != "SIGINT", f"exit code 0 after SIGINT at {point:.2f} s"
        assert run.seconds >= point, f"gave up before {means} at {point:.2f} s"
        return run.seconds - point

    delays = benchmark.pedantic(lambda: {point: delay_at(point) for point in map(float, points)})
    benchmark.extra_info["delays"] = delays
    worst = max(delays, key=delays.get)
    phase = "reading or loading" if worst < loaded else "after loading"
    figures = [f"{median(delays.values()):.3f}", f"{delays[worst]:.3f}", f"{worst:.2f}, {phase}"]
    stop_rows.append([solver.name, means, str(len(delays)), *figures])
