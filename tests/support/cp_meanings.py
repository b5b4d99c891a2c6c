"""What the global constraints mean, as plain functions of values."""

from itertools import combinations, pairwise


def accepts(values, transitions, accepting):
    state = 0
    for value in values:
        state = transitions.get((state, value))
    return state in accepting


def is_circuit(successors):
    node, seen = 0, set()
    while node not in seen and 0 <= node < len(successors):
        seen.add(node)
        node = successors[node]
    return node == 0 and len(seen) == len(successors)


def are_inverse(forward, backward):
    return sorted(forward) == list(range(len(forward))) and all(
        backward[value] == index for index, value in enumerate(forward)
    )


def never_overlap(starts, durations, present):
    tasks = [task[:2] for task in zip(starts, durations, present, strict=True) if task[2]]
    apart = (a + d <= b or b + e <= a for (a, d), (b, e) in combinations(tasks, 2))
    return min(durations) >= 0 and all(apart)


def fit(starts, durations, demands, capacity, present):
    tasks = list(zip(starts, durations, demands, present, strict=True))
    loads = (sum(r for s, d, r, p in tasks if p and s <= time < s + d) for time in starts)
    return min(*durations, *demands, capacity) >= 0 and max(loads) <= capacity


def lie_apart(xs, ys, widths, heights, present):
    boxes = [box[:4] for box in zip(xs, ys, widths, heights, present, strict=True) if box[4]]
    apart = (
        x + w <= a or a + c <= x or y + h <= b or b + d <= y
        for (x, y, w, h), (a, b, c, d) in combinations(boxes, 2)
    )
    return min(widths + heights) >= 0 and all(apart)


def stays_within(times, changes, lowest, highest, initial, present):
    events = list(zip(times, changes, present, strict=True))
    levels = [initial + sum(c for t, c, p in events if p and t <= now) for now in times]
    return all(lowest <= level <= highest for level in [initial, *levels])


def loads_of(bins, sizes, count):
    """`None` if an item is in none of so many bins."""
    items = list(zip(bins, sizes, strict=True))
    loads = [sum(size for its_bin, size in items if its_bin == bin_) for bin_ in range(count)]
    return loads if all(0 <= bin_ < count for bin_ in bins) else None


def first_occur_in_order(numbers, values):
    present = [value for value in dict.fromkeys(numbers) if value in values]
    return present == values[: len(present)]


def cycles_of(successors):
    """Those of several nodes, each from its least. `None` unless it is a permutation."""
    if sorted(successors) != list(range(len(successors))):
        return None
    cycles, seen = [], set()
    for node in range(len(successors)):
        cycles.append([])
        while node not in seen:
            seen.add(node)
            cycles[-1].append(node)
            node = successors[node]
    return [cycle for cycle in cycles if len(cycle) > 1]


def is_subcircuit(successors):
    return (cycles := cycles_of(successors)) is not None and len(cycles) <= 1


def are_routes(successors, vehicles, optional):
    cycles = cycles_of(successors)
    return (
        cycles is not None
        and all(sum(node < vehicles for node in cycle) == 1 for cycle in cycles)
        and (optional or all(successors[node] != node for node in range(vehicles, len(successors))))
    )


def routes_of_arcs(taken, nodes, optional):
    """The routes from node 0 that these arcs are, or `None`."""
    customers = list(range(1, nodes))
    for end in (0, 1):
        if sorted(arc[end] for arc in taken if arc[end]) != customers:
            return None
    after, routes = dict(taken), []
    for node in sorted(head for tail, head in taken if tail == 0):
        routes.append([0])
        while node:
            routes[-1].append(node)
            node = after[node]
    left_out = [node for node in customers if optional and after[node] == node]
    is_whole = sorted(left_out + [node for route in routes for node in route[1:]]) == customers
    return routes if is_whole and [0] not in routes else None


def is_circuit_of_arcs(taken, nodes, optional):
    if sorted(tail for tail, _ in taken) != list(range(nodes)):
        return False
    return (is_subcircuit if optional else is_circuit)([head for _, head in sorted(taken)])


def carries(route, loads, demands, capacity):
    steps = all(loads[b] == loads[a] + demands[b] for a, b in pairwise(route))
    return steps and loads[route[0]] == demands[route[0]] and loads[route[-1]] <= capacity


def is_on_time(route, times, durations, deadline):
    steps = all(times[b] >= times[a] + durations[a][b] for a, b in pairwise(route))
    is_back = times[route[-1]] + durations[route[-1]][route[0]] <= deadline
    return steps and (is_back or len(route) == 1)


def keep_setups(starts, durations, present, setups):
    tasks = zip(starts, durations, range(len(starts)), strict=True)
    order = sorted(task for task in tasks if present[task[2]])
    apart = (a + d + setups[i][j] <= b for (a, d, i), (b, _, j) in pairwise(order))
    return min(durations) >= 0 and all(apart)


def is_alternative(starts, durations, present):
    """The first task is the whole."""
    tasks = list(zip(starts, durations, present, strict=True))
    return [task for task in tasks[1:] if task[2]] == [task for task in tasks[:1] if task[2]]


def allows(cell, value):
    return cell == "*" or (value == cell if isinstance(cell, int) else value in cell)


def has_path(values, edges):
    nodes = {0}
    for value in values:
        nodes = {target for node, cell, target in edges if node in nodes and allows(cell, value)}
    return bool(nodes)
