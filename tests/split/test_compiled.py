"""`backtrack` with a test in machine code."""

import ctypes
import time
from itertools import product

import numba
import pytest

from parsolve import IncompleteError, backtrack
from support.processes import PROMPTLY, finishing_within
from support.queens import COUNTS, last_is_safe, passing_prefixes

INTEGERS = ctypes.POINTER(ctypes.c_int64)


def safe(rows, length):
    for column in range(length - 1):
        distance = abs(rows[column] - rows[length - 1])
        if distance == 0 or distance == length - 1 - column:
            return False
    return True


@pytest.fixture(scope="module")
def compiled():
    return numba.cfunc("boolean(CPointer(int64), int64)")(safe)


@pytest.mark.parametrize("threshold", [None, 3])
def test_threads_visit_the_sequential_nodes(compiled, threshold):
    levels = passing_prefixes([range(10)] * 10, last_is_safe)
    assert list(backtrack([range(10)] * 10, compiled, threads=1)) == levels[-1]
    for threads in 2, 3, 8:
        search = backtrack([range(10)] * 10, compiled.ctypes, threads=threads, threshold=threshold)
        assert sorted(search) == levels[-1]
        assert search.stats["nodes"] == 1 + 10 * sum(map(len, levels[:-1]))
        assert threshold is None or search.stats["subtasks"] == len(levels[threshold])
    found = backtrack([range(12)] * 12, compiled, threads=3, threshold=threshold).count()
    assert (found, found.stats["threads"]) == (COUNTS[12], 3)


@pytest.mark.parametrize(
    ("element", "length", "result"),
    [
        *product(["int64"], ["int32", "uint64"], ["boolean", "int32", "int64"]),
        ("int32", "int64", "uint8"),
        ("float64", "int64", "boolean"),
    ],
)
def test_each_signature(element, length, result):
    accept = numba.cfunc(f"{result}(CPointer({element}), {length})")(
        lambda values, length: values[numba.int64(length) - 1] < 0
    )
    assert list(backtrack([[1, -2], [-3, 4, -5]], accept)) == [(-2, -3), (-2, -5)]


def test_a_ctypes_callback_into_python():
    accept = ctypes.CFUNCTYPE(ctypes.c_bool, INTEGERS, ctypes.c_size_t)(safe)
    assert backtrack([range(7)] * 7, accept, threads=2).count() == COUNTS[7]


def test_a_closed_search_calls_its_test_no_more():
    calls = []

    @ctypes.CFUNCTYPE(ctypes.c_bool, INTEGERS, ctypes.c_size_t)
    def accept(values, length):
        calls.append(length)
        return True

    listing = backtrack([range(10)] * 30, accept, threads=2)
    next(listing)
    listing.close()
    made = len(calls)
    time.sleep(0.1)
    assert len(calls) == made


def test_the_time_limit(compiled):
    with finishing_within(PROMPTLY), pytest.raises(IncompleteError, match="time limit"):
        backtrack([range(40)] * 40, compiled, time_limit=0.1).count()


@pytest.mark.parametrize(
    "signature",
    [
        (ctypes.c_bool, INTEGERS),
        (None, INTEGERS, ctypes.c_int),
        (ctypes.c_double, INTEGERS, ctypes.c_int),
        (ctypes.c_bool, ctypes.POINTER(ctypes.c_int16), ctypes.c_int),
        (ctypes.c_bool, ctypes.c_int, ctypes.c_int),
    ],
)
def test_another_signature_is_refused(signature):
    with pytest.raises(TypeError, match="must take a pointer"):
        backtrack([[1]], ctypes.CFUNCTYPE(*signature)(lambda *_: 1))


def test_what_cannot_be_passed_is_refused(compiled):
    with pytest.raises(ValueError, match="null pointer"):
        backtrack([[1]], ctypes.CFUNCTYPE(ctypes.c_bool, INTEGERS, ctypes.c_int)())
    with pytest.raises(TypeError, match="a value for a test on int64"):
        backtrack([[1.5]], compiled)
    with pytest.raises(ValueError, match="a value for a test on int64"):
        backtrack([[2**63]], compiled)
