"""The statistics of a search that splits a tree."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping

PARTS_OF_A_TREE = 2**40
_BAR_WIDTH = 20


def split_statistics(counters: Mapping[str, float], threshold: int | None) -> dict[str, float]:
    """From the native counters, where one that is missing is 0."""
    nodes, steals = counters.get("nodes", 0), counters.get("steals", 0)
    subtasks = steals + (nodes > 0) if threshold is None else counters.get("at_threshold", 0)
    return {
        "nodes": nodes,
        "subtasks": subtasks,
        "steals": steals,
        "granularity": nodes / max(subtasks, 1),
        "idle_seconds": counters.get("idle_microseconds", 0) / 1e6,
        "wasted_nodes": counters.get("wasted_nodes", 0),
        "done": min(round(counters.get("done", 0) / PARTS_OF_A_TREE, 6), 1.0),
    }


def describe_split(stats: dict[str, float]) -> str:
    stats = {name: value for name, value in stats.items() if value == value}  # NaN is not known.
    bar = ("#" * int(stats["done"] * _BAR_WIDTH)).ljust(_BAR_WIDTH, "-")
    shown = [name for name in ("nodes", "conflicts", "reactions") if stats.get(name)]
    found = "".join(f"  {stats[name]:,} {name}" for name in (*shown, "solutions") if name in stats)
    shown = [name for name in ("priority", "objective", "bound") if name in stats]
    found += "".join(f"  {name} {_figure(stats[name])}" for name in shown)
    found += f"  gap {stats['gap']:.2%}" if "gap" in stats else ""
    workers = f"  {stats['threads']:,} threads" if "tasks" in stats else ""
    return f"[{bar}] {stats['done']:.1%}{found}{workers}"


def _figure(number: float) -> str:
    return f"{number:,}" if isinstance(number, int) else f"{number:,.8g}"
