"""Vehicle routes, from Solomon's files with time windows and from CVRPLIB's without."""

from itertools import permutations
from math import dist

from ortools.sat.python.cp_model import CpModel, LinearExpr

#: Solomon's distances are cut off after one decimal, so they are stated in tenths.
TENTHS = 10


def _numbers(text):
    rows = (line.split() for line in text.splitlines())
    return [list(map(int, row)) for row in rows if row and all(map(str.isdigit, row))]


def routes(text):
    """With time windows, its objective is in tenths."""
    if "NODE_COORD_SECTION" in text:
        head, rest = text.split("NODE_COORD_SECTION")
        places, demands = map(_numbers, rest.split("DEPOT_SECTION")[0].split("DEMAND_SECTION"))
        capacity = int(head.split("CAPACITY")[1].replace(":", " ").split()[0])
        lengths = [[int(dist(a[1:], b[1:]) + 0.5) for b in places] for a in places]
        return _routes(lengths, [row[1] for row in demands], capacity)
    (_, capacity), *nodes = _numbers(text)
    lengths = [[int(TENTHS * dist(a[1:3], b[1:3])) for b in nodes] for a in nodes]
    windows = [[TENTHS * time for time in node[4:]] for node in nodes]
    return _routes(lengths, [node[3] for node in nodes], capacity, windows)


def _routes(lengths, demands, capacity, windows=None):
    model = CpModel()
    arcs = [(*ends, model.new_bool_var("")) for ends in permutations(range(len(demands)), 2)]
    model.add_multiple_circuit(arcs)
    loads = [model.new_int_var(demand, capacity, "") for demand in demands]
    times = [model.new_int_var(ready, due, "") for ready, due, _ in windows or []]
    for tail, head, is_taken in arcs:
        if tail and head:
            model.add(loads[head] >= loads[tail] + demands[head]).only_enforce_if(is_taken)
        if windows:
            arrival = (times[tail] if tail else 0) + windows[tail][2] + lengths[tail][head]
            model.add(times[head] >= arrival).only_enforce_if(is_taken)
    costs = [lengths[tail][head] for tail, head, _ in arcs]
    model.minimize(LinearExpr.weighted_sum([arc[2] for arc in arcs], costs))
    return model
