"""Small linear programs: drawn at random, written in each format, and solved by brute force."""

import itertools
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction


@dataclass
class Column:
    name: str
    lower: Fraction | None = Fraction(0)
    upper: Fraction | None = None
    is_integer: bool = True
    is_semi: bool = False

    def allows(self, value):
        return (self.is_semi and value == 0) or is_between(self.lower, value, self.upper)


@dataclass
class Row:
    name: str
    terms: dict = field(default_factory=dict)
    lower: Fraction | None = None
    upper: Fraction | None = None
    #: A column's name, and the value at which the row binds.
    indicator: tuple | None = None

    def value(self, point):
        return sum(coefficient * point[name] for name, coefficient in self.terms.items())

    def holds(self, point):
        is_off = self.indicator is not None and point[self.indicator[0]] != self.indicator[1]
        return is_off or is_between(self.lower, self.value(point), self.upper)


@dataclass
class Program:
    columns: list
    rows: list
    objective: Row
    offset: Fraction = Fraction(0)
    maximizes: bool = False
    #: Each is 1 or 2, and the names of its columns in order.
    sets: list = field(default_factory=list)

    def holds(self, point):
        def is_in_order(kind, names):
            used = [place for place, name in enumerate(names) if point[name]]
            return not used or used[-1] - used[0] < kind

        return (
            all(column.allows(point[column.name]) for column in self.columns)
            and all(row.holds(point) for row in self.rows)
            and all(is_in_order(*members) for members in self.sets)
        )

    def cost(self, point):
        return self.objective.value(point) + self.offset

    def solutions(self, reach):
        """Those within so far of 0. A continuous column also takes the halves."""

        def values(column):
            step = 1 if column.is_integer else Fraction(1, 2)
            steps = range(-int(reach / step), int(reach / step) + 1)
            return [count * step for count in steps if column.allows(count * step)]

        names = [column.name for column in self.columns]
        points = itertools.product(*map(values, self.columns))
        return list(filter(self.holds, (dict(zip(names, at, strict=True)) for at in points)))

    def optimum(self, points):
        return (max if self.maximizes else min)(map(self.cost, points), default=None)


def is_between(lower, value, upper):
    return (lower is None or lower <= value) and (upper is None or value <= upper)


def random_program(rng, numbers, columns):
    """`numbers` draws a coefficient. The sides of rows lie near their values at one point."""
    point = {column.name: rng.randint(0, 1) for column in columns}

    def row(name):
        chosen = rng.sample(columns, rng.randint(1, min(3, len(columns))))
        return Row(name, {column.name: numbers() for column in chosen})

    rows = [row(f"r{number}") for number in range(rng.randint(0, 4))]
    for each in rows:
        middle, kind = each.value(point) + rng.choice([0, 0, 0, numbers()]), rng.choice("LLGGER")
        each.lower = None if kind == "L" else middle
        each.upper = None if kind == "G" else middle + abs(numbers()) * (kind == "R")
    return Program(columns, rows, row("cost"), Fraction(numbers()), rng.random() < 0.5)


def decimal(number, rng):
    """Exactly the number, in one of the ways in which files spell it."""
    number, places = Fraction(number), 0
    while (number * 10**places).denominator > 1:
        places += 1
    exact = Decimal(f"{number * 10**places}e-{places}")
    return rng.choice([f"{exact:f}", f"{exact:f}", f"{exact:e}", f"{exact:E}"])


