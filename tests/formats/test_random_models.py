"""Seeded MPS, LP and OPB files against brute force."""

import io
import itertools
import random
from fractions import Fraction
from math import prod

import pytest

from parsolve import FormatError, Status, cp
from support.programs import Column, as_lp, as_mps, random_program
from support.seeds import TIME_LIMIT, repeatable, seed_batches

BRIEFLY = {"threads": 1, "time_limit": TIME_LIMIT}
REACH = 3


def read(text):
    return cp.Model.read(io.BytesIO(text))


def written(program, rng):
    return rng.choice([as_lp, as_mps])(program, rng)


def is_exactly(objective, value):
    """A whole number is exact, and a fraction is the nearest float."""
    return objective == (value if isinstance(objective, int) else float(value))


def check_optimum(model, program, points):
    result = model.solve(**BRIEFLY)
    assert result.status is (Status.OPTIMAL if points else Status.UNSAT)
    if points:
        point = result[model.variables]
        assert program.holds(point)
        assert program.cost(point) == program.optimum(points)
        assert is_exactly(result.objective, program.cost(point))


def bounded_columns(rng, name="x{}"):
    lows = [Fraction(rng.randint(-4, 2), 2) for _ in range(rng.randint(1, 4))]
    return [
        Column(name.format(number), low, low + Fraction(rng.randint(0, 4), 2))
        for number, low in enumerate(lows)
    ]


@pytest.mark.parametrize("seeds", seed_batches(300))
def test_integer_programs_have_their_true_solutions_and_optima(seeds):
    for seed in seeds:
        rng = random.Random(seed)
        is_fixed, scale = seed % 4 == 0, rng.choice([1, 1, 10**17, 10**25])

        def number(rng=rng, scale=1 if is_fixed else scale):
            whole = rng.randint(-3, 3) * scale + rng.randint(-2, 2)
            return Fraction(whole, rng.choice([1, 1, 10, scale]))

        columns = bounded_columns(rng, "x {}" if is_fixed else "x{}")
        program = random_program(rng, number, [*columns, Column("b", 0, 1)])
        for column in columns:
            column.is_semi = rng.random() < 0.15
        for row in program.rows:
            row.indicator = rng.choice([None, None, None, ("b", 0), ("b", 1)])
        if rng.random() < 0.3:
            names = [column.name for column in program.columns]
            program.sets.append((rng.randint(1, 2), rng.sample(names, len(names))))
        text = as_mps(program, rng, is_fixed=True) if is_fixed else written(program, rng)
        with repeatable(seed, text.decode()):
            model, points = read(text), program.solutions(REACH)
            assert model.count(**BRIEFLY) == len(points)
            check_optimum(model, program, points)


@pytest.mark.parametrize("seeds", seed_batches(400))
def test_a_continuous_column_is_accepted_only_if_fractions_gain_nothing(seeds):
    outcomes = set()
    for seed in seeds:
        rng = random.Random(seed)
        bounds = [(0, 1), (0, 1), (0, 2), (-1, 1), (1, 1), (0, Fraction(3, 2))]
        columns = [Column(f"x{at}", *rng.choice(bounds), rng.random() < 0.25) for at in range(4)]
        numbers = rng.choice([[1, -1], [1, 1, 1, -1], [1, -1, 1, -1, 2]])
        program = random_program(rng, lambda: rng.choice(numbers), columns)  # noqa: B023
        with repeatable(seed, (text := written(program, rng)).decode()):
            try:
                model = read(text)
            except FormatError as error:
                assert "is continuous" in error.cause  # noqa: PT017
                outcomes.add("refused")
            else:
                check_optimum(model, program, program.solutions(REACH))
                outcomes.add("accepted")
    assert len(outcomes) == 2 or len(seeds) < 50


