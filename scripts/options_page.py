"""Rewrite docs/options.md from the tables of the installed package."""

from pathlib import Path

from parsolve import _native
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
"""


def table(rows):
    return "\n".join(f"| `{name}` | {' | '.join(cells)} |" for name, *cells in rows)


def page():
    options = [
        (name, option.default_text, option.values_text, option.description)
        for name, option in OPTIONS.by_name.items()
    ]
    return TEMPLATE.format(
        options=table(options), run=table(RUN_STATISTICS), counters=table(_native.statistic_table())
    )


if __name__ == "__main__":
    (Path(__file__).parents[1] / "docs" / "options.md").write_text(page(), encoding="utf-8")
