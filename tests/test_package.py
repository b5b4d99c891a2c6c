"""The public names, each of which is a promise, and the extension's stub."""

import doctest
import pkgutil
import subprocess
import sys
import tarfile

import pytest

import parsolve
from parsolve import ccm, cp, plot
from support.files import ROOT
from support.processes import TIMEOUT, run_python


def public_names(thing):
    return {name for name in dir(thing) if not name.startswith("_")}


def test_the_public_surface():
    names = {"CNF", "FormatError", "FormatWarning", "Result", "Status", "random_cnf", "solve"}
    names |= {"Reconstruction", "Simplified", "simplify", "IncompleteError", "Solver"}
    names |= {"Recording", "backtrack", "queens"}
    lazy = {"ccm", "cli", "compat", "cp", "plot"}
    assert set(parsolve.__all__) == public_names(parsolve) - lazy == names
    assert public_names(parsolve.Solver) == {
        *("add_at_least", "add_at_most", "add_clause", "add_clauses", "add_exactly", "cnf", "copy"),
        *("count", "interrupt", "models", "new_var", "num_vars", "propagate", "set_phases"),
        *("solve", "stats"),
    }
    assert public_names(parsolve.CNF) == {"num_vars", "projection", "read", "to_array", "write"}
    assert public_names(parsolve.Result) == {
        *("conflict_set", "core", "model", "reason", "stats", "status", "write_model")
    }
    assert parsolve.queens.__all__ == ["count", "find", "solutions", "solve"]
    assert public_names(parsolve.queens.solutions(4)) == {"close", "count", "stats"}
    assert public_names(parsolve.Simplified) == {
        "cnf",
        "extend",
        "reason",
        "reconstruction",
        "steps",
    }
    assert public_names(parsolve.Reconstruction) == {
        *("extend", "extend_answer", "literal", "read", "write")
    }
    assert [status.name for status in parsolve.Status] == ["SAT", "UNSAT", "UNKNOWN", "OPTIMAL"]
    modules = [module.name for module in pkgutil.walk_packages(parsolve.__path__, "parsolve.")]
    public = [name.removeprefix("parsolve.") for name in modules if "._" not in name]
    assert public == [
        "ccm",
        "cli",
        "compat",
        "compat.cpmpy",
        "compat.ortools",
        "compat.pycosat",
        "compat.pysat",
        "cp",
        "plot",
        "queens",
    ]


def test_the_public_surface_of_cp():
    assert set(cp.__all__) == {
        *("Array", "Condition", "Expr", "FlatZinc", "Model", "Result", "Solution", "Space"),
        "Explanation",
        *("all", "any", "array", "element", "if_then_else", "max", "min", "sum"),
        *("all_different", "circuit", "cumulative", "global_cardinality", "inverse", "lex_less"),
        *("lex_less_equal", "no_overlap", "regular", "table", "branch", "order_tasks"),
        *("all_different_except", "nvalue", "count", "arg_max", "arg_min", "increasing"),
        *("value_precede", "bin_packing", "reservoir", "no_overlap_2d"),
        *("Task", "alternative", "mdd", "routes"),
    }
    searches = {"count", "solutions", "solve"}
    assert public_names(cp.Model) - searches == {
        *("add", "bool_var", "bool_vars", "explain", "int_var", "int_vars", "maximize", "minimize"),
        *("add_soft", "alternatives", "read", "task", "write"),
    }
    assert public_names(cp.FlatZinc) - searches == {"format", "has_objective", "outputs"}
    assert public_names(cp.Condition) == {"implies", "is_in"}
    assert public_names(cp.Explanation) == {"count", "index", "is_minimal", "names"}
    assert public_names(cp.Solution) == {"broken", "objective", "objectives", "routes", "schedule"}
    assert public_names(cp.Result) == {
        "bound",
        "broken",
        "core",
        "engine",
        "gap",
        "objective",
        "objectives",
        "reason",
        "solution",
        "stats",
        "status",
    }
    assert public_names(cp.Space) == {
        *("FAILED", "SOLVED", "access", "ask", "clone", "commit", "domain", "inject", "path")
    }


def test_the_public_surface_of_ccm():
    assert set(ccm.__all__) == {
        *("cnf", "coloring", "queens", "sort", "tsp", "zero_one", "Annealing", "Result"),
        *("System", "Atom", "AtomType", "LinkType", "choice", "require"),
        *("maximum", "minimum", "table", "where", "MarkovChain", "RunTimes", "run_times"),
    }
    assert public_names(ccm.System) == {"atom_type", "link_type", "order", "remove", "rule", "run"}
    assert public_names(ccm.LinkType) == {"add", "remove", "sources", "targets"}
    assert public_names(ccm.queens(4)) == {"run"}
    assert public_names(ccm.coloring([])) == {"edges", "run", "vertices"}
    assert public_names(ccm.tsp([])) == {
        *("cities", "coordinates", "distances", "indices", "length", "run")
    }
    assert public_names(ccm.Result) == {
        *("bound", "objective", "reason", "solution", "stats", "status", "trace")
    }
    assert public_names(ccm.MarkovChain([0, 1])) == {"eigenvalues", "matrix", "states"}
    assert public_names(ccm.RunTimes([1, 2])) == {
        *("exponential_distance", "finished", "mean", "speedup", "times", "variation"),
        "times_to_answer",
    }


def test_the_public_surface_of_plot():
    assert (
        set(plot.__all__)
        == public_names(plot)
        == {
            *("timeline", "variable_graph", "search_tree", "objective", "report"),
            *("order_degree", "run_times", "speedup", "board", "coloring", "tour", "schedule"),
        }
    )
    parsolve.queens.count(4, progress=(recording := parsolve.Recording()))
    assert public_names(recording) == {"problem", "totals", "workers"}
    assert public_names(recording.workers()[0]) == {"conflicts", "curves", "nodes"}


def test_the_sdist_has_all_that_a_build_needs(tmp_path):
    command = [sys.executable, "-m", "maturin", "sdist", "--out", tmp_path]
    subprocess.run(command, cwd=ROOT, check=True, capture_output=True, timeout=TIMEOUT)
    with tarfile.open(*tmp_path.glob("*.tar.gz")) as archive:
        packed = {name.partition("/")[2] for name in archive.getnames()}
    patterns = "python/**/*.py*", "python/**/*.mzn", "python/**/run", "rust/*/src/**/*.rs"
    sources = (path for pattern in patterns for path in ROOT.glob(pattern))
    needed = {
        path.relative_to(ROOT).as_posix() for path in sources if path.suffix not in (".pyc", ".pyd")
    }
    assert needed | {"Cargo.lock", "LICENSE", "python/parsolve/py.typed"} <= packed
    assert not any(name.endswith((".so", ".pyd")) for name in packed)


def test_the_stub_matches_the_extension(tmp_path):
    code = "import mypy.stubtest; raise SystemExit(mypy.stubtest.main())"
    assert "Success" in run_python(code, "parsolve._native", cwd=tmp_path)


@pytest.mark.parametrize("module", [parsolve, parsolve.queens, cp, ccm, plot])
def test_the_example_in_the_docstring(module):
    failed, attempted = doctest.testmod(module, optionflags=doctest.ELLIPSIS)
    assert (failed, attempted > 0) == (0, True)
