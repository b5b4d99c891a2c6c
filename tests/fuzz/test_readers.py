"""A short, seeded run of the fuzzers. `scripts/fuzz` is the long one."""

from random import Random

import pytest

from fuzz import readers
from fuzz.mutations import mutated


@pytest.mark.parametrize("reader", readers.ALL)
def test_damaged_files_are_read_or_refused(reader):
    random, seeds = Random(reader.__name__), readers.seeds(reader)
    for data in seeds + [mutated(random.choice(seeds), random) for _ in range(60)]:
        reader(data)
