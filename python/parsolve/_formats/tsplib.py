"""TSPLIB's problems and tours."""

from __future__ import annotations

import re
from array import array

from parsolve._formats.known import TSPLIB
from parsolve._formats.lines import LineReader, shown, whole_number
from parsolve._native import MAX_CITIES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from parsolve._formats.reading import Source
    from parsolve._run.budget import Budget

#: Beyond this, a sum of distances would no longer be exact.
LARGEST = 1e15
MAX_TABLE_CITIES = 20_000
# Here and in the native copies.
_BYTES_PER_CITY = 256
# The native name of each distance, and how many coordinates it takes.
_METRICS = {
    "EUC_2D": ("rounded", 2),
    "EUC_3D": ("rounded", 3),
    "CEIL_2D": ("ceiling", 2),
    "MAN_2D": ("manhattan", 2),
    "MAN_3D": ("manhattan", 3),
    "MAX_2D": ("maximum", 2),
    "MAX_3D": ("maximum", 3),
    "ATT": ("att", 2),
    "GEO": ("geographical", 2),
    "EXPLICIT": ("table", 0),
}
# Whether each is the upper triangle when read by rows, and whether it has the diagonal.
_TRIANGLES = {
    f"{side}{diagonal}_{order}": ((side == "UPPER") == (order == "ROW"), bool(diagonal))
    for side in ("UPPER", "LOWER")
    for diagonal in ("", "_DIAG")
    for order in ("ROW", "COL")
}
_MEANINGFUL = ("TYPE", "DIMENSION", "EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT")
_KEYWORD = rb"\s*([A-Za-z_]+)\s*(:?)(.*)"
_NUMBER_BYTES = b"0123456789+-.eE \t"


class _SectionReader(LineReader):
    """Keywords with values, and sections of numbers."""

    wanted = TSPLIB

    def __init__(self, source: Source, budget: Budget) -> None:
        super().__init__(source, budget)
        self._values: dict[str, str] = {}
        self._section: Callable[[bytes], None] | None = None
        self._is_over = self._in_keyword = False

    def take_line(self, line: bytes, is_continued: bool) -> None:
        if self._is_over or not line.strip() or (is_continued and self._in_keyword):
            return
        keyword = None if is_continued else re.match(_KEYWORD, line)
        self._in_keyword = keyword is not None
        if keyword is None:
            if self._section is None:
                raise ValueError(
                    f"expected a keyword such as DIMENSION, found {shown(line.strip())}"
                )
            self._section(line)
            return
        name, rest = keyword[1].decode().upper(), keyword[3]
        if name == "EOF":
            self._is_over = True
        elif name.endswith("_SECTION"):
            if name in self._values:
                raise ValueError(f"a second {name}")
            self._values[name], self._section = "", self._open(name)
            if rest.strip():
                self._section(rest)
        elif keyword[2] or name in ("NAME", "COMMENT", "TYPE", "DIMENSION") or "_" in name:
            self._section = None
            self._take_value(name, (rest.split() or [b""])[0])
        else:
            expected = "a keyword such as DIMENSION" if self._section is None else "a number"
            raise ValueError(f"expected {expected}, found {shown(line.split()[0])}")

    def _take_value(self, name: str, word: bytes) -> None:
        value = word.decode(errors="replace").upper()
        if name in _MEANINGFUL and self._values.setdefault(name, value) != value:
            raise ValueError(f"a second {name}, which differs from the first")

    def _open(self, section: str) -> Callable[[bytes], None]:
        raise NotImplementedError


