"""The Markov chain that a trace of the mean order degree comes close to."""

from __future__ import annotations

from parsolve._run.arguments import check_integer
from parsolve._run.conversion import is_array, is_collection, sequence, to_floats

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from numpy.typing import NDArray


class MarkovChain:
    """Fitted to traces, or to the results that have them, by counting their steps.

    Args:
        max_states: With more different values than this, neighbouring ones share a state.

    Attributes:
        states: The mean order degree in each state, rising.
        matrix: The chance to go from the row's state to the column's. One that no trace leaves,
            such as a solution, leads to itself.
        eigenvalues: Their sizes, falling from 1. If the second is near 1 and the rest are not, run
            times are nearly exponential, with a mean of about 1 / (1 - second) steps.
    """

    states: NDArray[Any]
    matrix: NDArray[Any]
    eigenvalues: NDArray[Any]

    def __init__(self, traces: Any, *, max_states: int = 200) -> None:
        import numpy as np

        max_states = check_integer("max_states", max_states, 2, 5000)
        series = traces_in(traces)
        values, labels = np.unique(np.concatenate(series), return_inverse=True)
        # The highest value keeps a state of its own, since it may be the solution.
        groups = np.arange(len(values)) * (max_states - 1) // max(len(values) - 1, max_states - 1)
        self.states = np.bincount(groups, values) / np.bincount(groups)
        counts = np.zeros((len(self.states),) * 2)
        for path in np.split(groups[labels], np.cumsum([len(trace) for trace in series])[:-1]):
            np.add.at(counts, (path[:-1], path[1:]), 1)
        counts += np.diag(counts.sum(axis=1) == 0)
        self.matrix = counts / counts.sum(axis=1, keepdims=True)
        self.eigenvalues = np.sort(abs(np.linalg.eigvals(self.matrix)))[::-1]

    def __repr__(self) -> str:
        leading = ", ".join(f"{value:.3f}" for value in self.eigenvalues[:4])
        return f"<MarkovChain: {len(self.states)} states, eigenvalues {leading}>"


def traces_in(traces: Any) -> list[NDArray[Any]]:
    import numpy as np

    is_result = hasattr(traces, "trace") and not is_array(traces)
    given = [traces] if is_result else sequence("the traces", traces)
    items = [item if hasattr(item, "shape") else getattr(item, "trace", item) for item in given]
    if any(item is None for item in items):
        raise ValueError("a result has no trace: run with trace=True")
    rows = items if any(map(is_collection, items)) else [items]
    series = [to_floats("a trace", row, "a sequence of finite numbers") for row in rows]
    if any(trace.ndim != 1 or not np.isfinite(trace).all() for trace in series):
        raise ValueError("a trace must be a sequence of finite numbers")
    if not any(map(len, series)):
        raise ValueError("the traces are empty")
    return series
