"""The engines of `solve`, and the options that each takes."""

from __future__ import annotations

from parsolve import _native
from parsolve._run.arguments import unknown_name
from parsolve._run.options import OptionTable

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping

    from parsolve._run.options import OptionValue

ENGINES = ("cdcl", "dp", "cbj", "cbj-fuel", "lds", "ccm")
DEFAULT_FUEL = 10_000
_FUEL_HELP = "For `cbj-fuel` alone: the nodes after which speculative work is set aside."

OPTIONS = OptionTable(_native.option_table)
FUEL_OPTIONS = OptionTable(lambda: [("fuel", DEFAULT_FUEL, 1, 2**62, [], _FUEL_HELP)])


def engine_settings(
    engine: str, options: Mapping[str, OptionValue] | None, *, with_proof: bool
) -> list[tuple[str, int]]:
    """The native form of the options, after a check that the engine can do what is asked."""
    if engine not in ENGINES:
        raise unknown_name("engine", engine, ENGINES)
    if with_proof and engine != "cdcl":
        raise ValueError(f"the engine {engine} writes no proof: use cdcl")
    if options is None:
        return []
    table = {"cdcl": OPTIONS, "cbj-fuel": FUEL_OPTIONS}.get(engine, OptionTable(list))
    for name in options if hasattr(options, "items") else ():
        is_known = name in OPTIONS.by_name or name in FUEL_OPTIONS.by_name
        if name not in table.by_name and (is_known or not table.by_name):
            raise ValueError(f"the engine {engine} has no option {name!r}")
    return table.encode(options)
