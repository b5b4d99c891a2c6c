"""MPS, LP and OPB: their dialects, the ways in which they are saved, and what is refused."""

import bz2
import gzip
import io
import itertools
import lzma

import pytest

from fuzz import readers
from parsolve import CNF, FormatError, FormatWarning, Status, cp
from support.files import Trickle
from support.processes import PROMPTLY, finishing_within, interrupted_after

SAMPLES = [readers.seeds(reader)[0] for reader in (readers.mps, readers.lp, readers.opb)]
MPS, LP, OPB = SAMPLES


def read(text, **limits):
    return cp.Model.read(io.BytesIO(text if isinstance(text, bytes) else text.encode()), **limits)


def answer(model):
    result = model.solve(threads=1)
    return result.status, result.objective, list(result[model.variables].values())


def mps(columns="x cost 1 row 1", rest="", rows="L row"):
    return f"NAME\nROWS\n N cost\n {rows}\nCOLUMNS\n {columns}\n{rest}\nENDATA\n"


def lp(rest, objective="x"):
    return f"Minimize\n {objective}\nSubject To\n{rest}\nEnd\n"


def values_of_x(text):
    model = read(text)
    x = model.variables["x"]
    model.add(x >= -6, x <= 6)
    return sorted(solution[x] for solution in model.solutions())


def test_the_samples():
    assert answer(read(MPS)) == (Status.OPTIMAL, 300, [0, 7, 1, 0])
    assert answer(read(LP)) == (Status.OPTIMAL, 300, [0, 7, 1, 0])
    assert answer(read(OPB))[:2] == (Status.OPTIMAL, -1)
    fixed = read(readers.seeds(readers.mps)[1])
    assert list(fixed.variables) == ["X 1", "X 2"]
    assert answer(fixed)[:2] == (Status.OPTIMAL, 6)


@pytest.mark.parametrize("text", SAMPLES, ids=["mps", "lp", "opb"])
@pytest.mark.parametrize(
    "save",
    [
        gzip.compress,
        bz2.compress,
        lzma.compress,
        lambda text: text.replace(b"\n", b"\r\n"),
        lambda text: text.replace(b"\n", b"\r"),
        lambda text: text.replace(b"\n", b"  \n\n"),
        lambda text: text.replace(b" ", b"\t"),
        lambda text: text.replace(b"\n", b"\n  "),
        lambda text: b"\n".join(map(bytes.strip, text.splitlines())),
        lambda text: text.decode().encode("utf-8-sig"),
        lambda text: text.decode().encode("utf-16"),
        lambda text: text + b"\x1a",
        lambda text: text.replace(b" ", "\N{NO-BREAK SPACE}".encode()).replace(
            b"\xc2\xa0", b" ", 9
        ),
        lambda text: text.replace(b"\n", b"\n" + (text[:1] + b" \xe9" * 50 + b"\n") * 999, 1),
        bytes.upper,
        bytes.lower,
    ],
)
def test_a_file_reads_alike_however_it_was_saved(text, save):
    assert answer(read(save(text)))[:2] == answer(read(text))[:2]


@pytest.mark.parametrize("text", SAMPLES, ids=["mps", "lp", "opb"])
def test_a_file_may_come_a_byte_at_a_time(text):
    assert answer(cp.Model.read(Trickle(bytes([byte]) for byte in text))) == answer(read(text))


@pytest.mark.parametrize(
    ("bounds", "values"),
    [
        ("", [0, 1]),
        ("LO B x 2", range(2, 7)),
        ("UP B x 2.9", range(3)),
        ("UP x 2", range(3)),
        ("FX B x -3", [-3]),
        ("FR B x", range(-6, 7)),
        ("FR x", range(-6, 7)),
        ("MI B x\n UP B x -2", range(-6, -1)),
        ("PL B x", range(7)),
        ("BV B x 1", [0, 1]),
        ("LI B x -1\n UI B x 1", [-1, 0, 1]),
        ("LO B x -1e30\n UP B x Infinity", range(-6, 7)),
        ("UP B x 9223372036854775807", range(7)),
        ("LO B x 3\n SC B x 4", [0, 3, 4]),
        ("LO B x 3\n UP B x 2", []),
    ],
)
def test_each_kind_of_bound(bounds, values):
    columns = "M 'MARKER' 'INTORG'\n x cost 1\n M 'MARKER' 'INTEND'"
    assert values_of_x(mps(columns, f"BOUNDS\n {bounds}")) == list(values)


