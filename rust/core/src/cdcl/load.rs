//! Getting clauses into the solver: a whole formula at once, or one clause in mid-search.

use std::cmp::Reverse;

use super::database::Kind;
use super::numbering::Numbering;
use super::solver::{BYTES_PER_VARIABLE, Solver};
use super::trail::Reason;
use crate::cnf::{Formula, Lit, Model};
use crate::run::reserve;

/// Clauses loaded between looks at the stop flag.
const POLL_INTERVAL: usize = 1 << 14;
/// How many literals before its turn a variable's number is asked for.
const LOOK_AHEAD: usize = 32;

/// Roughly what a solver holds once it has loaded the formula.
pub(crate) fn estimated_bytes(formula: &Formula) -> usize {
    const HEADER_AND_WATCHES: usize = 28;
    const LIST_HEADS: usize = 40;
    let variables = formula.num_literals().min(formula.num_vars() as usize);
    formula.num_clauses() * HEADER_AND_WATCHES
        + formula.num_literals() * size_of::<Lit>()
        + variables * (BYTES_PER_VARIABLE + LIST_HEADS)
}

/// In order, and in time that does not depend on how high they go.
fn occurring_variables(formula: &Formula) -> Vec<u32> {
    let literals = formula.flat().iter().filter(|&&literal| literal != 0);
    if formula.num_vars() as usize > 16 * formula.num_literals() {
        let mut variables: Vec<_> = literals.map(|literal| literal.unsigned_abs()).collect();
        variables.sort_unstable();
        variables.dedup();
        return variables;
    }
    let mut occurs = Model::all_false(formula.num_vars());
    literals.for_each(|literal| occurs.make_true(literal.abs()));
    occurs.literals().filter(|&literal| literal > 0).map(i32::cast_unsigned).collect()
}

/// Drops repeated literals. Returns false for a tautology.
pub(super) fn normalize(lits: &mut Vec<Lit>) -> bool {
    const SHORT: usize = 8;
    let repeats = |index: usize| lits[..index].iter().any(|lit| lit.var() == lits[index].var());
    if lits.len() <= SHORT && !(1..lits.len()).any(repeats) {
        return true;
    }
    lits.sort_unstable();
    lits.dedup();
    lits.windows(2).all(|pair| pair[0] != !pair[1])
}

impl Solver {
    /// Fills a new solver, much faster than adding the clauses one by one would. Returns false if
    /// it was dismissed first, and is then of no further use.
    pub fn load(&mut self, formula: &Formula) -> bool {
        assert_eq!(self.variables(), 0, "only a new solver can load a formula");
        // The user's order tends to keep related variables close.
        self.number_variables(formula, occurring_variables(formula));
        self.load_clauses(formula)
    }

    pub(super) fn load_clauses(&mut self, formula: &Formula) -> bool {
        let (mut lits, mut binaries) = (Vec::new(), Vec::new());
        let mut ahead = formula.flat().iter().skip(LOOK_AHEAD);
        for (index, clause) in formula.clauses().enumerate() {
            if index % POLL_INTERVAL == 0 {
                self.report();
                if self.context.should_stop() {
                    return false;
                }
            }
            ahead
                .by_ref()
                .take(clause.len() + 1)
                .for_each(|&next| self.database.numbering.prefetch(next));
            lits.clear();
            lits.extend(
                clause.iter().filter_map(|&literal| self.database.numbering.internal(literal)),
            );
            if !normalize(&mut lits) {
                continue;
            }
            match *lits {
                // Units wait on the trail, so any two literals of a clause may be watched.
                [] | [_] => self.insert(&mut lits, Kind::Required),
                [first, second] => {
                    reserve(&mut binaries, 1);
                    binaries.push([first, second]);
                }
                _ => _ = self.database.store(&lits, Kind::Required),
            }
        }
        self.database.watch_all(self.variables(), &binaries);
        self.report();
        true
    }

    pub(super) fn number_variables(&mut self, formula: &Formula, variables: Vec<u32>) {
        self.declared = formula.num_vars();
        self.database.numbering = Numbering::expecting(variables.len());
        variables.into_iter().for_each(|variable| _ = self.database.numbering.add(variable));
        self.grow();
    }

    /// Adds a clause without repeated variables at any level, backtracking as far as it takes for
    /// the clause not to be false and assigning its literal if it is then unit.
    pub(super) fn insert(&mut self, lits: &mut Vec<Lit>, kind: Kind) {
        let trail = &self.trail;
        if lits.iter().any(|&lit| trail.root_value(lit) > 0) {
            return;
        }
        lits.retain(|&lit| trail.root_value(lit) == 0);
        // The best watches are the literals that are not false, then the last to become so.
        let falsified_at = |lit| if trail.is_false(lit) { trail.level_of(lit) } else { u32::MAX };
        lits.sort_unstable_by_key(|&lit| Reverse(falsified_at(lit)));
        match **lits {
            [] => self.refute(),
            [unit] => {
                self.backtrack(0);
                self.database.log_addition(&[unit]);
                self.trail.assign(unit, 0, Reason::None);
            }
            [first, second, ..] => {
                let (first_level, level) = (falsified_at(first), falsified_at(second));
                let reason = self.database.add(lits, kind);
                if level == u32::MAX || self.trail.is_true(first) {
                    return;
                }
                if first_level == level {
                    self.backtrack(level - 1);
                } else {
                    self.backtrack(level);
                    self.trail.assign(first, level, reason);
                }
            }
        }
    }
}
