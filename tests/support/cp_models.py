"""Random constraints, each beside a plain function that says what it means."""

import operator
from itertools import compress, product
from random import Random

from parsolve import cp
from support.cp_meanings import (
    accepts,
    allows,
    are_inverse,
    are_routes,
    cycles_of,
    first_occur_in_order,
    fit,
    has_path,
    is_alternative,
    is_circuit,
    is_circuit_of_arcs,
    is_on_time,
    is_subcircuit,
    keep_setups,
    lie_apart,
    loads_of,
    never_overlap,
    routes_of_arcs,
    stays_within,
)

COMPARISONS = [operator.eq, operator.ne, operator.lt, operator.le, operator.gt, operator.ge]
PICKS = [
    *("input_order", "first_fail", "anti_first_fail", "smallest", "largest", "weighted_degree"),
    *("most_constrained", "max_regret", "random"),
]
VALUES = ["auto", "min", "max", "median", "middle", "random", "split", "reverse_split"]


def at(items, index):
    if index < 0:
        raise IndexError
    return items[index]


def power(base, exponent):
    if exponent < 0:
        raise ZeroDivisionError
    return base**exponent


def two_of(conditions):
    return cp.sum(conditions) == 2


def meaning(part, values):
    """A part is a pair of an expression and its function, or a list of parts."""
    if isinstance(part, list):
        return [meaning(item, values) for item in part]
    return part[1](values)


def expression(part):
    return [expression(item) for item in part] if isinstance(part, list) else part[0]


def combine(build, plain, *parts):
    return build(*map(expression, parts)), lambda values: plain(*meaning(list(parts), values))


