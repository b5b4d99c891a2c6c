"""Telling a compiled test, and checking its signature before machine code is called by it."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from typing import Any

from parsolve._run.arguments import check_integer

_EXPECTED = (
    "a compiled test must take a pointer to int64, int32 or float64 and an integer length, and "
    "return a bool or an integer"
)


def is_compiled(accept: object) -> bool:
    ctypes = sys.modules.get("ctypes")
    return ctypes is not None and isinstance(_pointer(accept), ctypes._CFuncPtr)


def _pointer(accept: object) -> Any:
    """A numba cfunc has it in an attribute."""
    return getattr(accept, "ctypes", accept)


class Compiled:
    """A test with its domains. Its attributes are what the native engine reads."""

    def __init__(
        self, domains: Sequence[Sequence[Any]], accept: Any, threshold: int | None
    ) -> None:
        import ctypes

        function = _pointer(accept)
        self.owner, self.threshold = (accept, function), threshold
        self.element, self.widths = _signature(function)
        self.address = ctypes.cast(function, ctypes.c_void_p).value
        if not self.address:
            raise ValueError("the compiled test is a null pointer")
        self.numbers = [[_number(value, self.element) for value in domain] for domain in domains]

    def __call__(self, prefix: Sequence[Any]) -> bool:
        function = self.owner[1]
        return bool(function((function.argtypes[0]._type_ * len(prefix))(*prefix), len(prefix)))

    def __reduce__(self) -> tuple[Any, ...]:
        """An address means nothing elsewhere, so a worker compiles or loads the test for itself."""
        accept, function = self.owner
        libraries = [kept for kept in (function._objects or {}).values() if hasattr(kept, "_name")]
        if hasattr(accept, "_pyfunc"):
            recipe: tuple[Any, ...] = _compile, accept._pyfunc, accept._sig
        elif libraries and hasattr(function, "__name__"):
            types = function.argtypes[0]._type_, function.argtypes[1], function.restype
            recipe = _load, libraries[0]._name, function.__name__, *types
        else:
            raise TypeError("a compiled test must be a numba cfunc, or be named in a library")
        return _remake, (self.numbers, self.threshold, *recipe)


def _remake(numbers: Any, threshold: int | None, make: Any, *arguments: Any) -> Compiled:
    return Compiled(numbers, make(*arguments), threshold)


def _compile(function: Any, signature: Any) -> Any:
    from importlib import import_module

    return import_module("numba").cfunc(signature)(function)


def _load(library: str, name: str, element: Any, length: Any, result: Any) -> Any:
    import ctypes

    function = ctypes.CDLL(library)[name]
    function.argtypes, function.restype = [ctypes.POINTER(element), length], result
    return function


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
