"""Standard output, standard error, and the files that take a result."""

from __future__ import annotations

import errno
import io
import sys

from parsolve._formats.errors import printable
from parsolve._formats.identity import is_standard_output
from parsolve._formats.outlet import Patience
from parsolve._formats.writing import Output

TYPE_CHECKING = False
if TYPE_CHECKING:
    from parsolve._run.budget import Budget

_ERASE_LINE = "\r\x1b[K"
# A result may be ready only after the time limit, and its reader must then still get a chance.
_LONGEST_STALL = 1.0


def standard_output() -> io.FileIO:
    """Unbuffered, so that no flush at exit can fail on a closed pipe or hang on a full one."""
    return io.FileIO(1, "w", closefd=False)


def output_file(path: str, budget: Budget) -> Output:
    """`-` is standard output, which alone waits for a stalled reader past the time limit."""

    def check() -> None:
        if budget.seconds_left == 0:
            cause = "the time limit has passed, and nothing reads this pipe"
            raise TimeoutError(errno.ETIMEDOUT, cause, path)

    if path == "-":
        return Output(standard_output())
    is_limited = not is_standard_output(path)
    return Output(path, patience=Patience(check, _LONGEST_STALL) if is_limited else None)


def complain(kind: str, message: str) -> None:
    if sys.stderr is not None:
        print(f"parsolve: {kind}: {printable(message)}", file=sys.stderr)


def warn_if_cut(reason: str | None) -> None:
    """Explains the one reason for a search to stop that is no limit of the user's."""
    if reason == "unbounded variable":
        complain(
            "warning",
            "the search has ended, but it proves nothing, since a variable without bounds "
            "may have solutions beyond the range that was searched: give it bounds",
        )


def show_warning(message: Warning | str, *details: object, **more_details: object) -> None:
    """Stands in for `warnings.showwarning`, which would add a line of our source code."""
    if sys.stderr is not None and sys.stderr.isatty():
        sys.stderr.write(_ERASE_LINE)  # The progress display may be on it.
    complain("warning", str(message))
