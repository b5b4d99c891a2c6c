"""An engine's options, as its native table describes them."""

from __future__ import annotations

from functools import cached_property

from parsolve import _native
from parsolve._run.arguments import check_integer, unknown_name
from parsolve._run.conversion import to_flag

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Mapping

    OptionValue = bool | int | str
    Row = tuple[str, int, int, int, list[str], str]

_FLAG_WORDS = {"true": True, "1": True, "false": False, "0": False}


class Option:
    """A flag, a choice of names, or an integer. Natively each of them is an integer."""

    def __init__(
        self,
        name: str,
        default: int,
        lowest: int,
        highest: int,
        choices: list[str],
        description: str,
    ) -> None:
        self.name = name
        self.lowest = lowest
        self.highest = highest
        self.choices = choices
        self.description = description
        self.is_flag = choices == ["false", "true"]
        self.default_text = choices[default] if choices else str(default)
        self.values_text = ", ".join(choices) if choices else f"{lowest} to {highest}"

    def encode(self, value: object) -> int:
        """The native form of a Python value."""
        if self.is_flag:
            return int(to_flag(f"option {self.name}", value))
        if not self.choices:
            return check_integer(f"option {self.name}", value, self.lowest, self.highest)
        if not isinstance(value, str) or value not in self.choices:
            raise unknown_name(self.name, value, self.choices)
        return self.choices.index(value)

    def decode(self, number: int) -> OptionValue:
        if self.is_flag:
            return bool(number)
        return self.choices[number] if self.choices else number

    def parse(self, text: str) -> OptionValue:
        """The checked Python value of a word from the command line."""
        value: OptionValue = text
        try:
            if self.is_flag:
                value = _FLAG_WORDS[text.lower()]
            elif not self.choices:
                value = int(text)
        except (KeyError, ValueError):
            expected = "true or false" if self.is_flag else "an integer"
            raise ValueError(f"option {self.name} must be {expected}, not {text!r}") from None
        self.encode(value)
        return value


class OptionTable:
    """The rows are fetched when first needed, since most runs set no option."""

    def __init__(self, rows: Callable[[], Iterable[Row]]) -> None:
        self._rows = rows

    @cached_property
    def by_name(self) -> dict[str, Option]:
        return {row[0]: Option(*row) for row in self._rows()}

    def find(self, name: str) -> Option:
        if name not in self.by_name:
            raise unknown_name("option", name, self.by_name)
        return self.by_name[name]

    def encode(self, options: Mapping[str, OptionValue]) -> list[tuple[str, int]]:
        if not hasattr(options, "items"):
            raise TypeError(f"options must be a dict, not {type(options).__name__}")
        return [(name, self.find(name).encode(value)) for name, value in options.items()]


#: Those of `cp`, which the command line lists without loading that package.
MODEL_OPTIONS = OptionTable(_native.cp_option_table)
