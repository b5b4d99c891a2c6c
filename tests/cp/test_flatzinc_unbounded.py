"""FlatZinc integers without bounds: no false proof, and no true one lost without need."""

import io
import itertools
import math
import shutil
import warnings
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from random import Random

import pytest

from parsolve import FormatError, FormatWarning, IncompleteError, Status, cp
from support.seeds import TIME_LIMIT, repeatable, seed_batches
from support.unbounded_models import LIMIT, Program, listed

pytestmark = pytest.mark.filterwarnings("ignore::parsolve.FormatWarning")

CUT = "unbounded variable"
COMPLETE_ENGINES = ("auto", "search", "sat", "lds")


def read(names, constraints, goal="satisfy", declarations=""):
    lines = [declarations, *(f"var int: {name} :: output_var;" for name in names)]
    lines += [f"constraint {constraint};" for constraint in constraints]
    return cp.FlatZinc(io.BytesIO("\n".join([*lines, f"solve {goal};"]).encode()))


def solve(problem, engine="auto", **settings):
    return problem.solve(**{"engine": engine, "threads": 1, "time_limit": TIME_LIMIT} | settings)


def judge(program, engine):
    """Checks each claim against the known solutions, and says what kind of claim was made."""
    known = list(program.solutions())
    problem = cp.FlatZinc(io.BytesIO(program.text.encode()))

    def values(solution):
        found = {name: solution[name] for name in problem.outputs}
        assert program.holds(found)
        return found

    # Some have cycles along which bounds creep. Whatever is claimed by then must be true too.
    result = solve(problem, engine, time_limit=0.1)
    costs = [program.sign * solution[program.objective] for solution in known]
    if result.solution is not None:
        values(result.solution)
    if result.status is Status.UNSAT:
        assert known == []
    if result.status is Status.OPTIMAL:
        assert result.bound == result.objective
    if result.bound is not None:
        assert all(program.sign * result.bound <= cost for cost in costs)
    if result.status in (Status.OPTIMAL, Status.UNSAT):
        return result.status.name
    if result.status is Status.SAT and not program.sign and engine != "lds":
        listing = problem.solutions(engine=engine, threads=1, time_limit=0.1)
        try:
            found = list(map(values, itertools.islice(listing, 100)))
        except IncompleteError:
            return "incomplete"
        if len(found) < 100:
            assert [solution for solution in known if solution not in found] == []
            return "listed"
    best = math.inf if result.solution is None else program.sign * (result.objective or 0)
    is_missed = any(cost < best for cost in costs)
    return "rightly withheld" if result.reason == CUT and is_missed else "other"


@pytest.mark.parametrize("seeds", seed_batches(2000), ids=str)
def test_random_models_get_no_false_proof(seeds):
    claims = Counter()
    for seed in seeds:
        program = Program(seed)
        with repeatable(seed, program.text):
            claims[judge(program, COMPLETE_ENGINES[seed % 4])] += 1
    if len(seeds) >= 500:
        least = {"OPTIMAL": 0.3, "UNSAT": 0.15, "listed": 0.08, "rightly withheld": 0.08}
        assert all(claims[claim] >= share * len(seeds) for claim, share in least.items()), claims


