"""Formulas as NumPy arrays: a DIMACS reader, writer and checker independent of the solver's."""

import re
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Literals = NDArray[np.int32]

HEADER = re.compile(rb"^[ \t]*p[ \t]+cnf[ \t]+(\d+)[ \t]+(\d+)", re.MULTILINE | re.IGNORECASE)
_COMMENT_OR_HEADER = re.compile(rb"\n[ \t]*[cCpP][^\n]*")
_LITERALS_PER_WRITE = 1 << 18


@dataclass(frozen=True)
class Formula:
    num_vars: int
    literals: Literals
    """All clauses in a row, each ended by a 0."""

    @classmethod
    def from_clauses(cls, clauses: Iterable[Sequence[int]]) -> "Formula":
        literals = np.array([lit for clause in clauses for lit in (*clause, 0)], dtype=np.int32)
        return cls(_largest_variable(literals), literals)

    @classmethod
    def read(cls, path: Path) -> "Formula":
        text = path.read_bytes().removeprefix(b"\xef\xbb\xbf")
        header = HEADER.search(text)
        declared_vars, declared_clauses = map(int, header.groups()) if header else (0, None)
        # SATLIB ends its files with a line "%".
        literals = parse_literals(_COMMENT_OR_HEADER.sub(b"", b"\n" + text).partition(b"%")[0])
        if literals.size and literals[-1] != 0:
            literals = np.append(literals, np.int32(0))
        # Some old files have a stray 0 after the last declared clause; it is no empty clause.
        if not literals[-2:].any() and np.count_nonzero(literals == 0) - 1 == declared_clauses:
            literals = literals[:-1]
        return cls(max(declared_vars, _largest_variable(literals)), literals)

    @property
    def num_clauses(self) -> int:
        return int(np.count_nonzero(self.literals == 0))

    def write(self, path: Path) -> None:
        with path.open("wb") as file:
            file.write(b"p cnf %d %d\n" % (self.num_vars, self.num_clauses))
            for start in range(0, self.literals.size, _LITERALS_PER_WRITE):
                file.write(_format_literals(self.literals[start : start + _LITERALS_PER_WRITE]))

    def fault_in_model(self, model: Literals) -> str | None:
        """Say why the literals of `model` do not satisfy the formula, or return None if they do."""
        if _largest_variable(model) > self.num_vars or not model.all():
            return "the model names a variable that the formula lacks"
        # Negative literals index from the end, so each literal has a cell of its own.
        is_true = np.zeros(2 * self.num_vars + 1, dtype=np.bool_)
        is_true[model] = True
        if is_true[-model].any():
            return "the model gives a variable both values"
        if not self.literals.size:
            return None
        starts = np.concatenate(([0], np.flatnonzero(self.literals == 0)[:-1] + 1))
        satisfied = np.logical_or.reduceat(is_true[self.literals], starts)
        return None if satisfied.all() else f"the model fails clause {satisfied.argmin() + 1}"

    def shuffled(self, seed: int) -> "Formula":
        """The same problem with variables renamed and negated, clauses and literals reordered."""
        rng = np.random.default_rng(seed)
        names = (rng.permutation(self.num_vars) + 1) * rng.choice((-1, 1), self.num_vars)
        renamed = np.concatenate(([0], names, -names[::-1])).astype(np.int32)[self.literals]
        is_end = self.literals == 0
        clause_place = rng.permutation(self.num_clauses)[np.cumsum(is_end) - is_end]
        last = (1 << 31) - 1
        place_in_clause = np.where(is_end, last, rng.integers(last, size=renamed.size))
        order = np.argsort(clause_place << 31 | place_in_clause, kind="stable")
        return Formula(self.num_vars, renamed[order])


def parse_literals(text: bytes) -> Literals:
    """Read integers separated by white space; raise ValueError at anything else."""
    with warnings.catch_warnings():
        # Older NumPy only warns at a stray word, and drops the rest of the text.
        warnings.simplefilter("error", DeprecationWarning)
        try:
            return np.fromstring(text.strip(), dtype=np.int32, sep=" ")
        except DeprecationWarning as warning:
            raise ValueError(str(warning)) from None


def _largest_variable(literals: Literals) -> int:
    return max(int(literals.max(initial=0)), -int(literals.min(initial=0)))


def _format_literals(literals: Literals) -> bytes:
    """Lay out sign, digits and separator in fixed columns, then drop the cells left at zero."""
    width = len(str(_largest_variable(literals)))
    cells = np.zeros((literals.size, width + 2), dtype=np.uint8)
    cells[:, 0] = (literals < 0) * ord("-")
    cells[:, -1] = np.where(literals == 0, ord("\n"), ord(" "))
    rest = np.abs(literals)
    for column in range(width, 0, -1):
        is_shown = (rest > 0) | (column == width)
        cells[:, column] = (rest % 10 + ord("0")) * is_shown
        rest //= 10
    return bytes(cells[cells != 0].data)
