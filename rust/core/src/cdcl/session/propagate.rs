//! Unit propagation alone. It runs on the clauses as they were given, so that what it finds does
//! not depend on what earlier calls learned or removed.

use std::sync::Arc;

use super::worker::Worker;
use super::{Session, SessionError};
use crate::cdcl::search::Effort;
use crate::cdcl::solver::Solver;
use crate::run::{Control, Stop, within_memory};

/// What unit propagation derives from some assumptions.
pub struct Propagation {
    pub is_consistent: bool,
    /// The user's true literals, in the order in which they became so, up to any conflict.
    pub literals: Vec<i32>,
}

impl Session {
    /// What the clauses imply without assumptions is given only `with_facts`.
    pub fn propagate(
        &mut self,
        mut assumptions: Vec<i32>,
        with_facts: bool,
        control: &Control,
        watch: &mut dyn FnMut(),
    ) -> Result<Result<Propagation, Stop>, SessionError> {
        self.admit(&mut assumptions)?;
        let mut run = self.run(control, watch, Effort::ANY);
        let outcome = (|| {
            let mut occupant = self.propagator.claim(&mut run)?;
            let new = || Worker::new(Solver::new(&self.overrides, self.seed, Arc::default()));
            let worker = occupant.get_or_insert_with(new);
            run.attach(worker);
            let is_quick = worker.is_nearly_ready(&self.originals.lock(), &[]);
            let originals = self.originals.clone();
            let job = move |worker: &mut Worker| {
                worker.catch_up(&originals);
                worker.solver.consequences(&assumptions, with_facts)
            };
            if is_quick {
                return within_memory(move || occupant.as_mut().map(job))
                    .flatten()
                    .ok_or(Stop::MemoryLimit);
            }
            drop(occupant);
            run.supervise(&mut self.propagator, job)
        })();
        Ok(outcome.map(|mut propagation| {
            let literals = &mut propagation.literals;
            literals.iter_mut().for_each(|literal| *literal = self.renaming.outer(*literal));
            literals.retain(|literal| literal.unsigned_abs() <= self.num_vars());
            propagation
        }))
    }
}

impl Solver {
    /// The facts are never settled, and so stay at the start of the trail.
    fn consequences(&mut self, assumptions: &[i32], with_facts: bool) -> Propagation {
        self.refuted = self.refuted || self.propagate().is_some();
        let start = if with_facts { 0 } else { self.trail.lits.len() };
        let is_consistent = !self.refuted
            && assumptions.iter().all(|&literal| {
                let lit = self.literal(literal);
                if !self.trail.is_assigned(lit.var()) {
                    self.trail.decide(lit);
                }
                self.trail.is_true(lit) && self.propagate().is_none()
            });
        let literals = self.database.numbering.externals(&self.trail.lits[start..]).collect();
        self.retract(0);
        Propagation { is_consistent, literals }
    }
}
