"""The manual's examples run, and its generated page is current."""

import doctest
import os
import re
import runpy
import shutil
import subprocess
import sysconfig

import pytest

import parsolve
from support.files import ROOT
from support.processes import TIMEOUT, run_command, run_python

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def pages_with(language):
    """A parameter for each page that has code blocks in `language`: those blocks, joined."""
    pattern = re.compile(rf"^```{language}\n(.*?)^```", re.DOTALL | re.MULTILINE)
    blocks = {page.name: pattern.findall(page.read_text(encoding="utf-8")) for page in PAGES}
    return [pytest.param("\n".join(found), id=name) for name, found in blocks.items() if found]


@pytest.fixture
def beside_the_examples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.usefixtures("beside_the_examples")
@pytest.mark.parametrize("session", pages_with("pycon"))
def test_python_sessions(session):
    test = doctest.DocTestParser().get_doctest(session, {}, "page", None, 0)
    assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test).failed == 0


@pytest.mark.usefixtures("beside_the_examples")
@pytest.mark.parametrize("session", pages_with("console"))
def test_shell_sessions(session):
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    for step in re.split(r"^\$ ", session, flags=re.MULTILINE)[1:]:
        command, _, expected = step.partition("\n")
        done = subprocess.run(
            command,
            shell=True,
            env=os.environ | {"PATH": path},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=TIMEOUT,
        )
        matches = doctest.OutputChecker().check_output
        assert matches(expected.strip(), done.stdout.strip(), doctest.ELLIPSIS), done.stdout


def test_the_options_page_is_current():
    page = runpy.run_path(ROOT / "scripts" / "options_page.py")["page"]()
    current = (ROOT / "docs" / "options.md").read_text(encoding="utf-8")
    assert current == page, "run scripts/options_page.py"


def test_the_command_line_page_has_every_flag():
    page = (ROOT / "docs" / "command-line.md").read_text(encoding="utf-8")
    for command in "solve", "simplify", "extend", "generate", "queens", "minizinc", "color", "tsp":
        flags = set(re.findall(r"--[a-z-]+", run_command(command, "--help").stdout))
        assert {flag for flag in flags if flag not in page} == set()


def test_the_meetings_example_has_the_one_schedule_it_describes():
    cnf = parsolve.CNF.read(ROOT / "examples" / "meetings.cnf", strict=True)
    model = parsolve.solve(cnf).model
    assert [literal for literal in model if literal > 0] == [2, 4, 9, 10]
    assert not parsolve.solve([*cnf, [-literal for literal in model]])


@pytest.mark.parametrize("name", ["sudoku.py", "sudoku_clauses.py"])
def test_the_sudoku_examples(name):
    script = ROOT / "examples" / name
    *rows, verdict = run_python(script.read_text(encoding="utf-8")).splitlines()
    grid = [row.split() for row in rows]
    boxes = [
        [grid[top + i // 3][left + i % 3] for i in range(9)]
        for top in (0, 3, 6)
        for left in (0, 3, 6)
    ]
    assert all(
        sorted(unit) == list("123456789") for unit in [*grid, *zip(*grid, strict=True), *boxes]
    )
    puzzle = "".join(runpy.run_path(script)["PUZZLE"].split())
    solution = "".join(map("".join, grid))
    assert re.fullmatch(puzzle, solution)
    assert verdict == "The solution is unique."
