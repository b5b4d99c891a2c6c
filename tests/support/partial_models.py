"""Random models whose divisions, powers and indices stand under guards, with their two meanings.

A term is a tuple of an operator and its operands. `evaluate` shares no code with the product.
"""

import operator
from itertools import product
from random import Random

from parsolve import cp

COMPARISONS = ("eq", "ne", "lt", "le", "gt", "ge")
ARITHMETIC = ("add", "sub", "mul", "floordiv", "mod", "pow")
CONNECTIVES = ("and_", "or_", "xor", "implies", "not")
CONDITIONS = {*COMPARISONS, *CONNECTIVES, "flag", "pick", "is_in", "distinct", "count", "choose"}
KEYS = (-1, 1, 4)


class UndefinedError(Exception):
    pass


def at(items, index):
    if not 0 <= index < len(items):
        raise UndefinedError
    return items[index]


def defined_if(holds, function):
    def checked(left, right):
        if not holds(right):
            raise UndefinedError
        return function(left, right)

    return checked


#: For each operator, how to build it and what it means.
OPERATORS = {
    **{name: (getattr(operator, name),) * 2 for name in (*COMPARISONS, *ARITHMETIC[:3])},
    **{name: (getattr(operator, name),) * 2 for name in CONNECTIVES[:3]},
    "floordiv": (operator.floordiv, defined_if(bool, operator.floordiv)),
    "mod": (operator.mod, defined_if(bool, operator.mod)),
    "pow": (operator.pow, defined_if(lambda exponent: exponent >= 0, operator.pow)),
    "not": (operator.invert, operator.not_),
    "implies": (cp.Condition.implies, operator.le),
    "max": (cp.max, max),
    "abs": (abs, abs),
    "element": (lambda i, *items: cp.element(items, i), lambda i, *items: at(items, i)),
    "pick": (lambda i, *items: cp.element(items, i), lambda i, *items: at(items, i)),
    "matrix": (
        lambda i, j, a, b: cp.array([[a, 1, 2], [3, b, 0]])[i, j],
        lambda i, j, a, b: at(at([[a, 1, 2], [3, b, 0]], i), j),
    ),
    "lookup": (
        lambda key, *items: cp.element(dict(zip(KEYS, items, strict=True)), key),
        lambda key, *items: at(items, KEYS.index(key) if key in KEYS else -1),
    ),
    "is_in": (lambda x: x.is_in([0, 2, 3]), lambda x: x in (0, 2, 3)),
    "distinct": (cp.all_different, lambda *items: len(set(items)) == len(items)),
    "count": (
        lambda wanted, *items: cp.global_cardinality(items, {1: wanted}),
        lambda wanted, *items: items.count(1) == wanted,
    ),
    "if": (cp.if_then_else, lambda test, yes, no: yes if test else no),
    "choose": (cp.if_then_else, lambda test, yes, no: yes if test else no),
}


def evaluate(term, values, is_relational):
    name, *operands = term
    if name == "constant":
        return operands[0]
    if name in ("variable", "flag"):
        return values[operands[0]]
    if name == "if" and is_relational:
        test, yes, no = operands
        return evaluate(yes if evaluate(test, values, True) else no, values, True)
    try:
        return OPERATORS[name][1](
            *(evaluate(operand, values, is_relational) for operand in operands)
        )
    except UndefinedError:
        if is_relational and name in CONDITIONS:
            return False
        raise


class PartialModel:
    def __init__(self, seed):
        self.random = random = Random(f"partial {seed}")
        self.domains = [sorted(random.sample(range(-2, 5), size)) for size in (4, 3, 2)] + [[0, 1]]
        #: Terms that may come up again, as the very same expression.
        self.shared = []
        self.constraints = [self.guarded() for _ in range(random.choice([1, 1, 2]))]
        self.objective = self.integer(2) if random.random() < 0.3 else None

    def variable(self):
        return "variable", self.random.randrange(3)

    def leaf(self):
        return self.variable() if self.random.random() < 0.7 else self.constant()

    def constant(self):
        return "constant", self.random.randint(-1, 3)

    def integer(self, depth):
        """It is never a plain constant, and nor is the first operand of any term."""
        random = self.random
        if depth == 0:
            return self.variable()
        if self.shared and random.random() < 0.15:
            return random.choice(self.shared)
        name = random.choice([*ARITHMETIC, "floordiv", "element", "matrix", "lookup", "if", "max"])
        first, second = self.integer(depth - 1), self.integer(random.randrange(depth))
        if name == "pow":
            term = name, self.variable(), self.leaf()
        elif name in ("element", "lookup"):
            term = name, first, self.constant(), second, self.leaf()
        elif name == "matrix":
            term = name, first, self.variable(), second, self.leaf()
        elif name == "if":
            term = name, self.condition(depth - 1), first, random.choice([second, self.constant()])
        else:
            others = [second, second, self.constant(), self.condition(depth - 1)]
            term = name, first, random.choice(others)
        self.shared.append(term)
        return term

    def condition(self, depth):
        random = self.random
        if depth == 0:
            is_flag = random.random() < 0.4
            return (
                ("flag", 3)
                if is_flag
                else (random.choice(COMPARISONS), self.variable(), self.leaf())
            )
        name = random.choice([*COMPARISONS, "is_in", "distinct", "count", "pick"])
        if name == "is_in":
            return name, self.integer(depth)
        if name == "pick":
            return name, self.integer(depth - 1), self.condition(0), self.condition(depth - 1)
        rest = [self.leaf() for _ in range(1 if name in COMPARISONS else 2)]
        return name, *random.sample([self.integer(depth), *rest], 1 + len(rest))

    def guarded(self):
        random = self.random
        name, inner = (
            random.choice([*CONNECTIVES, "choose"]),
            self.condition(random.choice([1, 1, 2])),
        )
        if name == "not":
            term = name, inner
        else:
            others = [self.condition(random.randrange(2)) for _ in range(1 + (name == "choose"))]
            term = name, *others, inner
        return ("not", term) if random.random() < 0.2 else term

    def build(self, is_relational):
        """The model, its variables, and the function that makes a term's expression."""
        model, built = cp.Model(relational=is_relational), {}
        variables = [*map(model.int_var, self.domains[:3]), model.bool_var()]

        def expression(term):
            name, *operands = term
            if name in ("constant", "variable", "flag"):
                return operands[0] if name == "constant" else variables[operands[0]]
            if id(term) not in built:
                built[id(term)] = OPERATORS[name][0](*map(expression, operands))
            return built[id(term)]

        for constraint in self.constraints:
            model.add(expression(constraint))
        if self.objective is not None:
            model.minimize(expression(self.objective))
        return model, variables, expression

    def solutions(self, is_relational):
        """Each with its objective."""
        found = {}
        for values in product(*self.domains):
            try:
                truths = [
                    evaluate(constraint, values, is_relational) for constraint in self.constraints
                ]
                if all(truths):
                    found[values] = self.objective and evaluate(
                        self.objective, values, is_relational
                    )
            except UndefinedError:
                continue
        return found
