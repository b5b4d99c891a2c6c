"""The argument `progress`."""

from __future__ import annotations

from parsolve._run.progress_display import ProgressDisplay
from parsolve._run.recording import Recording, SearchRecording, check_listener

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from parsolve._run.recording import Listener

    Progress = Listener | Recording


class Hooks:
    """What an engine or a manager calls with its counters, and what records it."""

    def __init__(
        self, report: Callable[[dict[str, Any]], object], recording: SearchRecording | None
    ) -> None:
        self.report, self.recording = report, recording


class Audience:
    """Who follows a search: a function or a display, and a recording. False if nobody does.

    As a context it ends the display.
    """

    def __init__(
        self, progress: bool | Progress | None, describe: Callable[[dict[str, float]], str]
    ) -> None:
        self._recording = None
        if isinstance(progress, Recording):
            self._recording, progress = progress, progress._progress
        progress = check_listener(progress)
        self._display = ProgressDisplay(describe) if progress is True else None
        self._listener = progress if callable(progress) else None

    def __bool__(self) -> bool:
        return self._listener is not None or bool(self._display or self._recording)

    def begin(self, sign: float = 0, offset: float = 0) -> SearchRecording | None:
        """What records a search that begins now. The two turn its cost into the objective."""
        if self._recording is None:
            return None
        self._recording._latest = recording = SearchRecording(sign, offset)
        return recording

    def tell(self, stats: dict[str, float]) -> None:
        if self._display is not None:
            self._display(stats)
        elif self._listener is not None:
            self._listener(stats)

    def hooks(
        self,
        recording: SearchRecording | None,
        statistics: Callable[[dict[str, Any]], dict[str, float]],
    ) -> Hooks | None:
        """For an engine whose counters `statistics` completes."""

        def report(counters: dict[str, Any]) -> None:
            if recording is not None:
                recording.note(counters)
            self.tell(statistics(counters))

        return Hooks(report, recording) if self else None

    def close(self) -> None:
        if self._display is not None:
            self._display.close()

    def __enter__(self) -> Audience:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def describe_reactions(stats: dict[str, float]) -> str:
    return f"{stats['reactions']:,} reactions  {stats['trials']:,} trials"
