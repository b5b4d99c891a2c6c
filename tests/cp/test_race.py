"""What the engines promise beyond their answers: who wins, wide ranges, limits and repeats."""

import io
from itertools import combinations
from random import Random

import pytest

from parsolve import IncompleteError, Status, cp
from support import cp_families
from support.cp_programs import endless_clauses
from support.cp_puzzles import queens
from support.processes import PROMPTLY, finishing_within
from support.seeds import seed_batches

ENGINES = ("auto", "sat", "ccm")


def pigeons(count):
    model = cp.Model()
    holes = model.int_vars(count, 0, count - 2)
    model.add(a != b for a, b in combinations(holes, 2))
    return model


def hidden_contradiction(count):
    """A small core that a search in this order meets only at the bottom of a huge tree."""
    model = cp.Model()
    free, core = model.bool_vars(count), model.int_vars(5, 0, 3)
    model.add(a != b for a, b in combinations(core, 2))
    return model, free


def hard_tour(count):
    random, model = Random(1), cp.Model()
    after = model.int_vars(count, 0, count - 1)
    model.add(cp.circuit(after))
    model.minimize(cp.sum(cp.element([random.randrange(1000) for _ in after], x) for x in after))
    return model


def test_an_easy_model_is_answered_before_any_other_engine_starts():
    result = queens(8)[0].solve(threads=8)
    assert (result.engine, result.stats["threads"], result.stats["conflicts"]) == ("search", 1, 0)


@pytest.mark.parametrize("engine", ["search", "sat", "ccm", "lds"])
def test_the_result_names_its_engine(engine):
    assert queens(8)[0].solve(engine=engine).engine == engine
    (endless := cp.Model()).add(endless_clauses(endless))
    assert endless.solve(engine=engine, time_limit=0.01).engine is None


def test_a_branching_is_followed_and_not_raced():
    model, free = hidden_contradiction(60)
    result = model.solve(branching=cp.branch(free, "input_order"), time_limit=0.2)
    assert (result.status, result.stats["conflicts"]) == (Status.UNKNOWN, 0)
    result = model.solve(engine="sat", branching=cp.branch(free, "input_order"))
    assert result.status is Status.UNSAT


def parity_ladder(model, length):
    """Two chains of parities over the same bits, which learning refutes and search cannot."""
    bits = model.bool_vars(length)
    for wanted in (False, True):
        running = model.bool_vars(length)
        model.add(running[0] == bits[0], running[1:] == running[:-1] ^ bits[1:])
        model.add(running[-1] == wanted)


@pytest.mark.parametrize("threads", [1, 2, 8])
def test_learning_wins_where_search_thrashes_and_then_does_the_listing(threads):
    model = cp.Model()
    parity_ladder(model, 60)
    result = model.solve(threads=threads, time_limit=60, options={"lp": False})
    assert (result.status, result.engine) == (Status.UNSAT, "sat")
    count = model.count(threads=threads, time_limit=60)
    assert count == 0
    assert count.stats["conflicts"] > 0


@pytest.mark.parametrize("threads", [1, 3])
def test_a_listing_whose_first_solution_is_hard_is_still_whole(threads):
    model = cp.Model()
    rare, holes = model.bool_var(), model.int_vars(9, 0, 7)
    model.add(rare | (a != b) for a, b in combinations(holes, 2))
    model.add(rare.implies(x <= (index < 3)) for index, x in enumerate(holes))
    listing = model.solutions(threads=threads)
    assert (
        len({tuple(solution[holes]) for solution in listing}) == model.count(threads=threads) == 8
    )


HIDDEN = b"""var bool: a :: output_var; var 1..3000: x; var 1..3000: y; var 1..3000: z;
var 1..2: p; var 1..2: q; var 1..2: r;
constraint int_ne_reif(p, q, true); constraint int_ne(q, r); constraint int_ne_reif(p, r, true);
solve satisfy;"""


def test_a_listing_that_fails_among_hidden_variables_can_be_stopped_and_is_handed_over():
    problem = cp.FlatZinc(io.BytesIO(HIDDEN))
    with finishing_within(PROMPTLY), pytest.raises(IncompleteError, match="time limit"):
        problem.count(engine="search", threads=1, time_limit=0.1)
    assert problem.count(threads=1, time_limit=60) == 0


def test_a_count_survives_vivification():
    model = cp.Model()
    after = model.int_vars(7, 0, 6)
    model.add(cp.circuit(after), after[0] * after[1] >= 2, after @ range(1, 8) % 13 == 3)
    assert model.count(engine="sat", threads=1) == model.count(engine="search") == 35