def test_a_negative_upper_bound_frees_the_lower_one_with_a_warning():
    with pytest.warns(FormatWarning, match=":8: the column x has a negative upper bound"):
        assert values_of_x(mps(rest="BOUNDS\n UI B x -5")) == [-6, -5]


def test_a_misspelt_section_is_warned_of():
    with pytest.warns(UserWarning, match="Generls is no section"):
        read(lp("x + y >= 1\nBinaries\n x\nGenerls\n y"))


def test_a_right_hand_side_may_have_a_comment_of_any_length():
    for comment in "$ one", "$ one two":
        text = mps("x cost -1 row 1", f"RHS\n R row 3 {comment}\nBOUNDS\n LI B x 0")
        assert read(text).solve().objective == -3


def test_a_comment_may_give_the_sense():
    text = "*SENSE:Maximize\n" + mps(rest="RHS\n R row 4")
    with pytest.warns(FormatWarning, match=":1: the objective is maximised"):
        assert read(text).solve().objective == 4
    assert read(text.replace("ROWS", "OBJSENSE MIN\nROWS")).solve().objective == 0


def test_the_objective_may_be_named_and_other_free_rows_are_dropped():
    text = mps("x cost 1 other -1\n x row 1 $ a note", "RHS\n row 4 other 2", "L row\n N other")
    assert read(text).solve().objective == 0
    assert read(text.replace("ROWS", "OBJNAME\n other\nROWS")).solve().objective == -6


@pytest.mark.parametrize(
    ("rest", "values"),
    [
        ("c: 2x + x =< 7", range(3)),
        ("c :\n+2 * x\n- -1 > 4", range(2, 7)),
        ("1c: x + 3 = 5  d: x >= 1", [2]),
        ("-inf <= x + 1 <= 3", range(3)),
        ("5 >= x >= 4 \\ a note", [4, 5]),
        ("c: 0 x >= 1\n -x >= -9", []),
        ("c: >= -1\nBounds\n x = 4", [4]),
        ("Lazy Constraints\n x <= 1\nBounds\n x free", range(-6, 2)),
        ("Bounds\n -Infinity <= x\n x <= -5", [-6, -5]),
        ("Bounds\n 3 >= x", range(4)),
        ("Binary\n x\nBounds\n 1 <= x <= 9", [1]),
        ("end: x - end >= 5\nBounds\n end = 1\nGeneral\n end", [6]),
        ("0.1 x + 0.2 x = 0.3", [1]),
    ],
)
def test_the_spellings_of_lp(rest, values):
    assert values_of_x(lp(f"{rest}\nGenerals\n x")) == list(values)


def test_lp_as_modelling_tools_write_it():
    text = (
        "\\* Source model name=unknown *\\\n\nmax \nprofit:\n+3 x(a_1)\n+2 y[1,new-york]\n"
        "+5 ONE_VAR_CONSTANT\n\ns.t.\n\nc_u_cap_:\n+1 x(a_1)\n+1 y[1,new-york]\n<= 4\n\n"
        "c_e_ONE_VAR_CONSTANT: \nONE_VAR_CONSTANT = 1.0\n\nbounds\n   0 <= x(a_1) <= 3\n"
        "   0 <= y[1,new-york] <= +inf\ngeneral\n  x(a_1)\n  y[1,new-york]\nend\n"
    )
    assert answer(read(text)) == (Status.OPTIMAL, 16, [3, 1, 1])


def test_a_fraction_is_not_rounded():
    text = lp("x + 0.000000000000000000000001 y <= 1\nBinary\n x y", "- x - y")
    assert read(text).solve().objective == -1


def test_the_last_digit_of_an_objective_counts():
    big = 10**40
    model = read(f"min: +{big} x1 +{big + 1} x2 +{big + 2} x3 ;\n+1 x1 +1 x2 +1 x3 >= 2 ;")
    result = model.solve()
    assert (result.status, result.objective, result.bound) == (Status.OPTIMAL, *[2 * big + 1] * 2)


