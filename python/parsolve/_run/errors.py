"""Errors of a search."""

from __future__ import annotations


class IncompleteError(RuntimeError):
    """An enumeration or a count was stopped, and must not pass for a complete one.

    `reason` is as in a `Result`, and `count` is the number of solutions found until then.
    `stats` holds the search's statistics, unless they are its solver's.
    """

    __module__ = "parsolve"

    def __init__(self, reason: str, count: int) -> None:
        super().__init__(reason, count)
        self.reason = reason
        self.count = count
        self.stats: dict[str, float] = {}

    def __str__(self) -> str:
        # Python refuses to print an integer of thousands of digits.
        bits = self.count.bit_length()
        count = f"{self.count:,}" if bits <= 64 else f"at least 2**{bits - 1}"
        return f"stopped ({self.reason}) after {count} solutions: there may be more"