@pytest.mark.parametrize("top", [10**3, 10**9, 10**17])
def test_memory_does_not_grow_with_a_range(top):
    model = cp.Model()
    starts = model.int_vars(8, 0, top)
    durations = [top // 100 * task + task for task in range(1, 9)]
    model.add(
        cp.cumulative(starts, durations, [2, 1] * 4, 3), cp.no_overlap(starts[:4], durations[:4])
    )
    model.minimize(cp.max(starts + durations))
    result = model.solve(engine="sat", threads=1, time_limit=60)
    assert result.status is Status.OPTIMAL
    assert result.stats["memory"] < 2 << 20


@pytest.mark.parametrize("engine", [*ENGINES, "search"])
def test_a_circle_of_precedences_is_refuted_at_the_root(engine):
    model = cp.Model()
    starts = model.int_vars(5, 0, 10**15)
    model.add(starts[:-1] + 3 <= starts[1:], starts[-1] <= starts[0] + 11)
    assert model.solve(engine=engine, time_limit=60).status is Status.UNSAT


@pytest.mark.parametrize("engine", ["sat", "auto"])
def test_bounds_that_chase_each_other_in_a_branch_are_refuted_at_once(engine):
    model = cp.Model()
    x, y, z = model.int_vars(3, 0, 10**15)
    gap, (a, b) = model.int_var(1, 10**6), model.bool_vars(2)
    model.add(a | b, a.implies((x < y) & (y < x)), b.implies((x + gap <= z) & (z <= y) & (y <= x)))
    assert model.solve(engine=engine, threads=1, time_limit=60).status is Status.UNSAT


def test_a_conflict_among_very_long_sums_is_cut_short():
    random, model = Random(1), cp.Model()
    items = model.bool_vars(6000)
    model.add(items @ [random.randint(1, 99) for _ in items] <= 72_000 for _ in range(3))
    model.add(items @ [random.randint(1, 99) for _ in items] >= 140_000)

    def enough(stats):
        if stats["conflicts"] >= 20:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        model.solve(engine="sat", threads=1, time_limit=20, progress=enough)


def test_bounds_that_creep_without_a_circle_are_still_checked():
    model = cp.Model()
    x, y, z = model.int_vars(3, 0, 200_000)
    chosen = model.bool_var()
    model.add(chosen.implies((2 * x <= y + z) & (y < x) & (z <= x)), chosen | (x == y + 3))
    model.maximize(chosen)
    result = model.solve(engine="sat", threads=1, time_limit=60)
    assert (result.status, result.objective) == (Status.OPTIMAL, 0)


@pytest.mark.parametrize("engine", ENGINES)
def test_one_thread_repeats(engine):
    def run(seed):
        model, found = cp.Model(), []
        model.minimize(cp_families.placement(Random(3), model, 7))
        result = model.solve(engine=engine, threads=1, seed=seed, on_solution=found.append)
        counters = [result.stats[name] for name in ("nodes", "conflicts", "reactions")]
        return [solution.objective for solution in found], counters

    assert run(1) == run(1)


@pytest.mark.parametrize("threads", [1, 4])
@pytest.mark.parametrize("engine", ENGINES)
def test_at_a_limit_the_best_so_far_and_a_bound_are_kept(engine, threads):
    found = []

    def stop_at_the_third(solution):
        found.append(solution.objective)
        if len(found) == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt) as caught:
        hard_tour(40).solve(engine=engine, threads=threads, on_solution=stop_at_the_third)
    result = caught.value.result
    assert found == sorted(set(found), reverse=True)
    assert (result.status, result.reason) == (Status.SAT, "interrupted")
    assert result.bound < result.objective <= found[-1]


def search_neighbourhoods(model, count, **settings):
    def enough(stats):
        if stats["neighborhoods"] >= count:
            raise KeyboardInterrupt

    try:
        return model.solve(progress=enough, **settings)
    except KeyboardInterrupt as stop:
        return stop.result


def test_neighbourhoods_shorten_a_tour():
    # The best of 60 cities costs about 1,600, and greedy choices about 4,000.
    assert search_neighbourhoods(hard_tour(60), 50, threads=1).objective < 3000


@pytest.mark.parametrize("seeds", seed_batches(6), ids=str)
@pytest.mark.parametrize("family", [cp_families.job_shop, cp_families.project])
def test_what_neighbourhoods_of_schedules_find_passes_the_check(family, seeds):
    searched = 0
    for seed in seeds:
        random, model = Random(seed), cp.Model()
        model.minimize(family(random, model, random.choice([1, 7]), size=3))
        result = search_neighbourhoods(model, 10, threads=2, seed=seed)
        assert result.status is not Status.UNKNOWN
        searched += result.stats["neighborhoods"]
    assert searched >= len(seeds)


def test_without_room_for_a_learner_the_race_goes_on():
    model = queens(60)[0]
    model.minimize(model.int_var(0, 1))
    assert model.solve(memory_limit="1M", threads=2, time_limit=60).status is Status.OPTIMAL
    assert model.solve(engine="sat", memory_limit="1M").reason == "memory limit"
    with pytest.raises(IncompleteError, match="memory limit"):
        model.count(engine="sat", memory_limit="1M")


@pytest.mark.parametrize("engine", ENGINES)
def test_a_hint_that_is_a_solution_comes_first(engine):
    model, rows = queens(12)
    wanted = model.solve(engine="ccm", seed=5)
    assert list(model.solve(engine=engine, hint=wanted, threads=1)[rows]) == list(wanted[rows])


def test_local_search_places_many_queens_by_swaps_and_proves_nothing_by_failing():
    model = cp.Model()
    rows = model.int_vars(500, 0, 499)
    model.add(
        cp.all_different(rows + slope * cp.array(range(500)), strength="value")
        for slope in (-1, 0, 1)
    )
    assert model.solve(engine="ccm", threads=1).stats["reactions"] < 5000
    result = pigeons(5).solve(engine="ccm")
    assert (result.status, result.reason) == (Status.UNKNOWN, "gave up")
    with pytest.raises(ValueError, match="not all of them"):
        model.count(engine="ccm")
