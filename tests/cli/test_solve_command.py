import gzip
import json
import subprocess
import sysconfig
from pathlib import Path

import pytest

from parsolve import __version__, _native
from support.processes import run_command, run_python

SATISFIABLE = b"p cnf 3 3\n1 0\n-2 0\n2 3 0\n"
UNSATISFIABLE = b"p cnf 1 2\n1 0\n-1 0\n"
CUT_SHORT = b"p cnf 1 2\n1 0\n"


def answer_lines(output):
    lines = output.splitlines()
    assert all(line.startswith(("c ", "s ", "v ")) and len(line) <= 4096 for line in lines)
    return [line for line in lines if not line.startswith("c ")]


@pytest.mark.parametrize(
    ("text", "code", "lines"),
    [
        (SATISFIABLE, 10, ["s SATISFIABLE", "v 1 -2 3 0"]),
        (gzip.compress(UNSATISFIABLE, mtime=0), 20, ["s UNSATISFIABLE"]),
        (b"p cnf 0 0\n", 10, ["s SATISFIABLE", "v 0"]),
    ],
    ids=["SAT", "UNSAT", "empty"],
)
def test_competition_output(tmp_path, text, code, lines):
    path = tmp_path / "odd\ns name.cnf"
    path.write_bytes(text)
    for done in run_command("solve", path), run_command("solve", "-", stdin=text):
        assert (done.returncode, answer_lines(done.stdout), done.stderr) == (code, lines, "")


def test_the_installed_script():
    script = Path(sysconfig.get_path("scripts"), "parsolve")
    assert subprocess.check_output([script, "--version"], text=True) == f"parsolve {__version__}\n"


def test_quiet_prints_the_answer_alone():
    done = run_command("solve", "-", "--quiet", stdin=SATISFIABLE)
    assert done.stdout == "s SATISFIABLE\nv 1 -2 3 0\n"


@pytest.mark.parametrize("num_vars", [1 << 16, 150_000])
def test_a_model_of_many_blocks(num_vars):
    text = f"-{num_vars} 0\n".encode()
    lines = answer_lines(run_command("solve", "-", stdin=text).stdout)
    values = [int(word) for line in lines[1:] for word in line.split()[1:]]
    assert list(map(abs, values)) == [*range(1, num_vars + 1), 0]
    assert (
        json.loads(run_command("solve", "-", "--json", stdin=text).stdout)["model"] == values[:-1]
    )


@pytest.mark.parametrize(
    ("text", "flags", "code", "fields"),
    [
        (SATISFIABLE, [], 10, {"status": "SAT", "model": [1, -2, 3]}),
        (UNSATISFIABLE, [], 20, {"status": "UNSAT"}),
        (SATISFIABLE, ["--time-limit", 0], 0, {"status": "UNKNOWN", "reason": "time limit"}),
        (SATISFIABLE, ["--memory-limit", 1], 0, {"status": "UNKNOWN", "reason": "memory limit"}),
    ],
)
def test_json(text, flags, code, fields):
    done = run_command("solve", "-", "--json", *flags, stdin=text)
    answer = json.loads(done.stdout)
    assert "conflicts" in answer.pop("stats")
    assert (done.returncode, answer) == (code, fields)


def test_the_time_limit(endless_file):
    done = run_command("solve", endless_file, "--time-limit", 0.4)
    assert (done.returncode, answer_lines(done.stdout), done.stderr) == (0, ["s UNKNOWN"], "")
    assert "c stopped: time limit\n" in done.stdout


def test_flags_reach_the_engine(endless_file):
    flags = ["--engine=cdcl", "--threads=3", "--option=solo_delay=0", "--time-limit=1", "--json"]
    assert json.loads(run_command("solve", endless_file, *flags).stdout)["stats"]["threads"] == 3


def test_a_mismatch_is_a_warning_unless_strict():
    cause = "<stdin>:1: the header declares 2 clauses, but the file has 1: is it cut short?\n"
    done = run_command("solve", "-", stdin=CUT_SHORT)
    assert (done.returncode, done.stderr) == (10, f"parsolve: warning: {cause}")
    done = run_command("solve", "-", "--strict", stdin=CUT_SHORT)
    assert (done.returncode, done.stdout, done.stderr) == (1, "", f"parsolve: error: {cause}")


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (["solve", "-"], 1, "<stdin>:2: expected a literal, found 'x'"),
        (["solve", "no\nfile"], 1, r"no\nfile: No such file or directory"),
        (["solve", "."], 1, ".: Is a directory"),
        ([], 2, "COMMAND"),
        (["solve"], 2, "FILE"),
        (["solve", "-", "--thread=2"], 2, "unrecognized arguments"),
        (["solve", "-", "--threads=0"], 2, "threads must be from 1"),
        (["solve", "-", "--threads=two"], 2, "expected an integer"),
        (["solve", "-", "--time-limit=nan"], 2, "0 seconds or more"),
        (["solve", "-", "--memory-limit=2X"], 2, "such as 500M"),
        (["solve", "-", "--seed=-1"], 2, "seed must be"),
        (["solve", "-", "--engine=guess"], 2, "cdcl"),
        (["solve", "-", "--option=solo_delay"], 2, "NAME=VALUE"),
        (["solve", "-", "--option=solo-delay=1"], 2, "did you mean 'solo_delay'"),
        (["solve", "-", "--option=solo_delay=-1"], 2, "must be from 0"),
    ],
)
def test_errors_are_one_line(arguments, code, message):
    done = run_command(*arguments, stdin=b"1 0\n2 x 0\n")
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (code, "", 1)
    assert done.stderr.startswith("parsolve: error: ")
    assert message in done.stderr


def test_help_lists_every_option():
    done = run_command("solve", "--help")
    assert done.returncode == 0
    assert [row[0] for row in _native.option_table() if f"  {row[0]}=" not in done.stdout] == []


def test_a_small_job_imports_nothing_slow(tmp_path):
    path = tmp_path / "small.cnf"
    path.write_bytes(SATISFIABLE)
    code = """
import sys
before = set(sys.modules)
from parsolve.cli import main
assert main() == 10
print(*set(sys.modules) - before)
"""
    imported = run_python(code, "solve", path, "--progress").splitlines()[-1].split()
    slow = {"bz2", "dataclasses", "json", "lzma", "numpy", "pathlib", "rich", "shutil", "typing"}
    assert "parsolve._native" in imported
    assert slow.isdisjoint(imported)
