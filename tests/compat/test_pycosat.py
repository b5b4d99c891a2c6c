from random import Random

import pycosat as original
import pytest

from parsolve.compat import pycosat
from support.formulas import pigeonhole, random_clauses
from support.oracle import check_model


def test_answers_agree_with_the_original():
    for random in map(Random, range(100)):
        clauses = random_clauses(random, 6, random.randint(0, 35), 3)
        num_vars = random.choice([-1, 2, 8])
        expected = sorted(original.itersolve(clauses, vars=num_vars))
        assert sorted(pycosat.itersolve(clauses, num_vars)) == expected
        assert sorted(pycosat.itersolve(iter(clauses), num_vars, prop_limit=10**9)) == expected
        assert pycosat.solve(clauses, vars=num_vars) in (expected or ["UNSAT"])


def test_the_limit_on_propagations():
    for module in original, pycosat:
        assert module.solve(pigeonhole(9, 8), prop_limit=100) == "UNKNOWN"
        assert list(module.itersolve(pigeonhole(9, 8), prop_limit=100)) == []
        models = list(module.itersolve(pigeonhole(6, 6), prop_limit=500))
        assert 0 < len(models) < 720
        check_model(models[-1], pigeonhole(6, 6), 36)


@pytest.mark.parametrize(
    ("clauses", "error"),
    [([[1, 0]], ValueError), ([["a"]], TypeError), ([1], TypeError), (7, TypeError)],
)
def test_errors_are_of_the_same_kind(clauses, error):
    for call in original.solve, pycosat.solve, pycosat.itersolve:
        with pytest.raises(error):
            call(clauses)
