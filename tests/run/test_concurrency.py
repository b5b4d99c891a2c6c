import os
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from parsolve import CNF, random_cnf, solve
from support.formulas import endless_formula, pigeonhole
from support.oracle import check_result
from support.processes import PROMPTLY, TIMEOUT, finishing_within, run_python

AT_ONCE = {"solo_delay": 0}


def test_python_threads_share_a_formula_side_by_side():
    cnf = random_cnf(150, 630, seed=1)
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda n: solve(cnf, threads=2, seed=n, options=AT_ONCE), range(8)))
    for result in results:
        check_result(result, list(cnf))


def test_searches_in_python_threads_overlap():
    both_searching = threading.Barrier(2, timeout=TIMEOUT)

    class Met(Exception):
        pass

    def meet(stats):
        if stats["conflicts"]:
            both_searching.wait()
            raise Met

    with ThreadPoolExecutor(2) as pool:
        searches = [pool.submit(solve, endless_formula(), progress=meet) for _ in range(2)]
    assert [type(search.exception()) for search in searches] == [Met, Met]


def test_python_runs_while_rust_searches():
    cnf = CNF(endless_formula())
    search = threading.Thread(target=solve, args=[cnf], kwargs={"time_limit": 1, "threads": 1})
    search.start()
    wakings = 0
    while search.is_alive():
        search.join(0.01)
        wakings += 1
    assert wakings > 10


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_forked_child_can_solve_in_parallel():
    code = """
import os, signal, parsolve
def race():
    cnf = parsolve.random_cnf(200, 1000)
    result = parsolve.solve(cnf, threads=4, options={"solo_delay": 0})
    print(result.status.name, result.stats["threads"] > 1, flush=True)
race()
if os.fork() == 0:
    signal.alarm(30)
    race()
else:
    assert os.wait()[1] == 0
    race()
"""
    assert run_python(code) == "UNSAT True\n" * 3


@pytest.mark.parametrize("engine", ["cdcl", "cbj"])
def test_a_child_that_is_forked_during_a_search_does_not_wait_for_its_threads(engine):
    code = f"""
import os, signal, parsolve
children = []
def fork_once(stats):
    if not children:
        children.append(os.fork())
        if children[0]:
            assert os.wait()[1] == 0
            os._exit(0)
        signal.alarm(30)
cnf = parsolve.random_cnf(5000, 25000)
print(parsolve.solve(cnf, engine={engine!r}, threads=2, progress=fork_once).reason, flush=True)
os._exit(0)
"""
    assert run_python(code) == "no thread could be started\n"


def test_far_more_threads_than_cores():
    assert not solve(pigeonhole(8, 7), threads=64, options=AT_ONCE, time_limit=TIMEOUT)
    with finishing_within(2 * PROMPTLY):
        result = solve(endless_formula(), threads=64, options=AT_ONCE, time_limit=0.5)
    assert result.reason == "time limit"
    assert 1 < result.stats["threads"] <= 64


def test_a_trivial_formula_starts_no_more_workers():
    assert solve([[1, 2], [-1]], threads=8).stats["threads"] == 1
