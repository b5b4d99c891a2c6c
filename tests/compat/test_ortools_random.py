"""Random models get CP-SAT's status, optimum and solutions. Brute force settles any difference."""

import json
import subprocess
import sys
from collections import Counter

import pytest

from support.cpsat_checker import Assignment, all_solutions
from support.cpsat_models import random_model, text, with_huge_number
from support.files import ROOT
from support.seeds import TIME_LIMIT, repeatable, seed_batches

cp_model = pytest.importorskip("ortools.sat.python.cp_model")

from parsolve.compat.ortools import CpSolver
from support.cpsat_answers import answer, has_objective, parsed


def answers_of_cp_sat(seeds):
    command = [sys.executable, "-m", "support.cpsat_answers", str(seeds.start), str(seeds.stop)]
    run = subprocess.run(command, cwd=ROOT / "tests", capture_output=True, text=True, check=True)
    return map(json.loads, run.stdout.splitlines())


def answer_by_brute_force(model):
    if not (solutions := all_solutions(model)):
        return ["INFEASIBLE", None]
    if not has_objective(model):
        return ["OPTIMAL", [list(values) for values in solutions]]
    objectives = (Assignment(model, values).objective() for values in solutions)
    return ["OPTIMAL", min(objectives, key=lambda objective: objective[1])[0]]


def agree(ours, theirs):
    is_optimum = isinstance(ours[1], float)
    return theirs == [ours[0], pytest.approx(ours[1], abs=1e-9) if is_optimum else ours[1]]


def fault(ours, theirs):
    if theirs[0] != ours[0]:
        return f"gives {theirs[0]} for {ours[0]}"
    if isinstance(ours[1], float):
        return "has another optimum"
    has_the_same = set(map(tuple, ours[1])) == set(map(tuple, theirs[1]))
    return "repeats solutions" if has_the_same else "has other solutions"


def check_response(solver, model):
    response = solver.response_proto
    if response.status == cp_model.OPTIMAL:
        assert (found := Assignment(model, list(response.solution))).is_solution()
        if has_objective(model):
            assert found.objective()[0] == pytest.approx(solver.objective_value, abs=1e-9)
            assert solver.best_objective_bound == solver.objective_value
    elif response.status == cp_model.INFEASIBLE and model.get("assumptions"):
        core = solver.sufficient_assumptions_for_infeasibility()
        assert set(core) <= set(model["assumptions"])
        assert all_solutions(model | {"assumptions": core}) == []


@pytest.mark.skipif(sys.platform == "win32", reason="CP-SAT runs in forked processes")
@pytest.mark.parametrize("seeds", seed_batches(500), ids=str)
def test_random_models_get_the_answers_of_cp_sat(seeds):
    statuses = Counter()
    for seed, theirs in zip(seeds, answers_of_cp_sat(seeds), strict=True):
        model, solver = random_model(seed), CpSolver()
        solver.parameters.num_workers = 1 + seed % 2
        if seed % 3 == 0:
            solver.parameters.search_branching = cp_model.FIXED_SEARCH
        with repeatable(seed, text(model)):
            statuses[(ours := answer(solver, model))[0]] += 1
            check_response(solver, model)
            if agree(ours, theirs):
                continue
            print(f"At seed {seed}, CP-SAT {fault(ours, theirs)}.")
            if ours[0] == "MODEL_INVALID":
                assert theirs[0] == "CRASH", solver.solution_info()
            else:
                assert theirs[0] != "MODEL_INVALID"
                assert agree(ours, answer_by_brute_force(model))
    print(dict(statuses))


@pytest.mark.parametrize("seeds", seed_batches(500), ids=str)
def test_a_huge_number_is_invalid_as_for_cp_sat_or_refused_or_obeyed(seeds):
    outcomes = set()
    for seed in seeds:
        model, solver = with_huge_number(random_model(seed), seed), CpSolver()
        solver.parameters.absolute_gap_limit = 0
        solver.parameters.max_time_in_seconds = TIME_LIMIT
        with repeatable(seed, text(model)):
            try:
                status = solver.solve(parsed(text(model))).name
            except ValueError as error:
                status = str(error)
            if "floating_point_objective" not in model:  # Only a solve of CP-SAT validates that.
                assert (status == "MODEL_INVALID") == bool(parsed(text(model)).validate()), status
            if status == "OPTIMAL":
                assert Assignment(model, list(solver.response_proto.solution)).is_solution()
            elif status == "INFEASIBLE":
                assert all_solutions(model) == []
            else:
                assert status == "MODEL_INVALID" or "limit of 10^18" in status
            outcomes.add(status)
    assert len(seeds) < 100 or len(outcomes) > 3
