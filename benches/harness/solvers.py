"""The solvers that can be run, and their command lines."""

import re
import subprocess
import sys
import sysconfig
from dataclasses import dataclass
from pathlib import Path

PEERS = ("kissat", "kissat-plain", "cadical")
PARSOLVE = str(Path(sysconfig.get_path("scripts"), "parsolve"))

_KISSAT = str(Path(sysconfig.get_path("platlib"), "sage_wheels", "bin", "kissat"))
_CADICAL = str(Path(__file__).with_name("pysat_cadical.py"))


def program_of(build: str, baseline: str | None) -> str:
    """The `parsolve` command of the build named `parsolve` or `baseline`."""
    if build == "parsolve":
        return PARSOLVE
    if baseline is None:
        raise ValueError("the solver baseline-N needs --baseline")
    return baseline


def register(program: str, folder: Path) -> Path:
    """Have the `parsolve` command `program` describe itself to MiniZinc, and return that file."""
    subprocess.run([program, "minizinc", "--directory", folder], check=True, stdout=subprocess.PIPE)
    return folder / "parsolve.msc"


def parsolve_flags(settings: list[str]) -> list[str]:
    return [each if each.startswith("-") else f"--option={each}" for each in settings]


@dataclass(frozen=True)
class Solver:
    name: str
    template: tuple[str, ...]
    """The command, with `{file}` and `{seed}` left to fill in."""

    @classmethod
    def named(cls, name: str, baseline: str | None = None) -> "Solver":
        """Read a name such as `kissat` or `parsolve-2:OPTION=VALUE:--FLAG=VALUE`."""
        base, *settings = name.split(":")
        if ours := re.fullmatch(r"(parsolve|baseline)-([1-9]\d*)", base):
            command = [program_of(ours[1], baseline), "solve", "{file}", "--threads", ours[2]]
            return cls(name, (*command, "--seed", "{seed}", "--quiet", *parsolve_flags(settings)))
        if base in ("kissat", "kissat-plain"):
            extras = ["--plain"] if base == "kissat-plain" else []
            extras += [each if each.startswith("-") else f"--{each}" for each in settings]
            return cls(name, (_KISSAT, "--quiet", "--seed={seed}", *extras, "{file}"))
        if name == "cadical":
            return cls(name, (sys.executable, "-I", _CADICAL, "{file}", "{seed}"))
        known = ", ".join([*PEERS, "parsolve-N", "baseline-N"])
        raise ValueError(f"unknown solver {name!r}: choose from {known}")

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
    elif base.startswith("baseline"):
        wanted = [*PEERS, base]
    else:
        wanted = [*PEERS, "parsolve-1", base, base.replace("parsolve", "baseline")]
    return [other for other in dict.fromkeys(wanted) if other in names and other != name]
