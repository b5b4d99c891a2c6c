"""Limits, interruptions, Python threads and forks. The solver stays usable after each."""

import os
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from parsolve import IncompleteError, Solver, Status, random_cnf
from support.formulas import endless_formula, highest_variable
from support.processes import PROMPTLY, TIMEOUT, finishing_within, run_python

HARD = highest_variable(endless_formula()) + 1


@pytest.fixture(params=[1, 3])
def solver(request):
    """Its search is endless under the assumption `HARD`, and over at once without."""
    solver = Solver([[-HARD, *clause] for clause in endless_formula()], threads=request.param)
    yield solver
    assert solver.solve([-HARD]).model[-1] == -HARD


def await_search(solver):
    for _ in range(100 * TIMEOUT):
        if solver.stats["conflicts"] > 0:
            return
        threading.Event().wait(0.01)
    pytest.fail("the search did not begin")


@pytest.mark.parametrize("seconds", [0, 0.001, 0.3])
def test_a_time_limit(solver, seconds):
    with finishing_within(PROMPTLY):
        result = solver.solve([HARD], time_limit=seconds)
    assert (result.status, result.reason, result.model) == (Status.UNKNOWN, "time limit", None)
    with pytest.raises(ValueError, match="neither true nor false"):
        bool(result)


def test_a_memory_limit(solver):
    assert solver.solve([HARD], memory_limit=1000).reason == "memory limit"


def test_an_interruption_stops_the_running_call_only(solver):
    solver.interrupt()
    with ThreadPoolExecutor(1) as pool:
        call = pool.submit(solver.solve, [HARD], time_limit=TIMEOUT)
        await_search(solver)
        with pytest.raises(RuntimeError, match="in the middle of another call"):
            solver.add_clause([HARD])
        assert solver.num_vars == HARD
        solver.interrupt()
        result = call.result(PROMPTLY)
    assert (result.reason, result.stats["conflicts"] > 0) == ("interrupted", True)


def test_an_interruption_stops_a_count(solver):
    with ThreadPoolExecutor(1) as pool:
        call = pool.submit(solver.count, assumptions=[HARD], time_limit=TIMEOUT)
        await_search(solver)
        solver.interrupt()
        with pytest.raises(IncompleteError, match="interrupted"):
            call.result(PROMPTLY)


def press_ctrl_c_during(solver):
    def press():
        await_search(solver)
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=press).start()
    return pytest.raises(KeyboardInterrupt)


def test_ctrl_c_keeps_the_statistics(solver):
    with press_ctrl_c_during(solver) as caught:
        solver.solve([HARD], time_limit=TIMEOUT)
    assert caught.value.result.reason == "interrupted"
    assert caught.value.result.stats["conflicts"] > 0


def test_models_do_not_seem_complete_after_ctrl_c(solver):
    models = solver.models(assumptions=[HARD], time_limit=TIMEOUT)
    with press_ctrl_c_during(solver):
        next(models)
    with pytest.raises(IncompleteError, match="interrupted"):
        next(models)


def test_progress_may_interrupt_but_not_change_the_solver(solver):
    def listen(stats):
        assert stats["variables"] == HARD
        solver.interrupt()

    assert solver.solve([HARD], progress=listen, time_limit=TIMEOUT).reason == "interrupted"
    with pytest.raises(RuntimeError, match="in the middle of another call"):
        solver.solve([HARD], progress=lambda stats: solver.new_var(), time_limit=TIMEOUT)


def test_two_threads_on_one_solver_get_an_answer_or_a_clear_error():
    solver = Solver(random_cnf(100, 300))

    def ask(variable):
        try:
            return variable in solver.solve([variable]).model
        except RuntimeError as error:
            return "in the middle of another call" in str(error)

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(ask, [*range(101, 150)] * 40))


def test_copies_run_side_by_side():
    solver = Solver(random_cnf(150, 600))
    expected = [bool(solver.solve([v])) for v in range(1, 17)]
    with ThreadPoolExecutor(4) as pool:
        calls = [pool.submit(solver.copy().solve, [v]) for v in range(1, 17)]
    assert [bool(call.result()) for call in calls] == expected


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_forked_child_goes_on_with_its_parents_solver():
    code = """
import os, signal, parsolve
solver = parsolve.Solver(parsolve.random_cnf(250, 1200), threads=4, options={"solo_delay": 0})
assert solver.solve(conflict_limit=100).stats["threads"] == 4
if os.fork() == 0:
    signal.alarm(30)
else:
    assert os.wait()[1] == 0
result = solver.solve()
print(result.status.name, result.stats["threads"], flush=True)
"""
    assert run_python(code) == "UNSAT 4\n" * 2


def test_a_sum_may_pass_a_memory_limit_that_a_call_then_raises():
    solver = Solver([[1]], memory_limit="100K")
    solver.add_at_most(range(1, 1001), 500)
    assert solver.solve(range(1, 502)).reason == "memory limit"
    assert solver.solve(range(1, 502), memory_limit="1G").status.name == "UNSAT"


@pytest.mark.skipif(sys.platform != "linux", reason="needs an enforced limit on address space")
def test_helpers_do_not_wait_for_a_leader_that_has_run_out_of_memory():
    code = """
import resource, parsolve
formula = parsolve.random_cnf(10_000, 450_000, k=6, seed=1)
solver = parsolve.Solver(formula, options={"solo_delay": 0, "simplify": False}, memory_limit="4G")
solver.solve(threads=1, conflict_limit=1)
size = int(open("/proc/self/status").read().split("VmSize:")[1].split()[0]) << 10
resource.setrlimit(resource.RLIMIT_AS, (size + (10 << 20), -1))
print(solver.solve(threads=2, conflict_limit=5, time_limit=10).reason)
"""
    assert run_python(code) in ("memory limit\n", "no thread could be started\n")
