"""The score, and the report of a comparison."""

from collections import Counter
from collections.abc import Iterable
from statistics import geometric_mean

from .answers import SAT, UNKNOWN, UNSAT
from .results import Result, by_solver
from .solvers import baselines
from .table import format_table

# With fewer instances, a family's ratio is mostly luck.
_SMALLEST_JUDGED_FAMILY = 3

Runs = dict[str, list[Result]]
Pairs = list[tuple[str, str]]


def score_of_seconds(seconds: Iterable[float]) -> float:
    """The geometric mean of (seconds + 1), less 1."""
    return geometric_mean(each + 1 for each in seconds) - 1


def score(results: list[Result]) -> float:
    """An unsolved run counts as twice the limit."""
    return score_of_seconds(run.seconds if run.solved else 2 * run.limit for run in results)


def is_void(results: list[Result]) -> bool:
    return any(result.fault for result in results)


def format_report(results: list[Result]) -> str:
    if is_void(results):
        faults = [
            f"  {run.solver} on {run.instance}, seed {run.seed}: {run.fault}"
            for run in results
            if run.fault
        ]
        return "\n".join(["VOID: no score is given after a wrong answer or a crash.", *faults])
    runs = by_solver(results)
    if not any(runs.values()):
        return "No instance was run by every solver."
    pairs = [(name, other) for name in runs for other in baselines(name, list(runs))]
    families = _split_by_family(runs)
    parts = [_family_table(families, pairs), _describe(results, runs), _solver_table(runs)]
    if pairs:
        parts.append(_ratio_table(runs, families, pairs))
    return "\n\n".join(parts)


def _describe(results: list[Result], runs: Runs) -> str:
    scored = next(iter(runs.values()))
    lines = [
        f"Instances: {_count_instances(scored)}{', shuffled' if scored[0].shuffled else ''}. "
        f"Seeds: {len({run.seed for run in scored})}. Limit: {scored[0].limit:g} s. "
        "Lower scores and ratios are better."
    ]
    if left_out := len(results) - len(scored) * len(runs):
        lines.append(f"Runs left out because not every solver made them: {left_out}.")
    if unconfirmed := _count_unconfirmed(results):
        lines.append(f"UNSAT on the word of one program, with no known answer: {unconfirmed}.")
    return "\n".join(lines)


def _count_unconfirmed(results: list[Result]) -> int:
    claims = {
        (run.instance, run.solver.partition(":")[0].partition("-")[0])
        for run in results
        if run.status == UNSAT and run.known_answer == UNKNOWN
    }
    return list(Counter(instance for instance, _ in claims).values()).count(1)


def _solver_table(runs: Runs) -> str:
    rows = [["solver", "score", "solved", SAT, UNSAT, "peak MB"]]
    for name, solver_runs in runs.items():
        counts = Counter(run.status for run in solver_runs)
        solved = f"{counts[SAT] + counts[UNSAT]}/{len(solver_runs)}"
        peak = f"{max(run.peak_mb for run in solver_runs):.0f}"
        rows.append(
            [name, f"{score(solver_runs):.3f}", solved, str(counts[SAT]), str(counts[UNSAT]), peak]
        )
    return format_table(rows)


def _ratio_table(runs: Runs, families: dict[str, Runs], pairs: Pairs) -> str:
    heading = f"worst family of {_SMALLEST_JUDGED_FAMILY}+"
    rows = [["ratio", "score", heading, "memory, mean", "memory, worst"]]
    for name, other in pairs:
        judged = [
            (_score_ratio(family_runs, name, other), family)
            for family, family_runs in families.items()
            if _count_instances(family_runs[name]) >= _SMALLEST_JUDGED_FAMILY
        ]
        memory = [a.peak_mb / b.peak_mb for a, b in zip(runs[name], runs[other], strict=True)]
        rows.append(
            [
                f"{name} / {other}",
                f"{_score_ratio(runs, name, other):.3f}",
                "{1} {0:.2f}".format(*max(judged)) if judged else "-",
                f"{geometric_mean(memory):.2f}",
                f"{max(memory):.2f}",
            ]
        )
    return format_table(rows)


def _family_table(families: dict[str, Runs], pairs: Pairs) -> str:
    """Solvers go by letter here, since their names can be long and the ratios many."""
    letters = {name: chr(ord("A") + i) for i, name in enumerate(next(iter(families.values())))}
    ratio_headings = [f"{letters[name]}/{letters[other]}" for name, other in pairs]
    rows = [["family", "instances", *letters.values(), *ratio_headings]]
    for family, runs in families.items():
        count = _count_instances(next(iter(runs.values())))
        scores = [f"{score(solver_runs):.2f}" for solver_runs in runs.values()]
        ratios = [f"{_score_ratio(runs, *pair):.2f}" for pair in pairs]
        rows.append([family, str(count), *scores, *ratios])
    legend = ", ".join(f"{letter} = {name}" for name, letter in letters.items())
    return f"Scores by family: {legend}\n{format_table(rows)}"


def _split_by_family(runs: Runs) -> dict[str, Runs]:
    return {
        family: {
            name: [run for run in solver_runs if run.family == family]
            for name, solver_runs in runs.items()
        }
        for family in sorted({run.family for solver_runs in runs.values() for run in solver_runs})
    }


def _score_ratio(runs: Runs, name: str, other: str) -> float:
    return score(runs[name]) / score(runs[other])


def _count_instances(results: list[Result]) -> int:
    return len({run.instance for run in results})
