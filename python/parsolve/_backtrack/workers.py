"""Processes that run tasks. Unlike a pool's, each can be killed, and its death has one task."""

from __future__ import annotations

import multiprocessing
import os
import pickle
import signal
import stat
import sys
import threading
import time
import weakref
from contextlib import suppress
from multiprocessing.connection import wait
from typing import TYPE_CHECKING, Any

from parsolve._backtrack.time_slices import Problem, TimeSlices
from parsolve._cluster.messages import Failure, Report, Request, dumps
from parsolve._cluster.worker import run_time_slice

if TYPE_CHECKING:
    from multiprocessing.connection import Connection
    from multiprocessing.process import BaseProcess

# A forked worker has the test exactly as it is, with all that it refers to. Elsewhere the system's
# libraries do not survive a fork, and the test is pickled.
START_METHOD = "fork" if sys.platform == "linux" else "spawn"


class Worker:
    def __init__(self, problem: Problem, number: int) -> None:
        self.number = number
        context: Any = multiprocessing.get_context(START_METHOD)
        self._connection, far_end = context.Pipe()
        if START_METHOD == "fork":
            arguments: tuple[object, ...] = problem, far_end, self._connection
        else:
            arguments = dumps(problem), far_end, None
        self._process = context.Process(target=_serve, args=arguments, daemon=True)
        with far_end:
            self._process.start()
        self.kill = weakref.finalize(self, _kill, self._process, self._connection, os.getpid())

    def send(self, request: Request) -> None:
        with suppress(OSError):  # It has died, which `receive` will tell.
            self._connection.send(request)

    def receive(self) -> Report | None:
        """Once it is ready. `None` if it has died."""
        try:
            return self._connection.recv() if self._connection.poll() else None
        except (EOFError, OSError):
            return None

    def cause_of_death(self) -> str:
        self._process.join(1)
        code = self._process.exitcode or 0
        return signal.strsignal(-code) or f"signal {-code}" if code < 0 else f"exit code {code}"


def ready(workers: list[Worker], timeout: float) -> list[Worker]:
    """Those that have answered or died."""
    answered = wait([worker._connection for worker in workers], timeout)
    # A process that the test has started may hold a dead worker's pipe open.
    return [w for w in workers if w._connection in answered or not w._process.is_alive()]


def _kill(process: BaseProcess, connection: Connection, owner: int) -> None:
    if os.getpid() == owner:  # A forked sibling has a copy of the handle.
        process.kill()
        process.join()
        connection.close()


def _serve(problem: Problem | bytes, connection: Connection, near_end: Connection | None) -> None:
    # Ctrl-C reaches the whole process group, and is for the parent to deal with. To ignore it
    # outright would be inherited by the programs that the test starts.
    signal.signal(signal.SIGINT, lambda *_: None)
    for name in "SIGTERM", "SIGHUP":
        if hasattr(signal, name) and callable(signal.getsignal(getattr(signal, name))):
            signal.signal(getattr(signal, name), signal.SIG_DFL)
    if near_end is not None:
        near_end.close()  # Or the parent's death would not end the input.
        _unshare_file_positions()
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            request = connection.recv()
            try:
                problem = pickle.loads(problem) if isinstance(problem, bytes) else problem
            except Exception as error:
                answer = Report(request.task, failure=Failure(error))
            else:
                assert isinstance(problem, Problem)
                answer = run_time_slice(TimeSlices(problem), None, request)
            for stream in filter(None, (sys.stdout, sys.stderr)):
                with suppress(OSError, ValueError):
                    stream.flush()  # A worker ends by being killed.
            connection.send(answer)


def _unshare_file_positions() -> None:
    """After a fork, one worker's seek would move another's read."""
    import fcntl

    with suppress(OSError):
        for descriptor in set(map(int, os.listdir("/proc/self/fd"))) - {1, 2}:
            with suppress(OSError):
                flags = fcntl.fcntl(descriptor, fcntl.F_GETFL)
                is_read = flags & os.O_ACCMODE != os.O_WRONLY
                if is_read and stat.S_ISREG(os.fstat(descriptor).st_mode):
                    kept = flags & (os.O_ACCMODE | os.O_APPEND)
                    reopened = os.open(f"/proc/self/fd/{descriptor}", kept)
                    os.lseek(reopened, os.lseek(descriptor, 0, os.SEEK_CUR), os.SEEK_SET)
                    os.dup2(reopened, descriptor, os.get_inheritable(descriptor))
                    os.close(reopened)


def _end_with_parent() -> None:
    """A long call of the test would otherwise outlive a parent that was killed."""
    parent, reaper = multiprocessing.parent_process(), os.getppid()
    while parent is not None and parent.is_alive() and os.getppid() == reaper:
        time.sleep(0.5)
    os._exit(1)
