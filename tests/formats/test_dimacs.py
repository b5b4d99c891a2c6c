"""Each quirk and fault of a DIMACS text, wherever the blocks happen to be cut."""

import io
import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

from parsolve import CNF, FormatError, FormatWarning, _native
from parsolve._formats import dimacs

EXPECTED = CNF([[1, -2], [2, 3]])

SPELLINGS = {
    "plain": b"p cnf 3 2\n1 -2 0\n2 3 0\n",
    "no final newline": b"p cnf 3 2\n1 -2 0\n2 3 0",
    "no last 0": b"p cnf 3 2\n1 -2 0\n2 3",
    "no last 0, then blank lines": b"p cnf 3 2\n1 -2 0\n2 3\n\n",
    "no header": b"1 -2 0\n2 3 0\n",
    "no header or last 0": b"1 -2 0\n2 3\n",
    "upper case": b"C note\nP CNF 3 2\n1 -2 0\n2 3 0\n",
    "CRLF": b"c note\r\np cnf 3 2\r\n1 -2 0\r\n2 3 0\r\n",
    "CR": b"c note\rp cnf 3 2\r1 -2 0\r2 3 0\r",
    "white space": b"\n  p\tcnf  3 \t2 \n\n\t1\t-2\t0\n\x0c  2   3 0  \n",
    "clauses over lines": b"p cnf 3 2\n1\n-2\n0\n2\n3 0\n",
    "clauses on one line": b"p cnf 3 2\n1 -2 0 2 3 0\n",
    "comments": b"c\ncomment\np cnf 3 2 c x\n1 -2 0 c 9 0\n2\n c 9\n3 0\nc end",
    "long comment": b"c " + b"7 " * 2500 + b"\np cnf 3 2\n1 -2 0\n2 3 0\n",
    "header in a comment": b"c p cnf 1 1\np cnf 3 2\n1 -2 0\n2 3 0\n",
    "Latin-1 comment": b"c Gr\xf6\xdfe \x85\xa0\xff\np cnf 3 2\n1 -2 0\n2 3 0\n",
    "SATLIB ending": b"p cnf 3 2\n1 -2 0\n2 3 0\n%\n0\n\n",
    "DOS ending": b"p cnf 3 2\n1 -2 0\n2 3 0\x1a",
    "plus signs and leading zeros": b"p cnf 3 2\n+1 -02 00\n0000000002 +3 0\n",
}

FAULTS = [
    (b"", 1, "no header and no clause"),
    (b"c only a comment\n", 1, "no header and no clause"),
    (b"p cnf 2 1\n\n1 two 0\n", 3, "expected a literal, found 'two'"),
    (b"p cnf 2 1\r\n\r\n1 cat 0\r\n", 3, "found 'cat'"),
    (b"p cnf 2 1\r\r1.0 2 0\r", 3, "found '1.0'"),
    (b"1,2,0\n", 1, "found '1,2,0'"),
    (b"1-2 0          \n", 1, "found '1-2'"),
    (b"1 - 2 0        \n", 1, "found '-'"),
    (b"1 -0 2 0       \n", 1, "found '-0'"),
    (b"1 \xe2\x88\x922 0\n", 1, r"found '\xe2\x88\x922'"),
    (b"1 0\n" + b"\0" * 100, 2, r"\x00...'"),
    (b"1 0\n100000001 0\n", 2, "literal '100000001' is past the limit of 100000000 variables"),
    (b"-4294967297 0\n", 1, "past the limit"),
    (b"9" * 100, 1, "past the limit"),
    (b"c\np cnf 2000000000 1\n1 0\n", 2, "declares 2000000000 variables, past the limit"),
    (b"p\n", 1, "should read 'p cnf VARIABLES CLAUSES'"),
    (b"p 3 2\n", 1, "should read"),
    (b"p cnf 3\n1 0\n", 1, "should read"),
    (b"p cnf 3 -1\n", 1, "should read"),
    (b"p cnf 3 1 1 2 0\n", 1, "should read"),
    (b"p cnf 1 1\n1 0\np cnf 1 1\n-1 0\n", 3, "a header must come once"),
    (b"1 0\np cnf 1 1\n", 2, "before the clauses"),
    (b"p wcnf 2 1 9\n9 1 2 0\n", 1, "WCNF"),
    (b"3 1 0\nh 1 2 0\n", 2, "WCNF"),
    (b"p cnf 2 1\na 1 0\ne 2 0\n1 2 0\n", 2, "QDIMACS"),
    (b"p cnf 2 1\nx1 2 0\n", 2, "XOR"),
    (b"p cnf 2 1\nx -1 2 0\n", 2, "XOR"),
    (b"p edge 2 1\ne 1 2\n", 1, "names the format 'edge'"),
    (b"p cnf 1 2\n1 0\n%\n-1 0\n", 4, "found '-1' after the end mark on line 3"),
    (b"% a remark\n1 0\n", 1, "after the end mark"),
    (
        b"p cnf 2 4\n1 2 0\n1 -2\nc\n-1 2\n-1 -2 0\n",
        3,
        "4 clauses fit the lines, but the zeros give 2",
    ),
    (b"p cnf 1 2\n1\n-1\n", 2, "lacks its closing 0"),
    (b"1 2\n-1\n", 1, "lacks its closing 0, as do all the others"),
]

