import io
from itertools import permutations

import numpy as np
import pytest

from parsolve import FormatError, FormatWarning, ccm

CLEAN = b"""NAME : square
TYPE : TSP
DIMENSION : 4
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 3 4
3 0 4
4 3 0
EOF
"""
MATRIX = (
    "DIMENSION: {}\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {}\nEDGE_WEIGHT_SECTION\n{}\n"
)
CELLS = {
    "UPPER": lambda row, column: row < column,
    "LOWER": lambda row, column: row > column,
    "UPPER_DIAG": lambda row, column: row <= column,
    "LOWER_DIAG": lambda row, column: row >= column,
}


def read(text):
    return ccm.tsp(io.BytesIO(text if isinstance(text, bytes) else text.encode()))


@pytest.mark.parametrize(
    ("kind", "coordinates", "distance"),
    [
        ("EUC_2D", "1.5 2", 3),
        ("EUC_2D", "1 1", 1),
        ("CEIL_2D", "1 1", 2),
        ("CEIL_2D", "3 -4", 5),
        ("EUC_3D", "2 3 6", 7),
        ("MAN_2D", "1.3 -2.3", 4),
        ("MAN_3D", "1 2 3", 6),
        ("MAX_2D", "1 -2.5", 3),
        ("MAX_3D", "1 2 3.4", 3),
        ("ATT", "10 0", 4),
        ("ATT", "30 10", 10),
        # A degree and a half along the equator.
        ("GEO", "0 -1.30", 167),
    ],
)
def test_each_distance(kind, coordinates, distance):
    origin = " 0" * len(coordinates.split())
    text = f"DIMENSION: 2\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n1{origin}\n2 {coordinates}"
    assert read(text).length([1, 2]) == 2 * distance


@pytest.mark.parametrize(
    "form", ["FULL_MATRIX", *(f"{part}_{by}" for part in CELLS for by in ("ROW", "COL"))]
)
def test_each_matrix_form(form):
    table = np.random.default_rng(1).integers(1, 1000, (5, 5))
    table = table if form == "FULL_MATRIX" else table + table.T
    np.fill_diagonal(table, [-1, 2**63 - 1])
    cells = [(b, a) if form.endswith("COL") else (a, b) for a in range(5) for b in range(5)]
    is_listed = CELLS.get(form[:-4], lambda *cell: True)
    system = read(
        MATRIX.format(5, form, " ".join(str(table[cell]) for cell in cells if is_listed(*cell)))
    )
    for tour in map(np.array, permutations(range(5))):
        assert system.length(tour + 1) == table[tour, np.roll(tour, -1)].sum()


def test_a_tsp_should_be_symmetric(recwarn):
    read("TYPE: TSP\n" + MATRIX.format(3, "FULL_MATRIX", "0 1 2 1 0 3 2 3 0"))
    read("TYPE: ATSP\n" + MATRIX.format(3, "FULL_MATRIX", "0 1 2 1 0 3 2 4 0"))
    assert not recwarn
    with pytest.warns(FormatWarning, match=":1: the matrix is not symmetric"):
        read("TYPE: TSP\n" + MATRIX.format(3, "FULL_MATRIX", "0 1 2 1 0 3 2 4 0"))


def test_coordinates_count_against_the_memory_limit():
    lines = "".join(f"{city} 0 0\n" for city in range(50_000))
    text = f"DIMENSION: 50000\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n{lines}"
    with pytest.raises(MemoryError):
        ccm.tsp(io.BytesIO(text.encode()), read_memory_limit="4M")


