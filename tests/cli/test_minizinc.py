"""parsolve under MiniZinc: its registration, and its library."""

import json
import os
import re
import shutil
import subprocess
from functools import cache
from pathlib import Path

import pytest

import parsolve
from support.minizinc import minizinc_version, needs_minizinc, solutions_in
from support.processes import TIMEOUT, run_command

pytestmark = needs_minizinc

PACKAGE = Path(parsolve.__file__).parent


@pytest.fixture(scope="module")
def minizinc(tmp_path_factory):
    """Runs a model, for a user who has only just registered us."""
    home = tmp_path_factory.mktemp("home")
    settings = {"env": os.environ | {"HOME": str(home)}, "cwd": home}
    assert "parsolve.msc" in run_command("minizinc", **settings).stdout

    @cache
    def run(text, *flags, library="globals"):
        (home / "model.mzn").write_text(f'include "{library}.mzn";\n{text}\n')
        command = ["minizinc", *flags, "model.mzn"]
        return subprocess.run(command, capture_output=True, text=True, timeout=TIMEOUT, **settings)

    return run


def test_minizinc_passes_the_engine_on(minizinc):
    done = minizinc("var 1..3: x;", "--solver", "parsolve", "--engine", "sat", "-s")
    assert 'engine="sat"' in done.stdout


X = "array[2..5] of var 1..5: x;"
TASKS = "array[1..3] of var 0..3: s; array[1..3] of var 0..2: d;"
OPTIONAL = "array[1..3] of var opt 0..3: s;"
SIZES = "array1d(2..5, [1, 2, 0, 3])"
DIAGRAM = "[x[2], x[3]], 3, [1, 2, 2], 4, [1, 1, 2, 3], [{1, 3}, %s, 2..4, {5}], [2, 3, 0, 0]"
FROM_ZERO = "regular(x, 2, 0..1, array2d(1..2, 0..1, [1, 2, 0, 1]), 1, {2})"
FROM_THREE = "regular(x, 2, 3..4, array2d(1..2, 3..4, [1, 2, 0, 1]), 1, {2})"


