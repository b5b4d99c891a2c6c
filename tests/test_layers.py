"""Who may import whom, in Python and in Rust."""

import ast
import re

from support.files import ROOT

#: Each part, after those that it may import. The order within a line is free.
PYTHON = [
    {"_native"},
    {"_formats", "_run"},
    {"_cluster"},
    {"_backtrack", "_sat"},
    {"_incremental", "ccm", "cp"},
    {"compat", "plot", "queens"},
    {"cli"},
]
RUST = {"ccm": {"cdcl"}, "cp": {"cdcl", "ccm"}}
#: They hold only what any engine may need. `tests` is compiled for tests alone.
RUST_BASE = {"run", "cnf", "tests"}
#: The parts of `cp`, each after those that it may import.
CP = [
    *("variables", "statistics", "options", "kernel", "constraints", "model", "presolve"),
    *("subsolvers", "portfolio", "solver", "formats"),
]


def imported_parts(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.partition(".")[0] == "parsolve":
            yield from node.module.split(".")[1:2] or (alias.name for alias in node.names)


def test_python_imports_point_downwards():
    ranks = {part: rank for rank, parts in enumerate(PYTHON) for part in parts}
    package = ROOT / "python" / "parsolve"
    for path in package.rglob("*.py"):
        if (part := path.relative_to(package).parts[0].removesuffix(".py")).startswith("__"):
            continue
        peers = {part} | (PYTHON[1] if part in PYTHON[1] else set())
        others = (set(imported_parts(path)) & ranks.keys()) - peers
        assert {other for other in others if ranks[other] >= ranks[part]} == set(), path


def test_rust_engines_cross_only_where_the_design_says():
    source = ROOT / "rust" / "core" / "src"
    for path in source.glob("*/**/*.rs"):
        part = path.relative_to(source).parts[0]
        used = set(re.findall(r"\bcrate::(\w+)", path.read_text(encoding="utf-8")))
        if part == "tests":
            continue
        assert used <= {part} | RUST_BASE | RUST.get(part, set()), path


def test_the_parts_of_cp_import_only_those_before_them():
    source = ROOT / "rust" / "core" / "src" / "cp"
    paths = [path for path in source.rglob("*.rs") if path != source / "mod.rs"]
    assert len(paths) > 100
    for path in paths:
        place, text = path.relative_to(source), path.read_text(encoding="utf-8")
        part = place.parts[0].removesuffix(".rs")
        # So many steps of `super::` lead to `cp` itself. Its own exports would hide their parts.
        depth = len(place.parts) - (path.name == "mod.rs")
        top = rf"(?:\bcrate::cp::|(?<![:\w])(?:super::){{{depth}}})"
        used = set(re.findall(top + r"(\w+|\{)", text.partition("#[cfg(test)]\nmod tests {")[0]))
        assert used <= set(CP[: CP.index(part) + 1]), path
