"""`parsolve queens`."""

from __future__ import annotations

import sys
from functools import partial

from parsolve import FormatError, IncompleteError, queens
from parsolve._formats.writing import Output
from parsolve._run.budget import Budget
from parsolve._run.choices import QUEENS_KERNELS
from parsolve.cli._answers import comments
from parsolve.cli._arguments import UsageError, add_search_flags, checked, search_settings
from parsolve.cli._exits import INTERRUPTED, Terminated
from parsolve.cli._output import complain, standard_output
from parsolve.cli._reactions import react

TYPE_CHECKING = False
if TYPE_CHECKING:
    from argparse import Namespace
    from collections.abc import Callable, Iterable

    from parsolve.cli._arguments import Commands, Parser
    from parsolve.cli._reactions import Result

# Solutions are written when so many have gathered, or so many seconds after the last.
_BATCH = 1000
_PATIENCE = 0.01


def add_parser(commands: Commands) -> Parser:
    parser = commands.add_parser(
        "queens",
        help="count, list or find the solutions of N-queens",
        description="Count the ways to place N queens on an N by N board, none attacking another.",
    )
    parser.add_argument(
        "size",
        type=int,
        metavar="N",
        help="the size of the board: up to 32, or with --one 100 million",
    )
    instead = parser.add_mutually_exclusive_group()
    instead.add_argument(
        "--all", action="store_true", help="list them instead: the row of each column, from 0"
    )
    instead.add_argument("--one", action="store_true", help="find just one, by reactions")
    parser.add_argument(
        "--place",
        type=checked(_parse_square),
        action="append",
        default=[],
        metavar="COLUMN,ROW",
        help="a queen that is already there, from 0; may be repeated",
    )
    parser.add_argument(
        "--threshold", type=int, metavar="T", help="each placement of T queens is a subtask"
    )
    parser.add_argument(
        "--kernel", choices=QUEENS_KERNELS, default="auto", help="how to count (default: auto)"
    )
    parser.add_argument(
        "--no-symmetry", action="store_true", help="do not use rotations and reflections"
    )
    add_search_flags(parser)
    return parser


def _parse_square(text: str) -> tuple[int, int]:
    try:
        column, row = map(int, text.split(","))
    except ValueError:
        raise ValueError(f"expected COLUMN,ROW, such as 0,3, not {text!r}") from None
    return column, row


class _Listing:
    """Writes solutions as they come: a line each, or the first member of a JSON object."""

    def __init__(self, output: Output, *, as_json: bool) -> None:
        self._output, self._as_json = output, as_json
        self._pending: list[str] = []
        self.count = 0
        self.last: tuple[int, ...] | None = None

    def write_all(self, solutions: Iterable[tuple[int, ...]]) -> None:
        from time import monotonic

        due = 0.0
        for rows in solutions:
            if self._as_json:
                self._pending.append(f"{', ' if self.count else ''}{list(rows)}")
            else:
                self._pending.append(" ".join(map(str, rows)) + "\n")
            self.count, self.last = self.count + 1, rows
            if len(self._pending) >= _BATCH or monotonic() >= due:
                self.flush()
                due = monotonic() + _PATIENCE

    def flush(self) -> None:
        text, self._pending = "".join(self._pending), []
        self._output.write(text.encode())


def _find_one(flags: Namespace) -> int:
    if flags.threshold is not None or flags.kernel != "auto" or flags.no_symmetry:
        raise UsageError("--one takes no --threshold, --kernel or --no-symmetry")

    def lines(result: Result) -> list[str]:
        if result.solution is not None:
            return [" ".join(map(str, result.solution))]
        if result.reason is not None:
            complain("warning", f"stopped ({result.reason}) without a solution: there may be one")
        return []

    def build(**limits: object) -> Callable[..., Result]:
        from parsolve import ccm

        try:
            ccm.queens(flags.size, placed=flags.place)  # It checks them before any connection.
        except ValueError as error:
            raise UsageError(error) from None
        return partial(queens.solve, flags.size, placed=flags.place)

    return react(flags, build, lambda result: {"solution": result.solution}, lines)


def run(flags: Namespace) -> int:
    if flags.one:
        return _find_one(flags)
    if flags.all and flags.kernel == "join":
        raise UsageError("the join only counts: leave out --all or --kernel")
    settings = search_settings(flags, Budget(flags.time_limit))
    settings |= {"placed": flags.place, "threshold": flags.threshold}
    with Output(standard_output()) as output:
        listing = _Listing(output, as_json=flags.json)
        reason, exit_code = None, 0
        try:
            if flags.all:
                solutions = queens.solutions(flags.size, **settings)
                output.write(b'{"solutions": [' if flags.json else b"")
                listing.write_all(solutions)
                stats = solutions.stats
            else:
                symmetry = not flags.no_symmetry
                count = queens.count(flags.size, kernel=flags.kernel, symmetry=symmetry, **settings)
                stats = count.stats
        except FormatError:
            raise
        except ValueError as error:
            raise UsageError(error) from None
        except IncompleteError as error:
            reason, stats = error.reason, error.stats
        except (KeyboardInterrupt, Terminated) as stop:
            # A signal that fell just outside the search brings no statistics.
            reason, stats = "interrupted", stop.result.stats if hasattr(stop, "result") else {}
            exit_code = 0 if isinstance(stop, Terminated) else INTERRUPTED
        listing.flush()
        found = listing.count if flags.all else int(stats.get("solutions", 0))
        if flags.page is not None:
            flags.page.answer = _fields(found, stats, reason) | {"solution": listing.last}
        output.write(_conclusion(flags, found, stats, reason).encode())
    return exit_code


def _fields(found: int, stats: dict[str, float], reason: str | None) -> dict[str, object]:
    if reason is not None:
        return {"status": "UNKNOWN", "reason": reason, "partial_count": found, "stats": stats}
    return {"status": "SAT" if found else "UNSAT", "count": found, "stats": stats}


def _conclusion(flags: Namespace, found: int, stats: dict[str, float], reason: str | None) -> str:
    """A partial count is never printed as a plain number, nor as `count`."""
    if flags.json:
        import json

        text = json.dumps(_fields(found, stats, reason))
        return f"], {text[1:]}\n" if flags.all else f"{text}\n"
    if not flags.quiet and sys.stderr is not None:
        print(*(f"c {line}" for line in comments(stats, None)), sep="\n", file=sys.stderr)
    if reason is not None:
        complain("warning", f"stopped ({reason}) after {found} solutions: there may be more")
    return "" if flags.all else f"{'' if reason is None else 'at least '}{found}\n"
