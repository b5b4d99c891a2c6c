"""Published MPS, LP and OPB files, beside HiGHS, Exact and plain exact readers.

Only the small files are tried, unless PARSOLVE_FUZZ_CASES asks for a long run.
"""

import json
import lzma
import os
from fractions import Fraction
from importlib.util import find_spec
from math import ceil, floor, gcd, inf, lcm

import pytest

from parsolve import FormatError, Status, cp
from support.exact_files import read_exactly
from support.files import SHARED, shared_rows
from support.processes import run_python

IS_LONG = "PARSOLVE_FUZZ_CASES" in os.environ
LARGEST, SECONDS = (inf, 2) if IS_LONG else (5000, 0.1)
#: The files with continuous columns that can all be shown integral.
INTEGRAL = {f"mixed/{name}.mps.xz" for name in ("10teams", "fixnet6", "flugpl", "misc03", "pk1")}
# Each peer has a process of its own: HiGHS clashes with OR-Tools, and Exact takes over Ctrl-C.
HIGHS = """
import highspy, json, sys
highs = highspy.Highs()
highs.silent()
highs.readModel(sys.argv[1])
lp = highs.getLp()
names, matrix = list(lp.col_names_), lp.a_matrix_
rows = [[{}, *sides] for sides in zip(lp.row_lower_, lp.row_upper_)]
starts, indices, values = matrix.start_, matrix.index_, matrix.value_
for name, start, end in zip(names, starts, starts[1:]):
    for entry in range(start, end):
        rows[indices[entry]][0][name] = values[entry]
costs = {name: cost for name, cost in zip(names, lp.col_cost_) if cost}
bounds = dict(zip(names, zip(lp.col_lower_, lp.col_upper_)))
print(json.dumps([bounds, rows, costs, lp.offset_, lp.sense_ == highspy.ObjSense.kMaximize]))
"""
EXACT = """
import exact, json, sys
names, rows, seconds = json.load(sys.stdin)
peer = exact.Exact([("verbosity", "0")])
for name in names:
    peer.addVariable(name)
for terms, lower, upper in rows:
    terms = [(coefficient, name) for name, coefficient in terms.items()]
    peer.addConstraint(terms, lower is not None, lower or 0, upper is not None, upper or 0)
verdict = peer.runFull(False, seconds)
print(json.dumps(peer.getLastSolutionFor(names) if peer.hasSolution() else verdict))
"""


def files(kind, is_wanted):
    def is_chosen(row):
        return is_wanted(row) and (SHARED / kind / row["path"]).stat().st_size <= LARGEST

    return shared_rows(kind, is_chosen)


def is_integral(row):
    return row["kind"] in ("binary", "integer") or row["path"] in INTEGRAL


