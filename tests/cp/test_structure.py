"""The searches for schedules, routes and rosters, and those for other large models."""

from itertools import permutations
from random import Random

import numpy as np
import pytest

from parsolve import Status, cp
from support.planning_models import FORMS, roster, shop
from support.seeds import TIME_LIMIT
from support.stopping import EnoughError, solve_until

ALONE = dict.fromkeys(["depth_first", "core_guided", "lp", "neighborhoods", "local_search"], False)


def first_solution(model, **settings):
    def stop(solution):
        raise EnoughError(solution)

    with pytest.raises(EnoughError) as first:
        model.solve(on_solution=stop, threads=1, time_limit=TIME_LIMIT, **settings)
    return first.value.args[0]


def add_side_constraint(model, variables, random):
    """It rules out the best solution, and is no part of any structure."""
    best = model.solve(threads=1, options={"structure": False})
    chosen = random.sample([x for x in variables if best[x]], 3)
    model.add(cp.sum(chosen) != sum(best[x] for x in chosen))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("has_side_constraint", [False, True])
@pytest.mark.parametrize("form", FORMS)
def test_the_optimum_is_that_of_the_other_engines(form, has_side_constraint, seed):
    model, variables = FORMS[form](random := Random(seed), 3)
    if has_side_constraint:
        add_side_constraint(model, variables, random)
    expected = model.solve(threads=1, options={"structure": False}, time_limit=TIME_LIMIT)
    assert expected.stats["structure_work"] == 0
    for threads in 1, 2:
        result = model.solve(threads=threads, options={"depth_first": False}, time_limit=TIME_LIMIT)
        assert (result.status, result.objective) == (Status.OPTIMAL, expected.objective)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("form", FORMS)
def test_each_form_is_recognised_and_read_rightly(form, seed):
    model, _ = FORMS[form](Random(seed), 14)
    stats = solve_until(model, lambda stats: stats["structure_work"] > 10**8, options=ALONE).stats
    assert stats["structure_solutions"] > 0
    assert stats["rejected_proposals"] == 0


@pytest.mark.parametrize("form", FORMS)
def test_a_side_constraint_is_learned(form):
    model, variables = FORMS[form](Random(0), 30)
    first = first_solution(model, options=ALONE)
    chosen = Random(0).sample([x for x in variables if first[x]], 6)
    model.add(cp.sum(x == first[x] for x in chosen) <= 2)
    stats = solve_until(model, lambda stats: stats["structure_solutions"], options=ALONE).stats
    # A sum is a part of a roster from the start.
    assert (stats["rejected_proposals"] == 0) == form.startswith("roster")
    assert stats["structure_solutions"] > 0


def test_two_tours_of_the_same_chosen_nodes_are_not_taken_for_two_vehicles():
    random, model = Random(0), cp.Model()
    tours, visits = model.bool_vars((2, 12, 12)), model.bool_vars(12)
    for arcs in tours:
        model.add(
            cp.circuit(arcs=arcs, optional=True), [arcs[n, n] != visits[n] for n in range(12)]
        )
    model.add(visits[0], visits[1:-1:2] + visits[2::2] <= 1, visits[11])
    costs = cp.sum(random.randint(1, 30) * arc for arc in tours.flat)
    model.minimize(costs - 50 * visits.sum())
    expected = model.solve(threads=1, options={"structure": False}).objective
    result = model.solve(threads=1, options={"depth_first": False}, time_limit=TIME_LIMIT)
    assert (result.status, result.objective) == (Status.OPTIMAL, expected)
    assert result.stats["structure_work"] > 0


def test_a_roster_of_many_people_is_recognised_though_a_shift_needs_nobody():
    model, _ = roster(Random(0), 70)
    stats = solve_until(model, lambda stats: stats["structure_solutions"], options=ALONE).stats
    assert stats["structure_solutions"] > 0


def test_the_first_schedule_is_tight_however_wide_the_starts_are():
    model, _ = shop(Random(0), 30, horizon=2**42)
    assert first_solution(model).objective <= 1000


def vertex_cover(count):
    random, model = np.random.default_rng(0), cp.Model()
    chosen, edges = model.bool_vars(count), random.integers(count, size=(2, 4 * count))
    model.add(chosen[edges[0]] | chosen[edges[1]])
    model.minimize(chosen @ random.integers(1, 100, count))
    return model


def test_a_neighbourhood_costs_what_it_frees():
    def tried(count):
        options = {"core_guided": False, "lp": False, "local_search": False, "learning": False}
        is_enough = lambda stats: stats["neighborhoods_work"] > 6 * 10**8  # noqa: E731
        stats = solve_until(vertex_cover(count), is_enough, options=options).stats
        assert stats["neighborhoods_solutions"] > 0
        return stats["neighborhoods"] / stats["neighborhoods_work"]

    assert tried(30_000) > tried(1000) / 5


def test_the_first_descent_through_many_variables_is_not_quadratic():
    result = vertex_cover(30_000).solve(engine="search", threads=1, work_limit=5e7)
    assert result.status is Status.SAT


def test_local_search_finds_a_cheap_cover():
    model = vertex_cover(2000)
    result = solve_until(model, lambda stats: stats["local_search_work"] > 3 * 10**8, engine="ccm")
    bound = solve_until(model, lambda stats: stats["lp_work"] > 10**8).bound
    assert result.objective < 1.25 * bound


