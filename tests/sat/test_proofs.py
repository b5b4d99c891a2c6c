import gzip
import io
import os
import threading
from collections import Counter
from random import Random

import pytest

from parsolve import CNF, FormatError, Status, solve
from support.formulas import endless_formula, pigeonhole, random_clauses
from support.processes import PROMPTLY, finishing_within, run_command
from support.proofs import is_verified, needs_checker, text_steps

UNSATISFIABLE = random_clauses(Random(1), 170, 800, 3)
HECTIC = {"simplify_interval": 50, "eliminate_interval": 100, "reduce_interval": 50}
needs_full_device = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="no /dev/full")


@pytest.fixture
def proof(tmp_path):
    return tmp_path / "proof.drat"


@pytest.fixture
def formula_file(tmp_path):
    CNF(UNSATISFIABLE).write(tmp_path / "formula.cnf")
    return tmp_path / "formula.cnf"


@needs_checker
@pytest.mark.parametrize("proof_format", ["binary", "text"])
@pytest.mark.parametrize("threads", [1, 4])
@pytest.mark.parametrize("clauses", [[[]], [[1], [-1]], UNSATISFIABLE], ids=len)
def test_proofs_check(proof, clauses, threads, proof_format):
    assert not solve(clauses, proof=proof, proof_format=proof_format, threads=threads)
    assert is_verified(clauses, proof)


@needs_checker
@pytest.mark.parametrize("length", [0, 1, 3])
def test_proofs_check_when_elimination_shortens_long_clauses(proof, length):
    # Eliminating 1 makes 2 true, and so the padding false. The search begins at the other end,
    # with a conflict after which it simplifies.
    padding = range(3, 30)
    hard = [[x + (30 if x > 0 else -30) for x in clause] for clause in UNSATISFIABLE]
    clauses = [
        [1, 2],
        [-1, 2],
        *([-2, -variable] for variable in padding),
        [-300, -301],
        [300, -301],
    ]
    clauses += [[*clause, *padding] for clause in [*hard, hard[0][:length]]]
    steps = [
        "backbone",
        "congruence",
        "factor",
        "lucky",
        "subsume",
        "sweep",
        "transitive",
        "vivify",
    ]
    options = dict.fromkeys(steps, False) | {"eliminate_interval": 1, "simplify_delay": 0}
    options |= {"mode_interval": 1, "solo_delay": 0}
    result = solve(clauses, proof=proof, threads=1, options=options)
    assert not result
    assert result.stats["eliminated_variables"] > 0
    assert is_verified(clauses, proof)


@needs_checker
def test_proofs_check_while_workers_take_over_simplified_formulas(proof):
    # Splitting each clause gives elimination work, and the pigeons give factoring some.
    clauses = [[x + (2000 if x > 0 else -2000) for x in clause] for clause in pigeonhole(9, 9)]
    for link, (a, b, c) in enumerate(UNSATISFIABLE, 200):
        clauses += [[a, b, link], [-link, c]]
    totals = Counter()
    for seed, threads in enumerate([2, 3, 12] * 4):
        result = solve(clauses, proof=proof, threads=threads, seed=seed, options=HECTIC)
        assert not result
        assert is_verified(clauses, proof)
        totals.update(result.stats)
    assert all(totals[name] for name in ["adoptions", "imported_clauses", "added_variables"])


