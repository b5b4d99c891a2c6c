"""The examples give the published answers."""

import subprocess
import sys

import pytest

from parsolve import Status
from support.cp_puzzles import example
from support.files import ROOT, SHARED, shared_rows
from support.processes import TIMEOUT

ALPHA = "5 13 9 16 20 4 24 21 25 17 23 2 8 12 10 19 7 11 15 3 1 26 6 22 14 18"
QUICK_SHOPS = ("ft06", "la01", "la02", "la03", "la04", "la05", "la16", "la17")


def output_of(name):
    command = [sys.executable, ROOT / "examples" / f"{name}.py"]
    return subprocess.check_output(command, text=True, timeout=TIMEOUT).splitlines()


def test_alpha():
    (line,) = output_of("alpha")
    assert [assignment.partition("=")[2] for assignment in line.split()] == ALPHA.split()


@pytest.mark.parametrize(
    ("name", "last_line"),
    [
        ("queens", "92 solutions"),
        ("photo", "12 wishes are met by"),
        ("job_shop", "OPTIMAL 13"),
        ("flexible_shop", "OPTIMAL 170 minutes"),
        ("deliveries", "OPTIMAL 126 km"),
        ("packing", "OPTIMAL 16 long"),
        ("roster_from_dataframe", "OPTIMAL (50, 2)"),
        ("own_search", "the best is worth 22"),
    ],
)
def test_what_they_print(name, last_line):
    assert output_of(name)[-1].startswith(last_line)


def test_the_best_photos_of_nine():
    model, _ = example("photo")["build"](9)
    best = model.solve().objective
    assert (best, 2 * sum(solution.objective == best for solution in model.solutions())) == (10, 20)


def test_the_roster_keeps_its_rules():
    *lines, _ = output_of("roster")
    rosters = ["".join(line.split()) for line in lines]
    assert {"".join(sorted(day)) for day in zip(*rosters, strict=True)} == {"...EELN"}
    for roster in rosters:
        assert (roster.count("."), max(map(len, roster.split("."))) <= 4) == (6, True)
        assert not any(pair in roster for pair in ("LE", "NE", "NL"))


@pytest.mark.parametrize("row", shared_rows("jobshop", lambda row: row["path"][:4] in QUICK_SHOPS))
def test_job_shops(row):
    model, _ = example("job_shop")["build"]((SHARED / "jobshop" / row["path"]).read_text())
    result = model.solve(time_limit=TIMEOUT)
    assert (result.status, result.objective) == (Status.OPTIMAL, int(row["optimum"]))
