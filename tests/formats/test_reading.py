"""Archives, encodings and kinds of file."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile
from functools import partial

import pytest

from parsolve import CNF, FormatError, random_cnf
from support.files import Trickle

COMPRESSORS = {
    "gzip": gzip.compress,
    "bzip2": bz2.compress,
    "xz": partial(lzma.compress, preset=0),
    "lzma": partial(lzma.compress, preset=0, format=lzma.FORMAT_ALONE),
}
ENCODINGS = ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]


def dimacs(cnf):
    file = io.BytesIO()
    cnf.write(file)
    return file.getvalue()


FORMULA = random_cnf(900, 150)
TEXT = dimacs(FORMULA)


def read_whole_and_bytewise(data):
    return {CNF.read(io.BytesIO(data)), CNF.read(Trickle(bytes([byte]) for byte in data))}


@pytest.mark.parametrize("mark", ["", "\N{BYTE ORDER MARK}"])
@pytest.mark.parametrize("encoding", ENCODINGS)
def test_encodings(encoding, mark):
    data = f"{mark}c Größe \N{DOG}\r\n{TEXT.decode()}".encode(encoding)
    assert (
        read_whole_and_bytewise(data) == read_whole_and_bytewise(gzip.compress(data)) == {FORMULA}
    )


def test_half_a_character_is_an_error():
    with pytest.raises(FormatError, match=":2: expected a literal"):
        CNF.read(io.BytesIO("1 0\n2".encode("utf-16")[:-1]))


@pytest.mark.parametrize("kind", COMPRESSORS)
def test_archives_are_told_by_content(tmp_path, kind):
    path = tmp_path / "misnamed.cnf.zip"
    path.write_bytes(COMPRESSORS[kind](TEXT))
    assert CNF.read(path) == FORMULA


@pytest.mark.parametrize("kind", COMPRESSORS)
def test_streams_laid_end_to_end(kind):
    parts = [COMPRESSORS[kind](part) for part in (TEXT[:999], b"", TEXT[999:])]
    assert read_whole_and_bytewise(b"".join(parts)) == {FORMULA}
    assert read_whole_and_bytewise(b"\0\0\0\0".join([*parts, b""])) == {FORMULA}


@pytest.mark.parametrize("kind", COMPRESSORS)
def test_archives_of_many_blocks(kind):
    for cnf in random_cnf(10**6, 50_000), CNF([[1]] * 300_000):
        assert CNF.read(io.BytesIO(COMPRESSORS[kind](dimacs(cnf)))) == cnf


@pytest.mark.parametrize("kind", COMPRESSORS)
def test_an_archive_cut_anywhere_is_refused(kind):
    archive = COMPRESSORS[kind](TEXT)
    for length in range(6, len(archive)):
        with pytest.raises(FormatError, match=f"the {kind} data is cut short"):
            CNF.read(io.BytesIO(archive[:length]))


@pytest.mark.parametrize("kind", ["gzip", "bzip2", "xz"])
def test_damaged_archives_are_refused(kind):
    archive = COMPRESSORS[kind](TEXT)
    for data in archive[:-6] + b"damage", archive + b"text that follows the archive":
        with pytest.raises(FormatError, match=f"the {kind} data is damaged"):
            CNF.read(io.BytesIO(data))


def test_other_archives_are_named():
    zipped, tarred = io.BytesIO(), io.BytesIO()
    with zipfile.ZipFile(zipped, "w") as archive:
        archive.writestr("a.cnf", TEXT)
    with tarfile.open(fileobj=tarred, mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("c.cnf"))
    for data, cause in [
        (zipped.getvalue(), "zip archive"),
        (tarred.getvalue(), "tar archive"),
        (b"\x28\xb5\x2f\xfd\x00", "zstd archive"),
        (gzip.compress(bz2.compress(TEXT)), "compressed twice"),
    ]:
        with pytest.raises(FormatError, match=cause):
            CNF.read(io.BytesIO(data))


def test_an_open_file_is_read_from_where_it_stands_and_left_open(tmp_path):
    path = tmp_path / "formula"
    path.write_bytes(b"preamble\n" + TEXT)
    with path.open("rb") as file:
        file.readline()
        assert CNF.read(file) == FORMULA
        assert not file.closed


def test_what_is_not_a_binary_file(tmp_path):
    for source in io.StringIO("1 0"), Trickle(["1 0"]), 0:
        with pytest.raises(TypeError, match="binary"):
            CNF.read(source)
    with pytest.raises(FileNotFoundError):
        CNF.read(tmp_path / "missing.cnf")
    with pytest.raises(IsADirectoryError):
        CNF.read(tmp_path)
