"""`--report`, and the page that it writes."""

import io
import signal
from html.parser import HTMLParser

import pytest

import parsolve
from parsolve import cp, plot, queens
from support.formulas import pigeonhole
from support.processes import TIMEOUT, run_command, run_python, started_command

HOSTILE = "<script>alert(1)<b title='\">&amp;"
SEARCH, TREE = "The search over time", "The search tree"


class Page(HTMLParser):
    def __init__(self, content):
        super().__init__()
        self.tags, self.pictures, self.texts = set(), [], []
        self.feed(content.decode())
        self.rows = dict(zip(self.texts, self.texts[1:], strict=False))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        given = dict(attributes)
        assert all(
            given.get(attribute, "data:").startswith("data:") for attribute in ("src", "href")
        )
        if tag == "img":
            self.pictures.append(given["alt"].partition(":")[0])

    def handle_data(self, data):
        self.texts += filter(None, [data.strip()])


def cnf_text(clauses):
    parsolve.CNF(clauses).write(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize(
    ("arguments", "content", "rows", "pictures"),
    [
        (
            ["solve", HOSTILE, "--option", "restart=luby"],
            cnf_text(pigeonhole(7, 6)),
            {"status": "UNSAT", "file": HOSTILE, "option restart": "luby", "variables": "42"},
            [SEARCH, "The variable graph"],
        ),
        (
            ["solve", "-", "--engine", "search"],
            b"var 0..9: x :: output_var; var 0..9: y;\n"
            b"constraint parsolve_no_overlap([y, x], [2, 3], [true, true]);\n"
            b"constraint int_lt(y, x); solve minimize x;",
            {"status": "OPTIMAL", "x": "2"},
            ["2 tasks, which end at 5", "Objective and bound", SEARCH, TREE],
        ),
        (["queens", 6, "--all"], b"", {"count": "4"}, ["6 queens", SEARCH, TREE]),
        (
            ["color", "-", "--json"],
            b"p edge 3 2\ne 1 2\ne 2 3\n",
            {"colors": "2", "solution": "1:1 2:2 3:1"},
            ["3 vertices in 2 colours", "Objective and bound"],
        ),
        (["color", "-"], b"p edge 0 0\n", {"colors": "0"}, ["Objective and bound"]),
        (
            ["tsp", "-"],
            b"DIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 0\n3 3 4\n",
            {"objective": "12", "solution": "1 2 3"},
            ["A tour of 3 cities, of length 12", "Objective and bound"],
        ),
    ],
    ids=["cnf", "flatzinc", "queens", "color", "no vertex", "tsp"],
)
def test_each_command(arguments, content, rows, pictures, tmp_path):
    (tmp_path / HOSTILE).write_bytes(content)
    done = run_command(*arguments, "--quiet", "--report", "page.html", stdin=content, cwd=tmp_path)
    assert (done.returncode in (0, 20), bool(done.stdout), done.stderr) == (True, True, "")
    page = Page((tmp_path / "page.html").read_bytes())
    assert {name: page.rows.get(name) for name in rows} == rows
    assert (page.pictures, page.tags & {"script", "b"}) == (pictures, set())


def test_a_search_that_is_interrupted_has_its_page(tmp_path):
    with started_command("queens", 23, "--progress", "--report", tmp_path / "page.html") as process:
        process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert process.wait(TIMEOUT) == 130
    rows = Page((tmp_path / "page.html").read_bytes()).rows
    assert (rows["status"], rows["reason"], "count" in rows) == ("UNKNOWN", "interrupted", False)


@pytest.mark.parametrize(
    ("flags", "code", "complaint"),
    [
        (["--report", "f.cnf"], 2, "would overwrite the input"),
        (["--report", "other.cnf"], 2, "ends in .html"),
        (["--report", "a.html", "--checkpoint", "a.html"], 2, "would overwrite the checkpoint"),
        (["--report", "-"], 2, "a file of its own"),
        (["--report", "/dev/stdout"], 2, "a file of its own"),
        (["--report", "missing/a.html"], 1, "missing/a.html: No such file"),
        (["--report", "old.html"], 1, "f.cnf:1: expected a literal"),
    ],
)
def test_a_refusal_loses_nothing(flags, code, complaint, tmp_path):
    files = {"f.cnf": "1 x 0", "other.cnf": "1 0", "old.html": "old"}
    for name, content in files.items():
        (tmp_path / name).write_text(content)
    done = run_command("solve", "f.cnf", *flags, cwd=tmp_path)
    assert (done.returncode, complaint in done.stderr) == (code, True), done.stderr
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == files


def test_without_matplotlib_the_command_is_named(tmp_path):
    program = """import sys
sys.modules["matplotlib"], sys.stderr = None, sys.stdout
import parsolve.cli
assert parsolve.cli.main() == 1
try:
    parsolve.plot
except ImportError as error:
    print(error)"""
    assert run_python(program, "queens", 8, "--report", "a.html", cwd=tmp_path).splitlines() == [
        'parsolve: error: --report needs matplotlib: run pip install "parsolve[plot]"',
        'parsolve.plot needs matplotlib: run pip install "parsolve[plot]"',
    ]


def test_from_python_every_name_stays_text():
    model = cp.Model()
    model.add(model.int_var(0, 9, name=HOSTILE) == 7)
    (figure := plot.board([0])).set_label(HOSTILE)
    settings = {HOSTILE + "!": HOSTILE}
    plot.report(
        file := io.BytesIO(), model.solve(), title=HOSTILE, settings=settings, figures=[figure]
    )
    page = Page(file.getvalue())
    assert (page.texts.count(HOSTILE), page.rows[HOSTILE + "!"]) == (4, HOSTILE)
    assert (page.pictures, page.tags & {"script", "b"}) == ([HOSTILE], set())
    plot.report(file := io.BytesIO(), queens.count(12))
    assert Page(file.getvalue()).rows["count"] == "14,200"


def test_a_dict_is_listed_and_its_solution_drawn():
    fields = {"status": "SAT", "solution": [1, 3, 0, 2], "bound": None, "stats": {"nodes": 1234}}
    plot.report(file := io.BytesIO(), fields)
    page = Page(file.getvalue())
    assert (page.rows["solution"], page.rows["nodes"]) == ("1 3 0 2", "1,234")
    assert (page.pictures, "bound" in page.rows) == (["4 queens"], False)
