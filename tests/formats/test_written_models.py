"""`Model.write`: formats, names, globals, objectives, and what cannot be written."""

import gc
import gzip
import io
import re
import shutil
import signal
import time
from fractions import Fraction

import pandas as pd
import pytest

from parsolve import cp
from support.files import ROOT
from support.seeds import TIME_LIMIT
from support.written_models import (
    cpsat_optimum,
    cpsat_solutions,
    gecode,
    message_in,
    our_solutions,
)

needs_gecode = pytest.mark.skipif(
    not (shutil.which("fzn-gecode") and shutil.which("minizinc")),
    reason="MiniZinc and Gecode are not installed",
)
MINIZINC = "minizinc", "--solver", "gecode"
NAMES = [
    *("x", "x", "x_2", "a b", "a_b", "größe", "名前", "", "2nd", "_hidden", "objective"),
    *("var", "true", "int", "output_var", "input_order", "domain", "sum", "int_lin_eq"),
    *("X_INTRODUCED_1_", "X_INTRODUCED", 'say "no" \\', "50% off; solve satisfy;"),
    "y;\nconstraint bool_clause([],[]);\r%",
    '" } constraints { bool_or { } } variables { name: "',
]


def queens(size=6):
    m = cp.Model()
    q = m.int_vars(size, 0, size - 1, name="q")
    m.add(cp.all_different(q + shift * cp.array(range(size))) for shift in (-1, 0, 1))
    return m, q


def kinds_in(path):
    return {constraint.WhichOneof("constraint") for constraint in message_in(path).constraints}


def same_count_everywhere(m, folder, variables):
    count = m.count()
    m.write(folder / "m.pb")
    assert len(cpsat_solutions(folder / "m.pb", variables)) == count
    for name in "flatzinc", "flatzinc-parsolve":
        m.write(folder / "m.fzn", format=name)
        assert cp.FlatZinc(folder / "m.fzn").count() == count
    return count


def test_a_suffix_or_an_argument_tells_the_format(tmp_path):
    m, _ = queens()
    for suffix, name in (".FZN", "flatzinc"), (".pb", "cpsat"), (".pb.txt", "cpsat-text"):
        m.write(stream := io.BytesIO(), format=name)
        m.write(path := tmp_path / f"m{suffix}.gz")
        assert gzip.decompress(path.read_bytes()) == stream.getvalue()
        assert (cp.FlatZinc if name == "flatzinc" else cp.Model.read)(path).count() == 4
    for target in tmp_path / "m.lp", io.BytesIO():
        with pytest.raises(ValueError, match=r"ends in \.fzn"):
            m.write(target)
    with pytest.raises(ValueError, match="did you mean 'cpsat'"):
        m.write(tmp_path / "m.pb", format="cp-sat")
    assert len(list(tmp_path.iterdir())) == 3


def strangely_named():
    m = cp.Model()
    xs = [m.int_var(0, len(NAMES), name=name) for name in NAMES]
    m.add(x == place for place, x in enumerate(xs))
    m.maximize(xs[1] + xs[2])
    return m, xs


@pytest.mark.parametrize("suffix", [".pb", ".pb.txt"])
def test_names_in_cpsats_model(suffix, tmp_path):
    m, xs = strangely_named()
    m.write(path := tmp_path / f"m{suffix}")
    assert [x.name for x in message_in(path).variables[: len(xs)]] == list(map(repr, xs))
    assert cpsat_solutions(path, len(xs)) == [tuple(range(len(xs)))]
    read = cp.Model.read(path)
    assert read.solve()[read.variables["größe"]] == NAMES.index("größe")


def test_names_in_flatzinc(tmp_path):
    m, xs = strangely_named()
    m.write(path := tmp_path / "m.fzn", branching=cp.branch(xs, "input_order"))
    program = cp.FlatZinc(path)
    result, words = program.solve(), list(program.outputs)
    assert [result[word] for word in words] == [*range(len(xs)), 3]
    assert words[:6] == ["x", "x_3", "x_2", "a_b_2", "a_b", "gr__e"]
    assert (words[NAMES.index("objective")], words[-1]) == ("objective", "objective_2")
    lines = path.read_text(encoding="utf-8").splitlines()
    for x, word, line in zip(xs, words, lines, strict=False):
        note = "" if word == repr(x) else f" % {x!r}"
        assert line.endswith(f": {word} :: output_var;{note}")


@needs_gecode
@pytest.mark.parametrize("command", [("fzn-gecode",), MINIZINC])
def test_others_read_names_arrays_and_annotations(command, tmp_path):
    m, xs = strangely_named()
    grid, flags = m.int_vars((2, 2), 1, 4, name="grid"), m.bool_vars(2, name="is on")
    m.add(cp.increasing(grid, strict=True), flags[0], ~flags[1])
    m.write(path := tmp_path / "m.fzn", branching=cp.branch(xs), hint={xs[0]: 0})
    (found,) = gecode(path, command=command)
    assert found["x_3"] == "1"
    assert found["grid"].replace(" ", "") == "array2d(0..1,0..1,[1,2,3,4])"
    assert found["is_on"].replace(" ", "") == "array1d(0..1,[true,false])"


