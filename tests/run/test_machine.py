"""The default memory limit. The cgroup's part has a test of its own beside its code, in Rust."""

import sys

import pytest

from support.processes import run_python


@pytest.mark.skipif(sys.platform != "linux", reason="the limits are read from /proc")
@pytest.mark.parametrize("limit", ["RLIMIT_AS", "RLIMIT_DATA"])
def test_a_limit_of_the_process_counts(limit):
    code = f"""if True:
        import resource, parsolve
        resource.setrlimit(resource.{limit}, (300 << 20, 300 << 20))
        print(parsolve._native.default_memory_limit())
    """
    assert 0 < int(run_python(code)) < 300 << 20
