"""Why a model has no solution: a minimal set of its constraints that conflict."""

from __future__ import annotations

from itertools import zip_longest

from parsolve import _native
from parsolve._formats.errors import printable
from parsolve._run import arguments
from parsolve._run.budget import Budget
from parsolve._run.result import Status
from parsolve.cp._expressions import Expr
from parsolve.cp._search import Problem, settings_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from parsolve.cp._lowering import Lowering

    #: A file and a line.
    Origin = tuple[str, int] | None


class Explanation(tuple["Any", ...]):
    """Constraints that conflict, in the model's order. It prints one on each line."""

    #: Whether the rest has a solution without any one of them. Only a limit makes it false.
    is_minimal = True
    _notes: Sequence[str] = ()

    # To compare expressions builds a constraint, so these go by identity.
    def __contains__(self, constraint: object) -> bool:
        return self.count(constraint) > 0

    def count(self, constraint: object, /) -> int:
        return sum(member is constraint for member in self)

    def index(self, constraint: object, /, *span: Any) -> int:
        if constraint not in self:
            raise ValueError(f"{constraint!r} is not in the explanation")
        return list(map(id, self)).index(id(constraint), *span)

    def __str__(self) -> str:
        lines = zip_longest(map(repr, self), self._notes, fillvalue="")
        text = "\n".join(f"{line}  # {note}" if note else line for line, note in lines)
        return text or "The model has a solution."


class _Groups:
    """Each constraint is lowered by itself, so that it can be left out with all that it defines."""

    def __init__(
        self, lowering: Lowering, items: Sequence[tuple[Any, bool]], settings: dict[str, Any]
    ) -> None:
        self._budget = Budget(arguments.check_time_limit(settings.pop("time_limit")))
        self._limits = (
            arguments.check_threads(settings["threads"]),
            arguments.check_memory_limit(settings["memory_limit"]),
        )
        self._seed, self._settings = arguments.check_seed(settings["seed"]), settings
        self._native, self._ends = lowering.native.without_constraints(), [0]
        for item, is_required in items:
            if self._budget.seconds_left == 0:
                raise _stopped("time limit")
            item_lowering = lowering.beside(self._native)
            if is_required:
                item_lowering.require(item)
            else:
                item_lowering.handles([item])
            self._ends.append(self._native.size[1])

    def narrowed(self) -> list[int] | None:
        """Some that conflict, if clause learning soon finds them."""
        limits = self._limits[0], self._budget.seconds_left, self._limits[1]
        return _native.cp_conflicting_groups(self._native, self._ends[1:], limits, self._seed)

    def conflict(self, groups: Sequence[int]) -> bool:
        part = self._native.with_only(
            [(self._ends[group], self._ends[group + 1]) for group in groups]
        )
        settings = settings_of(time_limit=self._budget.seconds_left, **self._settings)
        result = Problem(part, lambda *_: None, 0).solve("auto", None, settings)
        if result.status is Status.UNKNOWN:
            raise _stopped(result.reason)
        return result.status is Status.UNSAT


def _stopped(reason: str | None) -> Exception:
    kind = TimeoutError if reason == "time limit" else MemoryError
    return kind(f"stopped ({reason}) before it was known whether the constraints conflict")


def explain(
    lowering: Lowering,
    constraints: Sequence[tuple[Expr | int, Origin]],
    objective: Expr | int | None,
    settings: dict[str, Any],
) -> Explanation:
    members = [
        (constraint, f"{printable(at[0])}:{at[1]}" if at else "") for constraint, at in constraints
    ]
    if isinstance(objective, Expr):  # It rules out the values at which it is not defined.
        members.append((objective, "the objective"))
    items = [(member[0], index < len(constraints)) for index, member in enumerate(members)]
    needed: list[int] = []
    doubtful: list[int] = []

    def so_far() -> Explanation:
        chosen = [members[index] for index in sorted({*needed, *doubtful})]
        explanation = Explanation(
            item if isinstance(item, Expr) else bool(item) for item, _ in chosen
        )
        explanation.is_minimal, explanation._notes = not doubtful, [member[1] for member in chosen]
        return explanation

    try:
        groups, everything = _Groups(lowering, items, settings), list(range(len(items)))
        doubtful += groups.narrowed() or (everything if groups.conflict(everything) else [])
        _minimize(groups, doubtful, needed)
    except (TimeoutError, MemoryError):
        if not doubtful:
            raise
    except BaseException as error:
        # The result of the part that was being solved would mislead.
        vars(error).pop("result", None)
        if doubtful:
            vars(error)["result"] = so_far()
        raise
    return so_far()


def _minimize(groups: _Groups, doubtful: list[int], needed: list[int]) -> None:
    """Drops ever smaller runs while the rest conflicts. The two lists together always do."""
    run = len(doubtful) // 2
    while doubtful:
        run = min(max(run, 1), len(doubtful))
        if groups.conflict(needed + doubtful[:-run]):
            del doubtful[-run:]
            run *= 2
        elif run == 1:
            needed.append(doubtful[-1])
            del doubtful[-1]
        else:
            run //= 2
