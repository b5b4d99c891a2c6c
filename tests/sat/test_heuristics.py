import pytest

from parsolve import random_cnf, solve
from parsolve._sat.engines import OPTIONS
from support.oracle import check_result

FORMULAS = [random_cnf(130, 560, seed=seed) for seed in range(4)]


@pytest.mark.parametrize("option", ["branching", "forgetting", "restart"])
def test_each_choice_is_right_and_searches_in_its_own_way(option):
    courses = set()
    for choice in OPTIONS.by_name[option].choices:
        options = {
            option: choice,
            "branching_delay": 50,
            "reduce_interval": 100,
            "mode_interval": 100,
        }
        results = [solve(cnf, options=options, threads=1) for cnf in FORMULAS]
        for cnf, result in zip(FORMULAS, results, strict=True):
            check_result(result, list(cnf))
        courses.add(tuple(result.stats["decisions"] for result in results))
    assert len(courses) == len(OPTIONS.by_name[option].choices)
