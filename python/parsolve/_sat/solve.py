"""One formula, one answer."""

from __future__ import annotations

from parsolve import _native
from parsolve._cluster.execution import Execution
from parsolve._formats.dimacs import read_dimacs
from parsolve._formats.outlet import Patience
from parsolve._formats.reading import is_source
from parsolve._formats.writing import Output
from parsolve._run import arguments
from parsolve._run.budget import FormulaBudget, OutOfTimeError
from parsolve._run.progress import Audience
from parsolve._run.result import Result, Status
from parsolve._sat.cnf import CNF
from parsolve._sat.convert import convert
from parsolve._sat.engines import DEFAULT_FUEL, engine_settings
from parsolve._sat.proof import ProofWriter, check_proof_arguments
from parsolve._sat.statistics import describe_progress, statistics

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Mapping
    from typing import SupportsIndex

    from parsolve._cluster.execution import Executor
    from parsolve._formats.outlet import Target
    from parsolve._formats.reading import Path, Source
    from parsolve._run.options import OptionValue
    from parsolve._run.progress import Progress
    from parsolve._sat.convert import Clauses


def solve(
    formula: CNF | Source | Clauses,
    *,
    engine: str = "cdcl",
    assumptions: Iterable[SupportsIndex] | None = None,
    proof: Target | None = None,
    proof_format: str = "binary",
    options: Mapping[str, OptionValue] | None = None,
    threads: int | None = None,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
    seed: int = 0,
    progress: bool | Progress | None = None,
    executor: Executor | None = None,
    checkpoint: Path | None = None,
) -> Result:
    """Decide whether a formula is satisfiable. A model is checked before it is returned.

    Args:
        formula: A `CNF`, or whatever `CNF` or `CNF.read` takes.
        engine: The search algorithm: "cdcl", one of the trees "dp", "cbj", "cbj-fuel" and "lds",
            or "ccm", which is local search and never says `UNSAT`.
        assumptions: Literals that must hold. If they cannot, `Result.core` has those to blame.
        proof: A path or a binary file, to get a DRAT proof if the answer is `UNSAT`.
        proof_format: "binary" or "text".
        options: The engine's settings by name; `parsolve solve --help` lists them.
        threads: The most workers to run. By default, the cores that the process may use.
        time_limit: Seconds of wall-clock time, reading included.
        memory_limit: Bytes, or text such as "2G". By default, what the machine or cgroup has.
        seed: With one thread, the same seed gives the same run.
        progress: `True` for a display on standard error, a function that is called with the
            statistics about ten times a second, or a `Recording` for `parsolve.plot`.
        executor: A `dask.distributed.Client` or a `concurrent.futures.Executor` to do the work.
        checkpoint: A path at which the search is saved as it goes, and from which it resumes.

    A limit gives a result with the status `UNKNOWN`. Ctrl-C raises `KeyboardInterrupt`, whose
    attribute `result` holds such a result with the statistics so far.
    """
    settings = engine_settings(engine, options, with_proof=proof is not None)
    check_proof_arguments(formula, proof, proof_format)
    execution = Execution(executor, checkpoint)
    if execution and proof is not None:
        raise ValueError("a search with an executor or a checkpoint writes no proof")
    audience = Audience(progress, describe_progress)
    threads = arguments.check_threads(threads)
    memory_limit = arguments.check_memory_limit(memory_limit)
    seed = arguments.check_seed(seed)
    budget = FormulaBudget(arguments.check_time_limit(time_limit), memory_limit)
    literals = _native.to_literals(
        () if assumptions is None else assumptions, "a list of assumptions"
    )

    recording = audience.begin()
    hooks = audience.hooks(recording, lambda counters: statistics(budget, counters, engine=engine))

    def search(writer: ProofWriter | None) -> Result:
        cnf = _load(formula, budget, engine, stacklevel=3 if writer is None else 4)
        if isinstance(cnf, Result):
            return cnf
        if recording is not None:
            recording.problem = cnf
        loaded = cnf._formula
        if execution:
            return _conclude(manage(loaded), budget, engine)
        if engine == "cdcl":
            return _conclude(learn(loaded, writer), budget, engine)
        return _conclude(react(loaded) if engine == "ccm" else split(loaded), budget, engine)

    def manage(loaded: _native.Formula) -> _native.Outcome:
        from parsolve._sat import managed

        outcome: _native.Outcome = managed.search(
            loaded,
            literals,
            engine=engine,
            options=settings,
            execution=execution,
            limits=(threads, budget.seconds_left, memory_limit),
            seed=seed,
            hooks=hooks,
        )
        return outcome

    def react(loaded: _native.Formula) -> _native.Outcome:
        return _native.solve_by_reactions(
            loaded,
            assumptions=literals,
            threads=threads,
            time_limit=budget.seconds_left,
            memory_limit=memory_limit,
            seed=seed,
            progress=hooks,
        )

    def split(loaded: _native.Formula) -> _native.Outcome:
        return _native.solve_by_splitting(
            loaded,
            assumptions=literals,
            backjumps=engine.startswith("cbj"),
            by_discrepancies=engine == "lds",
            fuel=dict(settings).get("fuel", DEFAULT_FUEL) if engine == "cbj-fuel" else None,
            threads=threads,
            time_limit=budget.seconds_left,
            memory_limit=memory_limit,
            progress=hooks,
        )

    def learn(loaded: _native.Formula, writer: ProofWriter | None) -> _native.Outcome:
        return _native.solve(
            loaded,
            assumptions=literals,
            options=settings,
            threads=threads,
            time_limit=budget.seconds_left,
            memory_limit=memory_limit,
            seed=seed,
            progress=hooks,
            proof=None if writer is None else writer.backlog,
            poll=None if writer is None else writer.write_some,
        )

    def prove(target: Target) -> Result:
        result, patience = None, Patience(budget.check_time)

        def stats_so_far() -> dict[str, float]:
            stats = statistics(budget, engine=engine) if result is None else result.stats
            return stats | {"seconds": budget.seconds_used}

        try:
            with Output(target, patience=patience) as output:
                writer = ProofWriter(output, proof_format)
                result = search(writer)
                budget.report = None  # It would say that the formula is being loaded.
                if result.status is Status.UNSAT:
                    writer.write_rest(patience)
                else:
                    output.forget()
        except OutOfTimeError:
            # A pipe has had no reader, or has not taken the proof that `UNSAT` would promise.
            if result is None or result.status is Status.UNSAT:
                return _unknown("time limit", stats_so_far())
        except BaseException as error:
            if not isinstance(error, Exception) and not hasattr(error, "result"):
                _attach_result(error, stats_so_far())  # A signal fell in the wait for a pipe.
            raise
        return result

    if audience:
        budget.report = lambda: audience.tell(statistics(budget, engine=engine))
    try:
        return search(None) if proof is None else prove(proof)
    finally:
        budget.report = None  # Breaks a cycle that would keep the listener alive.
        audience.close()


