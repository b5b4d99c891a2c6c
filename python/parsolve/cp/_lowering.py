"""From expressions to the native model.

Each new variable is a function of the user's, so the solutions stay the same in number. Expressions
may nest to any depth: a step that needs an operand's handle yields the operand, and one loop serves
them all.
"""

from __future__ import annotations

from functools import partial
from itertools import repeat

from parsolve import _native
from parsolve.cp._connectives import CONJUNCTIONS, DISJUNCTIONS, literals_of, required_parts
from parsolve.cp._expressions import Condition, Expr, Variable, ranges_of
from parsolve.cp._globals import STRENGTHS, groups_of
from parsolve.cp._semantics import are_whole

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Generator, Iterable
    from typing import Any, TypeVar

    from parsolve.cp._expressions import Ranges
    from parsolve.cp._reals import Real
    from parsolve.cp._semantics import Strict

    T = TypeVar("T")
    Steps = Generator[Any, Any, T]
    #: Handles, their coefficients and a constant. The numbers may be fractions.
    Linear = tuple[list[int], list[Any], Any]
    #: A function, one of its arguments, and the values of that at which it is defined.
    Restriction = tuple[Expr, Expr | int, Ranges]

#: The native relation, the sign of the left side, and what strictness takes from the bound.
_COMPARISONS = {
    "==": ("==", 1, 0),
    "!=": ("!=", 1, 0),
    "<=": ("<=", 1, 0),
    "<": ("<=", 1, 1),
    ">=": ("<=", -1, 0),
    ">": ("<=", -1, 1),
}
_OPPOSITES = {"==": "!=", "!=": "==", "<=": ">", "<": ">=", ">=": "<", ">": "<="}
_SIGNS = {"+": (1, 1), "-": (1, -1), "neg": (-1,)}
_ELEMENTS = ("element", "lookup")
#: The functions whose operands need not be whole.
_OF_REALS = ("abs", "max", "min", "*")
_NOT_ZERO = ((-_native.CP_LIMIT, -1), (1, _native.CP_LIMIT))
#: The values of a function's second operand at which it is defined.
_ALLOWED = {"//": _NOT_ZERO, "%": _NOT_ZERO, "**": ((0, _native.CP_LIMIT),)}
_TOO_LARGE = "its values could pass the limit of 10^18 in magnitude"
_NOT_WHOLE = "{!r} need not be whole, and only an integer will do there"
_RESTRICTS = (
    "its index, divisor or exponent may be out of range, which would rule out solutions. "
    "In a hint, a branching or an assumption, use a variable, "
    "or the very expression that the model has"
)


