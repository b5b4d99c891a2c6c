"""The same data in any container gives each public function the same problem."""

from random import Random

import numpy as np
import pandas as pd
import pytest

import parsolve
from parsolve import CNF, Solver, ccm, cp, queens
from parsolve.compat import pycosat, pysat
from support.seeds import repeatable, seed_batches


def shuffled(count, random):
    return random.sample(range(count), count)


def as_objects(data, _):
    return np.array(data, dtype=object)


def as_array(data, _):
    return np.array(data)


def as_floats(data, random):
    array = np.array(data)
    return array.astype(float) if array.dtype.kind in "ib" else array


def as_series(data, random):
    return pd.Series(data, index=shuffled(len(data), random))


def as_frame(data, random):
    """Flat data becomes one column."""
    frame = pd.DataFrame(data, index=shuffled(len(data), random))
    return frame.set_axis(shuffled(frame.shape[1], random), axis=1)


def as_tuples(data, random):
    return tuple(as_tuples(row, random) if isinstance(row, list) else row for row in data)


def as_rows_of_series(data, random):
    return [as_series(row, random) if isinstance(row, list) else row for row in data]


CONTAINERS = [as_tuples, as_array, as_objects, as_floats, as_series, as_frame, as_rows_of_series]


class Data:
    """Seeded values, which it hands out in one kind of container."""

    def __init__(self, seed, container):
        self.random, self._labels, self._container = Random(seed), Random(-seed), container
        self.is_flat = False
        self.model = m = cp.Model()
        self.x, self.b = list(m.int_vars(3, 0, 3)), list(m.bool_vars(3))

    def __call__(self, data):
        self.is_flat |= not isinstance(data[0], list)
        return self._container(data, self._labels)

    def numbers(self, count, lowest=0, highest=3):
        return [self.random.randint(lowest, highest) for _ in range(count)]

    def rows(self, height, width, *span):
        return [self.numbers(width, *span) for _ in range(height)]

    def literals(self, count):
        return [x * self.random.choice([1, -1]) for x in self.random.sample(range(1, 6), count)]

    def clauses(self):
        return [self.literals(3) for _ in range(7)]

    def grid(self):
        return [self.x[:2], [self.x[2], self.b[0]]]

    def solutions(self, *constraints):
        self.model.add(*constraints)
        variables = self.x + self.b
        return sorted(solution[variables] for solution in self.model.solutions(threads=1))

    def first(self, **settings):
        return self.model.solve(engine="search", threads=1, **settings)[self.x]


def models_after(change):
    solver = Solver(CNF([], 5))
    change(solver)
    return sorted(solver.models(range(1, 6)))


def with_phases(data):
    solver = Solver(CNF([[1, 2, 3, 4, 5]]), threads=1)
    solver.set_phases(data(data.literals(4)))
    return solver.solve().model


def extended(data):
    simplified = parsolve.simplify(CNF([], 5), [])
    return simplified.extend(data(data.literals(5)))


def with_pysat(data):
    with pysat.Solver(bootstrap_with=data(data.clauses())) as solver:
        solver.add_clause(data(data.literals(2)))
        solver.add_atmost(data(data.literals(3)), 2, weights=data(data.numbers(3, 1)))
        return sorted(solver.enum_models(data(data.literals(1))))


def from_table(data):
    system = ccm.System()
    cell = system.atom_type("Cell", row=int, column=int)
    table = ccm.table(data(data.rows(3, 2, 0, 99)))
    system.order(cell)(lambda atom: table[atom.row, atom.column])
    cell(row=2, column=1)
    system.rule(cell)(lambda atom: setattr(atom, "row", ccm.choice(3)))
    return system.run(max_reactions=0, threads=1).objective


