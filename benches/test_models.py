"""Models from Python: Schulte's experiment, all solutions of 12 queens, and a million terms."""

from functools import partial
from itertools import combinations
from random import Random

import constraint
import pytest
from ortools.sat.python import cp_model

from parsolve import _native, cp
from support.cp_puzzles import example, queens
from support.queens import COUNTS

from .harness import flatzinc
from .harness.process import measure
from .harness.table import format_table
from .harness.timing import fastest

ROWS = COLUMNS = 1000


@pytest.fixture(scope="module")
def rows(add_section):
    heads = ["problem", "nodes", "plain s", "one worker", "overhead", "two", "speed-up"]
    rows = [[*heads, "granularity", "recomputation", "exploration"]]
    yield rows
    add_section("parallel search", format_table(rows))


def problem(name, job_shop):
    """The model, a branching with no memory, and the count or the optimum."""
    if name == "Alpha":
        model, letters = example("alpha")["build"]("value")
        return model, cp.branch(letters.values(), "input_order"), 1
    if name == "Photo":
        model, places = example("photo")["build"]()
        return model, cp.branch(places, "first_fail"), 12
    if name == "MT10":
        if job_shop is None:
            pytest.skip("--job-shop must name the file of ft10")
        model, starts = example("job_shop")["build"](job_shop.read_text())
        return model, [cp.order_tasks(), cp.branch(starts, "smallest")], 930
    model, variables = queens(size := int(name.split()[0]))
    return model, cp.branch(variables, "first_fail"), COUNTS[size]


@pytest.mark.parametrize("name", ["Alpha", "10 queens", "13 queens", "14 queens", "Photo", "MT10"])
def test_parallel_search(benchmark, pytestconfig, rows, name):
    model, branching, expected = problem(name, pytestconfig.option.job_shop)
    optimises = name in ("Photo", "MT10")

    def plain():
        native = model._prepare(branching)[0].native
        return _native.CpSearch(
            native, "best" if optimises else "count", ("search", []), (1, None, None), 0
        ).walk()

    search = partial(model.solve if optimises else model.count, branching=branching)
    jobs = {0: plain, 1: partial(search, threads=1), 2: partial(search, threads=2)}
    seconds, found = benchmark.pedantic(fastest, (jobs, pytestconfig.option.rounds))
    assert {found[threads].bound if optimises else found[threads] for threads in (1, 2)} == {
        expected
    }
    nodes, two = found[0][0], found[2].stats
    assert found[1].stats["nodes"] == nodes
    assert optimises or two["nodes"] == nodes
    times = [f"{seconds[0]:.4f}", f"{seconds[1]:.4f}", f"{seconds[1] / seconds[0] - 1:.1%}"]
    times += [f"{seconds[2]:.4f}", f"{seconds[1] / seconds[2]:.2f}"]
    shares = (
        two["granularity"] / two["nodes"],
        two["recomputed"] / two["nodes"],
        two["nodes"] / nodes - 1,
    )
    rows.append([name, f"{nodes:,}", *times, *(f"{share:.3%}" for share in shares)])


def queens_for_gecode(size, annotation):
    """With offsets, it needs no variables for the diagonals."""
    lines = [f"var 0..{size - 1}: q{i} :: output_var;" for i in range(size)]
    variables = f"[{', '.join(f'q{i}' for i in range(size))}]"
    for offsets in ([sign * i for i in range(size)] for sign in (0, 1, -1)):
        lines.append(f"constraint all_different_offset({offsets}, {variables}) {annotation};")
    lines.append(f"solve :: int_search({variables}, first_fail, indomain_min, complete) satisfy;")
    return "\n".join(lines)


