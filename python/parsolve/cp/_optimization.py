"""The search for the best solution: a *stage* for each digit of each objective, in their order.

A stage starts from the solution of the one before, and keeps what that has reached.
"""

from __future__ import annotations

from parsolve._run.budget import Budget
from parsolve._run.solutions import close_search
from parsolve.cp._objective import gap_between

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    from parsolve import _native
    from parsolve._run.recording import SearchRecording
    from parsolve._run.solutions import Limits
    from parsolve.cp._objective import Objective
    from parsolve.cp._search import Search

    #: Begins the search of a model within limits, as the stage with this number, after this work.
    Begin = Callable[[_native.CpModel, Limits, int, int], Search]
    #: Is told the objective and the bound as far as they are known, and says if that will do.
    Judge = Callable[[float | None, float | None], bool]

GAP_REASON = "gap"
#: The counters that do not add up over the stages.
_LEVELS = ("threads", "memory", "done")


class _CloseEnoughError(Exception):
    """Leaves a stage whose objective is within the gap."""


class Optimization:
    """Stands in for one search, and gives only the solutions that are better than the last."""

    def __init__(
        self,
        begin: Begin,
        model: _native.CpModel,
        objectives: Sequence[Objective],
        limits: Limits,
        is_enough: Judge | None,
    ) -> None:
        self._begin, self._model, self._objectives = begin, model, objectives
        self._limits, self._budget, self._is_enough = limits, Budget(limits[1]), is_enough
        self.last: _native.CpSolution | None = None
        #: Whether an objective was left within its gap, without a proof.
        self.has_gap = False
        #: The place of the objective that is being improved, and the number of the stage.
        self._priority = self._stage = 0
        #: For each objective, the least that its first digits can be.
        self._proved: list[list[int]] = [[] for _ in objectives]
        self._earlier: dict[str, int] = {}
        self._search, self._is_over = begin(model, limits, 0, 0), False

    def next(self, poll: Callable[[], None]) -> tuple[list[Any] | None, str | None]:
        def follow() -> None:
            poll()
            if self._is_close():
                raise _CloseEnoughError

        while not self._is_over:
            try:
                if self._is_close():
                    raise _CloseEnoughError
                batch, stop = self._search.next(follow)
            except _CloseEnoughError:
                batch = self._better([self._search.last])
                self._end_stage(is_proved=False)
            else:
                if batch is not None:
                    batch = self._better(batch)
                elif stop is not None:
                    return None, stop
                else:
                    self._end_stage(is_proved=True)
            if batch:
                return batch, None
        return None, None

    def counters(self) -> dict[str, int]:
        counters = self._search.counters()
        for name, earlier in self._earlier.items():
            counters[name] = counters.get(name, 0) + earlier
        return counters

    def record(self, recording: SearchRecording) -> None:
        """The workers' traces are of the first stage, since a later one has other costs."""
        self._search.record(recording)

    def close(self) -> None:
        close_search(self._search)

    @property
    def winner(self) -> str | None:
        return self._search.winner

    @property
    def best(self) -> _native.CpSolution | None:
        """Also one that an exception has kept from being given."""
        self._better([self._search.last])
        return self.last

    @property
    def is_proved(self) -> bool:
        """Whether no solution is better than the best."""
        if self.last is None or self.has_gap:
            return False
        costs = (objective.costs(self.last) for objective in self._objectives)
        return all(self._least(priority) == cost for priority, cost in enumerate(costs))

    def figures(self, priority: int | None = None) -> dict[str, float]:
        """What is known of an objective, by default of the one that is being improved."""
        place = self._priority if priority is None else priority
        objective, least = self._objectives[place], self._least(place)
        value = None if self.last is None else objective.value(objective.costs(self.last))
        bound = objective.value(least) if least else None
        known = {"objective": value, "bound": bound, "gap": gap_between(value, bound)}
        known["priority"] = place + 1 if len(self._objectives) > 1 else None
        return {name: figure for name, figure in known.items() if figure is not None}

    def _least(self, priority: int) -> list[int]:
        if priority != self._priority or self._is_over:
            return self._proved[priority]
        least = self._search.least_cost
        return self._proved[priority] + ([] if least is None else [least])

    def _is_close(self) -> bool:
        if self._is_enough is None:
            return False
        figures = self.figures()
        is_enough = self._is_enough(figures.get("objective"), figures.get("bound"))
        return is_enough and self.last is not None

    def _cost(self, solution: _native.CpSolution) -> int:
        """Its digit that this stage minimises."""
        digits = self._objectives[self._priority].costs(solution)
        return digits[min(len(self._proved[self._priority]), len(digits) - 1)]

    def _better(self, found: list[Any]) -> list[Any]:
        better = []
        for solution in filter(None, () if self._is_over else found):
            if self.last is None or self._cost(solution) < self._cost(self.last):
                better.append(solution)
                self.last = solution
        return better

    def _end_stage(self, *, is_proved: bool) -> None:
        """Begins the next, if there is one and a solution to start from."""
        if (best := self.best) is None:
            self._is_over = True
            return
        objective, priority = self._objectives[self._priority], self._priority
        costs, place = objective.costs(best), len(self._proved[priority])
        self._proved[priority] = costs[: place + 1] if is_proved else self._least(priority)
        self.has_gap |= not is_proved and self._proved[priority] != costs
        self.close()
        goes_on = is_proved and place + 1 < len(costs)
        if not goes_on and priority + 1 == len(self._objectives):
            self._is_over = True
            return
        self._model = model = self._model.copy()
        if is_proved:
            model.linear([objective.digits[place]], [1], "==", costs[place], True)
        else:
            reached = list(map(model.constant, costs))
            model.constraint("lex_less_equal", [list(objective.digits), reached], [], True)
        later = objective.digits[place + 1 :] if goes_on else self._objectives[priority + 1].digits
        model.minimize(later[0])
        variables = range(1, model.size[0])
        model.hint(variables, best.values(variables))
        limits = self._limits[0], self._budget.seconds_left, self._limits[2]
        earlier = {name: count for name, count in self.counters().items() if name not in _LEVELS}
        search = self._begin(model, limits, self._stage + 1, earlier.get("work", 0))
        self._search, self._earlier = search, earlier
        self._priority, self._stage = priority + (not goes_on), self._stage + 1
