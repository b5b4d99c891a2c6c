"""Saving and resuming, and the files that are refused."""

import gzip
import json
import shutil
import zlib
from functools import partial
from pathlib import Path
from random import Random

import numpy as np
import pytest

import parsolve
from parsolve import FormatError, IncompleteError, Status, backtrack, ccm, queens
from parsolve._cluster import saving
from parsolve._formats.writing import Output
from support import searches
from support.cp_puzzles import golomb_ruler
from support.digests import digest_of
from support.disturbances import killed_and_resumed
from support.formulas import endless_formula
from support.processes import interrupted_after, run_python
from support.queens import COUNTS, last_is_safe
from support.time_slices import Unreliable, shorten_time_slices

STORED = Path(__file__).parent / "stored"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.ckpt"


@pytest.fixture
def halfway(path, monkeypatch):
    """The checkpoint of a listing of 10 queens."""
    shorten_time_slices(monkeypatch, 1e-5)
    with queens.solutions(10, checkpoint=path, threads=2) as listing:
        for _ in range(20):
            next(listing)
    return path


def resume(path):
    return sorted(queens.solutions(10, checkpoint=path))


def entries(path, word):
    lines = (line.rpartition(" ")[0].partition(" ") for line in path.read_text().splitlines())
    return [json.loads(text) for first_word, _, text in lines if first_word == word]


def write_with_checksums(path, lines):
    checksum, text = 0, "parsolve checkpoint 1\n"
    for line in lines:
        checksum = zlib.crc32(line.encode(), checksum)
        text += f"{line} {checksum:08x}\n"
    path.write_text(text)


@pytest.mark.parametrize("search", searches.ALL)
def test_version_1_resumes(search, path):
    shutil.copy(STORED / f"version-1-{search.__name__}.ckpt", path)
    assert search(checkpoint=path) == searches.expected(search)
    assert entries(path, "task") == []
    assert search(checkpoint=path, threads=1) == searches.expected(search)


def test_each_kind_of_statement_keeps_the_digest_that_its_release_gave_it(path):
    lines = (STORED / "version-1-digests.txt").read_text().splitlines()
    released = {statement: digest for digest, statement in (line.split(" ", 1) for line in lines)}
    assert {statement: digest_of(statement, path) for statement in released} == released


@pytest.mark.parametrize("search", [searches.listed_queens, searches.backtracking])
def test_the_process_is_killed_and_resumed(search, path):
    for result in killed_and_resumed(search, path, None, kills=20):
        assert result == searches.expected(search)
    assert list(path.parent.iterdir()) == [path]


def test_ctrl_c_and_a_limit_save_all_that_was_counted(path, monkeypatch):
    monkeypatch.setattr(saving, "_INTERVALS", (100, 100))
    count = partial(queens.count, 22, kernel="backtrack", checkpoint=path)
    with interrupted_after(0.5) as caught:
        count(threads=1)
    nodes = caught.value.result.stats["nodes"]
    assert entries(path, "counters")[0]["nodes"] == nodes > 0
    with pytest.raises(IncompleteError) as stopped:
        count(threads=3, time_limit=0.5)
    assert entries(path, "counters")[0]["nodes"] == stopped.value.stats["nodes"] > nodes


def test_the_best_solution_comes_back_first(path):
    model, marks = golomb_ruler(16)
    first, seen = model.solve(checkpoint=path, time_limit=1), []
    again = golomb_ruler(16)[0].solve(checkpoint=path, time_limit=0.5, on_solution=seen.append)
    assert seen[0].objective == first[marks][-1] >= again.objective
    assert again.bound >= first.bound


def test_a_formula_keeps_what_it_has_learned(path):
    for _ in range(2):
        result = parsolve.solve(endless_formula(), checkpoint=path, threads=1, time_limit=0.5)
    assert result.stats["imported_clauses"] > 0


def test_a_listing_that_is_dropped_saves(path):
    next(queens.solutions(14, checkpoint=path))
    assert entries(path, "solutions")
    assert entries(path, "task")


@pytest.mark.parametrize(
    "save",
    [
        lambda data: data.replace(b"\n", b"\r\n"),
        lambda data: b"\xef\xbb\xbf" + data.rstrip(),
        lambda data: data.decode().encode("utf-16"),
        lambda data: data.replace(b"\n", b" \n\n"),
        gzip.compress,
    ],
)
def test_a_file_as_people_save_it(halfway, save):
    halfway.write_bytes(save(halfway.read_bytes()))
    assert resume(halfway) == sorted(queens.solutions(10))


def refused(path, cause, search=resume):
    before = path.read_bytes()
    with pytest.raises(FormatError, match=cause) as caught:
        search(path)
    assert (caught.value.file, path.read_bytes()) == (str(path), before)
    return caught.value.line


def test_any_damage_is_refused_with_its_line(halfway):
    data, random = halfway.read_bytes(), Random(0)
    lines = data.splitlines(keepends=True)
    for _ in range(100):
        place = random.randrange(len(lines[0]), len(data) - 1)
        halfway.write_bytes(data[:place] + bytes([data[place] ^ 64]) + data[place + 1 :])
        assert refused(halfway, "damaged") == 1 + data.count(b"\n", 0, place)
        halfway.write_bytes(data[:place])
        refused(halfway, "cut short")
    for place in range(1, len(lines)):
        halfway.write_bytes(b"".join(lines[:place] + lines[place + 1 :]))
        refused(halfway, "damaged|cut short")
    halfway.write_bytes(data + data)
    refused(halfway, "damaged")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"p cnf 1 1\n1 0\n", "not a checkpoint"),
        (b"\x80\x04\x95\x05\x00\x00", "not a checkpoint|not a text"),
        (b"parsolve checkpoint 2\nsomething new\n", "version 2 needs a newer parsolve"),
    ],
)
def test_another_kind_of_file_is_refused(path, content, cause):
    path.write_bytes(content)
    assert refused(path, cause) == 1


