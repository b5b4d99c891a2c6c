"""Running parsolve in processes of its own, and stopping it."""

import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import contextmanager

import pytest

COMMAND = [sys.executable, "-m", "parsolve"]
TIMEOUT = 60
# Stopping takes a tenth of this. The bound only has to tell stopping from not stopping, on a
# machine that may be busy with other work.
PROMPTLY = 3.0


def run_command(*arguments, stdin=b"", **settings):
    """The finished command, with its output as text."""
    command = [*COMMAND, *map(str, arguments)]
    done = subprocess.run(command, input=stdin, capture_output=True, timeout=TIMEOUT, **settings)
    done.stdout, done.stderr = done.stdout.decode(), done.stderr.decode()
    return done


@contextmanager
def started_command(*arguments, **streams):
    """The running command, with a pipe for each stream that is not given."""
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen([*COMMAND, *map(str, arguments)], **pipes | streams) as process:
        try:
            yield process
        finally:
            process.kill()


def run_python(code, *arguments, **settings):
    """What a successful script prints."""
    command = [sys.executable, "-c", code, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=TIMEOUT, **settings)
    assert done.returncode == 0, done.stderr
    return done.stdout


@contextmanager
def finishing_within(seconds):
    start = time.monotonic()
    yield
    assert time.monotonic() - start < seconds


@contextmanager
def interrupted_after(seconds):
    timer = threading.Timer(seconds, os.kill, [os.getpid(), signal.SIGINT])
    try:
        with finishing_within(PROMPTLY), pytest.raises(KeyboardInterrupt) as caught:  # noqa: PT012
            timer.start()
            yield caught
    finally:
        timer.cancel()
        timer.join()
