"""What a solver is made with, and keeps for life."""

from __future__ import annotations

from parsolve import _native
from parsolve._run import arguments
from parsolve._sat.engines import OPTIONS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping

    from parsolve._run.options import OptionValue


class Settings:
    def __init__(
        self,
        options: Mapping[str, OptionValue] | None,
        threads: int | None,
        memory_limit: int | str | None,
        seed: int,
    ) -> None:
        self._encoded = [] if options is None else OPTIONS.encode(options)
        # Plain values, whatever kind of integer they were given as.
        self.options = {name: OPTIONS.find(name).decode(number) for name, number in self._encoded}
        self.threads = arguments.check_threads(threads)
        self.memory_limit = arguments.check_memory_limit(memory_limit)
        self.seed = arguments.check_seed(seed)

    def new_session(self, proof: _native.Proof | None) -> _native.Session:
        return _native.Session(options=self._encoded, seed=self.seed, proof=proof)
