//! Bounded variable elimination.
//!
//! The clauses of a variable are replaced by all their resolvents on it. An assignment satisfies
//! those exactly if some value of the variable completes it to a model of the clauses, and the
//! extension finds that value. It is done when it adds no more clauses than a bound, which grows
//! whenever nothing is left to do under it.

use super::gates::{Side, find_gate};
use super::occurrences::Occurrences;
use crate::cdcl::branching::Heap;
use crate::cdcl::dirty_marks::Task;
use crate::cdcl::solver::Solver;
use crate::cdcl::store::{ClauseList, LitMap};
use crate::cnf::Var;

const MAX_OCCURRENCES: u32 = 2000;
const MAX_RESOLVENT_LEN: usize = 100;

struct Eliminator<'a> {
    occurrences: Occurrences<'a>,
    /// The variables to try, those with the fewest pairs to resolve first.
    candidates: Heap,
    sides: [Side; 2],
    marks: LitMap<bool>,
    resolvents: ClauseList,
}

pub(super) fn run(solver: &mut Solver) {
    let (variables, before) = (solver.variables(), solver.statistics.eliminated_variables);
    let mut eliminator = Eliminator {
        occurrences: Occurrences::new(solver),
        candidates: Heap::default(),
        sides: Default::default(),
        marks: LitMap::filled(variables, false),
        resolvents: ClauseList::default(),
    };
    eliminator.candidates.grow(variables);
    (0..variables as u32).for_each(|index| eliminator.consider(Var(index)));
    // Resolvents are often resolved again, so garbage could reach several times the formula.
    let mut allowance = 2 * eliminator.occurrences.bytes();
    while eliminator.occurrences.solver.has_budget()
        && let Some(var) = eliminator.candidates.pop()
    {
        eliminator.occurrences.solver.database.dirty.set_pending(var, Task::Eliminate, false);
        eliminator.try_variable(var);
        while let Some(touched) = eliminator.occurrences.touched.pop() {
            eliminator.consider(touched);
        }
        if eliminator.occurrences.bytes() > allowance {
            eliminator.occurrences.collect();
            allowance = 2 * eliminator.occurrences.bytes();
        }
    }
    drop(eliminator);

    let bound = solver.simplification.bound;
    // Nearly nothing found means that the next turn would find nothing at all.
    let eliminated = solver.statistics.eliminated_variables - before;
    let is_exhausted = solver.has_budget() && 100 * eliminated <= solver.active as u64;
    if is_exhausted && bound < solver.options.eliminate_bound {
        solver.simplification.bound = (2 * bound).clamp(1, solver.options.eliminate_bound);
        solver.database.dirty.set_all_pending(Task::Eliminate, true);
    }
    solver.database.drop_loose_garbage();
}

impl Eliminator<'_> {
    fn consider(&mut self, var: Var) {
        let occurrences = &self.occurrences;
        if occurrences.solver.database.dirty.is_pending(var, Task::Eliminate)
            && occurrences.is_free(var)
        {
            let [positive, negative] = var.lits().map(|lit| f64::from(occurrences.counts[lit]));
            self.candidates.set_score(var, positive + negative - positive * negative);
            self.candidates.insert(var);
        }
    }

    fn try_variable(&mut self, var: Var) {
        let [positive, negative] = var.lits().map(|lit| self.occurrences.counts[lit]);
        if !self.occurrences.is_free(var)
            || positive.min(negative) > 0 && positive + negative > MAX_OCCURRENCES
        {
            return;
        }
        var.lits().into_iter().for_each(|lit| self.occurrences.flush(lit));
        self.occurrences.solver.spend(2 + (positive + negative) as usize);
        if positive.min(negative) > 0 && self.has_overlong_clause(var) {
            return;
        }
        for (side, lit) in self.sides.iter_mut().zip(var.lits()) {
            let clauses = self.occurrences.lists[lit].iter();
            side.load(clauses.map(|&clause| self.occurrences.lits(clause)), lit);
        }
        let solver = &*self.occurrences.solver;
        let gated = solver.options.eliminate_gates && find_gate(&mut self.sides, &mut self.marks);
        let limit = positive + negative + solver.simplification.bound;
        if self.resolve_within(limit as usize, gated) {
            self.replace_clauses(var);
            self.occurrences.solver.statistics.eliminated_gates += u64::from(gated);
        }
    }

    /// Its resolvents would be too long, and reading it for each of its variables is quadratic.
    fn has_overlong_clause(&self, var: Var) -> bool {
        let mut clauses = var.lits().into_iter().flat_map(|lit| &self.occurrences.lists[lit]);
        clauses.any(|&clause| self.occurrences.lits(clause).len() > MAX_RESOLVENT_LEN + 1)
    }

    /// Gathers the resolvents, unless they are too many or too long.
    fn resolve_within(&mut self, limit: usize, gated: bool) -> bool {
        let Self { sides: [first, second], marks, resolvents, .. } = self;
        resolvents.clear();
        let mut pairs = 0;
        let fits = first.clauses().all(|(left, left_in_gate)| {
            left.iter().for_each(|&lit| marks[lit] = true);
            let mut partners =
                second.clauses().filter(|&(_, in_gate)| !gated || in_gate != left_in_gate);
            let fits = partners.all(|(right, _)| {
                pairs += 1;
                if right.iter().any(|&lit| marks[!lit]) {
                    return true;
                }
                resolvents
                    .push(left.iter().chain(right.iter().filter(|&&lit| !marks[lit])).copied());
                resolvents.len() <= limit
                    && resolvents[resolvents.len() - 1].len() <= MAX_RESOLVENT_LEN
            });
            left.iter().for_each(|&lit| marks[lit] = false);
            fits
        });
        self.occurrences.solver.spend(pairs / 2);
        fits
    }

    fn replace_clauses(&mut self, var: Var) {
        let occurrences = &mut self.occurrences;
        let mut lits = var.lits();
        lits.sort_by_key(|&lit| occurrences.counts[lit]);
        let [rare, common] = lits;
        Occurrences::record(occurrences.solver, &[rare], &occurrences.lists[rare]);
        if occurrences.solver.extension.is_restorable() {
            Occurrences::record(occurrences.solver, &[common], &occurrences.lists[common]);
        } else {
            // Made true unless the other side objects, the common literal needs no clauses.
            let literal = occurrences.solver.database.numbering.external(common);
            occurrences.solver.extension.push_unit(literal);
        }

        self.resolvents.iter().for_each(|resolvent| occurrences.add(resolvent));
        lits.into_iter().for_each(|lit| occurrences.remove_all_of(lit));
        occurrences.let_go(var);
        occurrences.propagate();
        occurrences.solver.spend(occurrences.touched.len() / 2);
        occurrences.solver.statistics.eliminated_variables += 1;
    }
}
