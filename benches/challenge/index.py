"""The instances that an index.csv lists, and what it knows of their answers."""

import csv
from dataclasses import dataclass
from pathlib import Path

from ..harness.answers import SAT, UNKNOWN, UNSAT
from .claims import OPTIMAL, SIGNS, Claim


@dataclass(frozen=True)
class Instance:
    """A model with one data file."""

    model: str
    kind: str
    """`min`, `max` or `sat`."""
    files: tuple[Path, Path]
    known: Claim
    is_main: bool
    is_held_out: bool

    @property
    def name(self) -> str:
        return f"{self.model}/{self.files[1].stem}"


def read_index(folder: Path) -> list[Instance]:
    index = folder / "index.csv"
    with index.open(newline="", encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file, restval=""))
    if not rows:
        raise ValueError(f"{index} lists no instance")
    try:
        held_out = _held_out_models(rows)
        return [_instance(folder, row, row["model"] in held_out) for row in rows]
    except KeyError as error:
        raise ValueError(f"{index} lacks the column {error}") from None
    except ValueError as error:
        raise ValueError(f"{index}: {error}") from None


def _held_out_models(rows: list[dict[str, str]]) -> set[str]:
    """Every third model in order of family and name, so that both sides get every family."""
    ordered = sorted({(row["family"], row["model"]) for row in rows})
    return {model for _, model in ordered[1::3]}


def _instance(folder: Path, row: dict[str, str], is_held_out: bool) -> Instance:
    model, kind, status = row["model"], row["kind"], row["known_status"] or UNKNOWN
    if kind not in SIGNS:
        raise ValueError(f"{model} has the kind {kind!r}, not one of {', '.join(SIGNS)}")
    if status not in (OPTIMAL, SAT, UNSAT, UNKNOWN):
        raise ValueError(f"{model} has the unknown status {status!r}")
    files = folder / model / row["model_file"], folder / model / row["data_file"]
    for file in files:
        if not file.is_file():
            raise ValueError(f"{file} is missing")
    known = Claim(status, int(row["best_known"]) if row["best_known"] else None)
    return Instance(model, kind, files, known, row["main"] == "yes", is_held_out)
