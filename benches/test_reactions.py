"""Reaction systems: the published table and findings, the general engine, and a million queens."""

from functools import partial
from itertools import combinations, product
from random import Random
from time import perf_counter

import numpy as np

from parsolve import ccm, queens
from support.chemistry import queens_system

from .harness.table import format_table
from .harness.timing import beside_a_copy, fastest

PROCESSORS = (2, 4, 8, 16)
KERNELS = {"tuned": partial(ccm.queens, catalysts=1), "declared": lambda n: queens_system(n)[0]}
# The size, the acceptance and the runs.
PUBLISHED_TABLE = [
    (8, "rise", 10_000),
    (8, "not-fall", 10_000),
    (14, "rise", 4000),
    (18, "rise", 1000),
]
# Those that are compared take turns after so many runs, so that a drift meets them alike.
TURN = 20


def taking_turns(searches, runs, measure):
    """For each search with its settings, the run times in that measure and the seconds in all.

    The one named "twice" runs beside a copy of itself.
    """
    parts, seconds = {name: [] for name in searches}, dict.fromkeys(searches, 0.0)
    for seed in range(0, runs, TURN):
        for name, (search, settings) in searches.items():
            turn = partial(ccm.run_times, search, TURN, measure=measure, seed=seed, **settings)
            start = perf_counter()
            parts[name].append(beside_a_copy(turn) if name == "twice" else turn())
            seconds[name] += perf_counter() - start

    def joined(batches):
        return ccm.RunTimes(
            *(
                np.concatenate([getattr(part, name) for part in batches])
                for name in ("times", "finished")
            )
        )

    return {name: joined(batches) for name, batches in parts.items()}, seconds


def predictions(times):
    return " ".join(f"{times.speedup(count):.1f}" for count in PROCESSORS)


def test_the_published_table(benchmark, add_section):
    rows = [
        [
            "n",
            "acceptance",
            "kernel",
            "reactions",
            "variation",
            "distance",
            "eigenvalue",
            "predicted",
            "ns each",
        ]
    ]

    def measure():
        for n, acceptance, runs in PUBLISHED_TABLE:
            searches = {
                name: (make(n), {"acceptance": acceptance}) for name, make in KERNELS.items()
            }
            samples, seconds = taking_turns(searches, runs, "reactions")
            for name, times in samples.items():
                assert times.finished.all()
                settings = {"acceptance": acceptance, "trace": True, "threads": 1}
                traces = (KERNELS[name](n).run(seed=seed, **settings) for seed in range(2000))
                figures = [
                    f"{times.mean:,.0f} ± {times.mean * times.variation / runs**0.5:,.0f}",
                    f"{times.variation:.2f}",
                    f"{times.exponential_distance:.3f}",
                    f"{ccm.MarkovChain(traces).eigenvalues[1]:.3f}" if n == 8 else "",
                    predictions(times),
                    f"{seconds[name] / times.times.sum() * 1e9:.0f}",
                ]
                rows.append([str(n), acceptance, name, *figures])

    benchmark.pedantic(measure)
    add_section("queens with one catalyst", format_table(rows))


def findings():
    """Each system with its acceptance and its runs."""
    random = Random(1)
    edges = [pair for pair in combinations(range(125), 2) if random.random() < 0.1]
    attacks = [
        (a, b)
        for a, b in combinations(product(range(6), repeat=2), 2)
        if a[0] == b[0] or a[1] == b[1] or abs(a[0] - b[0]) == abs(a[1] - b[1])
    ]

    def points(count):
        return [(random.random(), random.random()) for _ in range(count)]

    return {
        "18 queens": (ccm.queens(18, catalysts=1), "rise", 2000),
        "20 queens": (ccm.queens(20, catalysts=1), "rise", 1000),
        "queen6_6, 7 colours": (ccm.coloring(attacks, 7, rule="plain"), "rise", 400),
        "125 vertices, 6 colours": (ccm.coloring(edges, 6, rule="plain"), "rise", 1000),
        "50 queens, all catalysts": (ccm.queens(50, catalysts="all"), "not-fall", 2000),
        "5,000 queens, all catalysts": (ccm.queens(5000, catalysts="all"), "not-fall", 400),
        "tour of 20": (ccm.tsp(points(20), rule="plain"), "rise", 2000),
        "tour of 300": (ccm.tsp(points(300), rule="plain"), "rise", 400),
        "sorting 500": (ccm.sort(random.sample(range(500), 500), rule="plain"), "rise", 400),
    }


def test_the_published_findings(benchmark, add_section):
    heads = ["system", "runs", "ms", "predicted from trials"]
    rows = [[*heads, "on two threads: predicted", "measured", "ceiling"]]

    def measure():
        for name, (system, acceptance, runs) in findings().items():
            settings = {"acceptance": acceptance, "max_reactions": 10**8}
            searches = {threads: (system, settings | {"threads": threads}) for threads in (1, 2)}
            searches["twice"] = searches[1]
            one, two, twice = taking_turns(searches, runs, "seconds")[0].values()
            trials = ccm.run_times(system, runs, measure="trials", **settings)
            gains = one.speedup(2), one.mean / two.mean, one.speedup(2) * one.mean / twice.mean
            figures = (f"{gain:.2f}" for gain in gains)
            rows.append([name, str(runs), f"{one.mean * 1e3:.2f}", predictions(trials), *figures])

    benchmark.pedantic(measure)
    add_section("racing", format_table(rows))


def test_many_queens(benchmark, pytestconfig, add_section):
    def is_solution(rows):
        rows, columns = np.array(rows), np.arange(len(rows))
        return all(np.diff(np.sort(line)).all() for line in (rows, rows + columns, rows - columns))

    jobs = {n: partial(queens.find, n) for n in (10**5, 3 * 10**5, 10**6, 3 * 10**6, 10**7)}
    seconds, verdicts = benchmark.pedantic(fastest, (jobs, pytestconfig.option.rounds, is_solution))
    assert all(verdicts.values())
    rows = [
        [f"{n:,}", f"{elapsed:.3f}", f"{elapsed / n * 1e9:.0f}"] for n, elapsed in seconds.items()
    ]
    add_section("queens.find", format_table([["n", "seconds", "ns for each queen"], *rows]))
