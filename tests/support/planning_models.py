"""Random schedules, routes and rosters, each in several of the ways in which people state them."""

from itertools import pairwise, permutations
from math import dist

import numpy as np

from parsolve import cp


def shop(random, size, *, flexible=False, setups=False, weighted=False, horizon=10_000):
    """Gives the model and its main variables, like all that follow."""
    count = 2 + size // 3
    model, queues, ends = cp.Model(), [[] for _ in range(count)], []
    for job in range(size):
        steps = []
        for machine in random.sample(range(count), count):
            machines = [machine, (machine + 1) % count][: 1 + flexible]
            durations = {option: random.randint(1, 20) for option in machines}
            task = model.task(set(durations.values()), deadline=horizon, release=job)
            options = model.alternatives(task, durations) if flexible else {machine: task}
            for option, way in options.items():
                queues[option].append((way, job))
            steps.append(task)
        model.add(first.end <= second.start for first, second in pairwise(steps))
        ends.append(steps[-1].end)
    table = [[random.randint(0, 15) for _ in range(size)] for _ in range(size)]
    for tasks, jobs in (zip(*queue, strict=True) for queue in queues):
        model.add(cp.no_overlap(tasks, **({"setups": table, "families": jobs} if setups else {})))
    weights = [random.randint(1, 5) for _ in ends]
    model.minimize(cp.array(ends) @ weights if weighted else cp.max(ends))
    return model, ends


def project(random, size, *, modes=False):
    model, count = cp.Model(), 3 * size
    starts = model.int_vars(count, 0, 20 * count)
    durations = [random.randint(1, 9) for _ in starts]
    demands = [random.randint(1, 4) for _ in starts]
    for place in range(0, count, 3) if modes else ():
        is_hurried = model.bool_var()
        durations[place] = cp.array([durations[place] + 4, durations[place]])[is_hurried]
        demands[place] = cp.array([1, 5])[is_hurried]
    model.add(cp.cumulative(starts, durations, demands, 6))
    model.add(cp.cumulative(starts, durations, [random.randint(0, 3) for _ in starts], 4))
    for later in range(2, count, 2):
        first = random.randrange(later)
        model.add(starts[first] + durations[first] <= starts[later])
    model.minimize(cp.max(starts + cp.array(durations)))
    return model, list(starts)


def _lengths(random, count):
    places = [(random.randint(0, 50), random.randint(0, 50)) for _ in range(count)]
    return np.array([[round(dist(a, b)) + 1 for b in places] for a in places])


def tour(random, size, *, optional=False):
    model, lengths = cp.Model(), _lengths(random, 2 * size)
    if optional:
        np.fill_diagonal(lengths, [1000, *(random.randint(5, 40) for _ in lengths[1:])])
    successors = model.int_vars(len(lengths), 0, len(lengths) - 1)
    model.add(cp.circuit(successors, optional=optional))
    model.minimize(cp.sum(cp.array(row)[x] for row, x in zip(lengths, successors, strict=True)))
    return model, list(successors)


def deliveries(random, size, *, form):
    count = size + 3
    model, lengths = cp.Model(), _lengths(random, count)
    demands = [0, *(random.randint(1, 9) for _ in range(count - 1))]
    windows = [(0, 0), *((ready := random.randint(0, 250), ready + 80) for _ in demands[1:])]
    arcs = {ends: model.bool_var() for ends in permutations(range(count), 2)}
    loads = [model.int_var(demand, 20) for demand in demands]
    times = [model.int_var(*window) for window in windows]
    if form == "global":
        amounts = {"loads": loads, "demands": demands, "times": times, "durations": lengths}
        model.add(cp.routes(arcs=arcs, **amounts))
    else:
        model.add(cp.routes(arcs=arcs))
        for (tail, head), is_taken in ((ends, x) for ends, x in arcs.items() if ends[1]):
            for levels, step in (loads, demands[head]), (times, int(lengths[tail, head])):
                excess = levels[tail] + step - levels[head]
                is_big_m = form == "big M"
                model.add(
                    excess <= 500 - 500 * is_taken if is_big_m else is_taken.implies(excess <= 0)
                )
    model.minimize(cp.sum(int(lengths[ends]) * is_taken for ends, is_taken in arcs.items()))
    return model, list(arcs.values())


def prizes_within_a_length(random, size):
    count = size + 3
    model, lengths = cp.Model(), _lengths(random, count)
    arcs = model.bool_vars((count, count))
    model.add(cp.circuit(arcs=arcs, optional=True), ~arcs[0, 0])
    model.add((arcs * lengths).sum() <= 90 + 2 * count)
    model.maximize(cp.sum(random.randint(1, 30) * ~arcs[node, node] for node in range(1, count)))
    return model, list(arcs.flat)