@pytest.mark.parametrize(
    ("rest", "optimum"),
    [
        # Differences: two tasks on one machine.
        ("x - s >= 3\n x - t >= 4\n s - t + 99 b >= 4\n t - s - 99 b >= -96\nBinary\n b", 7),
        # A flow through a node.
        ("x + s + t = 5\n s + t - u = 0\n u - 3 b <= 0\nBinary\n b", 2),
        # A chain of equations, with bounds that are not whole.
        ("2 x - 4 s = 2\n s - 3 b = 1\nBounds\n 3.5 <= x\nBinary\n b", 9),
    ],
)
def test_continuous_columns_that_are_shown_integral(rest, optimum):
    result = read(lp(rest)).solve()
    assert (result.status, result.objective) == (Status.OPTIMAL, optimum)


@pytest.mark.parametrize(
    "rest",
    [
        "2 x >= 1",
        "x - 0.5 b >= 0\nBinary\n b",
        "Bounds\n x = 0.5",
        "x + y >= 1\n y + z >= 1\n x + z >= 1",
        "b = 1 -> x = 1\n 2 x >= 1\nBinary\n b",
    ],
)
def test_a_column_that_may_need_fractions_is_refused_by_name(rest):
    with pytest.raises(FormatError, match=r":2: the column x is continuous.*declare it integer"):
        read(lp(rest))


def test_an_optimum_beyond_what_is_searched_is_not_claimed():
    result = read(lp("x - y <= 0\nGeneral\n x y", "-x")).solve(time_limit=0.3)
    assert (result.status, result.bound) == (Status.SAT, None)
    result = read(lp("x >= 1e19\nGeneral\n x")).solve()
    assert (result.status, result.reason) == (Status.UNKNOWN, "unbounded variable")


def test_rows_bound_a_column_far_from_zero():
    result = read(lp("x - 3 y = 1\n y >= 5e12\nGeneral\n x y")).solve()
    assert (result.status, result.objective) == (Status.OPTIMAL, 15 * 10**12 + 1)


def test_the_variables_that_an_opb_header_declares_count():
    model = read("* #variable= 3 #constraint= 1\n+1 x2 >= 1 ;")
    assert (list(model.variables), model.count()) == (["x1", "x2", "x3"], 4)
    with pytest.warns(FormatWarning, match="declares 2 constraints, but the file has 1"):
        read("* #variable= 1 #constraint= 2\n+1 x1 >= 1 ;")


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (mps("x cost 1 rwo 1"), 6, "'rwo' is not a row"),
        (mps("x cost 1,5"), 6, "expected a number, not '1,5'"),
        (mps("x cost nan"), 6, "expected a number"),
        (mps("x cost 1e999"), 6, "limit of 400 digits"),
        (mps("x cost 1 row"), 6, "each with a number"),
        (mps("x row 1\n x row 2"), 7, "two entries in the row row"),
        (mps("x row 1\n y row 2\n x cost 1"), 8, "not together"),
        (mps(rows="X row"), 4, "type is N, L, E or G"),
        (mps(rows="L cost"), 4, "declared twice"),
        (mps(rest="RHS\n A row 1\n B row 2"), 9, "two entries"),
        (mps(rest="BOUNDS\n UP B y 1"), 8, "'y' is not a column"),
        (mps(rest="BOUNDS\n UP A x 5\n UP B x 8"), 9, "'B' bounds x again"),
        (mps() + "OBJSENSE\n MAX\n", 9, "'OBJSENSE' comes after ENDATA"),
        (lp(" y + bin >= 1\nGenerals\nbin\ny"), 6, "'bin' is both a keyword and a variable"),
        (mps(rest="BOUNDS\n XX B x 1"), 8, "no type of bound"),
        (mps(rest="BOUNDS\n LI B x 1e19"), 6, r"the column x: .*limit of 10\^18"),
        (mps(rest="BONDS"), 7, "'BONDS' is no section"),
        (mps(rest="QUADOBJ\n x x 1"), 7, "only linear"),
        (mps(rest="GENCONS"), 7, "'GENCONS' is not read"),
        (mps(rest="INDICATORS\n IF row x 1"), 4, "must be a binary column"),
        (mps(rest="RHS").removesuffix("ENDATA\n"), 7, "ends before ENDATA"),
        (mps("x" * 5000), 6, "limit of 4096"),
        (lp("x + y"), 5, "expected a sign, '<=', '>=' or '=', not 'End'"),
        (lp("x >= y"), 4, "expected a number, not 'y'"),
        (lp("x >= 2 y"), 4, "expected a new line"),
        (lp("x + >= 2"), 4, "a term after the sign"),
        (lp("1 <= x >= 2"), 4, "a range needs"),
        (lp("x + [ x ^ 2 ] <= 1"), 4, "only linear"),
        (lp("x * y <= 1"), 4, "only linear"),
        (lp("x = 2 -> y >= 1"), 4, "equals 0 or 1"),
        (lp("General Constraints"), 4, "is not read"),
        (lp("Bounds\n x 3"), 5, "or 'free'"),
        (lp("SOS\n x:1"), 5, "must begin with its type"),
        (lp("End\n x >= 1"), 5, "nothing after End"),
        (lp("x >= 1").removesuffix("End\n"), 4, "ends before End"),
        (lp("", "x y"), 2, "expected a sign"),
        ("/* a note */\nmax: 3x + 2y;\n", 1, "expected Minimize or Maximize"),
        ("min: +1 x1\n+1 x1 >= 1 ;", 2, "expected ';'"),
        ("+1 x1 >= 1\n+1 x2 >= 1 ;", 1, "expected ';'"),
        ("+1 x1 >= 1 ;\n+1 x1 +2 >= 1 ;", 2, "a variable after the coefficient"),
        ("+1 x1 >= 1 ;\n+1 x1 >=", 2, "the file ends where it needs a number"),
        ("+1 x1 >= 1 ;\n[2] +1 x1 >= 1 ;", 2, "needs 'soft:'"),
        ("min: ;\nmin: +1 x1 ;", 2, "second objective"),
        ("* #variable= 999999999\n+1 x1 >= 1 ;", 2, "limit of 10 million variables"),
        ("* #variable= x\n", 1, "no header, no objective and no constraint"),
        ("p cnf 1 1\n1 0\n", 1, "this is DIMACS CNF"),
        ("var 1..2: x;\nsolve satisfy;", 1, "cp.FlatZinc reads"),
        ("", 1, "does not begin like an MPS"),
    ],
)
def test_a_malformed_file_gets_its_line_and_cause(text, line, cause):
    for end in "\n", "\r\n":
        with pytest.raises(FormatError, match=cause) as caught:
            read(text.replace("\n", end))
        assert caught.value.line == line


