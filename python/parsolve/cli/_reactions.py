"""What the commands that run a reaction system share."""

from __future__ import annotations

import sys
import warnings

from parsolve import FormatWarning
from parsolve._formats.writing import write_blocks
from parsolve._run.budget import Budget
from parsolve.cli._answers import EXIT_CODES, Unknown, comments, common_fields
from parsolve.cli._arguments import search_settings
from parsolve.cli._exits import INTERRUPTED, Terminated
from parsolve.cli._output import standard_output

TYPE_CHECKING = False
if TYPE_CHECKING:
    from argparse import Namespace
    from collections.abc import Callable, Iterable, Iterator
    from typing import Any

    from parsolve import ccm

    Result = ccm.Result | Unknown
    #: The members of a JSON object, where `None` is one that does not apply.
    Fields = dict[str, Any]

_BATCH = 1 << 14


def react(
    flags: Namespace,
    build: Callable[..., Callable[..., Result]],
    as_fields: Callable[[Result], Fields],
    as_lines: Callable[[Result], Iterable[str]],
    *,
    is_decision: bool = False,
) -> int:
    """Run the search that `build` makes within the limits for reading, and print its result.

    A decision exits with the codes of `solve`.
    """
    warnings.simplefilter("always", FormatWarning)
    budget, exit_code = Budget(flags.time_limit), 0

    try:
        search = build(read_time_limit=budget.seconds_left, read_memory_limit=flags.memory_limit)
        result = search(**search_settings(flags, budget))
    except (TimeoutError, MemoryError) as error:
        result = Unknown("time limit" if isinstance(error, TimeoutError) else "memory limit")
    except (KeyboardInterrupt, Terminated) as stop:
        result = getattr(stop, "result", Unknown("interrupted"))
        exit_code = 0 if isinstance(stop, Terminated) else INTERRUPTED
    if is_decision and exit_code != INTERRUPTED:
        exit_code = EXIT_CODES[result.status]
    result.stats["seconds"] = budget.seconds_used
    if flags.page is not None:
        flags.page.answer = result
    if flags.json:
        import json

        fields = common_fields(result) | as_fields(result)
        given = {name: value for name, value in fields.items() if value is not None}
        write_blocks(standard_output(), iter([json.dumps(given).encode(), b"\n"]))
        return exit_code
    write_blocks(standard_output(), _blocks(as_lines(result)))
    if not flags.quiet and sys.stderr is not None:
        lines = [*comments(result.stats, result.reason), summary(result)]
        print(*(f"c {line}" for line in lines), sep="\n", file=sys.stderr)
    return exit_code


def summary(result: Result) -> str:
    figures = {"best": result.objective, "lower bound": result.bound}
    known = (f", {name} {value}" for name, value in figures.items() if value is not None)
    return result.status.name + "".join(known)


def _blocks(lines: Iterable[str]) -> Iterator[bytes]:
    from itertools import islice

    left = iter(lines)
    while batch := list(islice(left, _BATCH)):
        yield "".join(f"{line}\n" for line in batch).encode()
