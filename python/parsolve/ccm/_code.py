"""Straight-line code for the native engine, in which nothing is computed twice."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from parsolve.ccm._expressions import Expr

    #: An operation, its operands, and a constant or a table.
    Instruction = tuple[str, tuple[int, ...], Any]

_LOADS = {"constant", "field", "choice", "linked"}
_COMMUTATIVE = {
    "add",
    "multiply",
    "multiply exactly",
    "distance",
    "minimum",
    "maximum",
    "equal",
    "unequal",
}
_PARTIAL = {"multiply exactly", "power", "power exactly", "look up", "within"}
_DIVISIONS = {"divide", "floor divide", "modulo"}
# Their result is undefined whenever an operand is. The others would hide that, and are told to.
_STRICT = {
    "add",
    "subtract",
    "multiply",
    "multiply exactly",
    "distance",
    "provided",
    "look up",
    "within",
}


class Code:
    """Each result is in the register with its instruction's number."""

    def __init__(self) -> None:
        self._instructions: list[Instruction] = []
        self._registers: dict[Instruction, int] = {}
        self._may_be_undefined: set[int] = set()

    def constant(self, value: float) -> int:
        return self.load("constant", detail=float(value))

    def load(self, operation: str, *numbers: int, detail: Any = None) -> int:
        instruction = (operation, numbers, detail)
        if instruction not in self._registers:
            self._registers[instruction] = len(self._instructions)
            self._instructions.append(instruction)
        return self._registers[instruction]

    def compute(self, operation: str, *operands: int, detail: Any = None) -> int:
        constants = [self._value(register) for register in operands]
        if operation == "select" and constants[0] is not None:
            return operands[1 if constants[0] else 2]
        if operation == "select" and constants[1:] == [1, 0]:
            return operands[0]
        if operation in _COMMUTATIVE:
            operands = tuple(sorted(operands))
        result = self.load(operation, *operands, detail=detail)
        doubtful = [register for register in operands if register in self._may_be_undefined]
        if doubtful or operation in _PARTIAL or (operation in _DIVISIONS and not constants[1]):
            self._may_be_undefined.add(result)
        for doubtful_register in () if operation in _STRICT else doubtful:
            if operation != "select" or doubtful_register == operands[0]:
                result = self.compute("provided", result, doubtful_register)
        return result

    def lower(self, root: Expr, load: Callable[[Expr], int]) -> int:
        """Without recursion, since a long sum is a deep tree. `load` gives a leaf's register."""
        done: dict[int, int] = {}
        waiting = [root]
        while waiting:
            node = waiting[-1]
            if missing := [operand for operand in node.operands if id(operand) not in done]:
                waiting += missing
                continue
            waiting.pop()
            if node.operation == "constant":
                done[id(node)] = self.constant(node.detail)
            elif not node.operands:
                done[id(node)] = load(node)
            else:
                operands = (done[id(operand)] for operand in node.operands)
                detail = node.detail if node.operation == "look up" else None
                done[id(node)] = self.compute(node.operation, *operands, detail=detail)
        return done[id(root)]

    def total(self, terms: dict[int, float]) -> int:
        """The sum of registers, each times its factor."""
        total = None
        for register, factor in sorted(terms.items(), key=lambda term: term[1] < 0):
            if factor == 0 or self._value(register) == 0:
                continue
            if abs(factor) != 1:
                register = self.compute("multiply", register, self.constant(abs(factor)))
            if total is None and factor > 0:
                total = register
            else:
                so_far = self.constant(0) if total is None else total
                total = self.compute("add" if factor > 0 else "subtract", so_far, register)
        return self.constant(0) if total is None else total

    def finish(self, results: list[int]) -> tuple[list[Instruction], dict[int, int]]:
        """The instructions that the results need, and the new number of each one's register."""
        needed = set(results)
        for register in reversed(range(len(self._instructions))):
            operation, operands, _ = self._instructions[register]
            if register in needed and operation not in _LOADS:
                needed.update(operands)
        numbers = {register: number for number, register in enumerate(sorted(needed))}
        kept = []
        for operation, operands, detail in map(self._instructions.__getitem__, numbers):
            if operation not in _LOADS:
                operands = tuple(numbers[register] for register in operands)
            kept.append((operation, operands, detail))
        return kept, numbers

    def _value(self, register: int) -> float | None:
        operation, _, detail = self._instructions[register]
        return detail if operation == "constant" else None
