"""Colouring beside gcol: the colours after the same time, and how soon its count is reached."""

import io
import re
import signal
from contextlib import redirect_stdout, suppress
from random import Random
from random import seed as seed_globally
from statistics import median
from time import perf_counter

import gcol
import networkx as nx

from parsolve import ccm

from .harness.table import format_table

GCOL_SEARCHES = {"TabuCol": 2, "PartialCol": 3}
SEEDS = 5


class Stopwatch(io.StringIO):
    """Notes when gcol first reports each number of colours."""

    def __init__(self):
        super().__init__()
        self.start, self.reached = perf_counter(), {}

    def write(self, text):
        super().write(text)
        if found := re.search(
            r"Found solution with (\d+) colors", self.getvalue()[-200:].rpartition("\n")[2]
        ):
            self.reached.setdefault(int(found[1]), perf_counter() - self.start)


def time_is_up(*_):
    raise TimeoutError


def run_gcol(graph, search, seconds):
    """Its fewest colours, and when it had them."""
    seed_globally(1)
    signal.signal(signal.SIGALRM, time_is_up)
    with redirect_stdout(watch := Stopwatch()), suppress(TimeoutError):
        signal.setitimer(signal.ITIMER_REAL, seconds)
        coloring = gcol.node_coloring(graph, opt_alg=search, it_limit=10**12, verbose=1)
        signal.setitimer(signal.ITIMER_REAL, 0)
        watch.reached.setdefault(len(set(coloring.values())), perf_counter() - watch.start)
    return min(watch.reached.items(), default=(len(graph), seconds))


def run_ours(graph, colors, seconds, seed):
    start = perf_counter()
    result = ccm.coloring(graph, colors).run(threads=1, time_limit=seconds, seed=seed)
    elapsed, coloring = perf_counter() - start, result.solution
    if coloring is not None:
        assert len(set(coloring.values())) == result.objective
        assert all(coloring[a] != coloring[b] for a, b in graph.edges)
    return result, elapsed


def graphs(options):
    if options.instances is None:
        for count, density in (125, 0.5), (250, 0.5), (500, 0.1):
            yield f"random {count} {density}", nx.gnp_random_graph(count, density, seed=1)
        return
    for path in sorted(options.instances.glob("*.col")):
        lines = [line.split() for line in path.read_text().splitlines()]
        vertices = list(range(1, 1 + next(int(words[2]) for words in lines if words[:1] == ["p"])))
        edges = [(int(words[1]), int(words[2])) for words in lines if words[:1] == ["e"]]
        if options.shuffle:
            Random(options.first_seed).shuffle(vertices)
            Random(options.first_seed).shuffle(edges)
        graph = nx.empty_graph(vertices)
        graph.add_edges_from((a, b) for a, b in edges if a != b)
        yield path.stem, graph


def test_coloring(benchmark, pytestconfig, add_section):
    seconds = pytestconfig.option.seconds
    rows = [
        ["graph", "ours", "status", *GCOL_SEARCHES, "its best after", "ours after", "times sooner"]
    ]

    def compare():
        for name, graph in graphs(pytestconfig.option):
            peers = [run_gcol(graph, search, seconds) for search in GCOL_SEARCHES.values()]
            colors, theirs = min(peers)
            best, _ = run_ours(graph, None, seconds, 0)
            assert best.bound <= colors
            ours = median(run_ours(graph, colors, seconds, seed)[1] for seed in range(SEEDS))
            counts = best.objective, best.status.name, *(peer[0] for peer in peers)
            rows.append(
                [name, *map(str, counts), f"{theirs:.3f}", f"{ours:.4f}", f"{theirs / ours:.0f}"]
            )

    benchmark.pedantic(compare)
    add_section("colouring", format_table(rows))