def chosen(data):
    system = ccm.System()
    cell = system.atom_type("Cell", value=float)
    options, caps = data(data.numbers(3, 10, 99)), data(data.numbers(3, 100, 999))
    system.order(cell)(lambda atom: atom.value + ccm.minimum(caps) - 2 * ccm.maximum(caps))
    system.rule(cell)(lambda atom: setattr(atom, "value", ccm.choice(options)))
    cell()
    return system.run(threads=1).objective


def symmetric(data):
    rows = data.rows(5, 5, 0, 1)
    return [[int(i != j and rows[min(i, j)][max(i, j)]) for j in range(5)] for i in range(5)]


def ran(system):
    result = system.run(threads=1)
    return result.status, result.objective, result.solution


#: Each gives what tells one problem from another. The argument is a `Data`.
USES = {
    "add": lambda d: d.solutions(d([x >= low for x, low in zip(d.x, d.numbers(3), strict=True)])),
    "sum": lambda d: d.solutions(cp.sum(d(d.grid())) == 4),
    "sum weights": lambda d: d.solutions(cp.sum(d(d.grid()), weights=d(d.rows(2, 2, 1))) == 6),
    "max min": lambda d: d.solutions(cp.max(d(d.x)) == cp.min(d(d.grid())) + 2),
    "all any": lambda d: d.solutions(cp.all(d(d.b[:2])) ^ cp.any(d(d.b[1:]))),
    "array": lambda d: d.solutions(cp.array(d(d.rows(2, 4)))[d.b[0], d.x[0]] == d.x[1]),
    "array index": lambda d: d.solutions(cp.sum(cp.array(d.numbers(4))[cp.array(d(d.x))]) == 4),
    "element": lambda d: d.solutions(cp.element(d(d.numbers(4)), d.x[0]) == d.x[1]),
    "if_then_else": lambda d: d.solutions(cp.if_then_else(d(d.b), d(d.x), d(d.numbers(3))) == 1),
    "expression operator": lambda d: d.solutions(d.x[0] + d(d.rows(2, 2)) >= 3),
    "array operator": lambda d: d.solutions(cp.array(d.grid()) * d(d.rows(2, 2)) <= 3),
    "matrix product": lambda d: d.solutions(cp.array(d.x) @ d(d.rows(3, 2)) <= 7),
    "implies": lambda d: d.solutions(d.b[0].implies(d([d.b[1], d.x[0] == 1]))),
    "is_in": lambda d: d.solutions(d.x[0].is_in(d(d.numbers(2, 1)))),
    "array is_in": lambda d: d.solutions(cp.array(d.x).is_in(d(d.numbers(2, 1)))),
    "int_var": lambda d: d.solutions(d.x[0] == d.model.int_var(d(d.numbers(3, 1, 4)))),
    "int_vars": lambda d: d.model.int_vars(d(d.numbers(3, 1)), 0, 1).shape,
    "all_different": lambda d: d.solutions(cp.all_different(d(d.grid()))),
    "all_different_except": lambda d: d.solutions(
        cp.all_different_except(d(d.grid()), d(d.numbers(2)))
    ),
    "nvalue": lambda d: d.solutions(cp.nvalue(d(d.grid())) == 2),
    "table": lambda d: d.solutions(cp.table(d(d.x), d(d.rows(4, 3)))),
    "regular": lambda d: d.solutions(
        cp.regular(
            d(d.x), d([[s, v, *d.numbers(1)] for s in range(4) for v in (0, 2)]), 0, d([2, 3])
        )
    ),
    "circuit": lambda d: d.solutions(cp.circuit(d(d.x)), d.x[0] == 1),
    "inverse": lambda d: d.solutions(cp.inverse(d(d.x), d(shuffled(3, d.random)))),
    "global_cardinality": lambda d: d.solutions(cp.global_cardinality(d(d.grid()), {0: 1, 1: 2})),
    "lex_less": lambda d: d.solutions(cp.lex_less(d(d.x), d(d.numbers(3)))),
    "lex_less_equal": lambda d: d.solutions(cp.lex_less_equal(d(d.rows(2, 2)), d(d.grid()))),
    "no_overlap": lambda d: d.solutions(cp.no_overlap(d(d.x), d(d.numbers(3)), present=d(d.b))),
    "cumulative": lambda d: d.solutions(
        cp.cumulative(d(d.x), d(d.numbers(3)), d(d.numbers(3)), 3, present=d([True, True, False]))
    ),
    "cp.count": lambda d: d.solutions(cp.count(d(d.grid()), d.x[0]) == 2),
    "arg_max arg_min": lambda d: d.solutions(cp.arg_max(d(d.x)) == 1, cp.arg_min(d(d.x)) == 0),
    "increasing": lambda d: d.solutions(cp.increasing(d(d.x))),
    "value_precede": lambda d: d.solutions(cp.value_precede(d(d.x), d(shuffled(3, d.random)))),
    "bin_packing": lambda d: d.solutions(cp.bin_packing(d(d.x), d(d.numbers(3)), d(d.numbers(4)))),
    "bin loads": lambda d: d.solutions(cp.bin_packing(d(d.b), d([1, 2, 0]), loads=d(d.x[:2]))),
    "reservoir": lambda d: d.solutions(cp.reservoir(d(d.x), d([2, -1, 1]), 0, 2, present=d(d.b))),
    "no_overlap_2d": lambda d: d.solutions(
        cp.no_overlap_2d(d(d.x), d(d.numbers(3)), d(d.numbers(3)), d([2, 3, 1]), present=d(d.b))
    ),
    "setups": lambda d: d.solutions(
        cp.no_overlap(d(d.x), 1, setups=d([[0, 1], [2, 0]]), families=d([1, 0, 1]))
    ),
    "mdd": lambda d: d.solutions(
        cp.mdd(d(d.x[:2]), d([[5, 1, 6], [5, 2, 7], [6, 0, 8], [7, 2, 8]]))
    ),
    "arcs": lambda d: d.solutions(
        cp.circuit(
            arcs=d([[0, 1, d.b[0]], [1, 0, d.b[1]], [0, 0, d.b[2]], [1, 1, d.b[2]]]), optional=True
        )
    ),
    "routes": lambda d: d.solutions(
        cp.routes(
            d(d.x), vehicles=1, times=d([0, 2, 3]), durations=d([[0, 1, 3], [1, 0, 1], [2, 2, 0]])
        )
    ),
    "branch": lambda d: (
        d.model.add(cp.all_different(d.x)),
        d.first(branching=cp.branch(d(d.random.sample(d.x, 3)), "input_order", "max")),
    ),
    "order_tasks": lambda d: repr(cp.order_tasks(d([cp.no_overlap(d.x, 1)] * 2))),
    "hint": lambda d: d.first(hint=[(d(d.x), d(d.numbers(3)))]),
    "hint pairs": lambda d: d.first(hint=d([[x, *d.numbers(1)] for x in d.x])),
    "inject": lambda d: (
        (space := cp.Space(d.model)).inject(d([x > 1 for x in d.x])),
        space.domain(d.x[2]),
    ),
    "solution": lambda d: np.ravel(d.model.solve(hint={d.x[1]: 3})[d(d.x)]).tolist(),
    "CNF": lambda d: list(CNF(d(d.clauses()))),
    "solve": lambda d: (
        parsolve.solve(d(d.clauses()), assumptions=d(d.literals(2)), threads=1).model
    ),
    "simplify": lambda d: list(
        parsolve.simplify(d(d.clauses()), d(["subsume", "eliminate"]), frozen=d([3, 4])).cnf
    ),
    "extend": extended,
    "Solver": lambda d: sorted(Solver(d(d.clauses())).models()),
    "add_clause": lambda d: models_after(lambda s: s.add_clause(d(d.literals(3)))),
    "add_clauses": lambda d: models_after(lambda s: s.add_clauses(d(d.clauses()))),
    "add_at_most": lambda d: models_after(lambda s: s.add_at_most(d(d.literals(4)), 2)),
    "add_at_least": lambda d: models_after(
        lambda s: s.add_at_least(d.literals(4), 3, weights=d(d.numbers(4, 1)))
    ),
    "add_exactly": lambda d: models_after(
        lambda s: s.add_exactly(d(d.literals(4)), 3, weights=d(d.numbers(4, 1)))
    ),
    "set_phases": with_phases,
    "Solver.solve": lambda d: Solver(d.clauses(), threads=1).solve(d(d.literals(3))).model,
    "propagate": lambda d: Solver(d.clauses()).propagate(d(d.literals(3))),
    "models": lambda d: sorted(Solver(d.clauses()).models(d([4, 2]), assumptions=d([-3, 5]))),
    "count": lambda d: Solver(d.clauses()).count(d([4, 2, 5]), assumptions=d(d.literals(2))),
    "pycosat": lambda d: sorted(pycosat.itersolve(d(d.clauses()))),
    "pysat": with_pysat,
    "backtrack": lambda d: sorted(parsolve.backtrack(d(d.rows(3, 2)), bool, threads=1)),
    "queens": lambda d: sorted(queens.solutions(7, placed=d([[0, 2], [3, *d.numbers(1)]]))),
    "ccm.queens": lambda d: ran(ccm.queens(12, placed=d([[0, 2], [3, 7]]))),
    "ccm.catalysts": lambda d: ran(ccm.queens(8, catalysts=d([1, 3]))),
    "ccm.cnf": lambda d: ran(ccm.cnf(d(d.clauses()))),
    "ccm.sort": lambda d: ran(ccm.sort(d(d.numbers(6, 10, 99)))),
    "ccm.coloring edges": lambda d: ran(
        ccm.coloring(d([shuffled(6, d.random)[:2] for _ in "x" * 9]))
    ),
    "ccm.coloring matrix": lambda d: ran(ccm.coloring(d(symmetric(d)))),
    "ccm.tsp": lambda d: ran(ccm.tsp(d(d.rows(6, 2, 0, 99)), start=d(shuffled(6, d.random)))),
    "ccm.tsp distances": lambda d: ran(ccm.tsp(distances=d(d.rows(5, 5, 1, 99)))),
    "ccm.tsp length": lambda d: ccm.tsp(d.rows(6, 2, 0, 99)).length(d(shuffled(6, d.random))),
    "ccm.zero_one": lambda d: ran(
        ccm.zero_one(d(d.numbers(4, 1)), d(d.rows(2, 4, 1)), lower=d([2, 1]), upper=d([5, 9]))
    ),
    "ccm.table": from_table,
    "ccm.choice": chosen,
    "ccm.MarkovChain": lambda d: ccm.MarkovChain(d(d.rows(3, 8))).matrix.tolist(),
    "ccm.RunTimes": lambda d: ccm.RunTimes(d(d.numbers(4, 1)), d([True, False, True, True])).mean,
}
#: A literal is a name and no quantity, so that a float is refused for one.
WITH_LITERALS = {
    *("CNF", "solve", "simplify", "extend", "Solver", "add_clause", "add_clauses", "add_at_most"),
    *("add_exactly", "set_phases", "Solver.solve", "propagate", "models", "count", "pycosat"),
    *("pysat", "ccm.cnf"),
}


