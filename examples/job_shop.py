"""Find a shortest schedule for a job shop. Usage: job_shop.py [FILE]

The file is in the OR-Library's form: the numbers of jobs and machines, and then for each job the
machine, from 0, and the duration of each of its steps. Lines with words in them are skipped.
"""

import sys
from pathlib import Path

import numpy as np

from parsolve import cp

SMALL = """
    4 3
    0 3  1 2  2 2
    0 2  2 1  1 4
    1 4  2 3  0 1
    2 2  0 4  1 3
"""


def build(text: str) -> tuple[cp.Model, cp.Array]:
    lines = [line.split() for line in text.splitlines()]
    jobs, width, *steps = (int(word) for line in lines if "".join(line).isdigit() for word in line)
    machine, duration = np.reshape(steps, (jobs, width, 2)).transpose(2, 0, 1)

    model = cp.Model()
    start = model.int_vars((jobs, width), 0, duration.sum(), name="start")
    end = start + duration
    model.add(end[:, :-1] <= start[:, 1:])
    model.add(cp.no_overlap(start[machine == m], duration[machine == m]) for m in range(width))
    model.minimize(end[:, -1].max())
    return model, start


if __name__ == "__main__":
    model, start = build(Path(sys.argv[1]).read_text() if sys.argv[1:] else SMALL)
    result = model.solve(time_limit=60, on_solution=lambda found: print("found", found.objective))
    print(result[start])
    print(result.status.name, result.objective)
