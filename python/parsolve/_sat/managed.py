"""The engines of `solve` under a manager."""

from __future__ import annotations

from functools import partial
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

from parsolve import _native
from parsolve._cluster.cubes import FormulaJob
from parsolve._cluster.jobs import Job
from parsolve._cluster.races import race
from parsolve._run.reaction_settings import Settings
from parsolve._run.split_statistics import split_statistics

if TYPE_CHECKING:
    from parsolve._cluster.execution import Execution
    from parsolve._run.progress import Hooks
    from parsolve._run.solutions import Limits


def search(
    formula: _native.Formula,
    assumptions: list[int],
    *,
    engine: str,
    options: list[tuple[str, int]],
    execution: Execution,
    limits: Limits,
    seed: int,
    hooks: Hooks | None,
) -> Any:
    """It gives what has the attributes of a `_native.Outcome`."""
    assumptions = list(dict.fromkeys(assumptions))
    title = f"{engine} on a formula of {formula.num_clauses:,} clauses"
    if engine == "ccm":
        named = dict(zip(("threads", "time_limit", "memory_limit"), limits, strict=True))
        settings = Settings(**named, seed=seed, progress=hooks)
        react = partial(_native.react_cnf, formula, assumptions, None)
        end = race(title, react, settings, execution)
        return _outcome(end.answer, None, end.end, end.error, end.stats, vars(end))

    common = title, lambda: (engine, formula, assumptions)
    check = partial(formula.model_with, assumptions=assumptions)
    if engine == "cdcl":
        problem = partial(_native.distributed_cubes, formula, assumptions, options)
        job: Job = FormulaJob(*common, problem, "first", check, assumptions=frozenset(assumptions))
    else:
        problem = partial(
            _native.distributed_splitting, formula, assumptions, engine.startswith("cbj")
        )
        job = Job(*common, problem, "first", check, has_waves=engine == "lds")
    manager = execution.manage(job, limits, seed)

    def statistics() -> dict[str, Any]:
        counters = manager.counters()
        if engine != "cdcl":
            return counters
        names = [name for name, _ in _native.statistic_table()] + ["threads", *execution.statistics]
        done = split_statistics(counters, None)["done"]
        return {name: counters.get(name, 0) for name in names} | {"done": done}

    stop, error = manager.finish(hooks, statistics)
    notes = manager.notes
    model = check(notes["best"]) if "best" in notes else None
    failed = set(notes.get("blamed", ()) if engine == "cdcl" else assumptions)
    core = None if model or stop else [literal for literal in assumptions if literal in failed]
    outcome = _outcome(model, core, stop, error, statistics(), manager.counters())
    if core is not None and engine.startswith("cbj"):
        outcome.conflict_set = sorted((-literal for literal in core), key=abs)
    return outcome


def _outcome(
    model: _native.Model | None,
    core: list[int] | None,
    stop: str | None,
    error: BaseException | None,
    stats: dict[str, Any],
    peaks: dict[str, Any],
) -> Any:
    return SimpleNamespace(
        status="SAT" if model else "UNKNOWN" if core is None else "UNSAT",
        model=model,
        core=core,
        conflict_set=None,
        stop=None if model else stop,
        stats=stats,
        threads=peaks["threads"],
        memory=peaks["memory"],
        error=error,
    )
