"""`--scheduler` and `--checkpoint`."""

import json
import signal
import socket
import subprocess
import sys
import time

import pytest

from support.cluster import GUARD, HOST, Cluster
from support.files import ROOT
from support.processes import TIMEOUT, run_command, started_command
from support.queens import COUNTS

FILES = {
    "model.fzn": "var 1..3: x :: output_var;\nsolve maximize x;",
    "triangle.col": "p edge 3 3\ne 1 2\ne 2 3\ne 1 3\n",
    "line.tsp": "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 0 1\n3 0 2\n",
}
COMMANDS = [
    (["queens", "10"], "count", COUNTS[10]),
    (["queens", "6", "--all"], "count", COUNTS[6]),
    (["queens", "50", "--one"], "status", "SAT"),
    (["solve", ROOT / "examples" / "meetings.cnf"], "status", "SAT"),
    (["solve", "model.fzn"], "objective", 3),
    (["color", "triangle.col"], "colors", 3),
    (["tsp", "line.tsp"], "length", 4),
]


@pytest.fixture(autouse=True)
def beside_the_files(tmp_path, monkeypatch):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def scheduler():
    with Cluster() as cluster:
        cluster.add()
        yield cluster.address


def run_locally(*arguments, first=""):
    """The command, in a process that may talk to this machine alone."""
    program = (
        f"{GUARD}{first}\nimport parsolve.cli; raise SystemExit(parsolve.cli._run_as_program())"
    )
    command = [sys.executable, "-c", program, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=TIMEOUT)


@pytest.mark.parametrize(
    ("command", "field", "expected"), COMMANDS, ids=lambda value: str(value)[:20]
)
def test_each_command_runs_on_a_cluster_and_resumes_without(scheduler, command, field, expected):
    command = [*command, "--json", "--checkpoint", "run.ckpt"]
    for done in run_locally(*command, "--scheduler", scheduler), run_command(*command):
        answer = json.loads(done.stdout)
        assert (answer[field], answer["stats"]["tasks"] > 0, done.stderr) == (expected, True, "")


@pytest.mark.parametrize(("stop", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, 0)])
def test_a_signal_saves(tmp_path, stop, code):
    command = "queens", 22, "--json", "--checkpoint", "run.ckpt"
    with started_command(*command, "--progress") as process:
        assert b"threads" in process.stderr.readline()
        time.sleep(0.2)
        process.send_signal(stop)
        found = json.loads(process.stdout.read())["partial_count"]
        assert process.wait(TIMEOUT) == code
    assert f'"solutions": {found}' in (tmp_path / "run.ckpt").read_text()
    assert json.loads(run_command(*command, "--time-limit", 0.5).stdout)["partial_count"] >= found


def test_a_finished_checkpoint_answers_with_no_time_left():
    command = "queens", 9, "--quiet", "--checkpoint", "run.ckpt"
    assert (
        run_command(*command).stdout == run_command(*command, "--time-limit", 0).stdout == "352\n"
    )


def test_a_foreign_checkpoint_is_bad_input():
    run_command("queens", 6, "--checkpoint", "run.ckpt")
    for command, *_ in COMMANDS:
        done = run_command(*command, "--checkpoint", "run.ckpt")
        assert (done.returncode, done.stdout) == (1, "")
        assert done.stderr.startswith("parsolve: error: run.ckpt:2: this is the checkpoint of a")


@pytest.mark.parametrize("address", ["", ":8786", "inproc://a/1/2", "localhost", "tcp://:1"])
def test_an_address_needs_a_host_and_a_port(address):
    done = run_locally("queens", 8, "--scheduler", address)
    assert (done.returncode, "expected a host and a port" in done.stderr) == (2, True)


def test_no_scheduler_no_dask_and_no_proof():
    with socket.socket() as unused:
        unused.bind((HOST, 0))
        unused.listen()  # It accepts, and then says nothing.
        address = f"{HOST}:{unused.getsockname()[1]}"
        done = run_locally("queens", 8, "--scheduler", address, "--time-limit", 1)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert f"cannot connect to a Dask scheduler at {address}" in done.stderr
    done = run_locally(
        "queens", 8, "--scheduler", address, first="sys.modules['distributed'] = None"
    )
    assert (done.returncode, 'pip install "parsolve[dask]"' in done.stderr) == (1, True)
    done = run_command(*COMMANDS[3][0], "--proof", "proof", "--checkpoint", "run.ckpt")
    assert (done.returncode, "writes no proof" in done.stderr) == (2, True)
