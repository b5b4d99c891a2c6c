"""From CPMpy's expressions to those of `parsolve.cp`, to any depth and without flattening."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from cpmpy.exceptions import NotSupportedError
from cpmpy.expressions.core import Expression
from cpmpy.expressions.globalconstraints import DirectConstraint
from cpmpy.expressions.variables import NegBoolView, _NumVarImpl

from parsolve import cp
from parsolve.compat._cpmpy_rules import CONSTRAINTS, FUNCTIONS, OPERATORS, PARTIAL, WITH_DATA

if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

_RULES = OPERATORS | FUNCTIONS | CONSTRAINTS


class UnknownGlobalError(NotSupportedError):  # type: ignore[misc]
    """No rule knows a node, which must first be decomposed."""


class Translator:
    """Equal subexpressions become one, so that they share a variable in the model."""

    def __init__(self, model: cp.Model, on_variable: Callable[[Any], object]) -> None:
        self._model, self._on_variable = model, on_variable
        #: By name, which is how CPMpy tells variables apart.
        self.variables: dict[str, Any] = {}
        self._shared: dict[tuple[Any, ...], cp.Expr] = {}
        #: The identities of the shared integers that may be undefined.
        self._partial: set[int] = set()

    def variable(self, variable: Any) -> Any:
        if (known := self.variables.get(variable.name)) is None:
            if isinstance(variable, NegBoolView):
                known = ~self.variable(variable._bv)
            else:
                if variable.is_bool():
                    known = self._model.bool_var(name=variable.name)
                else:
                    known = self._model.int_var(variable.lb, variable.ub, name=variable.name)
                self._on_variable(variable)
            self.variables[variable.name] = known
        return known

    def translate(self, given: Any) -> Any:
        """A variable, a constant or an expression, or nested lists of them."""
        pending: list[Any] = []
        done: dict[int, cp.Expr] = {}
        self._arguments([given], done, pending, [])
        self._finish(pending[::-1], done, shares_root=True)
        return self._arguments([given], done, pending, [])[0]

    def constraint(self, root: Any, done: dict[int, cp.Expr]) -> Any:
        """A whole constraint, which is not worth sharing.

        `done` has the nodes that are translated, by identity. The caller keeps them alive.
        """
        if isinstance(root, _NumVarImpl):
            return self.variable(root)
        self._finish([root], done, shares_root=False)
        return done[id(root)]

    def _finish(self, pending: list[Any], done: dict[int, cp.Expr], *, shares_root: bool) -> None:
        """Translates the nodes from the last on, each after its arguments."""
        while waiting := len(pending):
            if id(node := pending[-1]) in done:
                pending.pop()
                continue
            name, is_direct = node.name, isinstance(node, DirectConstraint)
            if name not in _RULES and not is_direct:
                raise UnknownGlobalError(f"parsolve has no {name}, nor has it a decomposition")
            given = node.args[:1] if name in WITH_DATA and not is_direct else node.args
            partial: list[cp.Expr] = []
            arguments = self._arguments(given, done, pending, partial)
            if len(pending) > waiting:
                continue
            if is_direct or name in CONSTRAINTS:
                whole = _global(node, arguments, partial)
            elif waiting > 1 or shares_root:
                whole = self._share(node, arguments, has_partial=bool(partial))
            else:
                whole = _RULES[name](node, *arguments)
            done[id(pending.pop())] = whole

    def _arguments(
        self, given: Iterable[Any], done: dict[int, cp.Expr], pending: list[Any], partial: list[Any]
    ) -> list[Any]:
        """Adds the nodes that must be translated first to `pending`, and to `partial` the
        arguments that may be undefined."""
        arguments, variables = [], self.variables
        for item in given:
            if type(item) is int:
                pass
            elif isinstance(item, _NumVarImpl):
                known = variables.get(item.name)
                item = self.variable(item) if known is None else known
            elif isinstance(item, Expression):
                if (known := done.get(id(item))) is None:
                    pending.append(item)
                elif id(known) in self._partial:
                    partial.append(known)
                item = known
            elif isinstance(item, (list, tuple, range)):
                item = self._arguments(item, done, pending, partial)
            elif isinstance(item, np.ndarray):
                item = self._arguments(item.ravel().tolist(), done, pending, partial)
            elif isinstance(item, (bool, np.bool_, np.integer)):
                item = int(item)
            arguments.append(item)
        return arguments

    def _share(self, node: Any, arguments: list[Any], *, has_partial: bool) -> cp.Expr:
        shape = node.args[0].shape if node.name == "nd_element" else None
        key = node.name, shape, _key(arguments)
        if (known := self._shared.get(key)) is None:
            known = self._shared[key] = _RULES[node.name](node, *arguments)
            if (has_partial or node.name in PARTIAL) and not node.is_bool():
                self._partial.add(id(known))
        return known


def _key(arguments: list[Any]) -> tuple[Any, ...]:
    """An expression is `None` and its identity, since `==` would build a constraint."""
    parts: list[Any] = []
    for item in arguments:
        if type(item) is int:
            parts.append(item)
        elif isinstance(item, cp.Expr):
            parts += None, id(item)
        else:
            parts.append(_key(item) if type(item) is list else item)
    return tuple(parts)


def _global(node: Any, arguments: list[Any], partial: list[cp.Expr]) -> cp.Expr:
    """It is false if any argument is undefined, even one that its rule has no use for."""
    if isinstance(node, DirectConstraint):
        whole = _direct(node, arguments)
    else:
        whole = _RULES[node.name](node, *arguments)
    return cp.all(whole, [0 * item == 0 for item in partial]) if partial else whole


def _direct(node: Any, arguments: list[Any]) -> Any:
    if node.name not in cp.__all__:
        raise NotSupportedError(
            f"a DirectConstraint names a function of parsolve.cp, not {node.name!r}"
        )
    for place, given in enumerate(node.args):
        if place in (node.novar or ()):
            arguments[place] = given
        elif isinstance(given, np.ndarray):
            arguments[place] = cp.array(arguments[place]).reshape(given.shape)
    return getattr(cp, node.name)(*arguments)