class Lowering:
    """`owner` is the model whose variables it knows, up to the handle `known` if that is given."""

    def __init__(
        self, owner: object, semantics: type[Strict], native: _native.CpModel | None = None
    ) -> None:
        self.native = _native.CpModel() if native is None else native
        self.semantics = semantics(self.native)
        self.owner = owner
        self.known = 1 << 62
        self._restrictions: list[Restriction] = []
        self._may_restrict = True
        # By identity, with the expression, which keeps that from being reused.
        self._handles: dict[int, tuple[Expr, Any]] = {}
        self._constants: dict[int, int] = {}

    def fork(self) -> Lowering:
        """A copy, whose new variables are not those that the model may yet get."""
        copy = self.beside(self.native.copy())
        copy.known = min(self.known, self.native.size[0])
        copy._handles, copy._constants = self._handles.copy(), self._constants.copy()
        copy.semantics.guards = self.semantics.guards.copy()
        return copy

    def beside(self, native: _native.CpModel) -> Lowering:
        """One that shares no definition with this, into a model with the same variables."""
        return Lowering(self.owner, type(self.semantics), native)

    def blank(self) -> _native.CpModel:
        """A native model with the same variables, in which each constraint can be stated anew."""
        return self.native.without_constraints()

    def all_or_nothing(self, job: Callable[[], T], *, keeps: bool = True) -> T:
        sizes = self.native.size, list(map(len, self._tables()))
        try:
            outcome = job()
        except BaseException:
            self._truncate(*sizes)
            raise
        if not keeps:
            self._truncate(*sizes)
        return outcome

    def take_restrictions(self) -> list[Restriction]:
        """Those that may have cost an argument some values, since the last call."""
        taken, self._restrictions = self._restrictions, []
        return taken

    def require(self, constraint: Expr | int) -> None:
        self._run(self._require(constraint), constraint)

    def handles(self, items: Iterable[Expr | int]) -> list[int]:
        """The handles of what must be defined in every solution."""
        handles = self._handles_of(items)
        self.semantics.require_defined(handles)
        return handles

    def value(self, item: Any) -> int | Real:
        """As `handles`, for one that need not be whole."""
        value: int | Real = self._run(self._one(item), item)
        self.semantics.require_defined([value] if isinstance(value, int) else value.handles)
        return value

    def bystanders(self, items: Iterable[Expr | int]) -> list[int]:
        """The handles of what only steers a search, and so must not cost it a solution."""
        self._may_restrict = False
        try:
            return self._handles_of(items)
        finally:
            self._may_restrict = True

    def comparison(self, constraint: Expr | int) -> tuple[int, str, int] | None:
        """As a handle, a relation and a value, if it compares one integer with a constant."""
        if not isinstance(constraint, Expr) or constraint._op not in _COMPARISONS:
            return None
        handles, coefficients, relation, bound = self._run(self._compare(constraint), constraint)
        if not are_whole(coefficients, bound):
            return None
        if coefficients not in ([1], [-1]) or abs(bound) > _native.CP_LIMIT:
            return None
        if handles[0] in self.semantics.guards:
            return None
        if coefficients == [1]:
            return handles[0], relation, bound
        return handles[0], ">=" if relation == "<=" else relation, -bound

    def variable(self, variable: Variable) -> int:
        if variable._block.model is not self.owner:
            raise ValueError(f"{variable!r} belongs to another model")
        if variable._data >= self.known:
            raise ValueError(f"{variable!r} was made after this search began")
        handle: int = variable._data
        return handle

    def integer_variables(self, items: list[Any]) -> list[int] | None:
        """What `variable` gives, without a call for each, if all are integers that it accepts."""
        owner = self.owner
        handles = [x._data for x in items if type(x) is Variable and x._block.model is owner]
        is_whole = len(handles) == len(items) and max(handles, default=0) < self.known
        return handles if is_whole else None

    def _handles_of(self, items: Iterable[Expr | int]) -> list[int]:
        return [
            self.variable(item)
            if isinstance(item, Variable)
            else self._run(self._each([item]), item)[0]
            for item in items
        ]

    def _tables(self) -> tuple[dict[int, Any], ...]:
        return self._handles, self._constants, self.semantics.guards

    def _truncate(self, size: tuple[int, int, int], lengths: list[int]) -> None:
        self.native.truncate(size)
        self._restrictions.clear()
        for table, length in zip(self._tables(), lengths, strict=True):
            while len(table) > length:
                table.popitem()

    def _run(self, steps: Steps[T], whole: Expr | int) -> T:
        stack: list[tuple[Expr | None, Steps[Any]]] = [(None, steps)]
        reply = None
        try:
            while True:
                try:
                    wanted = stack[-1][1].send(reply)
                except StopIteration as end:
                    node, reply = stack.pop()[0], end.value
                    if node is None:
                        return reply  # type: ignore[no-any-return]
                    self._handles[id(node)] = node, reply
                    continue
                if (reply := self._known(wanted)) is None:
                    stack.append((wanted, self._define(wanted)))
        except (_native.CpError, OverflowError) as error:
            cause = _TOO_LARGE if isinstance(error, OverflowError) else error
            raise ValueError(f"{whole!r}: {cause}") from None

    def _known(self, item: Expr | int) -> Any:
        if isinstance(item, Variable):
            return self.variable(item)
        if isinstance(item, Expr):
            return self._handles.get(id(item), (None, None))[1]
        if not isinstance(item, int):
            return _reals().Real([], [], item)
        if item not in self._constants:
            self._constants[item] = self.native.constant(item)
        return self._constants[item]

    def _one(self, item: Expr | int) -> Steps[Any]:
        return (yield item)

    def _each(self, items: Iterable[Expr | int], *, must_be_whole: bool = True) -> Steps[list[Any]]:
        handles = []
        for item in items:
            handle = self._known(item)
            handles.append(handle := (yield item) if handle is None else handle)
            if type(handle) is not int and must_be_whole:
                raise _native.CpError(_NOT_WHOLE.format(item))
        return handles

    def _define(self, node: Expr) -> Steps[Any]:
        op, operands, semantics = node._op, node._operands, self.semantics
        if op == "~":
            return semantics.sum([(yield operands[0])], [-1], 1)
        if op in _SIGNS or op == "sum" or (op == "*" and not _are_expressions(operands)):
            linear = yield from self._linear([(node, 1)])
            return semantics.sum(*linear) if are_whole(*linear[1:]) else _reals().Real(*linear)
        if op == "if_then_else" or op in _ELEMENTS:
            return (yield from self._choice(node))
        if op == "tally":
            return semantics.counts((yield from self._each(operands)), node._data)
        if op == "count":
            return (yield operands[0])[node._data]
        if isinstance(node, Condition):
            return (yield from self._state(node, must_hold=False))
        handles = yield from self._each(operands, must_be_whole=op not in _OF_REALS)
        if not are_whole(handles):
            if op == "*":
                return _reals().product(semantics, handles)
            return _reals().chosen(semantics, partial(semantics.function, op), handles)
        if op in _ALLOWED:
            handles[1] = self._argument((node, operands[1], _ALLOWED[op]), handles[1])
        return semantics.function(op, handles)

    def _choice(self, node: Expr) -> Steps[Any]:
        """One of some items, by a condition, by indices or by a key."""
        op, operands, semantics = node._op, node._operands, self.semantics
        pick: Callable[[list[int]], int]
        if op == "if_then_else":
            items = yield from self._each(operands[:0:-1], must_be_whole=False)
            test = yield operands[0]

            def pick(branches: list[int]) -> int:
                return semantics.if_then_else(test, branches[1], branches[0])

        else:
            count = len(operands) - (1 if op == "lookup" else len(node._data))
            items = yield from self._each(operands[:count], must_be_whole=False)
            indices = self._indices(node, (yield from self._each(operands[count:])))
            shape = (count,) if op == "lookup" else node._data
            pick = partial(semantics.element, indices=indices, shape=shape)
        if not are_whole(items):
            return _reals().picked(semantics, pick, items)
        is_truth = isinstance(node, Condition) and op != "if_then_else"
        return semantics.condition(pick(items)) if is_truth else pick(items)

    def _indices(self, node: Expr, handles: list[int]) -> list[int]:
        """The places in an array, from the handles of its indices or of a key."""
        if node._op == "lookup":
            key = self._argument((node, node._operands[-1], ranges_of(node._data)), handles[0])
            return [self.semantics.function("find", [*map(self._known, node._data), key])]
        indices = zip(node._operands[-len(handles) :], handles, node._data, strict=True)
        return [
            self._argument((node, index, ((0, length - 1),) * (length > 0)), handle)
            for index, handle, length in indices
        ]

    def _argument(self, restriction: Restriction, handle: int) -> int:
        """What to pass for the argument of a function that is not defined everywhere."""
        (least, most), allowed = self.native.bounds(handle), restriction[2]
        if any(first <= least and most <= last for first, last in allowed):
            return handle
        if not self.semantics.is_relational:
            if not self._may_restrict:
                raise _native.CpError(_RESTRICTS)
            self._restrictions.append(restriction)
        return self.semantics.argument(handle, allowed)

    def _require(self, constraint: Expr | int) -> Steps[None]:
        for node, is_true in required_parts(constraint):
            if isinstance(node, Expr) and not isinstance(node, Variable):
                # The opposite comparison would be false too where an operand is undefined.
                has_opposite = node._op in _COMPARISONS and not self.semantics.is_relational
                if id(node) not in self._handles and (is_true or has_opposite):
                    yield from self._state(node, must_hold=True, is_true=is_true)
                    continue
            self.native.linear([(yield node)], [1], "==", int(is_true), True)

    def _state(self, node: Expr, *, must_hold: bool, is_true: bool = True) -> Steps[int]:
        """Require a condition, or give the handle of its truth."""
        op, semantics = node._op, self.semantics
        if op in _COMPARISONS:
            return semantics.linear(*(yield from self._compare(node, is_true)), must_hold)
        if op in CONJUNCTIONS or op in DISJUNCTIONS:
            literals = literals_of(node)
            handles = yield from self._each(part for part, _ in literals)
            signs = [-1 if is_plain else 1 for _, is_plain in literals]
            needed = len(literals) if op in CONJUNCTIONS else 1
            return semantics.linear(handles, signs, "<=", signs.count(1) - needed, must_hold)
        if op in _ELEMENTS or op == "if_then_else":
            return semantics.linear([(yield node)], [1], "==", 1, must_hold)
        handles = yield from self._each(node._operands)
        if op in ("^", "is_in"):
            ends = [end for bounds in node._data or () for end in bounds]
            return semantics.constraint(op, [handles], ends, must_hold)
        numbers = node._data[1]
        if op == "all_different" and not numbers:
            numbers = [STRENGTHS.index("domain")]
        return semantics.constraint(op, groups_of(node, handles), numbers, must_hold)

    def _compare(
        self, node: Expr, is_true: bool = True
    ) -> Steps[tuple[list[int], list[Any], str, Any]]:
        relation, sign, margin = _COMPARISONS[node._op if is_true else _OPPOSITES[node._op]]
        left, right = node._operands
        handles, coefficients, constant = yield from self._linear([(right, -sign), (left, sign)])
        if margin and not are_whole(coefficients, constant):
            margin = _reals().least_step([constant, *coefficients])
        return handles, coefficients, relation, -constant - margin

    def _linear(self, pending: list[tuple[Any, int]]) -> Steps[Linear]:
        """A sum that has a handle, or comes up again, is not taken apart."""
        handles, coefficients, constant, seen = [], [], 0, set()
        variable, defined = self.variable, self._handles
        while pending:
            node, weight = pending.pop()
            if type(node) is int or not isinstance(node, Expr):
                constant += weight * node
                continue
            op, operands = node._op, node._operands
            if op == "variable":
                handle = variable(node)  # type: ignore[arg-type]
            elif op == "*" and not isinstance(operands[0], Expr):
                pending.append((operands[1], weight * operands[0]))
                continue
            elif op == "*" and not isinstance(operands[1], Expr):
                pending.append((operands[0], weight * operands[1]))
                continue
            elif (op in _SIGNS or op == "sum") and id(node) not in seen and id(node) not in defined:
                seen.add(id(node))
                weights = _SIGNS.get(op) or node._data or repeat(1)
                for item, factor in zip(operands, weights, strict=False):
                    if isinstance(item, Variable):
                        handles.append(variable(item))
                        coefficients.append(weight * factor)
                    else:
                        pending.append((item, weight * factor))
                continue
            elif type(handle := (yield node)) is not int:
                handles += handle.handles
                coefficients += (weight * factor for factor in handle.coefficients)
                constant += weight * handle.constant
                continue
            handles.append(handle)
            coefficients.append(weight)
        return handles, coefficients, constant


def _reals() -> Any:
    """The module for fractions, which is slow to import and seldom needed."""
    from parsolve.cp import _reals

    return _reals


def _are_expressions(operands: tuple[Any, ...]) -> bool:
    return isinstance(operands[0], Expr) and isinstance(operands[1], Expr)
