import pytest

from ..challenge.claims import Claim
from ..challenge.index import read_index
from ..challenge.points import points
from ..challenge.report import format_report
from ..challenge.runs import Run

HEADER = "model,kind,model_file,data_file,best_known,known_status,family,main\n"


def run(status, objective=None, seconds=1.0, *, kind="min", solver="a", instance="m/1", **more):
    held_out = instance.startswith("held")
    return Run(instance, kind, held_out, 0, solver, 60, status, objective, None, seconds, **more)


@pytest.mark.parametrize(
    ("kind", "ours", "theirs", "expected"),
    [
        ("min", ("SAT", 9, 60), ("UNKNOWN", None, 1), 1),
        ("max", ("SAT", -9, 60), ("ERROR", None, 1), 1),
        ("min", ("UNSAT", None, 59), ("UNKNOWN", None, 1), 1),
        ("min", ("OPTIMAL", 5, 59), ("SAT", 5, 1), 1),
        ("min", ("SAT", 4, 60), ("SAT", 5, 1), 1),
        ("max", ("SAT", 4, 1), ("SAT", 5, 60), 0),
        ("min", ("SAT", 0, 60), ("SAT", 1, 60), 1),
        ("min", ("SAT", 5, 1), ("SAT", 5, 60), 0.5),
        ("min", ("UNKNOWN", None, 60), ("ERROR", None, 1), 0.5),
        ("min", ("OPTIMAL", 5, 1.9), ("OPTIMAL", 5, 3.1), 0.75),
        ("min", ("OPTIMAL", 5, 0.1), ("OPTIMAL", 5, 0.9), 0.5),
        ("min", ("OPTIMAL", 5, 0.9), ("OPTIMAL", 5, 1.0), 1),
        ("sat", ("UNSAT", None, 8), ("UNSAT", None, 2), 0.2),
        ("sat", ("SAT", None, 2), ("SAT", None, 8), 0.8),
    ],
)
def test_points(kind, ours, theirs, expected):
    ours, theirs = run(*ours, kind=kind), run(*theirs, kind=kind)
    assert (points(ours, theirs), points(theirs, ours)) == pytest.approx((expected, 1 - expected))


@pytest.mark.parametrize(
    ("kind", "one", "other", "expected"),
    [
        ("sat", Claim("SAT"), Claim("UNSAT"), True),
        ("sat", Claim("UNKNOWN"), Claim("UNSAT"), False),
        ("min", Claim("OPTIMAL", 5), Claim("UNSAT"), True),
        ("min", Claim("OPTIMAL", 5), Claim("OPTIMAL", 6), True),
        ("min", Claim("OPTIMAL", 5), Claim("OPTIMAL", 5), False),
        ("min", Claim("OPTIMAL", 5), Claim("SAT"), False),
        ("min", Claim("OPTIMAL", 0), Claim("SAT", -1), True),
        ("max", Claim("OPTIMAL", 0), Claim("SAT", -1), False),
        ("max", Claim("OPTIMAL", 5), Claim("SAT", 6), True),
        ("min", Claim("SAT", 9), Claim("SAT", 4), False),
        ("min", Claim("SAT", 9, bound=5), Claim("SAT", 4), True),
        ("max", Claim("UNKNOWN", bound=5), Claim("SAT", 5), False),
    ],
)
def test_contradictions(kind, one, other, expected):
    assert one.contradicts(other, kind) == other.contradicts(one, kind) == expected


def test_the_report_gives_the_share_against_each_peer_with_the_held_out_apart():
    runs = [
        run("SAT", 4),
        run("SAT", 5, solver="b"),
        run("SAT", 4, solver="c"),
        run("SAT", 4, instance="held/1"),
        run("OPTIMAL", 4, instance="held/1", solver="b"),
        run("ERROR", instance="held/1", solver="c", error="exit code 3"),
        run("OPTIMAL", 1, instance="unfinished/1"),
    ]
    lines = [" ".join(line.split()) for line in format_report(runs).splitlines()]
    assert lines[1] == "m/1 0 SAT 4 1.00 1.00 SAT 5 1.00 0.00"
    assert "c on held/1, seed 0: exit code 3" in lines
    assert "Runs left out because not every solver made them: 1." in lines
    assert lines[-2:] == [
        "a against b 1.00 of 1 = 100.0% 0.00 of 1 = 0.0% 1.00 of 2 = 50.0%",
        "a against c 0.50 of 1 = 50.0% 1.00 of 1 = 100.0% 1.50 of 2 = 75.0%",
    ]


def write_index(folder, rows):
    for row in rows:
        model = folder / row.partition(",")[0]
        model.mkdir(exist_ok=True)
        (model / "m.mzn").touch()
        (model / "1.dzn").touch()
    (folder / "index.csv").write_text(HEADER + "\n".join(rows))


def test_a_third_of_each_family_is_held_out_whatever_the_order_of_the_index(tmp_path):
    write_index(tmp_path, [f"m{n},min,m.mzn,1.dzn,{n},SAT,f{n % 2},yes" for n in range(6)][::-1])
    assert {instance.model for instance in read_index(tmp_path) if instance.is_held_out} == {
        "m2",
        "m3",
    }


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("m,least,m.mzn,1.dzn,,,f,yes", "kind 'least'"),
        ("m,min,m.mzn,1.dzn,,SOLVED,f,yes", "status 'SOLVED'"),
        ("m,min,m.mzn,2.dzn,,,f,yes", "2.dzn is missing"),
    ],
)
def test_a_bad_index_is_refused(tmp_path, row, cause):
    write_index(tmp_path, [row])
    with pytest.raises(ValueError, match=cause):
        read_index(tmp_path)
