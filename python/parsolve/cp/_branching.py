"""How a search is told to branch."""

from __future__ import annotations

from parsolve import _native
from parsolve._run.arguments import unknown_name
from parsolve._run.conversion import is_collection, sequence
from parsolve.cp._expressions import Condition
from parsolve.cp._functions import flatten
from parsolve.cp._globals import groups_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from parsolve.cp._lowering import Lowering


# Each pair of tasks takes two variables, and is looked at in each node.
_MOST_PAIRS = 1_000_000


class Phase:
    """A part of a branching, from `branch` or `order_tasks`."""

    def __init__(self, text: str, install: Callable[[Lowering], None]) -> None:
        self._text, self._install = text, install

    def __repr__(self) -> str:
        return self._text


def branch(items: Any, pick: str = "first_fail", value: str = "min") -> Phase:
    """Branch on these until all are fixed.

    Args:
        items: Variables or expressions.
        pick: Which comes next: "input_order", "first_fail", "anti_first_fail", "smallest",
            "largest", "weighted_degree", "most_constrained", "max_regret" or "random".
        value: What it tries first: "min", "max", "median", "middle", "random", "split",
            "reverse_split" or "auto".
    """
    for kind, name, known in ("pick", pick, _native.CP_PICKS), ("value", value, _native.CP_CHOICES):
        if name not in known:
            raise unknown_name(kind, name, known)
    flat = flatten(items)
    return Phase(
        f"branch(<{len(flat)} items>, {pick!r}, {value!r})",
        lambda lowering: lowering.native.branch(lowering.bystanders(flat), pick, value),
    )


def order_tasks(*machines: Any) -> Phase:
    """Decide which of two tasks comes first, for these `no_overlap` constraints or else for all."""
    flat = flatten(machines)
    for machine in flat:
        if not isinstance(machine, Condition) or machine._op != "no_overlap":
            raise TypeError(f"order_tasks takes no_overlap constraints, not {machine!r}")

    def install(lowering: Lowering) -> None:
        groups = [groups_of(machine, lowering.bystanders(machine._operands)) for machine in flat]
        try:
            is_ordered = lowering.native.order_tasks(groups, _MOST_PAIRS)
        except _native.CpError as error:
            raise ValueError(f"order_tasks, comparing two tasks: {error}") from None
        if not is_ordered:
            raise ValueError(f"order_tasks can order at most {_MOST_PAIRS:,} pairs of tasks")

    return Phase(f"order_tasks(<{len(flat) or 'all'} machines>)", install)


def install(branching: Any, lowering: Lowering) -> None:
    if branching is None:
        return
    for phase in sequence("branching", branching) if is_collection(branching) else [branching]:
        if not isinstance(phase, Phase):
            raise TypeError(f"branching takes cp.branch(...) and cp.order_tasks(), not {phase!r}")
        phase._install(lowering)
