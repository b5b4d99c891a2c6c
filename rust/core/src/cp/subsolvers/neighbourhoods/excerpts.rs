//! Neighbourhoods that cost what they free. Each is a small model of its own, with only the
//! constraints that touch its variables.
//!
//! The search keeps one solution, and changes it in place. It also accepts solutions that cost the
//! same, so that it drifts when it no longer improves.

use std::sync::Arc;

use rand::RngExt;

use super::bandit::Bandit;
use super::{CONFLICTS, TICKS_PER_CONFLICT, encoded_below, new_learner};
use crate::ccm::IndexedSet;
use crate::cp::model::{Model, Solution};
use crate::cp::presolve::structure::incidence::Incidence;
use crate::cp::subsolvers::learning::{NANOSECONDS_PER_BYTE, NANOSECONDS_PER_TICK, Outcome};
use crate::cp::subsolvers::proposals::{Effort, Search};
use crate::cp::variables::Int;
use crate::run::{Random, WorkerContext, below};

/// The variables that are set free at first, and at most.
const FREE: (f64, f64) = (40.0, 3000.0);
/// How many more than those may follow from them.
const FOLLOWERS: usize = 16;
/// After so many barren neighbourhoods, every other one asks for no more than an equal cost.
const DRIFT: u32 = 16;

/// How the free variables are gathered, from one that could cost less.
#[derive(Clone, Copy)]
enum Kind {
    /// The nearest in the graph of constraints.
    Ball,
    /// Those of constraints that are reached at random.
    Constraints,
    /// Single variables that are reached at random, through long constraints too.
    Walk,
    /// Those beside it in the model's order, which tends to follow rows or days, and beside a few that
    /// share a constraint with it.
    Stretches,
}

/// One worker's search in small neighbourhoods.
pub struct ExcerptSearch {
    incidence: Incidence,
    bandit: Bandit<Kind>,
    /// The solution, which is empty until there is one, and its sum in each long row.
    values: Vec<i64>,
    totals: Vec<i64>,
    cost: f64,
    is_news: bool,
    free: IndexedSet,
    barren: u32,
    /// Whether small variables are encoded eagerly, and the bytes that a neighbourhood may hold.
    manner: (bool, usize),
    stop: Arc<WorkerContext>,
}

impl Search for ExcerptSearch {
    fn advance(&mut self, effort: &mut Effort<'_>) -> Option<()> {
        while !self.values.is_empty() && effort.is_left() {
            let (arm, kind, size) = self.bandit.draw(effort.random);
            let wanted = (size * self.values.len() as f64) as usize + 2;
            self.gather(kind, wanted, effort.random);
            self.add_followers(FOLLOWERS * wanted);
            let before = self.cost;
            let is_exhausted = self.search(effort).unwrap_or(true);
            self.bandit.judge(arm, is_exhausted, self.cost < before);
            self.barren = if self.cost < before { 0 } else { self.barren.saturating_add(1) };
            self.is_news |= self.cost < before;
            effort.statistics.neighborhoods += 1;
        }
        Some(())
    }

    fn take_news(&mut self) -> bool {
        std::mem::take(&mut self.is_news)
    }

    fn value(&self, variable: u32) -> Option<i64> {
        self.values.get(variable as usize).copied()
    }

    fn decides(&self, variable: u32) -> bool {
        self.incidence.is_decided(variable)
    }

    fn adopt(&mut self, values: Vec<i64>) {
        let cost = self.incidence.cost(&values);
        if cost < self.cost {
            (self.totals, self.cost, self.is_news) = (self.incidence.totals(&values), cost, false);
            self.values = values;
        }
    }

    fn forget(&mut self) {
        self.cost = f64::INFINITY;
    }

    fn patience(&self) -> u64 {
        10_000_000 + 20_000 * self.values.len() as u64
    }

    fn bytes(&self) -> usize {
        self.incidence.bytes()
    }
}

impl ExcerptSearch {
    pub fn new(incidence: Incidence, manner: (bool, usize), stop: Arc<WorkerContext>) -> Self {
        let count = incidence.variables();
        let kinds = [Kind::Ball, Kind::Constraints, Kind::Walk, Kind::Stretches];
        let bandit = Bandit::new(kinds, FREE.0 / count as f64, (FREE.1 / count as f64).min(0.5));
        let (values, totals, is_news, barren) = Default::default();
        Self {
            incidence,
            bandit,
            values,
            totals,
            cost: f64::INFINITY,
            is_news,
            free: IndexedSet::new(count),
            barren,
            manner,
            stop,
        }
    }

