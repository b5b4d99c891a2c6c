"""How results and statistics are shown: rows of a name and a value, as text or as HTML."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

    Rows = list[tuple[str, str]]

#: The values of a solution that a terminal or a notebook gets to see.
FEW_VALUES = 24


class _LikeDict(type):
    """Libraries that look up an exact type, as `yaml.safe_dump` does, must find that of a dict."""

    def __eq__(cls, other: object) -> bool:
        return other is cls or other is dict

    def __hash__(cls) -> int:
        return hash(dict)


class Statistics(dict[str, float], metaclass=_LikeDict):
    """A dict that prints as a table, without what is 0."""

    __slots__ = ()

    def __str__(self) -> str:
        return as_text(statistics_rows(self), aligns_right=True)

    def _repr_html_(self) -> str:
        return as_html(statistics_rows(self), aligns_right=True)

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)


def statistics_rows(stats: dict[str, float]) -> Rows:
    def figure(value: object) -> str:
        """A user may have added anything."""
        return format(value, {float: ",.3f", int: ","}.get(type(value), ""))

    return [(str(name), figure(value)) for name, value in stats.items() if value]


def elision(count: int) -> str:
    """What stands for the rest of so many things."""
    return f"... ({count:,} in all)"


def listed(values: Iterable[object], count: int, most: int) -> str:
    """The first of so many values, or pairs of a dict."""
    from itertools import islice

    if isinstance(values, dict):
        values = (f"{key}:{value}" for key, value in values.items())
    text = " ".join(map(str, islice(values, most)))
    return text if count <= most else f"{text} {elision(count)}"


def grid(values: list[int], count: int, width: int) -> str:
    """The first rows of an array of so many values."""
    cell = max((len(str(value)) for value in values), default=0)
    cells = [f"{value:{cell}}" for value in values]
    rows = [" ".join(cells[start : start + width]) for start in range(0, len(cells), width)]
    return "\n".join(rows + [elision(count)] * (len(cells) < count))


def as_text(rows: Rows, *, aligns_right: bool = False) -> str:
    from parsolve._formats.errors import printable

    left = max((len(printable(name)) for name, _ in rows), default=0)
    right = max((len(value) for _, value in rows), default=0) if aligns_right else 0
    return "\n".join(
        f"{printable(name):{left}}  {printable(line).rjust(right)}".rstrip()
        for first, value in rows
        for name, line in zip([first] + [""] * value.count("\n"), value.split("\n"), strict=True)
    )


def as_html(rows: Rows, *, aligns_right: bool = False) -> str:
    cell = f"text-align:{'right' if aligns_right else 'left'};white-space:pre-wrap"
    body = "".join(
        f'<tr><th style="text-align:left;vertical-align:top">{escaped(name)}</th>'
        f'<td style="{cell}"><code>{escaped(value)}</code></td></tr>'
        for name, value in rows
    )
    return f'<table class="mathjax_ignore tex2jax_ignore">{body}</table>'


def escaped(text: str) -> str:
    from html import escape

    from parsolve._formats.errors import printable

    return "\n".join(escape(printable(line)) for line in text.split("\n"))
