"""A short, seeded run of the fuzzers. `scripts/fuzz` is the long one."""

import io
import struct
from random import Random

import pytest

from fuzz import readers
from fuzz.mutations import mutated
from parsolve import FormatError, cp
from parsolve._formats.checkpoint import encoded


@pytest.mark.parametrize("reader", readers.ALL)
def test_damaged_files_are_read_or_refused(reader):
    random, seeds = Random(reader.__name__), readers.seeds(reader)
    for data in seeds + [mutated(random.choice(seeds), random) for _ in range(60)]:
        reader(data)


def test_a_stored_clause_may_have_a_variable_twice():
    clauses = [own for x in range(1, 70) for own in (2, x, x + 1, x, x + 2, 0, 2, x, -x, x + 1, 0)]
    notes = encoded({"units": [], "clauses": struct.pack(f"<{len(clauses)}i", *clauses)})
    lines = [b"pigeons_by_cubes", b"counters {}", b"notes " + notes, b"task [[], []]", b"end null"]
    readers.checkpoint(b"\n".join(lines))


def test_a_message_has_no_control_character_of_the_file():
    with pytest.raises(FormatError) as caught:
        cp.FlatZinc(io.BytesIO(b'var 1..3: x; constraint "\x1b[2J\x0b";'))
    assert str(caught.value).isprintable()
