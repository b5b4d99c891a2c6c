"""Rewrite docs/options.md from the tables of the installed package."""

from pathlib import Path

from parsolve import _native
from parsolve._run.options import MODEL_OPTIONS
from parsolve._sat.engines import OPTIONS
from parsolve._sat.statistics import RUN_STATISTICS

TEMPLATE = """\
<!-- Written by scripts/options_page.py from the engine's own tables. -->
# Options and statistics

## Options

Set an option with `options={{"NAME": value}}` in Python, or `--option NAME=VALUE` on the command
line. In Python a flag is a `bool` and a choice is a `str`. On the command line a flag is `true`,
`false`, `1` or `0`. Options change how fast the answer comes and which model is found, never the
verdict. These belong to the engine `cdcl`; for the others, see [Engines](sat.md#engines).

| Option | Default | Values | Meaning |
|---|---|---|---|
{options}

These belong to a constraint model or to FlatZinc. A race needs `depth_first` or `learning`.

| Option | Default | Values | Meaning |
|---|---|---|---|
{model_options}

## Statistics

These are the keys of `Result.stats`, of the argument of a `progress` function, and of `stats` in
the `--json` output. `threads` and `memory` are complete only when the run has ended.

| Statistic | Meaning |
|---|---|
{run}

The engine's counters are summed over its workers, except that variables are counted by the first.

| Statistic | Meaning |
|---|---|
{counters}

A constraint model has [those of a tree](backtracking.md#statistics) and these. Work is counted in
units of about a nanosecond.

| Statistic | Meaning |
|---|---|
{model_counters}
"""


def table(rows):
    return "\n".join(f"| `{name}` | {' | '.join(cells)} |" for name, *cells in rows)


def option_rows(options):
    return table(
        (name, option.default_text, option.values_text, option.description)
        for name, option in options.by_name.items()
    )


def page():
    return TEMPLATE.format(
        options=option_rows(OPTIONS),
        model_options=option_rows(MODEL_OPTIONS),
        run=table(RUN_STATISTICS),
        counters=table(_native.statistic_table()),
        model_counters=table(_native.cp_statistic_table()),
    )


if __name__ == "__main__":
    (Path(__file__).parents[1] / "docs" / "options.md").write_text(page(), encoding="utf-8")
