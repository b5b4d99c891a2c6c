"""The public formula type."""

from __future__ import annotations

from parsolve._formats.counting import NO_COMMENTS
from parsolve._formats.dimacs import dimacs_blocks, read_dimacs
from parsolve._formats.reading import is_source
from parsolve._formats.writing import write_blocks
from parsolve._run.arguments import check_count
from parsolve._run.budget import FormulaBudget
from parsolve._run.conversion import to_flag
from parsolve._sat.convert import convert

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import NoReturn

    from numpy import int32
    from numpy.typing import NDArray

    from parsolve import _native
    from parsolve._formats.counting import Counting
    from parsolve._formats.outlet import Target
    from parsolve._formats.reading import Source
    from parsolve._sat.convert import Clauses

_CLAUSES_PER_BATCH = 256


class CNF:
    """An immutable list of clauses, kept in the order and form in which they were given.

    `clauses` is an iterable of iterables of non-zero integers, a NumPy array (a row for each
    clause, or flat with a 0 after each) or a PySAT `CNF`. `num_vars` declares variables beyond
    those that the clauses use.
    """

    __module__ = "parsolve"

    __slots__ = ("_counting", "_formula")
    _counting: Counting
    _formula: _native.Formula

    def __new__(cls, clauses: Clauses, num_vars: int | None = None) -> CNF:
        if isinstance(clauses, CNF):
            if num_vars is None:
                return cls._wrap(clauses._formula, clauses._counting)
            return cls._wrap(convert(clauses, FormulaBudget(), num_vars), clauses._counting)
        if is_source(clauses):
            raise TypeError("CNF() takes clauses: for a file, use CNF.read()")
        return cls._wrap(convert(clauses, FormulaBudget(), num_vars))

    @classmethod
    def _wrap(cls, formula: _native.Formula, counting: Counting = NO_COMMENTS) -> CNF:
        cnf = object.__new__(cls)
        cnf._formula, cnf._counting = formula, counting
        return cnf

    @classmethod
    def read(cls, source: Source, *, strict: bool = False) -> CNF:
        """Read DIMACS from a path or a binary file: plain, gzip, bzip2 or xz.

        A malformed file raises `FormatError`. A header that disagrees with the clauses, or none
        where the file could be WCNF, gives a `FormatWarning`, or with `strict` a `FormatError`.
        """
        return cls._wrap(
            *read_dimacs(
                source, FormulaBudget(), strict=to_flag("strict", strict or False), stacklevel=2
            )
        )

    def write(self, target: Target) -> None:
        """Write DIMACS, with any projection, to a path or a binary file.

        A path gets the whole formula or is left as it was, and is compressed if it ends in
        `.gz`, `.bz2` or `.xz`.
        """
        write_blocks(target, dimacs_blocks(self._formula, self._counting))

    def to_array(self, max_size: int | None = None) -> NDArray[int32]:
        """A read-only NumPy array with the literals of each clause and then 0, as `CNF` takes it.

        If that would be longer than `max_size`, it has a random sample of the clauses that fit,
        which is the same each time.
        """
        import numpy as np

        if max_size is None:
            return np.frombuffer(self._formula.to_bytes(), "<i4")
        return np.frombuffer(self._formula.sample(check_count("max_size", max_size)), "<i4")

    @property
    def num_vars(self) -> int:
        """The highest variable that is used or declared."""
        return self._formula.num_vars

    @property
    def projection(self) -> list[int] | None:
        """The variables of the file's `c p show` and `c ind` comments, or `None` if it has none.

        Pass it as `project` to `Solver.count` or `Solver.models`. If such a comment is malformed,
        this raises `FormatError`.
        """
        return self._counting.projection

    def __len__(self) -> int:
        return self._formula.num_clauses

    def __iter__(self) -> Iterator[list[int]]:
        position = 0
        while batch := self._formula.clauses(position, _CLAUSES_PER_BATCH):
            position += sum(map(len, batch)) + len(batch)
            yield from batch

    def __eq__(self, other: object) -> bool:
        return self._formula == other._formula if isinstance(other, CNF) else NotImplemented

    def __hash__(self) -> int:
        return hash((self.num_vars, len(self), self._formula.dimacs(0, 256)))

    def __repr__(self) -> str:
        return f"<CNF: {self.num_vars} variables, {len(self)} clauses>"

    def __copy__(self) -> CNF:
        return self

    def __deepcopy__(self, memo: object) -> CNF:
        return self

    def __reduce__(self) -> NoReturn:
        raise TypeError("a CNF cannot be pickled: pass on its clauses, or use write() and read()")
