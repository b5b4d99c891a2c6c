"""Small random models of CP-SAT, as nested dicts with the names of its messages' fields."""

import random

LOWEST, HIGHEST = -(2**63), 2**63 - 1
BOOLEAN_KINDS = ["bool_or", "bool_and", "bool_xor", "at_most_one", "exactly_one"]
KINDS = [
    *BOOLEAN_KINDS,
    *("int_div", "int_mod", "int_prod", "lin_max", "linear", "all_diff", "element", "circuit"),
    *("routes", "table", "automaton", "inverse", "interval", "no_overlap", "no_overlap_2d"),
    *("cumulative", "reservoir"),
]
WIDE_FIELDS = {"coeffs", "offset", "domain", "values", "transition_label", "min_level", "max_level"}


def text(message):
    def value(item):
        if isinstance(item, dict):
            return f"{{{text(item)}}}"
        return f"[{', '.join(map(value, item))}]" if isinstance(item, list) else str(item)

    return " ".join(f"{name}: {value(item)}" for name, item in message.items())


def flat_domain(values):
    ends = []
    for value in sorted(set(values)):
        if ends and ends[-1] == value - 1:
            ends[-1] = value
        else:
            ends += [value, value]
    return ends


def random_model(seed):
    """Its first constraint has each kind in turn. About one model in ten is spoilt on purpose."""
    draw = Draw(seed)
    for kind in [KINDS[seed % len(KINDS)], *draw.choices(KINDS, k=draw.choice([0, 0, 1, 1, 2]))]:
        draw.add(kind)
    model = {"variables": [{"domain": ends} for ends in draw.domains]}
    model |= {"constraints": draw.constraints} | draw.search()
    if draw.chance(0.1):
        draw.spoil(model)
    return model


