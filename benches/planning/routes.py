"""Vehicle routes, from Solomon's files with time windows and from CVRPLIB's without."""

from itertools import permutations
from math import dist

import numpy as np
from ortools.sat.python.cp_model import LinearExpr

from parsolve import cp

#: Solomon's distances are cut off after one decimal, so they are stated in tenths.
TENTHS = 10


def _numbers(text):
    rows = (line.split() for line in text.splitlines())
    return [list(map(int, row)) for row in rows if row and all(map(str.isdigit, row))]


class Routes:
    """With time windows, its objective is in tenths."""

    def __init__(self, text):
        if "NODE_COORD_SECTION" in text:
            head, rest = text.split("NODE_COORD_SECTION")
            places, demands = map(_numbers, rest.split("DEPOT_SECTION")[0].split("DEMAND_SECTION"))
            self.capacity = int(head.split("CAPACITY")[1].replace(":", " ").split()[0])
            self.lengths = [[int(dist(a[1:], b[1:]) + 0.5) for b in places] for a in places]
            self.demands, self.windows = [row[1] for row in demands], []
            return
        (_, self.capacity), *nodes = _numbers(text)
        self.lengths = [[int(TENTHS * dist(a[1:3], b[1:3])) for b in nodes] for a in nodes]
        self.demands = [node[3] for node in nodes]
        #: The first and the last time at which a service may start, and how long it takes.
        self.windows = [[TENTHS * time for time in node[4:]] for node in nodes]

    def for_cpsat(self, model):
        lengths, demands, windows = self.lengths, self.demands, self.windows
        arcs = [(*ends, model.new_bool_var("")) for ends in permutations(range(len(demands)), 2)]
        model.add_multiple_circuit(arcs)
        loads = [model.new_int_var(demand, self.capacity, "") for demand in demands]
        times = [model.new_int_var(ready, due, "") for ready, due, _ in windows]
        for tail, head, is_taken in arcs:
            if tail and head:
                model.add(loads[head] >= loads[tail] + demands[head]).only_enforce_if(is_taken)
            if windows:
                arrival = (times[tail] if tail else 0) + windows[tail][2] + lengths[tail][head]
                model.add(times[head] >= arrival).only_enforce_if(is_taken)
        taken = [arc[2] for arc in arcs]
        model.minimize(LinearExpr.weighted_sum(taken, [lengths[arc[0]][arc[1]] for arc in arcs]))
        return taken

    def for_parsolve(self, model):
        lengths = np.array(self.lengths)
        taken, timing = model.bool_vars(lengths.shape), {}
        if self.windows:
            timing = {
                "times": [model.int_var(ready, due) for ready, due, _ in self.windows],
                "durations": lengths + np.array(self.windows)[:, 2:],
                "deadline": self.windows[0][1],
            }
        loads = model.int_vars(len(lengths), 0, self.capacity)
        model.add(cp.routes(arcs=taken, loads=loads, demands=self.demands, **timing))
        model.minimize((lengths * taken).sum())
        return list(taken.flat)

    def for_pyvrp(self):
        import pyvrp

        windows = [{"tw_early": ready, "tw_late": due} for ready, due, _ in self.windows]
        windows = windows or [{}] * len(self.demands)
        services = [window[2] for window in self.windows] or [0] * len(self.demands)
        model = pyvrp.Model()
        places = [model.add_location(0, 0) for _ in self.demands]
        model.add_depot(places[0], **windows[0])
        model.add_vehicle_type(len(places) - 1, capacity=self.capacity, **windows[0])
        for place, demand, service, window in [
            *zip(places, self.demands, services, windows, strict=True)
        ][1:]:
            model.add_client(place, delivery=demand, service_duration=service, **window)
        matrices = [np.array(self.lengths)]
        return model.data().replace(distance_matrices=matrices, duration_matrices=matrices)
