"""A short, seeded run of the fuzzers. `scripts/fuzz` is the long one."""

import io
import struct
from random import Random

import pytest

from fuzz import readers
from fuzz.mutations import mutated
from parsolve import CNF, FormatError, Status, cp, solve
from parsolve._formats.checkpoint import checkpoint_blocks, read_checkpoint
from parsolve._run.budget import Budget
from support.formulas import pigeonhole
from support.seeds import TIME_LIMIT


@pytest.mark.parametrize("reader", readers.ALL)
def test_undamaged_files_are_read(reader):
    seeds = readers.seeds(reader)
    refused = [data for data in seeds if not reader(data)]
    assert refused == [data for data in seeds if data.startswith(b"p wcnf")] != seeds


@pytest.mark.parametrize("reader", readers.ALL)
def test_damaged_files_are_read_or_refused(reader):
    random, seeds = Random(reader.__name__), readers.seeds(reader)
    were_read = [reader(mutated(random.choice(seeds), random)) for _ in range(60)]
    # Damage that is always refused never reaches an engine.
    assert set(were_read) == {True, False}


@pytest.mark.parametrize(("pigeons", "status"), [(7, Status.SAT), (8, Status.UNSAT)])
def test_a_stored_clause_may_have_a_variable_twice(pigeons, status, tmp_path):
    formula, path = CNF(pigeonhole(pigeons, 7)), tmp_path / "run"
    # A pigeon has one of its seats, whatever else the clause says.
    implied = [[*seats, seats[0], pigeons * 7] for seats in list(formula)[: pigeons - 1]]
    # If either sign of x were dropped from these, no model would be left.
    tautologies = [[x, -x] for x in range(1, 50)] + [[x, -x, x + 1] for x in range(1, 49)]
    # These are binary clauses of the formula, so they are not imported.
    known = [[*clause, clause[0]] for clause in formula if len(clause) == 2]
    glue = 2
    words = [word for clause in implied + tautologies + known for word in (glue, *clause, 0)]

    assert solve(formula, checkpoint=path, time_limit=0).status is Status.UNKNOWN
    stored = read_checkpoint(str(path), Budget(), keep=None)
    stored.notes["clauses"] = struct.pack(f"<{len(words)}i", *words)
    path.write_bytes(b"".join(checkpoint_blocks(stored, [])))

    result = solve(formula, checkpoint=path, threads=1, time_limit=TIME_LIMIT)
    assert (result.status, result.stats["imported_clauses"]) == (status, len(implied))


def test_a_message_has_no_control_character_of_the_file():
    with pytest.raises(FormatError) as caught:
        cp.FlatZinc(io.BytesIO(b'var 1..3: x; constraint "\x1b[2J\x0b";'))
    assert str(caught.value).isprintable()
