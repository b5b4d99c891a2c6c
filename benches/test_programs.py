"""The time to a proof on integer programs and pseudo-Boolean problems, beside CP-SAT."""

import lzma
import re
from collections import defaultdict
from math import inf

import pytest

from .harness.optimizers import optimize
from .harness.process import measured_clock
from .harness.scores import score_of_seconds
from .harness.subsets import every_third_family
from .harness.table import format_table
from .options import indexed_rows, solver_names

SOLVERS = "parsolve-2,cpsat-2,cpsat-8"


def family_of(row):
    """MIPLIB has no families, but related files begin alike. Those from the NEOS server do not."""
    name = row["path"].split("/")[-1]
    return row.get("family") or re.match(r"neos-\d+|[a-z]+", name)[0]


def pytest_generate_tests(metafunc):
    options = metafunc.config.option
    rows = [row for row in indexed_rows(options) if re.search(r"^pure/|\.opb", row["path"])]
    sizes = [len(lzma.decompress((options.instances / row["path"]).read_bytes())) for row in rows]
    held_out = every_third_family(list(zip(map(family_of, rows), sizes, strict=True)))
    sides = {None: (False, True), "exclude": (False,), "only": (True,)}[options.holdout]
    rows = [row | {"is_held_out": family_of(row) in held_out} for row in rows]
    rows = [row for row in rows if row["is_held_out"] in sides]
    metafunc.parametrize("row", rows, ids=[row["path"] for row in rows])


@pytest.fixture(scope="module")
def answers(add_section, pytestconfig):
    """For the files that are held out and for the others, by file and then by solver."""
    answers = defaultdict(dict)
    yield answers
    solvers, limit = solver_names(pytestconfig.option, SOLVERS), pytestconfig.option.limit
    everything = {name: row for part in answers.values() for name, row in part.items()}
    rows = [["seconds to the proof", *solvers]]
    for name, row in everything.items():
        rows.append([name, *(f"{run.seconds:.2f}" if run.is_proved else "-" for run in row)])
    for title, part in ("tuning", answers[False]), ("held out", answers[True]), ("all", everything):
        if columns := list(zip(*part.values(), strict=True)):
            counts = [sum(run.is_proved for run in runs) for runs in columns]
            scores = [
                score_of_seconds(run.seconds if run.is_proved else 2 * limit for run in runs)
                for runs in columns
            ]
            rows.append([f"{title}: proved of {len(part)}", *map(str, counts)])
            rows.append([f"{title}: score", *(f"{score:.2f}" for score in scores)])
    add_section("Proofs", format_table(rows))


@pytest.mark.benchmark(timer=measured_clock)
def test_file(benchmark, pytestconfig, tmp_path, answers, row):
    options = pytestconfig.option
    packed, solvers = options.instances / row["path"], solver_names(options, SOLVERS)
    (path := tmp_path / packed.stem).write_bytes(lzma.decompress(packed.read_bytes()))
    runs = benchmark.pedantic(lambda: [optimize(name, path, options.limit) for name in solvers])
    answers[row["is_held_out"]][path.stem] = runs
    proofs = {name: run.objective for name, run in zip(solvers, runs, strict=True) if run.is_proved}
    if row["optimum"] or row.get("status") == "infeasible" or row.get("answer") == "UNSAT":
        proofs["index"] = float(row["optimum"]) if row["optimum"] else None
    costs = [inf if cost is None else cost for cost in proofs.values()]
    assert costs == pytest.approx(costs[:1] * len(costs), rel=1e-6, abs=1e-6), proofs
