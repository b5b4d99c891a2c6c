"""A MiniZinc model for each of five global constraints, beside Gecode with its own propagators."""

import os
import subprocess
from pathlib import Path

import pytest

from .harness import flatzinc
from .harness.process import measured_clock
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
def rows(add_section):
    rows = [["model", "seed", "gecode", "parsolve", "ratio", "gecode nodes", "our nodes"]]
    yield rows
    add_section("globals", format_table(rows))


@pytest.mark.benchmark(timer=measured_clock)
@pytest.mark.parametrize("name", GECODES_OWN)
def test_model(benchmark, pytestconfig, tmp_path, rows, name):
    options = pytestconfig.option
    subprocess.run([flatzinc.PARSOLVE, "minizinc", "--directory", tmp_path], check=True)

    def run(program, constraint, seed):
        file = tmp_path / f"{program}.fzn"
        command = ["minizinc", "--solver", program, "-c", "-D", f"seed={seed}", "--no-output-ozn"]
        command += ["-I", MODELS / "gecode"] if program == "gecode" else []
        environment = os.environ | {"MZN_SOLVER_PATH": str(tmp_path)}
        subprocess.run([*command, "-o", file, MODELS / f"{name}.mzn"], env=environment, check=True)
        assert f"constraint {constraint}(" in file.read_text()
        file.write_text(flatzinc.with_objective_shown(file.read_text()))
        return flatzinc.solve(program, 1, file, options.limit)

    def compare():
        for seed in range(options.first_seed, options.first_seed + options.seeds):
            theirs = run("gecode", GECODES_OWN[name], seed)
            ours = run("parsolve", f"parsolve_{name}", seed)
            answers = {(own.status, own.objective) for own in (theirs, ours)}
            assert len(answers - {("UNKNOWN", None)}) <= 1
            times = theirs.seconds, ours.seconds, ours.seconds / theirs.seconds
            nodes = f"{theirs.nodes:,}", f"{ours.nodes:,}"
            rows.append([name, str(seed), *(f"{own:.2f}" for own in times), *nodes])

    benchmark.pedantic(compare)
