"""FlatZinc in its JSON form."""

import gzip
import io
import json

import pytest

from fuzz import readers
from parsolve import FormatError, Status, cp

[SAMPLE] = readers.seeds(readers.flatzinc_json)
SHOWN = """y = 13;
flags = array1d(1..2, [true, true]);
grid = array2d(1..2, 0..1, [7, 13, 4, 7]);
"""


def read(text):
    return cp.FlatZinc(io.BytesIO(text))


@pytest.mark.parametrize(
    "text",
    [
        SAMPLE,
        gzip.compress(SAMPLE),
        SAMPLE.decode().encode("utf-8-sig").replace(b"\n", b"\r\n"),
        json.dumps(json.loads(SAMPLE, object_pairs_hook=lambda pairs: dict(pairs[::-1]))).encode(),
    ],
)
def test_a_file_is_solved_and_shown_like_its_usual_form(text):
    problem = read(text)
    result = problem.solve()
    assert result.status is Status.OPTIMAL
    assert set(problem.format(result.solution).splitlines()) == set(SHOWN.splitlines())
    assert sorted(solution["y"] for solution in problem.solutions()) == [1, 3, 5, 13]


def test_its_search_annotation_is_followed():
    found = []
    read(SAMPLE).solve(threads=1, on_solution=lambda solution: found.append(solution["y"]))
    assert found == [1, 3, 5, 13]


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ('"y": {"type": "int"}', '"y": {"type": "float"}', 4, "floats are not supported"),
        ('"y": {"type": "int"}', '"y": {}', 4, "y needs a type"),
        ('"y": {"type": "int"},', '"y": {"type": "int"}', 5, "expected `,`"),
        ('"b": {"type"', '"x": {"type"', 5, "x is declared twice"),
        ("[7, 9]", "[7]", 3, "its two ends"),
        ("[2, -1]", "[2, 99999999999999999999]", 9, r"limit of 10\^18"),
        ('["x", "y"], 1]', '["x", "w"], 1]', 15, "int_lin_eq: w has not been declared"),
        ('"constraints"', '"constraint"', 14, "no part named"),
        ('["y", "flags"', '["w", "flags"', 23, "the output w has not been declared"),
        ('"maximize"', '"best"', 20, "the method is"),
        ('"1.0"\n}\n', '"1.0"', 22, "the file ends within an object"),
        ("[2, -1]", "[" * 999 + "]" * 999, 9, "recursion limit"),
    ],
)
def test_a_malformed_file_gets_its_line_and_cause(old, new, line, cause):
    with pytest.raises(FormatError, match=cause) as caught:
        read(SAMPLE.replace(old.encode(), new.encode()))
    assert caught.value.line == line
