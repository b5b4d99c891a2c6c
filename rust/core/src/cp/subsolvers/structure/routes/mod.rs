//! Ruin and recreate for routes, by the string removals of Christiaens and Vanden Berghe (2020).
//!
//! Each step takes strings of customers out of routes that lie near each other, and puts each
//! customer back where it costs least. Simulated annealing accepts the result. Since the time limit
//! is not known, it cools in rounds of growing length, mostly from the best plan.

mod insertion;
mod partners;
mod plan;

use std::sync::Arc;

use rand::RngExt;

use crate::cp::presolve::structure::fleet::{FORBIDDEN, Fleet, Role};
use crate::cp::subsolvers::proposals::{Effort, Record, Score, Search};
use crate::run::below;
use insertion::Inserter;
use plan::{ABSENT, Plan};

/// The customers that a step removes on average, and the longest string, for most steps and for the
/// rest.
const REMOVALS: [(f64, f64); 2] = [(10.0, 10.0), (15.0, 30.0)];
/// The steps of the first round, for each node.
const FIRST_ROUND: u64 = 60;
/// Those at which a round begins and ends, as shares of an arc's usual cost.
const TEMPERATURES: (f64, f64) = (0.5, 0.01);
/// The absent customers that a step tries again.
const RETRIES: usize = 8;

/// One worker's search for routes.
pub struct RuinAndRecreate {
    fleet: Arc<Fleet>,
    inserter: Inserter,
    current: Plan,
    trial: Plan,
    /// The side violation of the current plan, unless that has yet to be measured.
    violation: Option<f64>,
    record: Record<Plan>,
    /// The cost of the record when this round began.
    cost_before: f64,
    /// The steps that this round has taken and will take.
    steps: u64,
    round: u64,
    /// A usual cost of an arc, which the temperatures are measured in.
    scale: f64,
    /// The customers that are out, the vehicles whose routes have changed, and one route.
    removed: Vec<u32>,
    ruined: Vec<u32>,
    route: Vec<u32>,
}

impl Search for RuinAndRecreate {
    fn advance(&mut self, effort: &mut Effort<'_>) -> Option<()> {
        while effort.is_left() {
            if self.steps == self.round {
                self.begin_round(effort);
            }
            self.step(effort);
        }
        Some(())
    }

    fn take_news(&mut self) -> bool {
        std::mem::take(&mut self.record.is_news)
    }

    fn value(&self, variable: u32) -> Option<i64> {
        self.record.plan.as_ref()?.value(&self.fleet, variable)
    }

    fn decides(&self, variable: u32) -> bool {
        !matches!(self.fleet.roles[variable as usize], Role::Level { .. })
    }

    fn adopt(&mut self, values: Vec<i64>) {
        if let Some(plan) = Plan::with_routes(&self.fleet, self.fleet.routes(&values)) {
            self.record.adopt(score(&plan, 0.0), || plan);
        }
    }

    fn forget(&mut self) {
        (self.record, self.violation) = Default::default();
    }

    fn patience(&self) -> u64 {
        3000 * (self.fleet.nodes as u64).pow(3).min(4_000_000)
    }

    fn bytes(&self) -> usize {
        self.inserter.bytes() + 3 * self.current.bytes()
    }
}

/// A forbidden arc, or a customer that is wrongly left out, counts as a violation.
fn score(plan: &Plan, side_violation: f64) -> Score {
    let faults = (plan.cost + FORBIDDEN / 2) / FORBIDDEN;
    Score {
        violation: side_violation + faults as f64,
        cost: (plan.cost - faults * FORBIDDEN) as f64,
    }
}

impl RuinAndRecreate {
    pub fn new(fleet: Arc<Fleet>) -> Self {
        let (inserter, current) = (Inserter::new(&fleet), Plan::empty(&fleet));
        let (trial, violation, record, steps, round, scale, removed, ruined, route) =
            Default::default();
        Self {
            fleet,
            inserter,
            current,
            trial,
            violation,
            record,
            cost_before: f64::INFINITY,
            steps,
            round,
            scale,
            removed,
            ruined,
            route,
        }
    }

    fn begin_round(&mut self, effort: &mut Effort<'_>) {
        let fleet = &*self.fleet;
        // A best plan that a whole round has not improved may have the wrong number of routes.
        let has_gained =
            std::mem::replace(&mut self.cost_before, self.record.cost) > self.record.cost;
        if self.round == 0 || (!has_gained && self.record.plan.is_some() && effort.random.random())
        {
            (self.current, self.violation) = (Plan::empty(fleet), None);
            self.removed = std::mem::take(&mut self.current.absent);
            self.inserter.recreate(fleet, &mut self.current, &mut self.removed, effort);
        } else if let Some(best) =
            self.record.plan.as_ref().filter(|best| best.cost < self.current.cost)
        {
            self.current.clone_from(best);
            self.violation = Some(0.0);
        }
        self.scale = self.inserter.usual_cost(fleet, &self.current);
        (self.steps, self.round) = (0, (self.round * 3 / 2).max(FIRST_ROUND * fleet.nodes as u64));
    }

