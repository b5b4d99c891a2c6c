"""What each picture shows."""

from itertools import combinations
from random import Random

import numpy as np
import pytest

import parsolve
from parsolve import CNF, Recording, ccm, cp, plot
from parsolve.plot import _graphs, _variable_graph
from support import cp_puzzles
from support.formulas import pigeonhole, random_clauses

pytestmark = pytest.mark.filterwarnings("error")
#: Mathtext would refuse it.
AWKWARD = r"$\oops{$ 東"


def rendered(figure):
    assert figure._repr_png_().startswith(b"\x89PNG")
    return figure.axes[0]


def texts(axes):
    return [text.get_text() for text in axes.texts]


def blocks(count, size):
    """Formulas over variables of their own, each with one clause that ties it to the next."""
    random, clauses = Random(1), []
    for shift in range(0, count * size, size):
        block = random_clauses(random, size, 4 * size, 3)
        clauses += [[lit + shift if lit > 0 else lit - shift for lit in clause] for clause in block]
        clauses.append([shift + 1, (shift + size) % (count * size) + 2])
    return clauses


def test_a_solve_over_time():
    stats = parsolve.solve(pigeonhole(8, 7), threads=1, progress=(recording := Recording())).stats
    figure = plot.timeline(recording)
    assert [axes.get_ylabel() for axes in figure.axes] == [
        "conflicts",
        "mean glue",
        "variables left",
    ]
    assert rendered(figure).lines[0].get_ydata()[-1] == stats["conflicts"]
    glue = figure.axes[1].lines[0].get_ydata()
    assert glue.min() < stats["learned_glue"] / stats["conflicts"] < glue.max()


def test_communities_are_found_and_drawn_apart():
    axes = rendered(plot.variable_graph(blocks(5, 20)))
    assert axes.get_title() == "5 communities, modularity 0.79"
    points = axes.collections[1].get_offsets().reshape(5, 20, 2)
    centres = points.mean(axis=1)
    nearest = np.linalg.norm(points[:, :, None] - centres, axis=-1).argmin(axis=-1)
    assert (nearest == np.arange(5)[:, None]).all()


def test_only_the_variables_of_conflicts_are_lit():
    hard = pigeonhole(8, 7)
    easy = [[100 + offset, 101 + offset, 102 + offset] for offset in range(60)]
    parsolve.solve(
        hard + easy, threads=1, options={"simplify": False}, progress=(recording := Recording())
    )
    figure = plot.variable_graph(recording)
    points = figure.axes[1].collections[0].get_offsets().tolist()
    for axes in figure.axes[1:]:
        lit = axes.collections[1].get_offsets().tolist()
        assert lit
        assert max(map(points.index, lit)) < 8 * 7


@pytest.mark.parametrize(
    "formula", [blocks(4, 200), [[variable] for variable in range(1, 900)], [range(1, 900)]]
)
def test_a_large_formula_is_drawn_with_few_dots(formula, monkeypatch):
    monkeypatch.setattr(_graphs, "MOST_DOTS", 100)
    figure = plot.variable_graph(formula)
    assert "variables as" in figure.get_label()
    assert 10 < len(figure.axes[0].collections[1].get_offsets()) <= 100


def test_order_degree_run_times_and_speedup():
    eight = ccm.queens(8, catalysts=1)
    results = [eight.run(seed=seed, threads=1, trace=True) for seed in range(3)]
    lines = rendered(plot.order_degree(results)).lines
    assert [list(line.get_ydata()) for line in lines] == [list(result.trace) for result in results]
    result = eight.run(threads=1, progress=(recording := Recording()))
    assert list(plot.order_degree(recording).axes[0].lines[0].get_xydata()[-1]) == [
        result.stats["reactions"],
        1,
    ]
    times = ccm.run_times(eight, 40, measure="reactions")
    assert sum(bar.get_height() for bar in rendered(plot.run_times(times)).patches) == 40
    assert list(rendered(plot.speedup(times, 4)).lines[0].get_ydata()) == list(
        map(times.speedup, (1, 2, 3, 4))
    )
    assert len(plot.speedup([1, 1]).axes[0].lines[0].get_xdata()) == 2