    fn gather(&mut self, kind: Kind, wanted: usize, random: &mut Random) {
        let (incidence, free) = (&self.incidence, &mut self.free);
        while let Some(&x) = free.members().last() {
            free.set(x as usize, false);
        }
        free.set(incidence.draw_costly(&self.values, random) as usize, true);
        let any = |list: &[u32], random: &mut Random| list.get(below(random, list.len())).copied();
        for step in 0..8 * wanted {
            let (count, members) = (free.members().len(), free.members());
            let from = match kind {
                _ if count >= wanted => break,
                Kind::Ball => members[step % count],
                Kind::Stretches => members[0],
                Kind::Constraints | Kind::Walk => members[below(random, count)],
            };
            let uses = incidence.uses.of(from);
            let first = below(random, uses.len());
            let constraints = uses[first..]
                .iter()
                .chain(&uses[..first])
                .take(if matches!(kind, Kind::Ball) { wanted } else { 1 });
            for scope in constraints.map(|usage| incidence.scopes.of(usage.0)) {
                let mut add = |x: u32| {
                    free.set(
                        x as usize,
                        free.contains(x as usize)
                            || (free.members().len() < wanted && incidence.is_decided(x)),
                    );
                };
                let Some(other) = any(scope, random) else { continue };
                match kind {
                    Kind::Ball | Kind::Constraints if scope.len() <= wanted => {
                        scope.iter().copied().for_each(add);
                    }
                    Kind::Stretches => {
                        let (centre, reach) = (
                            if step == 0 { from } else { other },
                            (wanted / random.random_range(4..=12)) as u32,
                        );
                        (centre.saturating_sub(reach)
                            ..(centre + reach + 1).min(self.values.len() as u32))
                            .for_each(add);
                    }
                    _ => add(other),
                }
            }
        }
    }

    /// Frees the variables that are defined by free ones, up to so many in all.
    fn add_followers(&mut self, most: usize) {
        let mut place = 0;
        while let Some(&x) =
            self.free.members().get(place).filter(|_| self.free.members().len() < most)
        {
            for usage in self.incidence.uses.of(x) {
                self.incidence
                    .followers
                    .of(usage.0)
                    .iter()
                    .for_each(|&follower| self.free.set(follower as usize, true));
            }
            place += 1;
        }
    }

    /// Says whether the neighbourhood has been searched to its end. Nothing if that took no search.
    fn search(&mut self, effort: &mut Effort<'_>) -> Option<bool> {
        let free = self.free.members().to_vec();
        let (excerpt, size) = self.incidence.excerpt(&free, &self.values, &self.totals);
        effort.spent += 2000 + 100 * size as u64;
        let (model, current): (Model, i64) = excerpt?;
        let drifts = self.barren > DRIFT && effort.random.random();
        let encoded = encoded_below(model, current + i64::from(drifts), self.manner, &self.stop)?;
        effort.spent += 3 * NANOSECONDS_PER_BYTE * encoded.bytes_per_learner as u64;
        let mut learner = new_learner(encoded, effort.random, &self.stop)?;
        if !drifts {
            learner.guide((1..).map(Int::of).zip(free.iter().map(|&x| self.values[x as usize])));
        }
        let (mut best, mut is_exhausted) = (None, false);
        while !is_exhausted
            && learner.conflicts() < CONFLICTS
            && learner.ticks() < CONFLICTS * TICKS_PER_CONFLICT
            && !self.stop.should_stop()
        {
            match learner.solve(&[], TICKS_PER_CONFLICT) {
                Outcome::Solved(solution) => {
                    learner.stay_near(&solution);
                    learner.require_below(solution.cost);
                    effort.spent += 20 * size as u64;
                    best = Some(solution);
                }
                Outcome::Failed(_) => is_exhausted = true,
                Outcome::Open => {}
            }
        }
        effort.spent += NANOSECONDS_PER_TICK * learner.ticks();
        if let Some(Solution { values, cost }) = best {
            self.cost += (cost - current) as f64;
            for (&x, &value) in free.iter().zip(&values[1..]) {
                let change = value - std::mem::replace(&mut self.values[x as usize], value);
                self.incidence.uses.of(x).iter().for_each(|&(row, coefficient)| {
                    self.totals[row as usize] += coefficient * change;
                });
            }
        }
        Some(is_exhausted)
    }
}
