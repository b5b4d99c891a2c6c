"""Measuring a command as a whole process."""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

_LAUNCHER = Path(__file__).with_name("launcher.py")
_seconds_measured = 0.0


@dataclass(frozen=True)
class Finished:
    exit_code: int
    """Negative for death by a signal."""
    seconds: float
    peak_mb: float
    timed_out: bool
    stdout: bytes
    stderr: str


def measure(command: Sequence[str], limit: float, interrupt_after: float = 0) -> Finished:
    """Run `command`, sending SIGINT at `interrupt_after` seconds if given, SIGKILL at `limit`."""
    global _seconds_measured
    program = shutil.which(command[0]) or command[0]  # Here, so that the search is not timed.
    # A file, since with a pipe the solver would wait for the harness to take its model.
    with tempfile.NamedTemporaryFile() as stdout:
        arguments = [stdout.name, str(limit), str(interrupt_after), program, *command[1:]]
        with subprocess.Popen(
            [sys.executable, "-I", "-S", _LAUNCHER, *arguments],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            errors="replace",
        ) as launcher:
            try:
                figures, stderr = launcher.communicate()
            finally:
                launcher.terminate()
        if launcher.returncode != 0:
            raise RuntimeError(f"the launcher failed: {stderr}")
        exit_code, seconds, peak_bytes, killed = figures.split()
        _seconds_measured += float(seconds)
        return Finished(
            exit_code=int(exit_code),
            seconds=float(seconds),
            peak_mb=int(peak_bytes) / 1e6,
            timed_out=killed == "1",
            stdout=stdout.read(),
            stderr=stderr,
        )


def measured_clock() -> float:
    """A timer for pytest-benchmark that advances only while a measured process runs."""
    return _seconds_measured
