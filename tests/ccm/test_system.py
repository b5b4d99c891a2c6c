"""Declaring a system, changing its memory, and what is refused."""

import math
import pickle
import threading
from collections import Counter

import numpy as np
import pytest

from parsolve import Status, ccm
from support.chemistry import queens_system
from support.processes import PROMPTLY, finishing_within, interrupted_after
from support.queens import is_solution


def rows(queen):
    return [atom.row for atom in queen]


def counter(**fields):
    """A system with one atom, whose x wants to be high."""
    system = ccm.System()
    cell = system.atom_type("Cell", x=int, **fields)
    system.order(cell)(lambda atom: atom.x)
    return system, cell, cell()


@pytest.mark.parametrize("threads", [1, 2, 16])
@pytest.mark.parametrize("catalysts", [1, 2, 9, (1, 4), (1, None)])
def test_queens(catalysts, threads):
    system, queen = queens_system(12, catalysts)
    result = system.run(threads=threads, acceptance="not-fall")
    assert (result.status, result.reason, result.objective) == (Status.SAT, None, 66)
    assert is_solution(rows(queen))


def test_it_goes_on_from_where_it_stood_after_a_change():
    system, queen = queens_system(10)
    system.run(threads=1)
    assert system.run().stats["reactions"] == 0
    first = next(iter(queen))
    queen(column=10, row=10)
    queen(column=11, row=11)
    assert system.run().stats["reactions"] > 0
    assert (len(queen), is_solution(rows(queen)), first.row) == (12, True, rows(queen)[0])


def test_a_local_maximum_is_not_a_solution():
    system, queen = queens_system(3, "all")
    result = system.run()
    assert (result.status, result.reason, result.objective) == (Status.UNKNOWN, "local maximum", 2)
    with pytest.raises(ValueError, match="neither true nor false"):
        bool(result)
    assert sorted(rows(queen)) == [0, 1, 2]


def test_one_seed_gives_one_run():
    def run(seed):
        system, queen = queens_system(16)
        return system.run(seed=seed, threads=1).stats["trials"], rows(queen)

    assert run(1) == run(1) != run(2)


def test_short_runs_in_a_row_differ_and_repeat_on_a_fresh_system():
    def steps():
        system, cell, _ = counter()
        system.rule(cell)(lambda atom: setattr(atom, "x", atom.x + 1 + ccm.choice(10**6)))
        return np.diff([system.run(max_reactions=1, threads=1).objective for _ in range(9)])

    assert len(set(steps())) == 8
    assert steps().tolist() == steps().tolist()


@pytest.mark.parametrize("threads", [1, 2, 8])
@pytest.mark.parametrize(("count", "has_twins"), [(2100, False), (4000, False), (4000, True)])
def test_the_verdict_rests_on_all_degrees(count, has_twins, threads):
    system = ccm.System()
    cell = system.atom_type("Cell", x=int)
    cells = [cell(x=x) for x in range(count)]
    cells[1].x += has_twins
    system.order(cell, cell)(lambda a, b: a.x != b.x)
    system.order(cell)(lambda atom: atom.x)
    result = system.run(threads=threads)
    assert result.status is (Status.UNKNOWN if has_twins else Status.SAT)
    assert result.objective == (count * (count - 1) if count == 2100 else None)


def test_a_limit_stops_the_check_of_the_verdict():
    system = ccm.System()
    cell = system.atom_type("Cell", x=int)
    for x in range(100_000):
        cell(x=x)
    system.order(cell, cell)(lambda a, b: a.x != b.x)
    system.order(cell)(lambda atom: atom.x)
    with finishing_within(PROMPTLY):
        result = system.run(time_limit=0.3)
    assert (result.status, result.reason) == (Status.UNKNOWN, "time limit")


