"""Computation spaces, from which users write their own searches."""

from __future__ import annotations

import sys

from parsolve import _native
from parsolve._run import arguments
from parsolve._run.conversion import sequence
from parsolve.cp._expressions import Expr, operand
from parsolve.cp._functions import conditions
from parsolve.cp._lost_values import Neighbours
from parsolve.cp._model import Model
from parsolve.cp._truth import check_constants

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any, NoReturn

    from parsolve.cp._model import Branching
    from parsolve.cp._results import Solution


class Space:
    """A node of a model's search tree: the root, or where a `path` leads from there.

    The path must come from a space with the same model and branching.
    """

    FAILED = 0
    SOLVED = 1

    def __init__(
        self, model: Model, *, branching: Branching = None, path: Iterable[Any] = (), seed: int = 0
    ) -> None:
        if not isinstance(model, Model):
            raise TypeError(f"a space needs a cp.Model, not {type(model).__name__}")
        self._model = model
        self._problem, self._lowering = model._prepare(branching)
        self._native = _native.CpSpace(self._lowering.native, arguments.check_seed(seed))
        # The last step and the path before it, which clones share.
        self._path: tuple[Any, Any] | None = None
        for step in sequence("a path", path):
            if isinstance(step, (tuple, list)):
                self._decide(*_checked(step))
            else:
                self.inject(step)

    def ask(self) -> int:
        """Propagate, and give `FAILED`, `SOLVED`, or the number of alternatives."""
        alternatives = self._native.ask()
        return self.FAILED if alternatives is None else len(alternatives) or self.SOLVED

    def access(self) -> Solution:
        """The solution of a space that is solved."""
        self._native.ask()
        if (solution := self._native.solution()) is None:
            raise ValueError(f"this space {self._state()}, so it has no solution to access")
        return self._problem.solution(solution)

    def clone(self) -> Space:
        """An independent copy."""
        copy = object.__new__(type(self))
        vars(copy).update(vars(self), _native=self._native.copy())
        return copy

    __copy__ = clone

    def commit(self, alternative: int) -> None:
        """Take one of the alternatives, counted from 0. It is propagated at the next `ask`."""
        if not (alternatives := self._native.ask()):
            raise ValueError(f"this space {self._state()}, so it has no alternative to commit to")
        last = len(alternatives) - 1
        self._decide(
            *alternatives[arguments.check_integer("the alternative", alternative, 0, last)]
        )

    def inject(self, *constraints: Any) -> None:
        """Require more, in this space alone. If one constraint is refused, none is added."""
        lowering, steps, flat = self._lowering.fork(), [], conditions(constraints)
        if int in map(type, flat):
            check_constants(sys._getframe(1), Expr)
        siblings = Neighbours(flat)
        for constraint in flat:
            size = lowering.native.size
            comparison = lowering.comparison(constraint)
            if comparison is None or lowering.native.size[:2] != size[:2]:
                lowering.require(constraint)
                steps.append(constraint)
                if restrictions := lowering.take_restrictions():
                    self._model._warn_of_loss(restrictions, constraint, siblings, stacklevel=2)
            else:
                steps.append(lowering.native.decision(*comparison))
        if lowering.native.size[:2] != self._lowering.native.size[:2]:
            self._native.extend(lowering.native)
            self._lowering = lowering
        for step in steps:
            if isinstance(step, tuple):
                self._native.commit(*step)
            self._path = step, self._path

    def domain(self, item: Any) -> list[range]:
        """Propagate, and give the values that a variable has left. A failed space has none."""
        if not isinstance(checked := operand(item), Expr) or checked._op != "variable":
            raise TypeError(f"{checked!r} is not a variable")
        handle = self._lowering.handles([checked])[0]
        self._native.ask()
        return [range(first, last + 1) for first, last in self._native.ranges(handle)]

    @property
    def path(self) -> tuple[Any, ...]:
        """The steps from the root.

        A decision, or an injected bound, is a variable's number, a relation and a value. Any other
        injected constraint is itself.
        """
        steps, rest = [], self._path
        while rest is not None:
            step, rest = rest
            steps.append(step)
        return tuple(reversed(steps))

    def __repr__(self) -> str:
        return f"<Space at depth {len(self.path)}>"

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Space cannot be pickled: pass on its model and its path")

    def _decide(self, variable: int, relation: str, value: int) -> None:
        self._native.commit(variable, relation, value)
        self._path = (variable, relation, value), self._path

    def _state(self) -> str:
        return ("has failed", "is solved", "still has alternatives")[min(self.ask(), 2)]


def _checked(step: Any) -> tuple[int, str, int]:
    if len(step) != 3 or step[1] not in ("==", "!=", "<=", ">="):
        raise ValueError(f"{step!r} is not a step of a path")
    reach = 3 * _native.CP_LIMIT
    variable = arguments.check_integer("a step's variable", step[0], 0, 2**31)
    return variable, step[1], arguments.check_integer("a step's value", step[2], -reach, reach)