    fn step(&mut self, effort: &mut Effort<'_>) {
        let violation = *self
            .violation
            .get_or_insert_with(|| effort.side_violation(|x| self.current.value(&self.fleet, x)));
        self.record.offer(score(&self.current, violation), || self.current.clone());
        self.steps += 1;
        self.trial.clone_from(&self.current);
        effort.spent += 200 + self.trial.bytes() as u64 / 32;
        self.ruin(effort);
        let (fleet, trial) = (&*self.fleet, &mut self.trial);
        // Where a detour can be quicker, a route may break its limits by losing a customer.
        let refresh = |&vehicle: &u32| trial.refresh(fleet, vehicle).map(|steps| 4 * steps);
        let Some(work) = self.ruined.iter().map(refresh).sum::<Option<u64>>() else { return };
        effort.spent += work;
        self.inserter.recreate(fleet, trial, &mut self.removed, effort);
        let (hot, cold) = TEMPERATURES;
        let temperature =
            self.scale * hot * libm::pow(cold / hot, self.steps as f64 / self.round as f64);
        let mut threshold = score(&self.current, violation);
        threshold.cost -= temperature * libm::log(effort.random.random());
        if score(trial, 0.0) <= threshold {
            let violation = effort.side_violation(|x| trial.value(fleet, x));
            if score(trial, violation) <= threshold {
                std::mem::swap(&mut self.current, trial);
                self.violation = Some(violation);
            }
        }
    }

    fn ruin(&mut self, effort: &mut Effort<'_>) {
        let (fleet, plan, random) = (&*self.fleet, &mut self.trial, &mut *effort.random);
        self.removed.clear();
        self.ruined.clear();
        let vehicles = plan.stops[fleet.nodes..]
            .iter()
            .filter(|depot| depot.next < fleet.nodes as u32)
            .count();
        let visited = fleet.customers.len() - plan.absent.len();
        for _ in 0..RETRIES.min(plan.absent.len()) {
            self.removed.push(plan.absent.swap_remove(below(random, plan.absent.len())));
        }
        let (mean, longest) = REMOVALS[usize::from(random.random_bool(0.2))];
        let longest = longest.min(visited as f64 / vehicles.max(1) as f64);
        let mut strings =
            1 + (random.random::<f64>() * (4.0 * mean / (1.0 + longest) - 1.0)) as usize;
        // A customer that has found no place needs room nearby.
        let seed = self.removed.first().copied().filter(|_| random.random());
        let seed = seed.unwrap_or_else(|| fleet.customers[below(random, fleet.customers.len())]);
        let may_repeat = vehicles < strings || (visited > 20 * vehicles && random.random());
        for &customer in self.inserter.neighbours(seed) {
            let vehicle = plan.stops[customer as usize].vehicle;
            if vehicle == ABSENT || (!may_repeat && self.ruined.contains(&vehicle)) {
                continue;
            }
            self.route.clear();
            self.route.extend(plan.route(fleet, vehicle));
            let count = self.route.len();
            let length = 1 + below(random, count.min(longest as usize).max(1));
            // Half of the strings spare a stretch in their middle.
            let spared = if 1 < length && length < count && random.random() {
                1 + below(random, (count - length).min(100))
            } else {
                0
            };
            let (span, place) = (
                length + spared,
                self.route.iter().position(|&stop| stop == customer).unwrap_or(0),
            );
            let first =
                random.random_range((place + 1).saturating_sub(span)..=place.min(count - span));
            let cut = first + 1 + below(random, length - 1);
            for &stop in
                self.route[first..cut].iter().chain(&self.route[cut + spared..first + span])
            {
                if plan.stops[stop as usize].vehicle != ABSENT {
                    self.removed.push(self.inserter.take_out(fleet, plan, stop));
                }
            }
            self.ruined.push(vehicle);
            effort.spent += 100 + 3 * count as u64 + 15 * length as u64;
            strings -= 1;
            if strings == 0 {
                break;
            }
        }
        // A customer can change its vehicle only together with its partners.
        for place in 0..self.removed.len() {
            for partner in self.inserter.partners.of(self.removed[place]) {
                let vehicle = plan.stops[partner as usize].vehicle;
                if vehicle != ABSENT {
                    self.removed.push(self.inserter.take_out(fleet, plan, partner));
                    self.ruined.extend((!self.ruined.contains(&vehicle)).then_some(vehicle));
                }
            }
        }
    }
}