@pytest.mark.parametrize(
    ("declarations", "constraint", "ours"),
    [
        (X, "all_different(x)", "all_different"),
        (X, "all_different(x) :: domain", "all_different"),
        (X, "all_different([x[i] + i | i in 2..5]) :: bounds", "all_different"),
        (X, "alldifferent_except(x, {1, 3})", "all_different_except"),
        (X, "alldifferent_except_0([x[i] - 2 | i in 2..5])", "all_different_except"),
        (X, "nvalue(x[3..5]) = x[2]", "nvalue"),
        (X, "table([x[2], x[3]], [|1, 2 | 2, 2 | 9, 1|])", "table"),
        ("array[1..2] of var bool: b;", "table(b, [|true, false | false, false|])", "table"),
        (X, "regular(x, 2, 3, [|1, 2, 0 | 0, 2, 1|], 1, {2})", "regular"),
        ("array[2..5] of var -1..2: x;", FROM_ZERO, "regular"),
        (X, FROM_THREE, "regular"),
        (X, "regular_nfa(x, 2, 3, [|{1, 2}, {2}, {} | {}, {1, 2}, {1}|], 1, {2})", "mdd"),
        (
            X,
            "cost_regular(x, 2, 3, [|1, 2, 0 | 0, 2, 1|], 1, {2}, [|1, 0, 9 | 9, 2, -1|], 1)",
            "table",
        ),
        (X, "seq_precede_chain([x[i] - 2 | i in 2..5])", "value_precede"),
        (X, "seq_precede_chain(x[2..3])", "value_precede"),
        (X, "arg_max([x[i] > 2 | i in 2..5]) = 2", "arg_max"),
        (X, "arg_min([x[i] > 2 | i in 2..5]) = x[5]", "arg_min"),
        (X, "circuit(x)", "circuit"),
        (
            f"{X} array[0..3] of var 0..9: y;",
            "inverse([x[i] - 1 | i in 2..5], array1d(0..3, y))",
            "inverse",
        ),
        (f"{X} array[1..2] of var 1..4: c;", "global_cardinality(x, [1, 3], c)", "cardinality"),
        (X, "global_cardinality_closed(x, [1, 3, 4], [1, 0, 1], [2, 1, 3])", "cardinality"),
        (X, "lex_less(x[2..3], x[3..5])", "lex"),
        ("array[1..5] of var bool: b;", "lex_lesseq(b[1..3], b[4..5])", "lex"),
        (TASKS, "disjunctive(s, d)", "no_overlap"),
        (TASKS, "disjunctive_strict(s, d)", "no_overlap"),
        (OPTIONAL, "disjunctive(s, [2, 0, 3])", "no_overlap"),
        (f"{TASKS} var 2..4: c;", "cumulative(s, d, [1, 2, 2], c)", "cumulative"),
        (OPTIONAL, "cumulative(s, [2, 2, 3], [1, 1, 1], 2)", "cumulative"),
        (X, "count_eq(x[3..5], x[2], 2)", "count"),
        (X, "count_eq(x, 3, 2)", ""),
        (X, "arg_max(x) = x[2]", "arg_max"),
        (X, "arg_min(x) = 3", "arg_min"),
        (X, "value_precede(4, 2, x)", "value_precede"),
        (X, "value_precede_chain([3, 1, 4], x)", "value_precede"),
        (X, f"bin_packing(3, x, {SIZES})", "bin_packing"),
        (X, f"bin_packing_capa(array1d(2..4, [3, 1, 4]), x, {SIZES})", "bin_packing"),
        (f"{X} array[2..4] of var 1..3: l;", f"bin_packing_load(l, x, {SIZES})", "bin_packing"),
        (TASKS, "diffn(s, [0, 1, 0], d, [2, 0, 3])", "no_overlap_2d"),
        (TASKS, "diffn_nonstrict(s, [0, 1, 0], d, [2, 1, 3])", "no_overlap_2d"),
        (TASKS, "diffn(s, [0, 1, 0], [size - 1 | size in d], [2, 1, 3])", ""),
        (X, "subcircuit(x)", "routes"),
        (X, f"mdd({DIAGRAM % '{2}'})", "mdd"),
        (X, f"mdd_nondet({DIAGRAM % '{2, 3}'})", "mdd"),
        (
            f"{OPTIONAL} var 0..3: d;",
            "alternative(s[1], d, [s[2], s[3]], [1, 2])",
            "alternative",
        ),
        (X, "not table([x[2], x[3]], [|1, 2 | 3, 3|])", "table_reif"),
        (X, "x[2] = 1 \\/ x[3] + 2 * x[4] <= 4 \\/ x[4] + x[5] = 3", "sum_if"),
        (X, "x[2] = 1 \\/ (x[3] != x[4] /\\ x[4] < x[5])", "sum_if"),
        (X, "x[2] = 1 \\/ all_different(x)", "all_different_imp"),
        (X, "x[2] = 1 -> all_different_except(x, {1})", "all_different_except_imp"),
        (X, "x[2] = 1 \\/ lex_less(x[2..3], x[4..5])", "lex_imp"),
        (TASKS, "d[1] = 1 \\/ disjunctive(s, d)", "no_overlap_imp"),
        (TASKS, "d[1] = 1 \\/ cumulative(s, d, [1, 2, 2], 3)", "cumulative_imp"),
        (f"{X} var bool: b;", "b <-> all_different(x)", ""),
        (X, "max(x) = min(x) + x[2] ^ 2 - 1", ""),
        ("var set of 1..4: s;", "card(s) = 2 /\\ 3 in s", ""),
    ],
)
def test_globals_pass_whole_and_mean_what_minizinc_says(minizinc, declarations, constraint, ours):
    model = f"{declarations} constraint {constraint};"
    expected = solutions_in(minizinc(model, "--solver", "gecode", "-G", "std", "-a").stdout)
    done = minizinc(model, "--solver", "parsolve", "-a")
    assert (solutions_in(done.stdout), len(expected[0]) > 1) == (expected, True), done.stderr
    flat = minizinc(model, "--solver", "parsolve", "-c", "--output-fzn-to-stdout").stdout
    assert f"constraint parsolve_{ours}(" in flat or not ours


