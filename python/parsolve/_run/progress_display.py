"""The progress display on standard error."""

from __future__ import annotations

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from rich.live import Live

_QUIET_START = 0.25
_LOG_INTERVAL = 1.0


class ProgressDisplay:
    """One live line on a terminal, and a comment line each second anywhere else.

    Nothing is drawn, or imported, for a job that is over before anyone could read it.
    """

    def __init__(self, describe: Callable[[dict[str, float]], str]) -> None:
        self._describe = describe
        self._next_update = _QUIET_START
        self._live: Live | None = None

    def __call__(self, stats: dict[str, float]) -> None:
        seconds = stats["seconds"]
        if seconds < self._next_update or sys.stderr is None:
            return
        line = f"c {seconds:.1f} s  {self._describe(stats)}"
        if sys.stderr.isatty() and self._draw(line):
            return
        self._next_update = seconds + _LOG_INTERVAL
        print(line, file=sys.stderr, flush=True)

    def _draw(self, line: str) -> bool:
        """Redraw the live line, unless the terminal cannot move its cursor."""
        from rich.console import Console
        from rich.live import Live
        from rich.text import Text

        if self._live is None:
            console = Console(stderr=True)
            if not console.is_interactive:
                return False
            # No thread and no redirection: the process's streams belong to the caller.
            self._live = Live(
                console=console,
                auto_refresh=False,
                transient=True,
                redirect_stdout=False,
                redirect_stderr=False,
            )
            self._live.start()
        text = Text(line, no_wrap=True, overflow="ellipsis")
        text.highlight_regex(r"\d[\d,.]*", "bold cyan")
        self._live.update(text, refresh=True)
        return True

    def close(self) -> None:
        if self._live is not None:
            self._live.stop()
            self._live = None
