import json
import signal

import pytest

from support.processes import PROMPTLY, run_command, started_command
from support.queens import is_solution


@pytest.mark.parametrize(
    ("flags", "output"),
    [
        ([8], "92\n"),
        ([3], "0\n"),
        ([13, "--kernel", "backtrack", "--no-symmetry", "--threshold", 2], "73712\n"),
        ([4, "--all"], "1 3 0 2\n2 0 3 1\n"),
        ([4, "--all", "--place", "0,2"], "2 0 3 1\n"),
    ],
)
def test_plain_output(flags, output):
    done = run_command("queens", *flags, "--quiet")
    assert (done.returncode, done.stdout, done.stderr) == (0, output, "")


def test_statistics_go_to_standard_error():
    done = run_command("queens", 8)
    assert done.stdout == "92\n"
    assert "c nodes" in done.stderr


@pytest.mark.parametrize(("n", "status", "count"), [(3, "UNSAT", 0), (11, "SAT", 2680)])
def test_json(n, status, count):
    counted = json.loads(run_command("queens", n, "--json").stdout)
    listed = json.loads(run_command("queens", n, "--json", "--all").stdout)
    for answer in counted, listed:
        assert (answer["status"], answer["count"], answer["stats"]["done"]) == (status, count, 1)
    assert len({tuple(rows) for rows in listed["solutions"] if is_solution(rows)}) == count


def test_a_partial_count_does_not_pass_for_the_count():
    done = run_command("queens", 23, "--time-limit", 0.1, "--quiet")
    assert (done.returncode, done.stdout[:9]) == (0, "at least ")
    assert "time limit" in done.stderr
    answer = json.loads(run_command("queens", 18, "--time-limit", 0.1, "--json", "--all").stdout)
    assert (answer["status"], "count" in answer) == ("UNKNOWN", False)
    assert answer["partial_count"] == len(answer["solutions"])


@pytest.mark.parametrize(("number", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, 0)])
def test_a_signal_keeps_the_statistics(number, code):
    with started_command("queens", 23, "--progress", "--json") as process:
        assert any(b"nodes" in line for line in process.stderr)
        process.send_signal(number)
        assert process.wait(PROMPTLY) == code
        answer = json.load(process.stdout)
        assert (answer["reason"], answer["stats"]["nodes"] > 0) == ("interrupted", True)


def test_a_pipe_that_closes_ends_the_listing():
    with started_command("queens", 20, "--all") as process:
        assert is_solution(list(map(int, process.stdout.readline().split())))
        process.stdout.close()
        assert (process.wait(PROMPTLY), process.stderr.read()) == (141, b"")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ([33], "32"),
        ([8, "--place", "1"], "COLUMN,ROW"),
        ([8, "--place", "1,8"], "a row"),
        ([8, "--all", "--kernel", "join"], "only counts"),
    ],
)
def test_bad_usage(flags, message):
    done = run_command("queens", *flags)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