@pytest.mark.parametrize("constraint", ["nvalue(x) = 3", "alldifferent_except_0(x) /\\ x[1] = 7"])
def test_values_are_not_listed_if_they_are_many(minizinc, constraint):
    model = f"array[1..4] of var 0..1000000000: x; constraint {constraint};"
    assert "----------" in minizinc(model, "--solver", "parsolve").stdout


@pytest.mark.parametrize(
    "constraint",
    [
        *("circuit(x)", "subcircuit(x)", "regular(x, 2, 3, [|1, 2, 0 | 0, 2, 1|], 1, {2})"),
        *(FROM_THREE, f"mdd({DIAGRAM % '{2}'})", "value_precede_chain([3, 1, 4], x)"),
        *("value_precede(4, 2, x)", "table([x[2] > 2, x[3] > 2], [|true, false|])"),
        "inverse(array1d(2..3, x[2..3]), array1d(2..3, x[4..5]))",
        f"bin_packing_capa(array1d(2..4, [3, 1, 4]), x, {SIZES})",
    ],
)
def test_globals_under_negation_and_disjunction(minizinc, constraint):
    def listed(text):
        done = minizinc(f"{X} constraint {text};", "--solver", "parsolve", "-a")
        return set(map(tuple, solutions_in(done.stdout)[0]))

    holding, every = listed(constraint), listed("true")
    assert set() < holding < every
    assert listed(f"not {constraint}") == every - holding
    assert listed(f"x[2] = 1 \\/ {constraint}") == holding | listed("x[2] = 1")


STOPS = "array[1..4] of var 1..4: next; array[1..4] of var 0..3: time;"


@pytest.mark.parametrize(
    ("declarations", "ours", "plain"),
    [
        (
            STOPS,
            "parsolve_routes(next, 1, 1, false, [], [], [], time, [1 | k in 1..16], [4])",
            "circuit(next) /\\ forall(i in 1..4)(next[i] = 1 \\/ time[next[i]] > time[i])",
        ),
        (
            STOPS,
            "parsolve_routes(next, 1, 1, false, time, [0, 1, 0, 2], [3], [], [], [])",
            "circuit(next) /\\ forall(i in 1..4, j in 2..4)"
            "(next[i] = j -> time[j] = time[i] + [0, 1, 0, 2][j])",
        ),
        (
            "array[1..4] of var 1..4: next;",
            "parsolve_arc_circuit([i | i, j in 1..4], [j | i, j in 1..4],"
            " [next[i] = j | i, j in 1..4], false)",
            "subcircuit(next)",
        ),
        (
            "array[1..3] of var 0..4: s;",
            "parsolve_sequence(s, [1, 1, 1], [true, true, true], [1, 2, 2], [0, 1, 2, 0])",
            "s[2] != s[3] /\\ forall(k in 2..3)(s[1] + 2 <= s[k] \\/ s[k] + 3 <= s[1])",
        ),
        (
            "array[1..2] of var 0..2: t;",
            "parsolve_reservoir(t, [2, -1], 0, 2)",
            "t[1] <= t[2]",
        ),
    ],
)
def test_the_constraints_that_minizinc_lacks(minizinc, declarations, ours, plain):
    model = f"{declarations} constraint {plain};"
    expected = solutions_in(minizinc(model, "--solver", "gecode", "-G", "std", "-a").stdout)
    model = f'include "parsolve.mzn"; {declarations} constraint {ours};'
    done = minizinc(model, "--solver", "parsolve", "-a")
    assert (solutions_in(done.stdout), len(expected[0]) > 1) == (expected, True), done.stderr