class RandomModel:
    """Few enough assignments to try them all. Domains have holes, and some are spread wide."""

    def __init__(self, seed, *, is_natural=False):
        self.random = random = Random(seed)
        self.model = cp.Model()
        self.variables, self.domains, self.constraints = [], [], []
        self.spread = 1 if is_natural else random.choice([1, 1, 1, 1, 23, 700, 10**5])
        self.lowest = random.choice([0, 0, 0, -1]) if is_natural else random.choice([0, -3, -4])
        for _ in range(random.randint(3, 5)):
            values = sorted({self.value() for _ in range(random.choice([2, 4, 6, 9]))})[:5]
            self.domains.append(values)
            self.variables.append(self.model.int_var(values))
        self.integers = len(self.variables)
        for _ in range(2):
            self.domains.append([0, 1])
            self.variables.append(self.model.bool_var())

    def value(self):
        return self.random.randint(self.lowest, 4) * self.spread

    def constant(self, value):
        return value, lambda values: value

    def variable(self, index=None):
        index = self.random.randrange(self.integers) if index is None else index
        return self.variables[index], operator.itemgetter(index)

    def boolean(self):
        variable = self.variable(self.integers + self.random.randrange(2))
        return (
            variable
            if self.random.random() < 0.7
            else combine(operator.invert, operator.not_, variable)
        )

    def leaf(self, index=None):
        variable, chance = self.variable(index), self.random.random()
        if chance < 0.1:
            return self.constant(self.value())
        if chance < 0.25:
            function = self.random.choice([operator.add, operator.sub])
            return combine(function, function, self.constant(self.value()), variable)
        return variable

    def leaves(self, count=None):
        """Mostly distinct variables."""
        count = count or self.random.randint(1, 5)
        order = self.random.sample(range(self.integers), self.integers) * 2
        return [
            self.leaf(None if self.random.random() < 0.15 else index) for index in order[:count]
        ]

    def mostly(self, lowest, highest, count):
        return [
            self.leaf()
            if self.random.random() < 0.25
            else self.constant(self.random.randint(lowest, highest))
            for _ in range(count)
        ]

    def amounts(self, lowest, highest, count):
        """Durations, demands or capacities, which may be negative only if they are not constant."""
        parts = self.mostly(lowest, highest, count)
        return [self.constant(abs(part[0])) if type(part[0]) is int else part for part in parts]

    def presences(self, count):
        return [
            self.boolean() if self.random.random() < 0.3 else self.constant(1) for _ in range(count)
        ]

    def integer(self, depth):
        if depth == 0:
            return self.variable()
        return self.function(self.random.choice(FUNCTIONS), depth - 1)

    def function(self, kind, depth=0):
        random = self.random
        a, b = self.integer(depth), self.leaf()
        a, b = (a, b) if random.random() < 0.7 else (b, a)
        if kind == "sum":
            items = [a, b, self.boolean(), *self.leaves()][: random.randint(1, 6)]
            weights = [random.choice([1, 1, -1, -1, 2, -3, 6, 0]) for _ in items]
            return combine(
                lambda terms: cp.sum(terms, weights=weights),
                lambda numbers: sum(map(operator.mul, numbers, weights)),
                items,
            )
        if kind in ("max", "min"):
            plain = max if kind == "max" else min
            return combine(getattr(cp, kind), plain, [a, b, *self.leaves()][: random.randint(1, 4)])
        if kind == "nvalue":
            return combine(cp.nvalue, lambda numbers: len(set(numbers)), self.leaves())
        if kind in ("arg_max", "arg_min"):
            extreme = max if kind == "arg_max" else min
            return combine(getattr(cp, kind), lambda row: row.index(extreme(row)), self.leaves())
        if kind == "count":
            return combine(cp.count, list.count, self.leaves(), b)
        if kind == "abs":
            return combine(abs, abs, self.integer(depth))
        if kind == "pow":
            exponent = self.constant(random.randint(0, 3))
            if self.spread == 1 and random.random() < 0.5:
                exponent = self.variable()
            return combine(operator.pow, power, self.variable(), exponent)
        if kind == "element":
            items = self.leaves() if random.random() < 0.5 else self.mostly(-3, 4, 5)
            return combine(cp.element, at, [a, *items], self.leaf())
        if kind == "lookup":
            items = [self.constant(self.value()) for _ in range(random.randint(1, 20))]
            return combine(cp.element, at, items, self.leaf())
        if kind == "matrix":
            rows = [self.mostly(-3, 4, 3) for _ in range(3)]
            return combine(
                lambda rows, i, j: cp.array(rows)[i, j],
                lambda rows, i, j: at(at(rows, i), j),
                *(rows, self.variable(), self.variable()),
            )
        if kind == "if_then_else":
            return combine(cp.if_then_else, lambda c, a, b: a if c else b, self.boolean(), a, b)
        function = getattr(operator, kind)
        return combine(function, function, a, b)

    def constraint(self, kind, depth=0):
        random = self.random
        if kind in FUNCTIONS:
            compare = random.choice([operator.eq, operator.eq, *COMPARISONS])
            return combine(compare, compare, self.function(kind, depth), self.leaf())
        if kind == "comparison":
            compare = random.choice(COMPARISONS)
            return combine(compare, compare, self.variable(), self.leaf())
        if kind == "is_in":
            values = {self.value() for _ in range(random.randint(0, 5))}
            return combine(lambda x: x.is_in(values), values.__contains__, self.integer(depth))
        return self.logic(depth) if kind == "logic" else self.global_constraint(kind)

    def logic(self, depth):
        random = self.random
        kinds = KINDS if depth else ["comparison"]
        parts = [
            self.boolean() if random.random() < 0.3 else self.constraint(random.choice(kinds))
            for _ in range(4)
        ]
        build, plain = random.choice(
            [
                (cp.all, all),
                (cp.any, any),
                (lambda p: p[0] ^ p[1] ^ p[2], lambda p: sum(p[:3]) % 2 == 1),
                (lambda p: p[0].implies(p[1] & ~p[2]), lambda p: not p[0] or (p[1] and not p[2])),
                (lambda p: ~(p[0] | p[1]) | (p[2] & p[0]), lambda p: p[2] if p[0] else not p[1]),
                (two_of, lambda p: sum(p) == 2),
                (lambda p: cp.if_then_else(*p[:3]), lambda p: p[1] if p[0] else p[2]),
            ]
        )
        # A part that is left out must not restrict, as it would by dividing by zero.
        used = parts if build in (cp.all, cp.any, two_of) else parts[:3]
        return combine(build, lambda truths: bool(plain(truths)), used)

    def global_constraint(self, kind):
        random, items = self.random, self.leaves()
        if kind == "all_different_except":
            values = {self.value() for _ in range(random.randrange(3))}
            return combine(
                lambda terms: cp.all_different_except(terms, values),
                lambda numbers: all(numbers.count(value) == 1 for value in set(numbers) - values),
                items,
            )
        if kind.startswith("all_different"):
            return combine(
                lambda terms: cp.all_different(terms, strength=kind.rpartition("_")[2]),
                lambda numbers: len(set(numbers)) == len(numbers),
                items,
            )
        if kind == "table":
            rows = [[self.value() for _ in items] for _ in range(random.choice([0, 3, 30, 300]))]
            rows += [
                [random.randint(-999, 999) for _ in items]
                for _ in range(random.choice([0, 0, 900]))
            ]
            return combine(
                lambda terms: cp.table(terms, rows),
                set(map(tuple, rows)).__contains__,
                self.tupled(items),
            )
        if kind == "regular":
            edges = {(random.randrange(3), self.value()): random.randrange(3) for _ in range(20)}
            final = random.sample(range(3), random.randint(1, 2))
            return combine(
                lambda terms: cp.regular(terms, edges, 0, final),
                lambda word: accepts(word, edges, final),
                items,
            )
        if kind == "circuit":
            return combine(cp.circuit, is_circuit, items)
        if kind == "inverse":
            return combine(cp.inverse, are_inverse, items[:3], self.leaves(len(items[:3])))
        if kind == "global_cardinality":
            return self.cardinality(items)
        if kind == "lex":
            build, plain = random.choice(
                [(cp.lex_less, operator.lt), (cp.lex_less_equal, operator.le)]
            )
            return combine(build, plain, items, self.leaves(random.choice([len(items), None])))
        if kind == "increasing":
            is_strict = random.random() < 0.5
            return combine(
                lambda terms: cp.increasing(terms, strict=is_strict),
                lambda numbers: numbers == sorted(set(numbers) if is_strict else numbers),
                items,
            )
        if kind == "value_precede":
            order = list(dict.fromkeys(self.value() for _ in range(random.randint(1, 4))))
            return combine(
                lambda terms: cp.value_precede(terms, order),
                lambda numbers: first_occur_in_order(numbers, order),
                items,
            )
        return getattr(self, kind)(items) if hasattr(self, kind) else self.resource(kind, items)

    def cell(self):
        value = self.value()
        return self.random.choice(
            [value, value, "*", {value, self.value()}, range(value, value + 2)]
        )

    def wildcards(self, items):
        rows = [[self.cell() for _ in items] for _ in range(self.random.choice([1, 3, 12]))]
        return combine(
            lambda terms: cp.table(terms, rows),
            lambda numbers: any(all(map(allows, row, numbers)) for row in rows),
            items,
        )

    def mdd(self, items):
        edges, level = [], [0]
        for depth in range(1, len(items) + 1):
            layer = [
                (self.random.choice(level), self.cell(), 3 * depth + self.random.randrange(3))
                for _ in range(self.random.randint(2, 6))
            ]
            edges, level = edges + layer, [edge[2] for edge in layer]
        return combine(lambda terms: cp.mdd(terms, edges), lambda row: has_path(row, edges), items)

    def subcircuit(self, items):
        return combine(lambda terms: cp.circuit(terms, optional=True), is_subcircuit, items)

    def routes(self, items):
        random, count = self.random, len(items)
        vehicles, optional = random.randint(1, min(count, 2)), random.random() < 0.5
        durations = [[random.randint(-1, 1) for _ in items] for _ in items]
        is_timed = random.random() < 0.5

        def build(successors, times, deadline):
            timing = {"times": times, "durations": durations, "deadline": deadline}
            return cp.routes(
                successors, vehicles=vehicles, optional=optional, **timing if is_timed else {}
            )

        def plain(successors, times, deadline):
            return are_routes(successors, vehicles, optional) and all(
                is_on_time(route, times, durations, deadline)
                for route in cycles_of(successors) * is_timed
            )

        return combine(build, plain, items, self.mostly(0, 1, count), self.mostly(1, 3, 1)[0])

    def arcs(self, items):
        random, nodes = self.random, min(len(items), 4)
        has_depot, optional = random.random() < 0.5, random.random() < 0.7
        ends = [arc for _ in range(2) for arc in enumerate(random.sample(range(nodes), nodes))]
        flag = self.boolean()
        conditions = [flag] * nodes + [combine(operator.invert, operator.not_, flag)] * nodes
        conditions[random.randrange(len(ends))] = self.constraint("comparison")

        def build(conditions):
            arcs = [(*arc, taken) for arc, taken in zip(ends, conditions, strict=True)]
            return (cp.routes if has_depot else cp.circuit)(arcs=arcs, optional=optional)

        def plain(truths):
            taken = list(compress(ends, truths))
            if has_depot:
                return routes_of_arcs(taken, nodes, optional) is not None
            return is_circuit_of_arcs(taken, nodes, optional)

        return combine(build, plain, conditions)

    def setups(self, items):
        times = [[self.random.choice([0, 0, 1, 3]) for _ in items] for _ in items]
        return combine(
            lambda s, d, p: cp.no_overlap(s, d, present=p, setups=times),
            lambda *tasks: keep_setups(*tasks, times),
            *(items, self.amounts(0, 2, len(items)), self.presences(len(items))),
        )

    def alternative(self, items):
        def build(*columns):
            whole, *options = map(cp.Task, *columns)
            return cp.alternative(whole, options)

        present = [*self.presences(1), *(self.boolean() for _ in items[1:])]
        return combine(build, is_alternative, items, self.amounts(1, 1, len(items)), present)

    def bin_packing(self, items):
        sizes, form = [self.random.randint(0, 2) for _ in items], self.random.randrange(3)
        if form == 0 and self.spread < 100:
            return combine(
                lambda bins, capacity: cp.bin_packing(bins, sizes, capacity),
                lambda bins, capacity: (
                    min(bins) >= 0 and max(loads_of(bins, sizes, max(bins) + 1)) <= capacity
                ),
                items,
                self.amounts(1, 3, 1)[0],
            )
        limits = self.amounts(0, 3, self.random.randint(2, 5))
        if form == 1:
            return combine(
                lambda bins, loads: cp.bin_packing(bins, sizes, loads=loads),
                lambda bins, loads: loads_of(bins, sizes, len(loads)) == loads,
                items,
                limits,
            )

        def fit_in(bins, capacities):
            loads = loads_of(bins, sizes, len(capacities))
            return loads is not None and all(map(operator.le, loads, capacities))

        return combine(lambda bins, each: cp.bin_packing(bins, sizes, each), fit_in, items, limits)

    def resource(self, kind, items):
        tasks, present = (items, self.amounts(0, 3, len(items))), self.presences(len(items))
        if kind == "no_overlap":
            return combine(
                lambda s, d, p: cp.no_overlap(s, d, present=p), never_overlap, *tasks, present
            )
        if kind == "no_overlap_2d":
            return combine(
                lambda *sides: cp.no_overlap_2d(*sides[:4], present=sides[4]),
                lie_apart,
                *(items, self.leaves(len(items)), tasks[1], self.amounts(1, 3, len(items))),
                present,
            )
        if kind == "reservoir":
            return combine(
                lambda *parts: cp.reservoir(*parts[:4], initial=parts[4], present=parts[5]),
                stays_within,
                *(items, self.mostly(-2, 2, len(items)), *self.mostly(-2, 0, 1)),
                *(*self.mostly(1, 4, 1), *self.mostly(0, 1, 1), present),
            )
        needs = self.amounts(0, 3, len(items)), self.amounts(2, 4, 1)[0]
        return combine(
            lambda *arguments: cp.cumulative(*arguments[:4], present=arguments[4]),
            fit,
            *tasks,
            *needs,
            present,
        )

    def tupled(self, items):
        return combine(tuple, tuple, items)

    def cardinality(self, items):
        values = list({self.value() for _ in range(self.random.randint(1, 5))})
        is_closed, some = self.random.random() < 0.2, range(self.random.randrange(2), 3)

        def build(terms, counts):
            wanted = dict(zip(values, [some, *counts], strict=True))
            return cp.global_cardinality(terms, wanted, closed=is_closed)

        def plain(numbers, counts):
            first, *others = map(numbers.count, values)
            return (
                first in some
                and others == counts
                and (not is_closed or set(numbers) <= set(values))
            )

        return combine(build, plain, items, self.mostly(0, 1, len(values) - 1))

    def add(self, part):
        """As it is, negated, reified or under a condition."""
        form = self.random.choice(["plain"] * 4 + ["negated", "reified", "reified", "implied"])
        if form == "negated":
            part = combine(operator.invert, operator.not_, part)
        elif form == "reified":
            part = combine(operator.eq, operator.eq, self.boolean(), part)
        elif form == "implied":
            part = combine(cp.Condition.implies, operator.le, self.boolean(), part)
        self.model.add(expression(part))
        self.constraints.append(part)

    def branching(self):
        random = self.random
        if random.random() < 0.2:
            return None
        some = random.sample(self.variables, random.randint(1, len(self.variables)))
        return cp.branch(some, random.choice(PICKS), random.choice(VALUES))

    def holds(self, values):
        try:
            return all(meaning(self.constraints, values))
        except (ZeroDivisionError, IndexError):
            return False

    def solutions(self):
        """In ascending order."""
        return list(filter(self.holds, product(*self.domains)))