class ProblemReader(_SectionReader):
    """`numbers` are three coordinates for each city, or for the `metric` "table" all distances."""

    def __init__(self, source: Source, budget: Budget) -> None:
        super().__init__(source, budget)
        self.count = 0
        self.metric = ""
        self.numbers = array("d")
        #: The file's number for each city.
        self.cities: list[int] = []
        self._known: set[int] = set()
        self._axes = self._expected = self._type_line = 0
        #: The places among the listed distances that are on the diagonal.
        self._diagonal: set[int] = set()

    def _take_value(self, name: str, word: bytes) -> None:
        super()._take_value(name, word)
        value = self._values.get(name)
        if name == "DIMENSION":
            self.count = whole_number(word, "the number of cities", 1, MAX_CITIES)
        elif name == "TYPE":
            if value not in ("TSP", "ATSP"):
                raise ValueError(f"the type must be TSP or ATSP, not {shown(word)}")
            self._type_line = self.line
        elif name == "EDGE_WEIGHT_TYPE":
            if value not in _METRICS:
                raise ValueError(
                    f"the distance must be one of {', '.join(_METRICS)}, not {shown(word)}"
                )
            self.metric, self._axes = _METRICS[value]
        elif name == "EDGE_WEIGHT_FORMAT" and value not in ("FUNCTION", "FULL_MATRIX", *_TRIANGLES):
            raise ValueError(f"unknown matrix form {shown(word)}")

    def _open(self, section: str) -> Callable[[bytes], None]:
        for name in ("DIMENSION", "EDGE_WEIGHT_TYPE"):
            if name not in self._values:
                raise ValueError(f"{name} must come before {section}")
        is_table = self.metric == "table"
        if section == "DISPLAY_DATA_SECTION" or (section == "NODE_COORD_SECTION" and is_table):
            return lambda line: None
        if section == "NODE_COORD_SECTION":
            return self._take_city
        if section != "EDGE_WEIGHT_SECTION":
            raise ValueError(f"{section[:40]} is not supported")
        form, count = self._values.get("EDGE_WEIGHT_FORMAT", "FUNCTION"), self.count
        if not is_table or form == "FUNCTION":
            raise ValueError(f"{section} needs the distance EXPLICIT and a matrix form before it")
        if count > MAX_TABLE_CITIES:
            raise ValueError(f"a matrix may have up to {MAX_TABLE_CITIES:,} cities, not {count:,}")
        for row in range(count):
            first, end = _span(form, row, count)
            if first <= row < end:
                self._diagonal.add(self._expected + row - first)
            self._expected += end - first
        return self._take_distances

    def _take_city(self, line: bytes) -> None:
        number, *words = line.split()
        if len(words) != self._axes:
            raise ValueError(f"expected a city's number and {self._axes} coordinates")
        city = whole_number(number, "a city's number", 0, 10**15)
        if city in self._known:
            raise ValueError(f"city {city} is listed twice")
        if len(self.cities) == self.count:
            raise ValueError(f"there are more cities than the DIMENSION of {self.count:,}")
        self._known.add(city)
        self.cities.append(city)
        coordinates = _numbers(b" ".join(words))
        _check_range(coordinates, -LARGEST)
        self.numbers.extend([*coordinates, 0.0][:3])
        self._budget.check_memory(_BYTES_PER_CITY * len(self.cities))

    def _take_distances(self, line: bytes) -> None:
        distances = _numbers(line)
        if min(distances) < 0 or max(distances) > LARGEST:
            listed = enumerate(distances, len(self.numbers))
            distances = [0 if place in self._diagonal else distance for place, distance in listed]
            _check_range(distances, 0)
        self.numbers.extend(distances)
        if len(self.numbers) > self._expected:
            raise ValueError(
                f"there are more than the {self._expected:,} distances that fit the form"
            )
        self._budget.check_memory(48 * len(self.numbers))

    def finish(self) -> None:
        section = "EDGE_WEIGHT_SECTION" if self.metric == "table" else "NODE_COORD_SECTION"
        if section not in self._values:
            raise ValueError(f"there is no {section}")
        if self.metric != "table":
            if len(self.cities) < self.count:
                raise ValueError(
                    f"the file ends after {len(self.cities):,} of {self.count:,} cities"
                )
            return
        if len(self.numbers) < self._expected:
            found, expected = len(self.numbers), self._expected
            raise ValueError(f"the file ends after {found:,} of {expected:,} distances")
        self.cities = list(range(1, self.count + 1))
        if (form := self._values["EDGE_WEIGHT_FORMAT"]) in _TRIANGLES:
            self._mirror(form)
        elif self._values.get("TYPE") == "TSP" and not self._is_symmetric():
            self.warn(self._type_line, "the matrix is not symmetric, so it is read as an ATSP")

    def _is_symmetric(self) -> bool:
        count, table = self.count, self.numbers
        for row in range(count):
            self._budget.check_time()
            if table[row * count : row * count + row] != table[row : row * count : count]:
                return False
        return True

    def _mirror(self, form: str) -> None:
        count, start = self.count, 0
        table = array("d", [0.0]) * (count * count)
        for row in range(count):
            self._budget.check_time()
            first, end = _span(form, row, count)
            given = self.numbers[start : start + end - first]
            start += end - first
            if given:
                table[row * count + first : row * count + end] = given
                table[first * count + row : end * count : count] = given
        self.numbers = table


def _span(form: str, row: int, count: int) -> tuple[int, int]:
    """The first column that a row lists, and the one after its last."""
    if form not in _TRIANGLES:
        return 0, count
    is_upper, has_diagonal = _TRIANGLES[form]
    return (row + 1 - has_diagonal, count) if is_upper else (0, row + has_diagonal)


def _numbers(text: bytes) -> list[float]:
    try:
        numbers = list(map(float, text.split()))
    except ValueError:
        numbers = []
    if not numbers or text.translate(None, _NUMBER_BYTES):
        words = text.split()
        if len(words) == 1:
            raise ValueError(f"expected a number, found {shown(words[0])}")
        numbers = [number for word in words for number in _numbers(word)]
    return numbers


def _check_range(numbers: list[float], lowest: float) -> None:
    if min(numbers) < lowest or max(numbers) > LARGEST:
        worst = min(numbers) if min(numbers) < lowest else max(numbers)
        raise ValueError(f"a number must be from {lowest:g} to {LARGEST:g}, not {worst:g}")


class TourReader(_SectionReader):
    """`tour` has the place of each city in `places`, whose keys are the cities' numbers."""

    def __init__(self, source: Source, budget: Budget, places: dict[object, int]) -> None:
        super().__init__(source, budget)
        self.tour: list[int] = []
        self._left = dict(places)
        self._places = places

    def _open(self, section: str) -> Callable[[bytes], None]:
        if section != "TOUR_SECTION":
            raise ValueError(f"expected TOUR_SECTION, found {section[:40]}")
        return self._take_cities

    def _take_cities(self, line: bytes) -> None:
        for word in line.split():
            if word == b"-1":
                self._is_over = True
                self.finish()
                return
            city = whole_number(word, "a city's number", 0, 10**15)
            if city not in self._left:
                fault = "is visited twice" if city in self._places else "does not exist"
                raise ValueError(f"city {city} {fault}")
            self.tour.append(self._left.pop(city))

    def finish(self) -> None:
        if "TOUR_SECTION" not in self._values:
            raise ValueError("there is no TOUR_SECTION")
        if self._left:
            raise ValueError(f"the tour leaves out city {next(iter(self._left))}")
