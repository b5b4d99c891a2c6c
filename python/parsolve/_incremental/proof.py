"""The one proof that all calls of a solver extend."""

from __future__ import annotations

from parsolve._formats.journal import Journal
from parsolve._formats.outlet import Patience
from parsolve._incremental.result import CallResult
from parsolve._run.budget import OutOfTimeError
from parsolve._sat.proof import ProofWriter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from parsolve import _native
    from parsolve._formats.outlet import Target
    from parsolve._run.budget import Budget


class SolverProof(ProofWriter):
    def __init__(self, target: Target, proof_format: str) -> None:
        self._journal, self._restarts = Journal(target), 0
        super().__init__(self._journal, proof_format, can_restart=self._journal.can_restart)

    def end_call(
        self, reply: _native.Reply, budget: Budget | None, is_interrupted: Callable[[], bool]
    ) -> _native.Reply:
        """Write out what the call has derived, and return its reply.

        What a pipe has not taken when the call must stop stays for the next. `UNSAT` promises a
        whole proof, so it then becomes `UNKNOWN`.
        """

        def check() -> None:
            if is_interrupted() or (budget is not None and budget.seconds_left == 0):
                raise OutOfTimeError

        try:
            self.write_rest(Patience(check))
            self._journal.flush(Patience(check))
        except OutOfTimeError:
            if reply.is_satisfiable is False:
                return reply.stopped(is_interrupted())
        except KeyboardInterrupt as error:
            vars(error)["result"] = CallResult(reply.stopped(is_interrupted=True))
            raise
        return reply

    def _advance(self) -> bool:
        if self._restarts != self.backlog.restarts:
            self._journal.restart()
            self._restarts = self.backlog.restarts
        return super()._advance()