@pytest.mark.parametrize("is_related", [False, True])
def test_a_float_degree_does_not_round_large_integers(is_related):
    system, cell, atom = counter()
    other = cell if is_related else system.atom_type("Other", x=int)
    system.order(other)(lambda atom: atom.x % 2 * 0.25)
    system.rule(cell)(lambda atom: setattr(atom, "x", atom.x + 1))
    atom.x = 1_700_000_000_000
    assert system.run(max_reactions=5).reason == "reaction limit"


def test_catalysts_are_of_the_type_at_the_other_end_of_the_link():
    system = ccm.System()
    task, worker = system.atom_type("Task", skill=int), system.atom_type("Worker", skill=int)
    does, job = system.link_type("does"), task()
    does.add(worker(skill=3), job)
    system.rule(task, via=does)(lambda atom: setattr(atom, "skill", ccm.choice(5)))
    system.order(worker, task, link=does)(lambda a, b: a.skill == b.skill)
    assert (system.run().status, job.skill, len(does)) == (Status.SAT, 3, 1)
    system.order(task, task, link=does)(lambda a, b: a.skill < b.skill)
    with pytest.raises(ValueError, match="catalyst_type: Task or Worker"):
        system.run()


def test_a_rule_that_sees_no_degree_gets_a_warning(recwarn):
    system, _ = queens_system(8)
    lone = system.atom_type("Lone", x=int)
    system.rule(lone)(lambda atom: setattr(atom, "x", 1))
    system.run(acceptance="not-fall")
    assert not recwarn
    with pytest.warns(UserWarning, match="never reacts") as caught:
        system.run()
    assert [warning.filename for warning in caught] == [__file__]


def test_an_undefined_degree_is_an_error_without_any_trial():
    system, cell, _ = counter()

    @system.order(cell)
    def inverse(atom):
        return 1 / atom.x

    with pytest.raises(ArithmeticError, match="inverse is undefined"):
        system.run()


def test_a_tour_by_relinking_anneals_to_the_circle():
    system = ccm.System()
    city, step = system.atom_type("City", x=float, y=float), system.link_type("next")
    angles = np.random.default_rng(1).permutation(14) * 2 * math.pi / 14
    cities = [city(x=math.cos(angle), y=math.sin(angle)) for angle in angles]
    for a, b in zip(cities, cities[1:] + cities[:1], strict=True):
        step.add(a, b)

    @system.order(city, city, link=step)
    def nearness(a, b):
        return -(((a.x - b.x) ** 2 + (a.y - b.y) ** 2) ** 0.5)

    @system.rule(*[city] * 5)
    def move(before, moved, after, left, right):
        ccm.require(step(before, moved) & step(moved, after), step(left, right))
        for pair in (before, moved), (moved, after), (left, right):
            step.remove(*pair)
        for pair in (before, after), (left, moved), (moved, right):
            step.add(*pair)

    result = system.run(acceptance=ccm.Annealing(trials=200_000), threads=2)
    assert (result.status, result.reason) == (Status.UNKNOWN, "local maximum")
    assert result.objective == pytest.approx(-28 * math.sin(math.pi / 14))
    assert all(len(step.targets(atom)) == len(step.sources(atom)) == 1 for atom in cities)


def test_the_sieve_removes_and_creates_atoms():
    system = ccm.System()
    number = system.atom_type("Number", value=int)
    system.order(number, number)(lambda a, b: -1 * (a.value % b.value == 0))
    atoms = [number(value=value) for value in range(2, 60)]

    @system.rule(number, number)
    def absorb(multiple, divisor):
        ccm.require(multiple.value % divisor.value == 0)
        system.remove(multiple)

    system.run()
    primes = [n for n in range(2, 60) if all(n % divisor for divisor in range(2, n))]
    assert [atom.value for atom in number] == primes
    assert (atoms[0].value, repr(atoms[2])) == (2, "<removed Number>")
    number(value=61)
    with pytest.raises(ValueError, match="has been removed"):
        _ = atoms[2].value


