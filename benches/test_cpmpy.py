"""The time that CPMpy's solver classes take to translate a model, before any search."""

from functools import partial
from itertools import combinations

import cpmpy
import numpy as np
import pytest
from cpmpy.solvers import CPM_ortools

from parsolve.compat.cpmpy import CPM_parsolve

from .harness.table import format_table
from .harness.timing import fastest

X = cpmpy.intvar(0, 100, shape=200)
B = cpmpy.boolvar(shape=(100, 100))
WORKLOADS = {
    "disequalities": lambda _: [a != b for a, b in combinations(X, 2)],
    "clauses": lambda draw: [a | ~b | c for a, b, c in B.ravel()[draw(0, B.size, (20_000, 3))]],
    "weighted sums": lambda draw: [sum(draw(1, 9, 100) * row) <= 200 for row in [*B] * 3],
    "implications": lambda _: [B[i, v].implies(X[i] == v) for i, v in np.ndindex(B.shape)],
    "tables": lambda draw: [cpmpy.Table(X[i : i + 5], draw(0, 100, (5000, 5))) for i in range(20)],
    "disjunctions": lambda _: [(a + 3 <= b) | (b + 2 <= a) for a, b in combinations(X[:120], 2)],
    "functions": lambda _: [abs(a - b) >= a // 3 for a, b in combinations(X[:100], 2)],
}


@pytest.fixture(scope="module")
def rows(add_section):
    rows = [["workload", "seconds", "seconds of ortools", "ratio"]]
    yield rows
    add_section("cpmpy", format_table(rows))


@pytest.mark.parametrize("workload", WORKLOADS)
def test_translation(workload, benchmark, pytestconfig, rows):
    model = cpmpy.Model(WORKLOADS[workload](np.random.default_rng(0).integers))
    jobs = {kind: partial(kind, model) for kind in (CPM_parsolve, CPM_ortools)}
    arguments = jobs, pytestconfig.option.rounds, lambda solver: len(solver.user_vars)
    seconds, variables = benchmark.pedantic(fastest, arguments)
    assert variables[CPM_parsolve] == variables[CPM_ortools]
    ours, theirs = seconds[CPM_parsolve], seconds[CPM_ortools]
    rows.append([workload, f"{ours:.3f}", f"{theirs:.3f}", f"{ours / theirs:.2f}"])
