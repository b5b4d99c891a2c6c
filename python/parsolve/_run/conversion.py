"""The one way in for users' numbers, flags and collections.

Arrays of any library are read by their values and positions, never by their labels. They are told
by their interfaces, so that pandas is no dependency and NumPy is imported only for an array.
"""

from __future__ import annotations

from operator import index

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

    from numpy.typing import NDArray

_TEXT = (str, bytes, bytearray)
# A range takes no memory until it is read, so a slip in one could otherwise fill the machine.
_LONGEST_RANGE = 100_000_000


def has_labels(value: object) -> bool:
    """Whether it is a Series or a DataFrame."""
    return hasattr(value, "iloc")


def plain_scalar(value: Any) -> Any:
    """Python's own number or `bool` for a NumPy scalar or an array of no dimensions."""
    if getattr(value, "ndim", None) != 0 or not hasattr(value, "item"):
        return value
    # A time would turn into a count of nanoseconds, and a masked entry into 0.
    is_time = getattr(getattr(value, "dtype", None), "kind", "") in ("m", "M")
    return value if is_time or getattr(value, "mask", False) else value.item()


def whole_number(value: Any) -> int | None:
    """The integer that a value is, whether it is a `bool`, a float, a fraction or a decimal."""
    try:
        if hasattr(value, "denominator") and hasattr(value, "__index__"):  # Integers come quickest.
            return index(value)
        if not hasattr(value := plain_scalar(value), "as_integer_ratio"):
            return index(value)
        numerator, denominator = value.as_integer_ratio()
    except (OverflowError, TypeError, ValueError):
        return None
    return int(numerator) if denominator == 1 else None


def kind_of(value: object) -> str:
    """What an error calls a value that it refuses."""
    value = plain_scalar(value)
    return f"float ({value})" if isinstance(value, float) else type(value).__name__


def to_integer(name: str, value: object) -> int:
    """A truth value is refused, since it is likely to be in the wrong place."""
    if type(value) is int:
        return value
    if isinstance(plain_scalar(value), bool) or (number := whole_number(value)) is None:
        raise TypeError(f"{name} must be an integer, not {kind_of(value)}")
    return number


def to_float(name: str, value: object, expected: str = "a number") -> float:
    number = plain_scalar(value)
    is_number = hasattr(number, "__float__") and not is_array(number)
    if isinstance(number, bool) or not is_number:
        raise TypeError(f"{name} must be {expected}, not {kind_of(value)}")
    try:
        return float(number)
    except OverflowError:
        raise ValueError(f"{name} is too large") from None


def to_flag(name: str, value: object) -> bool:
    if (number := whole_number(value)) not in (0, 1):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return number == 1


def is_collection(value: object) -> bool:
    """Whether it holds several values. Text is one value."""
    is_iterable = getattr(value, "__iter__", None) is not None
    return is_iterable and not isinstance(value, _TEXT) and getattr(value, "ndim", 1) != 0


def is_array(value: object) -> bool:
    """Whether it is a NumPy array, a Series, a DataFrame, a sparse matrix or the like."""
    kind = type(value)
    is_convertible = hasattr(kind, "__array__") or hasattr(kind, "toarray")
    return is_convertible and getattr(value, "ndim", 1) != 0


def is_mapping(value: object) -> bool:
    """Whether it is a dict. A Series and networkx's set of nodes only have the methods of one."""
    kind = type(value)
    has_methods = hasattr(kind, "keys") and hasattr(kind, "items")
    return has_methods and not is_array(value) and not hasattr(kind, "isdisjoint")


def is_graph(value: object) -> bool:
    """Whether it is a networkx graph, or acts as one. A DataFrame may have such columns."""
    return not is_array(value) and hasattr(value, "nodes") and hasattr(value, "edges")


def to_array(name: str, given: Any, dtype: type | None = None) -> NDArray[Any]:
    """A plain NumPy array of an array's values, or of nested sequences. It may not be a copy."""
    import numpy as np

    if not is_array(given):
        if is_collection(given) and not isinstance(given, (list, tuple)):
            given = list(sequence(name, given))
    elif hasattr(type(given), "toarray"):
        given = given.toarray()
    elif isinstance(given, np.ndarray):
        if hasattr(given, "mask") and np.ma.is_masked(given):
            raise TypeError(f"{name} must have no masked entries")
    elif dtype is object and hasattr(given, "to_numpy") and hasattr(given, "astype"):
        # pandas would first give all columns one type, and so round the large integers.
        given = given.astype(object)
    return np.asarray(given, dtype=dtype)