#: Each global over the index set I, and what it means if I is empty, where many of MiniZinc's own
#: decompositions stop with an error. `None` if MiniZinc does so before it comes to our library.
GLOBALS = [
    ("all_different(x)", True),
    ("circuit(x)", True),
    ("subcircuit(x)", True),
    ("not circuit(x)", False),
    ("inverse(x, array1d(I, reverse(x)))", True),
    ("table(x, array2d(1..2, I, [row | row in 0..1, i in I]))", True),
    ("table(array1d(I, [own > 0 | own in x]), array2d(1..1, I, [true | i in I]))", True),
    ("regular(x, 2, 1, [|2 | 1|], 1, {1})", True),
    ("regular(x, 2, 1, [|2 | 1|], 1, {2})", False),
    (FROM_ZERO, False),
    (f"not {FROM_ZERO}", True),
    ("global_cardinality(x, array1d(0..1, [0, 1]), array1d(0..1, [0, y]))", "y = 0"),
    ("global_cardinality(x, [0, 1], [0, 0], [1, 9])", True),
    ("global_cardinality([y], array1d(I, [i | i in I]), x)", True),
    ("lex_less(x, [y])", True),
    ("lex_less([y], x)", False),
    ("lex_lesseq(x, array1d(I, reverse(x)))", True),
    ("lex_less(array1d(I, [own > 0 | own in x]), [y > 0])", True),
    ("lex_lesseq([y > 0], array1d(I, [own > 0 | own in x]))", False),
    ("disjunctive(x, d)", None),
    ("disjunctive_strict(x, d)", True),
    ("cumulative(x, d, d, y)", True),
    ("disjunctive(optional, d)", None),
    ("disjunctive_strict(optional, d)", True),
    ("cumulative(optional, d, d, y)", True),
]


@pytest.mark.parametrize(
    ("constraint", "if_empty", "indices"),
    [
        (*row, indices)
        for row in GLOBALS
        for indices in ["1..0"] * (row[1] is not None) + ["0..0", "-1..1"]
    ],
)
def test_globals_on_short_and_shifted_arrays(minizinc, constraint, if_empty, indices):
    # All the globals take much longer to read than the one that is needed.
    library = re.search(r"\w+(?=\()", constraint)[0] + "_opt" * ("optional" in constraint)

    def listed(constraint, *flags):
        model = f"""set of int: I = {indices}; array[I] of var -1..1: x; var 0..2: y;
            array[I] of var int: d = array1d(I, [max(0, y - i) | i in I]);
            array[I] of var opt int: optional =
                array1d(I, [if own < 0 then <> else own endif | own in x]);
            constraint {constraint};"""
        done = minizinc(model, "--solver", *flags, "-a", library=library)
        assert done.returncode == 0, done.stderr
        return set(map(tuple, solutions_in(done.stdout)[0]))

    def decomposed(constraint):
        return listed(constraint, "gecode", "-G", "std")

    if indices == "1..0":
        expected = decomposed(str(if_empty).lower())
    elif constraint.startswith("not "):
        expected = decomposed("true") - decomposed(constraint.removeprefix("not "))
    else:
        expected = decomposed(constraint)
    assert listed(constraint, "parsolve") == expected


@pytest.mark.parametrize(
    ("model", "output"),
    [
        ("var 0..100000: s; solve maximize s^2;", "s = 100000;\n----------\n==========\n"),
        ("var int: x; constraint x >= 3000000000;", "x = 3000000000;\n----------\n"),
        ("var int: x; solve maximize x;", f"x = {10**18};\n----------\n"),
        ("array[1..0] of var set of 1..3: s;", "s = [];\n----------\n"),
    ],
)
def test_small_models(minizinc, model, output):
    assert minizinc(model, "--solver", "parsolve").stdout == output


