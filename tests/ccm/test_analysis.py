"""The published figures for queens, and the tools that measure them."""

from itertools import combinations

import numpy as np
import pytest

import parsolve
from parsolve import ccm
from support.chemistry import queens_system

SYSTEMS = {"tuned": lambda n: ccm.queens(n, catalysts=1), "declared": lambda n: queens_system(n)[0]}


@pytest.mark.parametrize("kind", SYSTEMS)
@pytest.mark.parametrize(
    ("n", "acceptance", "runs", "mean", "variation"),
    [(8, "rise", 2000, 77, 0.92), (8, "not-fall", 2000, 224, 0.97), (14, "rise", 400, 4400, 0.99)],
)
def test_the_published_run_times(kind, n, acceptance, runs, mean, variation):
    times = ccm.run_times(SYSTEMS[kind](n), runs, measure="reactions", acceptance=acceptance)
    error = 3.5 / runs**0.5
    assert times.finished.all()
    assert (times.mean, times.variation) == pytest.approx((mean, variation), rel=error)


@pytest.mark.parametrize("kind", SYSTEMS)
@pytest.mark.parametrize(("acceptance", "second"), [("rise", 0.986), ("not-fall", 0.995)])
def test_the_published_eigenvalues(kind, acceptance, second):
    settings = {"acceptance": acceptance, "trace": True, "threads": 1}
    chain = ccm.MarkovChain(SYSTEMS[kind](8).run(seed=seed, **settings) for seed in range(600))
    assert chain.eigenvalues[:2] == pytest.approx([1, second], abs=0.002)
    assert chain.eigenvalues[2:4] == pytest.approx([0.5, 0.2], abs=0.07)
    assert (chain.states[0], chain.states[-1], chain.matrix[-1, -1]) == (0, 1, 1)


@pytest.mark.parametrize("kind", SYSTEMS)
def test_the_trace_has_the_start_and_every_so_many_reactions(kind):
    whole, sparse = (SYSTEMS[kind](10).run(seed=4, trace=trace, threads=1) for trace in (True, 7))
    assert (whole.trace[0], whole.trace[-1]) == (0, 1)
    for result, interval in (whole, 1), (sparse, 7):
        assert len(result.trace) == 1 + result.stats["reactions"] // interval
    assert SYSTEMS[kind](10).run().trace is None


def test_a_known_chain_is_recovered():
    random, state, trace = np.random.default_rng(0), 0, []
    for draw in random.random(40_000):
        state ^= int(draw < (0.1, 0.3)[state])
        trace.append(state / 2)
    chain = ccm.MarkovChain(trace)
    assert chain.matrix == pytest.approx(np.array([[0.9, 0.1], [0.3, 0.7]]), abs=0.015)
    assert chain.eigenvalues == pytest.approx([1, 0.6], abs=0.02)
    assert len(ccm.MarkovChain(random.random((3, 500)), max_states=9).states) == 9
    with pytest.raises(ValueError, match="trace=True"):
        ccm.MarkovChain(ccm.queens(8).run())


def test_the_speedup_is_over_all_samples_of_the_runs():
    times = [3, 1, 4, 1, 5, 9, 2, 6]
    for processors in range(1, 9):
        least = np.mean([min(sample) for sample in combinations(times, processors)])
        assert ccm.RunTimes(times).speedup(processors) == pytest.approx(np.mean(times) / least)
    with pytest.raises(ValueError, match="say nothing of 9"):
        ccm.RunTimes(times).speedup(9)


def test_exponential_times_are_told_from_steady_ones():
    random = np.random.default_rng(0)
    times = random.exponential(size=20_000)
    exponential, steady = ccm.RunTimes(times), ccm.RunTimes(10 + times)
    assert exponential.exponential_distance < 0.01 < 0.5 < steady.exponential_distance
    assert (exponential.speedup(16), steady.speedup(16)) == pytest.approx((16, 1.09), rel=0.06)
    cut_short = ccm.RunTimes(np.minimum(times, 0.5), times < 0.5)
    assert (cut_short.mean, cut_short.speedup(4)) == pytest.approx((1, 4), rel=0.06)


def test_measuring_a_system_leaves_it_as_it_was():
    system = SYSTEMS["declared"](8)
    times = ccm.run_times(system, 5, measure="trials").times.tolist()
    fresh = [SYSTEMS["declared"](8).run(seed=seed, threads=1).stats["trials"] for seed in range(5)]
    assert (times, system.run(threads=1).stats["trials"]) == (fresh, fresh[0])


def test_any_seeded_engine_can_be_measured():
    formula = parsolve.random_cnf(100, 400, seed=1)

    def solve(seed):
        return parsolve.solve(formula, engine="ccm", seed=seed, threads=1)

    times = ccm.run_times(solve, 20, measure="reactions", seed=5)
    assert times.times.tolist() == [solve(seed).stats["reactions"] for seed in range(5, 25)]
    assert ccm.run_times(lambda seed: None, 3).mean > 0
    with pytest.raises(ValueError, match="did you mean 'reactions'"):
        ccm.run_times(solve, measure="reaction")
    with pytest.raises(ValueError, match="no run ended by itself"):
        ccm.run_times(ccm.queens(30, catalysts=1), 3, max_reactions=10)


def test_unfinished_runs_count_towards_the_next_answer():
    times = ccm.RunTimes([1, 2, 4, 8, 16], [False, True, True, True, False])
    assert times.times_to_answer.tolist() == [16 + 1 + 2, 4, 8]
