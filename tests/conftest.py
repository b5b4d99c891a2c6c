import signal

import pytest
from hypothesis import settings

pytest.register_assert_rewrite("support")

settings.register_profile("repeatable", deadline=None, derandomize=True, database=None)
settings.load_profile("repeatable")

# A shell starts background jobs with Ctrl-C ignored, and child processes would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def endless_file(tmp_path):
    """A DIMACS file whose search lasts until it is stopped."""
    from parsolve import CNF
    from support.formulas import endless_formula

    path = tmp_path / "endless.cnf"
    CNF(endless_formula()).write(path)
    return path
