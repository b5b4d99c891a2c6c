"""The simplex alone, beside HiGHS's dual simplex: on Netlib's programs, and on relaxations."""

from collections import defaultdict
from statistics import geometric_mean

import pytest

from parsolve import _native

from .harness.table import format_table
from .options import indexed_rows

pytest.importorskip("highspy")

from .harness.linear_programs import columns_and_rows, optimum_and_seconds, relaxation

FOLDERS = ("netlib", "pure")
MOST_RATIO = 2


def pytest_generate_tests(metafunc):
    paths = [row["path"] for row in indexed_rows(metafunc.config.option)]
    metafunc.parametrize("path", [path for path in paths if path.startswith(FOLDERS)])


@pytest.fixture(scope="module")
def seconds(add_section):
    """By folder and file: ours, and those of HiGHS."""
    seconds = defaultdict(dict)
    yield seconds
    rows, means = [["program", "seconds", "HiGHS", "ratio"]], []
    for folder, times in seconds.items():
        rows += ([name, f"{a:.4f}", f"{b:.4f}", f"{a / b:.2f}"] for name, (a, b) in times.items())
        means.append(geometric_mean(ours / theirs for ours, theirs in times.values()))
        rows.append([f"{folder}, geometric mean", "", "", f"{means[-1]:.2f}"])
    add_section("The simplex", format_table(rows))
    assert max(means, default=0) <= MOST_RATIO


def test_program(benchmark, pytestconfig, tmp_path, seconds, path):
    options = pytestconfig.option
    highs = relaxation(options.instances / path, tmp_path)
    program, rounds = columns_and_rows(highs), range(options.rounds)
    ours = benchmark.pedantic(lambda: [_native.solve_linear_program(*program) for _ in rounds])
    optima, theirs = zip(*(optimum_and_seconds(highs, options.limit) for _ in rounds), strict=True)
    assert ours[0][:2] == ("Optimal", pytest.approx(optima[0], rel=1e-6, abs=1e-6))
    folder, name = path.split("/")
    seconds[folder][name.split(".mps")[0]] = min(run[2] for run in ours), min(theirs)
