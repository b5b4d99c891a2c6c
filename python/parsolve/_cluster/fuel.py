"""How long a task may run: so long that the way there and back hardly counts."""

from __future__ import annotations

from collections import deque
from statistics import median_low

# Seconds, and multiples of the latency.
_LEAST = 0.05
_MOST = 30.0
_LEAST_SHORT = 0.003
_LATENCIES = 80
#: A count has no bound to pass on and no solution to wait for.
_LATENCIES_OF_A_COUNT = 200
_LATENCIES_SHORT = 3
#: The manager is to be busy for at most one part of its time in so many.
_MANAGER_PARTS = 20
#: Where a task takes turns with others' long ones, its own turn is not much shorter.
_SHARE_OF_A_WAIT = 0.5


class Fuel:
    def __init__(self, only_counts: bool) -> None:
        self._multiple = _LATENCIES_OF_A_COUNT if only_counts else _LATENCIES
        self._latencies: deque[float] = deque(maxlen=15)
        self._waits: deque[float] = deque(maxlen=15)
        #: The middle ones of those, which a stray delay does not move.
        self.latency = self._wait = 0.0

    def note(self, latency: float, wait: float) -> None:
        """The `wait` behind others' tasks is no latency: two runs that share a thread would each
        make the other's fuel grow, without end."""
        self._latencies.append(max(latency, 0))
        self._waits.append(wait)
        self.latency, self._wait = median_low(self._latencies), median_low(self._waits)

    def full(self, cost_of_a_round: float) -> float:
        """`cost_of_a_round` is the manager's time for a task of each worker."""
        wanted = max(self._multiple * self.latency, _MANAGER_PARTS * cost_of_a_round)
        return max(min(max(wanted, _SHARE_OF_A_WAIT * self._wait), _MOST), _LEAST)

    @property
    def short(self) -> float:
        """While workers lack tasks, those who have one come back soon to share it."""
        return min(max(_LATENCIES_SHORT * self.latency, _LEAST_SHORT), _MOST)
