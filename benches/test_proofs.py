"""What writing a proof costs, and whether an outside checker accepts every one."""

import subprocess
import sysconfig
from collections import Counter, defaultdict
from pathlib import Path

import pytest

from .harness.answers import SAT, UNSAT, checked_status
from .harness.formula import Formula
from .harness.process import measure, measured_clock
from .harness.scores import score_of_seconds
from .harness.table import format_table
from .options import parametrize_runs

DEFAULT_SOLVERS = "parsolve-1,parsolve-2"
CHECKER = Path(sysconfig.get_path("scripts"), "rate")


def pytest_generate_tests(metafunc):
    parametrize_runs(metafunc, DEFAULT_SOLVERS)


@pytest.fixture(scope="module")
def costs(add_section):
    """By solver, the seconds without and with each proof, and the proof's size."""
    runs = defaultdict(list)
    yield runs
    rows = [["solver", "proofs", "score without", "score with", "ratio", "largest, MB"]]
    for name, figures in runs.items():
        *times, sizes = zip(*figures, strict=True)
        without, with_proof = map(score_of_seconds, times)
        scores = [without, with_proof, with_proof / without]
        rows.append(
            [name, str(len(sizes)), *(f"{x:.3f}" for x in scores), f"{max(sizes) / 1e6:.0f}"]
        )
    add_section("cost of proofs", format_table(rows))


@pytest.fixture(scope="module")
def checked(add_section):
    counts = Counter()
    yield counts
    add_section("proofs checked", ", ".join(f"{name}: {count}" for name, count in counts.items()))


@pytest.fixture
def files(tmp_path):
    """For the formula and the proof, which are too large to keep."""
    files = tmp_path / "instance.cnf", tmp_path / "proof.drat"
    yield files
    for file in files:
        file.unlink(missing_ok=True)


@pytest.fixture
def refute(pytestconfig, files, instance, seed, solver):
    """Gives the seconds of a run with some more flags."""
    if instance.answer == SAT:
        pytest.skip("satisfiable")
    instance.uncompress(file := files[0])
    formula = Formula.read(file)
    if pytestconfig.option.shuffle:
        formula = formula.shuffled(seed)
    formula.write(file)  # Without the quirks that the checker would refuse.

    def refute(*flags):
        run = measure([*solver.command(file, seed), *map(str, flags)], pytestconfig.option.limit)
        if checked_status(run, formula, instance.answer) != UNSAT:
            pytest.skip("not refuted within the limit")
        return run.seconds

    return refute


@pytest.mark.benchmark(timer=measured_clock)
def test_cost(benchmark, costs, files, refute, solver):
    plain, proved = refute(), benchmark.pedantic(refute, ("--proof", files[1]))
    costs[solver.name].append((plain, proved, files[1].stat().st_size))


def test_check(checked, files, refute, solver):
    refute("--proof", files[1])
    verdict = subprocess.run([CHECKER, *files], capture_output=True, text=True)
    assert "s VERIFIED" in verdict.stdout.splitlines(), verdict.stdout + verdict.stderr
    checked[solver.name] += 1