def normal_forms(row):
    """The row as whole coefficients without a common divisor, with `<=` or `==` and a bound."""
    terms = {name: Fraction(value) for name, value in row.terms.items() if value}
    unit = Fraction(
        gcd(*(value.numerator for value in terms.values())) or 1,
        lcm(*(value.denominator for value in terms.values())),
    )
    if row.lower == row.upper:
        return [({name: value / unit for name, value in terms.items()}, "==", row.upper / unit)]
    return [
        ({name: sign * value / unit for name, value in terms.items()}, "<=", sign * side // unit)
        for sign, side in ((1, row.upper), (-1, row.lower))
        if side is not None
    ]


def check_statement(model, program):
    """Compares each row that is stated as a plain sum, and each column that has bounds."""
    file, compared = model._file, 0
    names = dict(zip(file.handles, model.variables, strict=True))
    assert set(names.values()) == {column.name for column in program.columns}
    for row, (start, end) in zip(program.rows, file.constraint_ranges, strict=True):
        if len(expected := normal_forms(row)) == end - start:
            sums = map(file.sum_at, range(start, end))
            stated = [({names[x]: value for value, x in terms}, *rest) for terms, *rest in sums]
            assert stated == expected, row.name
            compared += 1
    assert compared > len(program.rows) // 2
    for column in program.columns:
        if None not in (column.lower, column.upper):
            bounds = file.model.bounds(model.variables[column.name]._data)
            assert bounds == (ceil(column.lower), floor(column.upper))


def check_answer(model, program, optimum, is_infeasible):
    """The index has floats, to about six digits."""
    result = model.solve(threads=1, time_limit=SECONDS)
    sign = -1 if program.maximizes else 1
    if result.solution is not None:
        point = result[model.variables]
        assert program.holds(point)
        assert not is_infeasible
        assert float(result.objective or 0) == float(program.cost(point))
    if optimum:
        best, margin = sign * float(optimum), abs(float(optimum)) * 1e-6
        assert result.status is not Status.UNSAT
        assert result.objective is None or sign * result.objective >= best - margin
        assert result.bound is None or sign * result.bound <= best + margin


@pytest.mark.parametrize("row", files("mip", is_integral))
def test_an_integer_program_is_stated_and_solved_by_its_own_numbers(row):
    path = SHARED / "mip" / row["path"]
    model, program = cp.Model.read(path), read_exactly(path)
    check_statement(model, program)
    check_answer(model, program, row["optimum"], row["status"] == "infeasible")


@pytest.mark.skipif(find_spec("highspy") is None, reason="highspy is not installed")
@pytest.mark.parametrize("row", files("mip", is_integral))
def test_those_numbers_are_what_highs_reads(row, tmp_path):
    def floats(terms):
        return {name: float(value) for name, value in terms.items() if value}

    def sides(part):
        ends = zip((part.lower, part.upper), (-inf, inf), strict=True)
        return [far if side is None else float(side) for side, far in ends]

    path = SHARED / "mip" / row["path"]
    (plain := tmp_path / path.stem).write_bytes(lzma.decompress(path.read_bytes()))
    program = read_exactly(path)
    assert json.loads(run_python(HIGHS, plain)) == [
        {column.name: sides(column) for column in program.columns},
        [[floats(each.terms), *sides(each)] for each in program.rows],
        floats(program.objective.terms),
        program.offset,
        program.maximizes,
    ]


@pytest.mark.parametrize("row", files("mip", lambda row: not is_integral(row)))
def test_any_other_program_is_refused_by_a_column(row):
    with pytest.raises(FormatError, match=r"the column \S.* is continuous"):
        cp.Model.read(SHARED / "mip" / row["path"])


@pytest.mark.parametrize("row", files("opb", bool))
def test_a_pseudo_boolean_problem_is_stated_and_solved_by_its_own_numbers(row):
    path = SHARED / "opb" / row["path"]
    model, program = cp.Model.read(path), read_exactly(path)
    check_statement(model, program)
    check_answer(model, program, row["optimum"], "UNSAT" in (row["answer"], row["exact_2s"]))


@pytest.mark.skipif(find_spec("exact") is None, reason="Exact is not installed")
@pytest.mark.parametrize("row", files("opb", bool))
def test_what_exact_finds_is_a_solution_with_the_same_cost(row):
    path = SHARED / "opb" / row["path"]
    model, program = cp.Model.read(path), read_exactly(path)
    rows = [(each.terms, each.lower, each.upper) for each in program.rows]
    answer = json.loads(run_python(EXACT, input=json.dumps([list(model.variables), rows, SECONDS])))
    if isinstance(answer, list):
        point = dict(zip(model.variables, answer, strict=True))
        model.add(model.variables[name] == value for name, value in point.items())
        result = model.solve(threads=1)
        assert (bool(result), result.objective or 0) == (True, program.cost(point))
    elif answer == "UNSAT":
        assert model.solve(threads=1, time_limit=SECONDS).solution is None
    else:
        pytest.skip("Exact has no answer in this time")