def test_the_items_of_arrays_keep_their_names(tmp_path):
    m = cp.Model()
    m.int_vars((1, 2), 0, 1, name="grid")
    m.bool_vars(0, name="none")
    m.bool_vars(index=pd.Index(["Zoë"]), name="works")
    m.write(tmp_path / "m.pb")
    names = [x.name for x in message_in(tmp_path / "m.pb").variables]
    assert names == ["grid[0, 0]", "grid[0, 1]", "works.loc['Zoë']"]
    assert same_count_everywhere(m, tmp_path, 3) == 8
    text = (tmp_path / "m.fzn").read_text(encoding="utf-8")
    assert all(f"; % {name}\n" in text for name in names)


def tasks(x):
    return x[:3], [x[3], 0, 1]


GLOBALS = {
    "all_diff": ("all_different", cp.all_different),
    "table": ("table", lambda x: cp.table(x[:2], [[0, 1], [2, 2], [0, 1]])),
    "table forbidden": ("table_reif", lambda x: ~cp.table(x[:2], [[0, 1], [2, 2]])),
    "automaton": ("regular", lambda x: cp.regular(x, {(0, 1): 0, (0, 3): 1, (1, 1): 1}, 0, [1])),
    "automaton mdd": ("regular", lambda x: cp.mdd(x[:2], [(0, {1, 2}, 1), (1, "*", 2)])),
    "inverse": ("inverse", lambda x: cp.inverse(x[:2], x[2:])),
    "circuit": ("arc_circuit", cp.circuit),
    "circuit optional": ("arc_circuit", lambda x: cp.circuit(x, optional=True)),
    "routes": ("arc_circuit", lambda x: cp.routes(x, vehicles=3, optional=True)),
    "no_overlap": ("no_overlap", lambda x: cp.no_overlap(*tasks(x))),
    "cumulative": ("cumulative", lambda x: cp.cumulative(*tasks(x), [2, 3, 1], 2)),
    "no_overlap_2d": ("no_overlap_2d", lambda x: cp.no_overlap_2d(x[:2], x[2:], [0, 2], [1, 2])),
    "reservoir": ("reservoir", lambda x: cp.reservoir(x[:3], [2, -1, -1], 0, 1, present=x[3] > 0)),
}


@pytest.mark.parametrize("case", GLOBALS)
def test_globals_stay_whole(case, tmp_path):
    m, (predicate, constraint) = cp.Model(), GLOBALS[case]
    m.add(constraint(m.int_vars(4, -1, 3)))
    assert 0 < same_count_everywhere(m, tmp_path, 4) < 5**4
    assert case.split()[0] in kinds_in(tmp_path / "m.pb")
    assert f"constraint parsolve_{predicate}(" in (tmp_path / "m.fzn").read_text()
    m.write(tmp_path / "m.fzn")
    assert "parsolve" not in (tmp_path / "m.fzn").read_text()


def test_routes_return_to_their_own_depots_or_are_not_driven(tmp_path):
    m = cp.Model()
    loads = m.int_vars(5, 0, 9)
    m.add(
        cp.routes(m.int_vars(5, 0, 4), vehicles=2, loads=loads, demands=range(5), capacity=[5, 7])
    )
    assert same_count_everywhere(m, tmp_path, 10) > 0
    m = cp.Model()
    m.add(cp.routes(arcs=m.bool_vars((3, 3)), optional=True))
    assert same_count_everywhere(m, tmp_path, 9) == 6


def test_a_required_decomposition_has_no_reification(tmp_path):
    queens(4)[0].write(path := tmp_path / "m.fzn")
    text = path.read_text()
    assert (text.count("constraint"), text.count("_reif"), text.count("var bool")) == (18, 0, 0)


def test_powers_with_any_exponent(tmp_path):
    m = cp.Model()
    x, y = m.int_var(-1, 1), m.int_var(0, 200)
    m.add(x**y != 0)
    assert same_count_everywhere(m, tmp_path, 2) == 403


