"""Inputs for a solver that is called many times."""

from collections.abc import Iterator
from itertools import combinations
from random import Random

from pysat.formula import WCNF

from .circuit import FALSE, Circuit, Word

Clauses = list[list[int]]


def maxsat_problems(seed: int) -> list[WCNF]:
    """Ten each of weighted vertex cover, set cover, Max-2-SAT and partial Max-3-SAT."""
    rng = Random(seed)
    kinds = _vertex_cover, _set_cover, _max_2sat, _partial_3sat
    return [kind(rng) for kind in kinds for _ in range(10)]


def queue_frames(slots: int, width: int, steps: int) -> Iterator[tuple[Clauses, list[int]]]:
    """Each step's new clauses, and literals to ask about, for two queues that get the same input.

    One shifts its words, and the other moves two pointers. That their heads differ is
    unsatisfiable; that they are full is satisfiable after `slots` steps.
    """
    circuit, given = Circuit(), 0

    def choose(condition: int, then: Word, otherwise: Word) -> Word:
        return [
            circuit.either(circuit.both(condition, a), circuit.both(-condition, b))
            for a, b in zip(then, otherwise, strict=True)
        ]

    # The fill level and the pointers have one true bit each.
    level = [-FALSE] + [FALSE] * slots
    head = tail = level[:slots]
    shifted = ring = [[FALSE] * width] * slots
    for _ in range(steps):
        word, is_push = circuit.new_word(width), circuit.new_bit()
        push, pop = circuit.both(is_push, -level[-1]), circuit.both(-is_push, -level[0])
        shifted = [
            choose(circuit.both(push, level[slot]), word, choose(pop, behind, shifted[slot]))
            for slot, behind in enumerate(shifted[1:] + shifted[-1:])
        ]
        ring = [
            choose(circuit.both(push, at), word, old) for at, old in zip(tail, ring, strict=True)
        ]
        level = choose(push, [FALSE, *level[:-1]], choose(pop, [*level[1:], FALSE], level))
        tail = choose(push, tail[-1:] + tail[:-1], tail)
        head = choose(pop, head[-1:] + head[:-1], head)
        first = ring[0]
        for at, stored in zip(head[1:], ring[1:], strict=True):
            first = choose(at, stored, first)
        differ = FALSE
        for a, b in zip(first, shifted[0], strict=True):
            differ = circuit.either(differ, circuit.xor(a, b))
        questions = [circuit.both(differ, -level[0]), level[-1]]
        yield circuit.clauses[given:], questions
        given = len(circuit.clauses)


def queens(size: int) -> Clauses:
    squares = [(row, column) for row in range(size) for column in range(size)]
    attacks = [
        [-(a * size + b + 1), -(c * size + d + 1)]
        for (a, b), (c, d) in combinations(squares, 2)
        if a == c or b == d or abs(a - c) == abs(b - d)
    ]
    return [list(range(row * size + 1, (row + 1) * size + 1)) for row in range(size)] + attacks


def _problem(hard: Clauses, soft: Clauses, rng: Random, heaviest: int) -> WCNF:
    problem = WCNF()
    problem.extend(hard)
    problem.extend(soft, weights=[rng.randint(1, heaviest) for _ in soft])
    return problem


def _random_clauses(rng: Random, variables: int, count: int, length: int) -> Clauses:
    drawn = (rng.sample(range(1, variables + 1), length) for _ in range(count))
    return [[rng.choice([v, -v]) for v in clause] for clause in drawn]


def _vertex_cover(rng: Random) -> WCNF:
    edges = [rng.sample(range(1, 301), 2) for _ in range(420)]
    return _problem(edges, [[-v] for v in range(1, 301)], rng, 5)


def _set_cover(rng: Random) -> WCNF:
    elements = [rng.sample(range(1, 121), 4) for _ in range(80)]
    return _problem(elements, [[-v] for v in range(1, 121)], rng, 1)


def _max_2sat(rng: Random) -> WCNF:
    return _problem([], _random_clauses(rng, 100, 280, 2), rng, 1)


def _partial_3sat(rng: Random) -> WCNF:
    return _problem(_random_clauses(rng, 110, 350, 3), _random_clauses(rng, 110, 70, 1), rng, 1)
