"""A pipe whose reader is missing, late or stalled defeats no limit and loses no proof."""

import os
import threading
from concurrent.futures import ThreadPoolExecutor
from random import Random

import pytest

from parsolve import CNF, Solver, Status, random_cnf, solve
from support.formulas import endless_formula, random_clauses
from support.processes import PROMPTLY, TIMEOUT, finishing_within, interrupted_after, run_command
from support.proofs import is_verified, needs_checker

pytestmark = pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")

# Its proof is larger than a pipe holds, and smaller than what the solver keeps in memory.
REFUTED = random_clauses(Random(1), 170, 800, 3)
TEXT = {"proof_format": "text", "threads": 1}


@pytest.fixture
def pipe(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    return tmp_path / "pipe"


@pytest.fixture(params=["no reader", "stalled reader"])
def stuck_path(request, pipe):
    reader = None if request.param == "no reader" else os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    yield pipe
    if reader is not None:
        os.close(reader)


@pytest.fixture(params=[0, -1], ids=["unbuffered", "buffered"])
def stuck_file(request):
    reading, writing = os.pipe()
    with open(reading, "rb"), open(writing, "wb", buffering=request.param) as file:
        yield file


def one_call(clauses, proof, **limits):
    return Solver(clauses, proof=proof, **TEXT).solve(**limits)


def one_solve(clauses, proof, **limits):
    return solve(clauses, proof=proof, **TEXT, **limits)


each_way = pytest.mark.parametrize("run", [one_solve, one_call])
each_formula = pytest.mark.parametrize("clauses", [REFUTED, endless_formula()], ids=len)


@each_way
@each_formula
def test_the_time_limit_holds_for_a_named_pipe(run, clauses, stuck_path):
    with finishing_within(PROMPTLY):
        result = run(clauses, stuck_path, time_limit=0.4)
    assert (result.status, result.reason, result.core) == (Status.UNKNOWN, "time limit", None)


@each_way
def test_the_time_limit_holds_for_an_open_pipe(run, stuck_file):
    with finishing_within(PROMPTLY):
        assert run(REFUTED, stuck_file, time_limit=0.4).reason == "time limit"


@each_way
def test_ctrl_c_ends_the_wait(run, stuck_path):
    with interrupted_after(0.3) as caught:
        run(REFUTED, stuck_path)
    assert caught.value.result.reason == "interrupted"


def test_interrupt_ends_the_wait(pipe):
    solver = Solver([[1], [-1]], proof=pipe)
    threading.Timer(0.3, solver.interrupt).start()
    assert solver.solve(time_limit=TIMEOUT).reason == "interrupted"


def test_a_model_needs_no_reader(pipe):
    assert Solver([[1]], proof=pipe).solve(time_limit=0.1).model == [1]


@needs_checker
def test_a_late_reader_gets_the_whole_proof(pipe, tmp_path):
    with ThreadPoolExecutor(1) as pool:
        solver = Solver(REFUTED, proof=pipe, **TEXT)
        assert solver.solve(time_limit=0.3).status is Status.UNKNOWN
        proof = pool.submit(pipe.read_bytes)
        assert solver.solve(time_limit=TIMEOUT).status is Status.UNSAT
        del solver
        (tmp_path / "first").write_bytes(proof.result(TIMEOUT))
        result = pool.submit(one_solve, REFUTED, pipe, time_limit=TIMEOUT)
        threading.Event().wait(0.2)
        (tmp_path / "second").write_bytes(pipe.read_bytes())
    assert result.result().status is Status.UNSAT
    assert is_verified(REFUTED, tmp_path / "first")
    assert is_verified(REFUTED, tmp_path / "second")


def test_the_solve_command(stuck_path, tmp_path):
    CNF(REFUTED).write(path := tmp_path / "in.cnf")
    done = run_command("solve", path, stuck_path, "--proof-format=text", "--time-limit=0.5")
    assert done.returncode == 0
    assert done.stdout.endswith("c stopped: time limit\ns UNKNOWN\n")


@pytest.mark.parametrize("before", [[], ["out.cnf", "--reconstruction"]])
def test_the_simplify_command(before, stuck_path, tmp_path):
    random_cnf(5000, 20_000).write(tmp_path / "in.cnf")
    flags = ["--steps=", "--time-limit=1"]
    done = run_command("simplify", "in.cnf", *before, stuck_path, *flags, cwd=tmp_path)
    assert (done.returncode, sorted(os.listdir(tmp_path))) == (1, ["in.cnf", "pipe"])
    assert done.stderr.endswith("pipe: the time limit has passed, and nothing reads this pipe\n")


def test_a_report(pipe):
    pytest.importorskip("matplotlib")
    done = run_command("solve", "-", "--quiet", "--time-limit=1", "--report", pipe, stdin=b"1 0")
    assert (done.returncode, done.stdout) == (1, "s SATISFIABLE\nv 1 0\n")
    assert "nothing reads this pipe" in done.stderr
