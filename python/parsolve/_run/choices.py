"""The names that arguments choose from, which the command line offers without loading an engine."""

from __future__ import annotations

from parsolve import _native
from parsolve._run.arguments import unknown_name
from parsolve._run.conversion import sequence

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

MODEL_ENGINES = ("auto", "search", "sat", "ccm", "lds")
PROOF_FORMATS = ("binary", "text")
QUEENS_KERNELS = ("auto", "backtrack", "join")
STEPS = (*_native.step_names(), "compact")
#: The sizes of a formula that the report of each step gives.
MEASURES = ("variables", "clauses", "literals")


def check_steps(steps: Iterable[str]) -> list[str]:
    if isinstance(steps, str):
        raise TypeError(f"steps must be a list of names, such as [{steps!r}]")
    names = list(sequence("steps", steps))
    for name in names:
        if name not in STEPS:
            raise unknown_name("step", name, STEPS)
    return names
