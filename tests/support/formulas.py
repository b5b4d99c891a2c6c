"""Formulas for tests: seeded small ones of many shapes, and one that no test outlasts.

A shape takes a `random.Random` and returns a list of clauses. Sizes sit near the boundary between
satisfiable and unsatisfiable, and a formula takes a solver milliseconds.
"""

from itertools import combinations, product
from random import Random

THRESHOLD_RATIOS = {2: 1.0, 3: 4.26, 4: 9.9, 5: 21.1}
MOST_VARIABLES = {2: 120, 3: 120, 4: 40, 5: 22}


def signed(random, variable):
    return variable if random.getrandbits(1) else -variable


def random_clauses(random, num_vars, count, length):
    variables = range(1, num_vars + 1)
    return [[signed(random, v) for v in random.sample(variables, length)] for _ in range(count)]


def highest_variable(clauses):
    return max((abs(literal) for clause in clauses for literal in clause), default=0)


def threshold(random):
    k = random.choice([2, 3, 3, 3, 3, 4, 5])
    num_vars = random.randint(5, MOST_VARIABLES[k])
    count = round(num_vars * THRESHOLD_RATIOS[k] * random.uniform(0.9, 1.15))
    return random_clauses(random, num_vars, count, k)


def mixed_lengths(random):
    num_vars = random.randint(12, 90)
    per_variable = {1: 0.03, 2: 0.4, 3: 4, 4: 3, 6: 2, 12: 1}
    return [
        clause
        for length, ratio in per_variable.items()
        for clause in random_clauses(
            random, num_vars, round(num_vars * ratio * random.uniform(0.3, 1)), length
        )
    ]


