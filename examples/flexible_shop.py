"""A flexible job shop: each step of an order can run on several machines, which need a setup
between different products."""

from collections import defaultdict

from parsolve import cp

#: For each product its steps, and for each step the minutes on each machine that can do it.
RECIPES = {
    "gear": [{"lathe": 30, "mill": 45}, {"mill": 25, "grinder": 40}, {"grinder": 15}],
    "shaft": [{"lathe": 20}, {"lathe": 35, "grinder": 30}],
    "flange": [{"mill": 20, "lathe": 25}, {"mill": 30}, {"grinder": 10, "mill": 15}],
}
SETUPS = {
    ("gear", "shaft"): 10,
    ("gear", "flange"): 15,
    ("shaft", "gear"): 20,
    ("shaft", "flange"): 5,
    ("flange", "gear"): 15,
    ("flange", "shaft"): 10,
}
ORDERS = ["gear", "gear", "shaft", "shaft", "flange", "flange"]
SHIFT = 8 * 60

m = cp.Model()
queues = defaultdict(list)
ends = []
for product in ORDERS:
    ready = 0
    for minutes in RECIPES[product]:
        step = m.task(minutes.values(), deadline=SHIFT)
        m.add(ready <= step.start)
        ready = step.end
        for machine, option in m.alternatives(step, minutes).items():
            queues[machine].append((product, option))
    ends.append(ready)

for queue in queues.values():
    products, options = zip(*queue, strict=True)
    m.add(cp.no_overlap(options, setups=SETUPS, families=products))
m.minimize(cp.max(ends))

result = m.solve()
for machine, queue in queues.items():
    done = [(result[option], product) for product, option in queue if result[option.present]]
    plan = sorted((task.start, task.end, product) for task, product in done)
    print(f"{machine:8}", ", ".join(f"{start}-{end} {product}" for start, end, product in plan))
print(result.status.name, result.objective, "minutes")
