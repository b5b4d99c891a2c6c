"""The simplex alone, against HiGHS."""

import numpy as np
import pytest

from parsolve import _native
from support.seeds import seed_batches

highspy = pytest.importorskip("highspy")


def random_program(seed):
    """It has a solution, and a lower bound on its cost."""
    random = np.random.default_rng(seed)
    height, width = random.integers(5, 120, 2)
    matrix = random.integers(-9, 10, (height, width)) * (random.random((height, width)) < 0.1)
    matrix = matrix * 10.0 ** random.integers(-2, 3, width)
    point, costs = random.integers(0, 4, width), random.integers(-3, 9, width)
    uppers = np.where((costs >= 0) & (random.random(width) < 0.5), np.inf, 5)
    below, above = random.choice([0, 1, np.inf], (2, height))
    rows = [
        ([(column, row[column]) for column in np.flatnonzero(row)], at - less, at + more)
        for row, at, less, more in zip(matrix, matrix @ point, below, above, strict=True)
    ]
    return [(cost, 0, upper) for cost, upper in zip(costs, uppers, strict=True)], rows


@pytest.mark.parametrize("seeds", seed_batches(200), ids=str)
def test_its_optimum_is_that_of_highs(seeds):
    for seed in seeds:
        (columns, rows), highs = random_program(seed), highspy.Highs()
        highs.silent()
        for column in columns:
            highs.addCol(*column, 0, [], [])
        for entries, lower, upper in rows:
            highs.addRow(
                lower, upper, len(entries), [e[0] for e in entries], [e[1] for e in entries]
            )
        highs.run()
        optimum = pytest.approx(highs.getInfo().objective_function_value, rel=1e-6, abs=1e-6)
        assert _native.solve_linear_program(columns, rows)[:2] == ("Optimal", optimum), seed