def test_changeovers_on_one_machine_beat_the_nearest_neighbour():
    setups = np.random.default_rng(0).integers(100, size=(150, 150))
    model, left, task, nearest = cp.Model(), set(range(1, 150)), 0, 0
    tasks = [model.task(1, deadline=10**6) for _ in setups]
    model.add(cp.no_overlap(tasks, setups=setups))
    model.minimize(cp.max(task.end for task in tasks) - len(tasks))
    while left:
        nearest += setups[task, task := min(left, key=setups[task].__getitem__)]
        left.remove(task)
    result = solve_until(model, lambda stats: stats["structure_work"] > 3 * 10**8, options=ALONE)
    assert result.objective < nearest / 2


@pytest.mark.parametrize("kind", ["circuit", "inverse"])
def test_a_long_permutation_is_learned_without_a_literal_for_each_pair(kind):
    model, count = cp.Model(), 600
    forward = model.int_vars(count, 0, count - 1)
    if kind == "circuit":
        model.add(cp.circuit(forward))
    else:
        model.add(cp.inverse(forward, model.int_vars(count, 0, count - 1)))
    result = model.solve(engine="sat", threads=1, memory_limit="100MB", time_limit=TIME_LIMIT)
    assert sorted(result[forward]) == list(range(count))


@pytest.mark.parametrize("vehicles", [1, 3])
def test_each_pickup_comes_before_its_delivery(vehicles):
    pairs, count = 20, 40 + vehicles
    points = np.random.default_rng(0).integers(1000, size=(count, 2))
    lengths = np.abs(points[:, None] - points).sum(axis=2)
    model, pickups = cp.Model(), range(vehicles, vehicles + pairs)
    after, times = model.int_vars(count, 0, count - 1), model.int_vars(count, 0, 10**5)
    model.add(cp.routes(after, vehicles=vehicles, times=times, durations=lengths))
    model.add(times[node] <= times[node + pairs] for node in pickups)
    model.minimize(cp.sum(cp.array(row)[x] for row, x in zip(lengths, after, strict=True)))
    due, at, nearest = set(pickups), 0, 0
    while due:
        nearest += lengths[at, at := min(due, key=lengths[at].__getitem__)]
        due = due - {at} | ({at + pairs} if at in pickups else set())
    result = solve_until(model, lambda stats: stats["structure_work"] > 10**8, options=ALONE)
    assert result.stats["rejected_proposals"] == 0
    assert result.objective < nearest


def test_a_sum_of_ends_with_setups_is_no_worse_than_the_earliest_end_first():
    random = np.random.default_rng(0)
    durations, families = random.integers(5, 40, 100), random.integers(8, size=100)
    setups = random.integers(10, 60, (8, 8)) * (1 - np.eye(8, dtype=int))
    model, left, waits, ends = cp.Model(), set(range(100)), durations, [0]
    tasks = [model.task(duration, deadline=10**4) for duration in durations]
    model.add(cp.no_overlap(tasks, setups=setups, families=families))
    model.minimize(cp.sum(task.end for task in tasks))
    while left:
        left.remove(task := min(left, key=lambda task: (waits[task], durations[task])))
        ends.append(ends[-1] + waits[task])
        waits = durations + setups[families[task], families]
    result = solve_until(model, lambda stats: stats["structure_work"] > 10**8, options=ALONE)
    assert result.objective <= sum(ends)


@pytest.mark.parametrize("form", ["closed", "open", "from home", "by coordinates"])
def test_a_tour_by_positions_is_shorter_than_that_to_the_nearest_city(form):
    count, random = 40, np.random.default_rng(0)
    points = random.integers(1000, size=(count, 2))
    lengths = np.abs(points[:, None] - points).sum(axis=2)
    if form != "by coordinates":
        lengths += random.integers(20, size=(count, count))
    model = cp.Model()
    cities = model.int_vars(count, 0, count - 1)
    model.add(cp.all_different(cities[random.permutation(count)]))
    legs = range(int(form == "open"), count)
    if form == "from home":
        model.add(cities[0] == 7)
    if form == "by coordinates":
        axes = [[cp.array(axis)[x] for x in cities] for axis in points.T]
        model.minimize(cp.sum(abs(at[leg - 1] - at[leg]) for at in axes for leg in legs))
    else:
        table = cp.array(lengths)
        model.minimize(cp.sum(table[cities[leg - 1], cities[leg]] for leg in legs))
    tour = [7]
    while left := set(range(count)) - set(tour):
        tour.append(min(left, key=lengths[tour[-1]].__getitem__))
    result = solve_until(model, lambda stats: stats["structure_work"] > 10**8, options=ALONE)
    assert result.stats["rejected_proposals"] == 0
    assert result.objective < sum(lengths[tour[leg - 1], tour[leg]] for leg in legs)


@pytest.mark.parametrize("seed", range(12))
def test_a_short_tour_by_positions_with_a_side_constraint_is_the_best_of_all(seed):
    random, count = np.random.default_rng(seed), 3 + seed % 5
    lengths, legs = random.integers(-20, 100, (count, count)), range(seed % 2, count)
    model, table = cp.Model(), cp.array(lengths)
    cities = model.int_vars(count, 0, count - 1)
    model.add(cp.all_different(cities), cities[0] != 0, cities[1] < cities[2])
    model.minimize(cp.sum(table[cities[leg - 1], cities[leg]] for leg in legs))
    tours = [tour for tour in permutations(range(count)) if tour[0] != 0 and tour[1] < tour[2]]
    best = min(sum(lengths[tour[leg - 1], tour[leg]] for leg in legs) for tour in tours)
    result = model.solve(threads=2, time_limit=TIME_LIMIT)
    assert (result.status, result.objective) == (Status.OPTIMAL, best)
