"""How any reaction system is run."""

from __future__ import annotations

from parsolve._cluster.execution import Execution
from parsolve._run import arguments
from parsolve._run.budget import Budget
from parsolve._run.conversion import is_collection, plain_scalar, sequence
from parsolve._run.progress import Audience, describe_reactions
from parsolve._run.reaction_settings import Settings
from parsolve._run.result import Status
from parsolve.ccm._result import Finding, Result

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from parsolve import _native
    from parsolve._cluster.execution import Executor
    from parsolve._cluster.races import Engine
    from parsolve._formats.reading import Path
    from parsolve._run.progress import Progress

    #: A number, "all", or the least and the most, where `None` or "all" is no limit.
    Catalysts = int | str | tuple[int, int | str | None]

_ACCEPTANCES = ("rise", "not-fall", "annealed")
_RULES = ("default", "plain")
_ALL = 2**32


class Annealing:
    """A reaction that loses order d happens with probability exp(-d / temperature).

    Args:
        start: The first temperature. By default, half of the mean loss in the first trials.
        end: The last, by default a fiftieth of the first. In between it falls geometrically.
        trials: How long that takes. Afterwards the order must rise, so that the system can rest.
    """

    def __init__(
        self, start: float | None = None, end: float | None = None, *, trials: int = 1_000_000
    ) -> None:
        start, end = _temperature("start", start), _temperature("end", end)
        if start is not None and end is not None and end > start:
            raise ValueError(f"the temperature must not rise, as from {start} to {end}")
        self._schedule = (start, end, arguments.check_count("trials", trials))

    def __repr__(self) -> str:
        return "Annealing({}, {}, trials={})".format(*self._schedule)


def _temperature(name: str, value: float | None) -> float | None:
    if value is not None and (value := arguments.check_factor(name, value)) == float("inf"):
        raise ValueError(f"{name} must be finite")
    return value


