"""The command-line options of the benchmarks, and the instances and solvers that they choose."""

import csv
import re
import tempfile
from argparse import ArgumentTypeError, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import product
from pathlib import Path

import pytest

from .generated.default_set import write_default_set
from .harness import subsets
from .harness.instances import Instance, find_instances
from .harness.solvers import PEERS, Solver

SUITES = (
    "comparison",
    "proofs",
    "large",
    "startup",
    "library",
    "cpmpy",
    "splitting",
    "queens",
    "flatzinc",
    "model_files",
    "cpsat_models",
    "globals",
    "models",
    "engines",
    "challenge",
    "portfolio",
    "programs",
    "planning",
    "shops",
    "simplex",
    "reactions",
    "coloring",
    "tours",
    "cluster",
)


def add_options(parser: pytest.Parser) -> None:
    add = parser.getgroup("parsolve", "parsolve benchmarks").addoption
    add("--suite", choices=SUITES, default="comparison", help="what to run (default: comparison)")
    add(
        "--solvers",
        metavar="A,B",
        help=f"among {', '.join(PEERS)}, parsolve-THREADS[:OPTION=VALUE...], baseline-THREADS "
        "and, for models, cpsat-WORKERS, highs-THREADS and those that docs/benchmarking.md lists",
    )
    add(
        "--baseline",
        type=_parsolve_command,
        metavar="ENV",
        help="another build of parsolve to compare with: its environment, or that one's Python",
    )
    add("--limit", type=_seconds, default=60.0, help="seconds for each run (default: 60)")

    add = parser.getgroup("parsolve-comparison", "parsolve benchmarks, comparison").addoption
    add("--instances", type=Path, metavar="DIR", help="CNF files (default: a generated set)")
    add("--seeds", type=_count, default=1, metavar="N", help="run each instance with N seeds")
    add("--first-seed", type=int, default=0, metavar="N", help="the first of them (default: 0)")
    add("--shuffle", action="store_true", help="rename and reorder each formula by the seed")
    add("--holdout", choices=("exclude", "only"), help="a fixed third of the families")
    add("--families", metavar="A,B", help="only these families")
    add("--largest", type=_count, metavar="N", help="only the N instances with the most clauses")
    add("--quick", action="store_true", help="only a small subset, spread over the families")

    add = parser.getgroup("parsolve-challenge", "parsolve benchmarks, challenge").addoption
    add("--all-instances", action="store_true", help="not only each model's main instance")
    add("--resume", type=Path, metavar="CSV", help="make only the runs that this file lacks")

    add = parser.getgroup("parsolve-large", "parsolve benchmarks, large formula").addoption
    add("--clauses", type=_count, default=10_000_000, help="its size (default: 10000000)")
    add("--search-seconds", type=_seconds, default=10.0, help="after loading (default: 10)")
    add("--stop-points", type=_count, default=12, help="for each way to stop (default: 12)")

    add = parser.getgroup("parsolve-library", "parsolve benchmarks, library").addoption
    add("--formula", type=Path, metavar="FILE", help="for the tiny calls, or for the cluster")
    add("--job-shop", type=Path, metavar="FILE", help="ft10, for the suites of models and cluster")
    add("--job-shops", type=Path, metavar="DIR", help="job shops, for the suite of engines")
    add(
        "--seconds",
        type=_seconds,
        default=10.0,
        help="for a timed search (default: 10)",
    )
    add("--peer-seconds", type=_seconds, help="for CP-SAT in the planning suite, if it gets longer")
    add("--rounds", type=_count, default=3, metavar="N", help="the fastest counts (default: 3)")


@contextmanager
def explaining_mistakes() -> Iterator[None]:
    """Report a bad option or file in one line, without a traceback."""
    try:
        yield
    except (OSError, ValueError) as error:
        raise pytest.fail.Exception(str(error), pytrace=False) from None


def indexed_rows(options: Namespace) -> list[dict[str, str]]:
    """The rows of the `index.csv` in the folder of instances."""
    if options.instances is None:
        raise pytest.fail.Exception("--instances must name a folder with an index", pytrace=False)
    with explaining_mistakes(), (options.instances / "index.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def solver_names(options: Namespace, default: str) -> list[str]:
    return list(dict.fromkeys((options.solvers or default).split(",")))


def chosen_solvers(options: Namespace, default: str) -> list[Solver]:
    """With --baseline, that build joins each `parsolve-N` of the default."""
    if options.baseline:
        default = re.sub(r"parsolve-(\d+)", r"baseline-\1,\g<0>", default)
    with explaining_mistakes():
        return [Solver.named(name, options.baseline) for name in solver_names(options, default)]


def parametrize_runs(metafunc: pytest.Metafunc, default_solvers: str) -> None:
    """Give a test every chosen `instance`, `seed` and `solver`."""
    options = metafunc.config.option
    folder = options.instances
    if folder is None:
        generated = tempfile.TemporaryDirectory()
        metafunc.config.add_cleanup(generated.cleanup)
        folder = Path(generated.name)
        write_default_set(folder)
    with explaining_mistakes():
        instances = chosen_instances(options, folder)
    seeds = range(options.first_seed, options.first_seed + options.seeds)
    # Solvers vary fastest, so that a drift in the machine's speed meets them all alike.
    runs = list(product(instances, seeds, chosen_solvers(options, default_solvers)))
    ids = [f"{instance.name}-seed{seed}-{solver.name}" for instance, seed, solver in runs]
    metafunc.parametrize(("instance", "seed", "solver"), runs, ids=ids)


def chosen_instances(options: Namespace, folder: Path) -> list[Instance]:
    instances = find_instances(folder)
    if not instances:
        raise ValueError(f"no CNF files in {folder}")
    families = chosen_families(
        options, {instance.family for instance in instances}, subsets.held_out_families(instances)
    )
    instances = [instance for instance in instances if instance.family in families]
    if options.largest:
        instances = subsets.largest(instances, options.largest)
    return subsets.quick(instances) if options.quick else instances


def chosen_families(options: Namespace, families: set[str], held_out: set[str]) -> set[str]:
    """`held_out` is drawn from the whole folder, so that no other option moves a family across."""
    if options.families:
        wanted = set(options.families.split(","))
        if unknown := wanted - families:
            known = ", ".join(sorted(families))
            raise ValueError(f"unknown family {min(unknown)!r}: choose from {known}")
        families = wanted
    if options.holdout:
        families = families & held_out if options.holdout == "only" else families - held_out
    if not families:
        raise ValueError(f"--holdout {options.holdout} leaves no instance")
    return families


def _parsolve_command(text: str) -> str:
    # The path is not resolved, since an environment's Python is a link that leads out of it.
    path = Path(text).absolute()
    command = (path / "bin" if path.is_dir() else path.parent) / "parsolve"
    if not (path.exists() and command.is_file()):
        raise ArgumentTypeError(f"{text} is no environment with parsolve, nor the Python of one")
    return str(command)


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise ArgumentTypeError(f"{text!r} is not a whole number above 0")
    return int(text)


def _seconds(text: str) -> float:
    if not 0 < float(text) < float("inf"):
        raise ArgumentTypeError(f"{text!r} is not a time above 0")
    return float(text)
