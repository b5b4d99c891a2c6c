"""Projects with limited resources, from PSPLIB's files."""

from ortools.sat.python.cp_model import CpModel


def _table(text, heading):
    """The rows of numbers between a heading and the next line of stars."""
    rows = (line.split() for line in text.split(heading)[1].split("*")[0].splitlines())
    return [list(map(int, row)) for row in rows if row and all(map(str.isdigit, row))]


def project(text):
    model, jobs = CpModel(), _table(text, "REQUESTS/DURATIONS:")
    durations = [job[2] for job in jobs]
    starts = [model.new_int_var(0, sum(durations), "") for _ in jobs]
    for job, _, _, *successors in _table(text, "PRECEDENCE RELATIONS:"):
        for successor in successors:
            model.add(starts[job - 1] + durations[job - 1] <= starts[successor - 1])
    tasks = [
        model.new_fixed_size_interval_var(start, duration, "")
        for start, duration in zip(starts, durations, strict=True)
    ]
    for resource, capacity in enumerate(_table(text, "RESOURCEAVAILABILITIES:")[0]):
        model.add_cumulative(tasks, [job[3 + resource] for job in jobs], capacity)
    model.minimize(starts[-1])
    return model
