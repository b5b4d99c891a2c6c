"""Every public Rust type has a doc comment. The compiler's lint sees only what a crate exports."""

import re

import pytest

from support.files import ROOT

PUBLIC_TYPE = re.compile(
    r"^ *(?P<doc>///.*\n)?(?: *#\[[^\]]*\]\n)*"
    r" *pub(?:\(.*?\))? (?:unsafe )?(?:struct|enum|trait|type) (?P<name>\$?\w+)",
    re.MULTILINE,
)


def undocumented(code):
    return [match["name"] for match in PUBLIC_TYPE.finditer(code) if not match["doc"]]


def test_public_types_have_doc_comments():
    paths = [path.relative_to(ROOT) for path in ROOT.glob("rust/*/src/**/*.rs")]
    assert paths
    missing = [
        f"{path}: {name}"
        for path in paths
        for name in undocumented((ROOT / path).read_text(encoding="utf-8"))
    ]
    assert missing == []


@pytest.mark.parametrize(
    ("code", "names"),
    [
        ("pub struct A;\npub(super) enum B {}\n", ["A", "B"]),
        ("//! A module.\n\n#[derive(Clone)]\npub(in crate::cp) struct A;\n", ["A"]),
        ("/// A type.\npub type A = u8;\n// No doc.\npub trait B {}\n", ["B"]),
        ("/// A type.\n#[expect(\n    dead_code,\n)]\npub struct A;\nstruct B;\n", []),
    ],
)
def test_a_missing_doc_comment_is_noticed(code, names):
    assert undocumented(code) == names
