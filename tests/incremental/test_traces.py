"""Public traces of calls, whose answers the data's index gives."""

import re

import pytest

from parsolve import Solver
from support.files import SHARED_SAT, shared_instances
from support.options import AT_ONCE
from support.oracle import check_model

EAGER = AT_ONCE | {"simplify_interval": 50, "eliminate_interval": 50}


@pytest.mark.parametrize(("threads", "options"), [(1, None), (1, EAGER), (4, EAGER)])
@pytest.mark.parametrize("row", shared_instances("incremental"))
def test_each_call_gives_the_known_answer(row, threads, options):
    runs = re.findall(r"([SU])(\d+)", row["note"].rpartition(":")[2])
    solver, clauses, answers = Solver(threads=threads, options=options), [], ""
    for words in map(str.split, (SHARED_SAT / row["path"]).read_text().splitlines()):
        if not words or words[0] in "cp":
            continue
        if words[0] != "a":
            clauses.append(list(map(int, words[:-1])))
            solver.add_clause(clauses[-1])
            continue
        assumptions = list(map(int, words[1:-1]))
        result = solver.solve(assumptions)
        answers += "S" if result else "U"
        if result:
            check_model(result.model, clauses + [[x] for x in assumptions], solver.num_vars)
        else:
            assert set(result.core) <= set(assumptions)
    assert answers == "".join(answer * int(count) for answer, count in runs) != ""
