"""`Model.explain`: a minimal set of the user's constraints that conflict."""

import pickle
from itertools import product

import pytest

from parsolve import Status, cp
from support.cp_models import KINDS, RandomModel, expression, meaning
from support.cp_programs import endless_clauses
from support.processes import interrupted_after
from support.seeds import repeatable, seed_batches


def has_solution(problem, parts):
    def holds(values):
        try:
            return all(meaning(parts, values))
        except (ZeroDivisionError, IndexError):
            return False

    return any(map(holds, product(*problem.domains)))


@pytest.mark.parametrize("seeds", seed_batches(150), ids=str)
def test_the_set_conflicts_and_none_of_it_can_be_spared(seeds):
    sizes = set()
    for seed in seeds:
        problem = RandomModel(f"explain {seed}", is_natural=seed % 4 > 0)
        for _ in range(problem.random.randint(2, 8)):
            kind = problem.random.choice([*KINDS, *["comparison"] * 20])
            part = problem.constraint(kind)
            if kind == "comparison" or has_solution(problem, [part]) or seed % 8 == 0:
                problem.add(part)
        with repeatable(seed, problem.model):
            found = problem.model.explain(threads=1)
            parts = [
                part for part in problem.constraints if any(expression(part) is c for c in found)
            ]
            assert found.is_minimal
            assert bool(found) != has_solution(problem, problem.constraints)
            assert not found or not has_solution(problem, parts)
            for spared in parts:
                assert has_solution(problem, [part for part in parts if part is not spared])
        sizes.add(len(found))
    assert sizes >= {0, 1, 2, 3} or len(seeds) < 100


def test_it_prints_each_constraint_with_its_line():
    source = """
m = cp.Model()
x, y = m.int_var(0, 9, name="x"), m.int_var(0, 9, name="y")
m.add(x + y >= 12, x != 7)
m.add(2 * x <= 9)
m.add(y % 2 == 1, y < 8)
"""
    names = {"cp": cp}
    exec(compile(source, "plan.py", "exec"), names)
    lines = ["x + y >= 12  # plan.py:4", "2 * x <= 9  # plan.py:5", "y < 8  # plan.py:6"]
    assert str(names["m"].explain()) == "\n".join(lines)
    restored = pickle.loads(pickle.dumps(names["m"]))
    assert str(restored.explain()) == "x + y >= 12\n2 * x <= 9\ny < 8"


def test_a_model_with_a_solution_has_an_empty_one():
    model = cp.Model()
    assert model.explain() == ()
    model.add(model.int_var(0, 3) >= 2)
    assert (model.explain(), str(model.explain())) == ((), "The model has a solution.")
    model.add(False)
    assert model.explain() == (False,)


def test_a_division_that_two_constraints_share_restricts_through_either():
    model = cp.Model()
    x, y = model.int_vars(2, 0, 5)
    share = x // y
    wanted = [share >= 0, share <= 9, y == 0]
    model.add(wanted)
    found = model.explain()
    assert (len(found), found.index(wanted[2]), found.count(wanted[2])) == (2, 1, 1)
    assert sum(constraint in found for constraint in wanted) == 2


def test_an_objective_that_is_nowhere_defined_is_a_member():
    model = cp.Model()
    x, y = model.int_vars(2, 0, 5, name="v")
    model.add(y == 0)
    model.minimize(x // y)
    assert model.solve().status is Status.UNSAT
    assert str(model.explain()).splitlines()[1:] == ["v[0] // v[1]  # the objective"]


def test_a_long_chain_is_found_among_thousands_of_bystanders():
    model = cp.Model()
    xs, others = model.int_vars(200, 0, 10**12), model.int_vars(3000, 0, 9)
    model.add(others[:-1] != others[1:])
    chain = [*(xs[:-1] < xs[1:]), xs[-1] < xs[0] + 199]
    model.add(chain, others[:-2] + others[2:] >= 3)
    assert list(map(id, model.explain())) == list(map(id, chain))


def test_what_only_propagation_refutes_is_explained():
    model = cp.Model()
    xs = model.int_vars(30, 0, 40)
    model.add(xs[0] != 3, different := cp.all_different(xs), small := cp.max(xs) < 29)
    assert list(map(id, model.explain())) == [id(different), id(small)]


def test_a_limit_before_any_conflict_is_known_raises():
    model = cp.Model()
    model.add(endless_clauses(model))
    with pytest.raises(TimeoutError, match="before it was known"):
        model.explain(time_limit=0.05)


def hard_to_narrow():
    """Whether it conflicts without its last constraint is beyond any engine."""
    model = cp.Model()
    is_excused = model.bool_var()
    model.add(cp.all(endless_clauses(model)) & is_excused, ~is_excused)
    return model


def test_a_limit_after_that_gives_a_set_that_may_not_be_minimal():
    found = hard_to_narrow().explain(time_limit=1)
    assert (found.is_minimal, len(found)) == (False, 2)


def test_so_does_an_interrupt():
    with interrupted_after(1) as caught:
        hard_to_narrow().explain()
    assert (caught.value.result.is_minimal, len(caught.value.result)) == (False, 2)
