"""FlatZinc's set variables have the solutions that Python's sets give."""

import io
import operator
import pickle
from itertools import combinations, product
from pathlib import Path
from random import Random

import pytest

from parsolve import cp

COMPARISONS = {
    "set_eq s s": operator.eq,
    "set_ne s s": operator.ne,
    "set_subset s s": operator.le,
    "set_superset s s": operator.ge,
    "set_le s s": lambda a, b: sorted(a) <= sorted(b),
    "set_lt s s": lambda a, b: sorted(a) < sorted(b),
    "set_in i s": lambda x, a: x in a,
}
MEANINGS = COMPARISONS | {
    "set_card s i": lambda a, count: len(a) == count,
    "set_union s s s": lambda a, b, c: a | b == c,
    "set_intersect s s s": lambda a, b, c: a & b == c,
    "set_diff s s s": lambda a, b, c: a - b == c,
    "set_symdiff s s s": lambda a, b, c: a ^ b == c,
    "array_var_set_element i S s": lambda x, sets, a: 1 <= x <= 2 and sets[x - 1] == a,
}


def read(text):
    return cp.FlatZinc(io.BytesIO(text.encode()))


def braced(values):
    return f"{{{', '.join(map(str, values))}}}"


def subsets(values):
    return [list(some) for size in range(4) for some in combinations(values, size)]


@pytest.mark.parametrize("engine", ["search", "sat"])
@pytest.mark.parametrize(
    ("builtin", "suffix"), [*product(MEANINGS, [""]), *product(COMPARISONS, ["_reif"])]
)
def test_against_brute_force(builtin, suffix, engine):
    name, *kinds = builtin.split()
    for seed in range(12):
        random = Random(f"{builtin} {seed}")
        universes = {s: sorted(random.sample(range(-1, 4), random.randint(0, 3))) for s in "pqr"}

        def argument(kind, random=random):
            if kind == "S":
                return f"[{argument('s')}, {argument('s')}]"
            if random.random() < 0.8:
                return "x" if kind == "i" else random.choice("pqr")
            return str(random.randint(0, 2)) if kind == "i" else braced(random.sample(range(4), 2))

        given = ", ".join(map(argument, kinds))
        text = "".join(f"var set of {braced(u)}: {s} :: output_var;" for s, u in universes.items())
        text += "var -1..3: x :: output_var; var bool: b :: output_var;"
        text += f"constraint {name}{suffix}({given}{', b' * bool(suffix)}); solve satisfy;"
        expected = []
        for *sets, x, b in product(*map(subsets, universes.values()), range(-1, 4), [False, True]):
            arguments = eval(f"({given})", dict(zip("pqr", map(set, sets), strict=True), x=x))
            if MEANINGS[builtin](*arguments) == (b or not suffix):
                expected.append([*sets, x, b])
        found = [[one[key] for key in "pqrxb"] for one in read(text).solutions(engine=engine)]
        assert sorted(found) == sorted(expected), text


DECLARATIONS = """var set of 1..4: s :: output_var; var set of 2..3: t = s;
array [1..2] of var set of int: both :: output_array([1..2]) = [t, {7, 9}];"""


@pytest.mark.parametrize(
    ("annotation", "members"),
    [
        ("set_search([s], input_order, indomain_min, complete)", [2]),
        ("set_search([s], input_order, indomain_max, complete)", [3]),
        ("set_search([s], input_order, outdomain_min, complete)", [3]),
        ("warm_start([s], [{2}])", [2]),
        ("warm_start([s], [{3}])", [3]),
    ],
)
def test_annotations_steer_and_sets_are_shown(annotation, members):
    problem = read(f"{DECLARATIONS} constraint set_card(s, 1); solve :: {annotation} satisfy;")
    solution = problem.solve(threads=1).solution
    shown = braced(members)
    assert problem.format(solution) == f"s = {shown};\nboth = array1d(1..2, [{shown}, {{7,9}}]);\n"
    for copy in solution, pickle.loads(pickle.dumps(solution)):
        assert (copy["s"], copy["both"]) == (members, [members, [7, 9]])
        assert "{7, 9}" in str(copy)


def test_a_stored_result_with_sets_opens():
    result = pickle.loads((Path(__file__).parent / "stored" / "result-2.pickle").read_bytes())
    assert (result["s"], result["both"]) == ([2, 3], [[2, 3], [7, 9]])


def test_a_constant_that_confines_a_set_may_be_large():
    text = "var set of 0..2: s :: output_var; constraint set_subset(s, 1..1000000); solve satisfy;"
    assert read(text).count() == 4