def untidy(random):
    """Units, repeated literals, tautologies, repeated clauses, and rarely an empty clause."""
    num_vars = random.randint(1, 10)
    clauses = [
        [signed(random, random.randint(1, num_vars)) for _ in range(random.randint(1, 5))]
        for _ in range(random.randint(0, 3 * num_vars))
    ]
    clauses += random.sample(clauses, len(clauses) // 3)
    return [*clauses, []] if random.random() < 0.03 else clauses


def parity(literals, odd):
    """Clauses saying that the number of true `literals` is odd, or even."""
    return [
        [sign * literal for sign, literal in zip(signs, literals, strict=True)]
        for signs in product((1, -1), repeat=len(literals))
        if signs.count(-1) % 2 != odd
    ]


def gate(kind, output, a, b, c):
    if kind == "and":
        return [[-output, a], [-output, b], [output, -a, -b]]
    if kind == "xor":
        return parity([output, a, b], odd=False)
    return [[-a, -b, output], [-a, b, -output], [a, -c, output], [a, c, -output]]


def miter(random):
    """Asks whether two copies of a circuit differ. Half the time, one has a wire inverted."""
    num_inputs, num_gates = random.randint(3, 10), random.randint(4, 40)
    faulty = random.randrange(2 * num_gates)

    def twin(wire):
        return wire if abs(wire) <= num_inputs else wire + (num_gates if wire > 0 else -num_gates)

    clauses = []
    for index in range(num_gates):
        output = num_inputs + index + 1
        kind = random.choice(["and", "and", "xor", "if"])
        wires = [signed(random, w) for w in random.sample(range(max(1, output - 12), output), 3)]
        clauses += gate(kind, output, *wires)
        clauses += gate(kind, twin(-output if index == faulty else output), *map(twin, wires))
    differences = [num_inputs + 2 * num_gates + index for index in (1, 2, 3)]
    for index, difference in enumerate(differences):
        output = num_inputs + num_gates - index
        clauses += parity([difference, output, twin(output)], odd=False)
    return [*clauses, differences]


def conjunction(output, inputs):
    return [*([-output, wire] for wire in inputs), [output, *(-wire for wire in inputs)]]


def rebuilt_miter(random):
    """A miter with wide gates, whose second circuit builds some of its gates out of others."""
    num_inputs = last = random.randint(5, 12)
    wires = [(wire, wire) for wire in range(1, num_inputs + 1)]
    clauses = []

    def new(define, *inputs):
        nonlocal last
        last += 1
        clauses.extend(define(last, inputs))
        return last

    def xor(output, inputs):
        return parity([output, *inputs], odd=False)

    def choice(output, inputs):
        return gate("if", output, *inputs)

    for _ in range(random.randint(4, 30)):
        define, widths = random.choice(
            [(conjunction, (2, 2, 3, 5)), (xor, (2, 3, 4)), (choice, (3,))]
        )
        chosen = random.sample(wires[-10:], random.choice(widths))
        signs = [random.choice([1, -1]) for _ in chosen]
        left, right = ([s * w[side] for s, w in zip(signs, chosen, strict=True)] for side in (0, 1))
        if random.random() < 0.01:
            right[0] = -right[0]
        if random.random() < 0.7:
            twin = new(define, *right)
        elif define is choice:
            cases = new(conjunction, right[0], right[1]), new(conjunction, -right[0], right[2])
            twin = -new(conjunction, -cases[0], -cases[1])
        else:
            twin = new(define, right[0], new(define, *right[1:]))
        wires.append((new(define, *left), twin))
    if random.random() < 0.3:
        wires[-1] = (wires[-1][0], wires[-2][1])
    differences = [new(xor, *pair) for pair in wires[-4:]]
    return [*clauses, differences]


def constrained_circuit(random):
    """Gates and equivalences, whose wires must satisfy random clauses."""
    num_inputs = random.randint(8, 30)
    num_vars = num_inputs + random.randint(10, 80)
    clauses = []
    for output in range(num_inputs + 1, num_vars + 1):
        wires = [signed(random, wire) for wire in random.sample(range(1, output), 3)]
        kind = random.choice(["and", "and", "xor", "if", "copy"])
        clauses += conjunction(output, wires[:1]) if kind == "copy" else gate(kind, output, *wires)
    count = round(num_inputs * random.uniform(2, 5))
    return clauses + random_clauses(random, num_vars, count, 3)


def xor_chains(random):
    """Two chains add up the same bits in different orders, and may be told to disagree."""
    num_bits = last = random.randint(3, 11)
    clauses = []
    for _ in range(2):
        total, *bits = random.sample(range(1, num_bits + 1), num_bits)
        for bit in bits:
            last += 1
            clauses += parity([last, total, bit], odd=False)
            total = last
        clauses.append([signed(random, total)])
    return clauses


def xor_system(random):
    num_vars = random.randint(5, 45)
    equations = random_clauses(random, num_vars, round(num_vars * random.uniform(0.8, 1.05)), 3)
    return [clause for literals in equations for clause in parity(literals, odd=True)]


def equivalences(random):
    """Random 3-SAT over classes of literals, each tied together by a cycle of implications."""
    num_classes, size = random.randint(4, 50), random.randint(2, 4)
    classes = [
        [signed(random, index * size + member + 1) for member in range(size)]
        for index in range(num_classes)
    ]
    clauses = [[-cycle[index - 1], cycle[index]] for cycle in classes for index in range(size)]
    for clause in random_clauses(random, num_classes, round(4.3 * num_classes), 3):
        clauses.append([random.choice(classes[abs(x) - 1]) * (1 if x > 0 else -1) for x in clause])
    return clauses


def at_most_one(literals):
    return [[-a, -b] for a, b in combinations(literals, 2)]


def exactly_one_groups(random):
    """Groups that each choose one member, with random conflicts between members."""
    num_groups, size = random.randint(3, 20), random.randint(3, 6)
    num_vars = num_groups * size
    clauses = []
    for start in range(1, num_vars, size):
        group = list(range(start, start + size))
        clauses += [group, *at_most_one(group)]
    for _ in range(round(num_vars * size * random.uniform(0.6, 1.5))):
        clauses += at_most_one(random.sample(range(1, num_vars + 1), 2))
    return clauses


def pigeonhole(pigeons, holes):
    seats = [[pigeon * holes + hole + 1 for hole in range(holes)] for pigeon in range(pigeons)]
    return seats + [clause for hole in zip(*seats, strict=True) for clause in at_most_one(hole)]


def pigeons(random):
    holes = random.randint(1, 6)
    clauses = pigeonhole(holes + random.choice([0, 1, 1]), holes)
    if random.random() < 0.3:
        del clauses[random.randrange(len(clauses))]
    return clauses


STRUCTURED_SHAPES = [
    miter,
    rebuilt_miter,
    constrained_circuit,
    xor_chains,
    xor_system,
    equivalences,
    exactly_one_groups,
    pigeons,
]
SHAPES = [threshold, threshold, threshold, mixed_lengths, untidy, *STRUCTURED_SHAPES]


def disguised(random, clauses):
    """The same problem, with clauses reordered and variables renamed, flipped and spread."""
    num_vars = highest_variable(clauses)
    numbers = random.sample(range(1, num_vars * random.choice([1, 1, 3]) + 1), num_vars)
    names = [0, *(signed(random, number) for number in numbers)]
    renamed = [[names[x] if x > 0 else -names[-x] for x in clause] for clause in clauses]
    random.shuffle(renamed)
    return renamed


def small_formula(random, shapes=SHAPES):
    clauses = random.choice(shapes)(random)
    return disguised(random, clauses) if random.getrandbits(1) else clauses


def random_assumptions(random, num_vars):
    """May repeat, contradict one another, or name variables that no clause has."""
    count = random.randint(1, 8)
    return [signed(random, random.randint(1, num_vars + 2)) for _ in range(count)]


def endless_formula():
    """Small, yet far beyond any search: random 5-SAT with no model and no structure to exploit."""
    return random_clauses(Random(1), 150, 4000, 5)
