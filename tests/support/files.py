"""Where the repository's files and the optional benchmark data lie."""

import csv
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared" / "data"
SHARED_SAT = SHARED / "sat"


def shared_instances(folder):
    return shared_rows("sat", lambda row: row["path"].startswith(f"{folder}/"))


def shared_rows(kind, is_wanted):
    """A pytest parameter for each row of the data's index, or one skipped if there is no data."""
    index = SHARED / kind / "index.csv"
    if not index.exists():
        return [
            pytest.param(None, marks=pytest.mark.skip(reason=f"../shared/data/{kind} is absent"))
        ]
    with index.open(newline="", encoding="utf-8") as file:
        rows = list(filter(is_wanted, csv.DictReader(file)))
    return [pytest.param(row, id=row["path"]) for row in rows]


class Trickle:
    """A binary file that gives its content in the pieces it was made from."""

    def __init__(self, pieces):
        self._pieces = filter(None, pieces)

    def read(self, size):
        return next(self._pieces, b"")
