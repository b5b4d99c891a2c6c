"""Simplification on its own: the user picks the steps, and Rust runs one at a time."""

from __future__ import annotations

import warnings

from parsolve import _native
from parsolve._formats.counting import NO_COMMENTS, Counting
from parsolve._formats.errors import printable
from parsolve._run import arguments
from parsolve._run.budget import FormulaBudget, OutOfTimeError
from parsolve._run.choices import MEASURES, check_steps
from parsolve._run.conversion import members
from parsolve._sat.cnf import CNF
from parsolve._sat.engines import OPTIONS
from parsolve._sat.reconstruction import Reconstruction
from parsolve._sat.solve import load_cnf

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Mapping
    from typing import SupportsIndex

    from parsolve._formats.reading import Source
    from parsolve._run.options import OptionValue
    from parsolve._sat.convert import Clauses

    Report = dict[str, str | float]

DEFAULT_STEPS = (
    *("congruence", "gauss", "backbone", "sweep", "transitive", "factor"),
    *("subsume", "eliminate", "subsume", "eliminate"),
    *("substitute", "probe", "vivify", "subsume", "eliminate", "subsume"),
)


class Simplified:
    """What `simplify` returns."""

    __module__ = "parsolve"

    __slots__ = ("_cnf", "_reason", "_reconstruction", "_steps")

    def __init__(
        self,
        *,
        _cnf: CNF,
        _reconstruction: Reconstruction,
        _steps: list[Report],
        _reason: str | None,
    ) -> None:
        self._cnf = _cnf
        self._reconstruction = _reconstruction
        self._steps = _steps
        self._reason = _reason

    @property
    def cnf(self) -> CNF:
        """Satisfiable exactly if the original is, also under any values of the frozen variables."""
        return self._cnf

    @property
    def reconstruction(self) -> Reconstruction:
        """The way back, which can be written to a file."""
        return self._reconstruction

    @property
    def steps(self) -> list[Report]:
        """For each step that ran: its name, its seconds, what it removed and what it left."""
        return self._steps

    @property
    def reason(self) -> str | None:
        """What cut the steps short, such as "time limit"; `None` if all of them ran."""
        return self._reason

    def extend(self, model: Iterable[SupportsIndex]) -> list[int]:
        """A model of the original formula, checked against it, from a model of `cnf`."""
        return self._reconstruction.extend(model)

    def __repr__(self) -> str:
        return f"<Simplified to {len(self._cnf)} clauses>"


def simplify(
    formula: CNF | Source | Clauses,
    steps: Iterable[str] | None = None,
    *,
    frozen: Iterable[SupportsIndex] | None = None,
    effort: float = 1.0,
    options: Mapping[str, OptionValue] | None = None,
    time_limit: float | None = None,
    memory_limit: int | str | None = None,
    seed: int = 0,
) -> Simplified:
    """Make a formula smaller, for any solver.

    Args:
        formula: Whatever `solve` takes.
        steps: The techniques to run, in order and as often as they are named.
        frozen: Variables that must keep their meaning, for assumptions or clauses added later.
        effort: Multiplies the work that each step may do.
        options: As for `solve`. `eliminate_bound`, `eliminate_gates` and `phase` have a bearing.
        time_limit: Seconds, reading included. What has been achieved by then is returned; if the
            formula has not even been read, `TimeoutError` is raised.
        memory_limit: As for `solve`, but going past it raises `MemoryError`.
        seed: The same seed gives the same result, unless the time limit cuts it short.
    """
    names = check_steps(DEFAULT_STEPS if steps is None else steps)
    kept = [] if frozen is None else _native.to_literals(members("frozen", frozen), "frozen")
    effort = arguments.check_factor("effort", effort)
    settings = [] if options is None else OPTIONS.encode(options)
    memory_limit = arguments.check_memory_limit(memory_limit)
    seed = arguments.check_seed(seed)
    budget = FormulaBudget(arguments.check_time_limit(time_limit), memory_limit)
    try:
        given = load_cnf(formula, budget, stacklevel=2)
    except OutOfTimeError:
        raise TimeoutError("the time limit passed before the formula was read") from None

    original = given._formula
    log = _Log(original, _surviving(given._counting, kept), budget)
    preprocessor = _native.Preprocessor.load(
        original,
        frozen=kept,
        options=settings,
        time_limit=budget.seconds_left,
        memory_limit=memory_limit,
        seed=seed,
    )
    if preprocessor is None:
        return log.result(original, _native.Reconstruction.identity(original), in_time=False)
    log.add("units", preprocessor)
    in_time = True
    for name in names:
        in_time = name == "compact" or preprocessor.run(name, effort, budget.seconds_left)
        log.add(name, preprocessor)
        if not in_time:
            break
    return log.result(*preprocessor.finish("compact" in names), in_time=in_time)


def _surviving(counting: Counting, frozen: list[int]) -> Counting:
    """A projection keeps its count only if all of its variables are frozen."""
    if counting.has_readable_projection and set(map(abs, frozen)).issuperset(counting.variables):
        return counting
    if "projection" in counting.places:
        file, line = counting.places["projection"]
        # Not a `FormatWarning`, which `--strict` would raise although the file is sound.
        cause = "this projection is dropped, and the count may change: freeze its variables"
        warnings.warn(f"{printable(file)}:{line}: {cause}", stacklevel=3)
    return NO_COMMENTS


class _Log:
    """The reports of the steps, each measured from the one before."""

    def __init__(
        self, original: _native.Formula, counting: Counting, budget: FormulaBudget
    ) -> None:
        clauses = original.num_clauses
        self._size = (original.num_vars, clauses, original.flat_length - clauses)
        self._counting, self._budget = counting, budget
        self._seconds = 0.0
        self._reports: list[Report] = []

    def add(self, name: str, preprocessor: _native.Preprocessor) -> None:
        before, self._size = self._size, preprocessor.size()
        began, self._seconds = self._seconds, self._budget.seconds_used
        report: Report = {"name": name, "seconds": self._seconds - began}
        for measure, old, new in zip(MEASURES, before, self._size, strict=True):
            report |= {measure: new, f"removed_{measure}": old - new}
        self._reports.append(report)

    def result(
        self, formula: _native.Formula, way_back: _native.Reconstruction, *, in_time: bool
    ) -> Simplified:
        projection = filter(None, map(way_back.literal, self._counting.variables))
        return Simplified(
            _cnf=CNF._wrap(formula, Counting(projection, self._counting.places)),
            _reconstruction=Reconstruction(_native=way_back),
            _steps=self._reports,
            _reason=None if in_time else "time limit",
        )
