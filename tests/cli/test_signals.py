"""Signals, pipes and terminals."""

import json
import os
import pty
import signal
import time
from contextlib import suppress

import pytest

from support.processes import PROMPTLY, TIMEOUT, run_python, started_command

STOPS = [(signal.SIGINT, 130), (signal.SIGTERM, 0)]


def wait_for_progress(process, word):
    assert any(word in line for line in process.stderr)


@pytest.mark.parametrize(("number", "code"), STOPS)
def test_a_signal_during_the_search_keeps_the_statistics(endless_file, number, code):
    with started_command("solve", endless_file, "--progress", "--json") as process:
        wait_for_progress(process, b"conflicts")
        process.send_signal(number)
        assert process.wait(PROMPTLY) == code
        answer = json.load(process.stdout)
        assert (answer["status"], answer["reason"]) == ("UNKNOWN", "interrupted")
        assert answer["stats"]["conflicts"] > 0
        assert all(line.startswith(b"c ") for line in process.stderr)


@pytest.mark.parametrize(("number", "code"), STOPS)
def test_a_signal_while_standard_input_stalls(number, code):
    with started_command("solve", "-", "--progress", "--quiet") as process:
        wait_for_progress(process, b"loading")
        process.send_signal(number)
        assert (process.wait(PROMPTLY), process.stdout.read()) == (code, b"s UNKNOWN\n")


@pytest.mark.parametrize(("number", "code"), STOPS)
def test_a_signal_that_falls_in_a_finaliser_is_not_lost(endless_file, number, code):
    script = f"""if True:
        import signal, sys, parsolve, parsolve.cli

        class Signaller:
            def __del__(self):
                signal.raise_signal({int(number)})
                for _ in range(10):
                    pass

        def solve(*arguments, real=parsolve.solve, **settings):
            Signaller()
            return real(*arguments, **settings)

        parsolve.solve = solve
        sys.argv = ["parsolve", "solve", {str(endless_file)!r}, "--quiet"]
        print(parsolve.cli.main())
    """
    assert run_python(script) == f"s UNKNOWN\n{code}\n"


def test_the_time_limit_while_standard_input_stalls():
    with started_command("solve", "-", "--time-limit=0.2", "--quiet") as process:
        assert (process.wait(TIMEOUT), process.stdout.read()) == (0, b"s UNKNOWN\n")


@pytest.mark.parametrize(("number", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_signal_while_the_model_waits_for_its_reader(number, code):
    with started_command("solve", "-", "--quiet") as process:
        process.stdin.write(b"1000000 0\n")
        process.stdin.close()
        assert process.stdout.readline() == b"s SATISFIABLE\n"
        process.send_signal(number)
        assert (process.wait(PROMPTLY), process.stderr.read()) == (code, b"")
        assert b"s " not in process.stdout.read()


def test_sigterm_leaves_no_half_written_file(tmp_path):
    with started_command("generate", 10**6, 10**6, "-o", tmp_path / "a.cnf.xz") as process:
        while process.poll() is None and not any(tmp_path.iterdir()):
            time.sleep(0.01)
        process.terminate()
        assert process.wait(PROMPTLY) == 143
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    "arguments", [["solve", "-"], ["solve", "-", "--json"], ["generate", 9, 9], ["--help"]]
)
def test_a_closed_pipe_is_silent(arguments):
    reading, writing = os.pipe()
    os.close(reading)
    with started_command(*arguments, stdout=writing) as process:
        os.close(writing)
        _, errors = process.communicate(b"1 0\n", timeout=TIMEOUT)
        assert (process.returncode, errors) == (141, b"")


def terminal_output(*arguments, terminal="xterm"):
    """What a run that ends as UNKNOWN draws on a terminal that is its standard error."""
    screen, device = pty.openpty()
    drawn = b""
    with started_command(*arguments, stderr=device, env={"TERM": terminal}) as process:
        os.close(device)
        with open(screen, "rb", buffering=0) as file, suppress(OSError):  # Linux ends with EIO.
            while block := file.read(4096):
                drawn += block
        assert process.stdout.read().endswith(b"s UNKNOWN\n")
    return drawn


def test_progress_on_a_terminal(endless_file):
    drawn = terminal_output("solve", endless_file, "--time-limit=1.5", "--threads=1")
    assert drawn.count(b"conflicts") > 1
    hide_cursor, show_cursor = b"\x1b[?25l", b"\x1b[?25h"
    assert drawn.rindex(show_cursor) > drawn.rindex(hide_cursor)


def test_progress_on_a_dumb_terminal_is_plain(endless_file):
    drawn = terminal_output("solve", endless_file, "--time-limit=0.8", terminal="dumb")
    assert b"conflicts" in drawn
    assert b"\x1b" not in drawn


def test_quiet_draws_nothing(endless_file):
    assert terminal_output("solve", endless_file, "--time-limit=0.5", "--quiet") == b""
