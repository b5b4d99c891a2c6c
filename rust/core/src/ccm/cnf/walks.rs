//! The default: two walks take turns. The solver's own `ProbSAT` is best on random formulas, and
//! one that weighs the clauses which stay false is best on those with structure.

use std::sync::Arc;

use rand::RngExt;

use crate::ccm::End;
use crate::ccm::reactor::{Reactor, Run};
use crate::cdcl::{Landscape, Odds, Walk, Walker};
use crate::cnf::Lit;
use crate::run::{Random, WorkerContext, below, filled};

/// Work is counted in units of about a nanosecond.
const STEP: u64 = 20_000;
/// A turn lasts one part in so many of the work so far, since each change empties the cache.
const TURN_SHARE: u64 = 8;
const PATIENCE_PER_LITERAL: u64 = 2_000_000;
const PATIENCE: std::ops::RangeInclusive<u64> = 10_000_000..=10_000_000_000;
/// Every raised weight falls by one after so many rises, and one more for so many raised clauses.
const RISES_PER_FALL: usize = 40;
const RAISED_PER_RISE: usize = 4;
/// One in so many flips that gain nothing is made.
const SIDEWAYS: usize = 6;

/// Two local searches on a formula, which take turns.
pub(super) struct Walks {
    landscape: Arc<Landscape>,
    odds: Odds,
    by_odds: Walker,
    by_weights: Weighted,
    was_weighted: bool,
    turn_ends: u64,
    fewest: usize,
    work: u64,
    work_at_progress: u64,
}

impl Walks {
    pub fn new(landscape: Arc<Landscape>, random: &mut Random) -> Self {
        let walk = &landscape.walk;
        // For three literals, the published polynomial beats any base.
        let is_short = 2 * walk.literals() < 7 * walk.clauses();
        Self {
            odds: if is_short {
                Odds::by(|breaks| (0.9 + breaks).powf(-2.06))
            } else {
                Odds::exponential(walk.fitted_base())
            },
            by_odds: Walker::starting(walk, || random.random()),
            by_weights: Weighted::new(walk, random),
            was_weighted: true,
            turn_ends: 0,
            fewest: usize::MAX,
            work: 0,
            work_at_progress: 0,
            landscape,
        }
    }

    pub fn latest(&self) -> &Walker {
        if self.was_weighted { &self.by_weights.walker } else { &self.by_odds }
    }
}

impl Reactor for Walks {
    fn step(&mut self, run: &mut Run) -> Option<End> {
        let (walk, until) = (&self.landscape.walk, self.work + STEP);
        if self.work >= self.turn_ends {
            self.was_weighted ^= true;
            self.turn_ends = self.work + self.work / TURN_SHARE;
        }
        while self.work < until && !self.latest().false_clauses().is_empty() {
            let (trials, work) = if self.was_weighted {
                self.by_weights.flip(walk, &mut run.random)
            } else {
                let (lit, length) = self.by_odds.draw(walk, &self.odds, &mut run.random);
                (length, 40 + 6 * self.by_odds.make_true(walk, lit))
            };
            run.trials += trials as u64;
            self.work += work as u64;
            if self.latest().false_clauses().len() < self.fewest {
                (self.fewest, self.work_at_progress) =
                    (self.latest().false_clauses().len(), self.work);
            }
            if !run.count_reaction() {
                break;
            }
        }
        if self.latest().false_clauses().is_empty() {
            return Some(End::Solved);
        }
        let patience = (PATIENCE_PER_LITERAL * walk.literals() as u64)
            .clamp(*PATIENCE.start(), *PATIENCE.end());
        run.gives_up(self.work, self.work_at_progress, patience).then_some(End::GaveUp)
    }

    fn mean_order(&mut self, _: &WorkerContext) -> f64 {
        super::mean_order(&self.landscape.walk, self.latest())
    }
}

struct Weighted {
    walker: Walker,
    weights: Vec<u32>,
    /// The clauses that weigh more than 1.
    raised: Vec<u32>,
    rises: usize,
    flipped_at: Vec<u64>,
    flips: u64,
}

impl Weighted {
    fn new(walk: &Walk, random: &mut Random) -> Self {
        let (weights, flipped_at) = (filled(walk.clauses(), 1), filled(walk.variables(), 0));
        let walker = Walker::starting(walk, || random.random());
        Self { walker, weights, raised: Vec::new(), rises: 0, flipped_at, flips: 1 }
    }

    /// Flips the best variable of a false clause if that gains, and else raises the clause's
    /// weight. Returns the trials and the work.
    fn flip(&mut self, walk: &Walk, random: &mut Random) -> (usize, usize) {
        let false_clauses = self.walker.false_clauses();
        let clause = false_clauses[below(random, false_clauses.len())];
        let mut work = 30;
        let mut key = |lit: Lit| {
            let weighted = |(clause, effect): (u32, i32)| {
                work += 4;
                i64::from(effect) * i64::from(self.weights[clause as usize])
            };
            (
                self.walker.effects(walk, lit).map(weighted).sum::<i64>(),
                !self.flipped_at[lit.var().0 as usize],
                lit.0,
            )
        };
        let (gain, _, lit) =
            walk.clause(clause).iter().map(|&lit| key(lit)).max().unwrap_or_default();
        if gain > 0 || gain == 0 && below(random, SIDEWAYS) == 0 {
            self.flips += 1;
            self.flipped_at[Lit(lit).var().0 as usize] = self.flips;
            work += 6 * self.walker.make_true(walk, Lit(lit));
        } else {
            work += self.raise(clause);
        }
        (walk.clause(clause).len(), work)
    }

    fn raise(&mut self, clause: u32) -> usize {
        let weight = &mut self.weights[clause as usize];
        if *weight == 1 {
            self.raised.push(clause);
        }
        *weight = weight.saturating_add(1);
        self.rises += 1;
        if self.rises < RISES_PER_FALL + self.raised.len() / RAISED_PER_RISE {
            return 0;
        }
        self.rises = 0;
        self.raised.retain(|&clause| {
            self.weights[clause as usize] -= 1;
            self.weights[clause as usize] > 1
        });
        self.raised.len()
    }
}
