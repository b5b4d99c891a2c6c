"""Time limits, memory limits and Ctrl-C, in every phase."""

import bz2
import gzip
import io
import lzma
import os
import sys
import threading
import time
from itertools import repeat

import numpy as np
import pytest

from parsolve import CNF, Status, random_cnf, solve
from support.files import Trickle
from support.formulas import endless_formula
from support.processes import PROMPTLY, finishing_within, interrupted_after, run_python

MANY_CLAUSES = b"1 -2 3 0\n" * 100_000


def slow_clauses():
    while True:
        time.sleep(0.01)
        yield [1]


ENDLESS_INPUTS = {
    "text": lambda: Trickle(repeat(MANY_CLAUSES)),
    "line": lambda: Trickle(repeat(b"1 " * 100_000)),
    "gzip": lambda: Trickle(repeat(gzip.compress(MANY_CLAUSES))),
    "bzip2": lambda: Trickle(repeat(bz2.compress(MANY_CLAUSES[:90_000]))),
    "xz": lambda: Trickle(repeat(lzma.compress(MANY_CLAUSES, preset=0))),
    "clauses": lambda: repeat([1, -2, 3]),
    "clause": lambda: [repeat(1)],
    "array": lambda: np.broadcast_to([1, -2, 3], (10**11, 3)),
}
ENDLESS_PHASES = ENDLESS_INPUTS | {
    "comment": lambda: Trickle(repeat(b"c" * 100_000)),
    "slow generator": slow_clauses,
    "search": endless_formula,
}


@pytest.mark.parametrize("phase", ENDLESS_PHASES)
def test_the_time_limit(phase):
    formula = ENDLESS_PHASES[phase]()
    with finishing_within(PROMPTLY):
        result = solve(formula, time_limit=0.1)
    assert (result.status, result.reason) == (Status.UNKNOWN, "time limit")
    assert result.stats["seconds"] >= 0.1


@pytest.mark.parametrize("phase", ENDLESS_PHASES)
def test_ctrl_c(phase):
    formula = ENDLESS_PHASES[phase]()
    with interrupted_after(0.2) as caught:
        solve(formula, time_limit=2 * PROMPTLY)
    result = caught.value.result
    assert (result.status, result.reason) == (Status.UNKNOWN, "interrupted")
    assert (result.stats["conflicts"] > 0) == (phase == "search")


def test_ctrl_c_while_generating():
    with interrupted_after(0.05):
        random_cnf(10**6, 2 * 10**7)


def test_ctrl_c_while_writing_leaves_the_old_file(tmp_path):
    cnf = random_cnf(10**6, 10**6)
    path = tmp_path / "formula.cnf.xz"
    path.write_text("old")
    with interrupted_after(0.1):
        cnf.write(path)
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")


def test_ctrl_c_still_works_after_a_solve():
    solve(endless_formula(), threads=2, time_limit=0.1)
    with interrupted_after(0.01):
        time.sleep(2 * PROMPTLY)


def test_the_time_limit_on_a_stalled_pipe():
    reading, writing = os.pipe()
    with open(reading, "rb") as source, open(writing, "wb", buffering=0) as sink:
        sink.write(b"p cnf 1 1\n")
        with finishing_within(PROMPTLY):
            assert solve(source, time_limit=0.1).reason == "time limit"


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere, opening waits for a writer")
def test_a_named_pipe_waits_for_its_writer_until_the_time_limit(tmp_path):
    path = tmp_path / "pipe"
    os.mkfifo(path)
    assert solve(path, time_limit=0.1).reason == "time limit"
    writer = threading.Timer(0.1, CNF([[-1]]).write, [path])
    writer.start()
    assert solve(path, time_limit=30).model == [-1]
    writer.join()


@pytest.mark.parametrize("kind", ENDLESS_INPUTS)
def test_the_memory_limit_while_loading(kind):
    result = solve(ENDLESS_INPUTS[kind](), memory_limit="4M", time_limit=30)
    assert (result.status, result.reason) == (Status.UNKNOWN, "memory limit")
    assert 4 << 20 < result.stats["memory"] < 32 << 20


def test_the_memory_limit_covers_the_dictionary_of_an_archive():
    archive = lzma.compress(b"1 0\n", preset=6)
    assert solve(io.BytesIO(archive), memory_limit="2M").reason == "memory limit"


def test_the_memory_limit_while_solving():
    cnf = random_cnf(100_000, 420_000)
    result = solve(cnf, memory_limit="8M", time_limit=30)
    assert (result.status, result.reason) == (Status.UNKNOWN, "memory limit")


@pytest.mark.skipif(sys.platform != "linux", reason="needs an enforced limit on address space")
def test_a_failed_allocation_is_not_an_abort():
    code = """
import itertools, resource, parsolve
class Endless:
    def read(self, size):
        return b"1 0 " * 50_000
resource.setrlimit(resource.RLIMIT_AS, (300 << 20, 300 << 20))
print(parsolve.solve(Endless(), memory_limit="1T").reason)
"""
    assert run_python(code) == "memory limit\n"


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak from /proc")
def test_a_stray_variable_costs_little_memory():
    code = """
import parsolve
assert parsolve.solve([[1, 2], [-1, 99_999_999]])
print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
"""
    assert int(run_python(code)) < 200_000


def test_extreme_efforts_do_not_keep_a_small_formula_from_stopping():
    options = {"mode": "stable", "rephase_interval": 1, "walk_effort": 100_000}
    with finishing_within(PROMPTLY):
        result = solve(endless_formula(), threads=1, time_limit=0.2, options=options)
    assert result.reason == "time limit"


@pytest.mark.skipif(sys.platform != "linux", reason="needs RLIMIT_AS")
def test_high_variable_numbers_take_no_memory():
    script = """if True:
        import parsolve, resource
        resource.setrlimit(resource.RLIMIT_AS, (300 << 20, 300 << 20))
        print(parsolve.solve([[10**8], [-(10**8)]]).status.name)
        print(parsolve.solve([range(500_000, 10**8, 500_000)]).status.name)
    """
    assert run_python(script).split() == ["UNSAT", "SAT"]
