"""Ties the benchmarks into pytest: options, the choice of suite, and what is printed."""

from collections.abc import Callable
from pathlib import Path

import pytest

from .options import SUITES, add_options

_SECTIONS = pytest.StashKey[list[tuple[str, str]]]()


def pytest_addoption(parser: pytest.Parser) -> None:
    add_options(parser)


def pytest_ignore_collect(collection_path: Path, config: pytest.Config) -> bool | None:
    others = {f"test_{suite}.py" for suite in SUITES if suite != config.option.suite}
    is_other = collection_path.parent == Path(__file__).parent and collection_path.name in others
    return is_other or None


@pytest.fixture(scope="session")
def add_section(pytestconfig: pytest.Config) -> Callable[[str, str], None]:
    """A function that takes a title and a text to print when the run ends."""
    sections = pytestconfig.stash.setdefault(_SECTIONS, [])
    return lambda title, text: sections.append((title, text))


@pytest.hookimpl(tryfirst=True)
def pytest_report_teststatus(report: pytest.TestReport) -> tuple[str, str, str] | None:
    """Show each run's outcome in place of PASSED."""
    outcome = dict(getattr(report, "user_properties", ())).get("outcome")
    return ("passed", ".", outcome) if outcome and report.when == "call" and report.passed else None


def pytest_terminal_summary(terminalreporter: pytest.TerminalReporter) -> None:
    for title, text in terminalreporter.config.stash.get(_SECTIONS, []):
        terminalreporter.section(title)
        terminalreporter.line(text)
