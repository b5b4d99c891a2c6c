import signal
import sys

from ..harness.process import measure


def test_peak_memory_is_the_childs_own():
    ballast = b"x" * 200_000_000
    idle = measure([sys.executable, "-c", "pass"], limit=30)
    hungry = measure([sys.executable, "-c", "b'x' * 100_000_000"], limit=30)
    assert idle.peak_mb < 100 < hungry.peak_mb < len(ballast) / 1e6


def test_an_interrupt_is_sent_at_its_time():
    run = measure(["/bin/sleep", "60"], limit=30, interrupt_after=0.2)
    assert (run.exit_code, run.timed_out) == (-signal.SIGINT, False)
    assert run.seconds >= 0.2
