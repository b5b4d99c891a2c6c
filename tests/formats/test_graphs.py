import gzip
import io
import warnings
from itertools import repeat

import pytest

from parsolve import FormatError, FormatWarning, ccm
from support.files import Trickle
from support.processes import PROMPTLY, finishing_within

CLEAN = b"c a triangle with a tail\np edge 5 4\ne 1 2\ne 2 3\ne 3 1\ne 3 4\n"


def colored(source):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return ccm.coloring(source).run().solution


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace(b"\n", b"\r\n"),
        CLEAN.replace(b"\n", b"\r"),
        CLEAN.replace(b" ", b" \t ").replace(b"\n", b" \n\n"),
        CLEAN.rstrip(),
        CLEAN + b"c the end\n\x1a",
        CLEAN.replace(b"edge", b"col"),
        CLEAN.replace(b"e 1 2", b"n 1 7\ne 1 2 0.5"),
        CLEAN + b"e 2 1\ne 3 2\ne 1 3\ne 4 3\n",
        b"c " + b"e 9 9 " * 500_000 + b"\n" + CLEAN,
        CLEAN.decode().encode("utf-16"),
        CLEAN.decode().encode("utf-8-sig"),
        gzip.compress(CLEAN),
    ],
    ids=lambda text: repr(text[-24:]),
)
def test_a_file_as_it_is_saved_reads_like_a_clean_one(text):
    pieces = [
        text[start : start + 1 + len(text) // 100]
        for start in range(0, len(text), 1 + len(text) // 100)
    ]
    assert colored(io.BytesIO(text)) == colored(Trickle(pieces)) == colored(io.BytesIO(CLEAN))


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (b"", 1, "no header"),
        (b"c\ne 1 2\n", 2, "before the header"),
        (b"p cnf 2 1\n1 2 0\n", 1, "p edge VERTICES EDGES"),
        (b"1 2\n2 3\n", 1, "bare lists"),
        (b"p edge 99999999999 0\n", 1, "from 0 to 10,000,000"),
        (CLEAN + b"p edge 5 4\n", 7, "a second header"),
        (CLEAN + b"e 1 6\n", 7, "from 1 to 5, not 6"),
        (CLEAN + b"e 0 1\n", 7, "from 1 to 5, not 0"),
        (CLEAN + b"e 1 " + b"9" * 5000, 7, "from 1 to 5"),
        (CLEAN + b"e 1 2.0\n", 7, "expected a vertex, found '2.0'"),
        (CLEAN + b"e 1", 7, "e VERTEX VERTEX"),
        (CLEAN + b"e 1 2\n" * 100_000 + b"?\n", 100_007, "starts with c, p or e"),
        (b"\xff" * 2_000_000, 1, "not a text"),
        (gzip.compress(CLEAN)[:-9], 1, "ends|cut|truncated"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_errors_name_the_line_and_the_cause(text, line, cause):
    with pytest.raises(FormatError, match=cause) as caught:
        ccm.coloring(io.BytesIO(text))
    assert caught.value.line == line


def test_warnings():
    with pytest.warns(FormatWarning) as caught:
        assert ccm.coloring(io.BytesIO(CLEAN + b"e 5 5\ne 1 1\n")).run().objective == 3
    assert [str(warning.message) for warning in caught] == [
        "<input>:2: the header declares 4 edges, but 6 are listed",
        "<input>:7: this self-loop is ignored, the first of 2",
    ]
    assert {warning.filename for warning in caught} == {__file__}


@pytest.mark.parametrize(
    ("limit", "error"), [("read_time_limit", TimeoutError), ("read_memory_limit", MemoryError)]
)
def test_reading_obeys_the_limits(limit, error):
    def blocks():
        yield CLEAN
        yield from repeat(b"e 1 2\n" * 10_000)

    with finishing_within(PROMPTLY), pytest.raises(error):
        ccm.coloring(Trickle(blocks()), **{limit: 0.1 if error is TimeoutError else "1M"})
