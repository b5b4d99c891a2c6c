"""Standard output and standard error."""

from __future__ import annotations

import io
import sys

from parsolve._formats.errors import printable

_ERASE_LINE = "\r\x1b[K"


def standard_output() -> io.FileIO:
    """Unbuffered, so that no flush at exit can fail on a closed pipe or hang on a full one."""
    return io.FileIO(1, "w", closefd=False)


def complain(kind: str, message: str) -> None:
    if sys.stderr is not None:
        print(f"parsolve: {kind}: {printable(message)}", file=sys.stderr)


def show_warning(message: Warning | str, *details: object, **more_details: object) -> None:
    """Stands in for `warnings.showwarning`, which would add a line of our source code."""
    if sys.stderr is not None and sys.stderr.isatty():
        sys.stderr.write(_ERASE_LINE)  # The progress display may be on it.
    complain("warning", str(message))
