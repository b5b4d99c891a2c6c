"""Finding the instances in a folder, with their families and known answers."""

import bz2
import csv
import gzip
import lzma
import shutil
from dataclasses import dataclass
from io import BufferedIOBase
from pathlib import Path

from .answers import SAT, UNKNOWN, UNSAT
from .formula import HEADER

_SUFFIXES = tuple(
    plain + packed for plain in (".cnf", ".dimacs") for packed in ("", ".gz", ".bz2", ".xz")
)


@dataclass(frozen=True)
class Instance:
    path: Path
    name: str
    family: str
    answer: str
    num_clauses: int

    def uncompress(self, target: Path) -> None:
        with _open(self.path) as source, target.open("wb") as file:
            shutil.copyfileobj(source, file)


def find_instances(folder: Path) -> list[Instance]:
    """Every formula in or below `folder`, described by the nearest index.csv if there is one."""
    folder = folder.resolve()
    index = _read_index(folder)
    instances = []
    for path in sorted(folder.rglob("*")):
        if not (path.name.lower().endswith(_SUFFIXES) and path.is_file()):
            continue
        entry = index.get(path, {})
        name = path.relative_to(folder).as_posix()
        answer = (entry.get("answer") or UNKNOWN).strip().upper()
        if answer not in (SAT, UNSAT, UNKNOWN):
            raise ValueError(f"index.csv gives {name} the answer {answer}, not SAT, UNSAT, UNKNOWN")
        family = entry.get("family") or path.parent.name
        instances.append(Instance(path, name, family, answer, _count_clauses(path)))
    return instances


def _read_index(folder: Path) -> dict[Path, dict[str, str]]:
    for holder in (folder, *folder.parents):
        index = holder / "index.csv"
        if index.is_file():
            with index.open(newline="", encoding="utf-8-sig") as file:
                return {holder / row["path"]: row for row in csv.DictReader(file) if "path" in row}
    return {}


def _count_clauses(path: Path) -> int:
    """The header's count, or else the number of lines: enough to order instances by size."""
    lines = 0
    with _open(path) as file:
        for line in file:
            if header := HEADER.match(line):
                return int(header[2])
            lines += 1
    return lines


def _open(path: Path) -> BufferedIOBase:
    with path.open("rb") as file:
        magic = file.read(6)
    if magic.startswith(b"\x1f\x8b"):
        return gzip.open(path)
    if magic.startswith(b"BZh"):
        return bz2.open(path)
    if magic.startswith(b"\xfd7zXZ"):
        return lzma.open(path)
    return path.open("rb")
