"""`parsolve solve` on FlatZinc."""

import json
import signal

import pytest

from support.formulas import endless_formula
from support.processes import TIMEOUT, run_command, started_command

THREE = (
    b"% note\n\nvar 1..3: x :: output_var;\n"
    b"solve :: int_search([x], input_order, indomain_min, complete) "
)
ONE, TWO, LAST = (f"x = {value};\n----------\n" for value in (1, 2, 3))
DONE = "==========\n"


def endless():
    """A solution comes at once, and the proof that it is the best takes hours."""
    lines = [f"var bool: x{number};" for number in range(1, 151)]
    lines += ["var bool: excused;", "var 19..20: top :: output_var;"]
    for clause in endless_formula():
        plain, negated = ([f"x{sign * x}" for x in clause if sign * x > 0] for sign in (1, -1))
        lists = ",".join([*plain, "excused"]), ",".join(negated)
        lines.append("constraint bool_clause([{}],[{}]);".format(*lists))
    lines.append("constraint int_le_reif(20, top, excused);")
    search = ":: bool_search([excused], input_order, indomain_max, complete)"
    return "\n".join([*lines, f"solve {search} minimize top;"]).encode()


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
    assert run_command("solve", "-t", 800, "-", stdin=endless()).stdout == "top = 20;\n----------\n"
    done = run_command("solve", "--memory-limit", "100", "-", stdin=endless())
    assert (done.returncode, done.stdout) == (0, "=====UNKNOWN=====\n")


@pytest.mark.parametrize(("number", "exit_code"), [(signal.SIGINT, 130), (signal.SIGTERM, 0)])
def test_a_signal_brings_out_the_best_solution(tmp_path, number, exit_code):
    (tmp_path / "model").write_bytes(endless())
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
        ("--engine dp --option phase=true", THREE + b"satisfy;", 2, "takes no --engine dp"),
        ("--proof /dev/null", THREE + b"satisfy;", 2, "takes no proof"),
        ("--engine lds --option phase=true", b"p cnf 1 1\n1 0\n", 2, "lds has no option 'phase'"),
        ("-a", b"p cnf 1 1\n1 0\n", 2, "-a is for FlatZinc"),
        ("--option learning=false", b"p cnf 1 1\n1 0\n", 2, "--option learning is for FlatZinc"),
        ("--engine search", b"p cnf 1 1\n1 0\n", 2, "is for FlatZinc"),
    ],
)
def test_refusals(flags, text, exit_code, cause):
    done = run_command("solve", *flags.split(), "-", stdin=text)
    assert (done.returncode, done.stdout, cause in done.stderr) == (exit_code, "", True)


def test_options_reach_the_search():
    flags = "solve", "-", "-f", "-s", "--option", "depth_first=false"
    done = run_command(*flags, stdin=THREE + b"satisfy;")
    assert "depth_first_work=0\n" in done.stdout
    assert "----------" in done.stdout


def test_with_no_time_the_answer_is_still_flatzinc():
    done = run_command("solve", "-", "-t", 0, stdin=b"var 1..3: x; solve satisfy;")
    assert (done.stdout, done.returncode) == ("=====UNKNOWN=====\n", 0)


UNBOUNDED = b"var int: x :: output_var; var int: y;\n"
TOO_LARGE = b"constraint int_le(5000000000, x); constraint int_times(x, x, y); solve satisfy;"
TOP = f"x = {10**18};\n----------\n"


@pytest.mark.parametrize(
    ("rest", "flags", "output", "status"),
    [
        (b"solve maximize x;", [], TOP, "SAT"),
        (b"constraint int_lin_le([-1], [x], -%d); solve satisfy;" % 10**18, ["-a"], TOP, "SAT"),
        (TOO_LARGE, [], "=====UNKNOWN=====\n", "UNKNOWN"),
        (TOO_LARGE, ["-a"], "=====UNKNOWN=====\n", "UNKNOWN"),
    ],
)
def test_a_search_of_cut_domains_proves_nothing(rest, flags, output, status):
    done = run_command("solve", *flags, "-", stdin=UNBOUNDED + rest)
    assert (done.returncode, done.stdout) == (0, output)
    assert "it proves nothing, since a variable without bounds" in done.stderr
    answer = json.loads(run_command("solve", "--json", *flags, "-", stdin=UNBOUNDED + rest).stdout)
    assert (answer["status"], answer["reason"]) == (status, "unbounded variable")
    assert answer.keys().isdisjoint({"bound", "count"})


def test_a_time_limit_too_large_for_a_float_is_refused():
    done = run_command("solve", "-", "-t", 10**400, stdin=b"var 1..3: x; solve satisfy;")
    assert (done.returncode, "the time limit is too large" in done.stderr) == (2, True)
