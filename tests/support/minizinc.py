"""MiniZinc and Gecode, where they are installed."""

import re
import shutil
import subprocess

import pytest

needs_minizinc = pytest.mark.skipif(
    not (shutil.which("minizinc") and shutil.which("fzn-gecode")),
    reason="MiniZinc with Gecode is not installed",
)


def minizinc_version():
    banner = subprocess.check_output(["minizinc", "--version"], text=True)
    return tuple(map(int, re.search(r"version (\d+)\.(\d+)", banner).groups()))


def solutions_in(output):
    """Each as its sorted lines, in ascending order, and what follows the last."""
    *solutions, end = output.split("----------\n")
    return sorted(sorted(solution.splitlines()) for solution in solutions), end.strip()
