"""Answers that do not depend on parsolve, and checks of its results against them."""

from pysat.solvers import Solver

from parsolve import Status
from support.formulas import highest_variable

BRUTE_FORCE_VARIABLES = 10


def is_satisfiable(clauses):
    with Solver(name="minisat22") as solver:
        for clause in clauses:
            solver.add_clause(clause)
        answer = solver.solve()
    num_vars = highest_variable(clauses)
    if num_vars <= BRUTE_FORCE_VARIABLES:
        assert answer == (count_models(clauses, num_vars) > 0), "the oracles disagree"
    return answer


def count_models(clauses, num_vars):
    """Evaluates every assignment at once: bit i of a column is its value under assignment i."""
    everything = (1 << 2**num_vars) - 1
    columns = {}
    for variable in range(1, num_vars + 1):
        columns[variable] = everything // ((1 << 2 ** (variable - 1)) + 1)
        columns[-variable] = everything ^ columns[variable]
    models = everything
    for clause in clauses:
        satisfying = 0
        for literal in clause:
            satisfying |= columns[literal]
        models &= satisfying
    return models.bit_count()


def projected_models(clauses, variables, limit=None):
    """The assignments of `variables` that extend to a model, as tuples of literals."""
    found = set()
    with Solver(name="minisat22") as solver:
        for clause in clauses:
            solver.add_clause(clause)
        while len(found) != limit and solver.solve():
            true = set(solver.get_model())
            model = tuple(variable if variable in true else -variable for variable in variables)
            found.add(model)
            solver.add_clause([-literal for literal in model])
    return found


def propagated(clauses, assumptions):
    """The literals that unit propagation makes true, or `None` at a conflict."""
    true, before = set(assumptions), None
    while len(true) != before:
        before = len(true)
        for clause in clauses:
            possible = {literal for literal in clause if -literal not in true}
            if not possible:
                return None
            if len(possible) == 1:
                true |= possible
    return None if any(-literal in true for literal in true) else true


def check_minimal(core, clauses):
    for spared in core:
        assert is_satisfiable([*clauses, *([literal] for literal in core if literal != spared)])


def check_model(model, clauses, num_vars):
    assert [abs(literal) for literal in model] == list(range(1, num_vars + 1))
    true_literals = set(model)
    assert [clause for clause in clauses if true_literals.isdisjoint(clause)] == []


def check_result(result, clauses, assumptions=(), num_vars=0):
    """The status is right, and a model or a core bears it out."""
    constrained = [*clauses, *([literal] for literal in assumptions)]
    if result.status is Status.SAT:
        check_model(result.model, constrained, max(num_vars, highest_variable(constrained)))
        assert result.core is None
    else:
        assert result.status is Status.UNSAT, result.reason
        assert result.model is None
        assert len(result.core) == len(set(result.core))
        assert set(result.core) <= set(assumptions)
        assert not is_satisfiable([*clauses, *([literal] for literal in result.core)])
