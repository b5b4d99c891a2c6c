"""Searches that race by seed. A task is a racer, and every idle worker gets one more."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from time import monotonic
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

from parsolve import _native
from parsolve._cluster.jobs import Circumstances, Effect, Job, Notes, everything
from parsolve._cluster.messages import Report, Request
from parsolve._cluster.subtrees import ROOT, Task
from parsolve._run.reaction_settings import Settings

if TYPE_CHECKING:
    from parsolve._cluster.execution import Execution

#: Takes `settings`. Its positional arguments are the problem, and its keywords say how to go on.
Engine = partial[_native.CcmOutcome]

# A racer that runs out of fuel is followed by a new one, with so many times as much.
_FIRST_SECONDS = 1.0
_GROWTH = 4
_SETTLING = ("solved", "impossible", "fault")
_CUT_SHORT = ("time limit", "interrupted")
_NATIVE_ANSWERS = {"model": _native.Model, "memory": _native.CcmMemory}


@dataclass
class RaceJob(Job):
    """Once a racer has come to an `end` of its own, no more are added."""

    def reserve(self, slots: int) -> int:
        return 0

    def is_divisible(self, task: Task, notes: Notes) -> bool:
        return "end" not in notes

    def divide(self, task: Task) -> tuple[Task, Task]:
        return task, task

    def prepare(self, request: Request, notes: Notes, circumstances: Circumstances) -> None:
        request.bound, request.best = notes.get("cost"), notes.get("best")

    def absorb(self, request: Request, report: Report, notes: Notes) -> Effect:
        effect = super().absorb(request, report, notes)
        if report.core is not None:
            effect.is_refuted, effect.notes["end"] = everything, None
        elif report.stop == "gave up":
            effect.rest, effect.notes["end"] = [], report.stop
        return effect

    def reason(self, notes: Notes) -> str | None:
        return None if self.is_settled(notes) else notes.get("end")

    def resume(self, tasks: list[Task], notes: Notes) -> Effect:
        """A race that was given up gets another chance."""
        effect = super().resume(tasks, notes)
        if tasks or self.reason(notes) is not None:
            notes.pop("end", None)
            effect.rest = [ROOT]
        return effect


@dataclass
class _ReactionJob(RaceJob):
    """Its notes have the `winner` so far, and the seconds of the `longest` racer."""

    terms: dict[str, Any] = field(default_factory=dict)
    merit: Callable[[Any], Any] = lambda outcome: 0
    go_on: Callable[[Any], dict[str, Any]] = lambda answer: {}

    def prepare(self, request: Request, notes: Notes, circumstances: Circumstances) -> None:
        # A new worker's other threads wait for its first report.
        if request.runner is not None:
            request.fuel = max(_FIRST_SECONDS, _GROWTH * notes.get("longest", 0))
        keywords = self.go_on(notes["winner"]["answer"]) if "winner" in notes else {}
        request.detail = self.terms, keywords, circumstances.seconds_left is not None

    def absorb(self, request: Request, report: Report, notes: Notes) -> Effect:
        effect = Effect([ROOT], dict(notes))
        if (outcome := report.detail) is None:
            return effect
        notes = effect.notes
        if "winner" not in notes or self._standing(outcome) >= self._standing(notes["winner"]):
            notes["winner"] = outcome
        if outcome["end"] in _CUT_SHORT:
            notes["longest"] = max(notes.get("longest", 0), min(report.seconds, request.fuel))
        else:
            effect.rest, notes["end"] = [], outcome["end"]
        if self.is_settled(notes):
            effect.is_refuted = everything
        return effect

    def stored(self, notes: Notes) -> Notes:
        if "winner" not in notes:
            return notes
        return notes | {"winner": notes["winner"] | {"answer": _plain(notes["winner"]["answer"])}}

    def resume(self, tasks: list[Task], notes: Notes) -> Effect:
        if not 0 <= notes.get("longest", 0) < 1e9:
            raise ValueError("no racer takes so long")
        if (winner := notes.get("winner")) is not None:
            winner["answer"], winner["trace"] = (
                _native_again(winner["answer"]),
                winner["trace"] + b"",
            )
            self._standing(winner)
        return super().resume(tasks, notes)

    def is_settled(self, notes: Notes) -> bool:
        return "winner" in notes and notes["winner"]["end"] in _SETTLING

    def _standing(self, outcome: dict[str, Any]) -> tuple[bool, Any]:
        settles = outcome["end"] in _SETTLING
        return settles, 0 if settles else self.merit(SimpleNamespace(**outcome))


def _plain(answer: Any) -> Any:
    for name, kind in _NATIVE_ANSWERS.items():
        if isinstance(answer, kind):
            return {name: answer.__getnewargs__()}  # type: ignore[attr-defined]
    return tuple(map(_plain, answer)) if isinstance(answer, tuple) else answer


def _native_again(answer: Any) -> Any:
    if isinstance(answer, dict):
        ((name, arguments),) = answer.items()
        return _NATIVE_ANSWERS[name](*arguments)
    return tuple(map(_native_again, answer)) if isinstance(answer, tuple) else answer


class _OutOfFuelError(Exception):
    pass


class _Racing:
    """The distributed run of a reaction system: each time slice is a whole run, on one thread."""

    def __init__(self, engine: Engine, memory_limit: int | None) -> None:
        self._engine, self._is_interrupted = engine, False
        self.room = memory_limit or _native.default_memory_limit()

    def interrupt(self) -> None:
        self._is_interrupted = True

    def run(self, slot: object, request: Request) -> dict[str, Any]:
        (terms, keywords, has_time_limit), end = request.detail, monotonic() + request.fuel

        def poll() -> None:
            if self._is_interrupted or monotonic() >= end:
                raise _OutOfFuelError

        # Under a time limit no racer gives up, so the fuel must not pass for one.
        limits = {"time_limit": request.fuel if has_time_limit else None, "memory_limit": self.room}
        racer_settings = {"threads": 1, "seed": request.seed, "poll": poll}
        outcome = self._engine(settings=Settings(**terms, **limits, **racer_settings), **keywords)
        if outcome.error is not None and not isinstance(outcome.error, _OutOfFuelError):
            raise outcome.error
        fields = {"counters": outcome.stats, "memory": outcome.memory}
        if outcome.end == "memory limit":
            return fields | {"stop": outcome.end}
        detail = {"end": outcome.end, "answer": outcome.answer, "trace": outcome.trace}
        return fields | {"detail": detail}


def race(
    title: str,
    engine: Engine,
    settings: Settings,
    execution: Execution,
    **judging: Callable[[Any], Any],
) -> Any:
    """What `engine` would give for the settings. `judging` has a `merit` and `go_on`, if any."""
    job = _ReactionJob(
        title,
        lambda: (engine.func.__qualname__, engine.args),
        partial(_Racing, engine),
        "first",
        terms=settings.regime(),
        **judging,  # type: ignore[arg-type]
    )
    limits = settings.threads, settings.time_limit, settings.memory_limit
    manager = execution.manage(job, limits, settings.seed)

    def statistics(*more: str) -> dict[str, float]:
        counters = manager.counters()
        return {
            name: counters.get(name, 0)
            for name in ("reactions", "trials", *execution.statistics, *more)
        }

    stop, error = manager.finish(settings.progress, partial(statistics, "threads"))
    winner = manager.notes.get("winner", {"end": None, "answer": None, "trace": b""})
    stats = statistics("threads", "memory")
    return SimpleNamespace(
        **winner | {"end": winner["end"] if job.is_settled(manager.notes) else stop},
        threads=stats.pop("threads"),
        memory=stats.pop("memory"),
        stats=stats,
        error=error,
    )
