"""What a recording holds of each kind of search, and that it changes none."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import pytest

import parsolve
from parsolve import Recording, ccm, cp, plot, queens
from support import cp_puzzles, searches
from support.formulas import pigeonhole
from support.queens import last_is_safe


def last_values(recording, name):
    curves = (trace.curves() for trace in recording.workers())
    return [worker_curves[name][-1][1] for worker_curves in curves if name in worker_curves]


def title(figure):
    return figure.get_label()


@pytest.mark.parametrize("search", searches.ALL)
def test_every_search_is_recorded_with_the_same_answer(search):
    recording = Recording()
    assert search(progress=recording) == searches.expected(search)
    counted = [sum(last_values(recording, name)) for name in ("nodes", "conflicts", "reactions")]
    assert any(counted)


def test_a_recorded_run_is_the_same_run():
    model, _ = cp_puzzles.golomb_ruler(7)
    for search in lambda **settings: parsolve.solve(pigeonhole(8, 7), **settings), model.solve:
        plain, recorded = (
            search(threads=1, progress=progress).stats for progress in (None, Recording())
        )
        assert plain | {"seconds": 0, "memory": 0} == recorded | {"seconds": 0, "memory": 0}


def test_the_workers_curves_add_up_to_the_statistics():
    recording = Recording()
    stats = parsolve.solve(pigeonhole(8, 7), threads=1, progress=recording).stats
    assert last_values(recording, "conflicts") == [stats["conflicts"]]
    assert last_values(recording, "learned_glue") == [stats["learned_glue"]]
    stats = queens.count(14, threads=3, progress=recording).stats
    assert sum(last_values(recording, "nodes")) == stats["nodes"]
    assert repr(recording) == "<Recording of 3 workers>"


def test_a_small_tree_is_whole_wherever_it_runs():
    recording = Recording()
    with ThreadPoolExecutor(2) as executor:
        for settings in {}, {"executor": executor}:
            model, _ = cp_puzzles.queens(6)
            nodes = model.count(engine="search", progress=recording, **settings).stats["nodes"]
            figure = plot.search_tree(recording)
            assert title(figure) == f"The search tree: {nodes} nodes"
            edges, _, solutions, dead_ends = figure.axes[0].collections
            assert len(edges.get_segments()) == nodes - 1
            assert (len(solutions.get_offsets()), len(dead_ends.get_offsets())) == (
                4,
                nodes // 2 - 3,
            )


def test_a_large_tree_is_sampled_and_has_a_colour_for_each_process():
    recording = Recording()
    parsolve.backtrack([range(10)] * 10, last_is_safe, threads=2, progress=recording).count()
    figure = plot.search_tree(recording)
    assert title(figure).startswith("The search tree: the paths to 1 node in ")
    colors = set(map(tuple, figure.axes[0].collections[0].get_colors()))
    assert len(colors) == len(recording.workers()) == 2
    assert all(len(trace.nodes()[1]) <= 2048 for trace in recording.workers())


def marks(figure):
    """The places of the nodes of each kind in the legend."""
    labels = [text.get_text() for text in figure.legends[0].texts]
    places = [collection.get_offsets() for collection in figure.axes[0].collections[-len(labels) :]]
    return dict(zip(labels, places, strict=True))


def test_the_sample_of_a_regular_tree_has_its_share_of_solutions():
    def is_new(prefix):
        return prefix[-1] not in prefix[:-1]

    count = parsolve.backtrack(
        [range(6)] * 6, is_new, threads=1, progress=(recording := Recording())
    )
    assert count.count() == 720
    figure = plot.search_tree(recording)
    stride = int(title(figure).rpartition(" ")[2])
    assert len(marks(figure)["solution"]) * stride == pytest.approx(720, rel=0.3)


def test_a_counted_subtree_is_no_solution_and_a_node_without_children_is_a_dead_end():
    queens.count(8, threads=1, progress=(recording := Recording()))
    assert marks(plot.search_tree(recording)).keys() == {"subtree with solutions"}
    assert len(list(queens.solutions(6, threads=1, progress=recording))) == 4
    found = marks(plot.search_tree(recording))
    assert (len(found["solution"]), "dead end" in found) == (4, True)


def test_a_tour_by_a_forbidden_edge_has_no_objective():
    apart = [[1 if a // 2 == b // 2 else float("inf") for a in range(4)] for b in range(4)]
    result = ccm.tsp(distances=apart).run(progress=(recording := Recording()))
    assert result.status is parsolve.Status.UNSAT
    with pytest.raises(ValueError, match="no solution with an objective"):
        plot.objective(recording)


def test_closing_a_listing_keeps_the_recording_of_its_count():
    with queens.solutions(8, progress=(recording := Recording())) as solutions:
        nodes = solutions.count().stats["nodes"]
    assert sum(last_values(recording, "nodes")) == nodes


def test_a_listing_that_goes_on_does_not_write_into_a_later_count():
    with queens.solutions(9, threads=1, progress=(recording := Recording())) as solutions:
        next(solutions)
        nodes = solutions.count().stats["nodes"]
        list(solutions)
    assert recording.totals()["nodes"][-1][1] == nodes


def test_objective_and_bound_meet_at_the_optimum():
    model = cp.Model()
    take = model.bool_vars(6)
    model.add(take @ [4, 7, 3, 8, 5, 6] <= 17)
    model.maximize(take @ [5, 9, 3, 11, 6, 8])
    knapsack = ccm.zero_one([5, 9, 3, 11, 6, 8], [[4, 7, 3, 8, 5, 6]], upper=17, maximize=True)
    tour = ccm.tsp([(x * x % 17, x**3 % 19) for x in range(12)])
    for search, sense in (model.solve, 1), (knapsack.run, 1), (tour.run, -1):
        result = search(progress=(recording := Recording()), time_limit=0.2)
        lines = {
            line.get_label().partition(":")[0]: line
            for line in plot.objective(recording).axes[0].lines
        }
        best = list(sense * lines["best"].get_ydata())
        assert (best, sense * best[-1]) == (sorted(best), pytest.approx(result.objective))
        if result.bound is not None:
            assert lines["bound"].get_ydata()[-1] == pytest.approx(result.bound)


def test_progress_goes_on_beside_it(capsys):
    heard, (model, _) = [], cp_puzzles.golomb_ruler(14)
    result = model.solve(progress=Recording(heard.append), time_limit=0.3)
    assert heard[-1].keys() == result.stats.keys() | {"objective", "bound", "gap"}
    model.solve(progress=Recording(True), time_limit=0.6)
    assert " bound " in capsys.readouterr().err


def test_a_call_of_a_solver_is_recorded():
    solver, recording = parsolve.Solver(threads=1), Recording()
    solver.add_at_most([1, 2, 3, 4, 5, 6], 2)
    solver.add_clauses(
        [
            [literal + 6 * (literal > 0) - 6 * (literal < 0) for literal in c]
            for c in pigeonhole(7, 6)
        ]
    )
    stats = solver.solve(progress=recording).stats
    assert last_values(recording, "conflicts") == [stats["conflicts"]]
    assert len(plot.variable_graph(recording).axes) == 6


def test_misuse():
    with pytest.raises(TypeError, match="True or a function"):
        Recording("yes")
    with pytest.raises(TypeError, match="cannot be pickled"):
        pickle.dumps(Recording())
    with pytest.raises(TypeError, match="give one to the search as its progress"):
        plot.timeline(parsolve.solve([[1]]))
    for draw in (
        plot.timeline,
        plot.objective,
        plot.search_tree,
        plot.variable_graph,
        plot.order_degree,
    ):
        with pytest.raises(ValueError, match="the recording"):
            draw(Recording())


def test_a_program_reads_the_nodes():
    recording = Recording()
    found = list(parsolve.backtrack([range(5)] * 5, last_is_safe, threads=1, progress=recording))
    (trace,) = recording.workers()
    stride, nodes = trace.nodes()
    paths = {tuple(path) for _, kind, path in nodes if kind == "solution"}
    assert (stride, len(paths), set(map(len, paths))) == (1, len(found), {5})
    assert (recording.problem, trace.conflicts()) == (None, (1, []))


def test_a_program_reads_the_conflicts():
    cnf, recording = parsolve.CNF(pigeonhole(6, 5)), Recording()
    parsolve.solve(cnf, threads=1, progress=recording, options={"factor": False})
    (trace,) = recording.workers()
    met = {variable for _, variables in trace.conflicts()[1] for variable in variables}
    assert set() < met <= set(range(1, cnf.num_vars + 1))
    assert (recording.problem, trace.nodes()) == (cnf, (1, []))


def test_a_program_reads_the_best_objective():
    system = ccm.zero_one([5, 9, 3, 11], [[4, 7, 3, 8]], upper=12, maximize=True)
    result = system.run(progress=(recording := Recording()))
    values = [value for _, value in recording.totals()["objective"]]
    assert (values, values[-1], recording.problem) == (sorted(values), result.objective, system)
