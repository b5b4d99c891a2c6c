"""What every built-in system obeys: seeds, threads, limits and Ctrl-C."""

import os
from functools import cache

import numpy as np
import pytest

import parsolve
from parsolve import Status, ccm
from support.processes import PROMPTLY, finishing_within, interrupted_after, run_python


def numbers(highest, *shape):
    return np.random.default_rng(1).integers(0, highest, shape)


def graph(vertices, edges):
    return [(a, b) for a, b in numbers(vertices, edges, 2).tolist() if a != b]


ENDLESS = {
    "queens": lambda: ccm.queens(60, catalysts=1),
    "coloring": lambda: ccm.coloring(graph(200, 12_000)),
    "large coloring": lambda: ccm.coloring(graph(20_000, 600_000)),
    "plain coloring": lambda: ccm.coloring(graph(200, 12_000), 5, rule="plain"),
    "tour": lambda: ccm.tsp(numbers(10**6, 500, 2)),
    "large tour": lambda: ccm.tsp(numbers(10**6, 200_000, 2)),
    "zero-one": lambda: ccm.zero_one(
        numbers(99, 300), numbers(98, 20, 300), upper=3000, maximize=True
    ),
    "sort": lambda: ccm.sort(numbers(10**6, 100_000), rule="plain"),
    "clauses": lambda: ccm.cnf(parsolve.random_cnf(2000, 10_000, seed=1)),
}


@pytest.fixture(params=ENDLESS)
def endless(request):
    return cache(ENDLESS[request.param])()


@pytest.mark.parametrize("threads", [1, 3, 40])
def test_the_time_limit(endless, threads):
    with finishing_within(PROMPTLY):
        result = endless.run(time_limit=0.1, threads=threads)
    assert (result.reason, result.status in (Status.SAT, Status.UNKNOWN)) == ("time limit", True)
    assert (result.solution is None) == (result.status is Status.UNKNOWN)


def test_ctrl_c_keeps_the_best_so_far(endless):
    with interrupted_after(0.2) as caught:
        endless.run(time_limit=2 * PROMPTLY)
    result = caught.value.result
    assert result.reason == "interrupted"
    assert (result.solution is None) == (result.status is Status.UNKNOWN)


def test_the_memory_limit(endless):
    assert endless.run(memory_limit=100).reason == "memory limit"


def test_one_thread_and_one_seed_give_one_run(endless):
    def run(seed):
        result = endless.run(seed=seed, threads=1, max_reactions=3000, trace=100)
        assert (result.reason, result.stats["reactions"]) == ("reaction limit", 3000)
        return result.trace.tolist(), result.stats["trials"], result.solution

    assert run(1) == run(1) != run(2)


def test_racers_have_streams_of_their_own():
    system = ccm.queens(20, catalysts=1)
    alone = [system.run(seed=seed, threads=1).solution for seed in range(8)]
    raced = [system.run(seed=seed, threads=8) for seed in range(8)]
    assert any(result.solution != solution for result, solution in zip(raced, alone, strict=True))
    assert max(result.stats["threads"] for result in raced) == 8


def test_a_trivial_job_starts_no_thread():
    assert min(ccm.queens(8).run(seed=seed).stats["threads"] for seed in range(5)) == 1


def test_progress(capsys):
    seen = []
    ENDLESS["queens"]().run(time_limit=0.5, progress=seen.append)
    assert 0 < seen[0]["reactions"] < seen[-1]["reactions"]
    ENDLESS["queens"]().run(time_limit=0.5, progress=True)
    assert "reactions" in capsys.readouterr().err


def test_a_default_rule_takes_no_acceptance():
    with pytest.raises(ValueError, match="rule='plain'"):
        ccm.queens(8).run(acceptance="not-fall")


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_forked_child_can_race():
    code = """
import os
from parsolve import ccm
system = ccm.queens(20, catalysts=1)
system.run(threads=2)
if os.fork() == 0:
    print(system.run(threads=2).status.name, flush=True)
    os._exit(0)
os.wait()
"""
    assert run_python(code) == "SAT\n"
