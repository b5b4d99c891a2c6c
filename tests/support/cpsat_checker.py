"""What a valid model of `cpsat_models` means, in plain code that shares nothing with the reader."""

from fractions import Fraction
from itertools import combinations, product
from math import prod

from support.cpsat_models import KINDS


def ranges(domain):
    return zip(domain[::2], domain[1::2], strict=True)


def is_in(value, domain):
    return any(first <= value <= last for first, last in ranges(domain))


def all_solutions(model):
    domains = [
        [value for first, last in ranges(variable["domain"]) for value in range(first, last + 1)]
        for variable in model["variables"]
    ]
    return [values for values in product(*domains) if Assignment(model, values).is_solution()]


class Assignment:
    def __init__(self, model, values):
        self.model, self.values = model, values

    def is_solution(self):
        variables, objective = self.model["variables"], self.model.get("objective", {})
        return (
            all(is_in(v, x["domain"]) for v, x in zip(self.values, variables, strict=True))
            and all(self.truths(self.model.get("assumptions", [])))
            and all(map(self.holds, self.model["constraints"]))
            and (not objective.get("domain") or is_in(self.sum(objective), objective["domain"]))
        )

    def objective(self):
        """Its value, and a number that is lower for a better one."""
        if stated := self.model.get("floating_point_objective"):
            return (value := self.of(stated)), -value if stated["maximize"] else value
        stated = self.model["objective"]
        return self.of(stated) * (stated["scaling_factor"] or 1), self.sum(stated)

    def truths(self, literals):
        return [self.values[x] == 1 if x >= 0 else self.values[~x] == 0 for x in literals]

    def sum(self, terms):
        pairs = zip(terms.get("vars", []), terms.get("coeffs", []), strict=True)
        return sum(self.values[x] * factor for x, factor in pairs)

    def of(self, expression):
        return self.sum(expression) + expression.get("offset", 0)

    def operands(self, fields):
        variables = [self.values[x] for x in fields.get("vars", [])]
        return variables + [self.of(expression) for expression in fields.get("exprs", [])]

    def is_enforced(self, constraint):
        return all(self.truths(constraint["enforcement_literal"]))

    def holds(self, constraint):
        (kind,) = constraint.keys() & KINDS
        return not self.is_enforced(constraint) or getattr(self, kind)(constraint[kind])

    def bool_or(self, fields):
        return any(self.truths(fields["literals"]))

    def bool_and(self, fields):
        return all(self.truths(fields["literals"]))

    def bool_xor(self, fields):
        return sum(self.truths(fields["literals"])) % 2 == 1

    def at_most_one(self, fields):
        return sum(self.truths(fields["literals"])) <= 1

    def exactly_one(self, fields):
        return sum(self.truths(fields["literals"])) == 1

    def int_div(self, fields):
        a, b = self.operands(fields)
        return b != 0 and self.of(fields["target"]) == int(Fraction(a, b))

    def int_mod(self, fields):
        a, b = self.operands(fields)
        return self.of(fields["target"]) == a - b * int(Fraction(a, b))

    def int_prod(self, fields):
        return self.of(fields["target"]) == prod(self.operands(fields))

    def lin_max(self, fields):
        return self.of(fields["target"]) == max(self.operands(fields), default=None)

    def linear(self, fields):
        return is_in(self.sum(fields), fields["domain"])

    def all_diff(self, fields):
        return len(set(values := self.operands(fields))) == len(values)

    def element(self, fields):
        if "index" in fields:
            wanted = self.values[fields["index"]], self.values[fields["target"]]
        else:
            wanted = self.of(fields["linear_index"]), self.of(fields["linear_target"])
        return wanted in enumerate(self.operands(fields))

    def table(self, fields):
        row, cells = self.operands(fields), fields["values"]
        if not row:
            return True
        rows = [cells[start : start + len(row)] for start in range(0, len(cells), len(row))]
        return (row in rows) != fields["negated"]

    def automaton(self, fields):
        steps = zip(fields["transition_tail"], fields["transition_label"], strict=True)
        heads, state = (
            dict(zip(steps, fields["transition_head"], strict=True)),
            fields["starting_state"],
        )
        for label in self.operands(fields):
            state = heads.get((state, label))
        return state in fields["final_states"]

    def inverse(self, fields):
        direct, inverse = ([self.values[x] for x in fields[f]] for f in ("f_direct", "f_inverse"))
        return set(enumerate(direct)) == {(i, j) for j, i in enumerate(inverse)}

    def tours(self, fields, depots):
        """The nodes of each walk along true arcs, or None if some node has a wrong degree."""
        arcs = zip(fields["tails"], fields["heads"], self.truths(fields["literals"]), strict=True)
        taken = [(tail, head) for tail, head, is_taken in arcs if is_taken]
        nodes = sorted({*fields["tails"], *fields["heads"]} - depots)
        for end in 0, 1:
            if sorted(arc[end] for arc in taken if arc[end] not in depots) != nodes:
                return None
        following, tours = dict(taken), set()
        for node in nodes:
            tour = {node}
            while node not in depots and (node := following[node]) not in tour:
                tour.add(node)
            tours.add(frozenset(tour))
        return [tour for tour in tours if len(tour) > 1]

    def circuit(self, fields):
        return (tours := self.tours(fields, set())) is not None and len(tours) <= 1

    def routes(self, fields):
        return (tours := self.tours(fields, {0})) is not None and all(0 in tour for tour in tours)

    def interval(self, fields):
        start, size, end = (self.of(fields[part]) for part in ("start", "size", "end"))
        return size >= 0 and start + size == end

    def spans(self, intervals):
        """The start and the end of each, or None if it is absent."""
        return [
            [self.of(stated["interval"][part]) for part in ("start", "end")]
            if self.is_enforced(stated := self.model["constraints"][index])
            else None
            for index in intervals
        ]

    def no_overlap(self, fields):
        return all(are_apart(*two) for two in combinations(self.spans(fields["intervals"]), 2))

    def no_overlap_2d(self, fields):
        boxes = zip(
            self.spans(fields["x_intervals"]), self.spans(fields["y_intervals"]), strict=True
        )
        return all(any(map(are_apart, *two)) for two in combinations(boxes, 2))

    def cumulative(self, fields):
        loads = zip(self.spans(fields["intervals"]), map(self.of, fields["demands"]), strict=True)
        loads = [(*span, demand) for span, demand in loads if span]
        peaks = [sum(d for start, end, d in loads if start <= time < end) for time, _, _ in loads]
        return max(peaks, default=0) <= self.of(fields["capacity"])

    def reservoir(self, fields):
        times, changes = (list(map(self.of, fields[f])) for f in ("time_exprs", "level_changes"))
        active = self.truths(fields["active_literals"]) or [True] * len(times)
        events = list(zip(times, changes, active, strict=True))
        levels = (sum(c for time, c, is_on in events if is_on and time <= now) for now in times)
        return all(fields["min_level"] <= level <= fields["max_level"] for level in levels)


def are_apart(a, b):
    return a is None or b is None or a[1] <= b[0] or b[1] <= a[0]