@pytest.mark.parametrize(
    "line",
    [
        "task [[1], []]",
        "task [[], [[0, 0.5, []]]]",
        "task [[], [[0, 0.5, [[0, 1000000000000]]]]]",
        'task [["a"], [[1, 0.5, [[0, 1]]]]]',
        "task [[], [[0, 0.5, [[31, 1]]]]]",
        "task " + "[" * 5000,
        "solutions [[1, 2]]",
        "solutions [[0, 0, 0, 0, 0, 0, 0, 0, 0, 10]]",
        "solutions 7",
        "surprise 1",
    ],
    ids=lambda line: line[:40],
)
def test_nonsense_with_a_right_checksum_is_refused(halfway, line):
    first = [
        stored_line.rpartition(" ")[0] for stored_line in halfway.read_text().splitlines()[1:4]
    ]
    write_with_checksums(halfway, [*first, line, "end null"])
    refused(halfway, "damaged")


def shifted_ruler(path):
    model, marks = golomb_ruler(6)
    model.add(marks[1] > 1)
    model.solve(checkpoint=path)


@pytest.mark.parametrize(
    ("first", "second", "cause"),
    [
        (
            lambda path: queens.count(8, checkpoint=path),
            lambda path: list(queens.solutions(9, checkpoint=path)),
            "of a count of 8 queens by symmetry, not of a listing of 9 queens",
        ),
        (
            lambda path: queens.count(8, placed={0: 1}, checkpoint=path),
            lambda path: queens.count(8, placed={0: 2}, checkpoint=path),
            "another problem",
        ),
        (
            lambda path: parsolve.solve([[1, 2]], checkpoint=path),
            lambda path: parsolve.solve([[1, 2]], assumptions=[-1, -2], checkpoint=path),
            "another problem",
        ),
        (lambda path: golomb_ruler(6)[0].solve(checkpoint=path), shifted_ruler, "another problem"),
        (
            lambda path: backtrack(["ab"] * 3, bool, checkpoint=path).count(),
            lambda path: backtrack(["ac"] * 3, bool, checkpoint=path).count(),
            "another problem",
        ),
        (
            lambda path: list(backtrack([range(6)] * 6, last_is_safe, checkpoint=path)),
            lambda path: next(backtrack([range(6)] * 6, bool, checkpoint=path)),
            r"a test that judges \(.*\) otherwise",
        ),
        (
            lambda path: ccm.coloring([(1, 2), (2, 3)]).run(checkpoint=path),
            lambda path: ccm.coloring([(1, 2), (1, 3)]).run(checkpoint=path),
            "another problem",
        ),
    ],
)
def test_another_problem_is_refused(path, first, second, cause):
    first(path)
    refused(path, cause, second)


class Slotted:
    __slots__ = ("value",)

    def __init__(self, value):
        self.value = value


@pytest.mark.parametrize(
    "wrap",
    [
        Slotted,
        lambda entry: np.insert(np.zeros(2000), 1000, entry),
        lambda entry: [[[[[(entry,)]]]]],
    ],
)
def test_a_change_deep_within_a_value_makes_another_problem(path, wrap):
    def count(path, value):
        return backtrack([[wrap(value)]], len, checkpoint=path).count()

    assert count(path, 1) == count(path, 1) == 1
    refused(path, "another problem", lambda path: count(path, 2))


def test_a_finished_one_is_not_written_while_its_sample_is_confirmed(path):
    search = partial(backtrack, [range(6)] * 6, last_is_safe, checkpoint=path)
    assert search().count() == COUNTS[6]
    finished = path.read_bytes()
    assert search(executor=Unreliable(trouble=1)).count() == COUNTS[6]
    assert path.read_bytes() == finished


def test_a_listing_outlasts_a_full_disk(path):
    program = """if True:
        import resource, signal, sys, warnings, parsolve
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))
        warnings.showwarning = lambda message, *_: print(message)
        print(len(set(parsolve.queens.solutions(10, checkpoint=sys.argv[1]))))
    """
    assert run_python(program, path).endswith("no longer saved: File too large\n724\n")
    assert len(resume(path)) == COUNTS[10]


def test_a_set_of_objects_is_the_same_domain_in_any_order(path):
    class Town:
        def __init__(self, name):
            self.name = name

    for names in "abcdefg", "gfedcba":
        towns = set(map(Town, names))
        listing = backtrack([towns], lambda prefix: prefix[0].name < "c", checkpoint=path)
        assert [town.name for (town,) in listing] == ["a", "b"]


def test_a_path_that_cannot_be_written_fails_before_the_search(tmp_path):
    for path in tmp_path, tmp_path / "missing" / "run":
        with pytest.raises(OSError, match=str(path)):
            parsolve.solve(endless_formula(), checkpoint=path)


def test_a_full_disk_keeps_the_last_checkpoint_and_the_search(path, monkeypatch):
    def fill_the_disk(_):
        def write(self, block):
            raise OSError(28, "No space left on device")

        monkeypatch.setattr(Output, "write", write)

    with pytest.warns(RuntimeWarning, match="could not be saved: No space"):
        result = golomb_ruler(7)[0].solve(checkpoint=path, on_solution=fill_the_disk)
    monkeypatch.undo()
    assert (result.status, list(path.parent.iterdir())) == (Status.OPTIMAL, [path])
    assert golomb_ruler(7)[0].solve(checkpoint=path).objective == result.objective