@pytest.mark.parametrize("seeds", seed_batches(4), ids=str)
@pytest.mark.parametrize("name", USES)
def test_each_container_gives_the_same_problem_as_a_list(name, seeds):
    for seed in seeds:
        expected = USES[name](Data(seed, lambda data, _: data))
        for container in CONTAINERS:
            data = Data(seed, container)
            with repeatable(seed, container.__name__):
                try:
                    outcome = USES[name](data)
                except (TypeError, ValueError) as error:
                    # A table of one column has two dimensions, where a function may need one.
                    is_column = container is as_frame and data.is_flat
                    if is_column or (container is as_floats and name in WITH_LITERALS):
                        continue
                    raise AssertionError(f"refused: {error}") from error
                assert outcome == expected


@pytest.mark.parametrize(
    "use",
    [
        lambda given: CNF([given]),
        lambda given: CNF({(1, 2): 5}),
        lambda given: parsolve.solve([[1]], assumptions=given),
        lambda given: Solver().add_clause(given),
        lambda given: Solver().add_at_most([1, 2], 1, weights=given),
        lambda given: parsolve.simplify([[1, 2]]).extend(given),
        lambda given: parsolve.backtrack({"ab": [1, 2]}, bool),
        lambda given: ccm.sort(given),
        lambda given: ccm.minimum(given),
        lambda given: ccm.RunTimes(given),
        lambda given: ccm.MarkovChain(given),
        lambda given: ccm.tsp([(0, 0), (1, 1), (2, 0)], start={0: 2, 1: 0, 2: 1}),
        lambda given: ccm.zero_one(given, [[1, 1]], upper=1),
        lambda given: ccm.coloring([given]),
    ],
)
def test_a_dict_whose_values_would_be_lost_is_refused(use):
    with pytest.raises(TypeError, match=r"not a dict|must be a pair"):
        use({1: 1, 2: 0})


