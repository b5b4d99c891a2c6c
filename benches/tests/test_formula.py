from itertools import product

import numpy as np
import pytest

from ..generated import families
from ..harness.formula import Formula


def model(*literals):
    return np.array(literals, dtype=np.int32)


def count_models(formula):
    choices = [(variable, -variable) for variable in range(1, formula.num_vars + 1)]
    return sum(formula.fault_in_model(model(*each)) is None for each in product(*choices))


@pytest.mark.parametrize(
    ("literals", "fault"),
    [
        ((1, -2, 3), None),
        ((1, 3), None),
        ((1, -2, -3), "fails clause 2"),
        ((), "fails clause 1"),
        ((1, -1, 3), "both values"),
        ((1, 3, 4), "lacks"),
        ((0, 1, 3), "lacks"),
    ],
)
def test_checker(literals, fault):
    found = Formula.from_clauses([[1, 2], [-1, 3]]).fault_in_model(model(*literals))
    assert found is None if fault is None else fault in found


def test_no_model_satisfies_an_empty_clause():
    assert count_models(Formula.from_clauses([[1], [], [1]])) == 0


@pytest.mark.parametrize(
    ("text", "literals"),
    [
        (b"c 9 0\np cnf 2 2\n1\n-2 0\nc 100%\n\t2 0\n", [1, -2, 0, 2, 0]),
        (b"p cnf 2 1\r\n1 -2", [1, -2, 0]),
        (b"p cnf 2 1\n1 -2 0\n%\n0\n", [1, -2, 0]),
        (b"p cnf 2 1\n1 -2 0\n0\n", [1, -2, 0]),
        (b"p cnf 2 2\n1 -2 0\n0\n", [1, -2, 0, 0]),
        (b"p cnf 0 0\n", []),
    ],
)
def test_reading(tmp_path, text, literals):
    (tmp_path / "f.cnf").write_bytes(text)
    assert Formula.read(tmp_path / "f.cnf").literals.tolist() == literals


def test_writing(tmp_path):
    Formula.from_clauses([[1, -100, 20], [], [-9]]).write(tmp_path / "f.cnf")
    assert (tmp_path / "f.cnf").read_text() == "p cnf 100 3\n1 -100 20 0\n0\n-9 0\n"


def test_shuffling_is_seeded_and_keeps_the_number_of_models():
    formula = families.random_3sat(30, seed=1)
    first, again, other = (formula.shuffled(seed) for seed in (1, 1, 2))
    assert first.literals.tolist() == again.literals.tolist() != other.literals.tolist()
    assert count_models(first) == count_models(other) == count_models(formula) > 0
