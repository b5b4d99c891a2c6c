"""Checks of the arguments that every engine takes."""

from __future__ import annotations

from parsolve._native import MAX_THREADS
from parsolve._native import MAX_VARIABLE as MAX_VARIABLE
from parsolve._run.conversion import pairs, plain_scalar, to_float, to_integer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Mapping

    Placed = Mapping[int, int] | Iterable[tuple[int, int]]

MAX_SEED = 2**64 - 1
# Limits beyond these are never reached, and would overflow a native clock or counter.
_MOST_WORK = 1 << 62
_LONGEST_TIME = 1e9
_LARGEST_SIZE = 2**62
_SIZE_PATTERN = r"(?i)\s*(\d{1,30}(?:\.\d+)?)\s*(?:([kmgt])i?)?b?\s*"


def check_integer(name: str, value: object, lowest: int, highest: int | None = None) -> int:
    number = to_integer(name, value)
    if number < lowest or (highest is not None and number > highest):
        allowed = f"at least {lowest}" if highest is None else f"from {lowest} to {highest}"
        raise ValueError(f"{name} must be {allowed}, not {number}")
    return number


def check_count(name: str, value: object) -> int:
    """A limit on some kind of event."""
    return min(check_integer(name, value, 1), _LARGEST_SIZE)


def check_threads(threads: object) -> int | None:
    return None if threads is None else check_integer("threads", threads, 1, MAX_THREADS)


def check_threshold(threshold: object, depth: int) -> int | None:
    """One past the depth of the tree is that depth."""
    return None if threshold is None else min(check_integer("threshold", threshold, 0), depth)


def check_squares(placed: Placed | None, size: int) -> list[tuple[int, int]]:
    """The column and row of each queen that is placed on a board."""
    if (squares := [] if placed is None else pairs("placed", placed)) is None:
        raise TypeError("placed must be a dict, or pairs, of column and row")
    check, last = check_integer, size - 1
    return sorted({(check("a column", c, 0, last), check("a row", r, 0, last)) for c, r in squares})


def check_seed(seed: object) -> int:
    return check_integer("seed", seed, 0, MAX_SEED)


def check_gap(gap: object) -> float:
    if not (share := to_float("gap", gap)) >= 0:
        raise ValueError(f"gap must be at least 0, as 0.01 is for 1%, not {share}")
    return share


def check_time_limit(seconds: object) -> float | None:
    if seconds is None:
        return None
    limit = to_float("time_limit", seconds, "a number of seconds")
    if not limit >= 0:
        raise ValueError(f"the time limit must be 0 seconds or more, not {seconds}")
    return min(limit, _LONGEST_TIME)


def check_work_limit(work: object) -> int | None:
    if work is None:
        return None
    if not (limit := to_float("work_limit", work)) >= 0:
        raise ValueError(f"the work limit must be 0 or more, as 1e9 is for about 1 s, not {work}")
    return int(min(limit, _MOST_WORK))


def check_factor(name: str, value: object) -> float:
    factor = to_float(name, value)
    if not factor > 0:
        raise ValueError(f"{name} must be above 0, not {value}")
    return factor


def check_memory_limit(size: object) -> int | None:
    """The bytes meant by a number, or by text such as "2G"."""
    if size is None:
        return None
    if isinstance(size := plain_scalar(size), str):
        size = _parse_size(size)
    elif isinstance(size, float) and size == size:  # Such as 2e9; not NaN.
        size = int(max(-_LARGEST_SIZE, min(size, _LARGEST_SIZE)))
    return min(check_integer("the memory limit", size, 1), _LARGEST_SIZE)


def _parse_size(text: str) -> int:
    import re

    match = re.fullmatch(_SIZE_PATTERN, text)
    if match is None:
        raise ValueError(f"the memory limit must be a size such as 500M or 2G, not {text!r}")
    number, unit = match.groups()
    return int(float(number) * 1024 ** " kmgt".index((unit or " ").lower()))


def unknown_name(kind: str, name: object, known: Iterable[str]) -> ValueError:
    """An error that suggests the nearest of the `known` names, or else lists them."""
    from difflib import get_close_matches

    names = list(known)
    nearest = get_close_matches(str(name).lower(), names, n=1)
    hint = f"did you mean {nearest[0]!r}?" if nearest else f"choose from {', '.join(names)}"
    return ValueError(f"unknown {kind} {name!r}: {hint}")
