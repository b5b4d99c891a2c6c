"""`parsolve simplify` and `parsolve extend`."""

import json

import pytest

from parsolve import CNF, simplify
from support.files import ROOT
from support.processes import run_command

MEETINGS = ROOT / "examples" / "meetings.cnf"


@pytest.fixture
def way_back(tmp_path):
    """From [[1, 3]] to a formula in which 2 is the negation of 1."""
    small = simplify([[1, 2], [-1, -2], [-2, 3]], ["substitute"])
    small.reconstruction.write(tmp_path / "back.rec")
    return tmp_path / "back.rec"


def test_simplify_solve_and_extend_in_three_processes(tmp_path):
    small, back = tmp_path / "small.cnf.gz", tmp_path / "back.rec"
    flags = ["--reconstruction", back, "--steps", "subsume,eliminate,compact", "--freeze", "1-3,7"]
    done = run_command("simplify", MEETINGS, small, *flags)
    names = [line.split()[0] for line in done.stdout.splitlines()]
    assert (done.returncode, names) == (0, ["step", "units", "subsume", "eliminate", "compact"])
    assert 4 <= CNF.read(small).num_vars < 12
    done = run_command("extend", back, "-", stdin=run_command("solve", small).stdout.encode())
    assert (done.returncode, done.stdout) == (10, run_command("solve", MEETINGS, "--quiet").stdout)


@pytest.mark.parametrize(
    ("text", "flags", "code", "fields"),
    [
        (b"p cnf 3 2\n-1 0 3 0", [], 10, {"status": "SAT", "model": [-1, 2, 3]}),
        (b"1 0 -1 0", [], 20, {"status": "UNSAT"}),
        (b"1 0", ["--time-limit=0"], 0, {"status": "UNKNOWN", "reason": "time limit"}),
    ],
)
def test_extend_reads_what_solve_prints_as_json(way_back, text, flags, code, fields):
    answer = run_command("solve", "-", "--json", *flags, stdin=text).stdout
    done = run_command("extend", way_back, "-", "--json", stdin=answer.encode())
    assert (done.returncode, json.loads(done.stdout)) == (code, fields | {"stats": {}})


def test_the_report_keeps_out_of_the_formula_and_can_be_json(tmp_path):
    done = run_command("simplify", "-", "-", "--steps=subsume", stdin=b"1 2 0 1 2 3 0")
    assert (done.stdout, done.stderr.split()[0]) == ("p cnf 3 1\n1 2 0\n", "step")
    done = run_command("simplify", MEETINGS, tmp_path / "small.cnf", "--json", "--steps=")
    assert [step["name"] for step in json.loads(done.stdout)["steps"]] == ["units"]


@pytest.mark.parametrize(
    "flags",
    [
        ["--steps=magic"],
        ["--freeze=0"],
        ["--freeze=5-2"],
        ["--effort=-1"],
        ["--reconstruction=out.cnf"],
    ],
)
def test_bad_usage(tmp_path, flags):
    done = run_command("simplify", MEETINGS, "out.cnf", *flags, cwd=tmp_path)
    assert (done.returncode, len(done.stderr.splitlines()), list(tmp_path.iterdir())) == (2, 1, [])


@pytest.mark.parametrize(
    "solution",
    [
        b"c hello\ns SATISFIABLE\nv -1\nv 3 0\nc bye\n",
        b"SAT\r\n-1 -2 3 0\r\n",
        b"3",
        b'{"status": "SAT", "stats": {"seconds": 0.1}, "model": [-1, -2, 3]}\n',
        b'\n{\n  "model": [\n    3\n  ]\n}',
        b"[-1, 3]",
        "v 3 0".encode("utf-16"),
    ],
)
def test_the_forms_of_a_solution(way_back, solution):
    done = run_command("extend", way_back, "-", stdin=solution)
    assert (done.returncode, done.stdout) == (10, "s SATISFIABLE\nv -1 2 3 0\n")


@pytest.mark.parametrize(("verdict", "code"), [("UNSATISFIABLE", 20), ("UNKNOWN", 0)])
def test_other_verdicts_pass_through(way_back, verdict, code):
    done = run_command("extend", way_back, "-", stdin=f"s {verdict}\n".encode())
    assert (done.returncode, done.stdout) == (code, f"s {verdict}\n")


@pytest.mark.parametrize(
    ("solution", "complaint"),
    [
        (b"", "1: there is neither a verdict nor a model"),
        (b"s SATISFIABLE\n", "1: the verdict is SAT, but there is no model"),
        (b"s SATISFIABLE\nv 1 x 0\n", "2: expected a literal, found 'x'"),
        (b"v 1 0\nv 3 0\n", "2: the model goes on after its closing 0"),
        (b"s UNKNOWN\ns UNSATISFIABLE\n", "2: a second verdict"),
        (b'{"status": "SAT"}', "1: the verdict is SAT, but there is no model"),
        (b'{"model": [3, true]}', "1: expected a literal, found 'True'"),
        (b'{"status": "OPTIMAL"}', "1: unknown verdict 'OPTIMAL'"),
        (b'{"model": 3}', "1: the model must be a list of literals"),
        (b'{\n"model": [3', "2: Expecting ',' delimiter: line 2 column 12 (char 13)"),
        (
            b"p cnf 1 0\n",
            "1: this is DIMACS CNF, not a solver's answer: expected a literal, found 'p'",
        ),
        (b"c\nv -1 -3 0\nc\n", "2: this is not a model of the simplified formula"),
    ],
)
def test_bad_solutions(way_back, solution, complaint):
    done = run_command("extend", way_back, "-", stdin=solution)
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr == f"parsolve: error: <stdin>:{complaint}\n"
