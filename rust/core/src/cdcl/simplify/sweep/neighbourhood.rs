//! The clauses around a variable, in a small numbering of their own.

use super::super::classes::Classes;
use crate::cdcl::load::normalize;
use crate::cdcl::solver::Solver;
use crate::cdcl::store::{ClauseList, IndexedClauses, VarMap};
use crate::cnf::{Lit, Var};

/// The variables and clauses near one variable.
pub(super) struct Neighbourhood {
    /// All required clauses, as they were when sweeping began.
    pub formula: IndexedClauses,
    max_depth: u32,
    max_variables: usize,
    /// The local number of each variable that has one, and the way back.
    local: VarMap<Option<Var>>,
    pub vars: Vec<Var>,
    pub clauses: ClauseList,
    /// Clauses that the proof holds for this neighbourhood alone, in the solver's numbering.
    pub logged: ClauseList,
}

impl Neighbourhood {
    /// Each pass over all variables is followed by one that looks further.
    pub fn new(solver: &Solver, passes: u32) -> Self {
        let mut formula = ClauseList::default();
        solver.for_each_open_clause(|lits| formula.push(lits.iter().copied()));
        Self {
            formula: IndexedClauses::new(formula, solver.variables()),
            max_depth: 2 + passes.min(1),
            max_variables: 256 << passes.min(5),
            local: VarMap::filled(solver.variables(), None),
            vars: Vec::new(),
            clauses: ClauseList::default(),
            logged: ClauseList::default(),
        }
    }

    pub fn global(&self, lit: Lit) -> Lit {
        self.vars[lit.var().0 as usize].lit(lit.is_positive())
    }

    /// Gathers clauses breadth first, with each literal replaced by its representative.
    pub fn gather(&mut self, centre: Var, classes: &Classes, solver: &mut Solver) {
        self.vars.drain(..).for_each(|var| self.local[var] = None);
        self.clauses.clear();
        self.number(centre.positive());
        let (mut expanded, mut lits) = (0, Vec::new());
        for _ in 0..self.max_depth {
            let frontier = self.vars.len();
            while expanded < frontier {
                for lit in classes.members(self.vars[expanded]).flat_map(Var::lits) {
                    for slot in self.formula.occurrences.slots(lit) {
                        if self.vars.len() >= self.max_variables
                            || self.clauses.len() >= 4 * self.max_variables
                        {
                            return;
                        }
                        lits.clear();
                        let clause =
                            &self.formula.list[self.formula.occurrences.get(slot) as usize];
                        lits.extend(clause.iter().map(|&lit| classes.find(lit)));
                        self.take(&mut lits, expanded, solver);
                    }
                }
                expanded += 1;
            }
        }
    }

    fn take(&mut self, lits: &mut Vec<Lit>, expanded: usize, solver: &mut Solver) {
        solver.spend(1 + lits.len() / 8);
        let was_taken =
            |lit: Lit| self.local[lit.var()].is_some_and(|var| (var.0 as usize) < expanded);
        if lits.len() > self.max_variables
            || lits.iter().any(|&lit| solver.trail.is_true(lit) || was_taken(lit))
        {
            return;
        }
        lits.retain(|&lit| !solver.trail.is_false(lit));
        let len = lits.len();
        if !normalize(lits) {
            return;
        }
        // With literals merged it propagates where the original does not.
        if lits.len() < len {
            solver.database.log_addition(lits);
            self.logged.push(lits.iter().copied());
        }
        lits.iter_mut().for_each(|lit| *lit = self.number(*lit));
        self.clauses.push(lits.iter().copied());
    }

    fn number(&mut self, lit: Lit) -> Lit {
        let local = self.local[lit.var()].get_or_insert_with(|| {
            self.vars.push(lit.var());
            Var(self.vars.len() as u32 - 1)
        });
        local.lit(lit.is_positive())
    }
}
