"""`color`, `tsp`, `queens --one` and `solve --engine ccm`."""

import json
import signal
from itertools import combinations
from random import Random

import pytest

from support.processes import PROMPTLY, run_command, started_command
from support.queens import is_solution

PENTAGON = b"p edge 5 5\ne 1 2\ne 2 3\ne 3 4\ne 4 5\ne 5 1\n"


def cities(points):
    header = f"DIMENSION: {len(points)}\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n"
    return (header + "".join(f"{n} {x} {y}\n" for n, (x, y) in enumerate(points, 1))).encode()


def hard_input(command):
    random = Random(1)
    if command == "tsp":
        return cities([(random.randrange(10**6), random.randrange(10**6)) for _ in range(800)])
    edges = [pair for pair in combinations(range(1, 201), 2) if random.random() < 0.5]
    return f"p edge 200 {len(edges)}\n".encode() + b"".join(b"e %d %d\n" % edge for edge in edges)


def answer(*arguments, stdin=b"", code=0):
    done = run_command(*arguments, "--json", stdin=stdin)
    assert (done.returncode, done.stderr) == (code, "")
    fields = json.loads(done.stdout)
    assert fields.pop("stats")["seconds"] > 0
    return fields


def test_color():
    fields = answer("color", "-", stdin=PENTAGON)
    coloring = fields.pop("coloring")
    assert fields == {"status": "OPTIMAL", "colors": 3, "bound": 3}
    assert all(coloring[vertex] != coloring[vertex - 1] for vertex in range(5))
    done = run_command("color", "-", stdin=PENTAGON)
    lines = [f"l {vertex} {color}" for vertex, color in enumerate(coloring, 1)]
    assert done.stdout.splitlines() == ["c OPTIMAL, best 3, lower bound 3", "s col 3", *lines]
    assert "c seconds" in done.stderr


def test_a_given_number_of_colours():
    assert answer("color", "-", "--colors", 4, stdin=PENTAGON, code=10)["status"] == "SAT"
    assert answer("color", "-", "--colors", 2, stdin=PENTAGON, code=20) == {"status": "UNSAT"}
    done = run_command("color", "-", "--colors", 2, "--quiet", stdin=PENTAGON)
    assert (done.returncode, done.stdout, done.stderr) == (20, "s UNSATISFIABLE\n", "")


def test_without_a_time_limit_it_gives_up_and_claims_nothing():
    fields = answer("color", "-", "--colors", 20, stdin=hard_input("color"))
    assert (fields["status"], fields["reason"], "coloring" in fields) == (
        "UNKNOWN",
        "gave up",
        False,
    )


def test_a_limit_does_not_print_that_there_is_no_colouring():
    flags = "--colors", 20, "--time-limit", 0.5, "--quiet"
    done = run_command("color", "-", *flags, stdin=hard_input("color"))
    assert (done.returncode, done.stdout) == (0, "s UNKNOWN\n")


def test_a_printed_tour_can_be_a_start(tmp_path):
    square = cities([(0, 0), (3, 4), (0, 4), (3, 0)])
    tour = tmp_path / "best.tour"
    tour.write_text(run_command("tsp", "-", stdin=square).stdout)
    assert tour.read_text().startswith("COMMENT : OPTIMAL, best 14, lower bound 14\n")
    fields = answer("tsp", "-", "--start", tour, stdin=square)
    assert fields.pop("tour") in ([1, 3, 2, 4], [1, 4, 2, 3])
    assert fields == {"status": "OPTIMAL", "length": 14, "bound": 14}


@pytest.mark.parametrize(("command", "key"), [("color", "coloring"), ("tsp", "tour")])
@pytest.mark.parametrize(("number", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, 0)])
def test_a_signal_prints_the_best_so_far(tmp_path, command, key, number, code):
    path = tmp_path / "input"
    path.write_bytes(hard_input(command))
    with started_command(command, path, "--json", "--progress", "--time-limit", 60) as process:
        assert b"reactions" in process.stderr.readline()
        process.send_signal(number)
        fields = json.loads(process.communicate(timeout=PROMPTLY)[0])
    assert (process.returncode, fields["status"], fields["reason"]) == (code, "SAT", "interrupted")
    assert len(fields[key]) >= 200


@pytest.mark.parametrize("command", ["color", "tsp"])
def test_the_time_limit_covers_reading(command):
    with started_command(command, "-", "--json", "--time-limit", 0.2) as process:
        process.wait(PROMPTLY)
        assert json.loads(process.stdout.read())["reason"] == "time limit"


@pytest.mark.parametrize("command", ["color", "tsp"])
def test_bad_input(tmp_path, command):
    path = tmp_path / "input"
    path.write_text("\nnonsense here\n")
    done = run_command(command, path)
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr.startswith(f"parsolve: error: {path}:2: expected")


def test_one_placement_of_queens():
    rows = answer("queens", 1000, "--one", "--place", "5,7")["solution"]
    assert (len(rows), rows[5], is_solution(rows)) == (1000, 7, True)
    assert run_command("queens", 4, "--one", "--place", "0,1", "--quiet").stdout == "1 3 0 2\n"
    assert answer("queens", 4, "--one", "--place", "0,0") == {"status": "UNSAT"}
    for flags in ["--all"], ["--threshold", 2], ["--place", "9,9"]:
        assert run_command("queens", 8, "--one", *flags).returncode == 2


def test_the_engine_for_clauses():
    for text, code, verdict in (
        (b"1 2 0\n-1 0\n", 10, "SATISFIABLE"),
        (b"1 0\n-1 0\n", 0, "UNKNOWN"),
    ):
        done = run_command("solve", "-", "--engine", "ccm", "--quiet", stdin=b"p cnf 2 2\n" + text)
        assert (done.returncode, done.stdout.splitlines()[0]) == (code, f"s {verdict}")
