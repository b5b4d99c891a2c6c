"""A written model has the solutions and the optimum of the original, for us and for others."""

import shutil
from random import Random

import pytest

from parsolve import cp
from support.cp_models import KINDS, NATURAL, RandomModel, random_model, set_objective
from support.seeds import repeatable, seed_batches
from support.written_models import cpsat_optimum, cpsat_solutions, gecode, our_solutions

TRUTHS = {"false": 0, "true": 1}


def problem_of(seed):
    """Every other one has a single constraint, of each kind in turn."""
    if seed % 2:
        return random_model(seed // 2)
    kind = KINDS[seed // 2 % len(KINDS)]
    problem = RandomModel(
        f"written {seed}", is_natural=kind in NATURAL or Random(seed).random() < 0.3
    )
    problem.add(problem.constraint(kind))
    return problem


def optimised(problem, solutions):
    """Gives it an objective, and gives the optimum."""
    sign, least = set_objective(problem, solutions)
    return None if least is None else sign * least


@pytest.mark.parametrize("seeds", seed_batches(200), ids=str)
def test_our_readers(seeds, tmp_path):
    path = tmp_path / "model"
    for seed in seeds:
        problem = problem_of(seed)
        model, solutions = problem.model, problem.solutions()
        with repeatable(seed, model):
            for name in "flatzinc", "flatzinc-parsolve":
                model.write(path, format=name, branching=problem.branching())
                assert our_solutions(path) == solutions
            model.write(path, format=["cpsat", "cpsat-text"][seed // 2 % 2])
            read = cp.Model.read(path)
            variables = list(read.variables.values())[: len(problem.variables)]
            assert sorted(tuple(found[variables]) for found in read.solutions()) == solutions
            optimum = optimised(problem, solutions)
            model.write(path, format="flatzinc")
            assert cp.FlatZinc(path).solve().objective == optimum


@pytest.mark.parametrize("seeds", seed_batches(200), ids=str)
def test_cpsat(seeds, tmp_path):
    for seed in seeds:
        problem, path = problem_of(seed), tmp_path / ["m.pb", "m.pb.txt"][seed // 2 % 2]
        model, solutions = problem.model, problem.solutions()
        with repeatable(seed, model):
            model.write(path, branching=problem.branching())
            assert cpsat_solutions(path, len(problem.variables)) == solutions
            optimum = optimised(problem, solutions)
            model.write(path, hint=[(x, problem.value()) for x in problem.variables[:3]])
            assert cpsat_optimum(path) == optimum


@pytest.mark.skipif(not shutil.which("fzn-gecode"), reason="Gecode is not installed")
@pytest.mark.parametrize("seeds", seed_batches(200), ids=str)
def test_gecode(seeds, tmp_path):
    path = tmp_path / "model.fzn"
    for seed in seeds:
        problem = problem_of(seed)
        if problem.spread > 23:  # Their products would pass Gecode's 32 bits.
            continue
        model, solutions, names = problem.model, problem.solutions(), map(repr, problem.variables)
        with repeatable(seed, model):
            model.write(path, branching=problem.branching())
            order = list(names)
            texts = [[found[name] for name in order] for found in gecode(path, "-a")]
            assert sorted(tuple(int(TRUTHS.get(x, x)) for x in row) for row in texts) == solutions
            optimum = optimised(problem, solutions)
            model.write(path)
            assert [int(found["objective"]) for found in gecode(path)] == [optimum][
                : len(solutions)
            ]
