import pytest

from parsolve import _native, solve
from parsolve._run.arguments import check_memory_limit
from parsolve._run.options import OptionTable
from parsolve._sat.engines import OPTIONS
from support.formulas import pigeonhole

TABLE = OptionTable(
    lambda: [
        ("shrink", 1, 0, 1, ["false", "true"], ""),
        ("mode", 0, 0, 1, ["focused", "stable"], ""),
        ("depth", 5, 2, 9, [], ""),
    ]
)


def test_values_become_integers():
    options = {"shrink": False, "mode": "stable", "depth": 9}
    assert TABLE.encode(options) == [("shrink", 0), ("mode", 1), ("depth", 9)]


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"shrnk": True}, ValueError, "unknown option 'shrnk': did you mean 'shrink'"),
        ({7: True}, ValueError, "choose from shrink, mode, depth"),
        ({"shrink": "false"}, TypeError, "True or False"),
        ({"mode": "stabel"}, ValueError, "did you mean 'stable'"),
        ({"mode": 1}, ValueError, "choose from focused, stable"),
        ({"depth": 1}, ValueError, "from 2 to 9, not 1"),
        ({"depth": True}, TypeError, "must be an integer"),
    ],
)
def test_bad_options(options, error, message):
    with pytest.raises(error, match=message):
        TABLE.encode(options)


def test_words_from_the_command_line():
    words = ["true", "1", "False", "0"]
    assert [TABLE.find("shrink").parse(word) for word in words] == [True, True, False, False]
    assert (TABLE.find("mode").parse("stable"), TABLE.find("depth").parse("3")) == ("stable", 3)
    for name in TABLE.by_name:
        with pytest.raises(ValueError, match=name):
            TABLE.find(name).parse("maybe")


@pytest.mark.parametrize("row", _native.option_table(), ids=lambda row: row[0])
def test_the_engine_takes_the_extremes_of_each_option(row):
    name, _, lowest, highest, choices, _ = row
    for word in choices or [str(lowest), str(highest)]:
        options = {name: OPTIONS.find(name).parse(word)}
        assert not solve(pigeonhole(7, 6), options=options, threads=2, time_limit=30)


@pytest.mark.parametrize(
    ("size", "expected"),
    [
        (123, 123),
        ("123", 123),
        ("2G", 2 << 30),
        ("1.5k", 1536),
        ("500 MB", 500 << 20),
        ("1TiB", 1 << 40),
    ],
)
def test_memory_sizes(size, expected):
    assert check_memory_limit(size) == expected
