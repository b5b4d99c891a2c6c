//! A learner and its relaxation, which propagate in turns until neither has more to say.

use std::sync::Arc;

use crate::cnf::Lit;
use crate::cp::kernel::LinearRow;
use crate::cp::kernel::trail::Derived;
use crate::cp::statistics::Statistics;
use crate::cp::subsolvers::learning::{EncodedModel, Learner, NANOSECONDS_PER_TICK, Outcome};
use crate::cp::subsolvers::relaxation::Relaxation;
use crate::cp::subsolvers::{Engine, SharedState};
use crate::cp::variables::Int;
use crate::lp::{Limits, Status};

/// What a unit of the relaxation's work takes.
pub const NANOSECONDS_PER_UNIT: u64 = 2;
/// The solves at one node, while what they imply moves the solution.
const MOST_SOLVES: usize = 4;
/// A conflict over more bounds than this closes its node, and teaches no clause.
const MOST_EXPLAINED: usize = 200;

/// What is known of some assumptions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Evaluation {
    /// So many of the first leave no better solution.
    Failed(usize),
    /// The relaxation has a solution under them.
    Solved,
    /// The simplex needs more time.
    Unfinished,
    /// The simplex has failed.
    Unknown,
}

/// The learner, with the relaxation as its last propagator.
pub struct Bounding {
    pub encoded: Arc<EncodedModel>,
    pub learner: Learner,
    pub relaxation: Relaxation,
    /// The sum of the costs, in the store's terms.
    pub total: Option<Int>,
    /// The root's best bound with its inequality, which fixes more as the best solution improves.
    at_root: Option<(f64, Derived)>,
    /// The work of earlier relaxations, and the iterations that have been reported.
    earlier_work: u64,
    reported: u64,
    #[cfg(debug_assertions)]
    pub witness: super::witness::Witness,
}

impl Bounding {
    /// The learner stands at its root.
    pub fn new(encoded: Arc<EncodedModel>, learner: Learner) -> Self {
        let total = encoded.presolved().costs.as_ref().map(|costs| encoded.view(costs.total));
        Self {
            relaxation: Self::relaxed(&encoded, &learner, total, &[]),
            #[cfg(debug_assertions)]
            witness: super::witness::Witness::of(&encoded),
            encoded,
            learner,
            total,
            at_root: None,
            earlier_work: 0,
            reported: 0,
        }
    }

    fn relaxed(
        encoded: &EncodedModel,
        learner: &Learner,
        total: Option<Int>,
        cuts: &[LinearRow],
    ) -> Relaxation {
        Relaxation::new(
            encoded.linear.as_ref().expect("it was linearised"),
            total,
            cuts,
            learner.trail(),
        )
    }

    /// Makes the relaxation again, without the columns that the root has fixed.
    pub fn rebuild(&mut self) {
        self.earlier_work += self.relaxation.work();
        self.reported = 0;
        self.relaxation =
            Self::relaxed(&self.encoded, &self.learner, self.total, &self.relaxation.cuts());
    }

    /// The nanoseconds that it has counted.
    pub fn work(&self) -> u64 {
        (self.earlier_work + self.relaxation.work()) * NANOSECONDS_PER_UNIT
            + self.learner.ticks() * NANOSECONDS_PER_TICK
    }

    pub fn report(&mut self, shared: &SharedState) {
        let iterations = self.relaxation.simplex.iterations;
        let lp_iterations = iterations - std::mem::replace(&mut self.reported, iterations);
        shared.problem.statistics.add(&Statistics { lp_iterations, ..Statistics::default() });
        self.learner.report(&shared.problem.statistics);
    }

    /// Requires a cost below the best. Says whether that is news.
    pub fn follow_upper(&mut self, shared: &SharedState) -> bool {
        let is_news = self.learner.require_below(shared.upper());
        if is_news && self.learner.stand_on(&[]).is_ok() {
            self.at_root.iter().for_each(|kept| self.learner.impose(kept.1.clone()));
        }
        is_news
    }