def test_boards():
    squares = [text.get_position() for text in rendered(plot.board((1, 3, 0, 2))).texts]
    assert np.round(squares).tolist() == [[0, 1], [1, 3], [2, 0], [3, 2]]
    assert plot.board(ccm.queens(50_000).run()).get_label() == "50,000 queens, of which 1 in 3"
    rendered(plot.board([]))
    with pytest.raises(ValueError, match="from 0 to 1"):
        plot.board([1, 2])
    with pytest.raises(ValueError, match="no board to draw"):
        plot.board(ccm.queens(3).run())


def test_a_colouring_shows_its_clashes():
    graph, colors = [(AWKWARD, "b"), ("b", "c")], {AWKWARD: "red", "b": "blue", "c": "blue"}
    positions = {AWKWARD: (0, 0), "b": (1, 0), "c": (1, 2)}
    axes = rendered(plot.coloring(graph, colors, positions=positions))
    _, clashes, dots = axes.collections
    assert [segment.tolist() for segment in clashes.get_segments()] == [[[1, 0], [1, 2]]]
    assert (len(set(map(tuple, dots.get_facecolors()))), texts(axes)) == (2, list(colors))
    with pytest.raises(ValueError, match="has no colour: 'c'"):
        plot.coloring(graph, {AWKWARD: 0, "b": 1})
    for graph in [], {1: []}, list(combinations(range(5), 2)):
        figure = plot.coloring(system := ccm.coloring(graph), result := system.run())
        assert len(figure.axes[0].collections[2].get_offsets()) == len(result.solution)


def test_a_tour_with_coordinates_and_with_distances_alone():
    cities = {"a": (0, 0), AWKWARD: (3, 4), "c": (0, 4), "d": (3, 0)}
    figure = plot.tour(cities, ["a", "c", AWKWARD, "d"])
    assert rendered(figure).lines[0].get_xydata().tolist() == [
        [0, 0],
        [0, 4],
        [3, 4],
        [3, 0],
        [0, 0],
    ]
    assert figure.get_label() == "A tour of 4 cities, of length 14"
    system = ccm.tsp(distances=[[0, 5, 4, 3], [5, 0, 3, 4], [4, 3, 0, 5], [3, 4, 5, 0]])
    sides = np.diff(plot.tour(system, [0, 2, 1, 3]).axes[0].lines[0].get_xydata(), axis=0)
    assert np.hypot(*sides.T) / np.hypot(*sides[0]) == pytest.approx([1, 0.75, 1, 0.75], abs=0.15)
    for few in ccm.tsp([]), ccm.tsp(distances=[[0]]), ccm.tsp(distances=[[0, 1], [2, 0]]):
        assert plot.tour(few, few.run()).axes


def test_schedules():
    def bars(figure):
        boxes = (path.get_extents() for path in figure.axes[0].collections[0].get_paths())
        return [(box.x0, box.x1, round((box.y0 + box.y1) / 2, 2)) for box in boxes]

    figure = plot.schedule(
        [(AWKWARD, 0, 4, AWKWARD), (AWKWARD, 2, 3), (AWKWARD, 4, 1), ("m", 1, 1)]
    )
    assert bars(figure) == [(0, 4, 0), (2, 5, 1), (4, 5, 0), (1, 2, 2.25)]
    assert texts(rendered(figure)) == [AWKWARD]
    example = cp_puzzles.example("job_shop")
    result = example["build"](example["SMALL"])[0].solve()
    assert plot.schedule(result).get_label() == f"12 tasks, which end at {result.objective}"
    model = cp.Model()
    model.add(cp.cumulative([0, 1, 2], 2, [1, 0, 1], 2, present=[True, True, False]))
    assert bars(plot.schedule(model.solve())) == [(0, 2, 0)]
    with pytest.raises(TypeError, match="resource, start and duration"):
        plot.schedule([(1, 2)])


def test_a_formula_is_drawn_from_any_of_its_forms(tmp_path):
    cnf = CNF([[1, -2], [2, 3], [-3, 4]])
    cnf.write(path := tmp_path / "chain.cnf")
    titles = {plot.variable_graph(form).get_label() for form in (cnf, list(cnf), path)}
    assert titles == {"The variable graph: 4 variables"}


def test_the_title_says_if_the_clauses_are_a_sample(monkeypatch):
    monkeypatch.setattr(_variable_graph, "_MOST_LITERALS", 40)
    assert "a sample of" in plot.variable_graph([[v, v + 1] for v in range(1, 60)]).get_label()
    with pytest.raises(ValueError, match="only clauses that are too long"):
        plot.variable_graph([range(1, 60)])
