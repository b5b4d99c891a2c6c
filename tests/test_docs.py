"""The manual's examples run, and its generated page is current."""

import doctest
import os
import re
import runpy
import shutil
import signal
import socket
import subprocess
import sysconfig

import pytest

import parsolve
from support.cluster import GUARD, HOST
from support.files import ROOT
from support.processes import TIMEOUT, run_command, run_python

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PATH = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])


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
def test_shell_sessions(session, tmp_path):
    if "$ minizinc" in session and not shutil.which("minizinc"):
        pytest.skip("MiniZinc is not installed")
    for step in re.split(r"^\$ ", session, flags=re.MULTILINE)[1:]:
        command, _, expected = step.partition("\n")
        done = subprocess.run(
            command,
            shell=True,
            env=os.environ | {"PATH": PATH, "HOME": str(tmp_path)},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=TIMEOUT,
        )
        matches = doctest.OutputChecker().check_output
        assert matches(expected.strip(), done.stdout.strip(), doctest.ELLIPSIS), done.stdout


@pytest.mark.skipif(not shutil.which("ip"), reason="the program ip is not installed")
@pytest.mark.parametrize("which", [0, 1], ids=["one machine", "SLURM"])
def test_the_scripts_that_start_dask(which, tmp_path):
    page = (ROOT / "docs" / "clusters.md").read_text(encoding="utf-8")
    script = re.findall(r"^```sh\n(.*?)^```", page, re.DOTALL | re.MULTILINE)[which]
    with socket.create_server((HOST, 0)) as unused:
        port = unused.getsockname()[1]
    for old, new in ("8786", str(port)), ("ib0", "lo"), ("queens 24", "queens 16"):
        script = script.replace(old, new)
    (tmp_path / "sitecustomize.py").write_text(GUARD)
    environment = {"PATH": PATH, "PYTHONPATH": str(tmp_path), "SLURM_CPUS_PER_TASK": "2"}
    with (tmp_path / "output").open("w") as output:
        shell = subprocess.Popen(
            ["bash", "-c", f'srun() {{ "$@"; }}\n{script}'],
            cwd=tmp_path,
            env=os.environ | environment | {"TMPDIR": str(tmp_path)},
            stdout=output,
            start_new_session=True,
        )
    try:
        assert shell.wait(TIMEOUT) == 0
    finally:
        os.killpg(shell.pid, signal.SIGKILL)
    assert (tmp_path / "output").read_text() == "14772512\n"


def test_every_link_leads_somewhere():
    for page in PAGES:
        for target, anchor in re.findall(
            r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")
        ):
            path = page.parent / (target or page.name)
            assert path.exists(), f"{page.name}: {target}"
            headings = (
                re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE) if anchor else [""]
            )
            slugs = [
                re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings
            ]
            assert anchor in slugs, f"{page.name}: {target}#{anchor}"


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
