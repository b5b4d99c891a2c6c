"""The race on the models of the MiniZinc Challenge: how it repeats, and how it scales."""

import subprocess
import sys
from contextlib import ExitStack
from functools import cached_property
from statistics import geometric_mean
from zlib import crc32

import pytest

from parsolve import cp
from support.cluster import Cluster

from .challenge import minizinc
from .challenge.entrants import Entrant
from .harness.process import measure, measured_clock
from .harness.scores import score_of_seconds
from .harness.table import format_table
from .options import explaining_mistakes
from .test_challenge import chosen_instances

REPEATS = 20
SIMULATED = 8, 16, 64
#: The seconds from which on one thread counts as slow.
SLOW = 10

pytestmark = pytest.mark.benchmark(timer=measured_clock)


class Contender:
    """One instance, flattened when it is first needed."""

    def __init__(self, instance, entrant, folder, seed):
        self.name, self.seed = instance.model + "*" * instance.is_held_out, seed
        self._instance, self._entrant, self._folder = instance, entrant, folder

    @cached_property
    def flat(self):
        path = self._folder / f"{self._instance.model}.fzn"
        minizinc.flatten(self._entrant.configuration, self._instance.files, path)
        return path

    def solve(self, **settings):
        return cp.FlatZinc(self.flat, free_search=True).solve(seed=self.seed, **settings)

    def digest(self, **settings):
        """Of the solutions in their order, and of the end."""
        problem, digests = cp.FlatZinc(self.flat, free_search=True), []
        result = problem.solve(
            on_solution=lambda solution: digests.append(crc32(problem.format(solution).encode())),
            seed=self.seed,
            deterministic=True,
            **settings,
        )
        return (*digests, result.status, result.bound, result.stats["work"])

    def peak_mb(self, threads, seconds):
        command = [sys.executable, "-m", "parsolve", "solve", "-f", f"-p{threads}", str(self.flat)]
        flags = "--deterministic", f"--work-limit={seconds * 1e9}"
        return measure([*command, *flags], 100 * seconds * threads).peak_mb


@pytest.fixture(scope="module")
def contenders(pytestconfig, tmp_path_factory):
    options, folder = pytestconfig.option, tmp_path_factory.mktemp("flat")
    with explaining_mistakes():
        entrant = Entrant.named("parsolve-1", None, folder)
        instances = [instance for instance in chosen_instances(options) if instance.is_main]
    return [Contender(instance, entrant, folder, options.first_seed) for instance in instances]


def seconds(result, limit):
    return result.stats["seconds"] if result.reason is None else 2 * limit


def counted_seconds(result):
    """Presolve runs once for all workers, and is on no worker's count."""
    return (result.stats["work"] + result.stats["presolve_work"]) / 1e9


def with_means(rows):
    columns = list(zip(*(row[1:] for row in rows), strict=True))
    rows = [*rows, ["geometric mean", *map(geometric_mean, columns)]]
    return [[name, *(f"{value:.2f}" for value in values)] for name, *values in rows]


def test_repeats(benchmark, contenders, add_section):
    def run(contender, threads, is_loaded):
        with ExitStack() as stack:
            if is_loaded:
                load = stack.enter_context(subprocess.Popen([sys.executable, "-c", "while 1: 0"]))
                stack.callback(load.kill)
            return contender.digest(threads=threads, work_limit=6e8 / threads)

    def kinds(contender, threads):
        return len({run(contender, threads, repeat % 4 == 3) for repeat in range(REPEATS)})

    counts = benchmark.pedantic(lambda: [[kinds(one, n) for n in (2, 8)] for one in contenders])
    rows = [[one.name, *map(str, row)] for one, row in zip(contenders, counts, strict=True)]
    add_section(f"Different runs among {REPEATS}", format_table([["model", "2", "8"], *rows]))
    assert counts == [[1, 1]] * len(contenders)


def test_price_of_repeating(benchmark, contenders, pytestconfig, add_section):
    limit = pytestconfig.option.limit

    def run(contender):
        settings = {"threads": 2, "time_limit": limit}
        free, repeating = (contender.solve(deterministic=flag, **settings) for flag in (0, 1))
        clock = repeating.stats["seconds"] / max(counted_seconds(repeating), 1e-3)
        return seconds(free, limit), seconds(repeating, limit), clock

    runs = benchmark.pedantic(lambda: list(map(run, contenders)))
    scores = [score_of_seconds(run[column] for run in runs) for column in (0, 1)]
    rows = with_means([[one.name, *run] for one, run in zip(contenders, runs, strict=True)])
    heads = ["model", "free", "deterministic", "its clock over its count"]
    summary = f"The scores are {scores[0]:.2f} and {scores[1]:.2f}: {scores[1] / scores[0]:.2f}."
    add_section("Seconds on two threads", f"{format_table([heads, *rows])}\n{summary}")


def test_simulated_cores(benchmark, contenders, pytestconfig, add_section):
    """A run that takes as much work as one worker did is cut off there."""
    limit, rows = pytestconfig.option.limit, []

    def run_each():
        for one in contenders:
            alone = one.solve(threads=1, time_limit=limit)
            if alone.reason is None and alone.stats["seconds"] >= SLOW:
                work = counted_seconds(alone)
                settings = {"deterministic": True, "work_limit": work * 1e9}
                many = [counted_seconds(one.solve(threads=n, **settings)) for n in SIMULATED]
                memory = one.peak_mb(8, work / 4) / one.peak_mb(1, work)
                rows.append([one.name, work, *(work / each for each in many), memory])

    benchmark.pedantic(run_each)
    heads = ["model", "one worker's count", *map(str, SIMULATED), "memory of 8 over 1"]
    add_section("Simulated speed-ups", format_table([heads, *with_means(rows)]))


def test_dask(benchmark, contenders, pytestconfig, add_section):
    limit, rows = pytestconfig.option.limit, []

    def run_each(client):
        for one in contenders:
            threads = one.solve(threads=2, time_limit=limit)
            if threads.reason is None and threads.stats["seconds"] >= SLOW:
                workers = one.solve(executor=client, time_limit=2 * limit)
                assert workers.reason is not None or workers.objective == threads.objective
                times = [result.stats["seconds"] for result in (threads, workers)]
                rows.append([one.name, *times, times[1] / times[0]])

    with Cluster() as cluster:
        cluster.add()
        cluster.add()
        benchmark.pedantic(run_each, (cluster.client,))
    heads = ["model", "two threads", "two workers", "ratio"]
    add_section("Seconds to a proof", format_table([heads, *with_means(rows)]))
