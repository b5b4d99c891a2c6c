"""A file of another format is refused by name, and is never solved as if it were ours."""

import gzip
import io
import lzma
from random import Random

import pytest

from parsolve import CNF, FormatError, FormatWarning, Solver, ccm, cp, simplify, solve
from support.files import SHARED, Trickle, shared_rows
from support.processes import run_command

SOFT = b"3 1 0\n5 -1 0\n"
MANY = b"p cnf 2 30001\n" + b"-1 2 0\n" * 30_000
GRAPH = b"c a path\np edge 3 2\ne 1 2\ne 2 3\n"
TSPLIB = b"NAME: a\nDIMENSION: 1\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n"

# Each is known by its start.
NEIGHBOURS = [
    ("WCNF", b"c old\np wcnf 2 2 9\n9 1 2 0\n3 -1 0\n"),
    ("WCNF", b"c new\n3 1 0\nh -1 2 0\n"),
    ("WCNF", b"3 1 0\n9000000000 -1 0\n"),
    ("(QDIMACS)", b"p cnf 2 1\na 1 0\ne 2 0\n1 2 0\n"),
    ("(QDIMACS)", b"p cnf 2 1\r\ne 1 2 0\r\n1 2 0\r\n"),
    ("DQDIMACS", b"p cnf 3 1\na 1 2 0\nd 3 1 0\n1 3 0\n"),
    ("SDIMACS", b"p cnf 2 1\nr 0.5 1 0\ne 2 0\n1 2 0\n"),
    ("iCNF", b"p inccnf\n1 2 0\na -1 0\n"),
    ("iCNF", b"1 2 0\na -1 0\n"),
    ("GCNF", b"p gcnf 2 1 1\n{1} 1 2 0\n"),
    ("KNF", b"p knf 3 1\nk 2 1 2 3 0\n"),
    ("CNF+", b"p cnf+ 3 1\n1 2 3 <= 2\n"),
    ("OPB", b"* #variable= 2 #constraint= 1\n+1 x1 +1 x2 >= 1;\n"),
    ("OPB", b"min: +1 x1;\n+1 x1 >= 1;\n"),
    ("OPB", b"* a remark\n+1*x1 +2*x2 >= 1;\n"),
    ("DRAT", b"1 2 0\nd 1 2 3 0\n0\n"),
    ("binary DRAT", b"a\x02\x04\0d\x02\x04\x0a\0a\0"),
    ("answer", b"c done\ns SATISFIABLE\nv 1 -2 0\n"),
    ("answer", b"SAT\n1 -2 0\n"),
    ("answer", b'{"status": "SAT", "model": [1]}\n'),
    ("AIGER", b"aag 1 1 0 1 0\n2\n2\n"),
    ("AIGER", b"aig 3 2 0 1 1\n6\n\x02\x02"),
    ("SMT-LIB", b"; a remark\n(set-logic QF_LIA)\n(check-sat)\n"),
    ("MPS", b"* a remark\nNAME  one\nROWS\n N  COST\nCOLUMNS\nENDATA\n"),
    ("(LP)", b"\\ a remark\nMaximize\n obj: x + y\nSubject To\n c: x + y <= 1\nEnd\n"),
    ("MiniZinc model", b'% a remark\ninclude "globals.mzn";\nsolve satisfy;\n'),
    ("FlatZinc", b"var 1..3: x :: output_var;\nconstraint int_ne(x, 2);\nsolve satisfy;\n"),
    ("Matrix Market", b"%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1\n"),
    ("network", b"p sp 2 1\na 1 2 5\n"),
]
# Each seems plain CNF until far into the file.
DIALECTS = [
    ("XOR", b"x1 2 0"),
    ("XOR", b"x 1 2 0"),
    ("XOR", b"x-1 2 0"),
    ("WCNF", b"h 1 2 0"),
    ("KNF", b"k 2 1 2 0"),
    ("CNF+", b"1 2 <= 1"),
    ("GCNF", b"{2} 1 0"),
    ("weighted counting", b"w 1 0.5"),
    ("projected counting", b"vp 1 0"),
]


def named(name, text):
    file = io.BytesIO(text)
    file.name = name
    return file


def refusal(read, source):
    with pytest.raises(FormatError) as caught:
        read(source)
    return caught.value


def told(read, source):
    """What the refusal says that the file is."""
    return refusal(read, source).cause.partition("this is ")[2].partition(", not ")[0]


@pytest.mark.parametrize("read", [CNF.read, ccm.coloring, ccm.tsp])
@pytest.mark.parametrize(("name", "text"), NEIGHBOURS)
def test_a_neighbour_is_refused_by_name(read, name, text):
    assert name in told(read, io.BytesIO(text))
    assert name in told(read, Trickle(text[at : at + 1] for at in range(len(text))))


@pytest.mark.parametrize(("name", "line"), DIALECTS)
def test_a_dialect_is_refused_at_its_line(name, line):
    assert name in told(CNF.read, io.BytesIO(MANY + line))
    assert refusal(CNF.read, io.BytesIO(MANY + line)).line == 30_002


@pytest.mark.parametrize(
    ("name", "text", "readers"),
    [
        ("DIMACS CNF", b"p cnf 2 1\n1 2 0\n", [ccm.coloring, ccm.tsp]),
        ("a DIMACS graph", GRAPH, [CNF.read, ccm.tsp]),
        ("a TSPLIB file", TSPLIB, [CNF.read, ccm.coloring]),
    ],
)
def test_our_formats_are_not_taken_for_each_other(name, text, readers):
    assert [told(read, io.BytesIO(text)) for read in readers] == [name, name]


