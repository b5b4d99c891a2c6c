from collections.abc import Callable, Iterable, Sequence
from typing import Any, ClassVar, Literal, SupportsIndex, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

__all__ = [
    "MAX_JOINED_QUEENS",
    "MAX_QUEENS",
    "MAX_THREADS",
    "MAX_VARIABLE",
    "Builder",
    "DimacsError",
    "DimacsReader",
    "Enumeration",
    "Formula",
    "Model",
    "Outcome",
    "Preprocessor",
    "Proof",
    "Reconstruction",
    "Reply",
    "Search",
    "Session",
    "Terms",
    "__version__",
    "backtrack_compiled",
    "default_memory_limit",
    "default_threads",
    "explore",
    "option_table",
    "queens_by_backtracking",
    "queens_by_join",
    "random_formula",
    "solve",
    "solve_by_splitting",
    "statistic_table",
    "step_names",
    "to_literal",
]

__version__: str
MAX_JOINED_QUEENS: int
MAX_QUEENS: int
MAX_THREADS: int
MAX_VARIABLE: int

_Limits: TypeAlias = tuple[int | None, float | None, int | None]
_Task: TypeAlias = tuple[list[int], list[tuple[int, int, float]]]

@final
class Formula:
    __hash__: ClassVar[None]  # type: ignore[assignment]
    @property
    def num_vars(self) -> int: ...
    @property
    def num_clauses(self) -> int: ...
    @property
    def flat_length(self) -> int: ...
    def clauses(self, start: int, count: int) -> list[list[int]]: ...
    def dimacs(self, start: int, stop: int) -> bytes: ...
    def to_bytes(self) -> bytes: ...
    def __eq__(self, other: object, /) -> bool: ...

@final
class Model:
    @property
    def num_vars(self) -> int: ...
    def literals(self, start: int, stop: int) -> list[int]: ...
    def value_lines(self, start: int, stop: int) -> bytes: ...
    def comma_separated(self, start: int, stop: int) -> bytes: ...

@final
class Builder:
    def __new__(cls) -> Builder: ...
    @property
    def size(self) -> tuple[int, int, int]: ...
    def add_clauses(
        self,
        clauses: Iterable[Iterable[SupportsIndex]],
        checkpoint: Callable[[int, int, int], None],
    ) -> None: ...
    def add_rows(self, rows: NDArray[np.int64]) -> None: ...
    def add_flat(self, numbers: NDArray[np.int64]) -> None: ...
    def add_bytes(self, data: bytes) -> None: ...
    def finish(self, num_vars: int) -> Formula: ...

class DimacsError(Exception): ...

@final
class DimacsReader:
    def __new__(cls) -> DimacsReader: ...
    @property
    def line(self) -> int: ...
    @property
    def size(self) -> tuple[int, int, int]: ...
    def feed(self, block: bytes) -> None: ...
    def finish(self) -> tuple[Formula, tuple[int, str] | None]: ...

@final
class Outcome:
    @property
    def status(self) -> Literal["SAT", "UNSAT", "UNKNOWN"]: ...
    @property
    def model(self) -> Model | None: ...
    @property
    def core(self) -> list[int] | None: ...
    @property
    def conflict_set(self) -> list[int] | None: ...
    @property
    def stop(self) -> str | None: ...
    @property
    def stats(self) -> dict[str, int]: ...
    @property
    def threads(self) -> int: ...
    @property
    def memory(self) -> int: ...
    @property
    def error(self) -> BaseException | None: ...

@final
class Proof:
    def __new__(cls, *, text: bool) -> Proof: ...
    def take(self) -> bytes | None: ...

@final
class Terms:
    def __new__(
        cls,
        *,
        threads: int | None,
        memory_limit: int | None,
        poll: Callable[[], None] | None,
        time_limit: float | None = None,
        conflicts: int | None = None,
        decisions: int | None = None,
        propagations: int | None = None,
        minimize_core: bool = False,
        interruptible: bool = True,
        progress: Callable[[dict[str, int]], object] | None = None,
    ) -> Terms: ...

@final
class Reply:
    @property
    def is_satisfiable(self) -> bool | None: ...
    @property
    def stop(self) -> str | None: ...
    def core(self) -> list[int] | None: ...
    def model(self) -> list[int] | None: ...
    def stats(self) -> dict[str, float]: ...

@final
class Enumeration:
    @property
    def free_variables(self) -> int: ...
    def next(self, terms: Terms) -> tuple[list[int] | None, str | None]: ...
    def count_leaves(self, limit: int, terms: Terms) -> tuple[int, str | None]: ...