S = "var 0..100000: s;"
FAR = 5 * 10**9
#: The variables, the constraints, the goal, and the objective's best value or the status.
PROOFS = {
    "a power": ("y", ["int_pow_fixed(s, 2, y)"], "maximize y", 10**10),
    "a root": ("xy", ["int_times(x, x, y)", f"int_le(y, {10**16})"], "minimize x", -10**8),
    "an odd power": ("xy", ["int_pow(x, 3, y)", "int_le(y, 1000)"], "maximize x", 10),
    "an exponent": ("xy", ["int_pow(2, x, y)", f"int_le(y, {FAR})"], "maximize x", 32),
    "a factor": ("xy", [f"int_times(x, y, {FAR})"], "maximize x", FAR),
    "a dividend": ("x", [f"int_div(x, 7, {FAR})"], "maximize x", 7 * FAR + 6),
    "a divisor": ("x", [f"int_div({FAR}, x, 1)"], "maximize x", FAR),
    "a remainder": ("xy", [f"int_mod(x, {FAR}, y)"], "maximize y", FAR - 1),
    "a magnitude": ("x", [f"int_abs(x, {FAR})"], "minimize x", -FAR),
    "a maximum": ("xy", [f"array_int_maximum({FAR}, [x, y])"], "maximize y", FAR),
    "an element": ("xy", [f"array_int_element(x, [3, {FAR}], y)"], "maximize y", FAR),
    "a table": ("xy", [f"parsolve_table([x, y], [1, 2, 3, {FAR}])"], "maximize y", FAR),
    "a word": ("x", ["parsolve_regular([x], 3, [1, 1, 0], 1, {1})"], "maximize x", 2),
    "a circuit": ("xy", [f"parsolve_circuit([x, y], {FAR})"], "maximize x", FAR + 1),
    "an inverse": ("xy", [f"parsolve_inverse([x], 1, [y], {FAR})"], "maximize x", FAR),
    "a count": ("xy", [f"parsolve_cardinality([x], [{FAR}], [y])"], "maximize y", 1),
    "an order": ("x", [f"parsolve_lex([x], [{FAR}], true)"], "maximize x", FAR - 1),
    "a capacity": ("x", [f"parsolve_cumulative([s], [1], [true], [{FAR}], x)"], "minimize x", FAR),
    "a large factor": ("xy", [f"int_lin_eq([{10**12}, -1], [x, y], 0)", "int_le(x, s)"],
                       "maximize y", 10**17),
    "a cost that bounds the rest": (
        "xyz",
        ["int_le(0, x)", "int_le(0, y)", f"int_lin_le([-2, -1], [x, y], {-FAR})",
         "int_lin_eq([3, 4, -1], [x, y, z], 0)"],
        "minimize z", 3 * FAR // 2,
    ),
    "two equations": ("xy", ["int_plus(x, y, 10)", "int_plus(y, 2, x)"], "maximize x", 6),
    "a choice, squared": (
        "xy",
        ["int_eq_reif(x, 5, b)", "int_ne_reif(x, 70000, b)", "int_times(x, x, y)"],
        "maximize y", 70000**2,
    ),
    "small steps": ("xy", ["int_le(y, x)", "int_le(0, y)", f"int_le(x, {FAR})"],
                    ":: int_search([x, y], input_order, indomain_min, complete) maximize y", FAR),
    "a cycle": ("xy", ["int_lt(x, y)", "int_lt(y, x)"], "satisfy", Status.UNSAT),
    "a cycle from 0": ("xy", ["int_lt(x, y)", "int_lt(y, x)", "int_le(0, x)"], "maximize x",
                       Status.UNSAT),
    "parity": ("xy", ["int_lin_eq([2, -2], [x, y], 1)"], "satisfy", Status.UNSAT),
    "a contradiction elsewhere": (
        "xyz",
        ["int_times(x, y, z)", "int_ne(b, c)", "int_ne(c, d)", "int_ne(d, b)"],
        "satisfy", Status.UNSAT,
    ),
}  # fmt: skip


@pytest.mark.parametrize("engine", COMPLETE_ENGINES)
@pytest.mark.parametrize("case", PROOFS)
def test_proofs_that_do_not_depend_on_a_cut(case, engine):
    names, constraints, goal, expected = PROOFS[case]
    declarations = f"{S} var bool: b; var bool: c; var bool: d;"
    result = solve(read(names, constraints, goal, declarations), engine)
    if expected is Status.UNSAT:
        assert (result.status, result.reason) == (expected, None)
    else:
        assert (result.status, result.objective, result.bound) == (Status.OPTIMAL, *[expected] * 2)


@pytest.mark.parametrize("engine", COMPLETE_ENGINES)
@pytest.mark.parametrize("is_total", [False, True])
def test_a_schedule_without_a_horizon(engine, is_total):
    constraints = [f"int_le({FAR}, {start})" for start in "abc"]
    constraints.append("parsolve_no_overlap([a, b, c], [2, 3, 4], [true, true, true])")
    if is_total:
        constraints.append("int_lin_eq([1, 1, 1, -1], [a, b, c, z], 0)")
    else:
        constraints += [f"int_lin_le([1, -1], [{x}, z], -{n})" for n, x in enumerate("abc", 2)]
    result = solve(read("abcz", constraints, "minimize z"), engine)
    assert (result.status, result.objective) == (
        Status.OPTIMAL,
        3 * FAR + 7 if is_total else FAR + 9,
    )


def test_bounds_follow_in_any_order_of_a_long_file():
    names = [f"x{number}" for number in range(20_000)]
    constraints = [f"int_plus({a}, 1000000, {b})" for a, b in itertools.pairwise(names)]
    constraints += [f"int_lin_eq({listed([1] * len(names) + [-1])}, {listed([*names, 'z'])}, 0)"]
    constraints += ["set_in(x0, 0..1)"]
    Random(0).shuffle(constraints)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        result = solve(read([*names, "z"], constraints, "maximize z"))
    assert result.status is Status.OPTIMAL
    assert result.objective == sum(1 + 10**6 * number for number in range(len(names)))


@pytest.mark.parametrize("engine", [*COMPLETE_ENGINES, "ccm"])
@pytest.mark.parametrize(
    ("names", "constraints", "largest"),
    [
        ("x", [], 0),
        ("x", ["int_le(3000000000, x)"], 3 * 10**9),
        ("xy", ["int_lin_le([1, 1], [x, y], -100)"], 256),
        ("xyz", ["int_lin_eq([3, 5, -7], [x, y, z], 11)"], 4),
    ],
)
def test_first_solutions_are_small(names, constraints, largest, engine):
    result = solve(read(names, constraints), engine)
    assert (result.status, result.reason) == (Status.SAT, None)
    assert max(abs(result[name]) for name in names) <= largest


