//! Searches for solutions near the relaxation's.
//!
//! A *dive* rounds one column after another, and solves again each time. A neighbourhood fixes the
//! columns that are whole (RENS), or that agree with the best solution (RINS), and gets a small
//! tree of its own.

use std::sync::Arc;

use rand::RngExt;

use super::bounding::{Bounding, Evaluation};
use super::branching::{Brancher, branches};
use super::search::visit;
use super::tree::{Branch, Walker};
use crate::cnf::Lit;
use crate::cp::subsolvers::SharedState;
use crate::cp::subsolvers::relaxation::INTEGRALITY;
use crate::run::Random;

/// The ticks in which the learner may complete what a dive has reached.
const COMPLETION: u64 = 50_000;
/// The branches that a dive may take back.
const MOST_FLIPS: u32 = 10;
const MOST_NODES: u32 = 500;

/// Which column a dive rounds.
#[derive(Clone, Copy)]
enum Rule {
    /// The one that is nearest to the next value above.
    Upwards,
    /// The one whose other side is expected to cost most beside this one.
    PseudoCost,
    /// The one that is nearest to its value in the best solution.
    Guided,
}

enum Kind {
    Dive {
        assumptions: Vec<Lit>,
        rule: Rule,
        flips: u32,
        may_flip: bool,
    },
    /// With the literal that implies all that is fixed.
    Neighbourhood {
        walker: Walker,
        selector: Lit,
        nodes: u32,
    },
}

/// The heuristic that is running, if any, and what chooses the next.
pub struct Heuristics {
    running: Option<Kind>,
    /// The work at which it is given up.
    until: u64,
    random: Random,
    started: u32,
    /// The value of each variable of the store in the best solution, where that has one.
    best: Vec<Option<i64>>,
    /// The share of the columns that could be fixed which a neighbourhood leaves open all the same.
    spared: f64,
}

impl Heuristics {
    pub fn new(random: Random) -> Self {
        Self { running: None, until: 0, random, started: 0, best: Vec::new(), spared: 0.05 }
    }

    pub fn is_running(&self) -> bool {
        self.running.is_some()
    }

    pub fn follow_best(&mut self, bounding: &Bounding, shared: &SharedState) {
        let Some(best) = shared.best() else { return };
        self.best.resize(bounding.encoded.is_wide.len(), None);
        for (x, value) in best.pairs() {
            let x = bounding.encoded.view(x);
            self.best[x.variable() as usize] = Some(x.inverse(value));
        }
    }

    fn best_value(&self, bounding: &Bounding, column: usize) -> Option<i64> {
        let x = bounding.relaxation.columns.ints[column];
        self.best.get(x.variable() as usize).copied()?.map(|value| x.given(value))
    }

    /// Starts the next from the relaxation's last solution, which is under these assumptions. It
    /// may take so many nanoseconds.
    pub fn start(&mut self, bounding: &mut Bounding, assumptions: &[Lit], allowed: u64) {
        (self.started, self.until) = (self.started + 1, bounding.work() + allowed);
        let dive = |rule| Kind::Dive {
            assumptions: assumptions.to_vec(),
            rule,
            flips: 0,
            may_flip: false,
        };
        let has_best = !self.best.is_empty();
        self.running = Some(match self.started % 6 {
            1 => dive(Rule::Upwards),
            3 if has_best => dive(Rule::Guided),
            3 | 5 => dive(Rule::PseudoCost),
            turn => self.neighbourhood(bounding, has_best && turn != 2),
        });
    }

