"""A result as text. The model streams from Rust, since as a list it could take gigabytes."""

from __future__ import annotations

from parsolve import Result, Status, __version__
from parsolve._formats.writing import Output
from parsolve.cli._output import standard_output

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from parsolve import ccm, cp

EXIT_CODES = {Status.SAT: 10, Status.UNSAT: 20, Status.UNKNOWN: 0}
VERDICTS = {Status.SAT: "SATISFIABLE", Status.UNSAT: "UNSATISFIABLE", Status.UNKNOWN: "UNKNOWN"}


class Unknown:
    """Stands for the result of a command that was stopped outside its search."""

    status = Status.UNKNOWN
    solution = objective = bound = gap = engine = None

    def __init__(self, reason: str) -> None:
        self.reason = reason
        self.stats: dict[str, float] = {}


def print_result(result: Result | Unknown, *, as_json: bool, quiet: bool) -> None:
    """As JSON, or in the SAT Competition's format with the answer last, where it stays in view."""
    with Output(standard_output()) as output:
        if as_json:
            _write_json(output, result)
            return
        lines = [] if quiet else [f"c {line}" for line in comments(result.stats, result.reason)]
        output.write("\n".join([*lines, f"s {VERDICTS[result.status]}\n"]).encode())
        if isinstance(result, Result) and result.status is Status.SAT:
            result.write_model(standard_output())


def comments(stats: dict[str, float], reason: str | None) -> Iterator[str]:
    yield f"parsolve {__version__}"
    width = max(map(len, stats), default=0)
    for name, value in stats.items():
        if value:
            yield f"{name:{width}} {value:>14{'.3f' if isinstance(value, float) else 'd'}}"
    if reason is not None:
        yield f"stopped: {reason}"


def common_fields(result: Result | ccm.Result | cp.Result | Unknown) -> dict[str, object]:
    """The members that the JSON object of every result has."""
    stopped = {} if result.reason is None else {"reason": result.reason}
    return {"status": result.status.name, "stats": result.stats, **stopped}


def _write_json(output: Output, result: Result | Unknown) -> None:
    import json

    output.write(json.dumps(common_fields(result)).removesuffix("}").encode())
    if isinstance(result, Result) and result.status is Status.SAT:
        output.write(b', "model": ')
        result.write_model(standard_output(), "json")
    output.write(b"}\n")
