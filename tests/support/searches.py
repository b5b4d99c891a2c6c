"""Searches of a second or less, one for each kind of task. Each gives what must never vary."""

from functools import cache
from random import Random

import parsolve
from parsolve import ccm, cp, queens

from . import cp_puzzles
from .chemistry import queens_system
from .formulas import pigeonhole
from .queens import is_solution, last_is_safe


def counted(count):
    return int(count), count.stats["nodes"]


def listed(solutions, values=tuple):
    return sorted(map(values, solutions)), solutions.stats["nodes"]


def joined_queens(**settings):
    return counted(queens.count(16, **settings))


def symmetric_queens(**settings):
    return counted(queens.count(16, kernel="backtrack", **settings))


def listed_queens(**settings):
    return listed(queens.solutions(13, placed={3: 5}, **settings))


def backtracking(**settings):
    return listed(parsolve.backtrack([range(9)] * 9, last_is_safe, **settings))


def counted_model(**settings):
    model, rows = cp_puzzles.queens(12)
    return counted(model.count(branching=cp.branch(rows, "first_fail"), **settings))


def listed_model(**settings):
    model, rows = cp_puzzles.queens(10)
    return listed(
        model.solutions(engine="sat", **settings), lambda solution: tuple(solution[rows])
    )[0]


def shortest_ruler(**settings):
    model, marks = cp_puzzles.golomb_ruler(9)
    result = model.solve(branching=cp.branch(marks, "input_order"), **settings)
    return result.status, result.objective, result.bound


def ruler_by_discrepancies(**settings):
    result = cp_puzzles.golomb_ruler(7)[0].solve(engine="lds", **settings)
    return result.status, result.objective, result.bound


def ruler_by_the_race(**settings):
    result = cp_puzzles.golomb_ruler(8)[0].solve(**settings)
    return result.status, result.objective, result.bound


def ordered_shop(**settings):
    random = Random(1)
    steps = [
        f"{machine} {random.randint(1, 99)}"
        for _ in range(9)
        for machine in random.sample(range(9), 9)
    ]
    model = cp_puzzles.example("job_shop")["build"]("\n".join(["9 9", *steps]))[0]
    result = model.solve(engine="search", **settings)
    return result.status, result.objective, result.bound


def every_constraint(**settings):
    """Its stored checkpoint is refused if any of these is ever lowered in another way."""
    model = cp.Model()
    x, y, b = model.int_vars(6, 0, 5), model.int_vars(6, 0, 5), model.bool_vars(3)
    z = model.int_var([-2, 1, 3])
    model.add(cp.all_different(x), cp.inverse(x, y), cp.circuit(x), cp.lex_less(x[:3], y[3:]))
    model.add(cp.lex_less_equal(b[:2], b[1:]), cp.table([z, b[0]], [(-2, 0), (1, 1), (3, 0)]))
    model.add(cp.no_overlap(x[:2], [1, 1], present=b[1:]), cp.cumulative(y, [2] * 6, [1] * 6, 2))
    model.add(cp.global_cardinality(y, {0: 1}), cp.regular(b, {(0, 0): 0, (0, 1): 0}, 0, [0]))
    model.add(x[0] * z + x[1] // 2 + x[2] % 3 + abs(z) + z**2 <= 20, x[3] != y[3] + z)
    model.add(cp.max(x[:2]) > cp.min(y[:2]), cp.element(y, x[4]) >= cp.if_then_else(b[0], z, 0))
    model.add(b[1].implies(x[5].is_in([0, 2, 3])) | (b[0] ^ b[2]), cp.any(~b) | cp.all(x[:2] > 1))
    return int(model.count(**settings))


def pigeons_by_cubes(**settings):
    result = parsolve.solve(pigeonhole(9, 8), assumptions=[-1], **settings)
    return result.status, set(result.core) <= {-1}


def random_formula(**settings):
    return parsolve.solve(parsolve.random_cnf(200, 900, seed=1), **settings).status


def pigeons_by_splits(**settings):
    result = parsolve.solve(pigeonhole(9, 8), engine="dp", **settings)
    return result.status, result.stats["nodes"]


def reacting_queens(**settings):
    return is_solution(ccm.queens(18, catalysts=1).run(**settings).solution)


def declared_queens(**settings):
    system, atoms = queens_system(12)
    return system.run(**settings).status, is_solution([atom.row for atom in atoms])


def short_tour(**settings):
    random = Random(1)
    cities = [(random.randrange(1000), random.randrange(1000)) for _ in range(12)]
    result = ccm.tsp(cities).run(**settings)
    return round(result.objective, 6), sorted(result.solution)


TREES = [joined_queens, symmetric_queens, listed_queens, backtracking, counted_model, listed_model]
TREES += [shortest_ruler, ruler_by_discrepancies, ordered_shop, every_constraint, pigeons_by_splits]
CUBES = [ruler_by_the_race, pigeons_by_cubes, random_formula]
RACES = [reacting_queens, declared_queens, short_tour]
ALL = TREES + CUBES + RACES


@cache
def expected(search):
    return search(threads=1)