    fn neighbourhood(&mut self, bounding: &mut Bounding, is_near_best: bool) -> Kind {
        let mut fixed = Vec::new();
        for (column, &value) in bounding.relaxation.values.iter().enumerate() {
            let (x, whole) = (bounding.relaxation.columns.ints[column], value.round() as i64);
            let agrees = !is_near_best || self.best_value(bounding, column) == Some(whole);
            let is_total = bounding.total.is_some_and(|total| total.variable() == x.variable());
            let is_switch = bounding.relaxation.columns.ranges[column] == 1;
            // To fix a literal as true leaves the others of its rows no choice.
            let spared = if is_switch && whole == 1 { 4.0 * self.spared } else { self.spared };
            if (value - value.round()).abs() <= INTEGRALITY
                && agrees
                && !is_total
                && self.random.random::<f64>() >= spared
            {
                fixed.extend([x.at_least(whole), x.at_most(whole)]);
            }
        }
        let learner = &mut bounding.learner;
        _ = learner.stand_on(&[]);
        let selector = learner.fresh();
        for literal in fixed {
            let (min, max) = learner.trail().root_bounds(literal);
            if min < 1 && max >= 1 {
                let lit = learner.store_literal(literal);
                learner.add_clause(&[!selector, lit]);
            }
        }
        Kind::Neighbourhood {
            walker: Walker::new(Arc::default(), vec![selector]),
            selector,
            nodes: 0,
        }
    }

    pub fn step(
        &mut self,
        bounding: &mut Bounding,
        brancher: &mut Brancher,
        budget: u64,
        shared: &SharedState,
    ) {
        let (Some(mut running), is_late) = (self.running.take(), bounding.work() >= self.until)
        else {
            return;
        };
        let goes_on = match &mut running {
            Kind::Dive { assumptions, rule, flips, may_flip } => {
                match bounding.evaluate(assumptions, budget, shared) {
                    Evaluation::Failed(length)
                        if *may_flip && length == assumptions.len() && *flips < MOST_FLIPS =>
                    {
                        (assumptions[length - 1], *may_flip, *flips) =
                            (!assumptions[length - 1], false, *flips + 1);
                        true
                    }
                    Evaluation::Unfinished if !is_late => true,
                    Evaluation::Solved
                        if !is_late
                            && let Some(branch) = self.rounding(*rule, bounding, brancher) =>
                    {
                        assumptions.push(bounding.learner.store_literal(branch.literal));
                        *may_flip = true;
                        true
                    }
                    _ => {
                        bounding.round(&[], COMPLETION, shared);
                        false
                    }
                }
            }
            Kind::Neighbourhood { walker, selector, nodes } => {
                *nodes += 1;
                let is_exhausted =
                    !visit(walker, (bounding, brancher, None), (budget, false), shared);
                let goes_on = !is_exhausted && !is_late && *nodes < MOST_NODES;
                if !goes_on {
                    self.spared =
                        (self.spared * if is_exhausted { 1.5 } else { 0.6 }).clamp(1e-3, 0.7);

                    bounding.learner.require(!*selector);
                }
                goes_on
            }
        };
        self.running = goes_on.then_some(running);
    }

    fn rounding(&mut self, rule: Rule, bounding: &Bounding, brancher: &Brancher) -> Option<Branch> {
        let mut best: Option<(f64, Branch)> = None;
        for (column, value) in bounding.relaxation.fractional() {
            let [down, up] = branches(bounding.relaxation.columns.ints[column], value, 0.0);
            let (merit, branch) = match (rule, self.best_value(bounding, column)) {
                (Rule::Guided, Some(target)) => (
                    -(target as f64 - value).abs(),
                    if (target as f64) < value { down } else { up },
                ),
                (Rule::Guided | Rule::Upwards, _) => (-up.distance, up),
                (Rule::PseudoCost, _) => {
                    let [near, far] = if up.distance < 0.6 { [up, down] } else { [down, up] };
                    let [cost, other] =
                        [near, far].map(|branch| brancher.expected(branch).0 + 1e-6);
                    (far.distance.sqrt() * other / (cost + other), near)
                }
            };
            let merit = merit + 0.02 * self.random.random::<f64>();
            best = best.filter(|best| best.0 >= merit).or(Some((merit, branch)));
        }
        best.map(|best| best.1)
    }
}
