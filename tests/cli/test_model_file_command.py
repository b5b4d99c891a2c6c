"""`parsolve solve` on MPS, LP, OPB, CP-SAT's model and FlatZinc as JSON."""

import gzip
import json
import signal

import pytest

from fuzz import readers
from support.formulas import endless_formula
from support.processes import TIMEOUT, run_command, started_command

MPS, LP, JSON = (
    readers.seeds(kind)[0] for kind in (readers.mps, readers.lp, readers.flatzinc_json)
)
CPSAT = b"variables { domain: [7, 9] }\nobjective { vars: 0 coeffs: 2 }\n"
CHOICE = b"min: +3 x1 +2 x2 ;\n+1 x1 +1 x2 >= 1 ;\n"


def solve(text, *flags):
    return run_command("solve", "--threads", "1", "-", *flags, stdin=text)


def endless():
    """Most clauses are satisfied at once, and the proof that no more can be takes hours."""
    clauses = dict(enumerate(endless_formula(), 151))
    lines = [f"min: {' '.join(f'-1 x{is_kept}' for is_kept in clauses)} ;"]
    for is_kept, clause in clauses.items():
        literals = (f"+1 {'~' * (x < 0)}x{abs(x)}" for x in [*clause, -is_kept])
        lines.append(f"{' '.join(literals)} >= 1 ;")
    return "\n".join(lines).encode()


@pytest.mark.parametrize(
    ("text", "ending", "exit_code"),
    [
        (CHOICE, "o 2\ns OPTIMUM FOUND\nv -x1 x2\n", 30),
        (b"+1 x1 -1 x2 >= 1 ;", "s SATISFIABLE\nv x1 -x2\n", 10),
        (CHOICE + b"-1 x1 -1 x2 >= 0 ;", "s UNSATISFIABLE\n", 20),
        (b"min: +%d x1 ;\n+1 x1 >= 1 ;" % 10**30, f"o {10**30}\ns OPTIMUM FOUND\nv x1\n", 30),
        (gzip.compress(MPS), "# status: OPTIMAL\n=obj= 300.0\ntables 7\nopen 1\n", 0),
        (LP, "# status: OPTIMAL\n=obj= 300.0\ntables 7\nopen 1\n", 0),
        (LP.replace(b"<= 40", b"<= 4"), "# status: UNSAT\n=infeas=\n", 0),
        (
            CPSAT,
            "status: OPTIMAL\nsolution: [7]\nobjective_value: 14\nbest_objective_bound: 14\n",
            0,
        ),
        (CPSAT + b"constraints { bool_or {} }", "status: INFEASIBLE\n", 0),
        (b"\x12\x04\x12\x02\x03\x03", "status: OPTIMAL\nsolution: [3]\n", 0),
        (JSON, "[7, 13, 4, 7]);\n----------\n==========\n", 0),
    ],
)
def test_each_format_has_its_usual_output(text, ending, exit_code):
    done = solve(text, "--quiet")
    assert (done.returncode, done.stderr) == (exit_code, "")
    assert done.stdout.endswith(ending)


@pytest.mark.parametrize(("text", "starts"), [(CHOICE, {"c", "o", "s", "v"}), (LP, {"#", "=obj="})])
def test_statistics_are_comments(text, starts):
    lines = solve(text).stdout.splitlines()
    assert {line.split()[0] for line in lines} - {"tables", "open"} == starts
    assert any("seconds" in line for line in lines)


def test_json():
    fields = json.loads(solve(MPS, "--json").stdout)
    assert (fields["status"], fields["objective"], fields["bound"]) == ("OPTIMAL", 300, 300)
    assert fields["solution"] == {"chairs": 0, "tables": 7, "open": 1, "spare": 0}
    assert fields["stats"]["seconds"] > 0
    fields = json.loads(solve(CHOICE, "--json").stdout)
    assert (fields["model"], fields["solution"]) == ([-1, 2], {"x1": 0, "x2": 1})


def test_a_gap_ends_the_search():
    fields = json.loads(solve(endless(), "--json", "--gap", "20").stdout)
    assert fields["bound"] < fields["objective"] < 0


@pytest.mark.parametrize(
    ("text", "output"), [(CHOICE, "s UNKNOWN\n"), (MPS, "# status: UNKNOWN\n")]
)
def test_no_time(text, output):
    done = solve(text, "--quiet", "--time-limit", "0")
    assert (done.returncode, done.stdout) == (0, output)


@pytest.mark.parametrize(("number", "exit_code"), [(signal.SIGTERM, 10), (signal.SIGINT, 130)])
def test_a_signal_brings_the_best_solution(number, exit_code, tmp_path):
    (path := tmp_path / "endless.opb").write_bytes(endless())
    with started_command("solve", path, "--quiet", bufsize=0) as process:
        first = process.stdout.readline()
        process.send_signal(number)
        lines = (first + process.communicate(timeout=TIMEOUT)[0]).decode().splitlines()
    costs = [int(line[2:]) for line in lines if line.startswith("o ")]
    literals = " ".join(line[2:] for line in lines if line.startswith("v ")).split()
    assert (process.returncode, lines[len(costs)], len(literals)) == (
        exit_code,
        "s SATISFIABLE",
        4150,
    )
    assert costs[-1] == -sum(x[0] == "x" and int(x[1:]) > 150 for x in literals)


@pytest.mark.parametrize(
    ("text", "flags", "complaint"),
    [
        (MPS, "--proof p.drat", "- is a linear program (MPS), which takes no proof"),
        (CHOICE, "--engine cdcl", "(OPB), which takes no --engine cdcl, and only the engines auto"),
        (LP, "-a", "-a is for FlatZinc"),
        (b"1 0", "--gap 0.1", "--gap is for FlatZinc and other models"),
        (LP, "--gap -1", "gap"),
    ],
)
def test_a_flag_that_does_not_fit(text, flags, complaint):
    done = solve(text, *flags.split())
    assert (done.returncode, done.stdout) == (2, "")
    assert complaint in done.stderr


def test_a_refusal_is_one_line():
    done = solve(LP.replace(b" chairs tables\n", b" chairs\n"))
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (1, "", 1)
    assert ":3: the column tables is continuous" in done.stderr


def test_strict_makes_a_warning_an_error():
    text = b"* #variable= 2 #constraint= 5\n" + CHOICE
    assert [solve(text, *flags).returncode for flags in ([], ["--strict"])] == [30, 1]


def test_a_report(tmp_path):
    pytest.importorskip("matplotlib")
    assert solve(MPS, "--report", tmp_path / "plan.html").returncode == 0
    assert "tables" in (tmp_path / "plan.html").read_text()
