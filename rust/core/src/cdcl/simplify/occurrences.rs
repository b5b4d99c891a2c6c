//! For each literal, the required clauses that have it, kept up to date as loose clauses change.

use crate::cdcl::database::Kind;
use crate::cdcl::numbering::Image;
use crate::cdcl::solver::Solver;
use crate::cdcl::store::{ClauseRef, Flag, Lists, LitMap, VarMap};
use crate::cdcl::trail::Reason;
use crate::cnf::{Lit, Var};

/// A longer clause loses its false literals all at once: one by one would take quadratic time.
const SHORT_CLAUSE: usize = 16;

/// The occurrence lists of a solver, which it borrows for as long as they live.
pub(super) struct Occurrences<'a> {
    pub solver: &'a mut Solver,
    /// These may still hold garbage, which the counts leave out.
    pub lists: Lists<ClauseRef>,
    pub counts: LitMap<u32>,
    /// The variables of the clauses that have come and gone, with repeats, for the user to drain.
    pub touched: Vec<Var>,
    /// Protected or leaving.
    untouchable: VarMap<bool>,
}

fn lists_of(solver: &Solver) -> Lists<ClauseRef> {
    let clauses = solver.database.required();
    let items = clauses.flat_map(|(clause, lits)| lits.iter().map(move |&lit| (lit, clause)));
    Lists::of(solver.variables(), items)
}

impl<'a> Occurrences<'a> {
    pub fn new(solver: &'a mut Solver) -> Self {
        let lists = lists_of(solver);
        let mut counts = LitMap::filled(solver.variables(), 0);
        solver.vars().flat_map(Var::lits).for_each(|lit| counts[lit] = lists[lit].len() as u32);
        let (mut untouchable, leaving) = (solver.protected(), solver.leaving());
        solver.vars().for_each(|var| untouchable[var] |= leaving[var]);
        let mut occurrences = Self { solver, lists, counts, touched: Vec::new(), untouchable };
        occurrences.propagate();
        occurrences
    }

    /// Whether the variable may be removed, or be flipped when a model is extended.
    pub fn is_free(&self, var: Var) -> bool {
        !self.untouchable[var] && !self.solver.trail.is_assigned(var)
    }

    pub fn lits(&self, clause: ClauseRef) -> &[Lit] {
        &self.solver.database.arena[clause].lits
    }

    pub fn is_garbage(&self, clause: ClauseRef) -> bool {
        self.solver.database.arena[clause].has(Flag::Garbage)
    }

    pub fn bytes(&self) -> usize {
        self.solver.database.bytes() + self.lists.bytes()
    }

    /// Frees the room of all garbage. The clauses move.
    pub fn collect(&mut self) {
        self.lists = Lists::default();
        self.solver.database.drop_loose_garbage();
        self.lists = lists_of(self.solver);
    }

    /// Takes the garbage out of a list.
    pub fn flush(&mut self, lit: Lit) {
        if self.lists[lit].len() > self.counts[lit] as usize {
            self.solver.spend(self.lists[lit].len() / 2);
            let arena = &self.solver.database.arena;
            self.lists.retain(lit, |clause| !arena[clause].has(Flag::Garbage));
        }
    }

    pub fn clauses_of(&mut self, lit: Lit) -> Vec<ClauseRef> {
        self.flush(lit);
        self.lists[lit].to_vec()
    }

    /// If it is a unit, `propagate` must follow.
    pub fn add(&mut self, lits: &[Lit]) {
        match *lits {
            [] => self.solver.refute(),
            [unit] => self.solver.assign_loose(unit),
            _ => {
                let clause = self.solver.database.add_unwatched(lits, Kind::Required);
                for &lit in lits {
                    self.lists.push(lit, clause);
                    self.counts[lit] += 1;
                    self.touched.push(lit.var());
                }
            }
        }
    }

    pub fn remove(&mut self, clause: ClauseRef) {
        if !self.is_garbage(clause) {
            self.solver.database.discard(clause);
            for &lit in &self.solver.database.arena[clause].lits {
                self.counts[lit] -= 1;
                self.touched.push(lit.var());
            }
        }
    }

    pub fn remove_all_of(&mut self, lit: Lit) {
        self.lists.slots(lit).for_each(|slot| self.remove(self.lists.get(slot)));
    }

    /// Puts clauses into the extension, for `witness` to satisfy.
    pub fn record(solver: &mut Solver, witness: &[Lit], clauses: &[ClauseRef]) {
        if !clauses.is_empty() {
            let (numbering, arena) = (&solver.database.numbering, &solver.database.arena);
            let clauses = clauses.iter().map(|&clause| numbering.externals(&arena[clause].lits));
            solver.extension.push(numbering.externals(witness), clauses);
        }
    }

    /// For a variable that no required clause has any more.
    pub fn let_go(&mut self, var: Var) {
        debug_assert!(self.is_free(var) && var.lits().iter().all(|&lit| self.counts[lit] == 0));
        self.untouchable[var] = true;
        self.solver.let_go(var, Image::Unknown);
    }

    /// A variable with a name that nobody has used.
    pub fn add_variable(&mut self) -> Var {
        let numbering = &mut self.solver.database.numbering;
        let var = numbering.add(numbering.highest_name().max(self.solver.declared) + 1);
        self.solver.grow();
        let variables = self.solver.variables();
        self.lists.grow(variables);
        self.counts.grow(variables, 0);
        self.untouchable.grow(variables, false);
        var
    }

    /// Takes the new facts out of all required clauses.
    pub fn propagate(&mut self) {
        loop {
            let mut long = self.propagate_short();
            if long.is_empty() || self.solver.refuted {
                return;
            }
            long.sort_unstable();
            long.dedup();
            for clause in long {
                if !self.is_garbage(clause) && !self.solver.refuted {
                    let mut rest = self.lits(clause).to_vec();
                    self.solver.spend(rest.len() / 8);
                    rest.retain(|&lit| !self.solver.trail.is_false(lit));
                    self.add(&rest);
                    self.remove(clause);
                }
            }
        }
    }

    /// Returns the long clauses that have a false literal, with repeats.
    fn propagate_short(&mut self) -> Vec<ClauseRef> {
        let mut long = Vec::new();
        while !self.solver.refuted
            && let Some(&fact) = self.solver.trail.lits.get(self.solver.trail.propagated)
        {
            self.solver.trail.propagated += 1;
            self.remove_all_of(fact);
            for clause in self.clauses_of(!fact) {
                if let [first, second] = *self.lits(clause) {
                    self.solver.assign_loose((!fact).partner(first, second));
                    self.remove(clause);
                } else if self.lits(clause).len() > SHORT_CLAUSE {
                    long.push(clause);
                } else {
                    self.solver.database.shorten(clause, |lit| lit != !fact);
                    self.counts[!fact] -= 1;
                }
            }
        }
        long
    }
}

impl Solver {
    /// Makes a derived unit true while the clauses are loose, without propagating it.
    pub(super) fn assign_loose(&mut self, unit: Lit) {
        if !self.trail.is_true(unit) {
            self.database.log_addition(&[unit]);
            if self.trail.is_false(unit) {
                self.refute();
            } else {
                self.trail.assign(unit, 0, Reason::None);
            }
        }
    }
}
