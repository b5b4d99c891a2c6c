"""A model that was read from a file. Its rows stay native, and no Python runs for their terms."""

from __future__ import annotations

from functools import partial

from parsolve import _native
from parsolve._formats.errors import FormatError
from parsolve._formats.known import FLATZINC, FLATZINC_JSON, MODELS, format_by_content
from parsolve._formats.model_source import ModelSource
from parsolve._run.budget import Budget, Reading
from parsolve.cp._file_parts import FileLowering, FileParts
from parsolve.cp._listed import annotated
from parsolve.cp._model import Model
from parsolve.cp._objective import Objective

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping
    from typing import Any

    from parsolve._formats.reading import Source
    from parsolve.cp._explanation import Entry
    from parsolve.cp._lowering import Lowering
    from parsolve.cp._model import Branching
    from parsolve.cp._search import Problem
    from parsolve.cp._variables import Block

#: That of a pickle, which is the name of the reader, the text in gzip, and all that was added.
VERSION = 1


class FileModel(Model):
    """What `Model.read` gives: a model that begins with a file's variables and constraints."""

    def __init__(self, reader: str, text: ModelSource) -> None:
        """Such models are made by `Model.read`."""
        super().__init__()
        self._file = file = _native.CpFile(reader, text)
        self._source, self._parts = (reader, text.kept), FileParts(self, file)
        self._lowering = FileLowering(self, type(self._lowering.semantics), file.model)
        if unbounded := file.unbounded:
            self._widen = partial(_native.cp_widen, unbounded)

    @property
    def variables(self) -> Mapping[str, Any]:
        """The file's variables by their names, in its order."""
        return self._parts

    def __reduce__(self) -> tuple[Any, ...]:
        import gzip

        text = gzip.compress(b"".join(self._source[1]), compresslevel=1, mtime=0)
        return restore_file_model, (VERSION, self._source[0], text, super().__reduce__()[1])

    def _size(self) -> tuple[int, int]:
        added, read = super()._size(), self._file.size
        return read[0] + added[0], read[1] + added[1]

    def _block(self, number: int) -> Block:
        return self._parts.block(~number) if number < 0 else super()._block(number)

    def _all_blocks(self) -> list[Block]:
        return [*map(self._parts.block, range(len(self._parts))), *self._blocks]

    def _constraints(self) -> list[Entry]:
        rows = map(self._parts.row, range(self._file.size[1]))
        return [*((row, (row.name, None)) for row in rows), *super()._constraints()]

    def _text(self, most: int | None = None) -> str:
        from parsolve.cp._printing import some_lines

        def statement(number: int) -> str:
            return annotated(repr(row := parts.row(number)), row.name)

        parts, (variables, rows) = self._parts, self._file.size
        lines = some_lines(range(variables), parts.declaration, most)
        lines += [*some_lines(range(rows), statement, most), super()._text(most)]
        if (objective := self._own_objective()) is not None:
            lines.append(parts.goal(objective))
        return "\n".join(filter(None, lines))

    def _own_objective(self) -> Objective | None:
        """The file's, unless the user has given another."""
        units = None if self._objective[1] else self._file.objective
        return None if units is None else Objective.of(units)

    def _prepare(self, branching: Branching) -> tuple[Problem, Lowering]:
        problem, lowering = super()._prepare(branching)
        if (objective := self._own_objective()) is not None:
            for penalty in problem.objectives:  # That of the soft constraints.
                objective = objective.worsened_by(penalty, lowering.native)
            problem.objectives = [objective]
            lowering.native.minimize(objective.digits[0])
        parts, look_up, named = self._parts, problem.look_up, problem.named
        problem.named = lambda: parts.named() + named()
        problem.look_up = lambda solution, key: (
            parts.values_in(solution) if key is parts else look_up(solution, key)
        )
        return problem, lowering


def read_model(source: Source, time_limit: object, memory_limit: object) -> FileModel:
    with (
        Reading(time_limit, memory_limit) as budget,
        ModelSource(source, budget, keeps=True) as text,
    ):
        if text.format not in MODELS:
            raise FormatError(text.name, 1, _why_not(text))
        model = FileModel(MODELS[text.format], text)
    if not any(map(bytes.strip, text.kept)):  # To CP-SAT it is a model, but an export has failed.
        raise FormatError(text.name, 1, "the file is empty")
    text.warn(model._file.warnings, stacklevel=3)
    return model


def _why_not(text: ModelSource) -> str:
    if text.format in (FLATZINC, FLATZINC_JSON):
        return "this is FlatZinc, which cp.FlatZinc reads"
    told = format_by_content(text.start())
    known = "the file does not begin like" if told is None else f"this is {told.name}, not"
    return f"{known} an MPS, LP or OPB file, or a model of CP-SAT"


def restore_file_model(version: int, reader: str, text: bytes, added: tuple[Any, ...]) -> Model:
    """Every later release reads such pickles, so this name stays."""
    from io import BytesIO

    from parsolve.cp._pickling import check_version, restore_model

    check_version(version, VERSION)
    with ModelSource(BytesIO(text), Budget(), keeps=True) as source:
        model = FileModel(reader, source)
    return restore_model(*added, model=model)