    /// The least and the greatest total where the learner stands.
    pub fn totals(&self) -> (i64, i64) {
        self.total.map_or((0, 0), |total| self.learner.trail().bounds(total))
    }

    /// Propagates the assumptions, with the simplex working for about so many nanoseconds.
    pub fn evaluate(
        &mut self,
        assumptions: &[Lit],
        budget: u64,
        shared: &SharedState,
    ) -> Evaluation {
        let should_stop = &|| shared.stop.should_stop();
        let (work, mut polishes) = (budget / NANOSECONDS_PER_UNIT, assumptions.is_empty());
        let mut may_cut_off = true;
        for solves in 0.. {
            if let Err(length) = self.learner.stand_on(assumptions) {
                return Evaluation::Failed(length);
            }
            let is_solved = solves > 0 && self.relaxation.status == Status::Optimal;
            let is_optimal = self.relaxation.follow(self.learner.trail());
            if is_solved && !polishes && self.relaxation.is_near_cutoff() {
                polishes = true;
            } else if is_solved && (is_optimal || solves >= MOST_SOLVES) {
                break;
            }
            let cutoff = if may_cut_off { self.relaxation.cutoff() } else { f64::INFINITY };
            let status = self.relaxation.solve(Limits {
                cutoff,
                work,
                iterations: u64::MAX,
                polishes,
                should_stop,
            });
            if let Some(inequality) = self.relaxation.derive() {
                #[cfg(debug_assertions)]
                self.witness.check(&inequality, self.learner.upper);
                let trail = self.learner.trail();
                let has_failed = inequality.slack(trail) < 0;
                if has_failed && inequality.risen(trail).count() > MOST_EXPLAINED {
                    return Evaluation::Failed(assumptions.len());
                } else if assumptions.is_empty() {
                    self.keep_at_root(self.relaxation.objective(), &inequality);
                }
                self.learner.impose(inequality);
                match self.learner.stand_on(assumptions) {
                    Err(length) => return Evaluation::Failed(length),
                    Ok(()) if has_failed => return Evaluation::Failed(assumptions.len()),
                    Ok(()) => {}
                }
            }
            match status {
                Status::Optimal => {}
                Status::CutOff => may_cut_off = false,
                Status::Unfinished => return Evaluation::Unfinished,
                Status::Infeasible | Status::Unbounded | Status::Abandoned => {
                    return Evaluation::Unknown;
                }
            }
        }
        Evaluation::Solved
    }

    /// Gives the relaxation's estimate so many nanoseconds at the root.
    pub fn estimate(&mut self, budget: u64, shared: &SharedState) {
        let should_stop = &|| shared.stop.should_stop();
        if let Some((bound, inequality)) =
            self.relaxation.estimate(budget / NANOSECONDS_PER_UNIT, should_stop)
            && self.learner.stand_on(&[]).is_ok()
        {
            #[cfg(debug_assertions)]
            self.witness.check(&inequality, self.learner.upper);
            self.keep_at_root(bound, &inequality);
            self.learner.impose(inequality);
        }
    }

    /// Keeps the inequality, unless the one that it has gives a higher bound.
    fn keep_at_root(&mut self, bound: f64, inequality: &Derived) {
        if self.at_root.as_ref().is_none_or(|kept| kept.0 <= bound) {
            self.at_root = Some((bound, inequality.clone()));
        }
    }

    /// Has the learner search for so many ticks, near the relaxation's solution.
    pub fn round(&mut self, assumptions: &[Lit], ticks: u64, shared: &SharedState) -> Outcome {
        let Relaxation { columns, values, .. } = &self.relaxation;
        let rounded = columns.ints.iter().zip(values).map(|(&x, value)| (x, value.round() as i64));
        self.learner.guide_store(
            rounded.filter(|(x, _)| self.total.is_none_or(|y| y.variable() != x.variable())),
        );
        let outcome = self
            .learner
            .solve(assumptions, ticks + 20 * u64::from(self.encoded.clauses.num_vars()));
        if let Outcome::Solved(solution) = &outcome {
            shared.offer(self.encoded.stated(solution.clone()), Engine::BranchAndCut);
        }
        outcome
    }
}
