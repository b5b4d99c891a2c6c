"""FlatZinc solvers as whole processes, and their answers."""

import lzma
import re
from dataclasses import dataclass
from pathlib import Path

from .process import measure
from .solvers import PARSOLVE


@dataclass(frozen=True)
class Run:
    seconds: float
    """Twice the limit if it did not finish."""
    status: str
    objective: int | None
    nodes: int


def programs(baseline: str | None) -> dict[str, list[str]]:
    """The commands of the peer and of parsolve, by name. A baseline takes Gecode's place."""
    peer = {"baseline": [baseline, "solve"]} if baseline else {"gecode": ["fzn-gecode"]}
    return peer | {"parsolve": [PARSOLVE, "solve"]}


def objective_of(text: str) -> str | None:
    goal = re.search(r"\b(?:minimize|maximize)\s+(\w+)\s*;\s*\Z", text[-1000:])
    return goal and goal[1]


def with_objective_shown(text: str) -> str:
    """Gecode prints only what is marked as output."""
    if (name := objective_of(text)) is None:
        return text
    declaration = re.compile(rf"^(var [^:]*:\s*{name}\b)(?![^;]*output_var)", re.MULTILINE)
    return declaration.sub(r"\1 :: output_var", text, count=1)


def unpack(path: Path, folder: Path) -> Path:
    data = path.read_bytes()
    text = (lzma.decompress(data) if path.suffix == ".xz" else data).decode()
    (file := folder / "model.fzn").write_text(with_objective_shown(text))
    return file


def allowed_answers(row: dict[str, str]) -> set[tuple[str, int | None]]:
    """The statuses and objectives that agree with a row of an `index.csv`."""
    return {(row["status"], int(row["objective"]) if row["objective"] else None), ("UNKNOWN", None)}


def solve(command: list[str], threads: int, file: Path, limit: float, *flags: str) -> Run:
    done = measure([*command, "-s", "-p", str(threads), *flags, str(file)], limit)
    if done.timed_out:
        return Run(2 * limit, "UNKNOWN", None, 0)
    assert done.exit_code == 0, done.stderr
    output, name = done.stdout.decode(), objective_of(file.read_text())
    nodes = int(re.findall(r"mzn-stat: nodes=(\d+)", output)[-1])
    if "=====UNSATISFIABLE=====" in output:
        return Run(done.seconds, "UNSAT", None, nodes)
    assert "----------" in output, output
    if name is None:
        return Run(done.seconds, "SAT", None, nodes)
    assert "==========" in output, output
    best = re.findall(rf"^{name} = (-?\d+);", output, re.MULTILINE)[-1]
    return Run(done.seconds, "OPTIMAL", int(best), nodes)
