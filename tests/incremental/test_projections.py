"""The comments of model counters: followed on request, and otherwise warned of."""

import copy
import io
import pickle

import pytest

from parsolve import CNF, FormatError, FormatWarning, Solver, simplify, solve
from parsolve._formats import dimacs
from support.processes import run_command


def read(text):
    return CNF.read(io.BytesIO(text), strict=True)


@pytest.mark.parametrize(
    ("text", "projection", "count"),
    [
        (b"c p show 1 0\n1 2 3 0\n", [1], 2),
        (b"c ind 1 0\n1 2 3 0\n", [1], 2),
        (b"c t pmc\np cnf 3 1\nc p show 3 0\n1 2 3 0\nc ind 1 3 0", [3, 1], 4),
        (b"C  IND\t2 1\r\n1 2 3 0 c p show 2 0 the end\r\n", [2, 1], 4),
        (b"c p show 0\n1 2 3 0\n", [], 1),
    ],
)
def test_a_projection_is_followed_on_request(text, projection, count, monkeypatch):
    solver = Solver(io.BytesIO(text))
    assert solver.cnf.projection == projection
    assert solver.count(projection) == len(list(solver.models(projection))) == count
    assert solver.count([1, 2, 3]) == 7
    with pytest.warns(FormatWarning, match=r"<input>:\d: .*project=solver.cnf.projection") as seen:
        assert solver.count() == len(list(solver.models())) == 7
    assert [warning.filename for warning in seen] == [__file__] * 2
    assert solver.solve()
    assert solve(io.BytesIO(text))

    monkeypatch.setattr(dimacs, "read_text", lambda pieces, budget: (piece for piece in pieces))
    for cut in range(len(text)):
        assert CNF.read([text[:cut], text[cut:]]).projection == projection


@pytest.mark.parametrize(
    "comment", [b"c ind is the index", b"c index 1 0", b"c weights vary", b"c t mc", b"c p cnf 1 1"]
)
def test_other_comments_ask_for_nothing(comment):
    cnf = read(comment + b"\n1 2 3 0\n")
    assert (cnf.projection, Solver(cnf).count(cnf.projection)) == (None, 7)


@pytest.mark.parametrize("words", [b"1 -2 0", b"1,2 0", b"1 x", b"4294967297 0"])
def test_a_malformed_projection_matters_only_to_a_count(words):
    cnf = read(b"c ind 3 0\nc p show %s\n1 2 3 0\n" % words)
    assert solve(cnf)
    with pytest.raises(FormatError, match=":2: a projection must list variables"):
        Solver(cnf).count(cnf.projection)


@pytest.mark.parametrize("comment", [b"c t wmc", b"c p weight -1 0.3 0", b"c weights 0.4 0.6"])
def test_a_count_warns_that_it_ignores_weights(comment):
    solver = Solver(read(comment + b"\n1 2 3 0\n"))
    assert len(list(solver.models())) == 7
    with pytest.warns(FormatWarning, match=":1: .*weights are ignored"):
        assert solver.count([1]) == 2


def rewritten(cnf):
    cnf.write(file := io.BytesIO())
    return read(file.getvalue())


@pytest.mark.parametrize("variables", [[], [2], list(range(3000, 0, -1))], ids=len)
@pytest.mark.parametrize("again", [CNF, lambda cnf: CNF(cnf, 4000), copy.deepcopy, rewritten])
def test_a_formula_keeps_its_projection(again, variables):
    text = f"c ind {' '.join(map(str, variables))} 0\n1 2 3 0\n"
    assert again(read(text.encode())).projection == variables


@pytest.mark.parametrize(
    "again", [Solver.copy, copy.deepcopy, lambda solver: pickle.loads(pickle.dumps(solver))]
)
def test_a_solver_keeps_the_projections_of_all_its_files(again):
    solver = Solver(read(b"c ind 2 0\n1 2 3 0\n"))
    solver.add_clauses([[-3, -2]])
    solver.add_clauses(io.BytesIO(b"c\nc ind 1 2 0\n-1 -2 0\n"))
    twin = again(solver)
    assert (twin.cnf.projection, twin.count(twin.cnf.projection)) == ([2, 1], 3)
    with pytest.warns(FormatWarning, match=":1: this projection"):
        assert twin.count() == 4
    assert b"parsolve._" not in pickle.dumps(solver)


def test_simplifying_keeps_a_projection_only_if_it_is_frozen():
    cnf = read(b"p cnf 9 4\nc p show 5 9 3 7 0\n1 3 0\n-1 5 0\n2 4 0\n7 0\n")
    small = simplify(cnf, ["eliminate", "compact"], frozen=cnf.projection).cnf
    assert small.num_vars == 4
    assert Solver(small).count(small.projection) == Solver(cnf).count(cnf.projection) == 6
    with pytest.warns(UserWarning, match=":2: this projection is dropped") as seen:
        assert simplify(cnf, frozen=[3]).cnf.projection is None
    assert [warning.filename for warning in seen] == [__file__]


def test_the_command_line_warns_only_where_a_projection_is_lost():
    text = b"c ind 1 0\n1 2 3 0\n"
    assert run_command("solve", "-", "--strict", stdin=text).stderr == ""
    done = run_command("simplify", "-", "-", "--strict", "--quiet", stdin=text)
    assert done.returncode == 0
    assert done.stderr.startswith("parsolve: warning: <stdin>:1: this projection is dropped")