def test_rules_are_tried_by_their_weights_and_choices_are_uniform():
    system, cell, atom = counter(heavy=int, sum=int)

    @system.rule(cell, weight=3)
    def often(atom):
        atom.x, atom.heavy = atom.x + 1, atom.heavy + 1

    @system.rule(cell)
    def seldom(atom):
        atom.x, atom.sum = (
            atom.x + 1,
            atom.sum + ccm.choice([1, 2, 9]) + ccm.choice(range(10, 0, -2)),
        )

    system.run(max_reactions=40_000, threads=1)
    assert (atom.x, atom.heavy) == (40_000, pytest.approx(30_000, abs=400))
    assert atom.sum / (atom.x - atom.heavy) == pytest.approx(10, abs=0.2)


def test_every_match_is_equally_likely():
    system = ccm.System()
    cell = system.atom_type("Cell", role=int)
    cells = [cell() for _ in range(4)]
    system.order(cell)(lambda atom: atom.role)

    @system.rule(cell, cell, cell)
    def cast(a, b, c):
        a.role, b.role, c.role = 1, 2, 3

    seen = Counter()
    for seed in range(4800):
        system.run(max_reactions=1, seed=seed, threads=1)
        seen[tuple(atom.role for atom in cells)] += 1
        for member in cells:
            member.role = 0
    assert len(seen) == 24
    assert 150 < min(seen.values()) <= max(seen.values()) < 250


def test_the_best_racer_wins():
    def order(threads):
        system, cell, atom = counter()

        @system.rule(cell)
        def gamble(atom):
            ccm.require(atom.x == 0)
            atom.x = ccm.choice(1000)

        result = system.run(seed=3, threads=threads)
        assert (result.reason, result.objective) == ("local maximum", atom.x)
        return atom.x

    assert order(1) < 900 < order(64)


