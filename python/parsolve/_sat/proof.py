"""Writing out a DRAT proof while the solver derives it."""

from __future__ import annotations

from time import monotonic

from parsolve import _native
from parsolve._formats.identity import is_same_file
from parsolve._run.arguments import unknown_name
from parsolve._run.choices import PROOF_FORMATS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from parsolve._formats.journal import Journal
    from parsolve._formats.outlet import Patience
    from parsolve._formats.writing import Output

# The thread that writes must get back to watching the limits.
_LONGEST_TURN = 0.02


def check_proof_arguments(formula: object, proof: object, proof_format: str) -> None:
    if proof_format not in PROOF_FORMATS:
        raise unknown_name("proof format", proof_format, PROOF_FORMATS)
    if is_same_file(formula, proof):
        raise ValueError("the proof would overwrite the formula")


class ProofWriter:
    def __init__(
        self, output: Output | Journal, proof_format: str, *, can_restart: bool = False
    ) -> None:
        self._output = output
        self.backlog = _native.Proof(text=proof_format == "text", can_restart=can_restart)

    def write_some(self) -> None:
        end = monotonic() + _LONGEST_TURN
        while monotonic() < end and not self._advance():
            pass

    def write_rest(self, patience: Patience) -> None:
        self._output.repeat(self._advance, patience)

    def _advance(self) -> bool:
        """Do a little of the writing, and say whether all that has been derived is written."""
        if not self._output.push():
            return False
        if (block := self.backlog.take()) is not None:
            self._output.put(block)
        return block is None
