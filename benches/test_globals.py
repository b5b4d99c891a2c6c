"""A MiniZinc model for each of five global constraints, beside Gecode with its own propagators."""

import subprocess
from pathlib import Path

import pytest

from .harness import flatzinc
from .harness.process import measured_clock
from .harness.solvers import program_of, register
from .harness.table import format_table

MODELS = Path(__file__).parent / "minizinc"
GECODES_OWN = {
    "all_different": "all_different_int",
    "table": "gecode_table_int",
    "regular": "gecode_regular",
    "circuit": "gecode_circuit",
    "cumulative": "cumulatives",
}


@pytest.fixture(scope="module")
def rows(pytestconfig, add_section):
    peer, _ = flatzinc.programs(pytestconfig.option.baseline)
    rows = [["model", "seed", peer, "parsolve", "ratio", f"{peer} nodes", "our nodes"]]
    yield rows
    add_section("globals", format_table(rows))


@pytest.mark.benchmark(timer=measured_clock)
@pytest.mark.parametrize("name", GECODES_OWN)
def test_model(benchmark, pytestconfig, tmp_path, rows, name):
    options = pytestconfig.option
    programs = flatzinc.programs(options.baseline)

    def run(program, seed):
        if program == "gecode":
            solver, constraint = ["gecode", "-I", MODELS / "gecode"], GECODES_OWN[name]
        else:
            registered = register(program_of(program, options.baseline), tmp_path / program)
            solver, constraint = [registered], f"parsolve_{name}"
        file = tmp_path / f"{program}.fzn"
        command = ["minizinc", "--solver", *solver, "-c", "-D", f"seed={seed}", "--no-output-ozn"]
        subprocess.run([*command, "-o", file, MODELS / f"{name}.mzn"], check=True)
        assert f"constraint {constraint}(" in file.read_text()
        file.write_text(flatzinc.with_objective_shown(file.read_text()))
        return flatzinc.solve(programs[program], 1, file, options.limit)

    def compare():
        for seed in range(options.first_seed, options.first_seed + options.seeds):
            theirs, ours = (run(program, seed) for program in programs)
            answers = {(run.status, run.objective) for run in (theirs, ours)}
            assert len(answers - {("UNKNOWN", None)}) <= 1
            times = theirs.seconds, ours.seconds, ours.seconds / theirs.seconds
            nodes = f"{theirs.nodes:,}", f"{ours.nodes:,}"
            rows.append([name, str(seed), *(f"{seconds:.2f}" for seconds in times), *nodes])

    benchmark.pedantic(compare)
