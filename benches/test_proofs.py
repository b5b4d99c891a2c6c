"""What writing a proof costs, and whether an outside checker accepts every one."""

import subprocess
import sysconfig
import tempfile
from collections import defaultdict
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
def checked(add_section):
    """By solver, the seconds without and with each proof that checked, and the proof's size."""
    runs = defaultdict(list)
    yield runs
    rows = [["solver", "proofs checked", "score without", "score with", "ratio", "largest, MB"]]
    for name, figures in runs.items():
        *times, sizes = zip(*figures, strict=True)
        without, with_proof = map(score_of_seconds, times)
        scores = [without, with_proof, with_proof / without]
        rows.append(
            [name, str(len(sizes)), *(f"{x:.3f}" for x in scores), f"{max(sizes) / 1e6:.0f}"]
        )
    add_section("proofs", format_table(rows))


@pytest.mark.benchmark(timer=measured_clock)
def test_proof(benchmark, pytestconfig, checked, instance, seed, solver):
    if instance.answer == SAT:
        pytest.skip("satisfiable")
    with tempfile.TemporaryDirectory() as scratch:
        file, proof = Path(scratch, "instance.cnf"), Path(scratch, "proof.drat")
        instance.uncompress(file)
        formula = Formula.read(file)
        if pytestconfig.option.shuffle:
            formula = formula.shuffled(seed)
        formula.write(file)  # Without the quirks that the checker would refuse.
        command, limit = solver.command(file, seed), pytestconfig.option.limit
        plain = measure(command, limit)
        proved = benchmark.pedantic(measure, ([*command, "--proof", str(proof)], limit))
        if {checked_status(run, formula, instance.answer) for run in (plain, proved)} != {UNSAT}:
            pytest.skip("not refuted within the limit")
        verdict = subprocess.run([CHECKER, file, proof], capture_output=True, text=True)
        assert "s VERIFIED" in verdict.stdout.splitlines(), verdict.stdout + verdict.stderr
        checked[solver.name].append((plain.seconds, proved.seconds, proof.stat().st_size))
