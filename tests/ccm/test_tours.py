import io
import math
from itertools import pairwise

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
        best = ccm.tsp(table).run(time_limit=TIME_LIMIT)
        order = random.permutation(30)
        renamed = ccm.tsp(table[order][:, order]).run(time_limit=TIME_LIMIT)
        early = ccm.tsp(table).run(max_reactions=30, threads=1)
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


def test_the_plain_rule_rests_where_no_exchange_helps():
    table = distances(np.random.default_rng(2).random((25, 2)))
    system = ccm.tsp(table, rule="plain")
    result = system.run(threads=1, trace=True)
    tour = result.solution
    assert (result.status, result.reason, result.bound) == (Status.SAT, "local maximum", None)
    assert (np.diff(result.trace) > 0).all()
    assert result.trace[-1] == pytest.approx(-result.objective / 25)
    turned = (tour[:i] + tour[i:j][::-1] + tour[j:] for j in range(26) for i in range(j))
    assert min(length(table, own) for own in turned) > result.objective - 1e-9
    assert system.run(threads=16).objective < result.objective
    assert system.run(acceptance="annealed").objective == pytest.approx(
        ccm.tsp(table).run().objective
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
    assert ccm.tsp([[0, 1, 9], [9, 0, 1], [1, 9, 0]]).run().objective == 3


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
        ({"distances": [[0, math.inf], [1, 0]]}, r"not inf at \[0, 1\]"),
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
