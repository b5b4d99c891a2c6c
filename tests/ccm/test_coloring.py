import warnings
from itertools import combinations
from random import Random

import networkx as nx
import numpy as np
import pytest
import scipy.sparse
from pysat.solvers import Solver

from parsolve import Status, ccm
from support.files import SHARED, shared_rows
from support.seeds import TIME_LIMIT, repeatable, seed_batches

PENTAGON = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 0)]


def used(coloring, edges):
    assert all(coloring[a] != coloring[b] for a, b in edges)
    assert set(coloring.values()) == set(range(len(set(coloring.values()))))
    return len(set(coloring.values()))


def can_color(graph, colors):
    clauses = [[vertex * colors + color + 1 for color in range(colors)] for vertex in graph]
    clauses += [
        [-x, -y] for a, b in graph.edges for x, y in zip(clauses[a], clauses[b], strict=True)
    ]
    clique = max(nx.find_cliques(graph), key=len)
    clauses += [[clauses[vertex][color]] for color, vertex in enumerate(clique[:colors])]
    with Solver(bootstrap_with=clauses) as solver:
        return solver.solve()


@pytest.mark.parametrize("seeds", seed_batches(400))
def test_the_chromatic_number_against_an_outside_solver(seeds):
    for seed in seeds:
        random = Random(seed)
        graph = nx.gnp_random_graph(random.randint(1, 34), random.uniform(0.05, 0.8), seed=seed)
        settings = {"threads": random.choice([1, 2, 8]), "seed": seed, "time_limit": TIME_LIMIT}
        with repeatable(seed, settings):
            best = ccm.coloring(graph).run(**settings)
            fewest = used(best.solution, graph.edges)
            assert (best.status, best.objective, best.bound) == (Status.OPTIMAL, fewest, fewest)
            enough = ccm.coloring(graph, fewest).run(**settings)
            assert (enough.status, used(enough.solution, graph.edges)) == (Status.SAT, fewest)
            if fewest > 1:
                assert not can_color(graph, fewest - 1)
                assert ccm.coloring(graph, fewest - 1).run(**settings).status is Status.UNSAT


def test_a_planted_colouring_is_found_far_below_the_greedy_one():
    random = Random(1)
    edges = [
        (a, b) for a, b in combinations(range(240), 2) if (a - b) % 12 and random.random() < 0.45
    ]
    random.shuffle(edges)
    assert ccm.coloring(edges).run(max_reactions=0).objective > 20
    assert used(ccm.coloring(edges, 12).run().solution, edges) == 12


def test_without_a_proof_nothing_is_claimed():
    graph = nx.mycielski_graph(8)
    best = ccm.coloring(graph).run(max_reactions=5000)
    assert (best.status, best.reason, best.objective) == (Status.SAT, "reaction limit", 8)
    assert best.bound < 8
    assert ccm.coloring(graph, 7).run(time_limit=0.1).status is Status.UNKNOWN


@pytest.mark.parametrize("catalysts", [1, (1, 3), (1, "all"), None])
def test_the_plain_rule(catalysts):
    graph = nx.petersen_graph()
    result = ccm.coloring(graph, 3, rule="plain", catalysts=catalysts).run(trace=True)
    assert (used(result.solution, graph.edges), result.trace[0], result.trace[-1]) == (3, 0, 1)
    stuck = ccm.coloring(PENTAGON, 2, catalysts="all").run()
    assert (stuck.status, stuck.reason, stuck.solution) == (Status.UNKNOWN, "local maximum", None)


ADJACENCY = nx.to_numpy_array(nx.Graph(PENTAGON), dtype=int)


@pytest.mark.parametrize(
    "graph",
    [
        PENTAGON * 2,
        set(PENTAGON),
        np.array(PENTAGON),
        nx.MultiDiGraph(PENTAGON * 2),
        nx.Graph(PENTAGON).edges,
        {a: [b] for a, b in PENTAGON},
        ADJACENCY,
        ADJACENCY.tolist(),
        scipy.sparse.csr_array(ADJACENCY),
        scipy.sparse.dok_matrix(ADJACENCY),
    ],
    ids=lambda graph: type(graph).__name__,
)
def test_the_forms_of_a_graph(graph):
    result = ccm.coloring(graph).run()
    assert (result.status, used(result.solution, PENTAGON), len(result.solution)) == (
        Status.OPTIMAL,
        3,
        5,
    )


def test_lonely_vertices_and_loops():
    assert ccm.coloring([]).run().solution == {}
    assert ccm.coloring({"Tasmania": []}).run().solution == {"Tasmania": 0}
    with pytest.warns(UserWarning, match="self-loops are ignored, such as that of 'a'"):
        assert ccm.coloring([("a", "a"), ("a", "b")]).run().objective == 2
    with pytest.warns(UserWarning, match="self-loops are ignored"):
        assert ccm.coloring([[1, 1, 0], [1, 1, 1], [0, 1, 1]]).run().objective == 2


def test_tuples_can_be_vertices():
    assert ccm.coloring({(0, 0): [(0, 1)]}).run().solution.keys() == {(0, 0), (0, 1)}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"graph": 5}, "a DIMACS file"),
        ({"graph": [(1, 2, 3)]}, "a pair of vertices"),
        ({"graph": {"a": "bc"}}, "collection of neighbours"),
        ({"graph": {0: [(1, 5.0)], 1: [(0, 5.0)]}}, "a vertex with a weight"),
        ({"graph": PENTAGON, "colors": 0}, "at least 1"),
        ({"graph": PENTAGON, "rule": "plain"}, "needs a number of colors"),
        ({"graph": PENTAGON, "colors": 3, "rule": "default", "catalysts": 2}, "no catalysts"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        ccm.coloring(**arguments)


@pytest.mark.parametrize("row", shared_rows("coloring", lambda row: True))
def test_the_published_graphs(row):
    path = SHARED / "coloring" / row["path"]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = ccm.coloring(path).run(max_reactions=30_000, threads=1)
    assert len(caught) == ("self-loop" in row["note"])
    pairs = [line.split()[1:] for line in path.read_text().splitlines() if line.startswith("e")]
    colors = used(result.solution, [(int(a), int(b)) for a, b in pairs if a != b])
    assert list(result.solution) == list(range(1, int(row["vertices"]) + 1))
    best = int(row["best_known_colours"] or colors)
    assert result.bound <= best <= colors
    assert row["path"] != "usa48.col" or (result.status, colors) == (Status.OPTIMAL, 4)


def test_a_system_shows_its_graph():
    system = ccm.coloring({"a": ["c"], "b": [], "c": ["d"]})
    assert system.vertices == list(system.run().solution) == ["a", "b", "c", "d"]
    assert sorted(map(sorted, system.edges.tolist())) == [[0, 2], [2, 3]]
