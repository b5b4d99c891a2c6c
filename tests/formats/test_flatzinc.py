"""Reading FlatZinc."""

import gzip
import io
from random import Random

import pytest

from parsolve import FormatError, FormatWarning, Status, cp
from support.files import SHARED, Trickle, shared_rows

TEXT = """% A comment; with "quotes"
predicate other(array [int] of var int: x, set of int: s);
int: two = 0x2;
bool: yes = true;
float: unused = -1.5e-3;
set of int: odd = {1, 3, 5};
array [1..2] of set of int: sets = [1..2, {}];
array [1..2] of int: weights = [two, -0o1];
var 0..5: x :: output_var :: mzn_path("a;b\\"%(");
var -9..9: y :: var_is_introduced :: is_defined_var;
var 2..9: alias :: output_var = y;
var bool: b :: output_var = yes;
var 0..9: hidden :: var_is_introduced;
array [1..4] of var int: grid :: output_array([0..1, 1..2]) = [x, y, 7, alias];
array [1..0] of var bool: none :: output_array([1..0]) = [];
constraint set_in(x, odd) :: "named";
constraint int_lin_eq(weights, % within an item
    [x, grid[2],], 1) :: defines_var(y) :: domain;
solve :: seq_search([int_search(grid, first_fail, indomain_max, complete)])
    :: restart_geometric(1.5, 100) :: warm_start([x], [3]) satisfy;
"""
SHOWN = """x = 5;
alias = 9;
b = true;
grid = array2d(0..1, 1..2, [5, 9, 7, 9]);
none = array1d(1..0, []);
"""


def read(text):
    return cp.FlatZinc(io.BytesIO(text.encode()))


def assert_as_meant(source):
    problem = cp.FlatZinc(source)
    first, second = problem.solutions(threads=1)
    assert (problem.format(first), second["grid"], second["b"]) == (SHOWN, [3, 5, 7, 5], True)
    assert problem.solve()["x"] == 3


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["ascii", "utf-8-sig", "utf-16"])
def test_as_people_save_it(line_end, encoding):
    data = TEXT.replace("\n", line_end).encode(encoding)
    assert_as_meant(io.BytesIO(gzip.compress(data)))
    assert_as_meant(Trickle(data[place : place + 1] for place in range(len(data))))


@pytest.mark.parametrize(
    ("item", "cause"),
    [
        ("var float: f;", "f: floats are not supported"),
        ("var 0.0..1.5: f;", "f: floats are not supported"),
        ("constraint int2float(x, 1.0);", "floats are not supported"),
        ("var set of int: s;", "s: it needs a value, or else a finite set"),
        ("var set of 1..100001: s;", "s: a set may have at most 100000 possible members"),
        ("constraint int_le(x, y);", "int_le: y has not been declared"),
        ("constraint all_different_int([x]);", "all_different_int: no such constraint"),
        ("constraint int_le(x);", "no such constraint with 1 arguments"),
        ("constraint bool_clause([x], []);", "expected a Boolean"),
        ("constraint int_lin_le([1, 2], [x], 0);", "a coefficient for each variable"),
        ("constraint int_lin_le([x], [x], 0);", "expected a constant"),
        ("constraint int_lin_le([900000000000000000], [x], 0);", r"int_lin_le: .* 10\^18"),
        ("constraint int_le(x, 99999999999999999999);", r"limit of 10\^18"),
        ("constraint int_le(x 1);", "expected ',' or '\\)', not '1\\)'"),
        ("constraint int_le(x, 1)", "expected ';', not 'solve'"),
        ("constraint parsolve_regular([x], 2, [1, 5], 1, {1});", "do not fit"),
        ("constraint parsolve_table([x, x], [1]);", "each row"),
        (f"constraint int_le(x, {'[' * 100_000});", "nest more than 100 deep"),
        ("var 0..1: x;", "x is declared twice"),
        ("array [1..3] of int: a = [1];", "a: it has 1 elements"),
        ("array [1..1] of var int: a :: output_array([1..2]) = [x];", "do not fit"),
        ("output [x];", "expected a type, 'constraint' or 'solve', not 'output'"),
    ],
    ids=lambda text: text[:50],
)
def test_errors_name_the_line_and_the_cause(item, cause):
    with pytest.raises(FormatError, match=f"<input>:3: .*{cause}"):
        read(f"var 0..5: x;\r\n\n{item} solve satisfy;\n")


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("", "1: the file ends without a solve item"),
        ("var 0..5: x;\nconstraint int_le(", "2: the file ends within an item"),
        ("solve satisfy;\nsolve satisfy;", "2: expected nothing after the solve item"),
    ],
)
def test_a_file_that_is_not_whole(text, complaint):
    with pytest.raises(FormatError, match=complaint):
        read(text)


def test_what_is_not_taken_as_written_is_warned_about():
    with pytest.warns(FormatWarning) as caught:
        problem = read("var int: x :: output_var;\nsolve :: magic(x) maximize x;")
    assert [str(warning.message)[:30] for warning in caught] == [
        "<input>:1: x has no bounds: no",
        "<input>:2: the annotation magi",
    ]
    assert problem.solve().objective == 10**18


@pytest.mark.parametrize("kind", ["set of int", "set of 1..3", "float"])
def test_an_empty_array_may_be_of_any_type(kind):
    problem = read(f"array [1..0] of var {kind}: s :: output_array([1..0]) = []; solve satisfy;")
    assert problem.format(problem.solve().solution) == "s = array1d(1..0, []);\n"


@pytest.mark.filterwarnings("ignore::parsolve.FormatWarning")
def test_damage_gives_an_error_or_a_model():
    random, refused = Random(0), 0
    for _ in range(3000):
        start, other = random.randrange(len(TEXT)), random.randrange(len(TEXT))
        damaged = (
            TEXT[:start]
            + TEXT[other : other + random.randrange(6)]
            + TEXT[start + random.randrange(6) :]
        )
        try:
            read(damaged).solve(threads=1)
        except FormatError:
            refused += 1
    assert 1000 < refused < 3000


@pytest.mark.filterwarnings("ignore::parsolve.FormatWarning")
@pytest.mark.parametrize(
    "row", shared_rows("flatzinc", lambda row: float(row["gecode_cpu_s"]) < 0.7)
)
def test_real_files(row):
    result = cp.FlatZinc(SHARED / "flatzinc" / row["path"]).solve(time_limit=60)
    expected = Status(row["status"]), int(row["objective"]) if row["objective"] else None
    assert (result.status, result.objective) == expected