def circuit_for_each_vehicle(random, size, *, timed=False):
    count, vehicles = size + 2, size // 4 + 2
    model, lengths = cp.Model(), _lengths(random, count)
    demands = np.array([0, *(random.randint(1, 9) for _ in range(count - 1))])
    arcs = model.bool_vars((vehicles, count, count))
    visits = cp.array([[~own[node, node] for node in range(count)] for own in arcs])
    model.add(visits[:, 1:].sum(axis=0) == 1)
    for vehicle, (own, visited) in enumerate(zip(arcs, visits, strict=True)):
        model.add(cp.circuit(arcs=own, optional=True), visited[1:] <= visited[0])
        model.add((visited * demands).sum() <= 22 + 3 * (vehicle % 3))
        if timed:
            times = model.int_vars(count, 0, 90)
            model.add(
                own[tail, head].implies(times[tail] + int(lengths[tail, head]) <= times[head])
                for tail, head in permutations(range(count), 2)
                if head
            )
    model.minimize((arcs * lengths).sum() + 10 * visits[:, 0].sum())
    return model, list(arcs.flat)


def giant_tour(random, size, *, has_ends=False):
    """Loads by indexing. With ends, each route has a node for its start and one for its end."""
    customers, vehicles = size + 1, size // 4 + 2
    places = [*range(1, customers + 1), *[0] * (vehicles * (1 + has_ends))]
    model, count = cp.Model(), len(places)
    lengths = _lengths(random, customers + 1)[np.ix_(places, places)]
    successors, loads = model.int_vars(count, 0, count - 1), model.int_vars(count, 0, 24)
    model.add(cp.circuit(successors))
    starts, ends = range(customers, customers + vehicles), range(customers + vehicles, count)
    for node in range(customers):
        model.add(loads[successors[node]] == loads[node] + random.randint(1, 9))
    model.add(loads[successors[node]] == 0 for node in starts)
    legs = [cp.array(row)[head] for row, head in zip(lengths, successors, strict=True)]
    if has_ends:
        times = model.int_vars(count, 0, 1000)
        model.add(successors[end] == starts[(n + 1) % vehicles] for n, end in enumerate(ends))
        model.add(times[node] == 0 for node in starts)
        model.add(times[successors[node]] >= times[node] + legs[node] for node in range(ends[0]))
        model.minimize(times[ends[0] :].sum())
    else:
        model.minimize(cp.sum(legs))
    return model, list(successors)


def roster(random, size, *, slacks=False):
    model, days = cp.Model(), 14
    works = model.bool_vars((size + 2, days, 2))
    for person in works:
        busy = person.sum(axis=1)
        model.add(busy <= 1, person[:-1, 1] + person[1:, 0] <= 1)
        model.add(person.sum() >= 6, person.sum() <= random.randint(7, 9))
        model.add(busy[first : first + 5].sum() <= 4 for first in range(days - 4))
        model.add(busy[1:-1] <= busy[:-2] + busy[2:])
    costs = [random.randint(0, 3) * x for x in works.flat]
    for shift, staffed in enumerate(works.sum(axis=0).flat):
        needed = random.randint(1, max(size // 2, 2)) if shift else 0
        if slacks:
            model.add(staffed + (short := model.int_var(0, needed)) >= needed)
        costs.append(30 * (short if slacks else cp.max(0, needed - staffed)))
    model.minimize(cp.sum(costs))
    return model, list(works.flat)


def _with(build, **settings):
    return lambda random, size: build(random, size, **settings)


FORMS = {
    "job shop": shop,
    "flexible shop": _with(shop, flexible=True),
    "setups": _with(shop, setups=True),
    "flexible setups": _with(shop, flexible=True, setups=True),
    "weighted ends": _with(shop, weighted=True),
    "project": project,
    "modes": _with(project, modes=True),
    "tour": tour,
    "optional nodes": _with(tour, optional=True),
    "routes": _with(deliveries, form="global"),
    "routes by implications": _with(deliveries, form="implications"),
    "routes by big M": _with(deliveries, form="big M"),
    "prizes within a length": prizes_within_a_length,
    "a circuit for each vehicle": circuit_for_each_vehicle,
    "a circuit with times for each vehicle": _with(circuit_for_each_vehicle, timed=True),
    "giant tour": giant_tour,
    "giant tour with ends": _with(giant_tour, has_ends=True),
    "roster": roster,
    "roster with slacks": _with(roster, slacks=True),
}
