"""Print the report of a challenge, or that of a comparison with its plot, from the saved CSV."""

import argparse
import sys
from pathlib import Path

from .challenge import report as challenge
from .challenge.runs import holds_runs, read_runs
from .harness.results import by_solver, read_results
from .harness.scores import format_report, is_void


def publish(csv_path: Path) -> str:
    """Save the plot beside `csv_path`, unless there is nothing to score, and return the report."""
    results = read_results(csv_path)
    report = f"{format_report(results)}\n\nRuns: {csv_path}"
    if is_void(results) or not any(by_solver(results).values()):
        return report
    from .harness.cactus import save_cactus  # The harness's own tests run without matplotlib.

    plot_path = csv_path.with_suffix(".png")
    save_cactus(results, plot_path)
    return f"{report}\nPlot: {plot_path}"


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benches.report", description=__doc__)
    parser.add_argument("csv", type=Path)
    csv_path = parser.parse_args().csv
    try:
        if holds_runs(csv_path):
            runs = read_runs(csv_path)
            print(challenge.format_report(runs))
            return int(any(run.fault for run in runs))
        results = read_results(csv_path)
    except OSError as error:
        parser.error(f"{csv_path}: {error.strerror}")
    except (KeyError, TypeError, ValueError):
        parser.error(f"{csv_path} was not saved by a comparison or a challenge")
    print(publish(csv_path))
    return int(is_void(results))


if __name__ == "__main__":
    sys.exit(main())