def test_a_matrix_on_one_long_line():
    system = read(MATRIX.format(700, "FULL_MATRIX", "1234 " * 700**2))
    assert system.length(range(1, 701)) == 700 * 1234


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace(b"\n", b"\r\n"),
        CLEAN.replace(b" : ", b":").replace(b" ", b"\t"),
        CLEAN.replace(b" : ", b" "),
        CLEAN.lower(),
        CLEAN.removesuffix(b"\nEOF\n"),
        CLEAN + b"whatever follows",
        b"COMMENT : Gr\xf6tschel: 2\nCOMMENT : more\n\n"
        + CLEAN.replace(b"TSP", b"TSP (by someone)"),
        CLEAN.replace(b"2 3 4", b" 0002 3.0e+00 +4."),
        CLEAN.replace(b"EOF", b"DISPLAY_DATA_SECTION\n1 5 5\nEOF"),
        CLEAN.decode().encode("utf-16"),
        b"AUTHOR : one\nAUTHOR : another\n" + CLEAN,
    ],
    ids=range(11),
)
def test_a_file_as_it_is_saved_reads_like_a_clean_one(text):
    result = read(text).run()
    assert (result.objective, result.solution) == (14, read(CLEAN).run().solution)


def test_cities_keep_the_numbers_of_the_file():
    assert sorted(read(CLEAN.replace(b"\n1 0", b"\n70 0")).run().solution) == [2, 3, 4, 70]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (b"", 1, "no NODE_COORD_SECTION"),
        (b"1 0 0\n", 1, "expected a keyword"),
        (b"p edge 1 0\n", 1, "expected a keyword"),
        (CLEAN.replace(b"TSP", b"CVRP"), 2, "must be TSP or ATSP"),
        (CLEAN.replace(b": 4", b": 4000000"), 3, "from 1 to 1,000,000"),
        (CLEAN.replace(b"EUC_2D", b"XRAY1"), 4, "must be one of EUC_2D"),
        (CLEAN.replace(b"DIMENSION : 4\n", b""), 4, "DIMENSION must come before"),
        (CLEAN.replace(b"2 3 4", b"2 3,5 4"), 7, "expected a number, found '3,5'"),
        (CLEAN.replace(b"2 3 4", b"2 nan 4"), 7, "found 'nan'"),
        (CLEAN.replace(b"2 3 4", b"2 1e999 4"), 7, "not inf"),
        (CLEAN.replace(b"2 3 4", b"2 3"), 7, "2 coordinates"),
        (CLEAN.replace(b"2 3 4", b"1 3 4"), 7, "city 1 is listed twice"),
        (CLEAN.replace(b"EOF", b"5 1 1"), 10, "more cities than"),
        (CLEAN.replace(b"4 3 0\n", b""), 9, "after 3 of 4 cities"),
        (CLEAN.replace(b"EOF", b"FIXED_EDGES_SECTION\n1 2\n-1"), 10, "not supported"),
        (CLEAN.replace(b"EOF", b"DIMENSION: 5"), 10, "a second DIMENSION"),
        (MATRIX.format(3, "UPPER_ROW", "1 2"), 5, "after 2 of 3 distances"),
        (MATRIX.format(3, "UPPER_ROW", "1 2\n3 4"), 6, "more than the 3"),
        (MATRIX.format(3, "UPPER_ROW", "1 -2 3"), 5, "from 0 to"),
        (MATRIX.format(2, "FULL_MATRIX", "-1 5\n-1 -1"), 6, "from 0 to"),
        (MATRIX.format(3, "SIDEWAYS", "1 2 3"), 3, "unknown matrix form"),
        (MATRIX.format(10**6, "UPPER_ROW", "1"), 4, "up to 20,000"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_errors_name_the_line_and_the_cause(text, line, cause):
    with pytest.raises(FormatError, match=cause) as caught:
        read(text)
    assert caught.value.line == line


@pytest.mark.parametrize(
    ("cities", "cause"),
    [
        ("1 3 2 4 -1 1 2 3 4 -1", None),
        ("1\n3\n2\n4", None),
        ("1 3 3", "twice"),
        ("1 9", "not exist"),
        ("1 2 3 -1", "leaves out city 4"),
    ],
)
def test_tours(cities, cause):
    tour = io.BytesIO(f"TYPE : TOUR\nTOUR_SECTION\n{cities}\n".encode())
    if cause is None:
        assert read(CLEAN).length(tour) == 14
    else:
        with pytest.raises(FormatError, match=f":3: .*{cause}"):
            read(CLEAN).length(tour)
