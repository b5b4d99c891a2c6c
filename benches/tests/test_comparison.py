import lzma
import sys

import pytest

from ..harness.comparison import Comparison
from ..harness.instances import find_instances
from ..harness.results import read_results
from ..harness.scores import format_report, is_void
from ..harness.solvers import Solver


def pretend(name, output, exit_code):
    return Solver(name, (sys.executable, "-c", f"print({output!r}); exit({exit_code})"))


RIGHT = pretend("right", "s SATISFIABLE\nv -1\nv 2 0", 10)
DENIER = pretend("denier", "s UNSATISFIABLE", 20)


@pytest.fixture
def compare(tmp_path):
    def run(*solvers, answer="UNKNOWN", limit=30):
        (tmp_path / "set").mkdir()
        (tmp_path / "set/f.cnf.xz").write_bytes(lzma.compress(b"p cnf 2 2\n1 2 0\n-1 0\n"))
        (tmp_path / "index.csv").write_text(f"path,family,answer\nset/f.cnf.xz,tiny,{answer}\n")
        (instance,) = find_instances(tmp_path / "set")
        comparison = Comparison(tmp_path, tmp_path / "runs.csv", limit)
        for solver in solvers:
            comparison.run(instance, 0, solver)
        assert read_results(comparison.csv_path) == comparison.results
        return comparison.results

    return run


def test_a_right_answer_is_scored(compare):
    results = compare(RIGHT, answer="SAT")
    assert (results[0].status, results[0].family) == ("SAT", "tiny")
    assert "1/1" in format_report(results)


@pytest.mark.parametrize(
    ("output", "exit_code", "fault"),
    [
        ("s SATISFIABLE\nv 1 2 0", 10, "fails clause 2"),
        ("s SATISFIABLE\nv -1 2", 10, "cut short"),
        ("s SATISFIABLE\nv -1 2 0 x", 10, "other than literals"),
        ("s SATISFIABLE\nv -1 2 0", 20, "exit code 20"),
        ("s UNSATISFIABLE", 20, "known answer is SAT"),
        ("", 0, "status missing"),
        ("", 101, "exit code 101"),
    ],
)
def test_a_wrong_answer_or_a_crash_voids_the_run(compare, output, exit_code, fault):
    report = format_report(compare(pretend("wrong", output, exit_code), answer="SAT"))
    assert report.startswith("VOID")
    assert fault in report


@pytest.mark.parametrize("solvers", [(RIGHT, DENIER), (DENIER, RIGHT)])
def test_a_disagreement_voids_the_run(compare, solvers):
    assert is_void(compare(*solvers))


def test_a_time_out_is_unsolved_but_no_fault(compare):
    sleeper = Solver("sleeper", (sys.executable, "-c", "import time; time.sleep(60)"))
    (result,) = compare(sleeper, limit=0.1)
    assert (result.status, result.fault) == ("UNKNOWN", "")
