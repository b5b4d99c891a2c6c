"""The public names, each of which is a promise, and the extension's stub."""

import doctest
import pkgutil

import pytest

import parsolve
from support.processes import run_python


def public_names(thing):
    return {name for name in dir(thing) if not name.startswith("_")}


def test_the_public_surface():
    names = {"CNF", "FormatError", "FormatWarning", "Result", "Status", "random_cnf", "solve"}
    names |= {"Reconstruction", "Simplified", "simplify", "IncompleteError", "Solver"}
    names |= {"backtrack", "queens"}
    assert set(parsolve.__all__) == public_names(parsolve) - {"cli", "compat"} == names
    assert public_names(parsolve.Solver) == {
        *("add_at_least", "add_at_most", "add_clause", "add_clauses", "add_exactly", "cnf", "copy"),
        *("count", "interrupt", "models", "new_var", "num_vars", "propagate", "set_phases"),
        *("solve", "stats"),
    }
    assert public_names(parsolve.CNF) == {"num_vars", "read", "write"}
    assert public_names(parsolve.Result) == {
        *("conflict_set", "core", "model", "reason", "stats", "status")
    }
    assert parsolve.queens.__all__ == ["count", "solutions"]
    assert public_names(parsolve.queens.solutions(4)) == {"close", "count", "stats"}
    assert public_names(parsolve.Simplified) == {
        "cnf",
        "extend",
        "reason",
        "reconstruction",
        "steps",
    }
    assert public_names(parsolve.Reconstruction) == {"extend", "literal", "read", "write"}
    assert [status.name for status in parsolve.Status] == ["SAT", "UNSAT", "UNKNOWN"]
    modules = [module.name for module in pkgutil.walk_packages(parsolve.__path__, "parsolve.")]
    public = [name.removeprefix("parsolve.") for name in modules if "._" not in name]
    assert public == ["cli", "compat", "compat.pycosat", "compat.pysat", "queens"]


def test_the_stub_matches_the_extension(tmp_path):
    code = "import mypy.stubtest; raise SystemExit(mypy.stubtest.main())"
    assert "Success" in run_python(code, "parsolve._native", cwd=tmp_path)


@pytest.mark.parametrize("module", [parsolve, parsolve.queens])
def test_the_example_in_the_docstring(module):
    failed, attempted = doctest.testmod(module)
    assert (failed, attempted > 0) == (0, True)
