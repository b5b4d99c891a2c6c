"""Loading a `CpModel`: beside CP-SAT's loading and presolve, and at two sizes."""

import sys
from time import perf_counter

import pytest

from .generated.cpsat_models import SHAPES
from .harness.process import measure, measured_clock
from .harness.table import format_table

cp_model = pytest.importorskip("ortools.sat.python.cp_model")

TERMS = 1_000_000
ROUNDS = 3
MOST_RATIO = 0.5
#: Ten times the model may take so many times the time, and the memory.
MOST_GROWTH = 12
#: CP-SAT's presolve is cut off after so many seconds, which can only raise the ratio.
PATIENCE = 10
#: Each makes a solver that stops before its search. Our log counts the variables once it has them.
SOLVERS = {
    "parsolve": """
solver = CpSolver()
solver.parameters.log_search_progress, solver.parameters.log_to_stdout = True, False
solver.log_callback = lambda line: "variables" in line and solver.stop_search()
""",
    "CP-SAT": f"""
solver = cp_model.CpSolver()
solver.parameters.stop_after_presolve, solver.parameters.max_time_in_seconds = True, {PATIENCE}
""",
    "nobody": "sys.exit()",
}
SCRIPT = """
import sys, time
from ortools.sat.python import cp_model
from parsolve.compat.ortools import CpSolver
model = cp_model.CpModel()
with open(sys.argv[1]) as lines:
    assert all(map(model.proto.merge_text_format, lines))
{}
start = time.perf_counter()
assert solver.solve(model) == cp_model.UNKNOWN
print(time.perf_counter() - start)
"""


def run(solver, path):
    ran = measure([sys.executable, "-c", SCRIPT.format(SOLVERS[solver]), str(path)], limit=300)
    assert ran.exit_code == 0, ran.stderr
    return ran


def loading(path):
    """The least seconds of some rounds, and the megabytes beyond those of the `CpModel`."""
    runs = [run("parsolve", path) for _ in range(ROUNDS)]
    return min(float(ran.stdout) for ran in runs), runs[0].peak_mb - run("nobody", path).peak_mb


@pytest.fixture(scope="module")
def rows(add_section):
    rows = [["model", "seconds", "memory", "time x10", "memory x10", "time / CP-SAT"]]
    yield rows
    add_section(f"Loading a CpModel of {TERMS:,} terms", format_table(rows))


@pytest.mark.benchmark(timer=measured_clock)
@pytest.mark.parametrize("shape", SHAPES)
def test_loading(benchmark, tmp_path, rows, shape):
    small, large = tmp_path / "small", tmp_path / "large"
    for path, terms in (small, TERMS // 10), (large, TERMS):
        path.write_text("\n".join(shape(terms)))
    base, (seconds, memory) = benchmark.pedantic(lambda: [loading(small), loading(large)])
    ratio = seconds / float(run("CP-SAT", large).stdout)
    growth = seconds / base[0], memory / base[1]
    factors = (f"{factor:.1f}" for factor in growth)
    rows.append([shape.__name__, f"{seconds:.3f}", f"{memory:.0f}", *factors, f"{ratio:.3f}"])
    assert ratio <= MOST_RATIO
    assert max(growth) <= MOST_GROWTH


def test_a_trivial_model(benchmark, rows):
    from parsolve.compat.ortools import CpSolver

    model = cp_model.CpModel()
    x, y = (model.new_int_var(0, 10, name) for name in "xy")
    model.add(x + 2 * y <= 14)
    model.maximize(x + y)

    def seconds(kind):
        start = perf_counter()
        assert kind().solve(model) == cp_model.OPTIMAL
        return perf_counter() - start

    def medians():
        times = [(seconds(CpSolver), seconds(cp_model.CpSolver)) for _ in range(201)]
        return [sorted(column)[100] for column in zip(*times, strict=True)]

    ours, theirs = benchmark.pedantic(medians)
    rows.append(["trivial, solved", f"{ours:.5f}", "", "", "", f"{ours / theirs:.3f}"])
    assert ours <= theirs
