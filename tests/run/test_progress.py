import threading
from itertools import repeat

import pytest

from parsolve import Status, solve
from support.files import Trickle
from support.formulas import endless_formula


def test_a_function_sees_growing_statistics_on_the_calling_thread():
    reports, threads = [], set()

    def watch(stats):
        reports.append(stats)
        threads.add(threading.current_thread())

    result = solve(endless_formula(), time_limit=1, progress=watch)
    assert threads == {threading.current_thread()}
    assert 2 <= len(reports) <= 15
    assert all(report.keys() == result.stats.keys() for report in reports)
    conflicts = [stats["conflicts"] for stats in [*reports, result.stats]]
    assert conflicts == sorted(conflicts)
    assert conflicts[0] < conflicts[-1]


@pytest.mark.parametrize("formula", [endless_formula(), Trickle(repeat(b"1 0\n"))])
def test_what_the_function_raises_stops_the_run(formula):
    def give_up(stats):
        raise LookupError("enough")

    with pytest.raises(LookupError, match="enough") as caught:
        solve(formula, progress=give_up, time_limit=30)
    assert caught.value.result.status is Status.UNKNOWN
    assert caught.value.result.stats["clauses"] > 0


def test_off_a_terminal_the_display_is_comment_lines(capsys):
    solve(endless_formula(), time_limit=0.8, progress=True)
    output, errors = capsys.readouterr()
    assert output == ""
    assert errors.startswith("c ")
    assert errors.count("\n") == errors.count("conflicts") == 1


@pytest.mark.parametrize("progress", [None, False])
def test_the_library_is_silent_unless_asked(capfd, progress):
    solve(endless_formula(), time_limit=0.4, progress=progress)
    assert capfd.readouterr() == ("", "")