class Runnable:
    """A reaction system."""

    #: Whether its reactions are judged by their order degrees alone.
    _is_plain = True
    #: 1 if a higher objective is better, and else -1.
    _sense = -1

    def run(
        self,
        *,
        acceptance: str | Annealing = "rise",
        max_reactions: int | None = None,
        trace: bool | int = False,
        threads: int | None = None,
        time_limit: float | None = None,
        memory_limit: int | str | None = None,
        seed: int = 0,
        progress: bool | Progress | None = None,
        executor: Executor | None = None,
        checkpoint: Path | None = None,
    ) -> Result:
        """React until there is a solution, the system is at rest, or it gives up.

        Args:
            acceptance: The order of the matched atoms must "rise", must "not-fall", or is
                "annealed", which an `Annealing` can tune. A default rule has its own way.
            max_reactions: A limit for each racer. Under it or a time limit, none gives up.
            trace: Record the mean order degree after each reaction, or after every so many.

        The other arguments, limits and Ctrl-C are as for `parsolve.solve`.
        """
        settings = self._settings(acceptance, max_reactions, trace)
        settings.threads = arguments.check_threads(threads)
        settings.time_limit = arguments.check_time_limit(time_limit)
        settings.memory_limit = arguments.check_memory_limit(memory_limit)
        settings.seed = arguments.check_seed(seed)
        execution, clock = Execution(executor, checkpoint), Budget()
        with Audience(progress, describe_reactions) as audience:
            if (recording := audience.begin(sign=-self._sense)) is not None:
                recording.problem = self
            settings.progress = audience.hooks(
                recording,
                lambda stats: {"seconds": clock.seconds_used, "threads": 0, "memory": 0, **stats},
            )
            outcome = self._react(settings, execution)
        is_settled = outcome.end in ("solved", "impossible")
        stats = {
            "seconds": clock.seconds_used,
            "threads": outcome.threads,
            "memory": outcome.memory,
        }
        result = Result(
            _finding=self._finding(outcome),
            _stats=stats | outcome.stats,
            _reason=None if is_settled else outcome.end,
            _trace=None if settings.trace_interval is None else outcome.trace,
        )
        if recording is not None:
            recording.note(result.stats | {"objective": result.objective, "bound": result.bound})
        if outcome.error is not None:
            vars(outcome.error)["result"] = result
            raise outcome.error
        return result

    def _settings(
        self, acceptance: str | Annealing, max_reactions: int | None, trace: bool | int
    ) -> Settings:
        if not isinstance(acceptance, Annealing) and acceptance not in _ACCEPTANCES:
            raise arguments.unknown_name("acceptance", acceptance, _ACCEPTANCES)
        if acceptance != "rise" and not self._is_plain:
            raise ValueError("the default rule takes no acceptance: ask for rule='plain'")
        settings = Settings()
        annealing = Annealing() if acceptance == "annealed" else acceptance
        settings.annealing = annealing._schedule if isinstance(annealing, Annealing) else None
        settings.may_stay_level = acceptance == "not-fall"
        if max_reactions is not None:
            limit = arguments.check_integer("max_reactions", max_reactions, 0)
            settings.max_reactions = min(limit, 2**62)
        if (trace := plain_scalar(trace)) is not False:
            settings.trace_interval = 1 if trace is True else arguments.check_count("trace", trace)
        return settings

    def _react(self, settings: Settings, execution: Execution) -> _native.CcmOutcome:
        if not execution:
            return self._engine()(settings=settings)
        from parsolve._cluster.races import race

        judging = {"merit": self._merit, "go_on": self._go_on}
        outcome: _native.CcmOutcome = race(
            repr(self)[1:-1], self._engine(), settings, execution, **judging
        )
        return outcome

    def _finding(self, outcome: _native.CcmOutcome) -> Finding:
        if outcome.end == "impossible":
            return Finding(Status.UNSAT)
        return Finding() if outcome.answer is None else self._find(outcome)

    def _merit(self, outcome: _native.CcmOutcome) -> tuple[bool, bool, float, float]:
        found = self._finding(outcome)
        known = found.status is not Status.UNKNOWN, found.objective is not None
        return (*known, self._sense * (found.objective or 0), -self._sense * (found.bound or 0))

    def _go_on(self, answer: Any) -> dict[str, Any]:
        """The engine's keywords by which a later racer builds on the best answer."""
        return {}

    def _engine(self) -> Engine:
        raise NotImplementedError

    def _find(self, outcome: _native.CcmOutcome) -> Finding:
        """For one that has an answer."""
        raise NotImplementedError


def is_plain(rule: str | None, catalysts: object = None) -> bool:
    """Only the plain rules have a number of catalysts, so that giving one asks for them."""
    if rule is not None and rule not in _RULES:
        raise arguments.unknown_name("rule", rule, _RULES)
    if rule == "default" and catalysts is not None:
        raise ValueError("the default rule takes no catalysts: ask for rule='plain'")
    return rule == "plain" or catalysts is not None


def catalyst_range(catalysts: Catalysts) -> tuple[int, int]:
    if isinstance(catalysts, str):
        if catalysts != "all":
            raise ValueError(f"catalysts must be a number, a pair or 'all', not {catalysts!r}")
        return _ALL, _ALL
    given: list[Any] = [catalysts] * 2
    if is_collection(catalysts):
        given = list(sequence("catalysts", catalysts))
    least, most = given if len(given) == 2 else [catalysts] * 2
    least = arguments.check_integer("catalysts", least, 0)
    is_open = most is None or (isinstance(most, str) and most == "all")
    most = _ALL if is_open else arguments.check_integer("the most catalysts", most, least)
    return min(least, _ALL), min(most, _ALL)


def plain_catalysts(
    rule: str | None, catalysts: Catalysts | None, usual: Catalysts
) -> tuple[int, int] | None:
    """Their range, or `None` for the default rule."""
    if not is_plain(rule, catalysts):
        return None
    return catalyst_range(usual if catalysts is None else catalysts)