def as_mps(program, rng, *, is_fixed=False):
    """The fixed form needs numbers of at most 12 characters, and lets names have spaces."""

    def line(kind, *fields):
        texts = [text if isinstance(text, str) else decimal(text, rng) for text in fields]
        if not is_fixed:
            return " ".join(["", kind, *texts])
        widths = zip((10, 10, 15, 10, 12), texts, strict=False)
        return f" {kind:3}{''.join(text.ljust(width) for width, text in widths)}".rstrip()

    lines = ["NAME test", *["OBJSENSE", "    MAX"] * program.maximizes, "ROWS", " N  cost"]
    sides, ranges = [line("", "RHS", "cost", -program.offset)], []
    for row in program.rows:
        kinds = "L" if row.lower is None else "G" if row.upper is None else "LGEe"
        kind = rng.choice(kinds)
        lines.append(line(kind.upper(), row.name))
        sides.append(line("", "RHS", row.name, row.upper if kind in "Le" else row.lower))
        if len(kinds) > 1 and not (kind in "Ee" and row.lower == row.upper):
            sign = {"E": 1, "e": -1}.get(kind, rng.choice([1, -1]))
            ranges.append(line("", "RNG", row.name, sign * (row.upper - row.lower)))
    lines.append("COLUMNS")
    bounds = []
    for column in program.columns:
        name, rows = column.name, [program.objective, *program.rows]
        entries = [(row.name, row.terms[name]) for row in rows if name in row.terms]
        entries = entries or [("cost", 0)]
        lines += [line("", "M", "'MARKER'", "", "'INTORG'")] * column.is_integer
        for start in range(0, len(entries), 2):
            lines.append(line("", name, *itertools.chain(*entries[start : start + 2])))
        lines += [line("", "M", "'MARKER'", "", "'INTEND'")] * column.is_integer
        upper = "SC" if column.is_semi else "UP"
        for finite, infinite, bound in ("LO", "MI", column.lower), (upper, "PL", column.upper):
            bounds.append(
                line(infinite, "BND", name) if bound is None else line(finite, "BND", name, bound)
            )
    lines += ["RHS", *sides, "RANGES", *ranges, "BOUNDS", *bounds, "SOS"]
    for kind, names in program.sets:
        lines += [line(f"S{kind}", "SOS", "s"), *(line("", x, at) for at, x in enumerate(names))]
    lines.append("INDICATORS")
    lines += [line("IF", row.name, *row.indicator) for row in program.rows if row.indicator]
    return "\n".join([*lines, "ENDATA", ""]).encode()


def as_lp(program, rng):
    def side(number, infinity):
        return infinity if number is None else decimal(number, rng)

    def signed(number):
        return f"{'-' if number < 0 else '+'}{rng.choice(['', ' '])}{decimal(abs(number), rng)}"

    def terms(row):
        texts = [f"{signed(number)} {name}" for name, number in row.terms.items()]
        return rng.choice([" ", "\n  "]).join(texts)

    def comparison(row):
        if row.lower == row.upper:
            return f"{terms(row)} = {side(row.lower, '')}"
        if row.lower is None or (row.upper is None and rng.random() < 0.5):
            relation, value = ("<=", row.upper) if row.lower is None else (">=", row.lower)
            return f"{terms(row)} {relation} {side(value, '')}"
        return f"{side(row.lower, '')} <= {terms(row)} <= {side(row.upper, '+inf')}"

    lines = ["Maximize" if program.maximizes else "Minimize"]
    lines += [f" cost: {terms(program.objective)} {signed(program.offset)}", "Subject To"]
    for row in program.rows:
        guard = "{} = {} -> ".format(*row.indicator) if row.indicator else ""
        lines.append(f" {row.name}: {guard}{comparison(row)}")
    lines.append("Bounds")
    for column in program.columns:
        lines.append(
            f" {side(column.lower, '-inf')} <= {column.name} <= {side(column.upper, 'inf')}"
        )
    lines += ["Generals", *(f" {column.name}" for column in program.columns if column.is_integer)]
    lines += ["Semi-Continuous", *(f" {c.name}" for c in program.columns if c.is_semi), "SOS"]
    for kind, names in program.sets:
        lines.append(f" s: S{kind}:: {' '.join(f'{x}:{at}' for at, x in enumerate(names))}")
    return "\n".join([*lines, "End", ""]).encode()