@pytest.mark.parametrize("engine", COMPLETE_ENGINES)
def test_a_wrong_first_choice_is_not_the_end(engine):
    """With x = 1, there are 10**9 values of y to refute."""
    squares = ["int_times(x, x, a)", "int_times(y, y, b)", "int_times(z, z, c)"]
    problem = read("xyzabc", [*squares, "int_plus(a, b, c)", "int_le(1, x)", "int_le(1, y)"])
    result = solve(problem, engine)
    assert result["x"] ** 2 + result["y"] ** 2 == result["z"] ** 2 <= 256


@pytest.fixture(params=["plain", "executor", "checkpoint"])
def execution(request, tmp_path):
    """Gives the settings for one search after another."""
    numbers = itertools.count()
    with ThreadPoolExecutor(2) as executor:
        yield lambda: {
            "plain": {},
            "executor": {"executor": executor},
            "checkpoint": {"checkpoint": tmp_path / f"{next(numbers)}.ckpt"},
        }[request.param]


#: Its only solutions lie beyond the limit.
TOO_LARGE = [f"int_le({FAR}, x)", "int_times(x, x, y)"]


@pytest.mark.parametrize("engine", [*COMPLETE_ENGINES, "ccm"])
def test_no_verdict_rests_on_a_cut(execution, engine):
    shown = []
    for problem, expected in [
        (read("x", [], "maximize x"), (Status.SAT, LIMIT, None)),
        (read("xy", TOO_LARGE), (Status.UNKNOWN, None, None)),
        # The bound that follows passes the limit. The best within the cut is not the best.
        (read("y", ["int_pow(s, 4, y)"], "maximize y", S), (Status.SAT, 31622**4, None)),
    ]:
        settings = execution()
        for _ in range(2):  # The second resumes a checkpoint that is finished.
            result = solve(problem, engine, progress=shown.append, **settings)
            assert (result.status, result.objective, result.bound, result.reason) == (
                *expected,
                CUT,
            )
    assert [stats for stats in shown if not math.isnan(stats.get("bound", math.nan))] == []


@pytest.mark.parametrize("engine", ["auto", "sat"])
def test_no_count_rests_on_a_cut(execution, engine):
    problem = read("x", [f"int_lin_le([-1], [x], {2 - LIMIT})"])
    for finish in (list, lambda listing: listing.count()):
        with pytest.raises(IncompleteError, match=CUT) as stopped:
            finish(problem.solutions(engine=engine, **execution()))
        assert stopped.value.count == 3
    either = read(
        "x", ["int_eq_reif(x, 5, b)", f"int_ne_reif(x, {FAR}, b)"], "satisfy", "var bool: b;"
    )
    assert either.count(engine=engine, **execution()) == 2
    hidden = "var 1..3: shown :: output_var; var int: hidden;"
    assert read("", ["int_le(shown, hidden)"], "satisfy", hidden).count(**execution()) == 3


def test_only_a_cut_that_may_matter_is_warned_about():
    with pytest.warns(FormatWarning, match=r"<input>:3: y has no bounds: .* only 0\.\.9{17}5 is"):
        read("xy", ["set_in(x, 0..5)", "int_le(x, y)"], "maximize y")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        read("xy", ["set_in(x, 0..5)", "int_le(x, y)"], "minimize y")


def checkpointed(total=40):
    """Its division and its task each add variables whose domains rest on those of the others."""
    constraints = [f"int_le(0, {name})" for name in "abcd"]
    constraints += [f"int_lin_eq([1, 1, 1, 1], [a, b, c, d], {total})", "int_div(a, 3, q)"]
    constraints.append("parsolve_no_overlap([a, b], [c, 1], [true, true])")
    return read("abcdq", constraints)


def test_a_checkpoint_of_32_bit_domains_resumes(tmp_path):
    stored = Path(__file__).parent / "stored" / "version-1-unbounded-count.ckpt"
    path = shutil.copy(stored, tmp_path)
    with pytest.raises(FormatError, match="of another problem"):
        checkpointed(41).count(checkpoint=path)
    triples = itertools.product(range(41), repeat=3)
    expected = sum(a + b + c <= 40 and (a + c <= b or b < a) for a, b, c in triples)
    assert checkpointed().count(checkpoint=path) == expected


def test_a_false_proof_in_a_checkpoint_is_not_repeated(tmp_path):
    stored = Path(__file__).parent / "stored" / "version-1-unbounded-optimum.ckpt"
    problem = read("y", ["int_pow(s, 2, y)"], "maximize y", S)
    result = solve(problem, checkpoint=shutil.copy(stored, tmp_path))
    assert (result.status, result.objective, result.reason) == (Status.SAT, 46340**2, CUT)


def test_a_set_may_be_open_at_one_end():
    text = """var int: x :: output_var; var bool: b;
        constraint set_in(x, -infinity..4);
        constraint set_in_reif(x, 3..infinity, b);
        constraint bool_eq(b, true);
        solve satisfy;"""
    problem = cp.FlatZinc(io.BytesIO(text.encode()))
    assert sorted(solution["x"] for solution in problem.solutions()) == [3, 4]