@pytest.mark.parametrize(
    "value",
    [
        lambda x: 1 // (x - 2),
        lambda x: 1 / (x - 2) > 0,
        lambda x: ccm.minimum(1 % (x - 2), 0),
        lambda x: ccm.table([[1, 1], [1, 1]])[0, x],
        lambda x: ccm.table([1, 1, 1])[1 - x],
        lambda x: (x // 2 * 10**9) ** 2 == 1,
        lambda x: (1 - x) ** 0.5 < 1,
    ],
)
def test_undefined_arithmetic_is_an_error_and_loses_nothing(value):
    system, cell, atom = counter()

    @system.rule(cell)
    def climb(atom):
        ccm.require(ccm.where(atom.x < 5, value(atom.x), 0) > -100)
        atom.x += 1

    with pytest.raises(ArithmeticError, match="the rule climb"):
        system.run()
    assert atom.x == 2


def test_a_requirement_shields_those_after_it():
    system, cell, atom = counter()

    @system.rule(cell)
    def climb(atom):
        ccm.require(atom.x != 3, 10 // (3 - atom.x) > 0)
        atom.x += 1

    assert (system.run().reason, atom.x) == ("local maximum", 3)


def test_a_long_sum_needs_no_recursion():
    system, cell, atom = counter()

    @system.rule(cell)
    def jump(atom):
        atom.x = sum(atom.x // 10**9 + step for step in range(5000))

    assert (system.run().reason, atom.x) == ("local maximum", 5000 * 4999 // 2)


@pytest.mark.parametrize(
    ("body", "error", "message"),
    [
        (lambda a, b, _: setattr(a, "x", 1 if a.x else 2), TypeError, "ccm.where"),
        (lambda a, b, _: setattr(a, "x", max(a.x, b.x)), TypeError, "ccm.maximum"),
        (lambda a, b, _: setattr(a, "x", [1, 2][b.x]), TypeError, "ccm.table"),
        (lambda a, b, _: setattr(a, "x", math.sqrt(b.x)), TypeError, "operators such as"),
        (lambda a, b, _: ccm.require(a.x < b.x < 3), TypeError, "a < b < c"),
        (lambda a, b, _: ccm.require(a.x & b.x), TypeError, "expected a condition"),
        (lambda a, b, _: setattr(a, "x", b.x / 2), TypeError, "Cell.x takes int, not float"),
        (lambda a, b, _: setattr(a, "xx", 1), AttributeError, "did you mean 'x'"),
        (lambda a, b, atom: setattr(a, "x", atom.x), TypeError, "only its own arguments"),
        (lambda a, b, atom: ccm.require(a != atom), TypeError, "only its own arguments"),
        (lambda a, b, atom: ccm.require(atom == b), TypeError, "only its own arguments"),
        (lambda a, b, atom: ccm.require(a in {atom}), TypeError, "only its own arguments"),
        (lambda a, b, _: None, ValueError, "changes nothing"),
        (lambda a, b, _: b.x, TypeError, "return nothing"),
        (lambda a, b, _: setattr(a, "x", ccm.choice(0)), ValueError, "options"),
    ],
)
def test_a_rule_that_cannot_work_is_refused_where_it_is_declared(body, error, message):
    system, cell, atom = counter()
    with pytest.raises(error, match=message):
        system.rule(cell, cell)(lambda a, b: body(a, b, atom))
    assert system.run().reason == "local maximum"


def test_other_mistakes():
    system, cell, atom = counter(flag=bool)
    _, other_cell, other_atom = counter()
    link = system.link_type("link")
    for mistake, error, message in [
        (lambda: system.order(cell)(lambda atom: setattr(atom, "x", 1)), TypeError, "only a rule"),
        (lambda: system.order(cell)(lambda atom: None), TypeError, "must return"),
        (lambda: system.rule(lambda atom: None), TypeError, "atom types"),
        (lambda: system.rule(other_cell), ValueError, "another system"),
        (lambda: system.rule(cell, catalysts=(3, 1)), ValueError, "at least 3"),
        (lambda: system.atom_type("Named", name=str), TypeError, "int, float or bool"),
        (lambda: link.add(atom, other_atom), ValueError, "another system"),
        (lambda: link.add(atom, atom), ValueError, "itself"),
        (lambda: cell(flag=2), TypeError, "takes bool"),
        (lambda: cell(x=2**53), ValueError, "10\\*\\*15"),
        (lambda: ccm.choice(3), TypeError, "only a rule"),
        (lambda: system.run(acceptance="anneal"), ValueError, "did you mean 'annealed'"),
        (lambda: ccm.System().run(), ValueError, "no order degree"),
        (lambda: pickle.dumps(system), TypeError, "cannot be pickled"),
    ]:
        with pytest.raises(error, match=message):
            mistake()
    assert (len(cell), repr(atom)) == (1, "Cell(x=0, flag=False)")


def breeder():
    system, cell, _ = counter()
    system.rule(cell)(lambda atom: cell(x=1) and None)
    return system, cell


def test_growth_ends_at_the_memory_limit_and_the_atoms_stay():
    system, cell = breeder()
    assert system.run(memory_limit="5M").reason == "memory limit"
    assert 10_000 < len(cell) < 10_000_000


@pytest.mark.parametrize(("n", "catalysts", "trace"), [(40, 1, False), (50_000, "all", True)])
def test_stopping_keeps_what_has_happened(n, catalysts, trace):
    system, queen = queens_system(n, catalysts)
    with finishing_within(PROMPTLY):
        assert system.run(time_limit=0.1, trace=trace).reason == "time limit"
    with interrupted_after(0.2) as caught:
        system.run()
    assert caught.value.result.stats["reactions"] > 0
    assert rows(queen) != sorted(rows(queen)) == list(range(n))


def test_it_cannot_be_changed_while_it_runs():
    system, queen = queens_system(40)
    errors = []

    def meddle():
        for action in queen, system.run:
            with pytest.raises(RuntimeError, match="running") as caught:
                action()
            errors.append(caught.value)

    def progress(stats):
        thread = threading.Thread(target=meddle)
        thread.start()
        thread.join()
        raise InterruptedError

    with pytest.raises(InterruptedError):
        system.run(progress=progress)
    assert (len(errors), len(queen)) == (2, 40)