@final
class Session:
    def __new__(
        cls, *, options: list[tuple[str, int]], seed: int, proof: Proof | None
    ) -> Session: ...
    @property
    def num_vars(self) -> int: ...
    @property
    def num_clauses(self) -> int: ...
    def copy(self) -> Session: ...
    def stats(self) -> dict[str, float]: ...
    def new_var(self) -> int: ...
    def add_clause(self, clause: Iterable[SupportsIndex]) -> None: ...
    def add_formula(self, formula: Formula) -> None: ...
    def add_sum(
        self,
        literals: Iterable[SupportsIndex],
        weights: list[int] | None,
        bounds: tuple[int, int],
        condition: SupportsIndex | None,
    ) -> None: ...
    def formula(self) -> Formula: ...
    def restore(self, formula: Formula, num_vars: int) -> None: ...
    def prefer(self, literals: Iterable[SupportsIndex], instead: bool) -> None: ...
    def preferences(self) -> list[int]: ...
    def solve(
        self, assumptions: Iterable[SupportsIndex] | None, terms: Terms
    ) -> tuple[Reply, BaseException | None]: ...
    def propagate(
        self, assumptions: Iterable[SupportsIndex] | None, with_facts: bool, terms: Terms
    ) -> tuple[bool, list[int]]: ...
    def enumerate(
        self,
        projection: Iterable[SupportsIndex] | None,
        assumptions: Iterable[SupportsIndex] | None,
    ) -> Enumeration: ...
    def interrupt(self, hold: bool) -> None: ...
    def clear_interrupt(self) -> None: ...

@final
class Preprocessor:
    @staticmethod
    def load(
        formula: Formula,
        *,
        frozen: list[int],
        options: list[tuple[str, int]],
        time_limit: float | None,
        memory_limit: int | None,
        seed: int,
    ) -> Preprocessor | None: ...
    def run(self, step: str, effort: float, time_limit: float | None) -> bool: ...
    def size(self) -> tuple[int, int, int]: ...
    def finish(self, renumber: bool) -> tuple[Formula, Reconstruction]: ...

@final
class Reconstruction:
    @staticmethod
    def identity(formula: Formula) -> Reconstruction: ...
    @staticmethod
    def from_bytes(data: bytes) -> Reconstruction | None: ...
    def to_bytes(self) -> bytes: ...
    def literal(self, literal: int) -> int | None: ...
    def extend(self, model: list[int]) -> Model: ...

@final
class Search:
    def next(self, poll: Callable[[], None]) -> tuple[list[list[int]] | None, str | None]: ...
    def counters(self) -> dict[str, int]: ...

def to_literal(item: SupportsIndex) -> int: ...
def random_formula(num_vars: int, num_clauses: int, k: int, seed: int) -> Formula: ...
def solve(
    formula: Formula,
    *,
    assumptions: list[int],
    options: list[tuple[str, int]],
    threads: int | None,
    time_limit: float | None,
    memory_limit: int | None,
    seed: int,
    progress: Callable[[dict[str, int]], None] | None,
    proof: Proof | None,
    poll: Callable[[], None] | None,
) -> Outcome: ...
def solve_by_splitting(
    formula: Formula,
    *,
    assumptions: list[int],
    backjumps: bool,
    by_discrepancies: bool,
    fuel: int | None,
    threads: int | None,
    time_limit: float | None,
    memory_limit: int | None,
    progress: Callable[[dict[str, int]], None] | None,
) -> Outcome: ...
def explore(
    domains: Sequence[tuple[Any, ...]],
    accept: Callable[[tuple[Any, ...]], object],
    task: _Task,
    *,
    threshold: int | None,
    counts: bool,
    seconds: float,
    pieces: int,
) -> tuple[
    list[list[int]], list[_Task], dict[str, int], tuple[BaseException, list[int]] | None
]: ...
def backtrack_compiled(
    domains: Sequence[Sequence[float]],
    owner: object,
    *,
    address: int,
    element: str,
    widths: tuple[int, int],
    threshold: int | None,
    counts: bool,
    limits: _Limits,
) -> Search: ...
def queens_by_backtracking(
    size: int,
    *,
    placed: list[tuple[int, int]],
    threshold: int | None,
    counts: bool,
    symmetry: bool,
    limits: _Limits,
) -> Search: ...
def queens_by_join(size: int, limits: _Limits) -> Search: ...
def option_table() -> list[tuple[str, int, int, int, list[str], str]]: ...
def statistic_table() -> list[tuple[str, str]]: ...
def step_names() -> list[str]: ...
def default_memory_limit() -> int: ...
def default_threads() -> int: ...
