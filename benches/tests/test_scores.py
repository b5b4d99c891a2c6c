import pytest

from ..harness.results import Result, by_solver
from ..harness.scores import format_report, score
from ..harness.solvers import baselines


def result(seconds, status="SAT", solver="kissat", instance="a"):
    return Result(instance, "family", "SAT", 0, False, solver, status, seconds, 60, 10)


def test_the_score_is_a_shifted_geometric_mean():
    assert score([result(1), result(7)]) == pytest.approx(3)


def test_a_time_out_counts_as_twice_the_limit():
    assert score([result(0), result(60, "UNKNOWN")]) == pytest.approx(10)


def test_a_cut_run_is_scored_on_what_every_solver_ran():
    results = [result(4), result(1, solver="parsolve-1"), result(50, instance="b")]
    assert by_solver(results) == {"kissat": results[:1], "parsolve-1": results[1:2]}
    assert "parsolve-1 / kissat  0.250" in format_report(results)


def test_a_variant_is_compared_with_the_peers_one_thread_and_its_own_defaults():
    names = ["kissat", "parsolve-1", "parsolve-2", "parsolve-2:a=b"]
    assert baselines("parsolve-2:a=b", names) == names[:3]
    assert baselines("parsolve-1", names) == ["kissat"]
