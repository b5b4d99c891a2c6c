"""The constraints on what shares time or space: machines, resources, stocks, planes and bins."""

from __future__ import annotations

from itertools import product

from parsolve._run.arguments import check_integer
from parsolve._run.conversion import is_collection, is_mapping, sequence, whole_number
from parsolve.cp._expressions import Condition, beside, condition, integer, operand
from parsolve.cp._functions import all_of, flatten, flatten_in_order
from parsolve.cp._globals import global_condition
from parsolve.cp._tables import rows_of
from parsolve.cp._tasks import columns_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Hashable, Iterable
    from typing import Any

#: The parts that may be negative.
_SIGNED = ("ys", "changes")


def _columns(first_name: str, first: Any, **parts: Any) -> list[list[Any]]:
    """The first collection, and each of the other parts with an entry for each of its items."""
    has_order = any(map(is_collection, parts.values()))
    groups = [(flatten_in_order if has_order else flatten)(first, f"the {first_name}")]
    count = len(groups[0])
    for name, given in parts.items():
        flat = flatten_in_order(beside(first, given), f"the {name}")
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


def no_overlap(
    starts: Iterable[Any],
    durations: Any = None,
    *,
    present: Any = True,
    setups: Any = None,
    families: Iterable[Hashable] | None = None,
) -> Condition:
    """Of any two present tasks, one has ended when the other starts. No duration is negative.

    Args:
        starts: The start of each task. Without `durations`, these are `Task` objects.
        durations: An entry for each task, or one for all. So has `present`.
        setups: `setups[i][j]` is the least time from the end of task `i` to the start of `j`, if
            that is the next. It is a square array, or a dict from pairs.
        families: For each task, what stands for it in `setups`, so that like tasks share a row.
    """
    groups = _task_columns(starts, durations, present)
    if setups is None and families is not None:
        raise TypeError("families are only for setups")
    numbers = [] if setups is None else _setups(setups, families, len(groups[0]))
    return global_condition("no_overlap", groups, numbers)


def _task_columns(starts: Any, durations: Any, present: Any, **others: Any) -> list[list[Any]]:
    """The starts, the durations, the others and the presences, also from `Task` objects."""
    if durations is None:
        if present is not True:
            raise TypeError("tasks have their own presence, so there is no present=")
        starts, durations, present = columns_of(
            starts, "give Task objects, or starts and durations"
        )
    return _columns("starts", starts, durations=durations, **others, presences=present)


def _setups(setups: Any, families: Any, count: int) -> list[int]:
    """The number of each task's family, and then a row of setups for each family."""
    labels = list(range(count) if families is None else sequence("the families", families))
    if len(labels) != count:
        raise ValueError(f"there are {count} tasks, but {len(labels)} families")
    if hasattr(setups, "columns") and any(whole_number(label) is None for label in labels):
        setups = setups.stack().to_dict()
    if not is_mapping(setups):
        rows: list[Any] = list(rows_of("the setups", setups)) if is_collection(setups) else [0]
        if not all(is_collection(row) and len(row) == len(rows) for row in rows):
            raise ValueError("the setups must be a square array, or a dict from pairs")
        if families is None and len(rows) != count:
            raise ValueError(f"there are {count} tasks, but {len(rows)} rows of setups")
        labels = [check_integer("a family", label, 0, len(rows) - 1) for label in labels]
    numbers = {label: number for number, label in enumerate(dict.fromkeys(labels))}
    if is_mapping(setups):
        pairs = list(product(numbers, repeat=2))
        if missing := [pair for pair in pairs if pair not in setups and pair[0] != pair[1]]:
            raise ValueError(f"the setups lack the pair {missing[0]!r}")
        times = [setups.get(pair, 0) for pair in pairs]
    else:
        rows = [row if type(row) is list else list(sequence("the setups", row)) for row in rows]
        times = [rows[first][second] for first in numbers for second in numbers]
    times = [time if type(time) is int else integer(time, "the setups") for time in times]
    _check_not_negative("the setups", times)
    return [*map(numbers.__getitem__, labels), *times]


def cumulative(
    starts: Iterable[Any],
    durations: Any = None,
    demands: Any = None,
    capacity: Any = None,
    *,
    present: Any = True,
) -> Condition:
    """The present tasks that run at any time together demand at most the capacity.

    A task runs from its start until just before its end. No duration, demand or capacity is
    negative. With `Task` objects it is `cumulative(tasks, demands, capacity)`.
    """
    given = [part for part in (durations, demands, capacity) if part is not None]
    if len(given) < 2:
        raise TypeError("cumulative needs the demands and the capacity")
    durations, demands, capacity = [None, *given][-3:]
    *groups, presences = _task_columns(starts, durations, present, demands=demands)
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
    xs: Iterable[Any], ys: Any, widths: Any = None, heights: Any = None, *, present: Any = True
) -> Condition:
    """Of any two present rectangles, one lies wholly to the left of the other, or below it.

    `xs` and `ys` are their lower left corners. They may touch, and no size is negative. Without
    sizes, `xs` and `ys` are a `Task` on each axis, and a rectangle is present if both are.
    """
    if (widths is None) != (heights is None):
        raise TypeError("no_overlap_2d needs both the widths and the heights")
    if widths is None:
        (xs, widths, across), (ys, heights, up) = (
            _task_columns(tasks, None, present) for tasks in (xs, ys)
        )
        present = [a if a is b else all_of(a, b) for a, b in zip(across, up, strict=False)]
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
