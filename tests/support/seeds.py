"""The seeds of the randomised tests.

PARSOLVE_FUZZ_CASES is the number of formulas in each, and PARSOLVE_FUZZ_SEED the seed of the first.
"""

import os
from contextlib import contextmanager

SEEDS_PER_BATCH = 500
# Turns a search that makes no progress into a failure with a seed.
TIME_LIMIT = 30


def seed_batches(default_cases):
    first = int(os.environ.get("PARSOLVE_FUZZ_SEED", "0"))
    seeds = range(first, first + int(os.environ.get("PARSOLVE_FUZZ_CASES", default_cases)))
    return [
        seeds[start : start + SEEDS_PER_BATCH] for start in range(0, len(seeds), SEEDS_PER_BATCH)
    ]


@contextmanager
def repeatable(seed, settings):
    try:
        yield
    except Exception:
        print(f"Repeat with PARSOLVE_FUZZ_SEED={seed} PARSOLVE_FUZZ_CASES=1\n{settings}")
        raise
