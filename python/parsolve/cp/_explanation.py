"""Why a model has no solution: a minimal set of its constraints that conflict."""

from __future__ import annotations

from parsolve._run.conversion import is_collection
from parsolve.cp._conflicts import Conflict
from parsolve.cp._expressions import Expr
from parsolve.cp._functions import conditions
from parsolve.cp._listed import Constraints

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    from parsolve.cp._listed import Label
    from parsolve.cp._lowering import Lowering
    from parsolve.cp._search import Widen

    #: A condition or a row of a file, and its label.
    Entry = tuple[Any, Label]


class Explanation(Constraints):
    """Constraints that conflict, in the model's order. It prints one on each line."""

    #: Whether the rest has a solution without any one of them. Only a limit makes it false.
    is_minimal = True

    def __str__(self) -> str:
        return super().__str__() or "The model has a solution."


def split_hard(constraints: list[Entry], hard: Any) -> tuple[list[Entry], list[Entry]]:
    """Those of the constraints that `hard` has or names, and the others."""
    given = list(hard) if is_collection(hard) and not hasattr(hard, "ndim") else [hard]
    names = {item for item in given if isinstance(item, str)}
    chosen = conditions([item for item in given if not isinstance(item, str)])
    if unknown := names.difference(label[0] for _, label in constraints):
        raise ValueError(f"no constraint has the name {min(unknown)!r}")
    known = {id(constraint) for constraint, _ in constraints}
    for constraint in chosen:
        if id(constraint) not in known:
            raise ValueError(f"{constraint!r} is not one of the very conditions that were added")
    ids = set(map(id, chosen))
    parts: tuple[list[Entry], list[Entry]] = [], []
    for entry in constraints:
        parts[id(entry[0]) not in ids and entry[1][0] not in names].append(entry)
    return parts


def explain(
    lowering: Lowering,
    hard: Sequence[Entry],
    constraints: Sequence[Entry],
    objectives: Sequence[Any],
    settings: dict[str, Any],
    widen: Widen | None,
) -> Explanation:
    """If the hard ones conflict by themselves, it explains that."""
    # An objective rules out the values at which it is not defined.
    defined = [(item, ("the objective", None)) for item in objectives if isinstance(item, Expr)]
    members, conflict = [*constraints, *defined], Conflict(settings, widen)

    def so_far() -> Explanation:
        explanation = Explanation._of(members[index] for index in conflict.groups())
        explanation.is_minimal = not conflict.doubtful
        return explanation

    try:
        native, ends = lowering.blank(), []
        given = lowering.beside(native)
        for constraint, _ in hard:
            conflict.check_time()
            given.require(constraint)
        for index, (item, _) in enumerate(members):
            conflict.check_time()
            ends.append(native.size[1])
            # Each is lowered by itself, so that it can be left out with all that it defines.
            alone = lowering.beside(native)
            (alone.require if index < len(constraints) else alone.value)(item)
        conflict.find(native, [*ends, native.size[1]])
    except BaseException as error:
        if conflict.doubtful:
            vars(error)["result"] = so_far()
        raise
    if hard and conflict.is_known and not conflict.groups():
        return explain(
            lowering, [], hard, [], settings | {"time_limit": conflict.seconds_left}, widen
        )
    return so_far()
