"""N-queens: the kernels beside a plain counter, the speed-up, and the published subtasks."""

import subprocess
from functools import partial
from pathlib import Path

import pytest

from parsolve import queens
from support.queens import COUNTS, SUBTASKS

from .harness.table import format_table
from .harness.timing import fastest

BASELINE = Path(__file__).parent / "baselines" / "queens.rs"
KERNELS = ("backtrack", "auto")


@pytest.fixture(scope="module")
def baseline(tmp_path_factory):
    """Gives the count for a size."""
    program = tmp_path_factory.mktemp("baseline") / "queens"
    flags = ["-Copt-level=3", "-Ctarget-cpu=native", "--edition=2024"]
    subprocess.run(["rustc", *flags, BASELINE, "-o", program], check=True)
    return lambda n: int(subprocess.check_output([program, str(n)]))


def test_kernels(benchmark, pytestconfig, baseline, add_section):
    rows = [["n", "kernel", "seconds", "times the baseline", "on two threads", "speed-up"]]

    def compare():
        for n in 16, 17:
            jobs = {
                (kernel, threads): partial(queens.count, n, kernel=kernel, threads=threads)
                for kernel in KERNELS
                for threads in (1, 2)
            }
            plain, plain_count = fastest({"": partial(baseline, n)}, 1)
            seconds, counts = fastest(jobs, pytestconfig.option.rounds)
            assert {*counts.values(), plain_count[""]} == {COUNTS[n]}
            rows.append([str(n), "baseline", f"{plain['']:.3f}", "", "", ""])
            for kernel in KERNELS:
                one, two = seconds[kernel, 1], seconds[kernel, 2]
                figures = f"{one:.3f}", f"{plain[''] / one:.1f}", f"{two:.3f}", f"{one / two:.2f}"
                rows.append([str(n), kernel, *figures])

    benchmark.pedantic(compare)
    add_section("queens", format_table(rows))


@pytest.mark.parametrize("n", [18, 19])
def test_the_counts_too_slow_for_the_tests(benchmark, add_section, n):
    count = benchmark.pedantic(queens.count, (n,))
    assert count == COUNTS[n]
    add_section(f"{n} queens", f"{count:,} in {count.stats['seconds']:.1f} s")


@pytest.mark.parametrize("n", SUBTASKS)
def test_subtasks(benchmark, add_section, n):
    def count_with_each_threshold():
        return [queens.count(n, threshold=depth, symmetry=False) for depth in (1, 2, 3, 4)]

    counts = benchmark.pedantic(count_with_each_threshold)
    subtasks = [count.stats["subtasks"] for count in counts]
    assert (set(counts), subtasks) == ({COUNTS[n]}, SUBTASKS[n])
    add_section(f"subtasks of {n} queens", " ".join(f"{count:,}" for count in subtasks))
