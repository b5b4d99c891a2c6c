"""What is printed of a model means the same when it is typed back in."""

import builtins

import pytest

from parsolve import cp
from support.cp_models import KINDS, NATURAL, RandomModel, expression
from support.seeds import repeatable, seed_batches

SCOPE = {name: getattr(cp, name) for name in cp.__all__}


def typed_back(text, **variables):
    return eval(text, SCOPE | variables)


def truths(model, conditions):
    return [solution[conditions] for solution in model.solutions()]


def test_a_model_is_printed_as_python():
    m = cp.Model()
    q, b = m.int_vars((2, 2), 0, 7, name="q"), m.bool_var(name="b\n")
    x = m.int_var([1, 2, 3, 9])
    m.add(cp.all_different(q), b.implies((q[0, 1] - (x - 1)) * 2 < abs(x) ** 2))
    m.add(cp.no_overlap(q[0], [2, x], present=[b, True]), cp.table(q[1], [(1, 2)]))
    m.add(cp.global_cardinality(q, {1: x, 2: range(3)}), q[x % 2, 0] == -x)
    m.maximize(q[0] @ [2, 3])
    assert str(m).splitlines() == [
        "q[2, 2]: 0..7",
        r"b\n: bool",
        "x2: {1..3, 9}",
        "all_different(q)",
        r"b\n.implies((q[0, 1] - (x2 - 1)) * 2 < abs(x2) ** 2)",
        r"no_overlap([q[0, 0], q[0, 1]], [2, x2], present=[b\n, 1])",
        "table([q[1, 0], q[1, 1]], [[1, 2]])",
        "global_cardinality(q, {1: x2, 2: range(0, 3)})",
        "array([q[0, 0], q[1, 0]])[x2 % 2] == -x2",
        "maximize sum([q[0, 0], q[0, 1]], weights=[2, 3])",
    ]
    assert (repr(m), repr(q[0])) == ("<Model: 6 variables, 6 constraints>", "[q[0, 0], q[0, 1]]")
    assert str(cp.Model(relational=True)) == "relational"


@pytest.mark.parametrize(
    "build",
    [
        lambda q, i, b: cp.sum(q, weights=[5, 6, 7, 8]) >= 13,
        lambda q, i, b: q.sum() == 2,
        lambda q, i, b: q.ravel()[i] == 1,
        lambda q, i, b: q.reshape(4, 1)[i, b] == 1,
        lambda q, i, b: q[i, b] == 1,
        lambda q, i, b: q.T[i, b] == 1,
        lambda q, i, b: cp.element(q.ravel(), -1) == 1,
        lambda q, i, b: cp.element({-1: 0, 2: q[0, 0]}, i) == 0,
        lambda q, i, b: cp.element({1: 0, 2: q[0, 0]}, i) == 0,
        lambda q, i, b: (3 * i).is_in([-3, 0, 1, 5, 6, 7, 8]),
        lambda q, i, b: i.is_in([]),
        lambda q, i, b: cp.array([2, i]).is_in([2, 3])[0],
        lambda q, i, b: cp.array([True, b]).implies(b)[0],
        lambda q, i, b: cp.global_cardinality(q, {0: range(0, 5, 2), 1: range(9, 0)}),
        lambda q, i, b: cp.global_cardinality(q, {1: range(4, 0, -3)}, closed=True),
        lambda q, i, b: cp.regular(q, {("a", 0): "a", ("a", 1): "z", ("z", 1): "a"}, "a", ["z"]),
        lambda q, i, b: (-2) ** (i + 1) - -(i**2) > -(1 - i),
    ],
)
def test_a_printed_condition_means_the_same(build):
    m = cp.Model(relational=True)
    variables = {
        "q": m.int_vars((2, 2), 0, 1, name="q"),
        "i": m.int_var(-1, 3, name="i"),
        "b": m.bool_var(name="b"),
    }
    condition = build(**variables)
    again = typed_back(repr(condition), **variables)
    assert all(first == second for first, second in truths(m, [condition, again]))


def test_pythons_own_sum_reads_a_printed_one_rightly_or_not_at_all():
    q = cp.Model().int_vars((2, 2), 0, 1, name="q")
    assert repr(typed_back(repr(q.sum()), q=q, sum=builtins.sum)) == repr(q.sum())
    with pytest.raises(TypeError):
        typed_back(repr(cp.sum(q, weights=[5, 6, 7, 8])), q=q, sum=builtins.sum)


@pytest.mark.parametrize("seeds", seed_batches(12), ids=str)
@pytest.mark.parametrize("kind", KINDS)
def test_a_printed_random_constraint_has_the_same_solutions(kind, seeds):
    compared = 0
    for seed in seeds:
        problem = RandomModel(f"printing {kind} {seed}", is_natural=kind in NATURAL)
        part = problem.constraint(kind)
        text = repr(expression(part))
        with repeatable(seed, text):
            variables = {repr(variable): variable for variable in problem.variables}
            if "..." in text:
                with pytest.raises((TypeError, ValueError, SyntaxError)):
                    typed_back(text, **variables)
                continue
            problem.model.add(typed_back(text, **variables))
            problem.constraints.append(part)
            listed = sorted(
                tuple(solution[problem.variables]) for solution in problem.model.solutions()
            )
            assert listed == problem.solutions()
            compared += 1
    assert compared > 0 or len(seeds) < 12
