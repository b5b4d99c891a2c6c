"""Telling a compiled test, and checking its signature before machine code is called by it."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING, Any

from parsolve import _native
from parsolve._run.arguments import check_integer

if TYPE_CHECKING:
    from collections.abc import Callable

    from parsolve._run.solutions import Limits, Search

_EXPECTED = (
    "a compiled test must take a pointer to int64, int32 or float64 and an integer length, and "
    "return a bool or an integer"
)


def compiled_search(
    domains: list[tuple[Any, ...]], accept: object, threshold: int | None
) -> Callable[[bool, Limits], Search] | None:
    """What starts the search, or `None` if the test is not compiled."""
    if "ctypes" not in sys.modules:
        return None
    import ctypes

    # A numba cfunc has its pointer in an attribute.
    function: Any = getattr(accept, "ctypes", accept)
    if not isinstance(function, ctypes._CFuncPtr):  # type: ignore[attr-defined]
        return None
    element, widths = _signature(function)
    address = ctypes.cast(function, ctypes.c_void_p).value
    if not address:
        raise ValueError("the compiled test is a null pointer")
    numbers = [[_number(value, element) for value in domain] for domain in domains]
    return lambda counts, limits: _native.backtrack_compiled(
        numbers,
        (accept, function),
        address=address,
        element=element,
        widths=widths,
        threshold=threshold,
        counts=counts,
        limits=limits,
    )


def _signature(function: Any) -> tuple[str, tuple[int, int]]:
    """The type of the prefix's values, and the bytes of the length and of the result."""
    import ctypes

    def width(kind: object, codes: str) -> int:
        code = getattr(kind, "_type_", None)
        if not isinstance(code, str) or code not in codes:
            raise TypeError(_EXPECTED)
        return ctypes.sizeof(kind)  # type: ignore[arg-type]

    if function.argtypes is None:
        raise TypeError(f"set the function's argtypes and restype: {_EXPECTED}")
    if function._flags_ & ctypes._FUNCFLAG_PYTHONAPI:  # type: ignore[attr-defined]
        raise TypeError("a compiled test runs without the GIL: load it with CDLL, not PyDLL")
    if len(function.argtypes) != 2 or not issubclass(function.argtypes[0], ctypes._Pointer):
        raise TypeError(_EXPECTED)
    pointer, length = function.argtypes
    is_float = pointer._type_ is ctypes.c_double
    element = "float64" if is_float else f"int{8 * width(pointer._type_, 'ilq')}"
    return element, (width(length, "ilqILQ"), width(function.restype, "?bBilqILQ"))


def _number(value: Any, element: str) -> float:
    if element != "float64":
        bound = 2 ** (int(element.removeprefix("int")) - 1)
        value = int(value) if isinstance(value, bool) else value
        return check_integer(f"a value for a test on {element}", value, -bound, bound - 1)
    if not hasattr(value, "__float__"):
        kind = type(value).__name__
        raise TypeError(f"a value for a test on float64 must be a number, not {kind}")
    return float(value)
