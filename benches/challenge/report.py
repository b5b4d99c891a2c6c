"""The report of a challenge: the first solver against each of the others."""

from ..harness.results import by_solver
from ..harness.table import format_table
from .points import points
from .runs import Run

Pairs = list[tuple[Run, Run]]


def format_report(runs: list[Run]) -> str:
    if faults := [_about(run, run.fault) for run in runs if run.fault]:
        return "\n".join(["VOID: no points are given after a wrong answer.", *faults])
    common = list(by_solver(runs).values())
    if len(common) < 2 or not common[0]:
        return "No instance was run by every solver, or only one solver ran."
    ours, *peers = common
    tables, shares = [], [["share of points", "for tuning", "held out", "all"]]
    for theirs in peers:
        pairs = list(zip(ours, theirs, strict=True))
        tuning = [pair for pair in pairs if not pair[0].held_out]
        held_out = [pair for pair in pairs if pair[0].held_out]
        sides = {"for tuning": tuning, "held out": held_out}
        tables += [_table(title, side) for title, side in sides.items() if side]
        match = f"{ours[0].solver} against {theirs[0].solver}"
        shares.append([match, *map(_share, (tuning, held_out, pairs))])
    notes = [f"Limit: {ours[0].limit:g} s. Each instance is worth one point for each seed."]
    if left_out := len(runs) - len(ours) * len(common):
        notes.append(f"Runs left out because not every solver made them: {left_out}.")
    if errors := [_about(run, run.error) for run in runs if run.error]:
        notes += ["These errors count as no answer:", *errors]
    return "\n\n".join([*tables, "\n".join(notes), format_table(shares)])


def _about(run: Run, text: str) -> str:
    return f"  {run.solver} on {run.instance}, seed {run.seed}: {text}"


def _table(title: str, pairs: Pairs) -> str:
    def cells(run: Run, other: Run) -> list[str]:
        objective = "-" if run.objective is None else str(run.objective)
        return [run.status, objective, f"{run.seconds:.2f}", f"{points(run, other):.2f}"]

    rows = [[title, "seed"]]
    for run in pairs[0]:
        rows[0] += [run.solver, "objective", "seconds", "points"]
    for ours, theirs in pairs:
        rows.append([_short(ours), str(ours.seed), *cells(ours, theirs), *cells(theirs, ours)])
    return format_table(rows)


def _short(run: Run) -> str:
    """The instance's name, cut so that one long name does not widen the whole table."""
    return run.instance[:44]


def _share(pairs: Pairs) -> str:
    taken = sum(points(*pair) for pair in pairs)
    return f"{taken:.2f} of {len(pairs)} = {taken / len(pairs):.1%}" if pairs else "-"
