"""`parsolve solve` on FlatZinc, alone and under MiniZinc."""

import json
import os
import signal
import subprocess

import pytest

from support.minizinc import needs_minizinc, solutions_in
from support.processes import TIMEOUT, run_command, started_command

THREE = (
    b"% note\n\nvar 1..3: x :: output_var;\n"
    b"solve :: int_search([x], input_order, indomain_min, complete) "
)
ONE, TWO, LAST = (f"x = {value};\n----------\n" for value in (1, 2, 3))
DONE = "==========\n"


def pigeons(count):
    """Improvements come at once, and the proof that the last is the best takes hours."""
    lines = [f"var 1..{count + 5}: p{a};" for a in range(count)] + ["var 1..99: top :: output_var;"]
    lines += [f"constraint int_ne(p{a}, p{b});" for a in range(count) for b in range(a)]
    lines += [f"constraint int_le(p{a}, top);" for a in range(count)]
    return "\n".join([*lines, "solve minimize top;"]).encode()


@pytest.mark.parametrize(
    ("goal", "flags", "output"),
    [
        ("satisfy", "", ONE),
        ("satisfy", "-a", ONE + TWO + LAST + DONE),
        ("satisfy", "-n 2", ONE + TWO),
        ("satisfy", "-n 0 -p 1 -r -5 -t 9000 -f", ONE + TWO + LAST + DONE),
        ("satisfy", "-i --engine lds", ONE),
        ("maximize x", "", LAST + DONE),
        ("maximize x", "-a", ONE + TWO + LAST + DONE),
        ("maximize x", "-i", ONE + TWO + LAST + DONE),
        ("maximize x", "-n 2", ONE + TWO),
        ("maximize x", "-a -f --engine search", LAST + DONE),
    ],
)
def test_the_standard_flags(goal, flags, output):
    formula = THREE + f"{goal};".encode()
    # The order of the solutions is fixed only on one thread.
    done = run_command("solve", "--threads", "1", *flags.split(), "-", stdin=formula)
    assert (done.returncode, done.stdout, done.stderr) == (0, output, "")


@pytest.mark.parametrize("flags", [[], ["-a"]])
def test_no_solution(flags):
    done = run_command("solve", *flags, "-", stdin=b"constraint int_lt(1, 1); solve satisfy;")
    assert (done.returncode, done.stdout) == (0, "=====UNSATISFIABLE=====\n")


def test_statistics_and_json():
    lines = run_command("solve", "-s", "-", stdin=THREE + b"maximize x;").stdout.splitlines()
    names = {line.removeprefix("%%%mzn-stat: ").partition("=")[0] for line in lines[3:-1]}
    assert names >= {"nodes", "failures", "objective", "solveTime"}
    assert lines[-1] == "%%%mzn-stat-end"
    answer = json.loads(run_command("solve", "--json", "-", stdin=THREE + b"maximize x;").stdout)
    assert answer.pop("stats")["nodes"] > 0
    assert answer == {
        "status": "OPTIMAL",
        "objective": 3,
        "bound": 3,
        "engine": "search",
        "solution": {"x": 3},
    }
    answer = json.loads(run_command("solve", "--json", "-a", "-", stdin=THREE + b"satisfy;").stdout)
    assert (answer["status"], answer["count"], answer["solutions"][1]) == ("SAT", 3, {"x": 2})


def test_limits():
    assert (
        run_command("solve", "-t", 800, "-", stdin=pigeons(20)).stdout == "top = 20;\n----------\n"
    )
    done = run_command("solve", "--memory-limit", "100", "-", stdin=pigeons(20))
    assert (done.returncode, done.stdout) == (0, "=====UNKNOWN=====\n")


@pytest.mark.parametrize(("number", "exit_code"), [(signal.SIGINT, 130), (signal.SIGTERM, 0)])
def test_a_signal_brings_out_the_best_solution(tmp_path, number, exit_code):
    (tmp_path / "model").write_bytes(pigeons(20))
    with started_command("solve", "-v", tmp_path / "model") as process:
        process.stderr.readline()
        process.send_signal(number)
        output, _ = process.communicate(timeout=TIMEOUT)
    assert (process.returncode, output) == (exit_code, b"top = 20;\n----------\n")


@pytest.mark.parametrize(
    ("flags", "text", "exit_code", "cause"),
    [
        ("", b"var float: f;\nsolve satisfy;", 1, "<stdin>:1: f: floats are not supported"),
        ("--engine dp", THREE + b"satisfy;", 2, "only the engines"),
        ("--option phase=true", THREE + b"satisfy;", 2, "no --option"),
        ("-a", b"p cnf 1 1\n1 0\n", 2, "-a is for FlatZinc"),
        ("--engine search", b"p cnf 1 1\n1 0\n", 2, "is for FlatZinc"),
    ],
)
def test_refusals(flags, text, exit_code, cause):
    done = run_command("solve", *flags.split(), "-", stdin=text)
    assert (done.returncode, done.stdout, cause in done.stderr) == (exit_code, "", True)


