import errno
import gzip
import io
import lzma

import pytest

from parsolve import Solver
from support.formulas import pigeonhole
from support.options import AT_ONCE
from support.proofs import is_verified, needs_checker, text_steps

pytestmark = needs_checker
HOLES = pigeonhole(7, 6)


@pytest.mark.parametrize("threads", [1, 4])
@pytest.mark.parametrize("clauses", [[[]], [[1], [-1]]])
def test_trivial_refutations(clauses, threads, tmp_path):
    solver = Solver(clauses, threads=threads, proof=tmp_path / "proof")
    assert not solver.solve()
    assert is_verified(clauses, tmp_path / "proof")


@pytest.mark.parametrize("threads", [1, 4])
def test_one_proof_serves_every_call(threads, tmp_path):
    proof = tmp_path / "proof"
    guarded = [[-50, -51, *HOLES[0]], *HOLES[1:]]
    solver = Solver(guarded, options=AT_ONCE, threads=threads, proof=proof, proof_format="text")
    assert solver.solve()
    assert solver.solve([52, 50, 51], minimize_core=True).core == [50, 51]
    assert text_steps(proof)[-1] == (False, [-50, -51])
    assert is_verified([*guarded, [50], [51]], proof)
    assert not is_verified([*guarded, [50]], proof)

    solver.add_clause(HOLES[0])
    assert not solver.solve()
    assert text_steps(proof)[-1] == (False, [])
    assert is_verified(list(solver.cnf), proof)
    assert solver.stats["eliminated_variables"] > 0


@pytest.mark.parametrize(("suffix", "module"), [(".gz", gzip), (".xz", lzma)])
def test_a_compressed_proof_is_whole_after_each_call(suffix, module, tmp_path):
    packed, plain = tmp_path / f"proof{suffix}", tmp_path / "proof"
    solver = Solver(HOLES, proof=packed)
    solver.solve(conflict_limit=50)
    assert module.decompress(packed.read_bytes())
    assert not solver.solve()
    plain.write_bytes(module.decompress(packed.read_bytes()))
    assert is_verified(HOLES, plain)


def test_a_full_disk_loses_nothing(tmp_path):
    class Disk(io.BytesIO):
        is_full = True

        def write(self, data):
            if self.is_full:
                raise OSError(errno.ENOSPC, "No space left on device")
            return super().write(data)

    disk = Disk()
    solver = Solver(HOLES, proof=disk)
    with pytest.raises(OSError, match="No space"):
        solver.solve()
    disk.is_full = False
    assert not solver.solve()
    (tmp_path / "proof").write_bytes(disk.getvalue())
    assert is_verified(HOLES, tmp_path / "proof")


def test_bad_clauses_leave_an_older_file_alone(tmp_path):
    (proof := tmp_path / "proof").write_text("older")
    with pytest.raises(ValueError, match="numbered from 1"):
        Solver([[0]], proof=proof)
    assert proof.read_text() == "older"


def test_a_variable_may_be_new_after_a_sum(tmp_path):
    solver, plain = Solver(proof=tmp_path / "proof"), Solver()
    for each in solver, plain:
        each.add_at_most(range(1, 15), 5)
        assert each.new_var() == 15
        each.add_at_least([*range(1, 15), 16], 7, only_if=15)
        each.add_clause([-17, 15])
        assert each.solve([18, 17], minimize_core=True).core == [17]
    assert solver.cnf == plain.cnf
    assert is_verified([*solver.cnf, [17]], tmp_path / "proof")
    assert not is_verified(list(solver.cnf), tmp_path / "proof")


def refute_ever_new_sums(solver, read_proof, folder, jumps):
    """Each round takes numbers that the earlier rounds' encodings may have had."""
    solver.add_at_most(range(1, 15), 5)
    for jump in jumps:
        assert len(solver.solve().model) == solver.num_vars
        switch = solver.new_var()
        solver.add_at_least(range(1, 15), 6, only_if=switch)
        solver.add_clause([-(switch + jump), switch])
        core = solver.solve([switch + jump + 1, switch + jump], minimize_core=True).core
        assert core == [switch + jump]
        (folder / "copy").write_bytes(read_proof())
        assert is_verified([*solver.cnf, core], folder / "copy")


@pytest.mark.parametrize("threads", [1, 4])
@pytest.mark.parametrize(("name", "unpack"), [("proof", bytes), ("proof.gz", gzip.decompress)])
def test_variables_may_be_new_between_calls(name, unpack, threads, tmp_path):
    path = tmp_path / name
    solver = Solver(options=AT_ONCE, threads=threads, proof=path)
    refute_ever_new_sums(solver, lambda: unpack(path.read_bytes()), tmp_path, [1, 1, 5000, 1])


def test_a_refuted_formula_is_proved_again_for_a_new_assumption(tmp_path):
    solver = Solver(proof=tmp_path / "proof")
    solver.add_at_most(range(1, 15), 5)
    solver.add_at_least(range(1, 15), 6)
    assert not solver.solve()
    assert solver.solve([15]).core == []
    assert is_verified(list(solver.cnf), tmp_path / "proof")


def test_an_open_file_loses_only_the_proof_when_that_begins_again(tmp_path):
    (path := tmp_path / "log").write_bytes(b"mine")
    with path.open("ab") as file:
        solver = Solver(proof=file)
        refute_ever_new_sums(solver, lambda: path.read_bytes()[4:], tmp_path, [1, 5000])
        file.write(b"also mine")
        with pytest.raises(OSError, match="something else has changed its file"):
            solver.solve([50_000])
    assert path.read_bytes().startswith(b"mine")
    assert path.read_bytes().endswith(b"also mine")


def test_a_stream_leaves_room_for_new_variables(tmp_path):
    class Stream:
        content = b""

        def write(self, block):
            self.content += block

    solver = Solver(proof=(stream := Stream()))
    refute_ever_new_sums(solver, lambda: stream.content, tmp_path, [1, 5000])
    before = solver.cnf
    with pytest.raises(ValueError, match="give the proof a regular file"):
        solver.add_clause([2_000_000])
    assert solver.cnf == before
