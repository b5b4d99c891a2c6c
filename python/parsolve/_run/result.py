"""What a search returns."""

from __future__ import annotations

from enum import Enum

from parsolve._formats.writing import write_blocks
from parsolve._run import tables
from parsolve._run.arguments import unknown_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import NoReturn

    from parsolve import _native
    from parsolve._formats.outlet import Target
    from parsolve._run.tables import Rows

_STRETCH = 1 << 16
_MODEL_FORMATS = ("dimacs", "json")
_WORK = ("conflicts", "nodes", "reactions")


class Status(Enum):
    """The verdict. `UNKNOWN` means that the search stopped without one."""

    __module__ = "parsolve"

    SAT = "SAT"
    UNSAT = "UNSAT"
    UNKNOWN = "UNKNOWN"
    OPTIMAL = "OPTIMAL"

    def __bool__(self) -> bool:
        if self is Status.UNKNOWN:
            raise ValueError("the status UNKNOWN is neither true nor false")
        return self is not Status.UNSAT


class Verdict:
    """What the results of all engines have."""

    __slots__ = ("_reason", "_stats", "_status")

    def __init__(self, status: Status, stats: dict[str, float], reason: str | None) -> None:
        self._status, self._stats, self._reason = status, tables.Statistics(stats), reason

    @property
    def status(self) -> Status:
        return self._status

    @property
    def reason(self) -> str | None:
        """What stopped the search, such as "time limit", if it did not come to its end."""
        return self._reason

    @property
    def stats(self) -> dict[str, float]:
        """Times and counters by name, whatever the status."""
        return self._stats

    def __bool__(self) -> bool:
        if self._status is Status.UNKNOWN:
            raise ValueError(
                f"an UNKNOWN result ({self._reason}) is neither true nor false: test its status"
            )
        return self._status is not Status.UNSAT

    def __repr__(self) -> str:
        reason = f": {self._reason}" if self._reason else ""
        best = "" if (value := getattr(self, "objective", None)) is None else f", objective {value}"
        return f"<Result {self._status.name}{reason}{best}>"

    def __str__(self) -> str:
        return tables.as_text(self._rows(tables.FEW_VALUES))

    def _repr_html_(self) -> str:
        stats = tables.Statistics(self.stats)._repr_html_()
        summary = tables.as_html(self._rows(tables.FEW_VALUES))
        return f"{summary}<details><summary>statistics</summary>{stats}</details>"

    def _rows(self, most: int) -> Rows:
        """With up to so many values of the answer."""
        stats = self.stats
        rows = [("status", self._status.name + (f" ({self._reason})" if self._reason else ""))]
        for name in ("objective", "bound", "engine"):
            if (value := getattr(self, name, None)) is not None:
                rows.append((name, str(value)))
        if gap := getattr(self, "gap", None):
            rows.insert(3, ("gap", f"{gap:.2%}"))
        work = "".join(f", {stats[name]:,} {name}" for name in _WORK if stats.get(name))
        return [*rows, ("search", f"{stats.get('seconds', 0):.3f} s{work}"), *self._answer(most)]

    def _answer(self, most: int) -> Rows:
        raise NotImplementedError

    def __reduce__(self) -> NoReturn:
        # Otherwise only the results without a model would pickle, and by private names.
        raise TypeError("a Result cannot be pickled: pass on its status, its stats or its values")


class Result(Verdict):
    """The outcome of `solve`: true if satisfiable, false if not, and neither if unknown."""

    __module__ = "parsolve"

    __slots__ = ("_conflict_set", "_core", "_literals", "_model")

    def __init__(
        self,
        *,
        _status: Status,
        _stats: dict[str, float],
        _model: _native.Model | None = None,
        _core: list[int] | None = None,
        _reason: str | None = None,
        _conflict_set: list[int] | None = None,
    ) -> None:
        """Results are made by the solver, not by its users."""
        super().__init__(_status, _stats, _reason)
        self._model = _model
        self._literals: list[int] | None = None
        self._core = _core
        self._conflict_set = _conflict_set

    @property
    def model(self) -> list[int] | None:
        """If satisfiable, the true literal of each variable from 1 up. Built when first read."""
        if self._literals is None and self._model is not None:
            literals: list[int] = []
            for start, stop in _stretches(self._model):
                literals += self._model.literals(start, stop)
            self._literals = literals
        return self._literals

    @property
    def core(self) -> list[int] | None:
        """If unsatisfiable, assumptions that cannot hold together; empty if none is needed."""
        return self._core

    @property
    def conflict_set(self) -> list[int] | None:
        """After backjumping, the last conflict set: a clause that the formula implies."""
        return self._conflict_set

    def write_model(self, target: Target, format: str = "dimacs") -> None:
        """Write the model to a path or a binary file, without the list, which may take gigabytes.

        The `format` is "dimacs" for the `v` lines of the SAT Competition, or "json" for an array.
        """
        if format not in _MODEL_FORMATS:
            raise unknown_name("format", format, _MODEL_FORMATS)
        if (model := self._native_model()) is None:
            raise ValueError(f"{self!r} has no model to write")
        write_blocks(target, _json_array(model) if format == "json" else _value_lines(model))

    def _native_model(self) -> _native.Model | None:
        return self._model

    def _answer(self, most: int) -> Rows:
        if (model := getattr(self, "_model", None)) is not None:
            return [("model", tables.listed(model.literals(0, most), model.num_vars, most))]
        name, literals = ("model", self.model) if self.model else ("core", self.core)
        return [(name, tables.listed(literals, len(literals), most))] if literals else []


def _stretches(model: _native.Model) -> Iterator[tuple[int, int]]:
    """Cut a model into at least one range of positions, each quick to convert."""
    return ((start, start + _STRETCH) for start in range(0, max(model.num_vars, 1), _STRETCH))


def _value_lines(model: _native.Model) -> Iterator[bytes]:
    return (model.value_lines(*stretch) for stretch in _stretches(model))


def _json_array(model: _native.Model) -> Iterator[bytes]:
    yield b"["
    yield from (model.comma_separated(*stretch) for stretch in _stretches(model))
    yield b"]"
