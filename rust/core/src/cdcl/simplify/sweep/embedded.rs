//! A minimal clause-learning solver for a few hundred variables, cheap to build and to throw away.

use rand::RngExt;

use crate::cdcl::branching::Queue;
use crate::cdcl::database::{Database, Kind};
use crate::cdcl::search::{Conflict, manner, propagate};
use crate::cdcl::store::{ClauseList, ClauseRef, VarMap};
use crate::cdcl::trail::{Reason, Trail};
use crate::cnf::{Lit, Var};
use crate::run::Random;

/// The small solver that sweeping asks about one neighbourhood.
#[derive(Default)]
pub(super) struct Embedded {
    database: Database,
    pub trail: Trail,
    queue: Queue,
    phases: VarMap<bool>,
    seen: Vec<Var>,
    refuted: bool,
    /// What it has learned, in order. Unit propagation justifies each from those before.
    pub lemmas: ClauseList,
    pub ticks: u64,
}

impl Embedded {
    pub fn new(variables: usize, clauses: &ClauseList) -> Self {
        let mut solver = Self { phases: VarMap::filled(variables, false), ..Self::default() };
        solver.trail.grow(variables);
        solver.queue.grow(variables);
        solver.database.dirty.grow(variables);
        let mut binaries = Vec::new();
        for lits in clauses.iter() {
            match *lits {
                [_] => solver.add(lits),
                [first, second] => binaries.push([first, second]),
                _ => _ = solver.database.store(lits, Kind::Required),
            }
        }
        solver.database.watch_all(variables, &binaries);
        solver.ticks = clauses.len() as u64;
        solver
    }

    /// Adds a unit, or a binary clause whose literals are not fixed.
    pub fn add(&mut self, lits: &[Lit]) {
        self.backtrack(0);
        match *lits {
            [unit] if self.trail.is_false(unit) => self.refuted = true,
            [unit] if self.trail.is_true(unit) => {}
            [unit] => self.trail.assign(unit, 0, Reason::None),
            _ => _ = self.database.add(lits, Kind::Required),
        }
    }

    /// Whether there is a model, which then stays on the trail; `None` after `ticks` more. It
    /// starts from random phases, so that models differ as much as they can.
    pub fn solve(&mut self, assumptions: &[Lit], random: &mut Random, ticks: u64) -> Option<bool> {
        self.backtrack(0);
        for phases in self.phases.values_mut().chunks_mut(64) {
            let bits: u64 = random.random();
            phases.iter_mut().zip(0..).for_each(|(phase, bit)| *phase = bits >> bit & 1 == 1);
        }
        let limit = self.ticks.saturating_add(ticks);
        while !self.refuted {
            let Self { trail, database, ticks, .. } = self;
            if let Some(conflict) =
                propagate::<{ manner::SEARCH }>(trail, database, ClauseRef::NONE, ticks)
            {
                self.learn(conflict);
            } else if *ticks > limit {
                return None;
            } else if let Some(&lit) = assumptions.get(trail.level() as usize) {
                match trail.values[lit] {
                    0 => trail.decide(lit),
                    1 => trail.open_level(),
                    _ => break,
                }
            } else if trail.lits.len() == trail.values.variables() {
                return Some(true);
            } else {
                let var = self.queue.next(trail);
                trail.decide(var.lit(self.phases[var]));
            }
        }
        Some(false)
    }

    fn backtrack(&mut self, level: u32) {
        self.trail.backtrack(level, |lit| {
            self.phases[lit.var()] = lit.is_positive();
            self.queue.on_unassign(lit.var());
        });
    }

    fn learn(&mut self, conflict: Conflict) {
        if self.trail.level() == 0 {
            self.refuted = true;
            return;
        }
        let mut clause = self.first_uip_clause(conflict);
        self.ticks += self.seen.len() as u64;
        self.queue.bump(&self.seen);
        self.seen.drain(..).for_each(|var| self.trail.records[var].marks = 0);
        clause.sort_unstable_by_key(|&lit| std::cmp::Reverse(self.trail.level_of(lit)));
        self.lemmas.push(clause.iter().copied());
        let level = clause.get(1).map_or(0, |&lit| self.trail.level_of(lit));
        self.backtrack(level);
        let reason =
            if level == 0 { Reason::None } else { self.database.add(&clause, Kind::Required) };
        self.trail.assign(clause[0], level, reason);
    }

    fn first_uip_clause(&mut self, mut resolved: Conflict) -> Vec<Lit> {
        let (trail, mut clause) = (&mut self.trail, Vec::new());
        let (level, mut position, mut open) = (trail.level(), trail.lits.len(), 0);
        loop {
            for &lit in resolved.lits(&self.database.arena) {
                let record = &mut trail.records[lit.var()];
                if record.level > 0 && std::mem::replace(&mut record.marks, 1) == 0 {
                    self.seen.push(lit.var());
                    if record.level == level {
                        open += 1;
                    } else {
                        clause.push(lit);
                    }
                }
            }
            position -= 1;
            while trail.records[trail.lits[position].var()].marks == 0 {
                position -= 1;
            }
            let pivot = trail.lits[position];
            open -= 1;
            resolved = match trail.reason_of(pivot) {
                Reason::Binary(other) if open > 0 => Conflict::Binary([pivot, other]),
                Reason::Clause(reason) if open > 0 => Conflict::Clause(reason),
                _ => {
                    clause.push(!pivot);
                    return clause;
                }
            };
        }
    }
}
