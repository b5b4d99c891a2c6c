"""The instances that are compared when no folder is given, sized for about a second each."""

import csv
from collections.abc import Callable
from pathlib import Path

from ..harness.answers import SAT, UNKNOWN, UNSAT
from ..harness.formula import Formula
from . import families

# Family, known answer, generator, and its arguments for each instance.
_RECIPES: list[tuple[str, str, Callable[..., Formula], list[tuple[float, ...]]]] = [
    ("adder-miter", UNSAT, families.adder_miter, [(4, 12), (4, 24), (5, 6)]),
    (
        "colouring",
        SAT,
        families.planted_colouring,
        [(400, 3, 4.7, 1), (160, 4, 8.8, 1), (120, 5, 14, 1)],
    ),
    ("factoring", SAT, families.factor_semiprime, [(16, 1), (17, 1)]),
    ("factoring", UNSAT, families.factor_prime, [(15, 1), (16, 1)]),
    ("multiplier-miter", UNSAT, families.multiplier_miter, [(6, 6), (7, 5), (7, 6)]),
    ("parity-miter", UNSAT, families.parity_miter, [(22, 1), (25, 1), (32, 1)]),
    ("pigeonhole", UNSAT, families.pigeonhole, [(7,), (8,)]),
    ("random", UNKNOWN, families.random_3sat, [(850, 1), (900, 2), (950, 3)]),
]


def write_default_set(folder: Path) -> None:
    rows = [["path", "family", "answer"]]
    for family, answer, generate, argument_lists in _RECIPES:
        for arguments in argument_lists:
            name = "-".join(map(str, (generate.__name__, *arguments))) + ".cnf"
            generate(*arguments).write(folder / name)
            rows.append([name, family, answer])
    with (folder / "index.csv").open("w", newline="") as file:
        csv.writer(file).writerows(rows)
