"""Public planning problems, each stated in the plain way as a `CpModel`."""

from pathlib import Path

from .projects import project
from .rosters import roster
from .routes import routes


def model_of(path: Path):
    text = path.read_text(encoding="utf-8")
    if "PRECEDENCE RELATIONS" in text:
        return project(text)
    return roster(text) if "SECTION_HORIZON" in text else routes(text)
