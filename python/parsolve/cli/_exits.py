"""The ways in which a command ends, apart from giving its answer."""

from __future__ import annotations

import _thread
import signal
import sys
import time

BAD_INPUT = 1
BAD_USAGE = 2
# As shells report them: 128 plus the signal's number.
INTERRUPTED = 130
CLOSED_PIPE = 141
TERMINATED = 143


class Terminated(BaseException):
    """SIGTERM or SIGHUP arrived. Like Ctrl-C, it unwinds the stack, removing half-written files."""


def stop_on_signals() -> None:
    """Make SIGTERM and SIGHUP raise `Terminated`, and see that neither that nor Ctrl-C is lost."""
    signal.signal(signal.SIGTERM, _raise_terminated)
    # Under `nohup` it is ignored, and must stay so.
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) == signal.SIG_DFL:
        signal.signal(signal.SIGHUP, _raise_terminated)
    sys.unraisablehook = _repeat_lost_signal


def _raise_terminated(number: int, frame: object) -> None:
    raise Terminated


def _repeat_lost_signal(lost: sys.UnraisableHookArgs) -> None:
    """Python drops what a handler raises inside a finaliser, and every import runs one."""
    if issubclass(lost.exc_type, KeyboardInterrupt):
        _thread.start_new_thread(_signal_soon, (signal.SIGINT,))
    elif issubclass(lost.exc_type, Terminated):
        _thread.start_new_thread(_signal_soon, (signal.SIGTERM,))
    else:
        sys.__unraisablehook__(lost)


def _signal_soon(number: signal.Signals) -> None:
    time.sleep(0.005)  # Until the main thread has left the hook, which would drop it too.
    _thread.interrupt_main(number)
