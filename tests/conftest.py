import signal

import pytest
from hypothesis import settings

pytest.register_assert_rewrite("support")

settings.register_profile("repeatable", deadline=None, derandomize=True, database=None)
settings.load_profile("repeatable")

# Child processes would inherit a Ctrl-C that is ignored, as it is in a shell's background jobs.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def ctrl_c_raises():
    """A solve by CP-SAT takes Python's handler away, so that Ctrl-C would kill the process."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def endless_file(tmp_path):
    """A DIMACS file whose search lasts until it is stopped."""
    from parsolve import CNF
    from support.formulas import endless_formula

    path = tmp_path / "endless.cnf"
    CNF(endless_formula()).write(path)
    return path
