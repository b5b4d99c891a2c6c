"""Tours beside their published optima."""

import io
from random import Random

import pytest

from parsolve import ccm

from .harness.table import format_table
from .options import indexed_rows


def shuffled(path, seed):
    """With its coordinates in another order. A matrix stays as it is."""
    head, mark, rest = path.read_text().partition("NODE_COORD_SECTION")
    lines = [line for line in rest.splitlines() if line.strip() not in ("", "EOF")]
    Random(seed).shuffle(lines)
    return io.BytesIO("\n".join([head + mark, *lines]).encode())


def test_tours(benchmark, pytestconfig, add_section):
    options = pytestconfig.option
    if options.instances is None:
        pytest.skip("needs --instances, with an index.csv that has each path and optimum")
    instances = indexed_rows(options)
    rows = [["instance", "seed", "status", "seconds", "above the optimum", "bound below it"]]

    def measure():
        for instance in instances:
            path, optimum = options.instances / instance["path"], int(instance["optimum"])
            for seed in range(options.first_seed, options.first_seed + options.seeds):
                system = ccm.tsp(shuffled(path, seed) if options.shuffle else path)
                result = system.run(threads=1, time_limit=options.seconds, seed=seed)
                bound = result.bound or 0
                assert bound <= optimum <= result.objective == ccm.tsp(path).length(result.solution)
                gaps = f"{result.objective / optimum - 1:.3%}", f"{1 - bound / optimum:.2%}"
                rows.append(
                    [
                        path.stem,
                        str(seed),
                        result.status.name,
                        f"{result.stats['seconds']:.2f}",
                        *gaps,
                    ]
                )

    benchmark.pedantic(measure)
    add_section("tours", format_table(rows))
