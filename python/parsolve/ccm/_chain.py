"""The Markov chain that a trace of the mean order degree comes close to."""

from __future__ import annotations

from parsolve._run.arguments import check_integer
from parsolve._run.conversion import to_traces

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
        series = to_traces(traces)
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
