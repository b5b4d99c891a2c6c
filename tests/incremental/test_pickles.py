import pickle
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import pytest

from parsolve import Solver

STORED = Path(__file__).parent / "stored"


def example():
    """What each stored pickle was made from."""
    options = {"branching": "lrb", "walk": False, "decay": 60}
    solver = Solver([[1, 2], [-1, 3, 3]], options=options, threads=2, memory_limit="1G", seed=7)
    solver.add_exactly(range(1, 13), 3)
    solver.add_clause([13, -12])
    solver.set_phases([-13, 14])
    solver.label = "example"
    return solver


def check_example(solver):
    assert (solver.num_vars, solver.count(), solver.label) == (14, 200, "example")
    assert list(solver.cnf)[:2] == [[1, 2], [-1, 3, 3]]
    assert solver.solve().model[12:] == [-13, 14]
    kept = {
        key: solver.__getstate__()[key] for key in ("options", "threads", "memory_limit", "seed")
    }
    assert kept.items() <= example().__getstate__().items()
    assert solver.new_var() == 15


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_a_solver_comes_back_whole(protocol):
    solver = example()
    solver.solve()
    data = pickle.dumps(solver, protocol)
    assert b"parsolve._" not in data
    assert pickle.loads(data).cnf == solver.cnf
    check_example(pickle.loads(data))


def test_every_released_format_loads():
    check_example(pickle.loads((STORED / "version-1.pickle").read_bytes()))


def test_a_solver_travels_to_another_process():
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        assert pool.submit(Solver.count, example()).result() == example().count()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "format 2: upgrade"),
        ({"clauses": b"\1\0\0"}, "cut short"),
        ({"clauses": b"\1\0\0\0"}, "cut short"),
        ({"num_vars": 10**6}, "do not fit"),
        ({"num_vars": -1}, "damaged"),
    ],
)
def test_a_later_or_damaged_state_is_refused(change, message):
    with pytest.raises(pickle.UnpicklingError, match=message):
        Solver().__setstate__(example().__getstate__() | change)
