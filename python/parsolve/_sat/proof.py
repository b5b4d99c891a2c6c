"""Writing out a DRAT proof while the solver derives it."""

from __future__ import annotations

from time import monotonic

from parsolve import _native
from parsolve._formats.writing import Output

TYPE_CHECKING = False
if TYPE_CHECKING:
    from parsolve._formats.writing import Target

FORMATS = ("binary", "text")
# The thread that writes must get back to watching the limits.
_LONGEST_TURN = 0.02


class ProofOutput(Output):
    def __init__(self, target: Target, proof_format: str) -> None:
        super().__init__(target)
        self.backlog = _native.Proof(text=proof_format == "text")

    def write_some(self) -> None:
        end = monotonic() + _LONGEST_TURN
        while monotonic() < end and (block := self.backlog.take()) is not None:
            self.write(block)

    def write_rest(self) -> None:
        while (block := self.backlog.take()) is not None:
            self.write(block)
