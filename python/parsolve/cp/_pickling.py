"""Pickles of models and expressions. Every later release reads them, so these names stay.

Version 3. An expression is a flat list of nodes, operands first, so that no depth is too great. A
node is a constant, which may be a `Fraction`; a variable, which within a model is its block's
number and its position there; or a list of whether it is a condition, its operator, its operands'
places and its data. A model is its nodes, its history, its objective, whether it is relational, the
names of its constraints by their places in the history, and its soft constraints. An entry of the
history is a block's name, shape, ranges and labels, or a constraint's place. The objective is a
sign and the place of each in order of priority. A soft constraint is a place, a weight and a name.

A release may add operators within a version. Up to version 2 a model has no names and no soft
constraints, a block no labels, and a model without an objective has `None` for it. The models of
version 1 are not relational.
"""

from __future__ import annotations

from pickle import UnpicklingError

from parsolve.cp._expressions import Compound, Condition, Expr, Variable
from parsolve.cp._variables import Block

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    from parsolve.cp._model import Model

VERSION = 3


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


def check_version(version: int, latest: int) -> None:
    if version > latest:
        raise UnpicklingError(f"this pickle has version {version}: it needs a later parsolve")


def reduce_expression(expression: Expr) -> tuple[Any, ...]:
    if isinstance(expression, Variable):
        return restore_variable, (expression._block.model, *_address(expression))
    flattener = _Flattener(lambda variable: variable)
    flattener.place(expression)
    return restore_expression, (VERSION, flattener.nodes)


def restore_variable(model: Model, block: int, position: int) -> Variable:
    return model._block(block).variables[position]


def restore_expression(version: int, nodes: list[Any]) -> Any:
    check_version(version, VERSION)
    built: list[Any] = []
    for node in nodes:
        built.append(_build(node, built))
    return built[-1]


def reduce_model(model: Model) -> tuple[Any, ...]:
    flattener = _Flattener(_address)
    history = [
        (entry.name, entry.shape, entry.ranges, entry.labels)
        if isinstance(entry, Block)
        else flattener.place(entry)
        for entry in model._history
    ]
    objective = model._objective[0], *map(flattener.place, model._objective[1])
    names = {place: name for place, (name, _) in enumerate(model._labels) if name is not None}
    soft = [(flattener.place(item), weight, label[0]) for item, weight, label in model._soft]
    is_relational = model._lowering.semantics.is_relational
    return restore_model, (VERSION, flattener.nodes, history, objective, is_relational, names, soft)


def restore_model(
    version: int,
    nodes: list[Any],
    history: list[Any],
    objective: tuple[int, ...] | None,
    is_relational: bool = False,
    names: dict[int, str] | None = None,
    soft: Sequence[tuple[int, Any, str | None]] = (),
    *,
    model: Model | None = None,
) -> Model:
    """It adds to the `model`, if that is given."""
    from parsolve.cp._model import Model

    check_version(version, VERSION)
    model = model or Model(relational=is_relational)
    built: list[Any] = []

    def node_at(place: int) -> Any:
        for node in nodes[len(built) : place + 1]:
            is_variable = isinstance(node, tuple)
            built.append(restore_variable(model, *node) if is_variable else _build(node, built))
        return built[place]

    for place, entry in enumerate(history):
        if isinstance(entry, int):
            model._add([node_at(entry)], ((names or {}).get(place), None))
        else:
            model._declare(*entry)
    sign, *places = objective or (1,)
    model._objective = sign, list(map(node_at, places))
    model._soft = [(node_at(place), weight, (name, None)) for place, weight, name in soft]
    return model
