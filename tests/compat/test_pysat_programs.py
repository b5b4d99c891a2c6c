"""PySAT's own algorithms, unchanged, with our solver in the place of theirs."""

from functools import partial
from itertools import islice
from random import Random

import pytest
from pysat.examples import hitman, lbx, lsu, mcsls, musx, rc2
from pysat.formula import WCNF

from parsolve.compat.pysat import Solver
from support.formulas import random_clauses
from support.options import AT_ONCE
from support.oracle import is_satisfiable

SEEDS = range(12)


@pytest.fixture(params=[{}, {"options": AT_ONCE, "threads": 3}], ids=["default", "eager"])
def switch(request, monkeypatch):
    """A function that moves PySAT's modules over, and checks in the end that they did move."""
    made = []

    def make(*arguments, **keywords):
        made.append(partial(Solver, **request.param)(*arguments, **keywords))
        return made[-1]

    yield lambda: [
        monkeypatch.setattr(m, "Solver", make) for m in (hitman, lbx, lsu, mcsls, musx, rc2)
    ]
    assert made


def problem(seed, heaviest=1):
    random, formula = Random(seed), WCNF()
    formula.extend(random_clauses(random, 30, 70, 3))
    # MCSls takes a repeated unit for one clause, whichever solver it has.
    units = [[literal] for literal in random.sample([*range(-30, 0), *range(1, 31)], 25)]
    for clause in random_clauses(random, 30, 40, 2) + units:
        formula.append(clause, weight=random.randint(1, heaviest))
    return formula


def cost_of(model, formula):
    assert all(set(clause) & set(model) for clause in formula.hard)
    broken = (not set(clause) & set(model) for clause in formula.soft)
    return sum(weight for weight, is_broken in zip(formula.wght, broken, strict=True) if is_broken)


@pytest.mark.parametrize(
    "settings", [{}, {"adapt": True, "exhaust": True, "minz": True, "trim": 2}, {"solver": "mc"}]
)
@pytest.mark.parametrize("kind", [rc2.RC2, rc2.RC2Stratified])
def test_rc2_finds_the_same_optimum(switch, kind, settings):
    def optimum(formula):
        with kind(formula, **settings) as search:
            assert cost_of(search.compute(), formula) == search.cost > 0
            return search.cost

    expected = [optimum(problem(seed, 9)) for seed in SEEDS]
    switch()
    assert [optimum(problem(seed, 9)) for seed in SEEDS] == expected


def test_lsu_finds_the_same_optimum(switch):
    def optimum(formula):
        search = lsu.LSU(formula)
        assert search.solve()
        return search.cost

    expected = [optimum(problem(seed)) for seed in SEEDS]
    switch()
    assert [optimum(problem(seed)) for seed in SEEDS] == expected


def test_musx_finds_minimal_cores(switch):
    switch()
    for formula in map(problem, SEEDS):
        with musx.MUSX(formula.copy(), verbosity=0) as search:
            core = [formula.soft[number - 1] for number in search.compute()]
        assert not is_satisfiable(formula.hard + core)
        assert all(
            is_satisfiable(formula.hard + core[:i] + core[i + 1 :]) for i in range(len(core))
        )


@pytest.mark.parametrize("use_cld", [False, True])
@pytest.mark.parametrize("kind", [lbx.LBX, mcsls.MCSls])
def test_correction_sets_are_minimal(switch, kind, use_cld):
    switch()
    for formula in map(problem, SEEDS):
        found = set()
        with kind(formula.copy(), use_cld=use_cld) as search:
            for dropped in islice(search.enumerate(), 3):
                search.block(dropped)
                found.add(frozenset(dropped))
                kept = formula.hard + [c for n, c in enumerate(formula.soft, 1) if n not in dropped]
                assert is_satisfiable(kept)
                assert not any(is_satisfiable([*kept, formula.soft[n - 1]]) for n in dropped)
        assert len(found) == 3


@pytest.mark.parametrize("kind", ["sorted", "lbx", "mcsls", "sat"])
def test_hitman_finds_the_same_hitting_sets(switch, kind):
    def hitting_sets():
        sets = [Random(seed).sample(range(9), 3) for seed in range(7)]
        with hitman.Hitman(bootstrap_with=sets, htype=kind, solver="mgh") as search:
            return sorted(map(sorted, search.enumerate()))

    expected = hitting_sets()
    switch()
    assert hitting_sets() == expected
