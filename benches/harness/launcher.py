"""Run one command; print its exit code, wall seconds, peak bytes and whether it was killed.

Usage: launcher.py STDOUT_FILE KILL_AFTER INTERRUPT_AFTER COMMAND...  (INTERRUPT_AFTER 0: never)

On Linux a child's peak memory starts from that of the process that spawned it. So solvers are
forked from this bare interpreter of a few megabytes, never from the harness, which holds formulas.
"""

import os
import signal
import sys
import time

_BYTES_PER_RSS_UNIT = 1 if sys.platform == "darwin" else 1024


def start(command: list[str], stdout_path: str) -> int:
    stdout = os.open(stdout_path, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600)
    if pid := os.fork():
        return pid
    try:
        os.dup2(stdout, 1)
        # An ignored signal stays ignored across exec: Python ignores SIGPIPE, a shell's `&` SIGINT.
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)
        os.execv(command[0], command)
    except OSError as error:
        print(f"cannot run {command[0]}: {error.strerror}", file=sys.stderr, flush=True)
    os._exit(127)


def main(stdout_path: str, kill_after: float, interrupt_after: float, command: list[str]) -> None:
    began = time.perf_counter()
    pid = start(command, stdout_path)
    killed = False

    def kill(*_: object) -> None:
        nonlocal killed
        killed = True
        os.kill(pid, signal.SIGKILL)

    def interrupt(*_: object) -> None:
        os.kill(pid, signal.SIGINT)
        schedule(kill, kill_after)

    def schedule(action: "signal._HANDLER", after: float) -> None:
        signal.signal(signal.SIGALRM, action)
        signal.setitimer(signal.ITIMER_REAL, max(began + after - time.perf_counter(), 1e-6))

    # The solver must not outlive a harness that is stopped.
    signal.signal(signal.SIGINT, kill)
    signal.signal(signal.SIGTERM, kill)
    if interrupt_after:
        schedule(interrupt, interrupt_after)
    else:
        schedule(kill, kill_after)
    # Waiting without reaping keeps the process id valid until the timer is off.
    os.waitid(os.P_PID, pid, os.WEXITED | os.WNOWAIT)
    seconds = time.perf_counter() - began
    signal.signal(signal.SIGALRM, signal.SIG_IGN)
    _, status, usage = os.wait4(pid, 0)
    peak_bytes = usage.ru_maxrss * _BYTES_PER_RSS_UNIT
    print(os.waitstatus_to_exitcode(status), seconds, peak_bytes, int(killed))


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]), float(sys.argv[3]), sys.argv[4:])
