"""What an optimiser has achieved on one problem."""

from typing import NamedTuple


class Answer(NamedTuple):
    is_proved: bool
    #: It is 0 for a solution of a problem that has no objective.
    objective: float | None
    bound: float | None
    seconds: float
    #: Of the first solution, where that is known.
    first_seconds: float | None = None
    first_objective: float | None = None
    #: Of the whole process, with the model that Python built.
    peak_mb: float = 0