FUNCTIONS = [
    *("sum", "add", "sub", "mul", "floordiv", "mod", "pow", "abs", "max", "min", "element"),
    *("lookup", "matrix", "if_then_else", "nvalue", "count", "arg_max", "arg_min"),
]
GLOBALS = [
    *("all_different_value", "all_different_bounds", "all_different_domain", "table", "regular"),
    *("circuit", "inverse", "global_cardinality", "lex", "no_overlap", "cumulative"),
    *("all_different_except", "increasing", "value_precede", "bin_packing", "reservoir"),
    *("no_overlap_2d", "wildcards", "mdd", "subcircuit", "routes", "arcs", "setups", "alternative"),
]
KINDS = [*FUNCTIONS, *GLOBALS, "comparison", "is_in", "logic"]
#: Those that random values would hardly ever satisfy, unless they are small and not negative.
NATURAL = {"element", "lookup", "matrix", "circuit", "inverse", "no_overlap", "cumulative"}
NATURAL |= {"count", "arg_max", "arg_min", "bin_packing", "reservoir", "no_overlap_2d"}
NATURAL |= {"subcircuit", "routes", "setups", "alternative"}


def random_model(seed):
    problem = RandomModel(f"engines {seed}", is_natural=seed % 2 == 0)
    random, depth = problem.random, 1 if problem.spread == 1 else 0
    for _ in range(random.randint(1, 3)):
        problem.add(problem.constraint(random.choice(KINDS), random.randint(0, depth)))
    return problem


def set_objective(problem, solutions):
    """Gives the optimum."""
    objective = problem.function(problem.random.choice(["sum", "max", "mul"]))
    sign = problem.random.choice([1, -1])
    (problem.model.minimize if sign == 1 else problem.model.maximize)(expression(objective))
    return sign, min((sign * meaning(objective, values) for values in solutions), default=None)
