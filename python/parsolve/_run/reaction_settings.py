"""What the native reaction engines read."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from parsolve._run.progress import Hooks


class Settings:
    """All checked. The defaults are those of a plain run."""

    threads: int | None = None
    time_limit: float | None = None
    memory_limit: int | None = None
    seed = 0
    progress: Hooks | None = None
    poll: Callable[[], None] | None = None
    may_stay_level = False
    annealing: tuple[float | None, float | None, int] | None = None
    max_reactions: int | None = None
    trace_interval: int | None = None

    def __init__(self, **given: Any) -> None:
        vars(self).update(given)

    def regime(self) -> dict[str, Any]:
        """Those that hold for each racer, wherever it runs."""
        names = "may_stay_level", "annealing", "max_reactions", "trace_interval"
        return {name: getattr(self, name) for name in names}