class Draw(random.Random):
    def __init__(self, seed):
        super().__init__(seed)
        self.booleans = self.randint(2, 4)
        fixed = [[0, 0], [1, 1]]
        self.domains = [self.choice([[0, 1]] * 14 + fixed) for _ in range(self.booleans)]
        for _ in range(self.randint(2, 3)):
            first = self.randint(-3, 1)
            self.domains.append(flat_domain(self.choices(range(first, first + 5), k=5)))
        self.constraints = []

    def chance(self, probability):
        return self.random() < probability

    def some(self, make, least=0, most=4):
        count = self.randint(least, most)
        return [make() for _ in range(count or self.randint(least, most))]

    def variable(self):
        return self.randrange(self.booleans * self.chance(0.6), len(self.domains))

    def literal(self):
        index = self.randrange(self.booleans)
        return ~index if self.chance(0.4) else index

    def terms(self, least, most):
        variables = self.some(self.variable, least, most)
        coefficients = self.choices([1, 1, 1, 1, -1, -1, 2, -2, 3], k=len(variables))
        return {"vars": variables, "coeffs": coefficients}

    def affine(self):
        if self.chance(0.2):
            return {"offset": self.randint(-1, 3)}
        return self.terms(1, 1) | {"offset": self.choice([0, 0, 0, 1, -1, 2])}

    def expression(self):
        return self.terms(2, 2) if self.chance(0.1) else self.affine()

    def at_least(self, least):
        expression = self.affine()
        terms = zip(expression.get("vars", []), expression.get("coeffs", []), strict=True)
        lowest = sum(min(factor * end for end in self.domains[x]) for x, factor in terms)
        return expression | {"offset": least - lowest + self.choice([0, 0, 1])}

    def domain(self):
        ends = flat_domain(self.choices(range(-4, 6), k=self.choice([1, 1, 2, 8, 20])))
        if self.chance(0.15):
            ends = [LOWEST, ends[0] - 1, ends[0] + 1, HIGHEST]
        return [
            LOWEST if self.chance(0.3) else ends[0],
            *ends[1:-1],
            HIGHEST if self.chance(0.3) else ends[-1],
        ]

    def add(self, kind):
        """Gives the index of the constraint."""
        literals = self.some(self.literal, 1, self.choice([1, 1, 2]))
        enforcement = literals if self.chance(0.6 if kind == "interval" else 0.4) else []
        if kind in BOOLEAN_KINDS:
            fields = {"literals": self.some(self.literal)}
        else:
            fields = self.interval(enforcement) if kind == "interval" else getattr(self, kind)()
        self.constraints.append({"enforcement_literal": enforcement, kind: fields})
        return len(self.constraints) - 1

    def int_div(self):
        divisor = self.at_least(1)
        if self.chance(0.4):
            divisor = {"vars": [self.variable()], "coeffs": [2], "offset": self.choice([-3, -1, 1])}
        return {"target": self.expression(), "exprs": [self.expression(), divisor]}

    def int_mod(self):
        return {"target": self.expression(), "exprs": [self.expression(), self.at_least(1)]}

    def int_prod(self):
        return {"target": self.expression(), "exprs": self.some(self.expression, 0, 3)}

    def lin_max(self):
        if self.chance(0.2):
            opposites = [{"vars": [x], "coeffs": [k]} for x in [self.variable()] for k in (1, -1)]
            return {"target": self.expression(), "exprs": opposites}
        return self.int_prod()

    def linear(self):
        return self.terms(0, 4) | {"domain": self.domain()}

    def all_diff(self):
        return {"exprs": self.some(self.expression)}

    def element(self):
        if self.chance(0.2):
            array = self.some(self.variable, 1)
            return {"index": self.variable(), "target": self.variable(), "vars": array}
        ends = {"linear_index": self.expression(), "linear_target": self.expression()}
        return ends | {"exprs": self.some(self.expression, 1)}

    def operands(self, least):
        if self.chance(0.2):
            return {"vars": self.some(self.variable, least, 3)}
        return {"exprs": self.some(self.expression, least, 3)}

    def table(self):
        (width,) = map(len, (operands := self.operands(1)).values())
        values = self.choices(range(-2, 3), [1, 1, 3, 3, 2], k=width * self.randint(0, 9))
        return operands | {"values": values, "negated": self.chance(0.5)}

    def automaton(self):
        states = self.sample(range(-2, 9), self.randint(1, 3))
        steps = [(tail, label) for tail in states for label in range(-2, 4) if self.chance(0.7)]
        return self.operands(0) | {
            "starting_state": states[0],
            "final_states": self.choices(states, k=2),
            "transition_tail": [tail for tail, _ in steps],
            "transition_label": [label for _, label in steps],
            "transition_head": self.choices(states, k=len(steps)),
        }

    def inverse(self):
        length = self.choice([0, 1, 2, 2, 2, 3])
        return {
            side: self.some(self.variable, length, length) for side in ("f_direct", "f_inverse")
        }

    def arcs(self, nodes, looped):
        """Most arcs get variables of their own, or few circuits would have a solution."""
        arcs = [(a, b) for a in nodes for b in nodes if a != b and self.chance(0.9)]
        arcs += self.sample(arcs, min(len(arcs), self.chance(0.2)))
        arcs += [(node, node) for node in looped if self.chance(0.4)]
        literals = []
        for _ in arcs:
            if len(self.domains) < 14 and self.chance(0.7):
                literals.append(self.choice([len(self.domains), ~len(self.domains)]))
                self.domains.append([0, 1])
            else:
                literals.append(self.literal())
        tails, heads = ([arc[end] for arc in arcs] for end in (0, 1))
        return {"tails": tails, "heads": heads, "literals": literals}

    def circuit(self):
        nodes = self.sample(range(6), self.randint(1, 4))
        return self.arcs(nodes, nodes)

    def routes(self):
        nodes = range(self.randint(2, 4))
        return self.arcs(nodes, nodes[1:])

    def interval(self, enforcement):
        start = self.affine()
        if self.chance(0.5):
            size = self.choice([0, 1, 1, 2, 3])
            end = start | {"offset": start["offset"] + size} if self.chance(0.9) else self.affine()
            return {"start": start, "size": {"offset": size}, "end": end}
        size = self.affine() if enforcement and self.chance(0.5) else self.at_least(0)
        end = self.affine()
        if len(self.domains) < 8 and self.chance(0.7):
            end = {"vars": [len(self.domains)], "coeffs": [1]}
            self.domains.append([0, 4])
        return {"start": start, "size": size, "end": end}

    def some_interval(self):
        known = [place for place, stated in enumerate(self.constraints) if "interval" in stated]
        if known and self.chance(0.15):
            return self.choice(known)
        if known and self.chance(0.15):  # The same times under another presence.
            twin = self.constraints[self.choice(known)] | {"enforcement_literal": [self.literal()]}
            self.constraints.append(twin)
            return len(self.constraints) - 1
        return self.add("interval")

    def no_overlap(self):
        return {"intervals": self.some(self.some_interval)}

    def no_overlap_2d(self):
        count = self.choice([0, 1, 2, 2, 2, 3])
        return {f"{axis}_intervals": self.some(self.some_interval, count, count) for axis in "xy"}

    def cumulative(self):
        intervals = self.some(self.some_interval)
        demands = [self.at_least(0) for _ in intervals]
        capacity = self.at_least(self.randint(-1, 3))
        return {"intervals": intervals, "demands": demands, "capacity": capacity}

    def reservoir(self):
        times = self.some(self.affine)
        return {
            "min_level": self.choice([0, 0, -1, -2, -100]),
            "max_level": self.choice([0, 1, 2, 3, 100]),
            "time_exprs": times,
            "level_changes": [self.affine() for _ in times],
            "active_literals": [self.literal() for _ in times] if self.chance(0.6) else [],
        }

    def search(self):
        fields = {}
        if self.chance(0.3):
            fields["objective"] = self.terms(0, 4) | {
                "offset": self.choice([0, 3, -0.5]),
                "scaling_factor": self.choice([0, 1, -1, -1, 2.5]),
                "domain": self.domain() if self.chance(0.2) else [],
            }
        elif self.chance(0.15):
            variables = self.some(self.variable)
            fields["floating_point_objective"] = {
                "vars": variables,
                "coeffs": [round(self.uniform(-3, 3), self.choice([1, 2, 17])) for _ in variables],
                "offset": self.choice([0, 0.1]),
                "maximize": self.chance(0.5),
            }
        if self.chance(0.2):
            hinted = sorted(set(self.some(self.variable, 1, 9)))
            values = self.choices(range(-1, 3), k=len(hinted))
            fields["solution_hint"] = {"vars": hinted, "values": values}
        if self.chance(0.15):
            fields["assumptions"] = self.some(self.literal, 1, 3)
        if self.chance(0.2):
            fields["search_strategy"] = {
                "exprs": self.some(self.affine, 1),
                "variable_selection_strategy": self.randrange(5),
                "domain_reduction_strategy": self.randrange(6),
            }
        return fields

    def spoil(self, model):
        """Changes one list of integers, which mostly makes the model invalid."""
        numbers = self.choice(list(lists_of_integers(model)))
        place = self.randrange(len(numbers))
        numbers[place : place + 1] = self.choice([[], [-1], [0], [99], [-99], [numbers[place]] * 2])


def with_huge_number(model, seed):
    """Puts one in a place for 64 bits. The domains stay small enough for brute force."""

    def places(message):
        for name, item in message.items():
            if name in WIDE_FIELDS and type(item) is int:
                yield message, name
            for place, part in enumerate(item if isinstance(item, list) else [item]):
                if isinstance(part, dict):
                    yield from places(part)
                elif name in WIDE_FIELDS and isinstance(item, list):
                    yield item, place

    draw = random.Random(seed)
    huge = draw.choice([-1, 1]) * draw.choice([2**31, 2**42, 10**17, 10**18, 2**61, 2**62, HIGHEST])
    if (found := list(places({"constraints": model["constraints"]}))) and draw.random() < 0.7:
        holder, place = draw.choice(found)
        holder[place] = huge
    else:
        domain = draw.choice(model["variables"])["domain"]
        domain[:] = [*domain, huge, huge] if huge > 0 else [huge, huge, *domain]
    return model


def lists_of_integers(item):
    if isinstance(item, list) and item and type(item[0]) is int:
        yield item
    elif isinstance(item, (list, dict)):
        for part in item.values() if isinstance(item, dict) else item:
            yield from lists_of_integers(part)
