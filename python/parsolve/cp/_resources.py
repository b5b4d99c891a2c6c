"""The constraints on what shares time or space: machines, resources, stocks, planes and bins."""

from __future__ import annotations

from parsolve._run.conversion import is_collection
from parsolve.cp._expressions import Condition, condition, integer, operand
from parsolve.cp._functions import flatten, flatten_in_order
from parsolve.cp._globals import global_condition

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

#: The parts that may be negative.
_SIGNED = ("ys", "changes")


def _columns(first_name: str, first: Any, **parts: Any) -> list[list[Any]]:
    """The first collection, and each of the other parts with an entry for each of its items."""
    has_order = any(map(is_collection, parts.values()))
    groups = [(flatten_in_order if has_order else flatten)(first, f"the {first_name}")]
    count = len(groups[0])
    for name, given in parts.items():
        flat = flatten_in_order(given, f"the {name}")
        if name == "presences":
            flat = list(map(condition, flat))
        elif name not in _SIGNED:
            _check_not_negative(f"the {name}", flat)
        if is_collection(given) and len(flat) != count:
            raise ValueError(f"there are {count} {first_name}, but {len(flat)} {name}")
        groups.append(flat if is_collection(given) else flat * count)
    return groups


def _one(name: str, given: Any) -> Any:
    if is_collection(given):
        raise TypeError(f"{name} must be one integer or expression")
    return operand(given)


def _check_not_negative(name: str, items: list[Any]) -> None:
    if (least := min((item for item in items if type(item) is int), default=0)) < 0:
        raise ValueError(f"{name} must not be negative, as {least} is")


def no_overlap(starts: Iterable[Any], durations: Any, *, present: Any = True) -> Condition:
    """Of any two present tasks, one has ended when the other starts. No duration is negative.

    `durations` and `present` have an entry for each task, or are one for all.
    """
    return global_condition(
        "no_overlap", _columns("starts", starts, durations=durations, presences=present)
    )


def cumulative(
    starts: Iterable[Any], durations: Any, demands: Any, capacity: Any, *, present: Any = True
) -> Condition:
    """The present tasks that run at any time together demand at most the capacity.

    A task runs from its start until just before its end. No duration, demand or capacity is
    negative.
    """
    *groups, presences = _columns(
        "starts", starts, durations=durations, demands=demands, presences=present
    )
    _check_not_negative("the capacity", limit := [_one("the capacity", capacity)])
    return global_condition("cumulative", [*groups, limit, presences])


def reservoir(
    times: Iterable[Any],
    changes: Any,
    lowest: Any,
    highest: Any,
    *,
    initial: Any = 0,
    present: Any = True,
) -> Condition:
    """A level always stays from `lowest` to `highest`, while each present event changes it.

    The level is at first `initial`. The changes of events at the same time count together.
    """
    *groups, presences = _columns("times", times, changes=changes, presences=present)
    limits = [_one("lowest", lowest), _one("highest", highest)]
    if type(start := _one("initial", initial)) is not int or start:
        limits = [limit - start for limit in limits]
    return global_condition("reservoir", [*groups, limits[:1], limits[1:], presences])


def no_overlap_2d(
    xs: Iterable[Any], ys: Any, widths: Any, heights: Any, *, present: Any = True
) -> Condition:
    """Of any two present rectangles, one lies wholly to the left of the other, or below it.

    `xs` and `ys` are their lower left corners. They may touch, and no size is negative.
    """
    groups = _columns("xs", xs, ys=ys, widths=widths, heights=heights, presences=present)
    return global_condition("no_overlap_2d", groups)


def bin_packing(
    bins: Iterable[Any], sizes: Any, capacity: Any = None, *, loads: Iterable[Any] | None = None
) -> Condition:
    """Item `i` is in the bin `bins[i]`, counted from 0, and no bin holds more than its capacity.

    The sizes are constants. `capacity` is one for all bins, or one for each. In its place, `loads`
    has an expression for each bin, which equals the sum of the sizes in it.
    """
    if (capacity is None) == (loads is None):
        raise TypeError("bin_packing takes either a capacity or loads")
    items, numbers = _columns("items", bins, sizes=sizes)
    name, given = ("the capacity", capacity) if loads is None else ("the loads", loads)
    if loads is not None and not is_collection(loads):
        raise TypeError("the loads must have an expression for each bin")
    _check_not_negative(name, limits := flatten_in_order(given, name))
    if not limits:
        raise ValueError("bin_packing needs at least one bin")
    # A group each for a shared capacity, for those of the bins, and for their loads.
    groups: list[list[Any]] = [[], [], []]
    groups[2 if loads is not None else int(is_collection(capacity))] = limits
    constants = [integer(size, "the sizes") for size in numbers]
    return global_condition("bin_packing", [items, *groups], constants)
