"""FlatZinc files beside Gecode, on one thread and on two, each following the file's own search."""

from collections import defaultdict

import pytest

from .harness import flatzinc
from .harness.process import measured_clock
from .harness.scores import score_of_seconds
from .harness.table import format_table
from .options import indexed_rows

THREADS = (1, 2)


def pytest_generate_tests(metafunc):
    options = metafunc.config.option
    rows = indexed_rows(options)
    if options.families:
        rows = [row for row in rows if row["model"] in options.families.split(",")]
    metafunc.parametrize("row", rows, ids=[row["path"] for row in rows])


@pytest.fixture(scope="module")
def programs(pytestconfig):
    return flatzinc.programs(pytestconfig.option.baseline)


@pytest.fixture(scope="module")
def runs(add_section, programs):
    """By file, and then by program and threads."""
    runs = defaultdict(dict)
    yield runs
    peer, _ = programs
    columns = [(program, threads) for threads in THREADS for program in programs]
    rows = [["file", *(f"{p}-{threads}" for p, threads in columns), f"{peer} nodes", "our nodes"]]
    for name, by_column in runs.items():
        nodes = [f"{by_column[column].nodes:,}" for column in columns[:2]]
        rows.append([name, *(f"{by_column[column].seconds:.2f}" for column in columns), *nodes])
    scores = {
        c: score_of_seconds(by_column[c].seconds for by_column in runs.values()) for c in columns
    }
    ratios = [f"{scores[column] / scores[peer, column[1]]:.3f}" for column in columns]
    rows += [
        ["score", *(f"{score:.3f}" for score in scores.values()), "", ""],
        ["ratio", *ratios, "", ""],
    ]
    add_section("FlatZinc", format_table(rows))


@pytest.mark.benchmark(timer=measured_clock)
def test_file(benchmark, pytestconfig, tmp_path, programs, runs, row):
    file = flatzinc.unpack(pytestconfig.option.instances / row["path"], tmp_path)

    def run_each():
        return {
            (program, threads): flatzinc.solve(command, threads, file, pytestconfig.option.limit)
            for threads in THREADS
            for program, command in programs.items()
        }

    by_column = benchmark.pedantic(run_each)
    assert {(run.status, run.objective) for run in by_column.values()} <= flatzinc.allowed_answers(
        row
    )
    runs[row["path"].partition(".")[0]] = by_column
