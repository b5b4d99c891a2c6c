import io
from random import Random

import pytest
from pysat.solvers import Solver

from parsolve import CNF, FormatError, random_cnf, simplify, solve
from parsolve._run.choices import STEPS
from support.formulas import at_most_one, conjunction, highest_variable, signed, small_formula
from support.oracle import check_model, is_satisfiable
from support.processes import PROMPTLY, finishing_within
from support.seeds import repeatable, seed_batches


def outside_model(clauses):
    with Solver(name="minisat22") as solver:
        for clause in clauses:
            solver.add_clause(clause)
        return solver.get_model() if solver.solve() else None


def check_seed(seed):
    random = Random(seed)
    clauses = small_formula(random)
    num_vars = highest_variable(clauses)
    steps = random.choices(STEPS, k=random.randint(0, 8)) if random.random() < 0.9 else None
    frozen = random.sample(range(1, num_vars + 1), min(num_vars, random.choice([0, 2, 8])))
    effort = random.choice([1, 1e-5])
    with repeatable(seed, (steps, frozen, effort)):
        small = simplify(clauses, steps, frozen=frozen, effort=effort, seed=seed)
        assert small.steps[-1]["clauses"] == len(small.cnf)
        for count in 0, len(frozen) // 2, len(frozen):
            extra = [[signed(random, variable)] for variable in frozen[:count]]
            renamed = [[small.reconstruction.literal(literal)] for [literal] in extra]
            model = outside_model([*small.cnf, *renamed])
            assert (model is not None) == is_satisfiable(clauses + extra)
            if model is not None:
                check_model(small.extend(model), clauses + extra, num_vars)


@pytest.mark.parametrize("seeds", seed_batches(500), ids=str)
def test_any_steps_keep_the_answer_under_any_frozen_values(seeds):
    for seed in seeds:
        check_seed(seed)


TWINS = [*conjunction(3, [1, 2]), *conjunction(4, [2, 1])]


@pytest.mark.parametrize(
    ("step", "frozen", "clauses", "expected"),
    [
        ("subsume", [], [[1, 2], [1, 2, 3], [-1, 2, 4]], [[1, 2], [2, 4]]),
        ("eliminate", [1, 3, 4], [[1, 2], [-2, 3, 4]], [[1, 3, 4]]),
        ("substitute", [2], [[1, 2], [-1, -2], [1, 3, 4]], [[-2, 3, 4]]),
        ("vivify", [], [[1, 5], [-5, 2], [1, 2, 3]], [[1, 5], [2, -5], [1, 2]]),
        (
            "probe",
            [1],
            [[-1, 2], [-1, 3], [-2, -3, 4], [-2, -3, -4]],
            [[-1], [-2, -3, 4], [-2, -3, -4]],
        ),
        ("backbone", [1], [[-1, 2], [-1, -2]], [[-1]]),
        ("transitive", [], [[-1, 2], [-2, 3], [-1, 3]], [[-1, 2], [-2, 3]]),
        ("congruence", [], TWINS, TWINS[:3]),
        ("sweep", [], TWINS, TWINS[:3]),
        ("block", [2, 3], [[1, 2], [-1, -2], [2, 3]], [[2, 3]]),
        ("autarky", [3, 4], [[1, -2], [2, 3], [3, 4]], [[3, 4]]),
        ("compact", [9], [[3, -7]], [[1, -2]]),
    ],
)
def test_what_each_step_does(step, frozen, clauses, expected):
    small = simplify(clauses, [step], frozen=frozen)
    assert sorted(map(sorted, small.cnf)) == sorted(map(sorted, expected))


def test_factoring_makes_an_at_most_one_constraint_linear():
    small = simplify(at_most_one(range(1, 61)), ["factor"])
    assert small.cnf.num_vars > 60
    assert len(small.cnf) <= 3 * 60
    assert len(small.extend(solve(small.cnf).model)) == 60


def test_the_report():
    small = simplify([[1], [-1, 2, 3], [2, 3, 4]], ["subsume"])
    measures = [
        {key: value for key, value in step.items() if key != "seconds"} for step in small.steps
    ]
    assert [list(step.values()) for step in measures] == [
        ["units", 3, 1, 2, 1, 5, 2],
        ["subsume", 2, 1, 1, 1, 2, 3],
    ]
    assert all(step["seconds"] >= 0 for step in small.steps)
    assert small.reason is None


