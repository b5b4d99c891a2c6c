"""Plain readers of well-formed files into exact programs. They share nothing with parsolve's."""

import lzma
import re
from fractions import Fraction

from support.programs import Column, Program, Row

_TERM = re.compile(r"([-+]?)\s*(\d[\d.]*(?:[eE][-+]?\d+)?)?\s*([A-Za-z][^\s+-]*)?\s*")


def read_exactly(path):
    reader = {".mps": _mps, ".lp": _lp, ".opb": read_opb}[path.suffixes[-2]]
    return reader(lzma.decompress(path.read_bytes()).decode())


def _number(text):
    return int(text) if text.lstrip("+-").isdigit() else Fraction(text)


def _mps(text):
    rows, kinds, columns, section, is_integer, offset = {}, {}, {}, None, False, 0
    unbounded = set()
    for line in text.partition("\nENDATA")[0].splitlines():
        if not (words := line.split()) or line.startswith("*"):
            continue
        if not line[0].isspace():
            section = words[0]
        elif section == "ROWS":
            kind, name = words
            sides = (0 if kind in "GE" else None), (0 if kind in "LE" else None)
            rows[name], kinds[name] = Row(name, {}, *sides), kind
        elif "'MARKER'" in words:
            is_integer = "'INTORG'" in words
        elif section == "COLUMNS":
            if words[0] not in columns:
                columns[words[0]] = Column(words[0], 0, None, is_integer)
                unbounded.add(words[0])
            for name, value in zip(words[1::2], words[2::2], strict=True):
                rows[name].terms[words[0]] = _number(value)
        elif section == "RHS":
            for name, value in zip(words[1::2], map(_number, words[2::2]), strict=True):
                row, offset = rows[name], -value if kinds[name] == "N" else offset
                row.lower = value if kinds[name] in "GE" else None
                row.upper = value if kinds[name] in "LE" else None
        else:
            assert section == "BOUNDS"
            kind, column, value = words[0], columns[words[2]], [*map(_number, words[3:]), None][0]
            unbounded.discard(column.name)
            column.is_integer |= kind in ("BV", "LI")
            column.lower, column.upper = {
                **dict.fromkeys(["LO", "LI"], (value, column.upper)),
                "UP": (column.lower, value),
                "FX": (value, value),
                "FR": (None, None),
                "BV": (0, 1),
            }[kind]
    for name in unbounded:
        columns[name].upper = 1 if columns[name].is_integer else None
    objective = rows.pop(next(name for name, kind in kinds.items() if kind == "N"))
    return Program(list(columns.values()), list(rows.values()), objective, offset)


def _terms(text):
    """A constant has the name `None`."""
    terms = {}
    for term in _TERM.finditer(text.strip()):
        if term[2] or term[3]:
            terms[term[3]] = terms.get(term[3], 0) + _number(term[1] + (term[2] or "1"))
    return terms


def _row(name, text):
    terms, relation, side = re.split(r"([<>]?=)", text)
    sides = [None if relation == other else _number(side.strip()) for other in ("<=", ">=")]
    return Row(name, _terms(terms), *sides)


def _lp(text):
    parts = re.split(r"(?m)^([A-Z].*)$", re.sub(r"\\.*", "", text))
    sections = dict(zip((title.lower()[:3] for title in parts[1::2]), parts[2::2], strict=True))
    objective = Row("", _terms(sections.get("max", sections.get("min")).partition(":")[2]))
    labelled = re.split(r"(\S+):", sections["sub"])
    rows = list(map(_row, labelled[1::2], labelled[2::2]))
    columns = {name: Column(name) for name in sections.get("gen", "").split()}
    columns |= {name: Column(name, 0, 1) for name in sections.get("bin", "").split()}
    for lower, name, upper in re.findall(r"(\S+) <= (\S+) <= (\S+)", sections["bou"]):
        columns[name] = Column(name, _number(lower), _number(upper))
    offset = objective.terms.pop(None, 0)
    return Program(list(columns.values()), rows, objective, offset, "max" in sections)


def read_opb(text):
    statements = re.sub(r"(?m)^\*.*", "", text).split(";")[:-1]
    goal = statements.pop(0).partition(":")[2] if "min:" in statements[0] else ""
    count = int(re.search(r"#variable= *(\d+)", text)[1])
    columns = [Column(f"x{number}", 0, 1) for number in range(1, count + 1)]
    return Program(columns, [_row("", row) for row in statements], Row("", _terms(goal)))