@needs_checker
def test_a_corrupted_proof_fails(proof):
    solve(UNSATISFIABLE, proof=proof, proof_format="text", threads=1)
    lines = proof.read_text().splitlines(keepends=True)
    flipped = [line if line[0] in "d0" else f"-{line}".removeprefix("--") for line in lines]
    for corrupted in lines[len(lines) // 2 :], flipped:
        proof.write_text("".join(corrupted))
        assert not is_verified(UNSATISFIABLE, proof)


@pytest.mark.parametrize("threads", [1, 4])
def test_lines_are_tidy_and_delete_only_what_is_there(proof, threads):
    solve(UNSATISFIABLE, proof=proof, proof_format="text", threads=threads, options=HECTIC)
    steps = text_steps(proof)
    assert steps[-1] == (False, [])
    assert any(deletes for deletes, _ in steps)
    copies = {}
    for deletes, clause in [*((False, clause) for clause in UNSATISFIABLE), *steps]:
        assert len({abs(literal) for literal in clause}) == len(clause)
        key = frozenset(clause)
        copies[key] = copies.get(key, 0) + (-1 if deletes else 1)
        assert copies[key] >= 0


def test_under_assumptions_it_ends_in_the_negated_core(proof):
    result = solve([[-1, 2], [-2, -3]], assumptions=[1, 4, 3], proof=proof, proof_format="text")
    assert text_steps(proof)[-1] == (False, [-literal for literal in result.core])


def test_open_files_and_compressed_paths_get_the_same_proof(tmp_path):
    file, packed = io.BytesIO(), tmp_path / "proof.drat.gz"
    for target in file, packed:
        solve(UNSATISFIABLE, proof=target, threads=1)
    assert gzip.decompress(packed.read_bytes()) == file.getvalue() != b""


def test_without_a_refutation_the_file_is_left_empty(proof):
    for clauses in [[1, 2]], endless_formula():
        proof.write_text("stale")
        assert solve(clauses, proof=proof, time_limit=0.3).status is not Status.UNSAT
        assert proof.read_bytes() == b""


def test_bad_input_leaves_the_file_as_it_was(proof):
    proof.write_text("precious")
    with pytest.raises(FormatError):
        solve(io.BytesIO(b"1 x 0"), proof=proof)
    assert [(path, path.read_text()) for path in proof.parent.iterdir()] == [(proof, "precious")]


@needs_full_device
@pytest.mark.parametrize("clauses", [[[1], [-1]], endless_formula()], ids=len)
def test_a_full_disk_stops_the_solve(clauses):
    with pytest.raises(OSError, match="No space left on device: '/dev/full'"):
        solve(clauses, proof="/dev/full", time_limit=30)


def test_a_slow_reader_does_not_defeat_the_time_limit():
    class Slow:
        def write(self, block):
            threading.Event().wait(0.05)

    with finishing_within(PROMPTLY):
        assert solve(endless_formula(), proof=Slow(), time_limit=0.5).reason == "time limit"


@pytest.mark.parametrize(
    ("settings", "error", "cause"),
    [
        ({"proof": io.StringIO()}, TypeError, "a binary file, not StringIO"),
        ({"proof": True}, TypeError, "a binary file, not bool"),
        ({"proof_format": "lrat"}, ValueError, "unknown proof format 'lrat'"),
    ],
)
def test_bad_arguments(settings, error, cause):
    with pytest.raises(error, match=cause):
        solve([[1]], **settings)


@needs_checker
@pytest.mark.parametrize("flags", [[], ["--proof"], ["--proof-format=text", "--proof"]])
def test_the_command_line(formula_file, proof, flags):
    assert run_command("solve", formula_file, *flags, proof).returncode == 20
    assert proof.read_bytes().endswith(b"\n0\n" if len(flags) == 2 else b"a\0")
    assert is_verified(UNSATISFIABLE, proof)


@needs_full_device
def test_a_full_disk_on_the_command_line(formula_file):
    done = run_command("solve", formula_file, "/dev/full")
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr == "parsolve: error: /dev/full: No space left on device\n"


def test_a_proof_never_overwrites_a_formula(formula_file):
    other = formula_file.with_name("other.cnf")
    other.write_text("1 0\n")
    done = run_command("solve", formula_file, other)
    assert (done.returncode, other.read_text()) == (2, "1 0\n")
    with pytest.raises(ValueError, match="overwrite the formula"):
        solve(other, proof=other)
