"""The models of the MiniZinc Challenge on two cores, beside CP-SAT or another build of parsolve."""

import os
import shutil
from dataclasses import asdict
from itertools import product

import pytest

from .challenge.contest import Contest
from .challenge.entrants import Entrant
from .challenge.index import read_index
from .challenge.report import format_report
from .harness.process import measured_clock
from .harness.results import new_csv_path
from .options import chosen_families, explaining_mistakes, solver_names

CORES = 2


def chosen_names(options):
    peers = "baseline-2" if options.baseline else "cpsat-2,cpsat-8"
    return solver_names(options, f"parsolve-2,{peers}")


def chosen_instances(options):
    if options.instances is None:
        raise ValueError("--instances must name a folder of MiniZinc models")
    instances = read_index(options.instances)
    held_out = {instance.model for instance in instances if instance.is_held_out}
    models = chosen_families(options, {instance.model for instance in instances}, held_out)
    return [
        instance
        for instance in instances
        if instance.model in models and (instance.is_main or options.all_instances)
    ]


def pytest_generate_tests(metafunc):
    options = metafunc.config.option
    with explaining_mistakes():
        instances = chosen_instances(options)
        if not (shutil.which("minizinc") and shutil.which("fzn-gecode")):
            raise ValueError("the challenge needs minizinc, and Gecode to check solutions")
        if options.resume and not options.resume.is_file():
            raise ValueError(f"there is no {options.resume} to resume")
    seeds = range(options.first_seed, options.first_seed + options.seeds)
    runs = list(product(instances, seeds, chosen_names(options)))
    ids = [f"{instance.name}-seed{seed}-{solver}" for instance, seed, solver in runs]
    metafunc.parametrize(("instance", "seed", "solver"), runs, ids=ids)


@pytest.fixture(scope="module", autouse=True)
def two_cores():
    """The solvers inherit this process's affinity."""
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, sorted(allowed)[:CORES])
    yield
    os.sched_setaffinity(0, allowed)


@pytest.fixture(scope="module")
def entrants(pytestconfig, tmp_path_factory):
    options, scratch = pytestconfig.option, tmp_path_factory.mktemp("entrants")
    with explaining_mistakes():
        return {
            name: Entrant.named(name, options.baseline, scratch) for name in chosen_names(options)
        }


@pytest.fixture(scope="module")
def contest(pytestconfig, tmp_path_factory, add_section):
    options = pytestconfig.option
    csv_path = options.resume or new_csv_path()
    with explaining_mistakes():
        contest = Contest(tmp_path_factory.mktemp("contest"), csv_path, options.limit)
    yield contest
    if contest.runs:
        add_section("challenge", f"{format_report(contest.runs)}\n\nRuns: {csv_path}")


@pytest.mark.benchmark(timer=measured_clock)
def test_solve(benchmark, request, entrants, contest, instance, seed, solver):
    benchmark.group = instance.name
    run = benchmark.pedantic(contest.run, (instance, seed, entrants[solver]))
    benchmark.extra_info.update(asdict(run))
    if run.fault:
        pytest.fail(run.fault, pytrace=False)
    request.node.user_properties.append(("outcome", f"{run.claim} {run.seconds:.2f} s"))
