"""Stating FlatZinc's constraints to CP-SAT."""

import re
from typing import Any

from ortools.sat.python import cp_model as cp

Term = int | cp.IntVar
Terms = list[Term]

COMPARISON = re.compile(r"(?:int|bool)(_lin)?_(eq|ne|le|lt|ge|gt)(?:_(reif|imp))?")
RELATIONS = {
    "eq": [[0, 0]],
    "ne": [[cp.INT_MIN, -1], [1, cp.INT_MAX]],
    "le": [[cp.INT_MIN, 0]],
    "lt": [[cp.INT_MIN, -1]],
    "ge": [[0, cp.INT_MAX]],
    "gt": [[1, cp.INT_MAX]],
}
DOMAINS = {name: cp.Domain.from_intervals(spans) for name, spans in RELATIONS.items()}


def domain(x: Term | range | frozenset[int]) -> cp.Domain:
    if isinstance(x, int):
        return cp.Domain(x, x)
    if isinstance(x, range):
        return cp.Domain(x.start, x.stop - 1)
    if isinstance(x, frozenset):
        return cp.Domain.from_values(list(x))
    return cp.Domain.from_flat_intervals(list(x.proto.domain))


def values(x: Term) -> list[int]:
    ends = domain(x).flattened_intervals()
    return [v for at in range(0, len(ends), 2) for v in range(ends[at], ends[at + 1] + 1)]


def negated(x: Term) -> Any:
    return 1 - x if isinstance(x, int) else ~x


