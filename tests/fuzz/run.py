"""Has atheris fuzz one reader. `scripts/fuzz` starts it."""

import resource
import sys
from pathlib import Path
from random import Random

import atheris

with atheris.instrument_imports(include=["parsolve"]):
    import parsolve._cluster.races
    import parsolve._cluster.saving  # noqa: F401

    from . import mutations, readers

ADDRESS_SPACE = 4 << 30


def mutate(data, most, seed):
    random = Random(seed)
    if data and random.random() < 0.6:
        return mutations.mutated(data, random)[:most]
    return atheris.Mutate(data, most)


if __name__ == "__main__":
    reader, corpus = getattr(readers, sys.argv.pop(1)), Path(sys.argv[1])
    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(readers.seeds(reader)):
        (corpus / f"seed-{number}").write_bytes(seed)
    resource.setrlimit(resource.RLIMIT_AS, (ADDRESS_SPACE, ADDRESS_SPACE))
    atheris.Setup(sys.argv, reader, custom_mutator=mutate)
    atheris.Fuzz()
