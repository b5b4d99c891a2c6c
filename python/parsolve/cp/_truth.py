"""Catches the comparisons of expressions that Python or a container turns into `True` or `False`.

Such a value looks like a constant that the user meant, and would make a model wrong in silence.
Most attempts ask an expression for its truth, which raises. The others are told by the place in the
user's code at which an expression was last asked anything, once a constant reaches `Model.add`.
"""

from __future__ import annotations

from functools import lru_cache
from itertools import pairwise

TYPE_CHECKING = False
if TYPE_CHECKING:
    from dis import Instruction
    from types import CodeType, FrameType

_IN_PYTHON = (
    "Write (a <= x) & (x <= b) for a <= x <= b; &, | and ~ for and, or and not; "
    "x.is_in(values) for x in values; cp.all, cp.any, cp.max and cp.min for Python's; "
    "and cp.array(items) == 1 to compare each item of a list or a plain array"
)
_IN_PANDAS = (
    "pandas cannot compare or combine expressions: write cp.array(table) == 1 for table == 1, "
    "and cp.array(table).is_in(values) for table.isin(values)"
)
_COMPARISONS = ("COMPARE_OP", "CONTAINS_OP")
_LOADS = ("LOAD_DEREF", "LOAD_FAST", "LOAD_GLOBAL", "LOAD_NAME", "LOAD_CONST", "LOAD_SMALL_INT")

#: The user's code and the offset in it that last asked an expression, and whether through pandas.
_last_question: tuple[CodeType, int, bool] | None = None


def note_question(asker: FrameType) -> None:
    """An expression is about to give an answer from which a plain truth value may be made."""
    global _last_question
    user = asker
    while user.f_back is not None and _module(user).startswith(("pandas.", "parsolve.")):
        user = user.f_back
    through_pandas = user is not asker and _module(asker).startswith("pandas.")
    _last_question = user.f_code, user.f_lasti, through_pandas


def truth_refusal(text: str, asker: FrameType) -> Exception:
    """The error for code that asks whether the expression with this text is true."""
    note_question(asker)
    module = _module(asker)
    # pandas takes a TypeError within `==` for "not equal".
    kind = ValueError if module.startswith("pandas.core.ops") else TypeError
    advice = _IN_PANDAS if module.startswith("pandas.") else _IN_PYTHON
    return kind(f"{text} is true or false only in a solution. {advice}")


def check_constants(caller: FrameType, expression_type: type) -> None:
    """Raise if the constant that this frame is passing came from comparing expressions."""
    first_line, last_line, names = _call(caller.f_code, caller.f_lasti)
    values = (caller.f_locals.get(name, caller.f_globals.get(name)) for name in names)
    is_lost = any(_holds(value, expression_type) for value in values)
    through_pandas = False
    if not is_lost and _last_question is not None:
        code, offset, through_pandas = _last_question
        if _is_within(code, caller.f_code):
            line, is_value = _question(code, offset)
            is_lost = first_line <= line <= last_line and (is_value or through_pandas)
    if is_lost:
        raise TypeError(
            "a comparison of expressions has come out as a plain True or False, not a constraint. "
            + (_IN_PANDAS if through_pandas else _IN_PYTHON)
        )


def _module(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__"))


def _holds(value: object, kind: type) -> bool:
    """Whether it is one of Python's own containers, with such an item at any depth."""
    if not isinstance(value, (list, tuple, dict)):
        return False
    items = value.values() if isinstance(value, dict) else value
    return any(isinstance(item, kind) or _holds(item, kind) for item in items)


def _is_within(inner: CodeType, outer: CodeType) -> bool:
    """A generator or a comprehension has code of its own, among the constants of the outer code."""
    nested = (constant for constant in outer.co_consts if isinstance(constant, type(outer)))
    return inner is outer or any(_is_within(inner, code) for code in nested)


@lru_cache(16)
def _instructions(code: CodeType) -> list[tuple[int, Instruction]]:
    """Each after its line."""
    from dis import findlinestarts, get_instructions

    starts, line, instructions = dict(findlinestarts(code)), 0, []
    for instruction in get_instructions(code):
        line = starts.get(instruction.offset) or line
        if instruction.opname != "EXTENDED_ARG":
            instructions.append((line, instruction))
    return instructions


def _is_value(comparison: Instruction, following: Instruction) -> bool:
    """Whether it is a comparison whose outcome is used for more than to steer an `if`."""
    return comparison.opname in _COMPARISONS and "JUMP" not in following.opname


@lru_cache(256)
def _question(code: CodeType, offset: int) -> tuple[int, bool]:
    """The line of the instruction at this offset, and whether it is a comparison for a value."""
    for (line, instruction), (_, following) in pairwise(_instructions(code)):
        if following.offset > offset:
            return line, _is_value(instruction, following)
    return 0, False


@lru_cache(256)
def _call(code: CodeType, offset: int) -> tuple[int, int, list[str]]:
    """The first and last line of the call at this offset, and the names that it compares whole."""
    before = [entry for entry in _instructions(code) if entry[1].offset <= offset]
    first_line, start = before[-1][0], len(before)
    while start > 0 and before[start - 1][0] >= first_line:
        start -= 1
    lines, steps = zip(*before[start:], strict=True)
    names: list[str] = []
    for place, (comparison, following) in enumerate(pairwise(steps)):
        if comparison.argval in ("==", "!=") and _is_value(comparison, following):
            names += _operand_names(steps[max(place - 2, 0) : place])
    return first_line, max(lines), names


def _operand_names(steps: tuple[Instruction, ...]) -> list[str]:
    """The names among the two operands that these instructions leave, if they only load them."""
    operands: list[object] = []
    for step in reversed(steps):
        if not step.opname.startswith(_LOADS):
            break
        # One instruction may load two local variables.
        is_pair = step.opname.count("LOAD_FAST") == 2
        operands += (
            reversed(step.argval) if is_pair else ["CONST" not in step.opname and step.argval]
        )
    return [name for name in operands[:2] if isinstance(name, str)]
