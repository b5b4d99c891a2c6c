"""The page that `--report` asks for."""

from __future__ import annotations

import os

from parsolve import Recording
from parsolve._formats.identity import is_same_file, is_standard_output
from parsolve._formats.writing import Output
from parsolve._run.budget import Budget
from parsolve._run.extras import require
from parsolve.cli._answers import Unknown, common_fields
from parsolve.cli._arguments import UsageError, shows_progress
from parsolve.cli._formula_flags import source
from parsolve.cli._output import output_file

TYPE_CHECKING = False
if TYPE_CHECKING:
    from argparse import Namespace
    from typing import Any

_OTHER_FILES = {
    "file": "the input",
    "start": "the tour to start from",
    "proof": "the proof",
    "proof_file": "the proof",
    "checkpoint": "the checkpoint",
}
_NO_SETTINGS = ("command", "run", "option", "page", "report", "json", "quiet", "progress")
_PAGE_SUFFIXES = tuple(kind + packing for kind in (".html", ".htm") for packing in ("", ".gz"))


class Page:
    """A command gives its search the `recording`, and leaves its `answer` here."""

    def __init__(self, flags: Namespace) -> None:
        self.recording = Recording(shows_progress(flags))
        #: A result, or the members of a JSON object.
        self.answer: Any = None


def run_with_report(flags: Namespace) -> int:
    """Whatever would keep the page from being written is found before the search."""
    _check_path(flags)
    require("plot", "--report")
    Output.try_out(flags.report)
    flags.page = page = Page(flags)
    budget = Budget(flags.time_limit)
    exit_code: int = flags.run(flags)

    import logging

    # It would say that it builds its cache of fonts, or that it has no folder for one.
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    os.environ.pop("MPLBACKEND", None)
    import matplotlib

    from parsolve import plot

    matplotlib.rcdefaults()
    subject = os.path.basename(flags.file) if "file" in flags else flags.size
    answer = common_fields(page.answer) if isinstance(page.answer, Unknown) else page.answer
    title = f"parsolve {flags.command} {subject}"
    with output_file(flags.report, budget) as output:
        plot.report(output, answer, page.recording, title=title, settings=_settings(flags))
    return exit_code


def _check_path(flags: Namespace) -> None:
    path: str = flags.report
    if path == "-" or is_standard_output(path):
        raise UsageError("the report needs a file of its own: standard output has the answer")
    for flag, role in _OTHER_FILES.items():
        other = getattr(flags, flag, None)
        if other is not None and is_same_file(source(other) if flag == "file" else other, path):
            raise UsageError(f"the report would overwrite {role}, {path}")
    # As after `--report *.cnf`.
    if os.path.isfile(path) and os.path.getsize(path) and not path.lower().endswith(_PAGE_SUFFIXES):
        raise UsageError(f"the report would overwrite {path}: give it a name that ends in .html")


def _settings(flags: Namespace) -> dict[str, object]:
    settings: dict[str, object] = {"threads": "the cores available"} | {
        name.replace("_", " "): "yes" if value is True else value
        for name, value in vars(flags).items()
        if name not in _NO_SETTINGS and value is not None and value is not False and value != []
    }
    if not (settings.get("proof") or settings.get("proof file")):
        settings.pop("proof format", None)
    return settings | {f"option {name}": value for name, value in getattr(flags, "option", ())}