@pytest.mark.parametrize("seeds", seed_batches(150))
def test_no_proof_is_false_for_columns_without_bounds(seeds):
    """Brute force sees only a box, which can contradict a proof but not confirm it."""
    for seed in seeds:
        rng = random.Random(seed)
        bounds = [(0, None), (0, None), (None, None), (None, 2), (0, 1), (-2, 10**19)]
        columns = [Column(f"x{at}", *rng.choice(bounds)) for at in range(rng.randint(1, 3))]
        far = rng.choice([1, 1, 1, 10**6, 10**20])
        program = random_program(rng, lambda: Fraction(rng.randint(-6, 6), 2), columns)  # noqa: B023
        points = program.solutions(6)
        # Scaling the sides takes the solutions of a cone's section beyond any provisional domain.
        if all(column.upper is None for column in columns):
            for row in program.rows:
                row.lower, row.upper = (side and side * far for side in (row.lower, row.upper))
            points = [{name: value * far for name, value in point.items()} for point in points]
        with repeatable(seed, (text := written(program, rng)).decode()):
            model = read(text)
            result = model.solve(threads=1, time_limit=0.05)
            assert result.status is not Status.UNSAT or not points
            if result.solution is not None:
                assert program.holds(point := result[model.variables])
                if result.status is Status.OPTIMAL:
                    assert program.cost(point) == program.optimum([point, *points])
            if points and result.bound is not None:
                best = float(program.optimum(points))
                assert result.bound >= best if program.maximizes else result.bound <= best


class PseudoBoolean:
    """Sums of products of literals, in which a negative number is a negated variable."""

    def __init__(self, rng):
        self.rng, self.count, self.scale = rng, rng.randint(1, 5), rng.choice([1, 2**62, 10**40])

    def sum(self):
        rng, numbers = self.rng, range(1, self.count + 1)
        return [
            (
                rng.randint(-3, 3) * self.scale + rng.randint(-2, 2),
                [
                    rng.choice(numbers) * rng.choice([1, 1, -1])
                    for _ in range(rng.choice([1, 1, 3]))
                ],
            )
            for _ in range(rng.randint(1, 4))
        ]

    def text(self, terms):
        joint = self.rng.choice([" ", "*"])
        return " ".join(
            joint.join([f"{factor:+}", *(f"{'~' * (x < 0)}x{abs(x)}" for x in literals)])
            for factor, literals in terms
        )

    @staticmethod
    def value(terms, point):
        return sum(
            factor * prod(point[abs(x) - 1] == (x > 0) for x in literals)
            for factor, literals in terms
        )


@pytest.mark.parametrize("seeds", seed_batches(300))
def test_pseudo_boolean_problems_have_their_true_solutions_and_optima(seeds):
    for seed in seeds:
        rng = random.Random(seed)
        problem, is_soft = PseudoBoolean(rng), seed % 3 == 0
        points, objective = list(itertools.product([0, 1], repeat=problem.count)), problem.sum()
        costs = {point: 0 if is_soft else problem.value(objective, point) for point in points}
        top, lines = rng.randint(1, 6) * problem.scale, []
        for _ in range(rng.randint(0, 3)):
            terms, relation = problem.sum(), rng.choice([">=", ">=", "<=", "="])
            side, cost = problem.value(terms, rng.choice(points)), rng.randint(0, 3) * is_soft
            label = f"[{cost * problem.scale + 1}] " * bool(cost)
            lines.append(f"{label}{problem.text(terms)} {relation} {side};")
            for point in list(costs):
                excess = problem.value(terms, point) - side
                if (excess < 0 and relation != "<=") or (excess > 0 and relation != ">="):
                    costs[point] += cost * problem.scale + 1
                    if not cost or costs[point] >= top:
                        del costs[point]
        header = f"* #variable= {problem.count} #constraint= {len(lines)}"
        goal = f"soft: {top} ;" if is_soft else f"min: {problem.text(objective)} ;"
        with repeatable(seed, text := "\n".join([header, goal, *lines])):
            model = read(text.encode())
            assert model.count(**BRIEFLY) == len(costs)
            result = model.solve(**BRIEFLY)
            assert result.objective == min(costs.values(), default=None)
            if costs:
                assert costs[tuple(result[model.variables].values())] == result.objective
