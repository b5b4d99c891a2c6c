"""Circuits and routes, against all permutations."""

from itertools import pairwise, permutations, product
from math import factorial
from random import Random

import numpy as np
import pandas as pd
import pytest

from parsolve import Status, cp
from support.cp_meanings import are_routes, cycles_of
from support.seeds import repeatable, seed_batches


@pytest.mark.parametrize("engine", ["search", "sat"])
@pytest.mark.parametrize("nodes", range(1, 7))
def test_the_numbers_of_circuits(nodes, engine):
    def count(constraint):
        by_successors, by_arcs = cp.Model(), cp.Model()
        by_successors.add(constraint(by_successors.int_vars(nodes, 0, nodes - 1)))
        by_arcs.add(constraint(arcs=by_arcs.bool_vars((nodes, nodes))))
        return {model.count(engine=engine) for model in (by_successors, by_arcs)}

    some = sum(factorial(nodes) // factorial(nodes - size) // size for size in range(2, nodes + 1))
    assert count(cp.circuit) == {factorial(nodes - 1)}
    assert count(lambda *given, **arcs: cp.circuit(*given, **arcs, optional=True)) == {1 + some}


class Deliveries:
    """Each vehicle has a depot of its own, and all of those are at one place."""

    def __init__(self, seed):
        random = Random(seed)
        self.vehicles, customers = random.randint(1, 3), random.randint(2, 4)
        self.optional, self.capacity = random.random() < 0.4, random.randint(5, 12)
        places = range(customers + 1)
        self.distance = np.array(
            [[random.randint(1, 9) * (a != b) for b in places] for a in places]
        )
        self.demand = np.array([0, *(random.randint(0, 5) for _ in places[1:])])
        self.opens = np.array([0, *(random.randint(0, 12) for _ in places[1:])])
        self.closes = self.opens + [random.randint(0, 20) for _ in places]
        self.deadline = random.randint(15, 40)
        # To leave a customer out has its price.
        np.fill_diagonal(self.distance[1:, 1:], 11)

    def is_feasible(self, route):
        time = 0
        for a, b in pairwise(route):
            if (time := max(time + self.distance[a, b], self.opens[b])) > self.closes[b]:
                return False
        is_back = time + self.distance[route[-1], 0] <= self.deadline
        return is_back and self.demand[route].sum() <= self.capacity

    def places(self, vehicles):
        return np.array([0] * vehicles + list(range(1, len(self.demand))))

    def best(self):
        places, costs = self.places(self.vehicles), []
        for successors in permutations(range(len(places))):
            if are_routes(successors, self.vehicles, self.optional) and all(
                self.is_feasible(places[cycle]) for cycle in cycles_of(successors)
            ):
                costs.append(self.distance[places, places[list(successors)]].sum())
        return min(costs, default=None)

    def model(self, by_arcs):
        places, m = self.places(1 if by_arcs else self.vehicles), cp.Model()
        count, distance = len(places), self.distance[np.ix_(places, places)]
        if by_arcs:
            graph = {"arcs": m.bool_vars((count, count))}
            m.minimize((graph["arcs"] * distance).sum())
        else:
            graph = {"successors": m.int_vars(count, 0, count - 1)}
            m.minimize(cp.sum(map(cp.element, distance, graph["successors"])))
        time, load = m.int_vars(count, 0, 99), m.int_vars(count, 0, 99)
        m.add(time >= self.opens[places], time <= self.closes[places])
        loads = {"loads": load, "demands": self.demand[places], "capacity": self.capacity}
        times = {"times": time, "durations": distance, "deadline": self.deadline}
        m.add(cp.routes(**graph, **loads, **times, vehicles=self.vehicles, optional=self.optional))
        return m, places, load


@pytest.mark.parametrize("seeds", seed_batches(40), ids=str)
def test_deliveries(seeds):
    for seed in seeds:
        problem = Deliveries(seed)
        best = problem.best()
        ways = [("search", True), ("sat", True), ("sat", False), ("auto", True)]
        for by_arcs, (engine, is_eager) in product([False, True], ways):
            model, places, load = problem.model(by_arcs)
            with repeatable(seed, model):
                result = model.solve(engine=engine, options={"eager_encoding": is_eager})
                assert result.status is (Status.UNSAT if best is None else Status.OPTIMAL)
                assert result.objective == best
                for route in result.solution.routes() if result else ():
                    assert problem.is_feasible(places[route])
                    assert list(result[load[route]]) == list(problem.demand[places[route]].cumsum())


@pytest.mark.parametrize("engine", ["search", "sat", "auto"])
def test_nodes_with_more_arcs_than_one_block(engine):
    random, nodes = Random(1), 11
    distance = [[random.randint(1, 99) for _ in range(nodes)] for _ in range(nodes)]
    by_arcs, by_successors = cp.Model(), cp.Model()
    taken, after = by_arcs.bool_vars((nodes, nodes)), by_successors.int_vars(nodes, 0, nodes - 1)
    by_arcs.add(cp.circuit(arcs=taken))
    by_arcs.minimize(cp.sum(map(cp.sum, taken * distance)))
    by_successors.add(cp.circuit(after))
    by_successors.minimize(cp.sum(map(cp.element, distance, after)))
    best = by_successors.solve().objective
    by_arcs.add(taken[i, j] == 0 for i, j in np.argwhere(np.array(distance) > 50))
    result = by_arcs.solve(engine=engine)
    (tour,) = result.solution.routes()
    assert (result.objective, sorted(tour)) == (best, list(range(nodes)))
    assert sum(distance[a][b] for a, b in pairwise([*tour, 0])) == best


def test_vehicles_of_their_own_sizes_and_hours():
    m = cp.Model()
    after, load, time = m.int_vars(4, 0, 3), m.int_vars(4, 0, 9), m.int_vars(4, 0, 9)
    loads = {"loads": load, "demands": [0, 0, 2, 5], "capacity": [5, 2]}
    times = {"times": time, "durations": np.ones((4, 4)), "deadline": [9, 2]}
    m.add(cp.routes(after, vehicles=2, **loads, **times))
    result = m.solve()
    assert (result.solution.routes(), result[time[2]]) == ([[0, 3], [1, 2]], 1)


def test_every_form_of_arcs():
    ends = [(0, 1), (1, 2), (2, 0), (0, 2), (2, 1), (1, 0)]
    for form in (dict, pd.Series, lambda arcs: [(*arc, taken) for arc, taken in arcs.items()]):
        for count, expected in (3, 1), (6, 2):
            m = cp.Model()
            m.add(cp.circuit(arcs=form({arc: m.bool_var() for arc in ends[:count]})))
            assert m.count() == expected
    m = cp.Model()
    m.add(cp.circuit(arcs=np.array([[0, 1, 0], [0, 0, 1], [1, 0, 0]])))
    assert m.solve().solution.routes() == [[0, 1, 2]]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("circuit()", "either successors or arcs"),
        ("circuit(x, arcs=b)", "either successors or arcs"),
        ("circuit(b)", "give those as arcs="),
        ("circuit(arcs=x)", "the arcs are a square array"),
        ("circuit(arcs={1: b[0, 0]})", "the arcs are a square array"),
        ("circuit(arcs=[(1, 2, b[0, 0]), (2, 1, b[0, 1])])", "no arc has the node 0"),
        ("circuit(arcs=[(0, -1, b[0, 0])])", "a node must be at least 0"),
        ("circuit(arcs=[(0, 'a', b[0, 0])])", "a node must be an integer"),
        ("circuit(arcs=[(0, 1, x[0])])", "not a condition"),
        ("circuit(arcs=[[0, 0, b[0, 0]], [1, 0, 0], [0, 1, 0]])", "three triples or a square"),
        ("routes(x)", "needs vehicles"),
        ("routes(x, vehicles=4)", "3 nodes, but the first 4"),
        ("routes(arcs=b, demands=[0, 1, 1], capacity=2)", "needs both loads"),
        ("routes(arcs=b, loads=x[1:], demands=[1, 1])", "3 nodes, but 2 loads"),
        ("routes(arcs=b, loads=x, demands=x)", "must be constant"),
        ("routes(arcs=b, loads=x, demands=[0, 1, -1], capacity=1)", "negative demands"),
        ("routes(x, vehicles=2, loads=x, demands=[0] * 3, capacity=[1])", "each of 2 depots"),
        ("routes(x, vehicles=1, times=x, durations=[1, 2, 3])", "must be 9 constants"),
        ("routes(arcs=b, times=x, durations={(0, 1): 1})", r"lack the arc \(0, 2\)"),
    ],
)
def test_refusals(call, message):
    m = cp.Model()
    with pytest.raises((TypeError, ValueError), match=message):
        eval(f"cp.{call}", {"cp": cp, "x": m.int_vars(3, 0, 2), "b": m.bool_vars((3, 3))})
