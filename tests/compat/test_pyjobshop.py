"""PyJobShop's models reach the same optimum on both solvers."""

import sys
from random import Random

import pytest

from support.seeds import TIME_LIMIT

pyjobshop = pytest.importorskip("pyjobshop")

from parsolve.compat.ortools import CpSolver

OBJECTIVES = [
    *("makespan", "tardy_jobs", "total_tardiness", "total_flow_time", "total_earliness"),
    *("max_tardiness", "total_setup_time"),
]
FEATURES = ["modes", "setups", "breaks", "resources", "optional"]


def shop(seed, features, objective):
    random, model = Random(seed), pyjobshop.Model()
    breaks = [[(3, 5)], [(6, 7), (11, 14)]] if "breaks" in features else [None, None]
    machines = [model.add_machine(breaks=times) for times in breaks]
    others = [model.add_renewable(3), model.add_consumable(11)] if "resources" in features else []
    for _ in range(3):
        release, due = random.randint(0, 3), random.randint(4, 12)
        job = model.add_job(weight=random.randint(1, 3), release_date=release, due_date=due)
        tasks = [model.add_task(job, allow_breaks=random.random() < 0.5) for _ in range(2)]
        model.add_end_before_start(*tasks, delay=random.randint(0, 1))
        if "optional" in features and len(model.jobs) == 1:
            tasks += [model.add_task(job, optional=True) for _ in range(2)]
            model.add_select_exactly_one(tasks[2:])
        for task in tasks:
            for machine in random.sample(machines, 1 + ("modes" in features)):
                demands = [0, *(random.randint(1, 2) for _ in others)]
                model.add_mode(task, [machine, *others], random.randint(1, 5), demands)
    if "setups" in features or objective == "total_setup_time":
        for machine in machines:
            for before in model.tasks:
                for after in model.tasks:
                    model.add_setup_time(machine, before, after, random.randint(0, 3))
    model.set_objective(**{f"weight_{objective}": 2})
    return model


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("features", [*([one] for one in FEATURES), FEATURES], ids="+".join)
def test_both_solvers_reach_the_same_optimum(features, objective, monkeypatch):
    model = shop(f"{features}{objective}", features, objective)
    theirs = model.solve(display=False, time_limit=TIME_LIMIT, num_workers=1)
    monkeypatch.setattr(sys.modules["pyjobshop.solvers.ortools.CPModel"], "CpSolver", CpSolver)
    ours = model.solve(display=False, time_limit=TIME_LIMIT)
    assert (ours.status, ours.objective) == (theirs.status, theirs.objective)
    assert ours.status.value in ("Optimal", "Infeasible")
