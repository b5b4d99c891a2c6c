"""Vans deliver parcels from a depot within time windows, over the least distance."""

import numpy as np

from parsolve import cp

#: A name, a place in kilometres, the parcels, and the first and last minute for their delivery.
STOPS = [
    ("depot", (0, 0), 0, 0, 0),
    ("bakery", (-6, 4), 3, 0, 30),
    ("school", (-9, -2), 4, 30, 90),
    ("clinic", (5, 7), 2, 0, 40),
    ("garage", (11, 3), 5, 20, 120),
    ("hotel", (8, -6), 4, 60, 100),
    ("library", (2, -9), 1, 0, 150),
    ("farm", (-4, -12), 6, 40, 140),
    ("museum", (-1, 10), 3, 70, 150),
]
VANS, PARCELS_PER_VAN = 3, 12
MINUTES_PER_KILOMETRE, MINUTES_PER_STOP, CLOSING_TIME = 2, 5, 180

names, places, parcels, earliest, latest = map(np.array, zip(*STOPS, strict=True))
kilometres = abs(places[:, None] - places).sum(axis=2)

m = cp.Model()
drive = m.bool_vars(kilometres.shape)
load = m.int_vars(len(STOPS), 0, PARCELS_PER_VAN)
time = m.int_vars(len(STOPS), 0, CLOSING_TIME)
m.add(
    cp.routes(
        arcs=drive,
        vehicles=VANS,
        loads=load,
        demands=parcels,
        times=time,
        durations=MINUTES_PER_STOP + MINUTES_PER_KILOMETRE * kilometres,
        deadline=CLOSING_TIME,
    )
)
m.add(earliest <= time, time <= latest)
m.minimize((kilometres * drive).sum())

result = m.solve()
for route in result.solution.routes():
    visits = ", ".join(f"{names[stop]} at {result[time[stop]]}" for stop in route[1:])
    print(f"{result[load[route[-1]]]:2} parcels: {visits}")
print(result.status.name, result.objective, "km")
