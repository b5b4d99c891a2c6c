"""How a checkpoint tells its problem: by the values of the domains, and by a sample of verdicts.

The test's code would not do. It says nothing of the data that it reads, and it changes when a bug
is mended.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from random import Random
from time import monotonic
from types import MemberDescriptorType
from typing import Any

#: The places of a prefix, and whether it passes.
Sample = Sequence[tuple[Sequence[int], bool]]

_ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+")
_DEEPEST = 50
# Objects that refer to each other would each bring in all the rest.
_MOST_OBJECTS = 3
_MOST_VERDICTS = 400
_LONGEST_PREFIX = 100
_SECONDS = 0.1
_TRIES_AT_A_NODE = 8


def describe(value: Any, around: tuple[int, ...] = (), objects: int = 0) -> str:
    """The same in every process. Of what lies `around` it, so many are `objects`."""

    def inner(part: object, more: int = 0) -> str:
        return describe(part, (*around, id(value)), objects + more)

    if isinstance(value, (int, float, str, bytes)):
        return repr(value)
    if id(value) in around or len(around) == _DEEPEST or objects > _MOST_OBJECTS:
        return type(value).__name__
    if isinstance(value, (set, frozenset)):
        return f"{{{', '.join(sorted(map(inner, value)))}}}"
    if isinstance(value, dict):
        return f"{{{', '.join(sorted(f'{inner(a)}: {inner(b)}' for a, b in value.items()))}}}"
    if isinstance(value, (list, tuple)):
        return f"[{', '.join(map(inner, value))}]"
    if hasattr(value, "dtype") and hasattr(value, "tolist"):
        return inner(value.tolist())
    kinds = type(value).__mro__
    has_repr = any("__repr__" in vars(kind) for kind in kinds[:-1])
    if not has_repr or hasattr(value, "__dataclass_fields__"):
        members = (member for kind in kinds for member in vars(kind).values())
        slots = [member.__name__ for member in members if isinstance(member, MemberDescriptorType)]
        fields = {name: getattr(value, name, None) for name in slots}
        return type(value).__name__ + inner(fields | getattr(value, "__dict__", {}), more=1)
    return _ADDRESS.sub("", repr(value))


def take_sample(sizes: Sequence[int], passes: Callable[[Sequence[int]], bool]) -> Sample:
    """From random dives, so that the test sees only prefixes whose own prefixes have passed."""
    random, end = Random(0), monotonic() + _SECONDS
    verdicts: dict[tuple[int, ...], bool] = {}
    places: tuple[int, ...] = ()
    tries = 0
    for _ in range(4 * _MOST_VERDICTS if sizes and sizes[0] else 0):
        is_at_end = len(places) in (len(sizes), _LONGEST_PREFIX) or not sizes[len(places)]
        if is_at_end or tries == _TRIES_AT_A_NODE:
            places, tries = (), 0
        longer = (*places, random.randrange(sizes[len(places)]))
        with suppress(Exception):
            verdicts[longer] = verdicts[longer] if longer in verdicts else passes(longer)
        places, tries = (longer, 0) if verdicts.get(longer) else (places, tries + 1)
        if len(verdicts) == _MOST_VERDICTS or monotonic() > end:
            break
    return list(verdicts.items())


def first_change(sample: Sample, passes: Callable[[Sequence[int]], bool]) -> Sequence[int] | None:
    return next((places for places, verdict in sample if passes(places) != verdict), None)