@pytest.mark.parametrize(
    "use",
    [
        lambda given: Solver().add_at_most(given, 1, weights=[1, 2]),
        lambda given: Solver().add_at_most([1, 2], 1, weights=given),
        lambda given: ccm.tsp([(0, 0), (1, 1), (2, 0)]).length(given | {0}),
        lambda given: ccm.zero_one([1, 1], [[1, 1], [1, 0]], upper=given),
        lambda given: ccm.table(given),
        lambda given: parsolve.backtrack({(1, 2), (3,)}, bool),
    ],
)
def test_a_set_is_refused_where_order_matters(use):
    with pytest.raises(TypeError, match="not a set"):
        use({1, 2})


def test_a_dicts_keys_are_read_where_they_are_its_meaning():
    assert list(CNF([dict.fromkeys([2, -1, 2])])) == [[2, -1]]
    assert Solver([[1, 2, 3]]).count({1: "rain"}) == 2
    assert parsolve.simplify([[1, 2]], frozen={1: "rain"}).reconstruction.literal(1) == 1


@pytest.mark.parametrize(
    "graph",
    [
        pd.DataFrame([[np.nan, 1, np.nan], [1, np.nan, 1], [np.nan, 1, np.nan]]),
        pd.DataFrame([[0, 1, 0], [1, 0, 1], [0, 1, 0]]).to_dict(),
        pd.DataFrame([[0, 1], [1, None], [1, 2]]),
    ],
)
def test_a_missing_edge_is_not_taken_for_one(graph):
    with pytest.raises(ValueError, match="NaN"):
        ccm.coloring(graph)


@pytest.mark.parametrize(("no", "two"), [(np.False_, np.int8(2)), (np.array(False), 2.0)])
def test_flags_and_numbers_of_any_type(no, two):
    settings = {"threads": two, "seed": two, "time_limit": two * 50, "progress": no}
    assert parsolve.solve([[1, 2]], options={"phase": no}, **settings).model is not None
    assert Solver([[1, 2]]).count(limit=two) == 2
    assert queens.count(two * 2, symmetry=no, **settings) == 2
    assert ccm.zero_one([1], [[1]], lower=0, maximize=no).run(trace=no, **settings).objective == 0
    assert cp.Model(relational=no).count(memory_limit=np.float32(1e9), **settings) == 1
    system = ccm.System()
    assert system.atom_type("Cell", x=int)(x=two).x == 2
    assert len(system.link_type("near", directed=no)) == 0
    with pytest.raises(TypeError, match="True or False"):
        cp.global_cardinality([], {}, closed="False")
