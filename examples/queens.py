"""Count the ways to place n queens, through a constraint model. Usage: queens.py [N]"""

import sys

import numpy as np

from parsolve import cp


def build(size: int, strength: str = "value") -> tuple[cp.Model, cp.Array]:
    model = cp.Model()
    rows, columns = model.int_vars(size, 0, size - 1, name="row"), np.arange(size)
    for line in rows, rows + columns, rows - columns:
        model.add(cp.all_different(line, strength=strength))
    return model, rows


if __name__ == "__main__":
    model, rows = build(int(sys.argv[1]) if sys.argv[1:] else 8)
    print(model.count(branching=cp.branch(rows, "first_fail")), "solutions")
