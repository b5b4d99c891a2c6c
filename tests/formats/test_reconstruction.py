import io
import zlib
from pathlib import Path
from random import Random

import pytest

from parsolve import CNF, FormatError, Reconstruction, simplify, solve
from support.formulas import constrained_circuit
from support.oracle import check_model

STORED = Path(__file__).with_name("stored")
HEADER = b"parsolve reconstruction 1\n"


def test_a_file_of_version_1_still_opens():
    original, simplified = (CNF.read(STORED / f"{name}.cnf") for name in ("original", "simplified"))
    reconstruction = Reconstruction.read(STORED / "version-1.rec")
    extra = [reconstruction.literal(literal) for literal in (-3, 5)]
    model = reconstruction.extend(solve(simplified, assumptions=extra).model)
    check_model(model, [*original, [-3], [5]], original.num_vars)


@pytest.mark.parametrize("name", ["plain.rec", "packed.rec.xz"])
def test_round_trip(tmp_path, name):
    clauses = constrained_circuit(Random(0))[:-30]
    small = simplify(clauses, ["eliminate", "compact"])
    small.reconstruction.write(tmp_path / name)
    model = solve(small.cnf).model
    assert Reconstruction.read(tmp_path / name).extend(model) == small.extend(model)


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda data: b"", "not a reconstruction"),
        (lambda data: b"p cnf 1 1\n1 0\n", "not a reconstruction"),
        (lambda data: data.replace(b" 1\n", b" 27\n", 1), "version 27 needs a newer"),
        (lambda data: data.replace(b"\n", b"\r\n"), "damaged"),
        (lambda data: data[:-5], "cut short"),
        (lambda data: data[: len(HEADER)], "cut short"),
        (lambda data: data[:60] + b"\x7f" + data[61:], "damaged"),
    ],
)
def test_damage_is_refused(damage, cause):
    with pytest.raises(FormatError, match=cause):
        Reconstruction.read(io.BytesIO(damage((STORED / "version-1.rec").read_bytes())))


def test_no_changed_byte_goes_unnoticed():
    data = (STORED / "version-1.rec").read_bytes()
    for at in range(len(HEADER), len(data)):
        with pytest.raises(FormatError, match="damaged"):
            Reconstruction.read(io.BytesIO(data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :]))


def test_nonsense_with_a_right_checksum_gives_errors_and_nothing_worse():
    body, random = (STORED / "version-1.rec").read_bytes()[len(HEADER) : -4], Random(0)
    model = solve(STORED / "simplified.cnf").model
    refused = 0
    for _ in range(500):
        at = 4 * random.randrange(random.choice([8, len(body) // 4]))
        word = random.choice([0, 1, -1, 7, 1000, -(2**31), 2**31 - 1]).to_bytes(
            4, "little", signed=True
        )
        changed = body[:at] + word + body[at + 4 :]
        try:
            file = io.BytesIO(HEADER + changed + zlib.crc32(changed).to_bytes(4, "little"))
            Reconstruction.read(file).extend(model)
        except ValueError:
            refused += 1
    assert refused > 100