def test_wide_sets_with_gaps_are_not_listed(tmp_path):
    m = cp.Model(relational=True)
    x = m.int_var(-(10**8), 10**8)
    m.add(abs(x) < 3, 4 // x != 2)
    assert same_count_everywhere(m, tmp_path, 1) == 3
    assert (tmp_path / "m.fzn").stat().st_size < 5000


def test_hints_and_branching(tmp_path):
    m, q = queens()
    steering = {"branching": cp.branch(q, "input_order", "max"), "hint": {q[0]: 3, 5 - q[1]: 5}}
    m.write(tmp_path / "m.pb", **steering)
    message = message_in(tmp_path / "m.pb")
    assert (message.solution_hint.vars, message.solution_hint.values) == ([0, 1], [3, 0])
    (phase,) = message.search_strategy
    assert phase.domain_reduction_strategy == phase.SELECT_MAX_VALUE
    assert [expression.vars for expression in phase.exprs] == [[index] for index in range(6)]
    m.write(tmp_path / "m.fzn", branching=steering["branching"])
    assert cp.FlatZinc(tmp_path / "m.fzn").solve(threads=1)["q"] == [4, 2, 0, 5, 3, 1]
    m.write(tmp_path / "m.fzn", hint=[(q, [2, 5, 1, 4, 0, 3])])
    assert cp.FlatZinc(tmp_path / "m.fzn").solve(threads=1)["q"] == [2, 5, 1, 4, 0, 3]
    m.add(cp.no_overlap(q, 1))
    m.write(tmp_path / "m.fzn", branching=cp.order_tasks())
    assert len(our_solutions(tmp_path / "m.fzn")) == 4


def test_objectives_keep_their_units(tmp_path):
    m = cp.Model()
    x, y = m.int_vars(2, 0, 5)
    m.add(x + y <= 7)
    m.add_soft(x < 5, weight=0.5)
    m.maximize(1.5 * x + 0.25 * y - 2)
    m.write(tmp_path / "m.pb")
    assert cpsat_optimum(tmp_path / "m.pb") == m.solve().objective == 5.5
    m.write(tmp_path / "m.fzn")
    assert "% The model's objective is 0.25 * objective + -2" in (tmp_path / "m.fzn").read_text()
    assert 0.25 * cp.FlatZinc(tmp_path / "m.fzn").solve().objective - 2 == 5.5


@pytest.mark.parametrize(
    ("text", "optimum"),
    [
        ((ROOT / "examples" / "workshop.lp").read_bytes(), 220),
        (b"Maximize\n 6 x + 9 y + 4\nSubject To\n x + 2 y <= 7\nGenerals\n x y\nEnd\n", 46),
        (b"Minimize\n 49 x + 49 y + 1\nSubject To\n x + y <= 7\nGenerals\n x y\nEnd\n", 1),
        (b"min: +3 x1 +2 x2 x3 ;\n+1 x1 +1 x2 >= 1 ;\n+1 x1 +1 x3 >= 1 ;\n", 2),
    ],
    ids=["fractions", "whole", "odd offset", "OPB"],
)
def test_a_file_is_converted(text, optimum, tmp_path):
    m = cp.Model.read(io.BytesIO(text))
    m.write(path := tmp_path / "m.pb")
    assert cpsat_optimum(path) == optimum
    assert [x.name for x in message_in(path).variables if x.name] == list(m.variables)
    m.write(path := tmp_path / "m.fzn")
    result = cp.FlatZinc(path).solve()
    m.add(x == result[name] for name, x in m.variables.items())
    assert m.solve().objective == optimum
    units = re.search(r"objective is (\S+) \* objective(?: \+ (\S+))?", path.read_text())
    factor, offset = map(float, units.groups("0")) if units else (1, 0)
    assert factor * result.objective + offset == optimum


def several_objectives(m, x):
    m.minimize(x[0], x[1])


def unbounded(m, x):
    return cp.Model.read(io.BytesIO(b"Min\n x\nst\n 2 x - 3 y >= 1\nGenerals\n x y\nEnd\n"))


REFUSALS = {
    "several objectives": (".fzn", several_objectives),
    "round its coefficients": (".pb", lambda m, x: m.minimize(x[0] + x[1] * Fraction(1, 3**40))),
    "too many parts": (".fzn", lambda m, x: m.add(cp.all_different(m.int_vars(3000, 0, 9999)))),
    "ranges of all variables": (".pb", lambda m, x: m.add(m.int_vars(10, 0, 10**18) > 0)),
    "product of two": (".pb", lambda m, x: m.add(m.int_var(0, 10**10) // m.int_var(1, 10**10) > 1)),
    "areas": (".pb", lambda m, x: m.add(cp.no_overlap_2d(x, x, 10**10, 10**10))),
    "has no bounds": (".fzn", unbounded),
}


@pytest.mark.parametrize("cause", REFUSALS)
def test_what_a_format_cannot_hold_leaves_the_old_file(cause, tmp_path):
    m, (suffix, change) = cp.Model(), REFUSALS[cause]
    m = change(m, m.int_vars(2, 0, 5)) or m
    (path := tmp_path / f"m{suffix}").write_text("old")
    with pytest.raises(ValueError, match=f"cannot be written as .*{cause}"):
        m.write(path)
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")


def test_a_signal_stops_the_writing(tmp_path):
    m = cp.Model()
    x = m.int_vars(300, 0, 999)
    m.add(cp.all_different(x + shift) for shift in range(200))
    handler, started = signal.signal(signal.SIGALRM, signal.default_int_handler), time.monotonic()
    # An interrupt is lost if it falls into the callback that Hypothesis gives the collector.
    gc.disable()
    signal.setitimer(signal.ITIMER_REAL, 0.1)
    try:
        with pytest.raises(KeyboardInterrupt):
            m.write(tmp_path / "m.fzn")
    finally:
        gc.enable()
        signal.signal(signal.SIGALRM, handler)
    assert time.monotonic() - started < TIME_LIMIT
    assert list(tmp_path.iterdir()) == []
