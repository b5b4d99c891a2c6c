"""Task objects, their alternatives and setup times, against all orders and assignments."""

import pickle
from itertools import permutations, product
from random import Random

import pytest

from parsolve import Status, cp
from support.processes import TIMEOUT
from support.seeds import repeatable, seed_batches

WAYS = [("search", True), ("sat", True), ("sat", False), ("auto", True)]


def makespan(order, releases, durations, setup):
    time, last = 0, None
    for task in order:
        ready = time if last is None else time + setup(last, task)
        time, last = max(ready, releases[task]) + durations[task], task
    return time


@pytest.mark.parametrize("seeds", seed_batches(40), ids=str)
def test_two_machines_with_setups(seeds):
    """Long setups make short tasks into shortcuts."""
    for seed in seeds:
        random, m = Random(seed), cp.Model()
        count, kinds, longest = random.randint(3, 6), random.randint(2, 6), random.choice([3, 40])
        setups = [[random.randint(0, longest) for _ in range(kinds)] for _ in range(kinds)]
        families = [random.randrange(kinds) for _ in range(count)]
        releases = [random.randint(0, 9) for _ in range(count)]
        times = [[random.randint(1, 6) for _ in range(count)] for _ in range(random.randint(1, 2))]

        def setup(first, second, setups=setups, families=families):
            return setups[families[first]][families[second]]

        def shortest(machine, chosen, releases=releases, times=times):
            orders = permutations(task for task, its in enumerate(chosen) if its == machine)
            return min(makespan(order, releases, times[machine], setup) for order in orders)

        machines = range(len(times))
        best = min(
            max(shortest(machine, chosen) for machine in machines)
            for chosen in product(machines, repeat=count)
        )
        columns = list(zip(*times, strict=True))
        tasks = [
            m.task(column, release=release, deadline=10**6)
            for column, release in zip(columns, releases, strict=True)
        ]
        options = tasks if len(times) == 1 else list(map(m.alternatives, tasks, columns))
        for on_machine in [tasks] if len(times) == 1 else zip(*options, strict=True):
            m.add(cp.no_overlap(on_machine, setups=setups, families=families))
        m.minimize(cp.max(task.end for task in tasks))
        for engine, is_eager in WAYS:
            with repeatable(seed, m):
                result = m.solve(engine=engine, options={"eager_encoding": is_eager})
                assert (result.status, result.objective) == (Status.OPTIMAL, best), engine


def test_more_families_than_shortest_paths_are_found_for():
    count, m = 420, cp.Model()
    setups = [
        [9 if second == first + 2 else 1 for second in range(count)] for first in range(count)
    ]
    middle = m.bool_var()
    tasks = [cp.Task(2 * place, 1, middle if place == 7 else True) for place in range(count)]
    m.add(cp.no_overlap(tasks, setups=setups))
    assert [solution[middle] for solution in m.solutions()] == [True]


@pytest.mark.parametrize(
    ("duration", "settings", "expected"),
    [
        (2, {"release": 1}, {(1, 2, True), (2, 2, True)}),
        (5, {}, set()),
        (5, {"optional": True}, {(0, 5, False)}),
        (range(3, 9), {}, {(0, 3, True), (1, 3, True), (0, 4, True)}),
        ([4, 9], {"optional": True}, {(0, 4, True), (0, 4, False), (0, 9, False)}),
    ],
)
def test_a_task_keeps_to_its_window(duration, settings, expected):
    m = cp.Model()
    task = m.task(duration, deadline=4, **settings)
    found = [solution[task] for solution in m.solutions()]
    assert {(one.start, one.duration, one.present) for one in found} == expected
    assert all(one.end == one.start + one.duration for one in found)


def test_a_task_that_cannot_fit_is_explained_by_its_name_and_line():
    m = cp.Model()
    m.task(5, deadline=4, name="bake")
    assert str(m.explain()).startswith(f"bake_start + 5 <= 4  # bake, {__file__}:")


def test_a_reservoir_does_not_creep_through_a_wide_horizon():
    m = cp.Model()
    fill, drain = m.int_vars(2, 0, 2**42)
    m.add(cp.reservoir([fill, drain], [1, -1], 0, 1), drain < fill)
    assert m.solve(time_limit=TIMEOUT).status is Status.UNSAT


