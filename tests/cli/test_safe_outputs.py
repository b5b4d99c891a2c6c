"""No command loses a file that it was not asked to replace, or fails to write in silence."""

import os
import signal
import subprocess
import time

import pytest

import parsolve
from support.formulas import endless_formula
from support.processes import COMMAND, TIMEOUT, run_command, started_command

REFUTED = b"p cnf 2 4\n1 2 0\n1 -2 0\n-1 2 0\n-1 -2 0\n"
needs_unix = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs Linux's devices")


@pytest.fixture
def formula(tmp_path):
    (tmp_path / "in.txt").write_bytes(REFUTED)
    return tmp_path / "in.txt"


def exit_code(*arguments, **streams):
    return subprocess.run([*COMMAND, *map(str, arguments)], timeout=TIMEOUT, **streams).returncode


@pytest.mark.parametrize("start", [["solve", "-"], ["simplify", "-", "-", "--reconstruction"]])
def test_the_file_behind_standard_input_is_not_overwritten(start, formula):
    with formula.open("rb") as file:
        assert exit_code(*start, formula, stdin=file) == 2
    assert formula.read_bytes() == REFUTED


@pytest.mark.parametrize("reader", [parsolve.solve, parsolve.Solver])
def test_an_open_formula_is_not_overwritten_by_its_proof(reader, formula):
    with formula.open("rb") as file, pytest.raises(ValueError, match="overwrite the formula"):
        reader(file, proof=formula)
    assert formula.read_bytes() == REFUTED


def test_a_reconstruction_does_not_replace_another_formula(formula, tmp_path):
    (tmp_path / "other.cnf").write_bytes(REFUTED)
    assert exit_code("simplify", formula, "-", "--reconstruction", tmp_path / "other.cnf") == 2
    assert (tmp_path / "other.cnf").read_bytes() == REFUTED


@needs_unix
@pytest.mark.parametrize("output", ["missing/out.cnf", "/dev/full", "full.gz", "folder/", ""])
def test_a_failed_simplification_keeps_the_old_reconstruction(output, formula, tmp_path):
    (tmp_path / "full.gz").symlink_to("/dev/full")
    (tmp_path / "back.rec").write_text("old")
    assert exit_code("simplify", formula, output, "--reconstruction=back.rec", cwd=tmp_path) == 1
    assert (tmp_path / "back.rec").read_text() == "old"
    assert sorted(os.listdir(tmp_path)) == ["back.rec", "full.gz", "in.txt"]


@needs_unix
def test_standard_output_by_name_is_neither_replaced_nor_mixed_with_the_report(formula, tmp_path):
    assert run_command("simplify", formula, "/dev/stdout").stdout == "p cnf 2 1\n0\n"
    (tmp_path / "log").write_text("earlier\n")
    with (tmp_path / "log").open("a") as log:
        exit_code("solve", formula, "/dev/stdout", "--proof-format=text", "--quiet", stdout=log)
    text = (tmp_path / "log").read_text()
    assert text.startswith("earlier\n")
    assert text.endswith("\n0\ns UNSATISFIABLE\n")


@needs_unix
def test_a_proof_whose_reader_has_gone_is_an_error(tmp_path):
    parsolve.CNF(endless_formula()).write(tmp_path / "hard.cnf")
    os.mkfifo(tmp_path / "pipe")
    with started_command("solve", tmp_path / "hard.cnf", tmp_path / "pipe") as process:
        (tmp_path / "pipe").open("rb").close()
        assert process.wait(TIMEOUT) == 1
        assert b"pipe: Broken pipe" in process.stderr.read()


@needs_unix
@pytest.mark.skipif(
    os.name == "posix" and signal.getsignal(signal.SIGHUP) == signal.SIG_IGN, reason="under nohup"
)
def test_a_closed_terminal_leaves_no_partial_proof(tmp_path):
    parsolve.CNF(endless_formula()).write(tmp_path / "hard.cnf")
    with started_command("solve", tmp_path / "hard.cnf", tmp_path / "proof") as process:
        while not any(path.stat().st_size for path in tmp_path.glob(".parsolve-*")):
            assert process.poll() is None
            time.sleep(0.01)
        process.send_signal(signal.SIGHUP)
        assert process.wait(TIMEOUT) == 0
    assert os.listdir(tmp_path) == ["hard.cnf"]