def to_numbers(name: str, given: Any) -> NDArray[Any]:
    """An array of a numeric type if the values allow, also from objects or a Series of rows."""
    import numpy as np

    array = to_array(name, given)
    return np.array(array.tolist()) if array.dtype == object else array


def to_floats(name: str, given: Any, expected: str) -> NDArray[Any]:
    """A new array. `expected` says what it should have been, if it holds anything but numbers."""
    try:
        numbers = to_numbers(name, given)
    except ValueError:  # Its rows differ in length.
        numbers = None
    try:
        if numbers is not None and numbers.dtype.kind != "c":
            return numbers.astype(float)
    except (OverflowError, TypeError, ValueError):
        pass
    raise TypeError(f"{name} must be {expected}")


def members(name: str, given: Any) -> Iterable[Any]:
    """The values that are `in` a collection: an array's values or rows, and a dict's keys."""
    if is_mapping(given):
        return given.keys()  # type: ignore[no-any-return]
    if is_array(given):
        if getattr(given, "ndim", None) == 1 and not hasattr(type(given), "toarray"):
            return given  # type: ignore[no-any-return]
        return to_array(name, given, object if hasattr(given, "columns") else None)
    if isinstance(given, range) and given[_LONGEST_RANGE:]:
        raise ValueError(f"{name} may have up to {_LONGEST_RANGE:,} values, not all of {given}")
    return given  # type: ignore[no-any-return]


def collection(name: str, given: Any) -> Iterable[Any]:
    """The values, or rows, of a collection whose order does not matter."""
    # What `dict.fromkeys` makes is an ordered set.
    if is_mapping(given) and any(value is not None for value in given.values()):
        raise TypeError(
            f"{name} must be a collection, not a dict, whose keys or values would be lost: "
            "build a list of what is meant, as list(d.values()) does"
        )
    if hasattr(type(given), "ngroups"):  # It would give pairs of a label and a group.
        raise TypeError(f"{name} must be a collection, not groups of one: use their .agg()")
    return members(name, given)


def sequence(name: str, given: Any) -> Iterable[Any]:
    """The values, or rows, of a collection whose order matters."""
    if isinstance(given, (set, frozenset)):
        raise TypeError(f"{name} must be a sequence, not a set, which has no order")
    return collection(name, given)


def _holds_pairs(series: Any) -> bool:
    """Whether its values are the pairs, unlike in a hint from tuples of variables to values."""
    return any(map(is_collection, series)) and not any(map(is_collection, series.index))


def pairs(name: str, given: Any) -> list[tuple[Any, Any]] | None:
    """The pairs in a dict, a Series of single values, or rows of two. Otherwise `None`."""
    is_series = is_array(given) and hasattr(given, "items") and given.ndim == 1
    if is_mapping(given) or (is_series and not _holds_pairs(given)):
        return list(given.items())
    try:
        rows = (sequence(name, row) for row in members(name, given))
        return [(first, second) for first, second in rows]
    except (TypeError, ValueError):
        return None


def to_traces(traces: Any) -> list[NDArray[Any]]:
    """An array for each trace of the mean order degree, from one or several, or their results."""
    import numpy as np

    is_result = hasattr(traces, "trace") and not is_array(traces)
    given = [traces] if is_result else sequence("the traces", traces)
    items = [item if hasattr(item, "shape") else getattr(item, "trace", item) for item in given]
    if any(item is None for item in items):
        raise ValueError("a result has no trace: run with trace=True")
    rows = items if any(map(is_collection, items)) else [items]
    series = [to_floats("a trace", row, "a sequence of finite numbers") for row in rows]
    if any(trace.ndim != 1 or not np.isfinite(trace).all() for trace in series):
        raise ValueError("a trace must be a sequence of finite numbers")
    if not any(map(len, series)):
        raise ValueError("the traces are empty")
    return series
