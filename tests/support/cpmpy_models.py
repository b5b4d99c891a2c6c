"""Small random CPMpy models over all its operators, global functions and global constraints."""

import random
from itertools import product

import cpmpy
import numpy as np
from cpmpy.expressions import globalconstraints as gc
from cpmpy.expressions import globalfunctions as gf
from cpmpy.expressions.core import BoolVal, Comparison, Operator
from cpmpy.expressions.utils import argval
from cpmpy.transformations.get_variables import get_variables_model


class Draw:
    """Makes expressions over a few variables, each nested no deeper than it is told."""

    def __init__(self, seed):
        self.random = rng = random.Random(seed)
        lows = [rng.choice([-3, -1, 0, 0, 0, 1]) for _ in range(4)]
        self.ints = [
            cpmpy.intvar(low, low + rng.randint(1, 4), name=f"x{place}")
            for place, low in enumerate(lows)
        ]
        self.bools = [cpmpy.boolvar(name=f"b{place}") for place in range(2)]
        self.depth = 0

    def constant(self):
        return self.random.randint(-2, 3)

    def constants(self, count=None):
        return [self.constant() for _ in range(count or self.random.randint(1, 3))]

    def size(self):
        return self.random.choice([1, 2, 2, 3, 3])

    def nested(self, makers):
        self.depth += 1
        try:
            return self.random.choice(list(makers.values()))(self)
        finally:
            self.depth -= 1

    def is_leaf(self):
        return self.random.random() > [1, 0.3, 0.12, 0][min(self.depth, 3)]

    def number(self):
        """An expression that is not Boolean."""
        if self.is_leaf():
            return self.random.choice(self.ints)
        return self.nested(FUNCTIONS if self.random.random() < 0.7 else ARITHMETIC)

    def index(self):
        """A sum, since `value` would take an index that comes out as a `bool` for a mask."""
        x = self.number()
        return x if any(x is plain for plain in self.ints) else Operator("sum", [x, 0])

    def expression(self):
        return self.condition() if self.random.random() < 0.08 else self.number()

    def item(self):
        return self.constant() if self.random.random() < 0.15 else self.expression()

    def amount(self):
        return self.random.choice([0, 1, 2, 3, -1, 1, 2]) if self.flip() else self.expression()

    def flip(self):
        return self.random.random() < 0.5

    def many(self, make, count=None):
        return [make() for _ in range(count or self.size())]

    def items(self, count=None):
        """The first is no constant. Some come as an array."""
        items = [self.expression(), *(self.item() for _ in range((count or self.size()) - 1))]
        return cpmpy.cpm_array(items) if self.random.random() < 0.2 else items

    def condition(self):
        if not self.is_leaf():
            return self.nested(CONSTRAINTS if self.random.random() < 0.65 else LOGIC)
        if self.random.random() < 0.06:
            return BoolVal(self.flip())
        return self.random.choice([*self.bools, *(~b for b in self.bools)])

    def comparison(self):
        name = self.random.choice(sorted(Comparison.allowed))
        return Comparison(name, self.expression(), self.item())

    def constraint(self):
        if self.random.random() < 0.3:
            name = self.random.choice(sorted(Comparison.allowed))
            whole = Comparison(name, self.nested(FUNCTIONS), self.random.choice(self.ints))
        else:
            whole = self.condition()
        b = self.random.choice(self.bools)
        forms = [whole, whole, whole, ~whole, b == whole, b.implies(whole), whole.implies(b)]
        return self.random.choice(forms)

    def table(self, kind, stars=()):
        items = self.items()
        cells = [*range(-1, 3), *stars]
        count = self.random.randint(1, 8)
        return kind(items, [self.random.choices(cells, k=len(items)) for _ in range(count)])

    def regular(self):
        pairs = self.random.sample(list(product("abc", range(-1, 3))), 9)
        edges = [(*pair, self.random.choice("abc")) for pair in pairs]
        return gc.Regular(self.many(self.expression), edges, "a", self.random.sample("abc", 2))

    def mdd(self):
        items, edges, layer = self.many(self.expression), [], [0]
        for depth in range(1, len(items) + 1):
            heads = [2 * depth] if depth == len(items) else [2 * depth, 2 * depth + 1]
            steps = [
                (tail, value, self.random.choice(heads))
                for tail in layer
                for value in self.random.sample(range(-1, 4), 3)
            ]
            edges, layer = edges + steps, sorted({head for _, _, head in steps})
        return gc.MDD(items, edges)

    def tasks(self, kind, *, has_demands=False, is_optional=False):
        count = self.size()
        starts, durations = list(self.items(count)), self.many(self.amount, count)
        parts = {}
        if self.flip():
            ends = [start + duration for start, duration in zip(starts, durations, strict=True)]
            parts["end"] = [self.item() if self.random.random() < 0.3 else end for end in ends]
        if has_demands:
            parts |= {"demand": self.many(self.amount, count), "capacity": self.amount() + 1}
        if is_optional:
            parts["is_present"] = self.presences(count)
        return kind(starts, durations, **parts)

    def presences(self, count):
        return [
            self.flip() if self.random.random() < 0.2 else self.condition() for _ in range(count)
        ]

    def reservoir(self, kind):
        times = self.items()
        limits = self.random.randint(-2, 0), self.random.randint(0, 3)
        presences = [self.presences(len(times))] if kind is gc.ReservoirOptional else []
        return kind(times, self.constants(len(times)), *limits, *presences)

    def cardinality(self):
        values = self.constants()
        counts = self.many(self.amount, len(values))
        return gc.GlobalCardinalityCount(self.items(), values, counts, closed=self.flip())

    def rows(self, count):
        width = self.size()
        return [list(self.items(width)) for _ in range(count)]

    def nd_element(self):
        array = cpmpy.cpm_array(np.array(self.rows(2), dtype=object))
        return gf.NDElement(array, self.many(self.index, 2))


