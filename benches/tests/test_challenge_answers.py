import json
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

from ..challenge import entrants, minizinc
from ..challenge.claims import Claim
from ..challenge.contest import Contest
from ..challenge.entrants import Entrant
from ..challenge.index import Instance
from ..challenge.report import format_report
from ..challenge.runs import read_runs
from ..harness.answers import BadAnswer
from ..harness.solvers import PARSOLVE

pytestmark = pytest.mark.skipif(
    not (shutil.which("minizinc") and shutil.which("fzn-gecode")),
    reason="needs MiniZinc and Gecode",
)
needs_ortools = pytest.mark.skipif(not find_spec("ortools"), reason="needs ortools")
needs_parsolve = pytest.mark.skipif(not Path(PARSOLVE).exists(), reason="needs parsolve")

# The optimum is 4, at x = 2 and y = 1.
PAIR = """
int: n; var 1..n: x; var 1..n: y; var 0..99: cost;
constraint x != y; constraint cost = x + 2 * y;
solve minimize cost;
"""
# The best tour is 0, 2, 1, 3, which is worth 2 + 2 * 3 + 3 * 1 + 0 = 11, and the rest adds 5.
MIXED = """
include "circuit.mzn";
int: n; enum Color = {Red, Green};
array[0..n] of var 0..n: next; array[Color, 1..2] of var bool: grid;
array[1..2, 1..0] of var bool: none; var Color: color; var set of 1..2: chosen; var opt 1..2: spare;
constraint circuit(next) /\\ next[0] = 2 /\\ next[3] = 0 /\\ color > Red /\\ absent(spare);
solve maximize sum(i in 0..n)((i + 1) * next[i]) + sum(grid) + (1 in chosen);
output ["nothing that a checker could use"];
"""
NOTHING_KNOWN = Claim("UNKNOWN")
PROOF, REFUTATION = "==========\n", "=====UNSATISFIABLE=====\n"


def solution(x, y, cost):
    return f"x = {x};\ny = {y};\ncost = {cost};\n----------\n"


@pytest.fixture
def instance(tmp_path):
    def write(text=PAIR, kind="min", known=NOTHING_KNOWN):
        files = tmp_path / "model.mzn", tmp_path / "3.json"
        files[0].write_text(text)
        files[1].write_text('{"n": 3}')
        return Instance("tiny", kind, files, known, True, False)

    return write


@pytest.fixture
def pretend(tmp_path):
    def register(name, output, ending=""):
        program = [sys.executable, "-c", f"print({output!r}, end=''); {ending}"]
        fields = {"id": f"test.{name}", "name": name, "version": "1", "executable": program}
        (tmp_path / f"{name}.msc").write_text(json.dumps(fields))
        return Entrant(name, tmp_path / f"{name}.msc")

    return register


@pytest.fixture
def contest(tmp_path):
    return Contest(tmp_path, tmp_path / "runs.csv", 30)


@pytest.mark.parametrize(
    ("output", "claim"),
    [
        (solution(1, 2, 5) + solution(2, 1, 4) + PROOF, Claim("OPTIMAL", 4)),
        (solution(1, 2, 5) + "%%%mzn-stat: objectiveBound=3.0\n", Claim("SAT", 5, 3)),
        ("=====UNKNOWN=====\n", Claim("UNKNOWN")),
        (REFUTATION, Claim("UNSAT")),
    ],
)
def test_an_answer_is_read_and_saved(contest, instance, pretend, output, claim):
    run = contest.run(instance(), 0, pretend("solver", output))
    assert (run.claim, run.fault) == (claim, "")
    assert read_runs(contest.csv_path) == [run]


@pytest.mark.parametrize(
    ("output", "fault"),
    [
        (solution(2, 2, 6), "breaks a constraint"),
        (solution(4, 1, 6), "breaks a constraint"),
        (solution(1, 2, 4), "breaks a constraint"),
        (solution(2, 2, 6) + solution(2, 1, 4), "breaks a constraint"),
        ("x = 2;\ncost = 4;\n----------\n", "does not accept"),
        (solution(2, 1, 4) + REFUTATION, "UNSAT after a solution"),
        (solution(2, 1, 4) + solution(1, 2, 5) + PROOF, "its own output has SAT 4"),
        (solution(3, 2, 7) + PROOF, "said OPTIMAL 7, but the index has SAT 5"),
        (REFUTATION, "said UNSAT, but the index has SAT 5"),
    ],
)
def test_a_wrong_answer_voids_the_run_by_name(contest, instance, pretend, output, fault):
    contest.run(instance(known=Claim("SAT", 5)), 0, pretend("liar", output))
    report = format_report(contest.runs)
    assert report.startswith("VOID")
    assert "liar on tiny/3" in report
    assert fault in report


