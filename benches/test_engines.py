"""The engines of constraint models on two threads, beside Gecode, CP-SAT and each other."""

from collections import defaultdict
from random import Random

import pytest

from .generated import schedules
from .harness import flatzinc, modelling
from .harness.scores import score_of_seconds
from .harness.table import format_table
from .options import indexed_rows

THREADS = 2
SINGLES = ("search", "sat")
COLUMNS = ("peer", "auto", *SINGLES, "best single")


def pytest_generate_tests(metafunc):
    options = metafunc.config.option
    families = schedules.generated(options.first_seed)
    if options.job_shops is not None:
        random = Random(options.first_seed) if options.shuffle else None
        files = sorted(options.job_shops.glob("*.txt"))
        families["job shops"] = {
            path.stem: schedules.read_shop(path.read_text(), random) for path in files
        }
    if options.instances is not None:
        families["flatzinc"] = {row["path"].partition(".")[0]: row for row in indexed_rows(options)}
    wanted = options.families.split(",") if options.families else families
    cases = [
        (family, name, problem) for family in wanted for name, problem in families[family].items()
    ]
    metafunc.parametrize(("family", "name", "problem"), cases, ids=[case[1] for case in cases])


@pytest.fixture(scope="module")
def seconds(add_section):
    """By family, instance and column."""
    seconds = defaultdict(dict)
    yield seconds
    every = {(family, name): times for family in seconds for name, times in seconds[family].items()}
    rows = [[name, *(f"{times[c]:.2f}" for c in COLUMNS)] for (_, name), times in every.items()]
    add_section("seconds", format_table([["instance", *COLUMNS], *rows]))
    rows = [["family", *COLUMNS, "auto / peer", "auto / best single"]]
    for family, runs in [*seconds.items(), ("all", every)]:
        scores = {c: score_of_seconds(times[c] for times in runs.values()) for c in COLUMNS}
        ratios = (scores["auto"] / scores[other] for other in ("peer", "best single"))
        rows.append([family, *(f"{figure:.3f}" for figure in (*scores.values(), *ratios))])
    add_section("scores", format_table(rows))


def run_file(options, row, folder):
    file = flatzinc.unpack(options.instances / row["path"], folder)
    peer, ours = flatzinc.programs(options.baseline).values()
    runs = {"peer": flatzinc.solve(peer, THREADS, file, options.limit, "-f")}
    for engine in ("auto", *SINGLES):
        runs[engine] = flatzinc.solve(ours, THREADS, file, options.limit, "-f", "--engine", engine)
    assert {(run.status, run.objective) for run in runs.values()} <= flatzinc.allowed_answers(row)
    return runs


def run_model(options, problem):
    settings = THREADS, options.limit, options.first_seed
    runs = {"peer": modelling.state(problem, modelling.CpSat()).solve("", *settings)}
    for engine in ("auto", *SINGLES):
        runs[engine] = modelling.state(problem, modelling.Ours()).solve(engine, *settings)
    proved = {run.objective for run in runs.values() if run.status != "UNKNOWN"}
    found = {run.objective for run in runs.values()} - {None}
    assert proved <= {min(found, default=None)}, runs
    return runs


def test_instance(benchmark, pytestconfig, tmp_path, seconds, family, name, problem):
    def run_each():
        if family == "flatzinc":
            return run_file(pytestconfig.option, problem, tmp_path)
        return run_model(pytestconfig.option, problem)

    times = {column: run.seconds for column, run in benchmark.pedantic(run_each).items()}
    seconds[family][name] = times | {"best single": min(times[engine] for engine in SINGLES)}
