"""Who may import whom, in Python and in Rust."""

import ast
import re
from importlib import import_module

import pytest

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
RUST_BASE = {"lists", "run", "cnf", "lp", "symmetry", "tests"}
#: The parts of `cp`, each after those that it may import.
CP = [
    *("variables", "statistics", "options", "kernel", "constraints", "model", "presolve"),
    *("subsolvers", "portfolio", "solver", "formats"),
]
#: The files that may name any kind of constraint, since they make them from a user's words.
FRONT_ENDS = {
    "bindings/src/cp/globals.rs",
    "core/src/cp/formats/cpsat/statement/constraints.rs",
    "core/src/cp/formats/flatzinc/builtins.rs",
    "core/src/cp/formats/flatzinc/globals.rs",
    "core/src/cp/formats/flatzinc/sets.rs",
}
#: The kinds that other files make. Any file may look into a sum or a reification.
KINDS_MADE = {
    "bindings/src/cp/model.rs": {"Cardinality"},
    "core/src/cp/formats/cpsat/statement/sums.rs": {"Member"},
    "core/src/cp/formats/cpsat/statement/tasks.rs": {"Maximum"},
    "core/src/cp/formats/flatzinc/builder.rs": {"Member"},
    "core/src/cp/model/functions.rs": {"Division", "Element", "Power", "Sequence"},
}
#: The private modules that the command line and `plot` may import. None reads a problem or
#: searches, and `docs/architecture.md` says why they are not public.
CHECKS = {"_run.arguments", "_run.choices", "_run.extras", "_run.options", "_sat.engines"}
FILES = {"_formats.errors", "_formats.identity", "_formats.known", "_formats.outlet"}
FILES |= {"_formats.reading", "_formats.telling", "_formats.writing", "_run.budget"}
SHARED = {
    "cli": CHECKS | FILES | {"_run.conversion", "_run.progress_display"},
    "plot": {"_run.arguments", "_run.conversion", "_run.extras", "_run.tables"}
    | {"_formats.errors", "_formats.outlet", "_formats.reading", "_formats.writing"},
}
#: `_rows` gives the table that `print` shows of a result, which a report shows at greater length.
SHARED_ATTRIBUTES = {"cli": set(), "plot": {"._rows"}}
PUBLIC_IN_PYTHON = {"__init__", "__name__", "__path__", "__version__", "_replace"}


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


def is_private(name):
    return name.startswith("_") and name not in PUBLIC_IN_PYTHON


def private_uses(code, part):
    """The modules, attributes and keywords that the code of a part uses and no user could."""
    for node in ast.walk(ast.parse(code)):
        match node:
            case ast.Import(names=names):
                yield from private_imports([alias.name for alias in names], part)
            case ast.ImportFrom(module=module, names=names):
                yield from private_imports([f"{module}.{alias.name}" for alias in names], part)
            case ast.Attribute(value=ast.Name(id="self" | "os" | "sys")):
                pass
            case (
                ast.Attribute(attr=name)
                | ast.keyword(arg=str(name))
                | ast.Call(
                    func=ast.Name(id="getattr" | "hasattr" | "setattr"),
                    args=[_, ast.Constant(value=name), *_],
                )
            ) if is_private(name):
                yield f".{name}"


def private_imports(paths, part):
    for path in paths:
        package, *steps = path.split(".")
        if package != "parsolve" or steps[:1] in ([], [part]):
            continue
        if any(map(is_private, steps)):
            yield ".".join(steps[:2])
            yield from (f".{name}" for name in steps[2:] if is_private(name))
        elif len(steps) > 1 and steps[1] not in import_module(f"parsolve.{steps[0]}").__all__:
            yield ".".join(steps)


@pytest.mark.parametrize("part", SHARED)
def test_the_command_line_and_the_pictures_use_the_public_api(part):
    paths = (ROOT / "python" / "parsolve" / part).rglob("*.py")
    used = {use for path in paths for use in private_uses(path.read_text(encoding="utf-8"), part)}
    assert used == SHARED[part] | SHARED_ATTRIBUTES[part]


@pytest.mark.parametrize(
    ("code", "use"),
    [
        ("from parsolve import _native", "_native"),
        ("import parsolve._sat.solve", "_sat.solve"),
        ("from parsolve.plot._report import report", "plot._report"),
        ("from parsolve.queens import TYPE_CHECKING", "queens.TYPE_CHECKING"),
        ("from parsolve._run.arguments import _parse_size", "._parse_size"),
        ("self._problem._native", "._native"),
        ("graph.__getnewargs__()", ".__getnewargs__"),
        ("Result(_status=status)", "._status"),
        ("getattr(result, '_model', None)", "._model"),
    ],
)
def test_a_private_use_is_noticed(code, use):
    assert use in private_uses(code, "cli")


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


def kinds_known_to(code):
    """The kinds of constraint that Rust code imports, and "variants" if it could match on them."""
    table = (ROOT / "rust/core/src/cp/constraints/mod.rs").read_text(encoding="utf-8")
    kinds = set(re.findall(r"::(\w+) = ", table.partition("constraint_kinds! {")[2]))
    code = re.sub(r"//.*", "", code)
    imported = " ".join(re.findall(r"\bconstraints::(\{[^;]*|\w+|\*)", code))
    known = kinds if "*" in imported else kinds & set(re.findall(r"\w+", imported))
    # The enum's variants are reached by its name, by another name for it, or as `Self`.
    variants = r"\bConstraint(::[A-Z{*]| as )|\b(impl|for|type \w+ =) ([\w:]+::)?Constraint\b"
    return known - {"Linear", "Reified"} | ({"variants"} if re.search(variants, code) else set())


def test_only_their_folders_and_the_front_ends_know_the_kinds_of_constraint():
    source, known = ROOT / "rust", {}
    for path in source.glob("*/src/**/*.rs"):
        place = path.relative_to(source).as_posix()
        if not place.startswith(("core/src/cp/constraints/", "core/src/tests/")):
            known[place] = kinds_known_to(path.read_text(encoding="utf-8"))
    for place in FRONT_ENDS:
        known[place] &= {"variants"}
    assert {place: kinds for place, kinds in known.items() if kinds} == KINDS_MADE


@pytest.mark.parametrize(
    ("code", "noticed"),
    [
        ("match constraint { Constraint::Linear(_) => 1, _ => 0 }", "variants"),
        ("matches!(constraint, Constraint::Circuit(_))", "variants"),
        ("use Constraint::*;", "variants"),
        ("use crate::cp::constraints::Constraint as Any;", "variants"),
        ("impl Constraint { fn is_table(&self) -> bool {", "variants"),
        ("use crate::cp::constraints::{\n    Constraint, NValue,\n};", "NValue"),
        ("constraints::Table { of, rows }", "Table"),
        ("use crate::cp::constraints::*;", "Circuit"),
    ],
)
def test_knowledge_of_a_kind_is_noticed(code, noticed):
    assert noticed in kinds_known_to(code)