MISMATCHES = [
    (
        b"c\np cnf 3 5\n1 -2 0\n2 3 0\n",
        2,
        "declares 5 clauses, but the file has 2: is it cut short",
    ),
    (b"p cnf 3 4\n1 -2\n0\n2 3\n0\n", 1, "declares 4 clauses, but the file has 2"),
    (b"p cnf 3 2000000000\n1 -2 0\n2 3 0\n", 1, "declares 2000000000 clauses"),
    (b"p cnf 3 1\n1 -2 0\n2 3 0\n", 1, "declares 1 clauses, but the file has 2"),
    (b"p cnf 2 2\n1 -2 0\n2 3 0\n", 1, "declares 2 variables, but the file uses variable 3"),
    (b"p cnf 0 0\n1 -2 0\n2 3 0\n", 1, "uses variable 3; the header declares 0 clauses"),
    (b"p cnf 3 2\n1 -2 0\n2 3 0\n0\n\n", 4, "a stray 0 follows the 2 clauses"),
]


@pytest.fixture
def readings(monkeypatch):
    """Gives, for each way to cut a text into blocks, a function that reads it."""
    # The blocks go straight to the tokeniser: telling the format would join the first of them.
    monkeypatch.setattr(dimacs, "read_text", lambda pieces, budget: (piece for piece in pieces))

    def cut(text):
        yield [text[i : i + 1] for i in range(len(text))]
        yield from ([text[:i], text[i:]] for i in range(len(text)))

    return lambda text: ((lambda p=pieces, **kw: CNF.read(p, **kw)) for pieces in cut(text))


@pytest.mark.parametrize("name", SPELLINGS)
def test_spellings(readings, name):
    assert {read(strict=True) for read in readings(SPELLINGS[name])} == {EXPECTED}


@pytest.mark.parametrize(("text", "line", "cause"), FAULTS)
def test_faults(readings, text, line, cause):
    for read in readings(text):
        with pytest.raises(FormatError) as caught:
            read()
        assert caught.value.line == line
        assert cause in caught.value.cause


@pytest.mark.parametrize(("text", "line", "cause"), MISMATCHES)
def test_mismatches_warn_once_or_fail_if_strict(readings, text, line, cause):
    for read in readings(text):
        with pytest.warns(FormatWarning, match=f":{line}: .*{cause}") as caught:
            assert read() == EXPECTED
        assert [warning.filename for warning in caught] == [__file__]
        with pytest.raises(FormatError, match=f":{line}: .*{cause}"):
            read(strict=True)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (b"p cnf 0 0", CNF([])),
        (b"p cnf 0 1\n0\n", CNF([[]])),
        (b"p cnf 1 2\n1 0\n0\n", CNF([[1], []])),
        (b"p cnf 9 1\n1 1 -1 0\n", CNF([[1, 1, -1]], num_vars=9)),
        (b"-100000000 99999999 0\n", CNF([[-100_000_000, 99_999_999]])),
    ],
)
def test_edge_cases(text, expected):
    assert CNF.read(io.BytesIO(text)) == expected


def test_only_the_surplus_zero_is_stray():
    with pytest.warns(FormatWarning, match="stray 0"):
        assert list(CNF.read(io.BytesIO(b"p cnf 1 2\n1 0\n0\n0\n"))) == [[1], []]


def test_an_error_is_one_line_and_survives_pickling(tmp_path):
    path = tmp_path / "two\nlines.cnf"
    path.write_text("\noops")
    with pytest.raises(ValueError, match=r"two\\nlines.cnf:2: expected a literal") as caught:
        CNF.read(path)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (type(error), error.file, error.line) == (FormatError, str(path), 2)


VARIABLES = st.integers(1, _native.MAX_VARIABLE)


@given(st.lists(st.lists(VARIABLES | VARIABLES.map(int.__neg__))))
def test_what_is_written_reads_back(clauses):
    file = io.BytesIO()
    CNF(clauses).write(file)
    file.seek(0)
    assert list(CNF.read(file, strict=True)) == clauses
