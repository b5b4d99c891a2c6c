"""Seeded models of CP-SAT with about so many terms, as the lines of their text form."""

from random import Random

from .model_files import covering


def _variables(count, highest):
    return (f'variables {{name: "x{at}" domain: [0, {highest}]}}' for at in range(count))


def _linear(variables, coefficients, lowest, enforcement=()):
    terms = f"vars: {list(variables)} coeffs: {list(coefficients)} domain: [{lowest}, {2**63 - 1}]"
    return f"constraints {{enforcement_literal: {list(enforcement)} linear {{{terms}}}}}"


def sums(terms):
    costs, rows = covering(terms)
    yield from _variables(len(costs), 1)
    yield from (_linear(*zip(*row, strict=True), 100) for row in rows)
    yield f"objective {{vars: {list(range(len(costs)))} coeffs: {costs}}}"


def clauses(terms):
    random, count = Random(1), terms // 12
    yield from _variables(count, 1)
    for _ in range(terms // 3):
        literals = [random.choice([x, ~x]) for x in random.sample(range(count), 3)]
        yield f"constraints {{bool_or {{literals: {literals}}}}}"


def differences(terms):
    """Pairs of tasks, each with a literal that orders it."""
    random, count, pairs = Random(1), terms // 60, terms // 6
    yield from _variables(count, 10**6)
    yield from _variables(pairs, 1)
    for literal in range(count, count + pairs):
        pair = random.sample(range(count), 2)
        yield _linear(pair, [1, -1], random.randint(1, 99), [literal])
        yield _linear(pair, [-1, 1], random.randint(1, 99), [~literal])


def intervals(terms):
    """Jobs of ten tasks, on machines of a hundred."""
    random, count = Random(1), terms // 5
    sizes = [random.randint(1, 99) for _ in range(count)]
    yield from _variables(count, 10**6)
    for task, size in enumerate(sizes):
        start = f"vars: {task} coeffs: 1"
        times = f"start {{{start}}} size {{offset: {size}}} end {{{start} offset: {size}}}"
        yield f"constraints {{interval {{{times}}}}}"
    yield from (_linear([at, at - 1], [1, -1], sizes[at - 1]) for at in range(count) if at % 10)
    tasks = random.sample(range(count), count)
    for first in range(0, count, 100):
        yield f"constraints {{no_overlap {{intervals: {tasks[first : first + 100]}}}}}"


def tables(terms):
    random, count = Random(1), terms // 1000
    yield from _variables(count, 9)
    for _ in range(terms // 1500):
        columns, values = random.sample(range(count), 3), random.choices(range(10), k=1500)
        yield f"constraints {{table {{vars: {columns} values: {values}}}}}"


SHAPES = [sums, clauses, differences, intervals, tables]