def test_twelve_queens(benchmark, pytestconfig, tmp_path, add_section):
    """Gecode is timed by its own clock, which leaves out its start but not its printing."""
    size, strengths = 12, {"value": "", "bounds": ":: bounds", "domain": ":: domain"}

    def ours(strength):
        model, variables = queens(size, strength)
        return len(
            [one[variables] for one in model.solutions(branching=cp.branch(variables), threads=1)]
        )

    def gecode(annotation):
        (file := tmp_path / "queens.fzn").write_text(queens_for_gecode(size, annotation))
        output = measure([*flatzinc.PROGRAMS["gecode"], "-a", "-s", str(file)], 600).stdout.decode()
        assert output.count("----------") == COUNTS[size]
        return float(output.partition("solveTime=")[2].split()[0])

    def python_constraint():
        puzzle = constraint.Problem()
        puzzle.addVariables(range(size), range(size))
        puzzle.addConstraint(constraint.AllDifferentConstraint())
        for a, b in combinations(range(size), 2):
            puzzle.addConstraint(lambda x, y, apart=b - a: abs(x - y) != apart, (a, b))
        return len(puzzle.getSolutions())

    rounds = pytestconfig.option.rounds
    jobs = {"peer": python_constraint} | {
        strength: partial(ours, strength) for strength in strengths
    }
    seconds, counts = benchmark.pedantic(fastest, (jobs, rounds))
    assert set(counts.values()) == {COUNTS[size]}
    table = [["strength", "seconds", "Gecode", "ratio", "python-constraint2", "times faster"]]
    for strength, annotation in strengths.items():
        theirs = min(gecode(annotation) for _ in range(rounds))
        quick, slow = seconds[strength], seconds["peer"]
        figures = quick, theirs, quick / theirs, slow, slow / quick
        table.append([strength, *(f"{figure:.2f}" for figure in figures)])
    add_section(f"all solutions of {size} queens", format_table(table))


@pytest.mark.parametrize("variables", [COLUMNS, ROWS * COLUMNS])
@pytest.mark.parametrize("style", ["operators", "weighted sums"])
def test_a_million_terms(benchmark, pytestconfig, add_section, variables, style):
    """Built, loaded and propagated. The last constraint then fails, so that nobody searches."""
    random = Random(pytestconfig.option.first_seed)
    weights = [[random.randint(1, 99) for _ in range(COLUMNS)] for _ in range(ROWS)]

    def constraints(xs, weighted_sum):
        for row, row_weights in enumerate(weights):
            first = row * COLUMNS % variables
            part = xs[first : first + COLUMNS]
            if style == "operators":
                yield (
                    sum(weight * x for weight, x in zip(row_weights, part, strict=True))
                    <= 100_000 + row
                )
            else:
                yield weighted_sum(part, row_weights) <= 100_000 + row
        yield from (xs[0] + xs[1] + xs[2] >= 26, xs[0] + xs[1] + 2 * xs[2] <= 30)

    def ours():
        model = cp.Model()
        xs = model.int_vars(variables, 0, 9).tolist()
        model.add(constraints(xs, lambda part, factors: cp.sum(part, weights=factors)))
        return model, bool(model.solve(threads=1))

    def theirs():
        model, solver = cp_model.CpModel(), cp_model.CpSolver()
        xs = [model.new_int_var(0, 9, "") for _ in range(variables)]
        for inequality in constraints(xs, cp_model.LinearExpr.weighted_sum):
            model.add(inequality)
        solver.parameters.num_workers = 1
        return model, solver.solve(model) != cp_model.INFEASIBLE

    jobs = {"parsolve": ours, "CP-SAT": theirs}
    seconds, answers = benchmark.pedantic(
        fastest, (jobs, pytestconfig.option.rounds, lambda outcome: outcome[1])
    )
    assert not any(answers.values())
    text = ", ".join(f"{name} {elapsed:.2f} s" for name, elapsed in seconds.items())
    ratio = seconds["parsolve"] / seconds["CP-SAT"]
    add_section(f"a million terms: {variables:,} variables, {style}", f"{text}, ratio {ratio:.2f}")