ARITHMETIC = {
    "sum": lambda d: Operator("sum", [d.number(), d.item(), d.item()]),
    "wsum": lambda d: Operator("wsum", [d.constants(2), d.many(d.expression, 2)]),
    "sub": lambda d: Operator("sub", [d.expression(), d.item()]),
    "-": lambda d: Operator("-", [d.expression()]),
}
LOGIC = {
    "and": lambda d: Operator("and", d.many(d.condition, 2)),
    "or": lambda d: Operator("or", [d.comparison(), d.condition()]),
    "->": lambda d: Operator("->", [d.comparison(), d.condition()]),
    "not": lambda d: Operator("not", [d.comparison()]),
    "comparison": Draw.comparison,
}
FUNCTIONS = {
    gf.Minimum: lambda d: gf.Minimum(d.items()),
    gf.Maximum: lambda d: gf.Maximum(d.items()),
    gf.Abs: lambda d: gf.Abs(d.expression()),
    gf.Multiplication: lambda d: gf.Multiplication(d.item(), d.expression()),
    gf.Division: lambda d: gf.Division(d.expression(), d.item()),
    gf.Modulo: lambda d: gf.Modulo(d.expression(), d.item()),
    gf.Power: lambda d: gf.Power(d.expression(), d.random.randint(0, 3)),
    gf.Element: lambda d: gf.Element(d.items() if d.flip() else d.many(d.condition), d.index()),
    gf.NDElement: Draw.nd_element,
    gf.Count: lambda d: gf.Count(d.items(), d.item()),
    gf.Among: lambda d: gf.Among(d.items(), d.constants()),
    gf.NValue: lambda d: gf.NValue(d.items()),
    gf.NValueExcept: lambda d: gf.NValueExcept(d.items(), d.constant()),
}
CONSTRAINTS = {
    **{
        kind: lambda d, kind=kind: kind(d.items())
        for kind in (
            *(gc.AllDifferent, gc.AllDifferentExcept0, gc.AllEqual),
            *(gc.Increasing, gc.IncreasingStrict, gc.Decreasing, gc.DecreasingStrict),
        )
    },
    gc.AllDifferentExceptN: lambda d: gc.AllDifferentExceptN(d.items(3), d.constants()),
    gc.AllEqualExceptN: lambda d: gc.AllEqualExceptN(d.items(3), d.constants()),
    gc.Circuit: lambda d: gc.Circuit(d.items(d.random.randint(2, 3))),
    gc.Inverse: lambda d: gc.Inverse(*d.rows(2)),
    gc.Table: lambda d: d.table(gc.Table),
    gc.ShortTable: lambda d: d.table(gc.ShortTable, "**"),
    gc.NegativeTable: lambda d: d.table(gc.NegativeTable),
    gc.Regular: Draw.regular,
    gc.MDD: Draw.mdd,
    gc.IfThenElse: lambda d: gc.IfThenElse(d.comparison(), d.condition(), d.condition()),
    gc.InDomain: lambda d: gc.InDomain(d.expression(), d.constants()),
    gc.Xor: lambda d: gc.Xor([d.comparison(), *d.many(d.condition)]),
    gc.Cumulative: lambda d: d.tasks(gc.Cumulative, has_demands=True),
    gc.CumulativeOptional: lambda d: d.tasks(
        gc.CumulativeOptional, has_demands=True, is_optional=True
    ),
    gc.NoOverlap: lambda d: d.tasks(gc.NoOverlap),
    gc.NoOverlapOptional: lambda d: d.tasks(gc.NoOverlapOptional, is_optional=True),
    gc.Reservoir: lambda d: d.reservoir(gc.Reservoir),
    gc.ReservoirOptional: lambda d: d.reservoir(gc.ReservoirOptional),
    gc.Precedence: lambda d: gc.Precedence(d.items(3), d.constants()),
    gc.GlobalCardinalityCount: Draw.cardinality,
    gc.LexLess: lambda d: gc.LexLess(*d.rows(2)),
    gc.LexLessEq: lambda d: gc.LexLessEq(*d.rows(2)),
    gc.LexChainLess: lambda d: gc.LexChainLess(d.rows(d.size())),
    gc.LexChainLessEq: lambda d: gc.LexChainLessEq(d.rows(d.size())),
}


def random_model(seed):
    """Constraints that mention every variable, and an expression to optimise."""
    draw = Draw(seed)
    constraints = [draw.constraint() for _ in range(draw.random.choice([1, 1, 2, 3]))]
    everything = cpmpy.sum(draw.ints + draw.bools) >= -20
    return [*constraints, everything], draw.number(), draw.flip()


def brute_force(model):
    """The objective, or `None`, of each solution that CPMpy's own `value` accepts."""
    variables, found = get_variables_model(model), []
    for values in product(*(range(x.lb, x.ub + 1) for x in variables)):
        for x, value in zip(variables, values, strict=True):
            x._value = bool(value) if x.is_bool() else value
        if all(map(argval, model.constraints)):
            try:
                found.append(model.objective_value())
            except cpmpy.exceptions.IncompleteFunctionError:
                continue
    return found
