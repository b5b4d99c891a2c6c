"""Seeded models that are too large for brute force, and small enough for every complete engine."""

from itertools import combinations, product

from parsolve import cp


def job_shop(random, model, scale, size=1):
    """Some steps are optional or take a variable time."""
    jobs, machines = random.randint(3, 6) * size, random.randint(2, 4) * size
    starts = model.int_vars((jobs, machines), 0, 12 * jobs * machines * scale)
    tasks, ends, penalties = [[] for _ in range(machines)], [], []
    for job in starts:
        end = 0
        for start, machine in zip(job, random.sample(range(machines), machines), strict=True):
            duration, present = random.randint(0, 9) * scale + random.randrange(scale), True
            if random.random() < 0.1:
                duration = model.int_var([duration, duration + 2 * scale])
                penalties.append(-duration)
            if random.random() < 0.1:
                present = model.bool_var()
                penalties.append(3 * scale * ~present)
            model.add(start >= end)
            end = start + duration
            tasks[machine].append((start, duration, present))
        ends.append(end)
    for machine_tasks in tasks:
        starts, durations, present = zip(*machine_tasks, strict=True)
        model.add(cp.no_overlap(starts, durations, present=present))
    return cp.max(ends) + cp.sum(penalties)


def project(random, model, scale, size=1):
    count = random.randint(5, 8) * size**2
    durations = [random.randint(0, 4) * scale for _ in range(count)]
    starts = model.int_vars(count, range(0, 4 * count * scale + 1, scale))
    present = [model.bool_var() if random.random() < 0.15 else True for _ in starts]
    for a, b in combinations(range(count), 2):
        if random.random() < 0.15 / size**2:
            model.add(starts[a] + durations[a] <= starts[b])
    capacity = model.int_var(4, 6)
    for _ in range(2):
        demands = [
            model.int_var(1, 2) if random.random() < 0.1 else random.randint(0, 4) for _ in starts
        ]
        model.add(cp.cumulative(starts, durations, demands, capacity, present=present))
    return cp.max(starts + durations) + scale * (2 * capacity - 2 * cp.sum(present))


def knapsacks(random, model, scale):
    items = [*model.bool_vars(random.randint(8, 16)), *model.int_vars(3, 0, 5)]

    def total():
        return cp.sum(items, weights=[random.randint(0, 20 * scale) for _ in items])

    model.add(total() <= 90 * scale, (total() <= 70 * scale) | (total() >= 110 * scale))
    model.add(total() != total(), cp.sum(random.sample(items[:-3], 8)) <= random.randint(1, 3))
    return -total()


def tour(random, model, scale):
    count = random.randint(5, 9)
    after, before = model.int_vars((2, count), 0, count - 1)
    model.add(cp.circuit(after), cp.inverse(after, before), cp.lex_less(after[:3], before[:3]))
    return cp.sum(cp.element([random.randint(0, 50 * scale) for _ in after], x) for x in after)


def restricted_tour(random, model, scale):
    """A table's clauses imply some of those that tie a value to the bounds."""
    count = random.randint(7, 9)
    after = model.int_vars(count, 0, count - 1)
    model.add(cp.circuit(after))
    for _ in range(3):
        rows = [row for row in product(range(count), repeat=2) if random.random() < 0.7]
        model.add(cp.table(random.sample(list(after), 2), rows))
    costs = (cp.element([random.randint(1, 9999) for _ in after], x) for x in after)
    return scale * abs(cp.sum(costs) - 5000 * count)


def ruler(random, model, scale):
    count = random.randint(4, 5)
    marks = model.int_vars(count, 0, 30 * scale)
    model.add(marks[0] == 0, marks[:-1] + random.randint(1, 3) <= marks[1:])
    model.add(cp.all_different(b - a for a, b in combinations(marks, 2)))
    return marks[-1]


def placement(random, model, scale):
    count = random.randint(5, 7)
    places = model.int_vars(count, 0, count + random.randrange(5))
    model.add(a != b for a, b in combinations(places, 2))
    sizes = model.int_vars(count + 5, [0, scale, 2 * scale + 1])
    model.add(cp.sum(sizes) >= 9 * scale, sizes[:-1] <= sizes[1:])
    pairs = random.sample(list(combinations(places, 2)), 6)
    return (
        cp.sum(abs(a - b) * random.randint(1, 5) for a, b in pairs)
        + cp.element(sizes, places[0])
        + sizes[-3]
    )


def roster(random, model, scale):
    staff, days = 3, random.randint(4, 5)
    shifts = model.int_vars((staff, days), 0, 2)
    rules = {(state, shift): random.randrange(4) for state in range(4) for shift in range(3)}
    del rules[random.choice(list(rules))], rules[random.choice(list(rules))]
    model.add(cp.regular(row, rules, 0, [0, 1, 2]) for row in shifts)
    model.add(cp.global_cardinality(day, {1: range(1, 3), 2: range(2)}) for day in shifts.T)
    return cp.sum(random.randint(-9, 9) * scale * (x == random.randrange(3)) for x in shifts.flat)


def arithmetic(random, model, scale):
    x, y, z = (
        model.int_var(random.choice([-40, 0, 1]), random.choice([40, 700])) for _ in range(3)
    )
    model.add(x * y - z * random.randint(1, 9) == random.randint(0, 500))
    model.add(
        (x // random.randint(2, 9) != z % 7) | (y**2 <= 3 * z), z // y <= random.randint(0, 9)
    )
    return scale * cp.max([x, -y, z - 20]) + random.randint(-3, 3) * y - cp.min([x, z])


FAMILIES = [
    job_shop,
    project,
    knapsacks,
    tour,
    restricted_tour,
    ruler,
    placement,
    roster,
    arithmetic,
]