def test_a_false_objective_is_caught(tmp_path, instance):
    files = instance("int: n; var 1..n: x; solve maximize 3000000000 * x;").files
    minizinc.check(files, minizinc.Solution("x = 2;", 6_000_000_000), tmp_path)
    with pytest.raises(BadAnswer, match="objective is 6000000000, not 7"):
        minizinc.check(files, minizinc.Solution("x = 2;", 7), tmp_path)


def test_a_parameter_that_the_model_prints_must_keep_its_value(tmp_path, instance):
    files = instance("int: n :: add_to_output; var 1..n: x :: add_to_output;").files
    minizinc.check(files, minizinc.Solution("n = 3; x = 2;", None), tmp_path)
    with pytest.raises(BadAnswer):
        minizinc.check(files, minizinc.Solution("n = 4; x = 2;", None), tmp_path)


@pytest.mark.parametrize(
    "declarations",
    [
        "var 1..n: x :: add_to_output;\nvar 1..n: y;",
        "var 1..n: x;\nvar int: y = let { var 1..n: inner } in inner;",
    ],
)
def test_every_variable_that_is_searched_is_printed(tmp_path, instance, declarations):
    files, flat = instance(f"int: n;\n{declarations}\nconstraint x < y;").files, tmp_path / "a.fzn"
    minizinc.flatten_to_solve("gecode", files, flat)
    output = subprocess.run(["fzn-gecode", flat], capture_output=True, text=True).stdout
    (found,) = minizinc.read_solutions(output, flat)
    assert found.assignments.splitlines() == ["x = 1;", "y = 2;"]
    minizinc.check(files, found, tmp_path)
    with pytest.raises(BadAnswer):
        minizinc.check(files, minizinc.Solution("x = 1; y = 1;", None), tmp_path)


def test_a_global_whose_decomposition_has_variables_of_its_own_is_checked(tmp_path, instance):
    model = 'include "circuit.mzn"; int: n; array[0..n] of var 0..n: x; constraint circuit(x);'
    files = instance(model).files
    minizinc.check(files, minizinc.Solution("x = array1d(0..3, [1, 2, 3, 0]);", None), tmp_path)
    with pytest.raises(BadAnswer, match="breaks a constraint"):
        minizinc.check(files, minizinc.Solution("x = array1d(0..3, [1, 0, 3, 2]);", None), tmp_path)


def test_solvers_that_contradict_each_other_void_the_run_across_a_resumption(
    tmp_path, contest, instance, pretend
):
    contest.run(instance(), 0, pretend("hasty", solution(1, 2, 5) + PROOF))
    resumed = Contest(tmp_path, contest.csv_path, 30)
    run = resumed.run(instance(), 0, pretend("right", solution(2, 1, 4)))
    assert run.fault == "said SAT 4, but hasty has OPTIMAL 5"


def test_a_resumed_contest_repeats_no_run_and_keeps_its_limit(tmp_path, contest, instance, pretend):
    first = contest.run(instance(), 0, pretend("solver", solution(1, 2, 5)))
    resumed = Contest(tmp_path, contest.csv_path, 30)
    better = pretend("solver", solution(2, 1, 4))
    assert resumed.run(instance(), 0, better) == first
    assert resumed.run(instance(), 1, better).objective == 4
    assert len(read_runs(contest.csv_path)) == 2
    with pytest.raises(ValueError, match="--limit 30, not 5"):
        Contest(tmp_path, contest.csv_path, 5)


def test_a_crash_is_no_answer(contest, instance, pretend):
    run = contest.run(instance(), 0, pretend("solver", "", "exit('no floats')"))
    assert (run.status, run.error, run.fault) == ("ERROR", "exit code 1: no floats", "")


def test_a_solver_that_cannot_start_fails_the_run(contest, instance, pretend):
    with pytest.raises(RuntimeError, match="absent: "):
        contest.run(instance(), 0, pretend("absent", "", "exit(127)"))


def test_a_solver_that_ignores_the_limit_is_killed(tmp_path, monkeypatch, instance, pretend):
    monkeypatch.setattr(entrants, "GRACE_SECONDS", 0)
    sleeper = pretend("sleeper", "", "import time; time.sleep(60)")
    run = Contest(tmp_path, tmp_path / "runs.csv", 0.1).run(instance(), 0, sleeper)
    assert (run.status, run.error[:6]) == ("ERROR", "killed")


@pytest.mark.parametrize(
    "name",
    [
        pytest.param("parsolve-2", marks=needs_parsolve),
        pytest.param("baseline-1", marks=needs_parsolve),
        pytest.param("cpsat-2", marks=needs_ortools),
    ],
)
def test_a_real_solver_passes_the_check_with_every_type_of_variable(
    tmp_path, contest, instance, name
):
    run = contest.run(instance(MIXED, "max"), 0, Entrant.named(name, PARSOLVE, tmp_path))
    assert (run.status, run.objective, run.error, run.fault) == ("OPTIMAL", 16, "", "")
