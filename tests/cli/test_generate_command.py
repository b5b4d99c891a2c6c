import io

import pytest

from parsolve import CNF, random_cnf
from support.processes import run_command


def test_standard_output_gets_the_formula_of_the_api():
    done = run_command("generate", 50, 215)
    assert (done.returncode, done.stderr) == (0, "")
    assert CNF.read(io.BytesIO(done.stdout.encode()), strict=True) == random_cnf(50, 215)


def test_a_compressed_file(tmp_path):
    path = tmp_path / "random.cnf.gz"
    done = run_command("generate", 20, 9, "-k", 5, "--seed", 4, "-o", path)
    assert (done.returncode, done.stdout) == (0, "")
    assert path.read_bytes().startswith(b"\x1f\x8b")
    assert CNF.read(path) == random_cnf(20, 9, k=5, seed=4)


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        ([2, 5], 2, "need at least 3 variables"),
        ([5, -1], 2, "at least 0"),
        ([5, "many"], 2, "CLAUSES"),
        ([5, 10**18], 1, "does not fit"),
        ([5, 5, "-o", "missing/a.cnf"], 1, "missing/a.cnf: No such file"),
    ],
)
def test_errors_are_one_line(tmp_path, arguments, code, message):
    done = run_command("generate", *arguments, cwd=tmp_path)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (code, "", 1)
    assert message in done.stderr