def load_cnf(formula: CNF | Source | Clauses, budget: FormulaBudget, stacklevel: int) -> CNF:
    """Whatever `solve` takes, as a `CNF`. `stacklevel` is as for `warnings.warn`."""
    if isinstance(formula, CNF):
        return formula
    if is_source(formula):
        return CNF._wrap(*read_dimacs(formula, budget, strict=False, stacklevel=stacklevel + 1))
    return CNF._wrap(convert(formula, budget))


def _load(
    formula: CNF | Source | Clauses, budget: FormulaBudget, engine: str, stacklevel: int
) -> CNF | Result:
    """The formula, or the result to give if a limit is reached first."""
    try:
        loaded = load_cnf(formula, budget, stacklevel + 1)
    except OutOfTimeError:
        return _unknown("time limit", statistics(budget, engine=engine))
    except MemoryError:
        return _unknown("memory limit", statistics(budget, engine=engine))
    except (OSError, TypeError, ValueError, Warning):
        raise  # Bad input, which has no result.
    except BaseException as error:
        _attach_result(error, statistics(budget, engine=engine))
        raise
    budget.num_vars, budget.num_clauses = loaded.num_vars, len(loaded)
    return loaded


def _conclude(outcome: _native.Outcome, budget: FormulaBudget, engine: str) -> Result:
    stats = statistics(budget, outcome.stats, outcome.threads, outcome.memory, engine=engine)
    if outcome.error is not None:
        _attach_result(outcome.error, stats)
        raise outcome.error
    return Result(
        _status=Status(outcome.status),
        _stats=stats,
        _model=outcome.model,
        _core=outcome.core,
        _reason=outcome.stop,
        _conflict_set=outcome.conflict_set,
    )


def _unknown(reason: str, stats: dict[str, float]) -> Result:
    return Result(_status=Status.UNKNOWN, _stats=stats, _reason=reason)


def _attach_result(error: BaseException, stats: dict[str, float]) -> None:
    vars(error)["result"] = _unknown("interrupted", stats)
