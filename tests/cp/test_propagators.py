"""Each kind of constraint, against a plain predicate on all assignments."""

from itertools import permutations, product
from random import Random

import pytest

from parsolve import Status, cp
from support.cp_meanings import accepts
from support.cp_models import KINDS, NATURAL, RandomModel, expression, meaning
from support.seeds import repeatable, seed_batches


def listed(problem, **settings):
    solutions = problem.model.solutions(branching=problem.branching(), **settings)
    return sorted(tuple(solution[problem.variables]) for solution in solutions)


@pytest.mark.parametrize("seeds", seed_batches(60), ids=str)
@pytest.mark.parametrize("kind", KINDS)
def test_one_constraint(kind, seeds):
    outcomes = set()
    for seed in seeds:
        problem = RandomModel(f"{kind} {seed}", is_natural=kind in NATURAL and seed % 4 > 0)
        problem.add(problem.constraint(kind))
        with repeatable(seed, problem.model):
            expected = problem.solutions()
            assert listed(problem, threads=1, seed=seed) == expected
        outcomes.add(bool(expected))
    assert True in outcomes or len(seeds) < 20


@pytest.mark.parametrize("seeds", seed_batches(400), ids=str)
def test_whole_models(seeds):
    for seed in seeds:
        problem = RandomModel(seed, is_natural=seed % 2 == 0)
        random, model = problem.random, problem.model
        depth = 1 if problem.spread == 1 else 0
        for _ in range(random.randint(1, 3)):
            problem.add(problem.constraint(random.choice(KINDS), random.randint(0, depth)))
        objective = problem.function(random.choice(["sum", "max", "mul"]))
        with repeatable(seed, model):
            expected, threads = problem.solutions(), random.choice([1, 2, 8])
            assert listed(problem, threads=threads) == expected
            assert model.count(threads=threads) == len(expected)
            assert bool(model.solve(engine=random.choice(["search", "lds"]))) == bool(expected)
            sign = random.choice([1, -1])
            (model.minimize if sign == 1 else model.maximize)(expression(objective))
            result = model.solve(
                engine=random.choice(["auto", "lds"]),
                branching=problem.branching(),
                restarts=random.choice([None, "luby", "never"]),
                hint={x: problem.value() for x in problem.variables[: random.randrange(4)]},
                threads=threads,
            )
            assert result.status is (Status.OPTIMAL if expected else Status.UNSAT)
            if expected:
                best = sign * min(sign * meaning(objective, values) for values in expected)
                assert result.objective == result.bound == result[expression(objective)] == best
                assert tuple(result[problem.variables]) in expected


def domains_left(model, variables):
    space = cp.Space(model)
    return [[value for interval in space.domain(x) for value in interval] for x in variables]


def random_domains(random, count, values):
    return [sorted(random.sample(values, random.randint(1, 4))) for _ in range(count)]


@pytest.mark.parametrize("kind", ["all_different", "table", "regular", "element"])
@pytest.mark.parametrize("spread", [1, 30, 200])
def test_every_value_that_is_left_has_a_solution(kind, spread):
    for seed in range(100):
        random, model, values = Random(seed), cp.Model(), range(-spread, 5 * spread, spread)
        domains = random_domains(random, 5, values)
        rows = {tuple(random.choices(values, k=5)) for _ in range(400)}
        edges = {
            (random.randrange(3), random.choice(values)): random.randrange(3) for _ in range(20)
        }
        if kind == "element":
            domains[0] = [0, 1, 2]
        xs = [model.int_var(domain) for domain in domains]
        constraint, holds = {
            "all_different": (cp.all_different(xs, strength="domain"), lambda v: len(set(v)) == 5),
            "table": (cp.table(xs, rows), rows.__contains__),
            "regular": (
                cp.regular(xs, edges, 0, [1]),
                lambda v, e=edges: accepts(v, e, [1]),
            ),
            "element": (cp.element(xs[2:], xs[0]) == xs[1], lambda v: v[2 + v[0]] == v[1]),
        }[kind]
        model.add(constraint)
        solutions = list(filter(holds, product(*domains)))
        supported = [sorted({solution[index] for solution in solutions}) for index in range(5)]
        assert domains_left(model, xs) == supported, seed


