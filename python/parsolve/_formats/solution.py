"""A solver's answer: as the SAT Competition has it printed, or as MiniSat writes it."""

from __future__ import annotations

from parsolve._formats.errors import ContainerError, FormatError
from parsolve._formats.reading import name_of, read_text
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
        self._status: Status | None = None
        self._ended = False
        number = 1
        try:
            for number, line in enumerate(_content(source).splitlines(), 1):
                self._read(number, line.split())
            self.line = self.line or number
            self.status = self._conclusion()
        except (ContainerError, ValueError) as error:
            raise FormatError(self.name, number, str(error)) from None

    def _read(self, number: int, words: list[bytes]) -> None:
        if not words or words[0].startswith(b"c"):
            return
        if words[0] == b"s" or words[0].upper() in _VERDICTS:
            status = _VERDICTS.get(words[-1].upper())
            if status is None or self._status is not None:
                raise ValueError("a second verdict" if status is not None else "unknown verdict")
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
