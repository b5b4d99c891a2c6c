"""Workloads of many calls in one process, beside PySAT's solvers. All sides read their answers."""

import gc
from functools import partial
from itertools import islice
from operator import itemgetter
from pathlib import Path
from random import Random
from unittest.mock import patch

import numpy as np
import pytest
from pysat import solvers
from pysat.examples import rc2

import parsolve
from parsolve.compat import pysat as compat

from .generated import families, sessions
from .harness.table import format_table
from .harness.timing import fastest

PEERS = {name: partial(solvers.Solver, name) for name in ("cadical195", "glucose4")}
DROP_IN = {"parsolve drop-in": partial(compat.Solver, "parsolve")}
CALLS = MODELS = 100_000
CLAUSES = 1_000_000
#: Slots, bits in a word, and steps: from many easy calls to a few hard ones.
QUEUES = [(2, 4, 60), (2, 8, 40), (3, 2, 24), (3, 4, 18), (4, 4, 15), (6, 2, 14)]


@pytest.fixture(scope="module")
def rows(add_section):
    rows = [["workload", "solver", "seconds", "ratio to the faster peer"]]
    yield rows
    add_section("library", format_table(rows))


@pytest.fixture
def compare(benchmark, pytestconfig, rows):
    """Times a job for each name in turn. Each gives its solver, and answers on which all agree."""

    def compare(workload, jobs):
        rounds = pytestconfig.option.rounds
        seconds, answers = benchmark.pedantic(fastest, (jobs, rounds, itemgetter(1)))
        assert all(answer == answers["glucose4"] for answer in answers.values()), "answers differ"
        benchmark.extra_info.update(seconds)
        best = min(seconds[name] for name in PEERS)
        rows.extend(
            [workload, name, f"{elapsed:.3f}", f"{elapsed / best:.3f}"]
            for name, elapsed in seconds.items()
        )

    return compare


def for_each_kind(job):
    """A job for each solver with PySAT's interface."""
    return {name: partial(job, kind) for name, kind in (PEERS | DROP_IN).items()}


def answering(steps):
    """Jobs that add each step's clauses, and then solve under each of its lists of assumptions."""

    def as_pysat(kind):
        solver, answers = kind(), []
        for clauses, calls in steps:
            solver.append_formula(clauses)
            for assumptions in calls:
                answers.append(solver.solve(assumptions))
                _ = solver.get_model() if answers[-1] else solver.get_core()
        return solver, answers

    def natively():
        solver, answers = parsolve.Solver(), []
        for clauses, calls in steps:
            solver.add_clauses(clauses)
            for assumptions in calls:
                answers.append(bool(result := solver.solve(assumptions)))
                _ = result.model if answers[-1] else result.core
        return solver, answers

    return for_each_kind(as_pysat) | {"parsolve": natively}


def tiny_calls(formula, seed):
    """The clauses, and endless lists of three random assumptions."""
    cnf = parsolve.CNF.read(formula) if formula else parsolve.CNF(sessions.queens(8))
    rng, literals = Random(seed), [*range(-cnf.num_vars, 0), *range(1, cnf.num_vars + 1)]
    return list(cnf), iter(lambda: rng.sample(literals, 3), None)


def resident_megabytes():
    gc.collect()
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) / 1024 for line in lines if line.startswith("VmRSS"))


def test_memory(benchmark, pytestconfig, add_section):
    """It comes first, since a leak could hide in the heap that the other workloads free."""
    clauses, calls = tiny_calls(pytestconfig.option.formula, pytestconfig.option.first_seed)
    solver, small = parsolve.Solver(clauses), parsolve.random_cnf(50, 200)
    steps = {
        "1,000,000 calls": (1_000_000, lambda: solver.solve(next(calls)).model),
        "100,000 solvers": (100_000, lambda: parsolve.Solver(small).solve().model),
    }
    table = [["resident MB after", "10%", "50%", "100%"]]

    def watch():
        for name, (count, step) in steps.items():
            sizes = []
            for _ in range(10):
                for _ in range(count // 10):
                    step()
                sizes.append(f"{resident_megabytes():.1f}")
            table.append([name, sizes[0], sizes[4], sizes[9]])

    benchmark.pedantic(watch)
    add_section("memory", format_table(table))


def test_tiny_calls(compare, pytestconfig):
    clauses, calls = tiny_calls(pytestconfig.option.formula, pytestconfig.option.first_seed)
    compare("tiny calls", answering([(clauses, list(islice(calls, CALLS)))]))


def test_bounded_model_checking(compare):
    def steps(size):
        return [(new, [[x] for x in asked]) for new, asked in sessions.queue_frames(*size)]

    def check_all(name):
        return None, [jobs[name]()[1] for jobs in queues]

    queues = [answering(steps(size)) for size in QUEUES]
    compare("model checking", {name: partial(check_all, name) for name in queues[0]})


def test_rc2(compare, pytestconfig):
    problems = sessions.maxsat_problems(pytestconfig.option.first_seed)

    def optima(kind):
        costs = []
        with patch.object(rc2, "Solver", lambda name, **settings: kind(**settings)):
            for problem in problems:
                with rc2.RC2(problem) as search:
                    assert search.compute() is not None
                    costs.append(search.cost)
        return None, costs

    compare("RC2", for_each_kind(optima))


def test_models(compare):
    clauses = list(parsolve.CNF(families.planted_colouring(100, 4, 6, seed=0).literals))

    def distinct(kind, method="enum_models"):
        solver = kind(clauses)
        models = islice(getattr(solver, method)(), MODELS)
        return solver, len({hash(tuple(model)) for model in models})

    natively = partial(distinct, parsolve.Solver, "models")
    compare("models", for_each_kind(distinct) | {"parsolve": natively})


@pytest.mark.parametrize("with_call", [False, True])
def test_loading(compare, with_call):
    """The call fails at once, but only after the solver has taken in every clause."""
    array = np.ascontiguousarray(
        families.random_3sat(CLAUSES, seed=0).literals.reshape(-1, 4)[:, :3]
    )
    lists = array.tolist()

    def load(kind, clauses=lists):
        solver = kind(clauses)
        return solver, with_call and bool(solver.solve([-literal for literal in lists[-1]]))

    jobs = for_each_kind(load) | {
        "parsolve, lists": partial(load, parsolve.Solver),
        "parsolve, NumPy": partial(load, parsolve.Solver, array),
    }
    compare("loading and a call" if with_call else "loading", jobs)
