"""Where the repository's files and the optional benchmark data lie."""

import csv
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
SHARED_SAT = ROOT.parent / "shared" / "data" / "sat"


def shared_instances(folder):
    """A pytest parameter for each row of the data's index, or one skipped if there is no data."""
    index = SHARED_SAT / "index.csv"
    if not index.exists():
        return [pytest.param(None, marks=pytest.mark.skip(reason="../shared/data/sat is absent"))]
    with index.open(newline="", encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["path"].startswith(f"{folder}/")]
    return [pytest.param(row, id=row["path"]) for row in rows]


class Trickle:
    """A binary file that gives its content in the pieces it was made from."""

    def __init__(self, pieces):
        self._pieces = filter(None, pieces)

    def read(self, size):
        return next(self._pieces, b"")