def test_a_file_of_lp_solve_is_not_taken_for_opb(tmp_path):
    (path := tmp_path / "plan.lp").write_text("max: 3 x1 +2 x2;\n+1 x1 +1 x2 <= 4;\n")
    with pytest.raises(FormatError, match="lp_solve"):
        cp.Model.read(path)


@pytest.mark.parametrize("suffix", ["mps", "lp", "opb", "pb", "pb.txt"])
def test_an_empty_file_is_no_model(suffix, tmp_path):
    (path := tmp_path / f"plan.{suffix}").touch()
    with pytest.raises(FormatError):
        cp.Model.read(path)


def test_a_damaged_archive_is_no_shorter_model():
    with pytest.raises(FormatError, match="gzip"):
        read(gzip.compress(OPB)[:-6])


@pytest.mark.parametrize("text", SAMPLES, ids=["mps", "lp", "opb"])
def test_other_readers_say_what_reads_it(text):
    with pytest.raises(FormatError, match=r"`parsolve solve` and cp\.Model\.read"):
        CNF.read(io.BytesIO(text))


def endless(kind):
    head, line = {
        "mps": (b"NAME\nROWS\n", b" L r%d\n"),
        "lp": (b"Minimize\n", b" + x%d"),
        "opb": (b"min: ", b"+1 x%d "),
    }[kind]
    starts = itertools.count(1, 1000)
    blocks = (b"".join(line % number for number in range(at, at + 1000)) for at in starts)
    return Trickle(itertools.chain([head], blocks))


@pytest.mark.parametrize("kind", ["mps", "lp", "opb"])
def test_reading_stops_at_a_limit_or_a_signal(kind):
    with finishing_within(PROMPTLY), pytest.raises(TimeoutError):
        cp.Model.read(endless(kind), time_limit=0.05)
    with pytest.raises(MemoryError):
        cp.Model.read(endless(kind), memory_limit="2M")
    with interrupted_after(0.05):
        cp.Model.read(endless(kind))
