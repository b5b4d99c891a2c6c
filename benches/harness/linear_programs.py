"""Linear programs as HiGHS reads and solves them, and as our simplex takes them."""

import lzma
from math import inf
from pathlib import Path
from time import perf_counter

import highspy


def relaxation(path: Path, folder: Path) -> highspy.Highs:
    """HiGHS with the file's program, without integers, and set to its plain dual simplex."""
    if path.suffix == ".xz":
        (plain := folder / path.stem).write_bytes(lzma.decompress(path.read_bytes()))
        path = plain
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    program = highs.getLp()
    program.integrality_, program.offset_ = [], 0
    highs.passModel(program)
    for option, value in {"presolve": "off", "simplex_strategy": 1}.items():
        highs.setOptionValue(option, value)
    return highs


def columns_and_rows(highs: highspy.Highs) -> tuple[list, list]:
    program = highs.getLp()
    matrix, entries = program.a_matrix_, [[] for _ in range(program.num_row_)]
    starts, rows, values = matrix.start_, matrix.index_, matrix.value_
    for column in range(program.num_col_):
        for place in range(starts[column], starts[column + 1]):
            entries[rows[place]].append((column, values[place]))
    columns = zip(program.col_cost_, program.col_lower_, program.col_upper_, strict=True)
    return list(columns), list(zip(entries, program.row_lower_, program.row_upper_, strict=True))


def optimum_and_seconds(highs: highspy.Highs, limit: float) -> tuple[float, float]:
    """If the simplex passes the limit, the optimum is that of the interior-point method."""
    seconds = _run(highs, "simplex", limit)
    if highs.getModelStatus() == highspy.HighsModelStatus.kTimeLimit:
        _run(highs, "ipm", inf)
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getInfo().objective_function_value, seconds


def _run(highs: highspy.Highs, solver: str, limit: float) -> float:
    highs.clearSolver()
    highs.setOptionValue("solver", solver)
    # The clock of HiGHS goes on from its earlier runs.
    highs.setOptionValue("time_limit", highs.getRunTime() + limit)
    start = perf_counter()
    highs.run()
    return perf_counter() - start
