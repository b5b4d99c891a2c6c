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


def test_a_sum_is_proved_against_its_clauses_and_bars_new_variables(tmp_path):
    solver = Solver(proof=tmp_path / "proof")
    solver.add_at_most(range(1, 15), 5)
    solver.add_at_least(range(1, 15), 6)
    with pytest.raises(ValueError, match="make all variables before"):
        solver.new_var()
    assert not solver.solve()
    assert is_verified(list(solver.cnf), tmp_path / "proof")
