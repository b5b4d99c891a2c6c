import io
import math
from itertools import pairwise, permutations

import networkx as nx
import numpy as np
import pytest

from parsolve import Status, ccm
from support.files import SHARED, shared_rows
from support.seeds import TIME_LIMIT, repeatable, seed_batches


def length(table, tour):
    assert sorted(tour) == list(range(len(table)))
    return sum(table[a][b] for a, b in pairwise([*tour, *tour[:1]]) if a != b)


def shortest(table):
    """By dynamic programming over the sets of cities visited."""
    count = len(table)
    ways = np.full((1 << count, count), np.inf)
    ways[1, 0] = 0
    for visited in range(1, 1 << count, 2):
        onwards = (ways[visited][:, None] + table).min(axis=0)
        for city in range(count):
            if not visited >> city & 1:
                ways[visited | 1 << city, city] = onwards[city]
    return (ways[-1] + table[:, 0]).min() if count > 1 else 0


def distances(points):
    return np.linalg.norm(points[:, None] - points, axis=2)


def random_table(random, count):
    highest = random.choice([2, 10, 1000])
    whole = random.integers(0, highest, (count, count))
    forbidden = np.where(random.random((count, count)) < 0.3, 10**9, whole)
    table = [whole, forbidden, whole * random.random(), distances(whole[:, :2])][random.integers(4)]
    return table if random.random() < 0.4 else np.maximum(table, table.T)


@pytest.mark.parametrize("seeds", seed_batches(500))
def test_optimal_tours_against_dynamic_programming(seeds):
    for seed in seeds:
        random = np.random.default_rng(seed)
        count = random.integers(1, 12)
        table = random_table(random, count)
        start = random.permutation(count) if seed % 2 else None
        settings = {"threads": random.choice([1, 2, 8]), "seed": seed, "time_limit": TIME_LIMIT}
        with repeatable(seed, table):
            result = ccm.tsp(distances=table, start=start).run(**settings)
            assert (result.status, result.solution[0]) == (Status.OPTIMAL, 0)
            found = [length(table, result.solution), result.objective, result.bound]
            assert found == pytest.approx([shortest(table)] * 3, rel=1e-11)


@pytest.mark.parametrize("is_symmetric", [True, False])
def test_the_proof_finds_what_a_search_that_is_cut_short_misses(is_symmetric):
    random = np.random.default_rng(5)
    for _ in range(10):
        table = random.integers(1, 1000, (30, 30))
        table = table + table.T if is_symmetric else table
        best = ccm.tsp(distances=table).run(time_limit=TIME_LIMIT)
        order = random.permutation(30)
        renamed = ccm.tsp(distances=table[order][:, order]).run(time_limit=TIME_LIMIT)
        early = ccm.tsp(distances=table).run(max_reactions=30, threads=1)
        assert (best.status, best.objective) == (Status.OPTIMAL, renamed.objective)
        assert (
            (early.bound or 0) <= best.objective <= early.objective == length(table, early.solution)
        )


@pytest.mark.parametrize("side", [12, 50])
def test_a_shuffled_grid(side):
    points = np.random.default_rng(1).permutation(np.argwhere(np.ones((side, side))))
    result = ccm.tsp(points).run(max_reactions=20 * side**2, trace=1000)
    assert sorted(result.solution) == list(range(side**2))
    assert side**2 <= result.objective <= side**2 * 1.005


def test_many_cities_at_few_places():
    random = np.random.default_rng(1)
    places = random.integers(0, 1000, (20, 2))
    points = places[random.integers(0, 20, 3000)]
    alone, crowded = ccm.tsp(places).run(), ccm.tsp(points, start=range(3000)).run()
    assert (crowded.status, crowded.objective) == (Status.OPTIMAL, pytest.approx(alone.objective))
    lines = "".join(f"{city} {x} {y}\n" for city, (x, y) in enumerate(points))
    text = f"DIMENSION: 3000\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n{lines}"
    rounded = ccm.tsp(io.BytesIO(text.encode())).run()
    assert (rounded.status, rounded.objective) == (
        Status.SAT,
        pytest.approx(alone.objective, abs=10),
    )


