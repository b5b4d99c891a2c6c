"""Boolean and arithmetic circuits in the Tseitin encoding."""

from itertools import zip_longest

from ..harness.formula import Formula

Word = list[int]
"""The literals of an unsigned number, lowest bit first."""

FALSE = -1


class Circuit:
    def __init__(self) -> None:
        self._num_vars = 1
        self.clauses = [[-FALSE]]

    def formula(self) -> Formula:
        return Formula.from_clauses(self.clauses)

    def require(self, *clause: int) -> None:
        self.clauses.append(list(clause))

    def require_different(self, left: Word, right: Word) -> None:
        self.require(*(self.xor(a, b) for a, b in zip_longest(left, right, fillvalue=FALSE)))

    def new_bit(self) -> int:
        self._num_vars += 1
        return self._num_vars

    def new_word(self, width: int) -> Word:
        return [self.new_bit() for _ in range(width)]

    def both(self, a: int, b: int) -> int:
        if FALSE in (a, b):
            return FALSE
        out = self.new_bit()
        self.clauses += [[-out, a], [-out, b], [out, -a, -b]]
        return out

    def either(self, a: int, b: int) -> int:
        if FALSE in (a, b):
            return b if a == FALSE else a
        return -self.both(-a, -b)

    def xor(self, a: int, b: int) -> int:
        if FALSE in (a, b):
            return b if a == FALSE else a
        out = self.new_bit()
        self.clauses += [[-out, a, b], [-out, -a, -b], [out, -a, b], [out, a, -b]]
        return out

    def add(self, left: Word, right: Word) -> Word:
        total, carry = [], FALSE
        for a, b in zip_longest(left, right, fillvalue=FALSE):
            half = self.xor(a, b)
            total.append(self.xor(half, carry))
            carry = self.either(self.both(a, b), self.both(half, carry))
        return total if carry == FALSE else [*total, carry]

    def multiply(self, left: Word, right: Word) -> Word:
        product: Word = []
        for shift, bit in enumerate(right):
            product = self.add(product, [FALSE] * shift + [self.both(a, bit) for a in left])
        return product
