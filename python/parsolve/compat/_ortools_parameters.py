"""What parsolve makes of CP-SAT's parameters. Those that this module does not name are tuning."""

from __future__ import annotations

from math import inf, isfinite
from typing import Any

from parsolve import _native
from parsolve.compat._ortools_imports import cp_model, helper

#: With any value but its default, each asks for an answer or a file that parsolve does not give.
REFUSED = (
    "check_drat_proof",
    "check_lrat_proof",
    "check_merged_lrat_proof",
    "debug_crash_on_bad_hint",
    "fill_tightened_domains_in_response",
    "instantiate_all_variables",
    "max_num_deterministic_batches",
    "mip_max_valid_magnitude",
    "output_drat_proof",
    "output_lrat_proof",
    "stop_after_presolve",
    "stop_after_root_propagation",
)
#: The values that CP-SAT takes for valid.
_RANGES = {
    "max_time_in_seconds": (0, inf),
    "max_deterministic_time": (0, inf),
    "num_workers": (0, 10_000),
    "num_search_workers": (0, 10_000),
    "solution_pool_size": (1, inf),
    "absolute_gap_limit": (-inf, inf),
    "relative_gap_limit": (-inf, inf),
}
_MOST_INTERLEAVED = 64
_DEFAULTS = helper.SatParameters()


class InvalidParameterError(Exception):
    """CP-SAT would answer `MODEL_INVALID`."""


def check(parameters: Any) -> None:
    for name in REFUSED:
        if getattr(parameters, name) != (default := getattr(_DEFAULTS, name)):
            raise ValueError(f"parsolve cannot obey the parameter {name}: leave it at {default}")
    for name, (lowest, highest) in _RANGES.items():
        if not lowest <= (value := getattr(parameters, name)) <= highest:
            raise InvalidParameterError(f"{name} must be from {lowest} to {highest}, not {value}")
    if parameters.num_workers and parameters.num_search_workers:
        raise InvalidParameterError("num_workers and num_search_workers must not both be set")
    if parameters.enumerate_all_solutions and parameters.interleave_search:
        raise InvalidParameterError("enumerate_all_solutions does not go with interleave_search")


def follows_strategies(parameters: Any) -> bool:
    return bool(parameters.search_branching == cp_model.FIXED_SEARCH)


def threads(parameters: Any) -> int:
    """CP-SAT needs a worker for each of its methods. Ours take turns, so more than the cores lose.

    A run that is to repeat gets its workers on any machine. One thread lists solutions in the order
    of the strategies.
    """
    cores = _native.default_threads()
    default = 1 if follows_strategies(parameters) else cores
    most = _MOST_INTERLEAVED if parameters.interleave_search else cores
    return min(most, int(parameters.num_workers or parameters.num_search_workers or default))


def time_limit(parameters: Any, *, counts_work: bool) -> float | None:
    """In a search that counts no work, a unit of deterministic time is taken as a second."""
    seconds = min(
        parameters.max_time_in_seconds, inf if counts_work else parameters.max_deterministic_time
    )
    return seconds if isfinite(seconds) else None


def work_limit(parameters: Any) -> float | None:
    work = 1e9 * parameters.max_deterministic_time
    return work if isfinite(work) else None


def memory_limit(parameters: Any) -> int | None:
    megabytes = parameters.max_memory_in_mb
    is_set = megabytes != _DEFAULTS.max_memory_in_mb and 0 < megabytes < 1 << 40
    return megabytes << 20 if is_set else None


def is_within_gap(parameters: Any, objective: float, bound: float) -> bool:
    """Two floats that are equal may stand for different numbers, so no limit means a proof."""
    relative = parameters.relative_gap_limit * max(1, abs(objective))
    widest = max(parameters.absolute_gap_limit, relative)
    return bool(widest > 0 and abs(objective - bound) <= widest)
