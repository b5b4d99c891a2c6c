"""Projects with limited resources, from PSPLIB's files."""

from parsolve import cp


def _table(text, heading):
    """The rows of numbers between a heading and the next line of stars."""
    rows = (line.split() for line in text.split(heading)[1].split("*")[0].splitlines())
    return [list(map(int, row)) for row in rows if row and all(map(str.isdigit, row))]


class Project:
    def __init__(self, text):
        _, _, self.durations, *demands = zip(*_table(text, "REQUESTS/DURATIONS:"), strict=True)
        capacities = _table(text, "RESOURCEAVAILABILITIES:")[0]
        self.resources = list(zip(demands, capacities, strict=True))
        relations = _table(text, "PRECEDENCE RELATIONS:")
        self.precedences = [(row[0] - 1, later - 1) for row in relations for later in row[3:]]

    def for_cpsat(self, model):
        starts = [model.new_int_var(0, sum(self.durations), "") for _ in self.durations]
        tasks = [
            model.new_fixed_size_interval_var(start, duration, "")
            for start, duration in zip(starts, self.durations, strict=True)
        ]
        for demands, capacity in self.resources:
            model.add_cumulative(tasks, demands, capacity)
        return self._finish(model, starts)

    def for_parsolve(self, model):
        starts = model.int_vars(len(self.durations), 0, sum(self.durations))
        model.add(cp.cumulative(starts, self.durations, *limits) for limits in self.resources)
        return self._finish(model, list(starts))

    def _finish(self, model, starts):
        for first, second in self.precedences:
            model.add(starts[first] + self.durations[first] <= starts[second])
        model.minimize(starts[-1])
        return starts
