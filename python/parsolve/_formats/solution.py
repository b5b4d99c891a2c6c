"""A solver's answer: as the SAT Competition has it printed, as MiniSat writes it, or as JSON."""

from __future__ import annotations

from parsolve._formats.errors import ContainerError, FormatError
from parsolve._formats.known import ANSWER
from parsolve._formats.lines import shown
from parsolve._formats.reading import name_of, read_text
from parsolve._formats.telling import START_SIZE, explained
from parsolve._native import MAX_VARIABLE
from parsolve._run.budget import Budget
from parsolve._run.result import Status

TYPE_CHECKING = False
if TYPE_CHECKING:
    from parsolve._formats.reading import Source

_VERDICTS = {
    b"SATISFIABLE": Status.SAT,
    b"SAT": Status.SAT,
    b"UNSATISFIABLE": Status.UNSAT,
    b"UNSAT": Status.UNSAT,
    b"UNKNOWN": Status.UNKNOWN,
    b"INDET": Status.UNKNOWN,
    b"INDETERMINATE": Status.UNKNOWN,
}
# What a byte of the file may come to as a word and as an integer.
_MEMORY_PER_BYTE = 20


class Solution:
    """`line` is where the model starts, or failing that the last line."""

    def __init__(self, source: Source) -> None:
        self.name = name_of(source)
        self.literals: list[int] = []
        self.line = 0
        #: What stopped the solver, if the file says.
        self.reason: str | None = None
        self._status: Status | None = None
        self._ended = False
        number, content = 1, b""
        try:
            content = _content(source)
            if content.lstrip().startswith((b"{", b"[")):
                self._read_json(content)
            else:
                for number, line in enumerate(content.splitlines(), 1):
                    self._read(number, line.split())
            self.line = self.line or number
            self.status = self._conclusion()
        except ContainerError as error:
            raise FormatError(self.name, number, str(error)) from None
        except ValueError as error:
            cause = explained(str(error), ANSWER, self.name, content[:START_SIZE])
            raise FormatError(self.name, getattr(error, "lineno", number), cause) from None

    def _read_json(self, content: bytes) -> None:
        """The object of `parsolve solve --json`, or its model alone."""
        import json

        try:
            answer = json.loads(content)
        except RecursionError:
            raise ValueError("the JSON is nested too deeply") from None
        fields = answer if isinstance(answer, dict) else {"model": answer}
        if "status" in fields:
            self._read(1, [b"s", *str(fields["status"]).encode(errors="replace").split()])
        if isinstance(reason := fields.get("reason"), str):
            self.reason = reason
        if (model := fields.get("model")) is not None:
            if not isinstance(model, list):
                raise ValueError("the model must be a list of literals")
            words = [repr(literal).encode() for literal in model]
            self._read(1, [b"v", *words, *([] if model[-1:] == [0] else [b"0"])])

    def _read(self, number: int, words: list[bytes]) -> None:
        if not words or words[0].startswith(b"c"):
            return
        if words[0] == b"s" or words[0].upper() in _VERDICTS:
            status = _VERDICTS.get(words[-1].upper())
            if status is None:
                raise ValueError(f"unknown verdict {shown(b' '.join(words[1:]))}")
            if self._status is not None:
                raise ValueError("a second verdict")
            self._status = status
            return
        self.line = self.line or number
        for word in words[words[0] == b"v" :]:
            literal = _literal(word)
            if self._ended:
                raise ValueError("the model goes on after its closing 0")
            self._ended = literal == 0
            self.literals.append(literal)

    def _conclusion(self) -> Status:
        has_model = bool(self.literals)
        if self._ended:
            self.literals.pop()
        if self._status is None and not has_model:
            raise ValueError("there is neither a verdict nor a model")
        status = Status.SAT if self._status is None else self._status
        if has_model != (status is Status.SAT):
            raise ValueError(
                f"the verdict is {status.name}, but there is {'a' if has_model else 'no'} model"
            )
        return status


def _content(source: Source) -> bytes:
    budget, content = Budget(), bytearray()
    for block in read_text(source, budget):
        content += block
        budget.check_memory(_MEMORY_PER_BYTE * len(content))
    return bytes(content)


def _literal(word: bytes) -> int:
    digits = word.removeprefix(b"-")
    if not digits.isdigit() or len(digits) > 18 or int(digits) > MAX_VARIABLE:
        raise ValueError(f"expected a literal, found {word[:20].decode(errors='replace')!r}")
    return int(word)