@pytest.mark.parametrize("rows", [100, 129, 512, 513, 3000, 40_000])
@pytest.mark.parametrize(("values", "spread"), [(16, 1), (64, 1), (65, 1), (16, 9), (600, 1)])
def test_a_table_of_any_size_lists_its_rows_without_a_failure(rows, values, spread):
    random, model = Random(rows), cp.Model()
    domain = range(-7, spread * values - 7, spread)
    table = {tuple(random.choices(domain, k=5)) for _ in range(rows)}
    xs = model.int_vars(5, domain)
    model.add(
        cp.table([xs[0], -xs[1], xs[2] + 3, *xs[3:]], [(a, -b, c + 3, *r) for a, b, c, *r in table])
    )
    listing = model.solutions(branching=cp.branch(xs, "random", "random"), threads=2)
    assert sorted(tuple(solution[xs]) for solution in listing) == sorted(table)
    assert listing.stats["failures"] == 0


@pytest.mark.parametrize("fixed", [0, 63, 64, 129])
def test_a_value_leaves_every_other_member_of_a_long_group(fixed):
    model = cp.Model()
    xs = model.int_vars(130, 0, 200)
    model.add(cp.all_different(xs, strength="value"))
    space = cp.Space(model)
    space.inject(xs[fixed] == 70)
    others = [range(70), range(71, 201)]
    expected = [[range(70, 71)] if index == fixed else others for index in range(130)]
    assert [space.domain(x) for x in xs] == expected


def test_bounds_strength_sorts_many_variables_that_come_in_reverse():
    model = cp.Model()
    xs = [model.int_var(index // 2 * -2 - 1, 0) for index in range(100)]
    model.add(cp.all_different(xs, strength="bounds"))
    assert domains_left(model, xs) == [[i // 2 * -2 - 1, i // 2 * -2] for i in range(100)]


def test_the_bounds_of_all_different_have_solutions():
    for seed in range(300):
        random, model = Random(seed), cp.Model()
        ends = [sorted(random.choices(range(-3, 4), k=2)) for _ in range(5)]
        xs = [model.int_var(*bounds) for bounds in ends]
        model.add(cp.all_different(xs, strength="bounds"))
        assignments = product(*(range(least, most + 1) for least, most in ends))
        columns = list(
            zip(*(values for values in assignments if len(set(values)) == 5), strict=True)
        )
        left = [(domain[0], domain[-1]) for domain in domains_left(model, xs) if domain]
        assert left == [(min(column), max(column)) for column in columns], seed


def test_edge_finding_sees_what_no_pair_shows():
    model = cp.Model()
    starts = [model.int_var(0, 20), model.int_var(1, 7), model.int_var(1, 7)]
    model.add(cp.no_overlap(starts, [4, 4, 4]))
    assert domains_left(model, starts)[0][0] == 9


@pytest.mark.parametrize("seed", range(20))
def test_circuits_of_sparse_graphs(seed):
    random, model = Random(seed), cp.Model()
    targets = [random.sample(range(8), 4) for _ in range(8)]
    model.add(cp.circuit([model.int_var(domain) for domain in targets]))
    tours = ((0, *rest) for rest in permutations(range(1, 8)))
    assert model.count() == sum(all(t[i] in targets[t[i - 1]] for i in range(8)) for t in tours)


@pytest.mark.parametrize("size", [63, 64, 65, 130])
def test_globals_that_span_several_words(size):
    model = cp.Model()
    forward, backward = model.int_vars((2, size), 0, size - 1)
    model.add(cp.circuit(forward), cp.inverse(forward, backward), cp.all_different(backward))
    # Only the last five nodes may be visited out of order.
    model.add(forward[: size - 6] == range(1, size - 5))
    assert model.count() == 120
