//! A trail of values, and for each clause a count of its open literals.
//!
//! The method fixes which unit or falsified clause is taken, the first in the input, and the
//! branching rule needs every length. Watched literals would give neither.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use super::clauses::Clauses;
use super::shortest::Shortest;
use crate::cnf::Lit;
use crate::run::filled;

/// Added to the length of a satisfied clause, which no real length reaches.
const SATISFIED: u32 = 1 << 31;
const NO_CLAUSE: u32 = u32::MAX;

#[derive(Clone, Copy, Default)]
struct Level {
    trail: usize,
    satisfied: usize,
}

/// A partial assignment, with its trail.
pub(super) struct Assignment {
    pub clauses: Arc<Clauses>,
    is_false: Vec<bool>,
    /// For each clause, its literals that are not false.
    lengths: Vec<u32>,
    /// Each literal with the clause that implied it.
    trail: Vec<(Lit, u32)>,
    /// The first `satisfied_count` are the satisfied clauses, in the order in which they became so.
    satisfied: Vec<u32>,
    satisfied_count: usize,
    levels: Vec<Level>,
    units: BinaryHeap<Reverse<u32>>,
    falsified: u32,
    shortest: Shortest,
}

impl Assignment {
    /// At the root, with its units propagated.
    pub fn new(clauses: Arc<Clauses>) -> Self {
        let mut lengths = filled(clauses.len(), 0);
        (0..)
            .zip(&mut lengths)
            .for_each(|(clause, length)| *length = clauses.lits(clause).len() as u32);
        let of_length = |wanted| (0..).zip(&lengths).filter(move |&(_, &length)| length == wanted);
        let mut assignment = Self {
            is_false: filled(2 * clauses.variables(), false),
            trail: Vec::new(),
            satisfied: filled(clauses.len() + 1, 0),
            satisfied_count: 0,
            levels: Vec::new(),
            units: of_length(1).map(|(clause, _)| Reverse(clause)).collect(),
            falsified: of_length(0).next().map_or(NO_CLAUSE, |(clause, _)| clause),
            shortest: Shortest::new(clauses.len()),
            lengths,
            clauses,
        };
        assignment.propagate();
        assignment
    }

    pub fn falsified(&self) -> Option<&[Lit]> {
        (self.falsified != NO_CLAUSE).then(|| self.clauses.lits(self.falsified))
    }

    pub fn satisfies_all(&self) -> bool {
        self.satisfied_count == self.lengths.len()
    }

    /// The first open literal of the first of the shortest clauses that are not satisfied.
    pub fn branching_literal(&mut self) -> Lit {
        let clause = self.shortest.find(&self.lengths);
        self.first_open(clause)
    }

    pub fn true_literals(&self) -> impl Iterator<Item = Lit> {
        self.trail.iter().map(|&(lit, _)| lit)
    }

    /// The last split's literal, unless this is the root.
    pub fn decision(&self) -> Option<Lit> {
        self.levels.last().map(|level| self.trail[level.trail].0)
    }

    /// What the last split implied, latest first, each with its reason. Assumptions have none.
    pub fn implied(&self) -> impl Iterator<Item = (Lit, &[Lit])> {
        let start = self.levels.last().map_or(0, |level| level.trail + 1);
        let implied = self.trail[start..].iter().rev();
        let derived = implied.filter(|&&(_, reason)| reason as usize >= self.clauses.assumptions);
        derived.map(|&(lit, reason)| (lit, self.clauses.lits(reason)))
    }

    pub fn decide(&mut self, lit: Lit) {
        self.levels.push(Level { trail: self.trail.len(), satisfied: self.satisfied_count });
        self.assign(lit, NO_CLAUSE);
        self.propagate();
    }

    pub fn undo_decision(&mut self) {
        let level = self.levels.pop().expect("the root has no parent");
        let lengths = self.lengths.as_mut_slice();
        for &clause in &self.satisfied[level.satisfied..self.satisfied_count] {
            lengths[clause as usize] &= !SATISFIED;
        }
        self.shortest.touch(&self.satisfied[level.satisfied..self.satisfied_count]);
        for (lit, _) in self.trail.drain(level.trail..) {
            self.is_false[(!lit).0 as usize] = false;
            let shortened = self.clauses.with(!lit);
            shortened.iter().for_each(|&clause| lengths[clause as usize] += 1);
            self.shortest.touch(shortened);
        }
        (self.satisfied_count, self.falsified) = (level.satisfied, NO_CLAUSE);
    }

    fn first_open(&self, clause: u32) -> Lit {
        let mut lits = self.clauses.lits(clause).iter().copied();
        lits.find(|lit| !self.is_false[lit.0 as usize]).expect("the clause is not falsified")
    }

    fn propagate(&mut self) {
        while self.falsified == NO_CLAUSE
            && let Some(Reverse(clause)) = self.units.pop()
        {
            if self.lengths[clause as usize] == 1 {
                self.assign(self.first_open(clause), clause);
            }
        }
        self.units.clear();
    }

    #[inline]
    fn assign(&mut self, lit: Lit, reason: u32) {
        self.is_false[(!lit).0 as usize] = true;
        self.trail.push((lit, reason));
        let (lengths, satisfied) = (self.lengths.as_mut_slice(), self.satisfied.as_mut_slice());
        let mut count = self.satisfied_count;
        for &clause in self.clauses.with(lit) {
            let length = &mut lengths[clause as usize];
            satisfied[count] = clause;
            count += usize::from(*length < SATISFIED);
            *length |= SATISFIED;
        }
        self.shortest.touch(&satisfied[self.satisfied_count..count]);
        self.satisfied_count = count;
        let shortened = self.clauses.with(!lit);
        for &clause in shortened {
            let length = &mut lengths[clause as usize];
            *length -= 1;
            match *length {
                0 => self.falsified = self.falsified.min(clause),
                1 => self.units.push(Reverse(clause)),
                _ => {}
            }
        }
        self.shortest.touch(shortened);
    }
}
