//! Factoring, or bounded variable addition.
//!
//! Where each of a literals is combined with each of b remainders, a new variable x replaces those
//! a·b clauses by a + b: x or each literal, and not x or each remainder. The old clauses are the
//! resolvents on x, so the new ones imply them, and every model of the old has a value for x. In a
//! proof the new clauses are blocked on x, given the old. Pairwise at-most-one constraints shrink
//! from quadratic to linear, and the new variables allow much shorter refutations.

mod affinity;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use affinity::Affinity;

use super::Step;
use super::occurrences::Occurrences;
use crate::cdcl::dirty_marks::Task;
use crate::cdcl::solver::Solver;
use crate::cdcl::store::{ClauseRef, LitMap};
use crate::cnf::{Lit, MAX_VARIABLE, Var};

const MAX_CLAUSE_LEN: usize = 5;
/// The number of clauses that a literal must have to be tried, and may have to be searched.
const OCCURRENCES: std::ops::RangeInclusive<u32> = 3..=2000;

/// A clause that equals one of the first literal's, a *row*, but has `lit` in its place.
#[derive(Clone, Copy)]
struct Match {
    lit: Lit,
    row: u32,
    clause: ClauseRef,
}

struct Factorizer<'a> {
    occurrences: Occurrences<'a>,
    /// With their number of clauses when they were queued.
    candidates: BinaryHeap<(u32, Reverse<Lit>)>,
    marks: LitMap<bool>,
    /// For each literal, its matches in the rows that are still in play.
    tallies: LitMap<u32>,
    affinity: Affinity,
}

pub(super) fn run(solver: &mut Solver) {
    let known = solver.variables();
    let mut factorizer = Factorizer {
        occurrences: Occurrences::new(solver),
        candidates: BinaryHeap::new(),
        marks: LitMap::filled(known, false),
        tallies: LitMap::filled(known, 0),
        affinity: Affinity::default(),
    };
    factorizer.work();
    // New variables come last in the decision order, and earn their place in conflicts.
    let origins: Vec<_> =
        solver.vars().map(|var| ((var.0 as usize) < known).then_some(var)).collect();
    if origins.len() > known {
        solver.queue.renumber(&origins);
        solver.heap.renumber(&origins);
    }
    solver.back_off_unless(Step::Factor, origins.len() > known);
}

