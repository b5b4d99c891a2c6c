"""Random formulas."""

from parsolve import _native
from parsolve._run.arguments import check_integer, check_seed
from parsolve._run.budget import Budget
from parsolve._sat.cnf import CNF

_BYTES_PER_NUMBER = 4


def random_cnf(num_vars: int, num_clauses: int, k: int = 3, seed: int = 0) -> CNF:
    """Uniform random k-SAT: each clause has `k` distinct variables, each negated half the time.

    The same arguments always give the same formula.
    """
    num_vars = check_integer("the number of variables", num_vars, 0, _native.MAX_VARIABLE)
    num_clauses = check_integer("the number of clauses", num_clauses, 0)
    k = check_integer("k", k, 1, _native.MAX_VARIABLE)
    seed = check_seed(seed)
    Budget().check_memory(num_clauses * (k + 1) * _BYTES_PER_NUMBER)
    return CNF._wrap(_native.random_formula(num_vars, num_clauses, k, seed))
