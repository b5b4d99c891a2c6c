"""Proofs that need presolve, cores, the linear relaxation or a counting argument."""

import itertools

import numpy as np
import pytest

from parsolve import Status, cp
from support import cp_programs
from support.seeds import TIME_LIMIT, seed_batches
from support.stopping import solve_until

#: Sizes at which CP-SAT is quick.
SMALL = {"tour": 15, "weighted_completion": 7, "knapsack_with_five_limits": 40, "bins": 16}


def solved(model, **settings):
    return model.solve(**{"threads": 1, "time_limit": TIME_LIMIT} | settings)


@pytest.mark.parametrize("program", cp_programs.PROGRAMS)
def test_it_is_proved_alike_on_any_number_of_threads(program):
    first, second = (solved(program(0), threads=threads) for threads in (1, 3))
    assert (first.status, first.bound) == (Status.OPTIMAL, first.objective)
    assert (second.status, second.objective) == (Status.OPTIMAL, first.objective)


@pytest.mark.parametrize("seeds", seed_batches(3), ids=str)
@pytest.mark.parametrize("program", cp_programs.PROGRAMS)
def test_the_optimum_is_that_of_cpsat(program, seeds, tmp_path):
    cp_model = pytest.importorskip("ortools.sat.python.cp_model")
    for seed in seeds:
        model = program(seed, *filter(None, [SMALL.get(program.__name__)]))
        model.write(path := tmp_path / "model.pb.txt")
        theirs, solver = cp_model.CpModel(), cp_model.CpSolver()
        theirs.proto.parse_text_format(path.read_text())
        solver.parameters.num_workers, solver.parameters.catch_sigint_signal = 8, False
        assert solver.solve(theirs) == cp_model.OPTIMAL
        for presolve in True, False:
            result = solved(model, seed=seed, options={"presolve": presolve})
            assert (result.status, result.objective) == (Status.OPTIMAL, solver.objective_value)


def test_a_sum_that_is_limited_and_maximised():
    model = cp.Model()
    total = model.bool_vars(40).sum()
    model.add(total <= 20)
    model.maximize(total)
    result = solved(model)
    assert (result.status, result.objective) == (Status.OPTIMAL, 20)


def overloaded_resource(model):
    model.add(cp.cumulative(model.int_vars(19, 0, 5), 1, 1, 3))


def even_and_odd(model):
    x, y, z = model.int_vars(3, 0, 10**9)
    model.add(x == 2 * y, x == 2 * z + 1)


def clashing_remainders(model):
    x, y, z, w = model.int_vars(4, 0, 10**9)
    model.add(x == 6 * y + 9 * w + 1, x == 15 * z + 2)


def odd_sum_of_degrees(model):
    edges = model.bool_vars((31, 4))
    model.add(
        edges[node].sum() + cp.sum(edges[node - step - 1, step] for step in range(4)) == 3
        for node in range(31)
    )


def too_many_squares(model):
    model.add(cp.no_overlap_2d(model.int_vars(17, 0, 6), model.int_vars(17, 0, 6), 2, 2))


def too_many_large_items(model):
    model.add(cp.bin_packing(model.int_vars(21, 0, 19), range(51, 72), 100))


def too_few_people(model):
    seats = model.bool_vars((17, 18))
    model.add(seats.sum(axis=0) >= 1, seats.sum(axis=1) <= 1)


def too_few_values(model):
    model.add(a != b for a, b in itertools.combinations(model.int_vars(18, 1, 17), 2))


@pytest.mark.parametrize(
    "state",
    [
        overloaded_resource,
        even_and_odd,
        clashing_remainders,
        odd_sum_of_degrees,
        too_many_squares,
        too_many_large_items,
        too_few_people,
        too_few_values,
    ],
)
def test_a_counting_argument_refutes_it(state):
    state(model := cp.Model())
    assert solved(model).status is Status.UNSAT


def test_explain_finds_that_17_people_cannot_fill_18_places():
    too_few_people(model := cp.Model())
    model.add(model.int_var(0, 5) >= 2)
    explanation = model.explain(time_limit=2 * TIME_LIMIT)
    assert (len(explanation), explanation.is_minimal) == (35, True)


def test_presolve_reports_what_it_did_and_keeps_a_hinted_solution():
    model = cp_programs.facility_location(0)
    best = solved(model)
    assert best.stats["presolve_objective"] > 0
    assert best.stats["presolve_cost_shifts"] > 0
    assert solved(model, options={"presolve": False}).stats["presolve_cost_shifts"] == 0
    seen = []
    solved(model, hint=best.solution, on_solution=lambda found: seen.append(found.objective))
    assert seen == [best.objective]


@pytest.mark.parametrize("seed", range(40))
def test_sums_that_one_literal_implies_keep_the_optimum(seed):
    random, model = np.random.default_rng(seed), cp.Model()
    x, switches, comparisons = model.int_vars(4, -2, 3), model.bool_vars(6), []
    for switch in switches:
        total, bound = x @ random.integers(-3, 4, 4), int(random.integers(-2, 3))
        comparisons.append([total <= bound, total == bound, total != bound][random.integers(3)])
        stated = comparisons[-1] if random.integers(2) else ~comparisons[-1]
        model.add(switch.implies(stated))
    model.maximize(switches @ random.integers(1, 9, 6) + x @ random.integers(-1, 2, 4))
    result = solved(model, engine="sat")
    assert result.objective == solved(model, engine="search").objective


def test_routes_with_exact_loads_get_capacity_cuts():
    random, model = np.random.default_rng(0), cp.Model()
    places = random.integers(100, size=(18, 2))
    lengths = np.abs(places[:, None] - places).sum(axis=2)
    arcs, loads = model.bool_vars((18, 18)), model.int_vars(18, 0, 20)
    model.add(cp.routes(arcs=arcs, loads=loads, demands=[0, *random.integers(3, 9, 17).tolist()]))
    model.minimize((arcs * lengths).sum())
    result = solve_until(model, lambda stats: stats["lp_work"] > 3 * 10**8)
    assert result.bound > 0.93 * result.objective


def test_a_count_has_the_solutions_that_presolve_would_drop():
    model = cp.Model()
    x = model.bool_vars(12)
    model.add(cp.any(x[:6]), x @ np.arange(12) <= 40)
    expected = sum(
        any(bits[:6]) and np.dot(bits, range(12)) <= 40
        for bits in itertools.product((0, 1), repeat=12)
    )
    assert model.count(engine="sat") == expected


def test_cores_prove_how_many_wishes_must_be_broken():
    model = cp.Model()
    x = model.bool_vars((60, 5))
    model.add(
        row[a] | row[b] | row[c] for row in x for a, b, c in itertools.combinations(range(5), 3)
    )
    # With equal weights, presolve would settle it by its symmetries.
    model.minimize((x * [5, 6, 7, 8, 9]).sum())
    result = solved(model, options={"lp": False})
    assert (result.status, result.objective) == (Status.OPTIMAL, 60 * (5 + 6 + 7))
    assert result.stats["cores"] > 60


def test_alike_integers_are_sorted_in_a_way_that_costs_no_conflicts():
    model = cp.Model()
    x = model.int_vars(200, 0, 199)
    model.add(cp.all_different(x), x[0] == x[1] + x[2], x[1] > 150)
    result = solved(model, engine="sat")
    assert sorted(result[x]) == list(range(200))
    assert result.stats["presolve_symmetry"] > 0
    assert result.stats["conflicts"] < 100
