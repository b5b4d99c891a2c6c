"""Every chosen solver on every chosen instance, scored against one another."""

import tempfile
from dataclasses import asdict
from pathlib import Path

import pytest

from .harness.comparison import Comparison
from .harness.process import measured_clock
from .harness.results import new_csv_path
from .options import parametrize_runs
from .report import publish

DEFAULT_SOLVERS = "kissat,kissat-plain,cadical,parsolve-1,parsolve-2"


def pytest_generate_tests(metafunc):
    parametrize_runs(metafunc, DEFAULT_SOLVERS)


@pytest.fixture(scope="module")
def comparison(pytestconfig, add_section):
    options = pytestconfig.option
    csv_path = new_csv_path()
    with tempfile.TemporaryDirectory() as scratch:
        yield Comparison(Path(scratch), csv_path, options.limit, options.shuffle)
    if csv_path.exists():
        add_section("comparison", publish(csv_path))


@pytest.mark.benchmark(timer=measured_clock)
def test_solve(benchmark, request, comparison, instance, seed, solver):
    benchmark.group = instance.name
    result = benchmark.pedantic(comparison.run, (instance, seed, solver))
    benchmark.extra_info.update(asdict(result))
    if result.fault:
        pytest.fail(result.fault, pytrace=False)
    outcome = f"{result.status} {result.seconds:.2f} s {result.peak_mb:.0f} MB"
    request.node.user_properties.append(("outcome", outcome))
