"""The files of CP-SAT's models, as binary and as text."""

import gzip
import io

import pytest

from parsolve import FormatError, Status, cp
from support.cpsat_checker import all_solutions
from support.cpsat_models import random_model, text

PLAN = """\
# Two products.
name: "plan"
variables { name: "chairs" domain: 0 domain: 9 }
variables { name: "tables" domain: [0, 2, 4, 9] }
constraints {
  name: "wood"
  linear { vars: [0, 1] coeffs: [2, 5] domain: [-9223372036854775808, 21] }
}
objective { vars: [0, 1] coeffs: [-3, -8] offset: -0.5 scaling_factor: -1 }
"""
ONE_VARIABLE = b"\x12\x04\x12\x02\x00\x01"


def read(data):
    return cp.Model.read(io.BytesIO(data.encode() if isinstance(data, str) else data))


@pytest.mark.parametrize(
    "data",
    [
        PLAN,
        PLAN.replace("\n", "\r\n").encode("utf-8-sig"),
        PLAN.replace("\n", "\r").encode("utf-16"),
        PLAN.replace(" {", ": <").replace("}", ">;").replace('"', "'"),
        PLAN.replace("21", "0x15").replace(" 9", " 011").replace("-0.5", "-5e-1f"),
        PLAN.replace('"chairs"', r'"c\150" "\x61\u0069rs"'),
        gzip.compress(PLAN.encode()),
    ],
    ids=["plain", "windows", "wide", "angles", "numbers", "escapes", "gzip"],
)
def test_a_text_reads_the_same_however_it_is_saved(data):
    result = (model := read(data)).solve()
    assert (result.status, result.objective) == (Status.OPTIMAL, 32.5)
    assert result[model.variables] == {"chairs": 0, "tables": 4}


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("coeffs: [2, 5]", "coefs: [2, 5]", 7, "'coefs' is not the name of a field here"),
        ("[2, 5]", "[2 5]", 7, "expected ',' or ']', not '5]'"),
        ("21", "9223372036854775808", 7, "expected an integer of 64 bits"),
        ("vars: [0, 1] coeffs: [2", "vars: [0, 2147483648] coeffs: [2", 7, "integer of 32 bits"),
        ('"wood"', '"wood', 6, "no closing quote"),
        ('"wood"', r'"wo\qd"', 6, "malformed escape"),
        ('"wood"', "wood", 6, "expected a string in quotes"),
        ('"wood"', f'"{"w" * 5000}"', 6, "limit of 4096 characters"),
        ('"wood"', '"wood" name: "oak"', 6, "'name' is given twice"),
        ('"wood"', '"wood" bool_or {}', 7, "'linear' is a second kind in one constraint"),
        ('"wood"', '"wood"' + " constraints {" * 10_000, 6, "'constraints' is not the name"),
        ("-1 }", "-1", 9, "the file ends where it needs a field or a closing bracket"),
        (
            "[0, 1] coeffs: [2",
            "[0, 7] coeffs: [2",
            5,
            "#0 'wood' (linear): there is no variable #7",
        ),
        ("4, 9]", "3, 9]", 4, "variable #1 'tables': the ranges of its domain"),
        ("4, 9]", "4, 1000000000000000001]", 5, "(linear): a sum could reach 2^62"),
        (
            "domain: 9",
            "domain: 1000000000000000001",
            3,
            "'chairs': its values could pass the limit",
        ),
        ("-0.5", "inf", 9, "objective: its offset is not finite"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_malformed_text_gets_its_line_and_cause(old, new, line, cause):
    with pytest.raises(FormatError) as caught:
        read(PLAN.replace(old, new))
    assert cause in caught.value.cause
    assert caught.value.line == line


@pytest.mark.parametrize(
    ("rest", "cause"),
    [
        (b"\x1a\x05\x1a", "at byte 6, the file ends in the middle of a field"),
        (b"\x1a\xff\xff\xff\xff\xff\xff\xff\xff\x7f", "at byte 6, the file ends in the middle"),
        (b"\x7a\x00", "at byte 6, there is no field of a CP-SAT model"),
        (b"\x1a\x03\xfa\x03\x00", "at byte 6, a constraint is of an unknown kind"),
        (b"\x1a\x02\x1a\x05", "at byte 6, failed to decode"),
        (b"\x38\x05", "assumptions: there is no variable #5"),
    ],
)
def test_a_malformed_binary_file_gets_its_cause(rest, cause):
    with pytest.raises(FormatError, match=f"^<input>: {cause}"):
        read(ONE_VARIABLE + rest)


def test_an_explanation_names_the_constraints_of_the_file():
    model = read(PLAN + "constraints { linear { vars: 1 coeffs: 1 domain: [5, 9] } }")
    assert model.solve().status is Status.UNSAT
    assert [row.name for row in model.explain()] == ["wood", "linear #1"]


@pytest.mark.parametrize("suffix", ["pb", "pb.txt"])
def test_the_files_that_ortools_writes_are_read(suffix, tmp_path):
    pytest.importorskip("ortools")
    from support.cpsat_answers import has_objective, parsed

    for seed in range(66):
        stated = parsed(text(model := random_model(seed)))
        if stated.validate() or has_objective(model) or len(model["variables"]) > 9:
            continue
        assert stated.export_to_file(str(path := tmp_path / f"model.{suffix}"))
        assert read(path.read_bytes()).count() == len(all_solutions(model)), seed
