"""The connection that `--scheduler` asks for."""

from __future__ import annotations

import re

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_CONNECTING_SECONDS = 10.0
_CLOSING_SECONDS = 2.0
_clients: list[Any] = []


def check_address(text: str) -> str:
    """Given no host, Dask would start a cluster of its own, or look for one over the network."""
    if not re.fullmatch(r"((tcp|tls|wss?|ucxx?)://)?(\[[\w:.%]+\]|\w[\w.-]*):\d{1,5}", text):
        raise ValueError(f"expected a host and a port, such as tcp://127.0.0.1:8786, not {text!r}")
    return text


def connect(address: str, time_limit: float | None) -> Any:
    """A client, which lasts until `disconnect`."""
    import logging

    try:
        from distributed import Client
    except ImportError:
        raise RuntimeError(
            '--scheduler needs Dask: run pip install ".[dask]" in the folder of parsolve'
        ) from None
    # It would log a lost connection at length, which the search reports in a line.
    for name in "distributed", "tornado", "asyncio":
        logging.getLogger(name).setLevel(logging.CRITICAL)
    seconds = (
        _CONNECTING_SECONDS if time_limit is None else min(max(time_limit, 1), _CONNECTING_SECONDS)
    )
    try:
        _clients.append(Client(address, timeout=seconds, set_as_default=False, name="parsolve"))  # type: ignore[no-untyped-call]
    except Exception as error:
        raise ConnectionError(f"no Dask scheduler answers at {address}: {error}") from None
    return _clients[-1]


def disconnect() -> None:
    from contextlib import suppress

    while _clients:
        with suppress(Exception):
            _clients.pop().close(timeout=_CLOSING_SECONDS)