def signatures(folder):
    """For each predicate with its parameters' types, their names."""
    found = {}
    for path in folder.rglob("*.mzn"):
        text = re.sub(r"%.*|::\s*\w+", "", path.read_text(encoding="utf-8"))
        for name, parameters in re.findall(r"predicate (\w+)\(([^()]*)\)", text):
            pairs = re.findall(r"([^:]+):\s*(\w+)\s*,?", parameters)
            types = tuple(re.sub(r"\$+\w+", "int", "".join(pair[0].split())) for pair in pairs)
            found.setdefault((name, types), set()).add(tuple(pair[1] for pair in pairs))
    return found


def test_our_predicates_have_the_standard_parameter_names():
    if minizinc_version() < (2, 10):
        pytest.skip("the names are those of MiniZinc 2.10, and earlier versions do not mind them")
    folders = json.loads(subprocess.check_output(["minizinc", "--config-dirs"], timeout=TIMEOUT))
    standard = signatures(Path(folders["mznStdlibDir"]) / "std")
    for (name, types), names in list(standard.items()):
        standard.setdefault((name.replace("_reif", "_imp"), types), names)
    ours = signatures(PACKAGE / "cp" / "minizinc" / "library")
    ours = {key: names for key, names in ours.items() if not key[0].startswith("parsolve_")}
    assert len(ours) > 20
    assert {key: names for key, names in ours.items() if not names <= standard[key]} == {}


@pytest.mark.parametrize("folder", ["José", "a b", 'it\'s "$HOME" `here` \\ 100%'])
def test_an_installation_in_any_folder(tmp_path, folder):
    home = tmp_path / folder
    shutil.copytree(PACKAGE, home / "parsolve", ignore=shutil.ignore_patterns("*.so"))
    for native in PACKAGE.glob("*.so"):
        (home / "parsolve" / native.name).symlink_to(native)
    settings = {"env": os.environ | {"HOME": str(home), "PYTHONPATH": str(home)}, "cwd": tmp_path}
    run_command("minizinc", **settings)
    configuration = json.loads((home / ".minizinc" / "solvers" / "parsolve.msc").read_bytes())
    assert configuration["mznlib"].startswith(str(home))
    (tmp_path / "model.mzn").write_text(
        'include "circuit.mzn"; constraint circuit([2, x]); var 1..2: x;'
    )
    command = ["minizinc", "--solver", "parsolve", "model.mzn"]
    output = subprocess.check_output(command, text=True, timeout=TIMEOUT, **settings)
    assert output == "x = 1;\n----------\n"


def test_minizinc_python_loads_our_configuration(tmp_path):
    from minizinc import Instance, Model, Solver

    run_command("minizinc", "--directory", "solvers", cwd=tmp_path)
    model = Model()
    model.add_string("var 1..3: x; solve maximize x;")
    assert Instance(Solver.load(tmp_path / "solvers" / "parsolve.msc"), model).solve()["x"] == 3


def test_optimising_with_data_and_flags(minizinc):
    model = (
        "int: n; array[1..n] of var 1..9: x; constraint all_different(x); solve maximize sum(x);"
    )
    flags = "--solver", "parsolve", "-D", "n=3", "-p", "2", "-f", "-r", "1", "-t", "20000", "-s"
    output = minizinc(model, *flags, "--output-objective").stdout
    assert "_objective = 24;\n----------\n==========" in output
    assert "%%%mzn-stat: nodes=" in output


def test_floats_are_refused(minizinc):
    done = minizinc("var 0.0..1.0: f; constraint f > 0.5;", "--solver", "parsolve")
    assert (done.returncode != 0, "floats are not supported" in done.stderr) == (True, True)
