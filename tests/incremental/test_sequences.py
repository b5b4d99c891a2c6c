"""Random sequences of calls, each judged by a fresh outside solver."""

import pickle
from collections import Counter
from itertools import product
from operator import eq, ge, le
from random import Random

import numpy as np
import pytest

from parsolve import Solver, Status
from support.formulas import highest_variable, signed, small_formula
from support.options import AT_ONCE, random_options
from support.oracle import (
    check_minimal,
    check_result,
    is_satisfiable,
    projected_models,
    propagated,
)
from support.proofs import CHECKER, is_verified
from support.seeds import SEEDS_PER_BATCH, TIME_LIMIT, repeatable, seed_batches

MOST_MODELS = 12
MUST_HAPPEN = [
    "eliminated_variables",
    "substituted_variables",
    "blocked_clauses",
    "autarky_variables",
    "restored_clauses",
    "repaired_models",
    "compactions",
]


class Play:
    """One solver, and beside it the clauses that it should stand for."""

    def __init__(self, random, settings, proof):
        self.random, self.proof = random, proof
        self.solver = Solver(proof=proof, **settings)
        self.clauses, self.num_vars, self.has_sums = [], 0, False
        self.unread, self.totals = [], Counter()
        # Thinned out, an unsatisfiable formula becomes a hard satisfiable one.
        self.supply = small_formula(random)
        if random.random() < 0.7:
            del self.supply[random.randrange(len(self.supply) + 1) :: random.randint(5, 40)]
        self.batch = len(self.supply) // random.choice([1, 1, 2, 3, 6]) + 1
        self.highest = highest_variable(self.supply) + 2

    def literals(self, count):
        return [signed(self.random, self.random.randint(1, self.highest)) for _ in range(count)]

    def mention(self, clauses):
        self.num_vars = max(self.num_vars, highest_variable(clauses))

    def record(self, clauses):
        self.clauses = [*self.clauses, *clauses]
        self.mention(clauses)

    def assuming(self, assumptions):
        return [*self.clauses, *([literal] for literal in assumptions)]

    def add_batch(self):
        batch, self.supply = self.supply[: self.batch], self.supply[self.batch :]
        flat = np.array([number for clause in batch for number in [*clause, 0]], dtype=np.int32)
        self.solver.add_clauses(self.random.choice([batch, flat, map(iter, batch)]))
        self.record(batch)

    def add_clause(self):
        clause = self.literals(self.random.choice([1, 2, 2, 3, 3, 4, 6]))
        self.solver.add_clause(clause)
        self.record([clause])

    def add_sum(self):
        random, solver = self.random, self.solver
        literals, only_if = self.literals(random.randint(0, 7)), self.literals(random.randint(0, 1))
        weights = [random.choice([1, 1, random.randint(-4, 9)]) for _ in literals]
        bound = sum(weight for weight in weights if random.getrandbits(1))
        add, holds = random.choice(
            [(solver.add_at_most, le), (solver.add_at_least, ge), (solver.add_exactly, eq)]
        )
        add(literals, bound, weights=weights, only_if=only_if[0] if only_if else None)
        self.mention([literals, only_if])
        self.record(
            [
                [
                    -x if true else x
                    for x, true in zip(literals + only_if, [*values, 1], strict=False)
                ]
                for values in product([0, 1], repeat=len(literals))
                if not holds(np.dot(values, weights), bound)
            ]
        )
        self.has_sums = True

    def new_var(self):
        self.num_vars += 1
        assert self.solver.new_var() == self.num_vars

    def set_phases(self):
        phases = self.literals(self.random.randint(0, self.highest))
        self.solver.set_phases(phases)
        self.mention([phases])

    def solve(self):
        random = self.random
        assumptions = self.literals(random.choice([0, 0, 1, 2, 3, 5, 9]))
        limit, minimize = random.choice([None, None, None, 1, 7]), random.random() < 0.2
        result = self.solver.solve(
            assumptions, conflict_limit=limit, minimize_core=minimize, time_limit=TIME_LIMIT
        )
        self.mention([assumptions])
        self.totals.update(result.stats)
        if result.reason is not None:
            assert (result.reason, limit is None) == ("conflict limit", False)
        if result.status is Status.UNKNOWN:
            return
        self.unread.append((result, self.clauses, assumptions, self.num_vars))
        if random.random() < 0.8:  # The others are read after later changes.
            check_result(*self.unread.pop())
        if not result and minimize and result.reason is None:
            check_minimal(result.core, self.clauses)
        if not result and self.proof is not None and random.random() < 0.5:
            clauses = [*self.solver.cnf, *([x] for x in result.core)]
            if [] in clauses:  # rate 0.3 can crash on a formula that has the empty clause.
                clauses = [*filter(None, clauses), [1], [-1]]
            assert is_verified(clauses, self.proof)

    def propagate(self):
        assumptions = self.literals(self.random.randint(0, 4))
        found = self.solver.propagate(assumptions)
        self.mention([assumptions])
        if not self.has_sums:
            assert (None if found is None else set(found)) == propagated(self.clauses, assumptions)
        else:  # The encodings may propagate more or less than these clauses, but nothing false.
            denial = [] if found is None else [[-literal for literal in found]]
            assert not is_satisfiable(self.assuming(assumptions) + denial)

    def enumerate(self):
        project = list({abs(x): 0 for x in self.literals(self.random.randint(0, 5))})
        assumptions = self.literals(self.random.randint(0, 2))
        expected = projected_models(self.assuming(assumptions), project)
        limit = self.random.choice([None, self.random.randint(0, MOST_MODELS)])
        count = len(expected) if limit is None else min(limit, len(expected))
        settings = {"assumptions": assumptions, "limit": limit, "time_limit": TIME_LIMIT}
        if self.random.random() < 0.3:
            assert self.solver.count(project, **settings) == count
        else:
            models = list(map(tuple, self.solver.models(project, **settings)))
            assert len(models) == len(expected.intersection(models)) == count

    def replace(self):
        if self.proof is None:
            old = self.solver
            self.solver = (
                old.copy() if self.random.random() < 0.7 else pickle.loads(pickle.dumps(old))
            )
            old.add_clause([])

    def run(self):
        shares = {
            self.solve: 12,
            self.add_batch: 4,
            self.add_clause: 4,
            self.add_sum: self.random.choice([0, 2]),
            **dict.fromkeys([self.new_var, self.set_phases, self.propagate], 1),
            **dict.fromkeys([self.enumerate, self.replace], 1),
        }
        steps = self.random.choices(list(shares), shares.values(), k=self.random.randint(5, 30))
        for step in [self.add_batch, *steps, self.solve]:
            step()
            assert self.solver.num_vars == self.num_vars
        for unread in self.unread:
            check_result(*unread)
        return self.totals


@pytest.mark.parametrize("threads", [1, 4])
@pytest.mark.parametrize("seeds", seed_batches(300), ids=str)
def test_every_call_agrees_with_a_fresh_outside_solver(seeds, threads, tmp_path):
    totals = Counter()
    for seed in seeds:
        random = Random(seed)
        options = random_options(random) | AT_ONCE | {"eliminate": True}
        settings = {"options": options, "threads": threads, "seed": seed}
        proof = tmp_path / "proof.drat" if random.random() < 0.2 and CHECKER else None
        with repeatable(seed, settings):
            totals += Play(random, settings, proof).run()
    if len(seeds) == SEEDS_PER_BATCH:
        needed = MUST_HAPPEN + ["adoptions", "imported_clauses"] * (threads > 1)
        assert [counter for counter in needed if not totals[counter]] == []
