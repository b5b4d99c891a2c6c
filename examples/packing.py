"""Cuts panels from a roll of fabric, turning them where that helps, to use the least of it."""

from parsolve import cp

ROLL_WIDTH = 12
#: The two sides of each panel.
PANELS = {"A": (7, 5), "B": (8, 4), "C": (6, 6), "D": (9, 3), "E": (4, 5), "F": (3, 7), "G": (2, 6)}
ROLL_LENGTH = sum(map(max, PANELS.values()))

m = cp.Model()
along, across = [], []
for sides in PANELS.values():
    along.append(m.task(sides, deadline=ROLL_LENGTH))
    across.append(m.task(sides, deadline=ROLL_WIDTH))
    m.add(along[-1].duration + across[-1].duration == sum(sides))
m.add(cp.no_overlap_2d(along, across))
m.minimize(cp.max(panel.end for panel in along))

result = m.solve()
roll = [["."] * result.objective for _ in range(ROLL_WIDTH)]
for name, x, y in zip(PANELS, result[along], result[across], strict=True):
    for row in roll[y.start : y.end]:
        row[x.start : x.end] = name * x.duration
print("\n".join(map(" ".join, roll)))
print(result.status.name, result.objective, "long")
