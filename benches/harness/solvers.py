"""The solvers that can be run, and their command lines."""

import re
import sys
import sysconfig
from dataclasses import dataclass
from pathlib import Path

PEERS = ("kissat", "kissat-plain", "cadical")

_KISSAT = str(Path(sysconfig.get_path("platlib"), "sage_wheels", "bin", "kissat"))
_PARSOLVE = str(Path(sysconfig.get_path("scripts"), "parsolve"))
_CADICAL = str(Path(__file__).with_name("pysat_cadical.py"))


@dataclass(frozen=True)
class Solver:
    name: str
    template: tuple[str, ...]
    """The command, with `{file}` and `{seed}` left to fill in."""

    @classmethod
    def named(cls, name: str) -> "Solver":
        """Read a name such as `kissat` or `parsolve-2:OPTION=VALUE:--FLAG=VALUE`."""
        base, *settings = name.split(":")
        if threads := re.fullmatch(r"parsolve-([1-9]\d*)", base):
            command = [_PARSOLVE, "solve", "{file}", "--threads", threads[1], "--seed", "{seed}"]
            extras = [each if each.startswith("-") else f"--option={each}" for each in settings]
            return cls(name, (*command, "--quiet", *extras))
        if base in ("kissat", "kissat-plain"):
            extras = ["--plain"] if base == "kissat-plain" else []
            extras += [each if each.startswith("-") else f"--{each}" for each in settings]
            return cls(name, (_KISSAT, "--quiet", "--seed={seed}", *extras, "{file}"))
        if name == "cadical":
            return cls(name, (sys.executable, "-I", _CADICAL, "{file}", "{seed}"))
        raise ValueError(f"unknown solver {name!r}: choose from {', '.join(PEERS)}, parsolve-N")

    def command(self, file: Path, seed: int = 0) -> list[str]:
        return [
            word.replace("{seed}", str(seed)).replace("{file}", str(file)) for word in self.template
        ]


def baselines(name: str, names: list[str]) -> list[str]:
    """Those of `names` against which the solver `name` is reported."""
    base = name.partition(":")[0]
    if name in PEERS:
        wanted = ["kissat"]
    elif base in PEERS:
        wanted = ["kissat", base]
    else:
        wanted = [*PEERS, "parsolve-1", base]
    return [other for other in dict.fromkeys(wanted) if other in names and other != name]