@pytest.mark.parametrize(
    ("read", "text"),
    [(CNF.read, MANY + b"1 x2 0"), (ccm.coloring, GRAPH + b"e 1"), (ccm.tsp, TSPLIB + b"2 0")],
    ids=["CNF", "graph", "TSPLIB"],
)
def test_a_mere_fault_is_not_blamed_on_the_format(read, text):
    assert "this is" not in refusal(read, named("misnamed.lp", text)).cause


@pytest.mark.parametrize("read", [CNF.read, solve, simplify, Solver, Solver().add_clauses])
def test_soft_clauses_are_refused_wherever_a_file_is_taken(read):
    error = refusal(read, io.BytesIO(b"c\n" + SOFT))
    assert (error.line, "WCNF" in error.cause, "'p cnf 5 2'" in error.cause) == (2, True, True)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.wcnf", SOFT),
        ("A.WCNF.GZ", gzip.compress(SOFT, mtime=0)),
        ("a.txt", SOFT.replace(b"\n", b"\r\n")[:-4]),
        ("a.wcnf", b"1 2 3 0\n"),
        ("a.wcnf", b"0.5 1 0\n"),
        ("a.cnf", b'c Standarized MaxSat Instance\nc{\nc "nsofts": 1,\nc}\n1 2 3 0\n'),
        ("a", b"1 1 2 0\n1 -1 0\n1 -2 0\n"),
        ("a", b"0 1 0\n2 -1 0\n"),
    ],
)
def test_good_evidence_of_weights_refuses_a_file(name, text):
    assert "WCNF" in refusal(CNF.read, named(name, text)).cause


@pytest.mark.parametrize(
    ("name", "text"),
    [("a.cnf", SOFT), ("a", b"2 1 0\n3 -1 0\n"), ("a", b"3 1 0\n"), ("a", b"1 4 0\n" * 10)],
)
def test_what_could_be_either_is_read_as_cnf_with_a_warning(name, text):
    with pytest.warns(FormatWarning, match=r"WCNF.*add the header 'p cnf \d \d+'") as caught:
        assert next(iter(CNF.read(named(name, text)))) == list(map(int, text.split()[:2]))
    assert [warning.filename for warning in caught] == [__file__]
    with pytest.raises(FormatError, match="WCNF"):
        CNF.read(named(name, text), strict=True)


@pytest.mark.parametrize(
    ("name", "text", "clauses"),
    [
        ("a.wcnf", b"p cnf 5 2\n" + SOFT, [[3, 1], [5, -1]]),
        ("a.wcnf", b"3 1 0\n-5 1 0\n", [[3, 1], [-5, 1]]),
        ("a", b"3 1 0 5 -1 0\n", [[3, 1], [5, -1]]),
        ("a", b"3\n1 0\n5 -1 0\n", [[3, 1], [5, -1]]),
        ("a", b"1 2 0\n1 -3 0\n2 7 0\n", [[1, 2], [1, -3], [2, 7]]),
        ("a", b"2 1 0\n3 0\n", [[2, 1], [3]]),
        ("a", b"1 0\n0\n", [[1], []]),
        ("a", b"c ind 1 0\n" + SOFT, [[3, 1], [5, -1]]),
    ],
)
def test_plain_cnf_needs_no_header(name, text, clauses):
    assert list(CNF.read(named(name, text), strict=True)) == clauses


@pytest.mark.parametrize("name", ["a.drat", "a.drup.gz", "a.sol"])
def test_a_proof_or_a_model_of_bare_clauses_is_known_by_its_name(name):
    assert "by its name" in refusal(CNF.read, named(name, b"-1 0\n0\n")).cause


def test_no_random_soft_clauses_pass_in_silence():
    random = Random(0)
    for _ in range(500):
        variables, heaviest = random.choice([1, 3, 30]), random.choice([1, 3, 100, 10**12])
        used = [1, *random.choices(range(1, variables + 1), k=random.randrange(20))]
        text = "".join(
            f"{random.randint(1, heaviest)} {random.choice(['', '-'])}{variable} 0\n"
            for variable in used
        )
        with pytest.raises(FormatError, match="WCNF"):
            CNF.read(io.BytesIO(text.encode()), strict=True)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (SOFT, "WCNF"),
        (b'include "globals.mzn";\n', "MiniZinc model"),
        (b"int: n;\nvar 1..n: x;\nsolve satisfy;\n", "MiniZinc model"),
        (b"var 1..3: x;\nconstraint x > 1;\nsolve satisfy;\n", "MiniZinc model"),
    ],
)
def test_the_command_line(text, name):
    done = run_command("solve", "-", stdin=text)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (1, "", 1)
    assert name in done.stderr


@pytest.mark.parametrize("row", shared_rows("maxsat", lambda row: True))
def test_published_maxsat_files_are_refused(row):
    with lzma.open(SHARED / "maxsat" / row["path"]) as file:
        assert "WCNF" in refusal(CNF.read, file).cause


@pytest.mark.parametrize(
    ("text", "name"),
    [(b'% a remark\ninclude "globals.mzn";\n', "MiniZinc model"), (b"p cnf 1 1\n1 0\n", "CNF")],
)
def test_the_flatzinc_reader_names_another_format(text, name):
    with pytest.raises(FormatError, match=f"this is .*{name}.*, not FlatZinc"):
        cp.FlatZinc(io.BytesIO(text))