@pytest.fixture(scope="module")
def minizinc(tmp_path_factory):
    """Runs a model, for a user who has only just registered us."""
    home = tmp_path_factory.mktemp("home")
    settings = {"env": os.environ | {"HOME": str(home)}, "cwd": home}
    assert "parsolve.msc" in run_command("minizinc", **settings).stdout

    def run(text, *flags):
        (home / "model.mzn").write_text(f'include "globals.mzn";\n{text}\n')
        command = ["minizinc", *flags, "model.mzn"]
        return subprocess.run(command, capture_output=True, text=True, timeout=TIMEOUT, **settings)

    return run


@needs_minizinc
def test_minizinc_passes_the_engine_on(minizinc):
    done = minizinc("var 1..3: x;", "--solver", "parsolve", "--engine", "sat", "-s")
    assert 'engine="sat"' in done.stdout


def test_with_no_time_the_answer_is_still_flatzinc():
    done = run_command("solve", "-", "-t", 0, stdin=b"var 1..3: x; solve satisfy;")
    assert (done.stdout, done.returncode) == ("=====UNKNOWN=====\n", 0)


X = "array[2..5] of var 1..5: x;"
TASKS = "array[1..3] of var 0..3: s; array[1..3] of var 0..2: d;"
OPTIONAL = "array[1..3] of var opt 0..3: s;"


@needs_minizinc
@pytest.mark.parametrize(
    ("declarations", "constraint", "ours"),
    [
        (X, "all_different(x)", "all_different"),
        (X, "all_different(x) :: domain", "all_different"),
        (X, "all_different([x[i] + i | i in 2..5]) :: bounds", "all_different"),
        (X, "table([x[2], x[3]], [|1, 2 | 2, 2 | 9, 1|])", "table"),
        ("array[1..2] of var bool: b;", "table(b, [|true, false | false, false|])", "table"),
        (X, "regular(x, 2, 3, [|1, 2, 0 | 0, 2, 1|], 1, {2})", "regular"),
        (X, "circuit(x)", "circuit"),
        (
            f"{X} array[0..3] of var 0..9: y;",
            "inverse([x[i] - 1 | i in 2..5], array1d(0..3, y))",
            "inverse",
        ),
        (f"{X} array[1..2] of var 1..4: c;", "global_cardinality(x, [1, 3], c)", "cardinality"),
        (X, "global_cardinality_closed(x, [1, 3, 4], [1, 0, 1], [2, 1, 3])", "cardinality"),
        (X, "lex_less(x[2..3], x[3..5])", "lex"),
        ("array[1..5] of var bool: b;", "lex_lesseq(b[1..3], b[4..5])", "lex"),
        (TASKS, "disjunctive(s, d)", "no_overlap"),
        (TASKS, "disjunctive_strict(s, d)", "no_overlap"),
        (OPTIONAL, "disjunctive(s, [2, 0, 3])", "no_overlap"),
        (f"{TASKS} var 2..4: c;", "cumulative(s, d, [1, 2, 2], c)", "cumulative"),
        (OPTIONAL, "cumulative(s, [2, 2, 3], [1, 1, 1], 2)", "cumulative"),
        (f"{X} var bool: b;", "b <-> all_different(x)", ""),
        (X, "max(x) = min(x) + x[2] ^ 2 - 1", ""),
        ("var set of 1..4: s;", "card(s) = 2 /\\ 3 in s", ""),
    ],
)
def test_globals_pass_whole_and_mean_what_minizinc_says(minizinc, declarations, constraint, ours):
    model = f"{declarations} constraint {constraint};"
    expected = solutions_in(minizinc(model, "--solver", "gecode", "-G", "std", "-a").stdout)
    done = minizinc(model, "--solver", "parsolve", "-a")
    assert (solutions_in(done.stdout), len(expected[0]) > 1) == (expected, True), done.stderr
    flat = minizinc(model, "--solver", "parsolve", "-c", "--output-fzn-to-stdout").stdout
    assert f"constraint parsolve_{ours}(" in flat or not ours


@needs_minizinc
@pytest.mark.parametrize(
    "constraint", ["circuit(x)", "regular(x, 2, 3, [|1, 2, 0 | 0, 2, 1|], 1, {2})"]
)
def test_globals_that_minizinc_cannot_reify(minizinc, constraint):
    def listed(text):
        done = minizinc(f"{X} constraint {text};", "--solver", "parsolve", "-a")
        return set(map(tuple, solutions_in(done.stdout)[0]))

    holding, every = listed(constraint), listed("true")
    assert set() < holding < every
    assert listed(f"not {constraint}") == every - holding


@needs_minizinc
def test_optimising_with_data_and_flags(minizinc):
    model = (
        "int: n; array[1..n] of var 1..9: x; constraint all_different(x); solve maximize sum(x);"
    )
    flags = "--solver", "parsolve", "-D", "n=3", "-p", "2", "-f", "-r", "1", "-t", "20000", "-s"
    output = minizinc(model, *flags, "--output-objective").stdout
    assert "_objective = 24;\n----------\n==========" in output
    assert "%%%mzn-stat: nodes=" in output


@needs_minizinc
def test_floats_are_refused(minizinc):
    done = minizinc("var 0.0..1.0: f; constraint f > 0.5;", "--solver", "parsolve")
    assert (done.returncode != 0, "floats are not supported" in done.stderr) == (True, True)
