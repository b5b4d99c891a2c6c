"""The connection that `--scheduler` asks for."""

from __future__ import annotations

import re
import threading
from functools import partial

from parsolve._run.extras import require

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from parsolve._run.budget import Budget

# The time limit may shorten the wait for a scheduler, but not below the first of these.
_CONNECTING_SECONDS = 0.5, 10.0
_CLOSING_SECONDS = 0.05
_clients: list[Any] = []
_failures: list[BaseException] = []


def check_address(text: str) -> str:
    """Given no host, Dask would start a cluster of its own, or look for one over the network."""
    if not re.fullmatch(r"((tcp|tls|wss?|ucxx?)://)?(\[[\w:.%]+\]|\w[\w.-]*):\d{1,5}", text):
        raise ValueError(f"expected a host and a port, such as tcp://127.0.0.1:8786, not {text!r}")
    return text


def connect(address: str, budget: Budget) -> Any:
    """A client, which lasts until `disconnect`."""
    require("dask", "--scheduler")
    import logging

    import distributed

    # It would log a lost connection at length, which the search reports in a line.
    logging.disable()
    left = budget.seconds_left
    seconds = _CONNECTING_SECONDS[1] if left is None else sorted([left, *_CONNECTING_SECONDS])[1]
    client = partial(
        distributed.Client, address, timeout=2 * _CONNECTING_SECONDS[1], set_as_default=False
    )
    if (outcome := _within(seconds, client)) is None or isinstance(outcome, BaseException):
        cause = f"it has not answered in {seconds:.1f} s" if outcome is None else outcome
        raise ConnectionError(f"cannot connect to a Dask scheduler at {address}: {cause}")
    _clients.append(outcome)
    return outcome


def disconnect() -> None:
    while _clients:
        _within(_CLOSING_SECONDS, _clients.pop().close)


def _within(seconds: float, job: Callable[[], Any]) -> Any:
    """What it gives or raises, or else `None`. Dask's own time-outs do not cover a silent peer."""
    outcome: list[Any] = [None]

    def run() -> None:
        try:
            outcome[0] = job()
        except BaseException as error:
            # Its traceback holds a client, whose finaliser would wait.
            _failures.append(error)
            outcome[0] = error

    (thread := threading.Thread(target=run, daemon=True)).start()
    thread.join(seconds)
    return outcome[0]
