"""What a fuzzer gives its bytes to. Each function raises unless they are read or cleanly refused.

Each returns whether they were read. What is read is also searched briefly, since a reader may let
through what an engine cannot take.
"""

import io
import re
import tempfile
import traceback
import warnings
from contextlib import contextmanager, suppress
from pathlib import Path
from unittest.mock import patch
from zlib import crc32

from parsolve import (
    CNF,
    FormatError,
    FormatWarning,
    IncompleteError,
    Reconstruction,
    ccm,
    cp,
    solve,
)
from parsolve._cluster.pool import Pool
from support import searches
from support.files import ROOT, Trickle

MEMORY = 200 << 20
READING = {"read_memory_limit": MEMORY}
BRIEFLY = {"threads": 1, "time_limit": 0.01, "memory_limit": MEMORY}
RECONSTRUCTION_HEAD = b"parsolve reconstruction 1\n"


@contextmanager
def refusable(first_line=1):
    with warnings.catch_warnings(), suppress(MemoryError):
        warnings.simplefilter("ignore", FormatWarning)
        try:
            yield
        except FormatError as error:
            assert error.line >= first_line  # noqa: PT017
            assert str(error).isprintable()  # noqa: PT017


def dimacs(data):
    def read(source):
        with refusable():
            return CNF.read(source)
        return None

    cnf, step = read(io.BytesIO(data)), len(data) % 13 + 1
    assert cnf == read(Trickle(data[start : start + step] for start in range(0, len(data), step)))
    if cnf is not None:
        cnf.write(written := io.BytesIO())
        assert cnf == CNF.read(io.BytesIO(written.getvalue()), strict=True)
        if cnf.num_vars < 10_000:
            solve(cnf, **BRIEFLY)
    return cnf is not None


def graph(data):
    with refusable():
        system = ccm.coloring(io.BytesIO(data), **READING)
        if len(system._vertices) < 10_000:
            system.run(max_reactions=20, **BRIEFLY)
        return True
    return False


def tsplib(data):
    problem, found, tour = data.partition(b"TOUR_SECTION")
    with refusable():
        start = io.BytesIO(found + tour) if found else None
        ccm.tsp(io.BytesIO(problem), start=start, **READING).run(max_reactions=20, **BRIEFLY)
        return True
    return False


def flatzinc(data):
    with refusable():
        problem = cp.FlatZinc(io.BytesIO(data), memory_limit=MEMORY)
        engine = ("auto", "search", "sat", "ccm")[len(data) % 4]
        if (solution := problem.solve(engine=engine, **BRIEFLY).solution) is not None:
            assert problem.format(solution).count("\n") == len(problem.outputs)
            str(solution)
        return True
    return False


def flatzinc_json(data):
    return flatzinc(data)


def _model_file(data, name):
    """The name gives the reader those bytes, too, that no longer begin like its format."""
    source = io.BytesIO(data)
    source.name = name
    # Bytes that are no text may be CP-SAT's binary form, which has no lines.
    has_lines = ".pb" not in name and not re.search(rb"[\x00-\x08\x0e-\x1f]", data)
    with refusable(first_line=int(has_lines)):
        model = cp.Model.read(source, memory_limit=MEMORY)
        if len(model.variables) < 10_000:
            engine = ("auto", "search", "sat", "ccm")[len(data) % 4]
            str(model)
            if (solution := model.solve(engine=engine, **BRIEFLY).solution) is not None:
                assert len(solution[model.variables]) == len(model.variables)
                str(solution)
        return True
    return False


def mps(data):
    return _model_file(data, "model.mps")


def lp(data):
    return _model_file(data, "model.lp")


def opb(data):
    return _model_file(data, "model.opb")


def cpsat_text(data):
    return _model_file(data, "model.pb.txt")


def cpsat(data):
    return _model_file(data, "model.pb")


def reconstruction(data):
    """The bytes get their checksum, which a fuzzer would never guess."""
    sealed = RECONSTRUCTION_HEAD + data + crc32(data).to_bytes(4, "little")
    with refusable():
        read = Reconstruction.read(io.BytesIO(sealed))
        read.literal(1)
        with suppress(ValueError):
            read._extend([1, -2])
        return True
    return False


def checkpoint(data):
    """The first line names a search. The others get their checksums, and that search's problem."""
    name, *lines = data.split(b"\n")
    if (
        search := next(
            (candidate for candidate in searches.ALL if candidate.__name__.encode() == name), None
        )
    ) is None:
        return False
    head, problem = _checkpoint_lines(search)[:2]
    text, checksum = [head], 0
    for line in [problem, *lines]:
        checksum = crc32(line, checksum)
        text.append(b"%s %08x" % (line, checksum))
    with tempfile.TemporaryDirectory() as folder, refusable():
        (path := Path(folder) / "run").write_bytes(b"\n".join(text))
        try:
            # A task that fails must not get a second chance.
            with patch.object(Pool, "attempts", 1), suppress(IncompleteError):
                search(checkpoint=path, **BRIEFLY)
        except (AttributeError, TypeError) as error:
            # These searches expect an answer, which a time limit may leave them without.
            if "support" not in traceback.extract_tb(error.__traceback__)[-1].filename:
                raise
        return True
    return False


def _checkpoint_lines(search):
    stored = ROOT / "tests" / "cluster" / "stored" / f"version-1-{search.__name__}.ckpt"
    head, *lines = stored.read_bytes().splitlines()
    return [head, *(line.rpartition(b" ")[0] for line in lines)]


def seeds(reader):
    if reader is checkpoint:
        lines = (
            [search.__name__.encode(), *_checkpoint_lines(search)[2:]] for search in searches.ALL
        )
        return [b"\n".join(stored_lines) for stored_lines in lines]
    if reader is reconstruction:
        stored = (ROOT / "tests" / "formats" / "stored" / "version-1.rec").read_bytes()
        return [stored[len(RECONSTRUCTION_HEAD) : -4]]
    text = (Path(__file__).parent / "seeds" / f"{reader.__name__}.txt").read_bytes()
    parts = re.split(rb"(?m)^====\n", text)
    return [bytes.fromhex(part.decode()) for part in parts] if reader is cpsat else parts


ALL = [dimacs, graph, tsplib, flatzinc, flatzinc_json, mps, lp, opb, cpsat, cpsat_text]
ALL += [reconstruction, checkpoint]