class Builder:
    """States constraints. Each `post_NAME` method is the FlatZinc predicate NAME."""

    def __init__(self) -> None:
        self.model = cp.CpModel()
        self.intervals: dict[tuple[Any, ...], cp.IntervalVar] = {}

    def post(self, name: str, args: list[Any]) -> None:
        if method := getattr(self, "post_" + name, None):
            method(*args)
        elif match := COMPARISON.fullmatch(name):
            linear, relation, mode = match.groups()
            left = cp.LinearExpr.weighted_sum(args[1], args[0]) if linear else args[0]
            self.within(left - args[2 if linear else 1], DOMAINS[relation], mode, args[-1])
        else:
            raise ValueError(f"the constraint {name} is not supported")

    def within(self, x: Any, allowed: cp.Domain, mode: str | None = None, flag: Term = 1) -> None:
        """`x` is in `allowed`: always, if `flag` (imp), or exactly if `flag` (reif)."""
        constraint = self.model.add_linear_expression_in_domain(x, allowed)
        if mode:
            constraint.only_enforce_if(flag)
        if mode == "reif":
            self.within(x, allowed.complement(), "imp", negated(flag))

    def variable(self, allowed: cp.Domain) -> cp.IntVar:
        if allowed.is_empty():
            self.model.add_bool_or([])
            allowed = domain(0)
        return self.model.new_int_var_from_domain(allowed, "")

    def copy(self, x: Any, allowed: cp.Domain) -> cp.IntVar:
        result = self.variable(allowed)
        self.model.add(result == x)
        return result

    def narrowed(self, x: Term, relation: str) -> Term:
        """Requires `x relation 0`, in the result's very domain, where CP-SAT looks for it."""
        allowed = domain(x).intersection_with(DOMAINS[relation])
        return x if allowed.size() == domain(x).size() else self.copy(x, allowed)

    def interval(self, start: Term, size: Term, present: Term) -> cp.IntervalVar:
        key = tuple(x if isinstance(x, int) else (x.index,) for x in (start, size, present))
        if key not in self.intervals:
            size = self.narrowed(size, "ge")
            end: Any = start + size
            if not isinstance(start, int) and not isinstance(size, int):
                a, b = domain(start), domain(size)
                end = self.copy(end, cp.Domain(a.min() + b.min(), a.max() + b.max()))
            self.intervals[key] = self.model.new_optional_interval_var(
                start, size, end, present, ""
            )
        return self.intervals[key]

    def post_bool2int(self, a: Term, b: Term) -> None:
        self.within(a - b, DOMAINS["eq"])

    def post_bool_not(self, a: Term, b: Term) -> None:
        self.within(a + b - 1, DOMAINS["eq"])

    def post_bool_xor(self, a: Term, b: Term, result: Term = 1) -> None:
        self.within(a - b, DOMAINS["eq"], "imp", negated(result))
        self.within(a + b - 1, DOMAINS["eq"], "imp", result)

    def post_bool_and(self, a: Term, b: Term, result: Term) -> None:
        self.post_array_bool_and([a, b], result)

    def post_bool_or(self, a: Term, b: Term, result: Term) -> None:
        self.post_array_bool_or([a, b], result)

    def post_bool_clause(self, positive: Terms, negative: Terms) -> None:
        self.model.add_bool_or(positive + [negated(x) for x in negative])

    def post_bool_clause_reif(self, positive: Terms, negative: Terms, result: Term) -> None:
        self.post_array_bool_or(positive + [negated(x) for x in negative], result)

    def post_array_bool_and(self, xs: Terms, result: Term) -> None:
        self.model.add_bool_and(xs).only_enforce_if(result)
        self.post_bool_clause([result], xs)

    def post_array_bool_or(self, xs: Terms, result: Term) -> None:
        self.model.add_bool_and([negated(x) for x in xs]).only_enforce_if(negated(result))
        self.post_bool_clause(xs, [result])

    def post_array_bool_xor(self, xs: Terms) -> None:
        self.model.add_bool_xor(xs)

    def post_set_in(self, x: Term, allowed: range | frozenset[int]) -> None:
        self.within(x, domain(allowed))

    def post_set_in_reif(self, x: Term, allowed: range | frozenset[int], flag: Term) -> None:
        self.within(x, domain(allowed), "reif", flag)

    def post_int_plus(self, a: Term, b: Term, result: Term) -> None:
        self.within(a + b - result, DOMAINS["eq"])

    def post_int_times(self, a: Term, b: Term, result: Term) -> None:
        self.model.add_multiplication_equality(result, [a, b])

    def post_int_div(self, a: Term, b: Term, result: Term) -> None:
        self.model.add_division_equality(result, a, self.narrowed(b, "ne"))

    def post_int_mod(self, a: Term, b: Term, result: Term) -> None:
        if domain(b).min() < 1:
            signed, b = b, self.variable(cp.Domain(1, max(1, -domain(b).min(), domain(b).max())))
            self.post_int_abs(signed, b)
        self.model.add_modulo_equality(result, a, b)

    def post_int_pow(self, a: Term, b: Term, result: Term) -> None:
        pairs = [(x, y) for x in values(a) for y in values(b) if x or y >= 0]
        rows = [(x, y, x ** abs(y) if y >= 0 or abs(x) == 1 else 0) for x, y in pairs]
        self.model.add_allowed_assignments([a, b, result], [r for r in rows if abs(r[2]) < 2**60])

    def post_int_abs(self, a: Term, result: Term) -> None:
        self.model.add_max_equality(result, [a, -a])

    def post_int_max(self, a: Term, b: Term, result: Term) -> None:
        self.model.add_max_equality(result, [a, b])

    def post_int_min(self, a: Term, b: Term, result: Term) -> None:
        self.model.add_min_equality(result, [a, b])

    def post_array_int_maximum(self, result: Term, xs: Terms) -> None:
        self.model.add_max_equality(result, xs)

    def post_array_int_minimum(self, result: Term, xs: Terms) -> None:
        self.model.add_min_equality(result, xs)

    def post_array_int_element(self, index: Term, xs: Terms, result: Term) -> None:
        self.model.add_element(index - 1, xs, result)

    post_array_var_int_element = post_array_int_element
    post_array_bool_element = post_array_var_bool_element = post_array_int_element

    def post_fzn_all_different_int(self, xs: Terms) -> None:
        self.model.add_all_different(xs)

    def post_cpsat_circuit(self, successors: Terms, first: int, loops: int) -> None:
        arcs = []
        for tail, x in enumerate(successors):
            heads = domain(x).intersection_with(cp.Domain(first, first + len(successors) - 1))
            leaving = []
            for head in range(len(successors)):
                if heads.contains(first + head) and (loops or head != tail):
                    leaving.append(self.model.new_bool_var(""))
                    self.within(x, domain(first + head), "reif", leaving[-1])
                    arcs.append((tail, head, leaving[-1]))
            self.model.add_exactly_one(leaving)
        if arcs:
            self.model.add_circuit(arcs)

    def post_cpsat_inverse(self, f: Terms, f_first: int, g: Terms, g_first: int) -> None:
        if len(f) != len(g):
            self.model.add_bool_or([])
            return
        places = cp.Domain(0, len(f) - 1)
        self.model.add_inverse(
            [self.copy(x - g_first, places) for x in f], [self.copy(x - f_first, places) for x in g]
        )

    def post_cpsat_table(self, xs: Terms, cells: list[int]) -> None:
        rows = [cells[at : at + len(xs)] for at in range(0, len(cells), len(xs))]
        self.model.add_allowed_assignments(xs, rows)

    def post_cpsat_regular(
        self, xs: Terms, symbols: int, moves: list[int], start: int, final: range | frozenset[int]
    ) -> None:
        arcs = [(at // symbols + 1, at % symbols + 1, to) for at, to in enumerate(moves) if to]
        if xs and arcs and final:
            self.model.add_automaton(xs, start, sorted(final), arcs)
        elif xs or start not in final:
            self.model.add_bool_or([])

    def post_cpsat_no_overlap(self, starts: Terms, sizes: Terms, present: Terms) -> None:
        self.model.add_no_overlap(list(map(self.interval, starts, sizes, present)))

    def post_cpsat_cumulative(
        self, starts: Terms, sizes: Terms, present: Terms, demands: Terms, capacity: Term
    ) -> None:
        tasks = list(map(self.interval, starts, sizes, present))
        self.model.add_cumulative(tasks, demands, self.narrowed(capacity, "ge"))

    def post_cpsat_diffn(self, x: Terms, y: Terms, dx: Terms, dy: Terms, present: Terms) -> None:
        self.model.add_no_overlap_2d(
            list(map(self.interval, x, dx, present)), list(map(self.interval, y, dy, present))
        )