impl Factorizer<'_> {
    fn work(&mut self) {
        for var in self.occurrences.solver.vars() {
            if self.occurrences.solver.database.dirty.take(var, Task::Factor) {
                var.lits().into_iter().for_each(|lit| self.consider(lit));
            }
        }
        while self.occurrences.solver.has_budget()
            && self.occurrences.solver.database.numbering.highest_name() < MAX_VARIABLE
            && let Some((count, Reverse(first))) = self.candidates.pop()
        {
            if count == self.occurrences.counts[first] {
                self.try_literal(first);
            } else {
                self.consider(first);
            }
        }
        let dirty = &mut self.occurrences.solver.database.dirty;
        for (_, Reverse(lit)) in self.candidates.drain() {
            dirty.set_pending(lit.var(), Task::Factor, true);
        }
    }

    fn consider(&mut self, lit: Lit) {
        let count = self.occurrences.counts[lit];
        if OCCURRENCES.contains(&count) {
            self.candidates.push((count, Reverse(lit)));
        }
    }

    fn try_literal(&mut self, first: Lit) {
        let mut rows = self.occurrences.clauses_of(first);
        rows.retain(|&clause| self.occurrences.lits(clause).len() <= MAX_CLAUSE_LEN);
        let by_row: Vec<_> =
            (0..).zip(&rows).map(|(row, &c)| self.matches_of(first, row, c)).collect();
        let mut by_lit = by_row.concat();
        by_lit.iter().for_each(|found| self.tallies[found.lit] += 1);
        by_lit.retain(|found| self.tallies[found.lit] > 1);
        by_lit.sort_unstable_by_key(|found| (found.lit, found.row));
        by_row.iter().flatten().for_each(|found| self.tallies[found.lit] = 0);
        self.occurrences.solver.spend(rows.len() + by_lit.len());
        let mut candidates: Vec<_> = by_lit.chunk_by(|a, b| a.lit == b.lit).collect();
        let mut columns = self.choose_columns(&by_row, candidates.clone());
        if (1..candidates.len()).contains(&columns.len()) {
            let Self { affinity, occurrences, .. } = self;
            affinity.start_from(first.var(), occurrences);
            candidates.sort_by_cached_key(|c| Reverse(affinity.of(c[0].lit.var(), occurrences)));
            columns = self.choose_columns(&by_row, candidates);
        }
        if !columns.is_empty() {
            self.replace(first, &rows, &columns);
        }
    }

    /// At most one for each literal.
    fn matches_of(&mut self, first: Lit, row: u32, original: ClauseRef) -> Vec<Match> {
        let (occurrences, marks) = (&mut self.occurrences, &mut self.marks);
        let rest = occurrences.lits(original).iter().copied().filter(|&lit| lit != first);
        let rarest = rest.min_by_key(|&lit| occurrences.counts[lit]);
        let Some(rarest) = rarest.filter(|&lit| occurrences.counts[lit] <= *OCCURRENCES.end())
        else {
            return Vec::new();
        };
        occurrences.flush(rarest);
        occurrences.solver.spend(occurrences.lists[rarest].len() / 2);
        let lits = occurrences.lits(original);
        lits.iter().for_each(|&lit| marks[lit] = lit != first);
        let alike = occurrences.lists[rarest].iter().filter_map(|&clause| {
            let other = Some(occurrences.lits(clause)).filter(|other| other.len() == lits.len())?;
            let mut foreign = other.iter().copied().filter(|&lit| !marks[lit]);
            let lit = foreign.next().filter(|lit| lit.var() != first.var())?;
            foreign.next().is_none().then_some(Match { lit, row, clause })
        });
        let mut matches: Vec<_> = alike.collect();
        lits.iter().for_each(|&lit| marks[lit] = false);
        matches.retain(|found| !std::mem::replace(&mut marks[found.lit], true));
        matches.iter().for_each(|found| marks[found.lit] = false);
        matches
    }

    /// Adds literals greedily, each time the first that keeps most rows, and returns the matches of
    /// as many of them as save most clauses; none if that saving is within what elimination would
    /// undo.
    fn choose_columns<'m>(
        &mut self,
        by_row: &[Vec<Match>],
        mut columns: Vec<&'m [Match]>,
    ) -> Vec<&'m [Match]> {
        by_row.iter().flatten().for_each(|found| self.tallies[found.lit] += 1);
        let mut alive: Vec<_> = (0..by_row.len() as u32).collect();
        let mut best = (self.occurrences.solver.simplification.bound as usize, 0);
        let mut chosen = Vec::new();
        loop {
            columns.retain(|column| self.tallies[column[0].lit] > 1);
            self.occurrences.solver.spend((columns.len() + alive.len()) / 4);
            let rows_lost = |&index: &usize| Reverse(self.tallies[columns[index][0].lit]);
            let Some(index) = (0..columns.len()).min_by_key(rows_lost) else { break };
            let column = columns.remove(index);
            alive.retain(|&row| {
                let stays = column.binary_search_by_key(&row, |found| found.row).is_ok();
                if !stays {
                    by_row[row as usize].iter().for_each(|found| self.tallies[found.lit] -= 1);
                }
                stays
            });
            chosen.push(column);
            let (literals, remainders) = (chosen.len() + 1, alive.len());
            let saving = (literals * remainders).saturating_sub(literals + remainders);
            if saving > best.0 {
                best = (saving, chosen.len());
            }
        }
        by_row.iter().flatten().for_each(|found| self.tallies[found.lit] = 0);
        chosen.truncate(best.1);
        chosen
    }

    fn replace(&mut self, first: Lit, rows: &[ClauseRef], columns: &[&[Match]]) {
        let fresh = self.add_variable().positive();
        let occurrences = &mut self.occurrences;
        let literals: Vec<_> = columns.iter().map(|column| column[0].lit).chain([first]).collect();
        literals.iter().for_each(|&lit| occurrences.add(&[fresh, lit]));
        for (row, &original) in (0..).zip(rows) {
            let in_row = |column: &&[Match]| {
                column
                    .binary_search_by_key(&row, |found| found.row)
                    .ok()
                    .map(|at| column[at].clause)
            };
            if let Some(clauses) = columns.iter().map(in_row).collect::<Option<Vec<_>>>() {
                let rest = occurrences.lits(original).iter().copied().filter(|&lit| lit != first);
                let remainder: Vec<_> = [!fresh].into_iter().chain(rest).collect();
                occurrences.add(&remainder);
                clauses.into_iter().chain([original]).for_each(|clause| occurrences.remove(clause));
            }
        }
        occurrences.touched.clear();
        [first, fresh, !fresh].into_iter().for_each(|lit| self.consider(lit));
    }

    fn add_variable(&mut self) -> Var {
        let var = self.occurrences.add_variable();
        let solver = &mut *self.occurrences.solver;
        solver.statistics.added_variables += 1;
        self.marks.grow(solver.variables(), false);
        self.tallies.grow(solver.variables(), 0);
        var
    }
}
