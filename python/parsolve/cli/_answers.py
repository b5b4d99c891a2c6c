"""A result as text. The model streams from Rust, since as a list it could take gigabytes."""

from __future__ import annotations

from parsolve import Result, Status, __version__
from parsolve._formats.writing import write_blocks
from parsolve._run.result import stretches
from parsolve.cli._output import standard_output

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

EXIT_CODES = {Status.SAT: 10, Status.UNSAT: 20, Status.UNKNOWN: 0}
_VERDICTS = {Status.SAT: "SATISFIABLE", Status.UNSAT: "UNSATISFIABLE", Status.UNKNOWN: "UNKNOWN"}


def print_result(result: Result, *, as_json: bool, quiet: bool) -> None:
    blocks = _json_blocks(result) if as_json else _competition_blocks(result, quiet=quiet)
    write_blocks(standard_output(), blocks)


def _competition_blocks(result: Result, *, quiet: bool) -> Iterator[bytes]:
    """The SAT Competition's format, with the answer last, where a terminal leaves it in view."""
    lines = [] if quiet else [f"c {comment}" for comment in comments(result.stats, result.reason)]
    yield "\n".join([*lines, f"s {_VERDICTS[result.status]}\n"]).encode()
    if (model := result._model) is not None:
        yield from (model.value_lines(*stretch) for stretch in stretches(model))


def comments(stats: dict[str, float], reason: str | None) -> Iterator[str]:
    yield f"parsolve {__version__}"
    width = max(map(len, stats), default=0)
    for name, value in stats.items():
        if value:
            yield f"{name:{width}} {value:>14{'.3f' if isinstance(value, float) else 'd'}}"
    if reason is not None:
        yield f"stopped: {reason}"


def _json_blocks(result: Result) -> Iterator[bytes]:
    import json

    fields: dict[str, object] = {"status": result.status.name, "stats": result.stats}
    if result.reason is not None:
        fields["reason"] = result.reason
    yield json.dumps(fields).removesuffix("}").encode()
    if (model := result._model) is not None:
        yield b', "model": ['
        yield from (model.comma_separated(*stretch) for stretch in stretches(model))
        yield b"]"
    yield b"}\n"
