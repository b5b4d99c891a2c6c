"""The argument `progress`."""

from __future__ import annotations

from parsolve._run.progress_display import ProgressDisplay
from parsolve._run.recording import Recording, check_listener

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from parsolve import _native
    from parsolve._run.recording import Listener

    Progress = Listener | Recording
    #: What a native engine calls with its counters, and what records it.
    Hooks = tuple[Callable[[dict[str, Any]], object], _native.Recorder | None]


class Audience:
    """Who follows a search: a function or a display, and a recording. False if nobody does.

    As a context it ends the display.
    """

    def __init__(
        self, progress: bool | Progress | None, describe: Callable[[dict[str, float]], str]
    ) -> None:
        self.recording = None
        if isinstance(progress, Recording):
            self.recording, progress = progress, progress._progress
        check_listener(progress)
        self._display = ProgressDisplay(describe) if progress is True else None
        self._listener = progress if callable(progress) else self._display

    def __bool__(self) -> bool:
        return self._listener is not None or self.recording is not None

    def begin(self, sign: int = 0) -> None:
        """`sign` turns the engine's cost into the objective."""
        if self.recording is not None:
            self.recording._begin(sign)

    def show(self, subject: object) -> None:
        """What is searched, for the pictures."""
        if self.recording is not None:
            self.recording._subject = subject

    def note(self, stats: dict[str, Any]) -> None:
        """For the recording alone."""
        if self.recording is not None:
            self.recording._take_totals(stats)

    def tell(self, stats: dict[str, float]) -> None:
        self.note(stats)
        if self._listener is not None:
            self._listener(stats)

    def hooks(self, statistics: Callable[[dict[str, Any]], dict[str, float]]) -> Hooks | None:
        """For a native engine, whose counters `statistics` completes."""
        recorder = None if self.recording is None else self.recording._recorder
        return (lambda counters: self.tell(statistics(counters)), recorder) if self else None

    def close(self) -> None:
        if self._display is not None:
            self._display.close()

    def __enter__(self) -> Audience:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def describe_reactions(stats: dict[str, float]) -> str:
    return f"{stats['reactions']:,} reactions  {stats['trials']:,} trials"
