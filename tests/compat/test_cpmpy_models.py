"""Random CPMpy models get the answers that CPMpy's own solver and its `value` give."""

import inspect
from contextlib import suppress

import cpmpy
import pytest
from cpmpy.exceptions import IncompleteFunctionError
from cpmpy.expressions import globalconstraints, globalfunctions
from cpmpy.expressions.core import Operator
from cpmpy.expressions.utils import argval
from cpmpy.solvers import CPM_ortools
from cpmpy.solvers.solver_interface import ExitStatus

from parsolve.compat.cpmpy import CPM_parsolve
from support import cpmpy_models
from support.seeds import TIME_LIMIT, repeatable, seed_batches


@pytest.mark.parametrize(
    ("module", "base", "makers"),
    [
        (globalconstraints, globalconstraints.GlobalConstraint, cpmpy_models.CONSTRAINTS),
        (globalfunctions, globalfunctions.GlobalFunction, cpmpy_models.FUNCTIONS),
    ],
)
def test_every_global_is_drawn_and_is_native(module, base, makers):
    classes = {kind for _, kind in inspect.getmembers(module, inspect.isclass)}
    assert {kind for kind in classes if base in kind.__mro__[1:]} == set(makers)
    names = {make(cpmpy_models.Draw(0)).name for make in makers.values()}
    assert names <= CPM_parsolve.supported_reified_global_constraints


def test_every_operator_is_drawn():
    assert set(Operator.allowed) <= {*cpmpy_models.ARITHMETIC, *cpmpy_models.LOGIC}


def answers(kind, plain, optimised, **settings):
    """The number of solutions, and the status and the value of the optimum."""
    count = kind(plain).solveAll(time_limit=TIME_LIMIT, **settings)
    solver = kind(optimised)
    solver.solve(time_limit=TIME_LIMIT, **settings)
    return count, solver.status().exitstatus, solver.objective_value()


def true_answers(plain, optimised):
    costs = cpmpy_models.brute_force(optimised)
    best = (min if optimised.objective_is_min else max)(costs, default=None)
    status = ExitStatus.OPTIMAL if costs else ExitStatus.UNSATISFIABLE
    return len(cpmpy_models.brute_force(plain)), status, best


@pytest.mark.parametrize("seeds", seed_batches(400), ids=str)
def test_random_models(seeds):
    settled = []
    for seed in seeds:
        constraints, objective, is_min = cpmpy_models.random_model(seed)
        plain = cpmpy.Model(constraints)
        optimised = cpmpy.Model(constraints, **{"minimize" if is_min else "maximize": objective})
        with repeatable(seed, optimised):
            engine = ["auto", "search", "sat"][seed % 3]
            ours = answers(CPM_parsolve, plain, optimised, engine=engine, threads=1)
            if ours[1] is ExitStatus.OPTIMAL:
                assert all(map(argval, constraints))
                # In `min` and `max`, `value` lets an undefined index escape from its condition.
                with suppress(IncompleteFunctionError):
                    assert objective.value() == ours[2]
            try:
                theirs = answers(CPM_ortools, plain, optimised, num_workers=1)
            except Exception:  # CPMpy's transformations refuse some of its own expressions.
                theirs = None
            if ours != theirs:
                settled.append(theirs)
                assert ours == true_answers(plain, optimised)
    refused = settled.count(None)
    print(f"of {len(seeds)}, ortools refused {refused} and was wrong on {len(settled) - refused}")
    assert len(settled) <= 1 + len(seeds) // 3