def test_a_duration_that_is_an_expression_is_not_negative():
    m = cp.Model()
    task = m.task(m.int_var(-2, 9) - 1, deadline=1)
    assert sorted(solution[task.start, task.end] for solution in m.solutions()) == [
        (0, 0),
        (0, 1),
        (1, 1),
    ]


def test_an_absent_task_has_no_option():
    m = cp.Model()
    task = m.task([1, 2], deadline=2, optional=True, name="cut")
    ways = m.alternatives(task, {"saw": 1, "knife": 2})
    m.add(task.start == 0, task.duration == 2)
    chosen = {tuple(way.present for way in found[ways].values()) for found in m.solutions()}
    assert chosen == {(False, False), (False, True)}
    assert repr(task) == "Task(cut_start, cut_duration, present=cut_present)"


def test_tasks_in_place_of_starts_and_durations():
    def count(constraint):
        m = cp.Model()
        tasks = [m.task(length, deadline=4, optional=length == 1) for length in (1, 2, 3)]
        columns = [
            [getattr(task, part) for task in tasks] for part in ("start", "duration", "present")
        ]
        m.add(constraint(tasks, *columns))
        return m.count()

    assert {
        count(lambda tasks, s, d, p: cp.cumulative(s, d, [2, 1, 1], 2, present=p)),
        count(lambda tasks, *_: cp.cumulative(tasks, [2, 1, 1], 2)),
        count(lambda tasks, *_: cp.cumulative(tasks, [2, 1, 1], capacity=2)),
        count(lambda tasks, *_: cp.cumulative(tasks, demands=[2, 1, 1], capacity=2)),
    } == {28}
    rows = [cp.Task(0, 2), cp.Task(0, 1), cp.Task(1, 1)]
    assert count(lambda tasks, *_: cp.no_overlap_2d(tasks, rows)) == 28


def test_tasks_are_pickled_with_their_model():
    m = cp.Model()
    task = m.task(3, deadline=9, release=6)
    copy, copied = pickle.loads(pickle.dumps((m, task)))
    assert copy.solve()[copied].end == 9


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("m.task(-1, deadline=5)", "must not be negative"),
        ("m.task([-1, 2], deadline=5)", "must not be negative"),
        ("m.task([], deadline=5)", "at least one duration"),
        ("m.task(1, deadline=x[0])", "deadline must be constant"),
        ("m.alternatives(x[0], [1])", "takes a task"),
        ("cp.alternative(t[0], x)", r"x0\[0\] is no task"),
        ("cp.no_overlap(x)", "give Task objects, or starts and durations"),
        ("cp.no_overlap(t, present=False)", "their own presence"),
        ("cp.cumulative(x, [1, 1], 2)", "give Task objects, or starts and durations"),
        ("cp.cumulative(t, 2)", "the demands and the capacity"),
        ("cp.no_overlap_2d(x, x, 1)", "both the widths and the heights"),
        ("cp.no_overlap(t, families=[0, 0])", "only for setups"),
        ("cp.no_overlap(t, setups=3)", "a square array"),
        ("cp.no_overlap(t, setups=[[0]])", "2 tasks, but 1 rows"),
        ("cp.no_overlap(t, setups=[[0]], families=[0, 1])", "a family must be from 0 to 0"),
        ("cp.no_overlap(t, setups=[[0]], families=[0])", "2 tasks, but 1 families"),
        ("cp.no_overlap(t, setups=[[0, -1], [0, 0]])", "must not be negative"),
        ("cp.no_overlap(t, setups={(0, 1): 1})", r"lack the pair \(1, 0\)"),
        ("m.add(cp.no_overlap(t, setups=[[0, 10**18], [0, 0]]))", "pass the limit"),
    ],
)
def test_refusals(call, message):
    m = cp.Model()
    x = m.int_vars(2, 0, 3)
    with pytest.raises((TypeError, ValueError), match=message):
        eval(call, {"cp": cp, "m": m, "x": x, "t": [cp.Task(start, 1) for start in x]})
    assert m.count() == 16
