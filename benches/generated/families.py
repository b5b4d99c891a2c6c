"""One function for each family of formulas."""

from functools import reduce
from itertools import combinations
from math import isqrt
from random import Random

import numpy as np

from ..harness.formula import Formula
from .circuit import Circuit

# Clauses per variable at which random 3-SAT turns from satisfiable to unsatisfiable.
THRESHOLD = 4.26


def random_3sat(num_clauses: int, seed: int) -> Formula:
    """Uniform 3-SAT at the threshold, fast enough for tens of millions of clauses."""
    num_vars = max(3, round(num_clauses / THRESHOLD))
    # NumPy keeps the stream of this older generator the same in every version.
    rng = np.random.RandomState(seed)
    clauses = np.zeros((num_clauses, 4), dtype=np.int32)
    to_draw = np.arange(num_clauses)
    while to_draw.size:
        a, b, c = drawn = rng.randint(1, num_vars + 1, (3, to_draw.size), dtype=np.int32)
        clauses[to_draw, :3] = drawn.T
        to_draw = to_draw[(a == b) | (a == c) | (b == c)]
    clauses[:, :3] *= 2 * rng.randint(0, 2, (num_clauses, 3), dtype=np.int8) - 1
    return Formula(num_vars, clauses.ravel())


def pigeonhole(holes: int) -> Formula:
    """One pigeon more than holes: unsatisfiable."""
    return _colouring(holes + 1, list(combinations(range(holes + 1), 2)), holes)


def planted_colouring(vertices: int, colours: int, degree: float, seed: int) -> Formula:
    """A random graph with edges only between hidden colour classes: satisfiable."""
    rng = Random(seed)
    hidden = [rng.randrange(colours) for _ in range(vertices)]
    allowed = [(u, v) for u, v in combinations(range(vertices), 2) if hidden[u] != hidden[v]]
    return _colouring(vertices, rng.sample(allowed, round(vertices * degree / 2)), colours)


def adder_miter(words: int, width: int) -> Formula:
    """A sum that differs when taken in the opposite order: unsatisfiable."""
    circuit = Circuit()
    terms = [circuit.new_word(width) for _ in range(words)]
    circuit.require_different(reduce(circuit.add, terms), reduce(circuit.add, terms[::-1]))
    return circuit.formula()


def multiplier_miter(left_width: int, right_width: int) -> Formula:
    """Numbers whose product does not commute: unsatisfiable."""
    circuit = Circuit()
    left, right = circuit.new_word(left_width), circuit.new_word(right_width)
    circuit.require_different(circuit.multiply(left, right), circuit.multiply(right, left))
    return circuit.formula()


def parity_miter(bits: int, seed: int) -> Formula:
    """A parity that differs when taken in a random order: unsatisfiable."""
    circuit = Circuit()
    word = circuit.new_word(bits)
    reordered = Random(seed).sample(word, bits)
    circuit.require_different([reduce(circuit.xor, word)], [reduce(circuit.xor, reordered)])
    return circuit.formula()


def factor_semiprime(width: int, seed: int) -> Formula:
    """The factors of a product of two primes of `width` bits: satisfiable."""
    rng = Random(seed)
    return _factoring(_random_prime(width, rng) * _random_prime(width, rng), width)


def factor_prime(width: int, seed: int) -> Formula:
    """Two factors of `width` bits for a prime nearly twice as wide: unsatisfiable."""
    return _factoring(_random_prime(2 * width - 1, Random(seed)), width)


def _colouring(vertices: int, edges: list[tuple[int, int]], colours: int) -> Formula:
    choices = [range(v * colours + 1, (v + 1) * colours + 1) for v in range(vertices)]
    clashes = [(-a, -b) for u, v in edges for a, b in zip(choices[u], choices[v], strict=True)]
    return Formula.from_clauses([*choices, *clashes])


def _factoring(number: int, width: int) -> Formula:
    circuit = Circuit()
    for place, bit in enumerate(circuit.multiply(circuit.new_word(width), circuit.new_word(width))):
        circuit.require(bit if number >> place & 1 else -bit)
    return circuit.formula()


def _random_prime(width: int, rng: Random) -> int:
    while True:
        number = rng.getrandbits(width) | 1 << (width - 1) | 1
        if all(number % divisor for divisor in range(3, isqrt(number) + 1, 2)):
            return number
