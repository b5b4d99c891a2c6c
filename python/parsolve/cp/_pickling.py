"""Pickles of models and expressions. Every later release reads them, so these names stay.

Version 2. An expression is a flat list of nodes, operands first, so that no depth is too great. A
node is a constant; a variable, which within a model is its block's number and its position there;
or a list of whether it is a condition, its operator, its operands' places and its data. A model is
its nodes, its history, its objective and whether it is relational. An entry of the history is a
block's name, shape and ranges, or a constraint's place.

A release may add operators within a version. The models of version 1 are not relational.
"""

from __future__ import annotations

from pickle import UnpicklingError

from parsolve.cp._expressions import Compound, Condition, Expr, Variable
from parsolve.cp._variables import Block

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from parsolve.cp._model import Model

VERSION = 2


class _Flattener:
    def __init__(self, name: Callable[[Variable], Any]) -> None:
        self.nodes: list[Any] = []
        self._name = name
        self._places: dict[int, int] = {}

    def place(self, root: Expr | int) -> int:
        places, pending = self._places, [root]
        while pending:
            node = pending[-1]
            if id(node) in places:
                pending.pop()
                continue
            operands = node._operands if isinstance(node, Expr) else ()
            if missing := [operand for operand in operands if id(operand) not in places]:
                pending += missing
                continue
            places[id(node)] = len(self.nodes)
            if isinstance(node, Variable):
                self.nodes.append(self._name(node))
            elif isinstance(node, Expr):
                operand_places = [places[id(operand)] for operand in operands]
                self.nodes.append(
                    [isinstance(node, Condition), node._op, operand_places, node._data]
                )
            else:
                self.nodes.append(node)
        return places[id(root)]


def _build(node: Any, built: list[Any]) -> Any:
    if not isinstance(node, list):
        return node
    is_condition, op, places, data = node
    return (Condition if is_condition else Compound)(
        op, tuple(built[place] for place in places), data
    )


def _address(variable: Variable) -> tuple[int, int]:
    return variable._block.number, variable._data - variable._block.first


def _check(version: int) -> None:
    if version > VERSION:
        raise UnpicklingError(f"this pickle has version {version}: it needs a later parsolve")


def reduce_expression(expression: Expr) -> tuple[Any, ...]:
    if isinstance(expression, Variable):
        return restore_variable, (expression._block.model, *_address(expression))
    flattener = _Flattener(lambda variable: variable)
    flattener.place(expression)
    return restore_expression, (VERSION, flattener.nodes)


def restore_variable(model: Model, block: int, position: int) -> Variable:
    return model._blocks[block].variables[position]


def restore_expression(version: int, nodes: list[Any]) -> Any:
    _check(version)
    built: list[Any] = []
    for node in nodes:
        built.append(_build(node, built))
    return built[-1]


def reduce_model(model: Model) -> tuple[Any, ...]:
    flattener = _Flattener(_address)
    history = [
        (entry.name, entry.shape, entry.ranges)
        if isinstance(entry, Block)
        else flattener.place(entry)
        for entry in model._history
    ]
    objective = model._objective and (model._objective[0], flattener.place(model._objective[1]))
    is_relational = model._lowering.semantics.is_relational
    return restore_model, (VERSION, flattener.nodes, history, objective, is_relational)


def restore_model(
    version: int,
    nodes: list[Any],
    history: list[Any],
    objective: tuple[int, int] | None,
    is_relational: bool = False,
) -> Model:
    from parsolve.cp._model import Model

    _check(version)
    model = Model(relational=is_relational)
    built: list[Any] = []

    def node_at(place: int) -> Any:
        for node in nodes[len(built) : place + 1]:
            is_variable = isinstance(node, tuple)
            built.append(restore_variable(model, *node) if is_variable else _build(node, built))
        return built[place]

    for entry in history:
        if isinstance(entry, int):
            model._add([node_at(entry)], None)
        else:
            model._declare(*entry)
    model._objective = objective and (objective[0], node_at(objective[1]))
    return model
