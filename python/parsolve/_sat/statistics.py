"""The statistics of a solve: the engine's counters, after those of the run as a whole."""

from __future__ import annotations

from parsolve import _native
from parsolve._cluster.execution import STATISTICS
from parsolve._run.progress import describe_reactions
from parsolve._run.split_statistics import describe_split, split_statistics

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping

    from parsolve._run.budget import FormulaBudget

RUN_STATISTICS = [
    ("seconds", "wall-clock time, reading included"),
    ("variables", "variables of the input, as far as it was read"),
    ("clauses", "clauses of the input, as far as it was read"),
    ("threads", "workers that ran"),
    ("memory", "peak bytes, by the solver's own accounting"),
]


def statistics(
    budget: FormulaBudget,
    counters: Mapping[str, float] | None = None,
    threads: int = 0,
    memory: int = 0,
    *,
    engine: str = "cdcl",
) -> dict[str, float]:
    """Every statistic. Without `counters` the search has not begun, and they are all 0."""
    if engine == "ccm":
        counters = counters or {"reactions": 0, "trials": 0}
    elif engine != "cdcl":
        counters = counters or {}
        added = [name for name in ("threads", *STATISTICS) if "manager_seconds" in counters]
        counters = split_statistics(counters, None) | {key: counters.get(key, 0) for key in added}
    elif counters is None:
        counters = {name: 0 for name, _ in _native.statistic_table()}
    return {
        "seconds": budget.seconds_used,
        "variables": budget.num_vars,
        "clauses": budget.num_clauses,
        "threads": threads,
        "memory": max(memory, budget.num_bytes),
        **counters,
    }


def describe_progress(stats: dict[str, float]) -> str:
    if not any(stats.get(name) for name in ("decisions", "nodes", "trials")):
        return f"loading {stats['clauses']:,} clauses"
    if "trials" in stats:
        return describe_reactions(stats)
    if "done" in stats:
        return describe_split(stats)
    return (
        f"{stats['conflicts']:,} conflicts  {stats['restarts']:,} restarts  "
        f"{stats['learned_clauses']:,} learned  {stats['active_variables']:,} variables"
    )
