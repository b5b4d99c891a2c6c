"""Reading MPS, LP, OPB and FlatZinc as JSON: beside HiGHS, and at two sizes."""

import sys
from importlib.util import find_spec

import pytest

from .generated.model_files import WRITERS, covering
from .harness.process import measure, measured_clock
from .harness.table import format_table

TERMS = 500_000
ROUNDS = 5
#: Ten times the file may take so many times the time, and the memory.
MOST_GROWTH = 12
#: Each imports what it needs, and then reads a file if it is given one.
READERS = {
    "parsolve": (
        "from parsolve import cp; import parsolve.cp._files",
        "(cp.FlatZinc if path.endswith('json') else cp.Model.read)(path)",
    ),
    "HiGHS": (
        "import highspy; highs = highspy.Highs(); highs.silent()",
        "assert highs.readModel(path) == highspy.HighsStatus.kOk",
    ),
}
SCRIPT = """
import sys, time
{}
start = time.perf_counter()
for path in sys.argv[1:]:
    {}
print(time.perf_counter() - start)
"""


def reading(reader, path):
    """The least seconds of some rounds, and the megabytes beyond those of the imports."""
    command = [sys.executable, "-c", SCRIPT.format(*READERS[reader])]
    runs = [measure([*command, str(path)], limit=300) for _ in range(ROUNDS)]
    assert [run.stderr for run in runs if run.exit_code] == []
    idle = measure(command, limit=300)
    return min(float(run.stdout) for run in runs), runs[0].peak_mb - idle.peak_mb


@pytest.fixture(scope="module")
def rows(add_section):
    rows = [["format", "MB", "seconds", "memory", "time x10", "memory x10", "time / HiGHS"]]
    yield rows
    add_section(f"Reading {10 * TERMS:,} terms", format_table(rows))


@pytest.mark.benchmark(timer=measured_clock)
@pytest.mark.parametrize("suffix", WRITERS)
def test_reading(benchmark, tmp_path, rows, suffix):
    small, large = (tmp_path / f"{name}.{suffix}" for name in ("small", "large"))
    for path, terms in (small, TERMS), (large, 10 * TERMS):
        path.write_text("\n".join([*WRITERS[suffix](*covering(terms)), ""]))
    base, (seconds, memory) = benchmark.pedantic(
        lambda: [reading("parsolve", path) for path in (small, large)]
    )
    has_peer = suffix in ("mps", "lp") and find_spec("highspy") is not None
    ratio = f"{seconds / reading('HiGHS', large)[0]:.2f}" if has_peer else ""
    growth = seconds / base[0], memory / base[1]
    figures = f"{large.stat().st_size / 1e6:.0f}", f"{seconds:.2f}", f"{memory:.0f}"
    rows.append([suffix, *figures, *(f"{factor:.1f}" for factor in growth), ratio])
    assert max(growth) <= MOST_GROWTH