@pytest.mark.parametrize("seeds", seed_batches(400))
def test_huge_distances_against_dynamic_programming(seeds):
    for seed in seeds:
        random = np.random.default_rng(seed)
        count = random.integers(2, 10)
        table = random.integers(0, 20, (count, count)) * random.choice([1, 1, 0.37, 1e-7])
        huge = random.choice([1e9, 1e12, 9e14, np.inf], random.integers(1, 3))
        huge = random.choice(huge, table.shape) + table * random.integers(2)
        table = np.where(random.random(table.shape) < random.choice([0.1, 0.3, 0.6]), huge, table)
        table = table if seed % 2 else np.triu(table) + np.triu(table, 1).T
        start = random.permutation(count) if seed % 3 == 0 else None
        least = shortest(table)
        with repeatable(seed, table):
            system = ccm.tsp(distances=table, start=start)
            result = system.run(threads=1 + seed % 5 // 3, time_limit=TIME_LIMIT)
            if least == np.inf:
                assert result.status is Status.UNSAT
                continue
            assert result.objective == pytest.approx(length(table, result.solution), rel=1e-14)
            assert result.objective == pytest.approx(least, rel=1e-9, abs=0)
            assert result.status is Status.OPTIMAL or least > 1e12
            if result.status is not Status.OPTIMAL:
                assert result.bound <= least
            elif isinstance(result.objective, int):
                assert result.objective == least


@pytest.mark.parametrize("share", [0.001, 0.5])
@pytest.mark.parametrize(("is_symmetric", "huge"), [(False, 1e9), (True, 1e12), (False, np.inf)])
def test_forbidding_other_edges_leaves_the_tour_as_short(is_symmetric, huge, share):
    random = np.random.default_rng(4)
    table = distances(random.random((100, 2)))
    best = ccm.tsp(distances=table).run(max_reactions=20_000, threads=1)
    is_forbidden = random.random(table.shape) < share
    is_forbidden |= is_forbidden.T & is_symmetric
    tour = np.array(best.solution)
    is_forbidden[tour, np.roll(tour, 1)] = is_forbidden[np.roll(tour, 1), tour] = False
    system = ccm.tsp(distances=table + np.where(is_forbidden, huge, 0))
    result = system.run(max_reactions=100_000, threads=1)
    assert result.objective == pytest.approx(best.objective, rel=0.03)
    assert 0.8 * best.objective < result.bound <= best.objective * (1 + 1e-9)


@pytest.mark.parametrize("share", [0.00001, 0.5])
def test_many_cities_with_huge_distances(share):
    random = np.random.default_rng(4)
    table = random.random((400, 400)) + 1e14 * (random.random((400, 400)) < share)
    table[0, 1] = np.inf
    result = ccm.tsp(distances=table).run(max_reactions=20_000, threads=1)
    assert result.objective == pytest.approx(length(table, result.solution))
    assert result.objective < 2 / (1 - share)


def test_whole_distances_that_must_be_rounded_prove_nothing():
    table = 10**15 - np.random.default_rng(1).integers(0, 9, (6, 6))
    result = ccm.tsp(distances=table).run()
    assert (result.status, result.reason) == (Status.SAT, "gave up")
    assert result.bound <= shortest(table) <= result.objective == length(table, result.solution)


@pytest.mark.parametrize("is_rounded", [False, True])
def test_cities_at_one_place_in_a_matrix(is_rounded):
    random = np.random.default_rng(1)
    table = distances(random.random((60, 2)) * 1000)
    table, places = table.round() if is_rounded else table, random.permutation(720) % 60
    crowded = ccm.tsp(distances=table[places][:, places]).run(max_reactions=20_000, threads=1)
    assert crowded.objective == pytest.approx(ccm.tsp(distances=table).run().objective)
    assert (crowded.bound is None) == is_rounded


def test_a_hub_that_is_worth_several_visits_is_not_merged():
    table = np.full((8, 8), 100)
    table[:4], table[:, :4], table[:4, :4] = 1, 1, 0
    result = ccm.tsp(distances=table).run()
    assert (result.status, result.objective) == (Status.OPTIMAL, 8)


def test_the_plain_rule_rests_where_no_exchange_helps():
    table = distances(np.random.default_rng(2).random((25, 2)))
    system = ccm.tsp(distances=table, rule="plain")
    result = system.run(threads=1, trace=True)
    tour = result.solution
    assert (result.status, result.reason, result.bound) == (Status.SAT, "local maximum", None)
    assert (np.diff(result.trace) > 0).all()
    assert result.trace[-1] == pytest.approx(-result.objective / 25)
    turned = (tour[:i] + tour[i:j][::-1] + tour[j:] for j in range(26) for i in range(j))
    assert min(length(table, tour) for tour in turned) > result.objective - 1e-9
    assert system.run(threads=16).objective < result.objective
    assert system.run(acceptance="annealed").objective == pytest.approx(
        ccm.tsp(distances=table).run().objective
    )


def test_the_forms_of_the_cities():
    places = {"a": (0, 0), "c": (3, 4), "b": (0, 4), "d": (3, 0)}
    graph = nx.complete_graph(places)
    for a, b, data in graph.edges(data=True):
        data["weight"] = math.dist(places[a], places[b])
    for cities in places, graph:
        system = ccm.tsp(cities)
        assert system.run().solution in (list("abcd"), list("adcb"))
        assert system.length(list("acbda")) == system.length(iter("acbd")) == 16
    assert ccm.tsp([]).run().solution == []
    assert ccm.tsp([(0, 0), (3, 4)]).run().objective == 10
    assert ccm.tsp(distances=[[0, 1, 9], [9, 0, 1], [1, 9, 0]]).run().objective == 3
    assert ccm.tsp([(0, 3), (4, 0)]).run().objective == 10
    nx.set_edge_attributes(graph, 2, "toll")
    assert ccm.tsp(graph, weight="toll").run().objective == 8
    graph.edges["a", "b"]["weight"] = math.inf
    assert ccm.tsp(graph).run().objective == 16


def test_a_directed_graph_has_a_length_for_each_direction():
    graph = nx.DiGraph()
    graph.add_weighted_edges_from([("a", "b", 1), ("b", "c", 2), ("c", "a", 40)])
    graph.add_weighted_edges_from([("b", "a", 10), ("c", "b", 20), ("a", "c", 4)])
    system = ccm.tsp(graph)
    result = system.run()
    assert (result.solution, result.objective, system.length(list("abc"))) == (list("acb"), 34, 43)


@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.MultiDiGraph])
def test_the_shortest_of_parallel_edges_counts(kind):
    graph = kind()
    for weight in 5, 1, 9:
        graph.add_edges_from(permutations("abc", 2), weight=weight)
    assert ccm.tsp(graph).run().objective == 3


