"""What a pickle of a solver holds: built-in values that do not depend on the engine's insides."""

from __future__ import annotations

from parsolve import _native
from parsolve._formats.counting import Counting
from parsolve._incremental.settings import Settings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

VERSION = 1


def save(session: _native.Session, settings: Settings, counting: Counting) -> dict[str, Any]:
    formula = session.formula()
    return {
        "version": VERSION,
        "clauses": formula.to_bytes(),
        "all_vars": formula.num_vars,
        "num_vars": session.num_vars,
        "phases": session.preferences(),
        "options": settings.options,
        "threads": settings.threads,
        "memory_limit": settings.memory_limit,
        "seed": settings.seed,
    } | ({"counting": (counting.variables, counting.places)} if counting.places else {})


def restore(state: dict[str, Any]) -> tuple[_native.Session, Settings, Counting]:
    from pickle import UnpicklingError

    try:
        if state["version"] != VERSION:
            raise UnpicklingError(
                f"this Solver was pickled in format {state['version']}: upgrade parsolve to load it"
            )
        settings = Settings(*(state[key] for key in ("options", "threads", "memory_limit", "seed")))
        session = settings.new_session(None)
        session.restore(_native.Formula(state["clauses"], state["all_vars"]), state["num_vars"])
        session.prefer(state["phases"], True)
        counting = Counting(*state.get("counting", ((), {})))
    except (KeyError, OverflowError, TypeError, ValueError) as error:
        raise UnpicklingError(f"this pickle of a Solver is damaged: {error!r}") from None
    return session, settings, counting
