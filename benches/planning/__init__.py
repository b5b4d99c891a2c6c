"""Public planning problems, each stated in the plain way: as a `CpModel`, and as a `cp.Model`."""

from pathlib import Path

from .projects import Project
from .rosters import Roster
from .routes import Routes
from .shops import Shop


def read_problem(path: Path):
    """It has `for_cpsat(model)` and `for_parsolve(model)`, which give its main variables."""
    text = path.read_text(encoding="utf-8")
    if "PRECEDENCE RELATIONS" in text:
        return Project(text)
    if "SECTION_HORIZON" in text:
        return Roster(text)
    return Routes(text) if "CAPACITY" in text else Shop.read(text)
