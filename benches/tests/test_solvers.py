from argparse import Namespace

import pytest

from ..harness.solvers import PARSOLVE, Solver, baselines
from ..options import chosen_solvers


def test_a_baseline_joins_the_default_solvers_and_runs_its_own_command():
    options = Namespace(solvers=None, baseline="/old/bin/parsolve")
    old, new = chosen_solvers(options, "parsolve-2")
    assert (old.name, old.template[0]) == ("baseline-2", options.baseline)
    assert new.template == (PARSOLVE, *old.template[1:])


def test_parsolve_is_reported_against_the_baseline_with_as_many_threads():
    assert baselines("parsolve-2", ["baseline-1", "baseline-2", "parsolve-2"]) == ["baseline-2"]


def test_the_baseline_must_be_given():
    with pytest.raises(ValueError, match="needs --baseline"):
        Solver.named("baseline-1")