def test_a_start_survives_a_limit():
    points, start = np.random.default_rng(1).random((5000, 2)), list(range(5000))
    result = ccm.tsp(points, start=start).run(time_limit=0)
    assert (result.status, result.reason, result.solution) == (Status.SAT, "time limit", start)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "either the cities or"),
        ({"cities": [[1, 2], [3]]}, "rows of numbers"),
        ({"cities": np.ones((5, 4))}, "2 or 3 coordinates"),
        ({"cities": [(0, math.nan)]}, "coordinates must be"),
        ({"cities": 1 - np.eye(4)}, "distances=matrix"),
        ({"cities": nx.complete_graph(4)}, "from 0 to 1 has no 'weight'"),
        ({"distances": {(0, 1): 5, (1, 0): 5}}, "not a dict"),
        ({"distances": [[0, math.nan], [1, 0]]}, r"not nan at \[0, 1\]"),
        ({"distances": [[0, 1], [-1, 0]]}, "from 0 to"),
        ({"cities": nx.path_graph(4)}, "floyd_warshall"),
        ({"distances": [[0, 1], [2, 0]], "rule": "plain"}, "symmetric"),
        (
            {"cities": np.ones((4, 2)), "start": [0, 1, 1, 2]},
            "city 1 does not exist, or is visited",
        ),
        ({"cities": np.ones((4, 2)), "start": [0, 1, 2]}, "leaves out city 3"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        ccm.tsp(**arguments)


@pytest.mark.parametrize("row", shared_rows("tsp", lambda row: True))
def test_the_published_instances(row):
    system, optimum = ccm.tsp(SHARED / "tsp" / row["path"]), int(row["optimum"])
    assert not row["opt_tour"] or system.length(SHARED / "tsp" / row["opt_tour"]) == optimum
    result = system.run(max_reactions=60_000, threads=1)
    assert result.bound <= optimum <= result.objective == system.length(result.solution)
    assert result.objective <= optimum * (1 if int(row["cities"]) < 100 else 1.02)


def test_a_system_shows_its_cities():
    system = ccm.tsp({"Ayr": (0, 1), "Bath": (3, 4), "Cork": (5, 2)})
    assert (system.cities, system.distances) == (["Ayr", "Bath", "Cork"], None)
    assert system.coordinates.tolist() == [[0, 1, 0], [3, 4, 0], [5, 2, 0]]
    assert system.indices(["Cork", "Ayr", "Bath", "Cork"]) == [2, 0, 1]
    system = ccm.tsp(distances=[[0, 1], [2, 0]])
    assert (system.coordinates, system.distances.tolist()) == (None, [[0, 1], [2, 0]])
    globe = b"DIMENSION: 2\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n7 52 13\n4 48 2\n"
    system = ccm.tsp(io.BytesIO(globe))
    assert (system.cities, system.coordinates[:, :2].tolist()) == ([7, 4], [[13, 52], [2, 48]])
    assert system.indices(io.BytesIO(b"TOUR_SECTION\n4 7 -1\n")) == [1, 0]
