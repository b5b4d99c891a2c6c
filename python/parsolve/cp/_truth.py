"""Catches the comparisons of expressions that Python or a container turns into `True` or `False`.

Such a value looks like a constant that the user meant, and would make a model wrong in silence.
Most attempts ask an expression for its truth, which raises. `x in {1, 2}` asks only for a hash, and
`[x, y] == 1` for nothing at all, so those are told from the user's bytecode. A form that is not
recognised there passes, since a constant is legal.
"""

from __future__ import annotations

from functools import lru_cache
from itertools import pairwise
from opcode import opmap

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
    "and likewise for <=, &, | and .is_in(values)"
)
_LOST = "a comparison of expressions has come out as a plain True or False, not a constraint. "
_MEMBERSHIP = opmap["CONTAINS_OP"]
#: The functions of pandas that hash expressions, and those of its methods that then give truths.
_PANDAS_HASHING = frozenset(["isin", "duplicated", "unique_with_mask"])
_PANDAS_TESTS = ("isin", "duplicated", "is_unique", "nunique", "equals", "is_monotonic_")
#: The instructions after which a value is an argument, or an item of one.
_PASSING_ON = ("CALL", "PRECALL", "YIELD_VALUE", "LIST_APPEND", "BUILD_LIST", "LOAD_")
_LOADS = ("LOAD_DEREF", "LOAD_FAST", "LOAD_GLOBAL", "LOAD_NAME", "LOAD_CONST", "LOAD_SMALL_INT")

#: The user's code and line that last made a truth value from an expression, and the advice for it.
_last_lost: tuple[CodeType, int, str] | None = None


def note_hash(asker: FrameType) -> None:
    """Called when an expression is hashed. That is common, so the usual case returns at once."""
    code = asker.f_code
    if code.co_code[asker.f_lasti] == _MEMBERSHIP or code.co_name in _PANDAS_HASHING:
        note_comparison(asker)


def note_comparison(asker: FrameType) -> None:
    """Called when an expression gives an answer from which a plain truth value may be made."""
    global _last_lost
    user, called = asker, None
    while user.f_back is not None and _module(user).startswith(("pandas.", "parsolve.")):
        user, called = user.f_back, user
    if called is not None and _module(called).startswith("pandas."):
        if called.f_code.co_name.startswith(_PANDAS_TESTS):
            _last_lost = user.f_code, user.f_lineno, _IN_PANDAS
        return
    line, is_passed_on, has_constant_set = _comparison(_Identity(user.f_code), user.f_lasti)
    if has_constant_set:
        raise TypeError(_LOST + _IN_PYTHON)
    if is_passed_on:
        _last_lost = user.f_code, line, _IN_PYTHON


def truth_refusal(text: str, asker: FrameType) -> Exception:
    """The error for code that asks whether the expression with this text is true."""
    module = _module(asker)
    if is_pandas := module.startswith("pandas."):
        note_comparison(asker)  # It may swallow the error.
    # pandas takes a TypeError within `==` for "not equal".
    kind = ValueError if module.startswith("pandas.core.ops") else TypeError
    advice = _IN_PANDAS if is_pandas else _IN_PYTHON
    return kind(f"{text} is true or false only in a solution. {advice}")


def check_constants(caller: FrameType, expression_type: type) -> None:
    """Raise if a constant that this frame is passing came from comparing expressions."""
    first_line, last_line, names = _call(_Identity(caller.f_code), caller.f_lasti)
    for name in names:
        value = caller.f_locals.get(name, caller.f_globals.get(name))
        if _is_container_of(value, expression_type):
            raise TypeError(_LOST + _IN_PYTHON)
    if _last_lost is not None:
        code, line, advice = _last_lost
        if first_line <= line <= last_line and _is_within(code, caller.f_code):
            raise TypeError(_LOST + advice)


class _Identity:
    """A cache's key for a code object, whose own hash goes through all that the code holds."""

    def __init__(self, code: CodeType) -> None:
        self.code = code

    def __hash__(self) -> int:
        return id(self.code)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Identity) and other.code is self.code


def _module(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__"))


def _is_container_of(value: object, kind: type) -> bool:
    """Whether it is one of Python's own containers, judged by its first item at any depth."""
    if not isinstance(value, (list, tuple, dict)) or not value:
        return False
    first = next(iter(value.values() if isinstance(value, dict) else value))
    return isinstance(first, kind) or _is_container_of(first, kind)


def _is_within(inner: CodeType, outer: CodeType) -> bool:
    """Whether it is the outer code, or that of a generator or a comprehension in it."""
    nested = (constant for constant in outer.co_consts if isinstance(constant, type(outer)))
    return inner is outer or any(_is_within(inner, code) for code in nested)


@lru_cache(16)
def _instructions(key: _Identity) -> list[tuple[int, Instruction]]:
    """The code's instructions, each after the number of its line."""
    from dis import findlinestarts, get_instructions

    starts, line, instructions = dict(findlinestarts(key.code)), 0, []
    for instruction in get_instructions(key.code):
        line = starts.get(instruction.offset) or line
        if instruction.opname != "EXTENDED_ARG":
            instructions.append((line, instruction))
    return instructions


def _is_passed_on(comparison: Instruction, following: Instruction) -> bool:
    """Whether it is a comparison whose outcome neither steers an `if` nor enters arithmetic."""
    is_comparison = comparison.opname in ("COMPARE_OP", "CONTAINS_OP")
    return is_comparison and following.opname.startswith(_PASSING_ON)


@lru_cache(256)
def _comparison(key: _Identity, offset: int) -> tuple[int, bool, bool]:
    """Of the comparison at this offset: its line, whether its outcome is passed on, and whether it
    looks in a set of constants, which can hold no expression."""
    steps = _instructions(key)
    for (_, before), (line, step), (_, after) in zip(steps, steps[1:], steps[2:], strict=False):
        if after.offset > offset:
            is_value = "JUMP" not in after.opname and after.opname != "TO_BOOL"
            return (
                line,
                _is_passed_on(step, after),
                is_value and isinstance(before.argval, frozenset),
            )
    return 0, False, False


@lru_cache(256)
def _call(key: _Identity, offset: int) -> tuple[int, int, list[str]]:
    """The first and last line of the call at this offset, and the names that it compares whole."""
    before = [entry for entry in _instructions(key) if entry[1].offset <= offset]
    first_line, start = before[-1][0], len(before)
    while start > 0 and before[start - 1][0] >= first_line:
        start -= 1
    lines, steps = zip(*before[start:], strict=True)
    names: list[str] = []
    for place, (comparison, following) in enumerate(pairwise(steps)):
        if comparison.argval in ("==", "!=") and _is_passed_on(comparison, following):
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
