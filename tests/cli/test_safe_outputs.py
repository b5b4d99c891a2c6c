"""No command loses a file that it was not asked to replace, or fails to write in silence."""

import gzip
import os
import signal
import subprocess
import time

import pytest

import parsolve
from parsolve.cli._replacing import has_content, holds_proof
from support.formulas import endless_formula, pigeonhole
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


FLATZINC = b"var 1..3: x;\nsolve satisfy;\n"
PRECIOUS = [
    ("b.fzn", FLATZINC),
    ("b.drat", REFUTED),
    ("b.cnf", b"1 0\n0\n"),
    ("b", b"1 2 0\n-1 0\n"),
    ("b.gz", gzip.compress(b"3 1 0\n5 -1 0\n", mtime=0)),
    ("notes.proof", b"a day of work\nd 1 0\n"),
    ("wide", "about\n".encode("utf-16-le")),
    ("circuit", b"aig 3 2 0 1 1\n6\n\x02\0"),
    ("b.zip", b"PK\3\4"),
]


@pytest.mark.parametrize(("name", "content"), PRECIOUS, ids=[name for name, _ in PRECIOUS])
def test_a_second_file_that_is_no_proof_is_kept(name, content, formula, tmp_path):
    (path := tmp_path / name).write_bytes(content)
    done = run_command("solve", formula, path)
    assert (done.returncode, done.stdout, path.read_bytes()) == (2, "", content)
    assert f"would overwrite {path}" in done.stderr


@pytest.mark.parametrize("name", ["out", "out.xz"])
@pytest.mark.parametrize("proof_format", ["binary", "text"])
@pytest.mark.parametrize("clauses", [[[1]], [[]], pigeonhole(3, 2), pigeonhole(8, 7)], ids=len)
def test_whatever_a_solve_leaves_may_be_replaced(clauses, proof_format, name, tmp_path):
    parsolve.solve(clauses, proof=(path := tmp_path / name), proof_format=proof_format)
    assert not has_content(str(path)) or holds_proof(str(path))


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("out", b""),
        ("out", b"1 2 0\r\nd 1 2 3 0\r\n-4 -"),
        ("out", b"a\x02\x04\0d\x02"),
        ("out.drat", b"-1 -2 0\n"),
    ],
)
def test_an_empty_file_or_a_part_of_a_proof_is_replaced(name, content, formula, tmp_path):
    (path := tmp_path / name).write_bytes(content)
    assert exit_code("solve", formula, path) == 20
    assert path.read_bytes().endswith(b"a\0")


@pytest.mark.parametrize("start", [["solve", "--proof"], ["simplify", "-", "--reconstruction"]])
def test_a_flag_replaces_anything_but_a_problem(start, formula, tmp_path):
    for content in FLATZINC, b"old":
        (path := tmp_path / "out").write_bytes(content)
        is_refused = exit_code(start[0], formula, *start[1:], path) == 2
        assert is_refused == (path.read_bytes() == content) == (content == FLATZINC)


@pytest.mark.parametrize("content", [FLATZINC, REFUTED, b"1 2 0\n", b"notes"])
def test_simplify_keeps_a_second_file_that_it_cannot_have_written(content, formula, tmp_path):
    (path := tmp_path / "b.cnf").write_bytes(content)
    assert (exit_code("simplify", formula, path), path.read_bytes()) == (2, content)


def test_simplify_replaces_its_own_result_or_its_input(formula, tmp_path):
    formula.write_bytes(b"c mine\n" + REFUTED)
    for path in tmp_path / "out.gz", tmp_path / "out.gz", formula:
        assert exit_code("simplify", formula, path) == 0
        assert list(parsolve.CNF.read(path)) == [[]]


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