def test_a_refuted_formula_becomes_the_empty_clause():
    assert list(simplify([[1, 2], [1, -2], [-1, 2], [-1, -2]]).cnf) == [[]]


def test_the_time_limit_keeps_what_was_achieved():
    cnf = random_cnf(20_000, 40_000, seed=1)
    with finishing_within(PROMPTLY):
        small = simplify(cnf, ["eliminate", *["sweep"] * 1000], time_limit=0.5, effort=100)
    assert small.reason == "time limit"
    check_model(small.extend(solve(small.cnf).model), list(cnf), cnf.num_vars)
    untouched = simplify(CNF([[1, -2]]), time_limit=0)
    assert untouched.extend(solve(untouched.cnf).model)


@pytest.mark.parametrize(
    ("model", "error", "message"),
    [
        ([-1, -2], ValueError, "not a model"),
        ([1, -1], ValueError, "both"),
        ([3], ValueError, "has 2 variables"),
        (None, TypeError, "no model"),
    ],
)
def test_what_is_not_a_model_is_refused(model, error, message):
    with pytest.raises(error, match=message):
        simplify([[1, 2]], []).extend(model)


@pytest.mark.parametrize(
    ("settings", "error", "message"),
    [
        ({"steps": ["eliminat"]}, ValueError, "did you mean 'eliminate'"),
        ({"steps": "subsume"}, TypeError, "list of names"),
        ({"frozen": [0]}, ValueError, "not a literal"),
        ({"effort": 0}, ValueError, "above 0"),
        ({"memory_limit": 1}, MemoryError, "memory"),
    ],
)
def test_bad_arguments(settings, error, message):
    with pytest.raises(error, match=message):
        simplify([[1, 2]], **settings)


def falsifying(count, rest):
    """Eliminating 1 makes 2 true, and so most of one long clause false."""
    doomed = range(10, 10 + count)
    return [[1, 2], [-1, 2], *([-2, -variable] for variable in doomed), [*doomed, *rest]]


@pytest.mark.parametrize("rest", [[], [3], [3, 4], [3, 4, 5]], ids=len)
def test_a_long_clause_loses_all_its_false_literals(rest):
    clauses = falsifying(40, rest)
    small = simplify(clauses, ["eliminate"], frozen=[*rest, *range(10, 50)])
    assert sorted(small.reconstruction.literal(variable) for variable in rest) in map(
        sorted, small.cnf
    )
    if rest:
        check_model(small.extend(solve(small.cnf).model), clauses, 49)


MANY = range(10, 100_010)


@pytest.mark.parametrize(
    ("step", "clauses", "frozen"),
    [
        ("eliminate", lambda: falsifying(len(MANY), [3, 4]), [3, 4, *MANY]),
        ("eliminate", lambda: [[*MANY], *([-variable, 1, 2] for variable in MANY)], [1, 2]),
        (
            "transitive",
            lambda: [
                [-a, b] for variable in MANY for a, b in [(1, variable), (variable, variable + 1)]
            ],
            [],
        ),
    ],
    ids=["falsified", "resolved", "chain"],
)
def test_one_long_clause_or_list_does_not_make_a_step_hang(step, clauses, frozen):
    cnf = CNF(clauses())
    with finishing_within(PROMPTLY):
        small = simplify(cnf, [step], frozen=frozen)
    assert len(small.cnf) <= len(cnf)


def test_the_output_of_a_solver_is_extended():
    way_back = simplify([[1, 2], [-1], [3, 4]], [], frozen=[3, 4]).reconstruction
    result = way_back.extend_answer(io.BytesIO(b"s SATISFIABLE\nv -3 4 0\n"))
    assert (result.status.name, result.model) == ("SAT", [-1, 2, -3, 4])
    assert way_back.extend_answer(io.BytesIO(b"UNSAT\n")).status.name == "UNSAT"
    with pytest.raises(FormatError, match="<input>:2: "):
        way_back.extend_answer(io.BytesIO(b"s SATISFIABLE\nv -3 -4 0\n"))
