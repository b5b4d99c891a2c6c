import bz2
import gzip
import io
import lzma

import pytest

from parsolve import CNF

FORMULA = CNF([[1, -20], [], [3]], num_vars=30)
TEXT = b"p cnf 30 3\n1 -20 0\n0\n3 0\n"


@pytest.mark.parametrize(
    ("name", "decompress"),
    [
        ("a.cnf", bytes),
        ("a.gz", gzip.decompress),
        ("a.bz2", bz2.decompress),
        ("A.XZ", lzma.decompress),
    ],
)
def test_the_suffix_chooses_the_compression(tmp_path, name, decompress):
    FORMULA.write(tmp_path / name)
    assert [decompress(path.read_bytes()) for path in tmp_path.iterdir()] == [TEXT]


def test_a_file_that_takes_little_at_a_time():
    class Narrow(io.RawIOBase):
        content = b""

        def write(self, data):
            self.content += data[:3]
            return len(data[:3])

    FORMULA.write(file := Narrow())
    assert file.content == TEXT


def test_replacing_keeps_links_and_permissions(tmp_path):
    path, link = tmp_path / "formula.cnf", tmp_path / "link.cnf"
    path.touch(0o600)
    link.symlink_to(path)
    FORMULA.write(link)
    assert link.is_symlink()
    assert (path.read_bytes(), path.stat().st_mode & 0o777) == (TEXT, 0o600)


def test_errors_name_the_target(tmp_path):
    with pytest.raises(FileNotFoundError, match=r"missing/a\.cnf'$"):
        FORMULA.write(tmp_path / "missing" / "a.cnf")
    with pytest.raises(IsADirectoryError):
        FORMULA.write(tmp_path)
    with pytest.raises(TypeError, match="binary file"):
        FORMULA.write(io.StringIO())
    assert list(tmp_path.iterdir()) == []
