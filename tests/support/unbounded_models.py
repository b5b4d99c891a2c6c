"""Random FlatZinc whose integers are declared without bounds, with solutions known by brute force.

A variable is an input with a few values to try, or a function of earlier variables. If constraints
confine each input to those values, the solutions that are found are all that there are.
"""

import itertools
import operator
from random import Random

LIMIT = 10**18
SCALES = [0, 0, 40, 2**31, 3 * 10**9, 2**40, 10**15, 4 * 10**17]
RELATIONS = {"le": operator.le, "eq": operator.eq, "ne": operator.ne}


def divided(a, b):
    return None if b == 0 else abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


def raised(a, b):
    if b < 0:
        return divided(1, a ** (2 - b % 2))
    # A higher power would take long to work out, and only loses a known solution.
    return a**b if b < 200 or abs(a) < 2 else None


FUNCTIONS = {
    "int_plus": operator.add,
    "int_times": operator.mul,
    "int_max": max,
    "int_min": min,
    "int_div": divided,
    "int_mod": lambda a, b: None if b == 0 else a - b * divided(a, b),
}


def listed(items):
    return f"[{', '.join(map(str, items))}]"


class Program:
    def __init__(self, seed):
        self._random = random = Random(seed)
        self._declarations, self._constraints, self._booleans = [], [], 0
        #: The values to try, and the functions and the tests of a dict of values.
        self._inputs, self._functions, self._tests = {}, {}, []
        self._planted = {}
        for _ in range(random.randint(1, 3)):
            self._add_input()
        for _ in range(random.randint(0, 3)):
            self._add_function()
        for _ in range(random.randint(0, 3)):
            self._add_test()
        self.sign = random.choice([0, 1, -1])
        self.objective = random.choice(list(self._planted))
        goal = ["satisfy", f"minimize {self.objective}", f"maximize {self.objective}"][self.sign]
        random.shuffle(self._constraints)
        constraints = [f"constraint {constraint};" for constraint in self._constraints]
        self.text = "\n".join([*self._declarations, *constraints, f"solve {goal};\n"])

    def solutions(self):
        for tried in itertools.product(*self._inputs.values()):
            values = dict(zip(self._inputs, tried, strict=True))
            for name, function in self._functions.items():
                values[name] = None if None in values.values() else function(values)
            if None not in values.values() and self.holds(values):
                yield values

    def holds(self, values):
        is_defined = all(
            function(values) == values[name] for name, function in self._functions.items()
        )
        return is_defined and all(test(values) for test in self._tests)

    def _declare(self, planted, domain="int"):
        name = f"x{len(self._planted)}"
        self._planted[name] = planted
        self._declarations.append(f"var {domain}: {name} :: output_var;")
        return name

    def _reified(self, predicate, arguments):
        self._booleans += 1
        self._declarations.append(f"var bool: b{self._booleans} :: var_is_introduced;")
        self._constraints.append(f"{predicate}_reif({arguments}, b{self._booleans})")
        return f"b{self._booleans}"

    def _add_input(self):
        random = self._random
        first = random.choice(SCALES) * random.choice([1, 1, -1]) + random.randint(-4, 2)
        values = list(range(first, first + random.randint(2, 4)))
        kind = random.choice(["declared", "bounds", "bounds", "set", "table", "either", "open"])
        if kind == "declared":
            values = list(range(random.randint(-3, 1), 4))
        elif kind not in ("bounds", "open"):
            values[-1] = random.choice(SCALES) + 7
        is_declared = kind == "declared"
        x = self._declare(random.choice(values), f"{values[0]}..3" if is_declared else "int")
        if kind == "open":
            self._add_open_input(x, values)
            return
        self._inputs[x] = values
        self._tests.append(lambda assignment: assignment[x] in values)
        if kind == "bounds":
            self._constraints += [f"int_le({values[0]}, {x})", f"int_le({x}, {values[-1]})"]
        elif kind == "set":
            self._constraints.append(f"set_in({x}, {{{listed(values)[1:-1]}}})")
        elif kind == "table":
            self._constraints.append(f"parsolve_table([{x}], {listed(values)})")
        elif kind == "either":
            literals = [self._reified("int_eq", f"{x}, {value}") for value in values]
            self._constraints.append(f"bool_clause({listed(literals)}, [])")

    def _add_open_input(self, x, values):
        far = [sign * size for sign in (1, -1) for size in (5 * 10**9, LIMIT - 1, 7 * LIMIT)]
        self._inputs[x] = [*values, *far]
        if side := self._random.choice([0, 1, 1, -1]):
            end = side * values[0 if side > 0 else -1]
            self._constraints.append(f"int_lin_le([{-side}], [{x}], {-end})")
            self._tests.append(lambda assignment: side * assignment[x] >= end)

    def _add_function(self):
        random = self._random
        a, b = random.choices(list(self._planted), k=2)
        small = [name for name, values in self._inputs.items() if max(map(abs, values)) < 9]
        kind = random.choice([*FUNCTIONS, "int_times", "abs", "power", "sum", "element"])
        index, factor = random.choice([*small, "2"]), random.choice([-1, 3, 1000, 10**10])
        exponent = random.choice([*small, "2", "3"])

        def operand(assignment, name):
            return assignment[name] if name in assignment else int(name)

        def element(assignment):
            return {1: assignment[a], 2: assignment[b], 3: factor}.get(operand(assignment, index))

        pattern, function = {
            "abs": (f"int_abs({a}, @)", lambda assignment: abs(assignment[a])),
            "power": (
                f"int_pow({a}, {exponent}, @)",
                lambda assignment: raised(assignment[a], operand(assignment, exponent)),
            ),
            "sum": (
                f"int_lin_eq([{factor}, 2, -1], [{a}, {b}, @], 5)",
                lambda assignment: factor * assignment[a] + 2 * assignment[b] - 5,
            ),
            "element": (f"array_var_int_element({index}, [{a}, {b}, {factor}], @)", element),
        }.get(
            kind,
            (
                f"{kind}({a}, {b}, @)",
                lambda assignment: FUNCTIONS[kind](assignment[a], assignment[b]),
            ),
        )
        x = self._declare(function(self._planted) or 0)
        self._functions[x] = function
        self._constraints.append(pattern.replace("@", x))

    def _comparison(self):
        """One that the planted values keep or just miss."""
        random = self._random
        names = random.sample(list(self._planted), min(random.randint(1, 3), len(self._planted)))
        factors = random.choice([[1, -1, 1], [-1, 1, 1], random.choices([-3, -1, 1, 2, 7], k=3)])

        def total(assignment):
            return sum(
                factor * assignment[name] for factor, name in zip(factors, names, strict=False)
            )

        bound = max(-LIMIT, min(LIMIT, total(self._planted) + random.choice([0, 0, 0, -1, 2])))
        relation = random.choice(["le", "le", "eq", "ne"])
        arguments = f"{listed(factors[: len(names)])}, {listed(names)}, {bound}"
        return (
            f"int_lin_{relation}",
            arguments,
            lambda assignment: RELATIONS[relation](total(assignment), bound),
        )

    def _add_test(self):
        random = self._random
        kind = random.choice(["plain", "plain", "plain", "implies", "implies", "global"])
        if kind == "plain":
            predicate, arguments, test = self._comparison()
            self._constraints.append(f"{predicate}({arguments})")
            self._tests.append(test)
        elif kind == "implies":
            (*premise, if_so), (*conclusion, then) = self._comparison(), self._comparison()
            literals = self._reified(*conclusion), self._reified(*premise)
            self._constraints.append("bool_clause([{}], [{}])".format(*literals))
            self._tests.append(lambda assignment: then(assignment) or not if_so(assignment))
        else:
            self._add_global(*random.choices(list(self._planted), k=2))

    def _add_global(self, a, b):
        tasks = f"[{a}, {b}], [2, 3], [true, true]"

        def are_apart(assignment):
            return assignment[a] + 2 <= assignment[b] or assignment[b] + 3 <= assignment[a]

        constraint, test = self._random.choice(
            [
                (
                    f"all_different([{a}, {b}, 0])",
                    lambda assignment: len({assignment[a], assignment[b], 0}) == 3,
                ),
                (
                    f"lex([{a}, 1], [{b}, 0], false)",
                    lambda assignment: assignment[a] < assignment[b],
                ),
                (f"no_overlap({tasks})", are_apart),
                (f"cumulative({tasks}, [2, 2], 3)", are_apart),
                (
                    f"cardinality([{a}, {b}], [1], [0])",
                    lambda assignment: 1 not in (assignment[a], assignment[b]),
                ),
            ]
        )
        self._constraints.append(f"parsolve_{constraint}")
        self._tests.append(test)
