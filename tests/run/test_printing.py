"""Results, models and statistics in a terminal and in a notebook."""

import io
import json
import pickle
import re

import yaml

import parsolve
from parsolve import ccm, cp, queens


def lines(thing):
    return re.sub(r"search .*", "search", str(thing)).splitlines()


def test_results():
    assert lines(parsolve.solve([[1], [-2]])) == ["status  SAT", "search", "model   1 -2"]
    assert lines(parsolve.Solver([[1]]).solve([-1])) == ["status  UNSAT", "search", "core    -1"]
    assert lines(parsolve.Solver([[1]]).solve())[-1] == "model   1"
    assert lines(parsolve.solve([[1]], time_limit=0))[0] == "status  UNKNOWN (time limit)"
    assert lines(parsolve.solve([[5_000_000]]))[-1].endswith(" -24 ... (5,000,000 in all)")
    assert lines(ccm.coloring([("a", "b")]).run()) == [
        *("status     OPTIMAL", "objective  2", "bound      2", "search", "solution   a:0 b:1")
    ]


def test_a_solution_has_its_variables_by_name():
    model = cp.Model()
    grid, flag = model.int_vars((2, 2), 0, 99, name="grid"), model.bool_var(name="flag")
    model.add(grid == [[1, 20], [30, 4]], flag, model.int_vars(30, 7, 7, name="many") == 7)
    solution = model.solve().solution
    model.int_var(0, 1, name="later")
    assert lines(solution) == [
        *("grid   1 20", "      30  4", "flag  True", f"many  {'7 ' * 24}... (30 in all)")
    ]
    for _ in range(30):
        model.int_vars((30, 3), 0, 0)
    assert len(lines(model.solve().solution)) < 30
    problem = cp.FlatZinc(io.BytesIO(b"var 1..3: x :: output_var; solve maximize x;"))
    assert str(problem.solve().solution) == "x  3"


def test_names_stay_text_in_a_notebook():
    model = cp.Model()
    model.add([model.int_var(0, 1, name="<i>") <= 1] * 100)
    result = model.solve()
    for html in (thing._repr_html_() for thing in (model, result, result.solution)):
        assert ("&lt;i&gt;" in html, "<i>" in html) == (True, False)
    assert "(100 in all)" in model._repr_html_()


def test_statistics_print_as_a_table_and_stay_a_dict():
    results = parsolve.solve([[1]]), parsolve.Solver([[1]]), queens.count(12), ccm.queens(8).run()
    for stats in (result.stats for result in results):
        shown = [name for name, value in stats.items() if value]
        assert [line.split()[0] for line in lines(stats)] == shown
        assert stats._repr_html_().count("<tr>") == len(shown)
        assert (repr(stats), json.loads(json.dumps(stats))) == (repr(dict(stats)), stats)
        assert type(pickle.loads(pickle.dumps(stats))) is dict
    assert yaml.safe_load(yaml.safe_dump(stats)) == stats
    stats["file"] = "a.cnf"
    assert lines(stats)[-1].split() == ["file", "a.cnf"]
    assert re.search(r"solutions +14,200", str(queens.count(12).stats))
