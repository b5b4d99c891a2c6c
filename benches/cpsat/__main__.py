"""Solve a FlatZinc file with CP-SAT, with the flags and the output that MiniZinc expects.

    python -m benches.cpsat --register DIR
    minizinc --solver DIR/cpsat.msc -f -i model.mzn

`-t` limits the solve alone. `-s` prints the loading time as `initTime` when the solve begins, and
CP-SAT's own time as `solveTime`. `minizinc -t` stops a solver about a second after its limit,
loading or not, so run this program on the FlatZinc itself for timings.
"""

import argparse
import json
import sys
import time
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ortools.sat.python import cp_model as cp

from .reader import Reader

PLAIN = "CP-SAT's default search, with -p as given"


class Printer(cp.CpSolverSolutionCallback):
    """Prints each solution that looks new."""

    def __init__(self, reader: Reader) -> None:
        super().__init__()
        self.reader = reader
        self.seen: set[str] = set()

    def on_solution_callback(self) -> None:
        text = self.reader.format(list(self.response_proto.solution))
        if text not in self.seen:
            self.seen.add(text)
            print(text, flush=True)


def configure(parameters: Any, options: argparse.Namespace, model: cp.CpModel) -> None:
    """Chooses the search as OR-Tools' own FlatZinc program does, unless `--plain` is given."""
    listing = options.a and not model.has_objective()
    workers = 1 if listing else max(1, options.p)
    parameters.enumerate_all_solutions = listing
    parameters.num_workers = workers if workers == 1 or options.plain else max(8, workers)
    parameters.random_seed = options.r
    parameters.max_domain_size_when_encoding_eq_neq_constraints = 32
    if options.t:
        parameters.max_time_in_seconds = options.t / 1000
    if workers == 1 and not options.f:
        parameters.search_branching = cp.FIXED_SEARCH
        parameters.keep_all_feasible_solutions_in_presolve = True
    elif workers == 1 and not listing and not options.plain:
        parameters.interleave_search = True
        parameters.use_rins_lns = False
        parameters.num_violation_ls = 1
        parameters.subsolvers.extend(["default_lp", "max_lp", "quick_restart", "core_or_no_lp"])
        if len(model.proto.search_strategy):
            parameters.subsolvers.append("fixed")


def statistics(**entries: float) -> None:
    lines = [f"%%%mzn-stat: {name}={value}" for name, value in entries.items()]
    print(*lines, "%%%mzn-stat-end", sep="\n", flush=True)


def solve(options: argparse.Namespace) -> None:
    began = time.perf_counter()
    reader = Reader(options.file.read_text(encoding="utf-8"))
    solver, optimising = cp.CpSolver(), reader.model.has_objective()
    configure(solver.parameters, options, reader.model)
    printer = Printer(reader) if options.a or (options.i and optimising) else None
    if options.s:
        statistics(initTime=round(time.perf_counter() - began, 3))
    status = solver.solve(reader.model, printer)
    if status == cp.MODEL_INVALID:
        raise ValueError(f"CP-SAT refuses the model: {solver.solution_info()[:300]}")
    found = status in (cp.OPTIMAL, cp.FEASIBLE)
    if found and not (printer and printer.seen):
        print(reader.format(list(solver.response_proto.solution)))
    if not found:
        print("=====UNSATISFIABLE=====" if status == cp.INFEASIBLE else "=====UNKNOWN=====")
    elif status == cp.OPTIMAL and (optimising or options.a):
        print("==========")
    if options.s:
        bound = {"objectiveBound": solver.best_objective_bound} if found and optimising else {}
        statistics(solveTime=round(solver.wall_time, 3), failures=solver.num_conflicts, **bound)


def register(directory: Path) -> None:
    here = Path(__file__).resolve().parent
    # MiniZinc resolves links in the first word, which would lead out of a virtual environment.
    command = ["/usr/bin/env", f"PYTHONPATH={here.parents[1]}", sys.executable, "-m", __package__]
    configuration = {
        "id": "org.parsolve.peers.cpsat",
        "name": "cpsat",
        "description": "CP-SAT through its Python API",
        "version": version("ortools"),
        "executable": command,
        "mznlib": str(here / "library"),
        "tags": ["cp", "lcg", "int"],
        "stdFlags": ["-a", "-i", "-f", "-p", "-r", "-s", "-t"],
        "extraFlags": [["--plain", PLAIN, "bool", "false"]],
        "supportsFzn": True,
        "needsSolns2Out": True,
    }
    directory.mkdir(parents=True, exist_ok=True)
    (directory / "cpsat.msc").write_text(json.dumps(configuration, indent=2), encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m benches.cpsat", description=__doc__.splitlines()[0]
    )
    parser.add_argument("file", type=Path, nargs="?", help="a FlatZinc file")
    parser.add_argument("-a", action="store_true", help="all solutions, or every improvement")
    parser.add_argument("-i", action="store_true", help="every improvement")
    parser.add_argument("-f", action="store_true", help="free search")
    parser.add_argument("-s", action="store_true", help="print statistics")
    parser.add_argument("-p", type=int, default=1, help="workers; 2 to 7 become 8")
    parser.add_argument("-r", type=int, default=1, help="the random seed")
    parser.add_argument("-t", type=int, default=0, help="the solve's limit in milliseconds")
    parser.add_argument("--plain", action="store_true", help=PLAIN)
    parser.add_argument("--register", type=Path, metavar="DIR", help="write DIR/cpsat.msc")
    options = parser.parse_args()
    if options.register:
        register(options.register)
    elif not options.file:
        parser.error("give a FlatZinc file")
    else:
        try:
            solve(options)
        except (OSError, ValueError) as error:
            print("=====ERROR=====")
            sys.exit(f"{options.file}: {error}")


if __name__ == "__main__":
    main()
