//! Making a learned clause shorter without raising its glue.
//!
//! Minimisation drops a literal whose reason consists of literals that are in the clause, or can
//! be dropped in the same way. Shrinking replaces all the literals of a level by that level's own
//! unique implication point. Both are resolution steps with reasons on the trail.

use super::analyze::{Analysis, mark};
use crate::cdcl::solver::Solver;
use crate::cdcl::store::Arena;
use crate::cdcl::trail::{Reason, Trail};
use crate::cnf::Lit;

const MAX_DEPTH: u32 = 200;

struct Minimizer<'a> {
    analysis: &'a mut Analysis,
    trail: &'a mut Trail,
    arena: &'a Arena,
}

impl Solver {
    /// Shortens the clause in `analysis`, and sorts it from the highest level down.
    pub(super) fn minimize(&mut self) {
        let mut clause = std::mem::take(&mut self.analysis.clause);
        let mut minimizer = Minimizer {
            analysis: &mut self.analysis,
            trail: &mut self.trail,
            arena: &self.database.arena,
        };

        // A key is a level and a trail position.
        let mut keys = std::mem::take(&mut minimizer.analysis.keys);
        keys.clear();
        for &lit in &clause[1..] {
            if !(self.options.minimize && minimizer.is_redundant(lit)) {
                let record = minimizer.trail.records[lit.var()];
                keys.push(u64::from(record.level) << 32 | u64::from(record.position));
            }
        }
        keys.sort_unstable();
        self.statistics.minimized_literals += (clause.len() - 1 - keys.len()) as u64;

        // Lower levels go first: what they resolve away is then known to be implied.
        clause.truncate(1);
        for block in keys.chunk_by(|a, b| a >> 32 == b >> 32) {
            let shrinkable = self.options.shrink && block.len() > 1;
            match shrinkable.then(|| minimizer.shrink(block)).flatten() {
                Some(uip) => clause.push(!uip),
                None => clause.extend(block.iter().map(|&key| !minimizer.literal_at(key))),
            }
        }
        clause[1..].reverse();
        self.statistics.shrunk_literals += (keys.len() + 1 - clause.len()) as u64;
        (self.analysis.clause, self.analysis.keys) = (clause, keys);
    }
}

impl Minimizer<'_> {
    fn literal_at(&self, key: u64) -> Lit {
        self.trail.lits[key as u32 as usize]
    }

    /// Whether the rest of the clause implies one of its literals.
    #[inline]
    fn is_redundant(&mut self, lit: Lit) -> bool {
        self.follows_clause_literal(lit) && self.reason_is_implied(lit, 0)
    }

    /// A literal is implied from one earlier on its level, so the clause must hold such a one.
    #[inline]
    fn follows_clause_literal(&self, lit: Lit) -> bool {
        let record = self.trail.records[lit.var()];
        let frame = self.analysis.frames[record.level as usize];
        frame.literals > 0 && frame.earliest < record.position
    }

    #[inline]
    fn is_implied(&mut self, lit: Lit, depth: u32) -> bool {
        let record = self.trail.records[lit.var()];
        if record.marks & mark::IMPLIED != 0 || record.level == 0 {
            return true;
        }
        if record.marks & mark::POISONED != 0
            || !self.follows_clause_literal(lit)
            || depth > MAX_DEPTH
        {
            return false;
        }
        let implied = self.reason_is_implied(lit, depth);
        self.trail.records[lit.var()].marks |= if implied { mark::IMPLIED } else { mark::POISONED };
        self.analysis.marked.push(lit.var());
        implied
    }

    fn reason_is_implied(&mut self, lit: Lit, depth: u32) -> bool {
        match self.trail.reason_of(lit) {
            Reason::None | Reason::Lazy(_) => false,
            Reason::Binary(other) => self.is_implied(other, depth + 1),
            Reason::Clause(reason) => {
                let mut lits = self.arena[reason].lits.iter();
                lits.all(|&other| other == !lit || self.is_implied(other, depth + 1))
            }
        }
    }

    /// The one true literal that implies the block, given the clause's lower levels.
    fn shrink(&mut self, block: &[u64]) -> Option<Lit> {
        let first_marked = self.analysis.marked.len();
        let last = block[block.len() - 1];
        let level = (last >> 32) as u32;
        for &key in block {
            self.open(self.literal_at(key));
        }
        let uip = self.resolve_level(level, last as u32 as usize, block.len())?;

        for &var in &self.analysis.marked[first_marked..] {
            let marks = &mut self.trail.records[var].marks;
            if *marks & mark::OPEN != 0 {
                *marks |= mark::IMPLIED;
            }
        }
        let record = &mut self.trail.records[uip.var()];
        self.analysis.frames[level as usize].earliest = record.position;
        if record.marks & mark::SEEN == 0 {
            record.marks |= mark::SEEN;
            self.analysis.seen.push(uip.var());
        }
        Some(uip)
    }

    /// Resolves the level's open literals from `position` down until one is left.
    fn resolve_level(&mut self, level: u32, mut position: usize, mut open: usize) -> Option<Lit> {
        loop {
            let lit = self.trail.lits[position];
            let record = self.trail.records[lit.var()];
            if record.marks & mark::OPEN != 0 && record.level == level {
                open -= 1;
                if open == 0 {
                    return Some(lit);
                }
                let reason = record.reason.get();
                for &other in reason.lits(self.arena)? {
                    if self.trail.level_of(other) == level {
                        open += usize::from(self.open(other));
                    } else if !self.is_implied(other, 1) {
                        return None;
                    }
                }
            }
            position -= 1;
        }
    }

    /// Returns whether the literal was not open before.
    #[inline]
    fn open(&mut self, lit: Lit) -> bool {
        let marks = &mut self.trail.records[lit.var()].marks;
        let is_new = *marks & mark::OPEN == 0;
        if is_new {
            *marks |= mark::OPEN;
            self.analysis.marked.push(lit.var());
        }
        is_new
    }
}
