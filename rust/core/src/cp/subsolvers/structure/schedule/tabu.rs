//! Tabu search for shops, restarted between good timetables, after the path relinking of Peng, Lü
//! and Cheng (2015).
//!
//! It lowers the greatest lateness, where the cost's deadline lies just below the record. So the
//! deadlines of a model need no treatment of their own.

use std::sync::Arc;

use rand::RngExt;

use super::dispatch::{Rule, dispatch};
use super::graph::Graph;
use super::moves::Mover;
use super::population::{Member, Population};
use super::precedences::OPEN;
use super::steering::steer;
use super::{Method, cost};
use crate::cp::presolve::structure::schedule::{Schedule, Timetable};
use crate::cp::subsolvers::proposals::{Effort, Record, Score};
use crate::run::below;

/// A run ends after so many steps without progress, for each activity.
const STALL: u64 = 50;
/// The population starts small, since the time limit is not known, and grows with the runs.
const FEWEST_MEMBERS: usize = 3;
const RUNS_PER_MEMBER: usize = 12;
/// Two members are alike if no more than this share of the activities have another neighbour.
const ALIKE: f64 = 0.05;
/// The noise on starts, in mean durations, while members are few, and for each barren run.
const NOISE: (f64, f64) = (6.0, 0.5);
/// A shop with setups is dispatched again and again, until so many activities have been.
const DISPATCHED: usize = 10_000;

/// One worker's tabu search.
pub struct TabuSearch {
    graph: Graph,
    mover: Mover,
    population: Population,
    /// The best timetable of this run, and the steps since it was found.
    best: Option<Member>,
    idle: u64,
    runs: usize,
    /// The runs in a row from which the population has gained nothing.
    barren: u32,
}

impl Method for TabuSearch {
    fn advance(&mut self, record: &mut Record<Timetable>, effort: &mut Effort<'_>) {
        while effort.is_left() {
            let stall = (STALL * self.graph.order.len() as u64).max(200);
            if self.idle >= stall || self.graph.order.is_empty() {
                self.begin_run(effort);
            } else {
                let aspiration = self.best.as_ref().map_or(i64::MAX, |best| {
                    (best.score.cost as i64).saturating_sub(self.graph.target)
                });
                self.idle = if self.mover.step(&mut self.graph, aspiration, effort) {
                    self.idle + 1
                } else {
                    stall
                };
            }
            self.judge(record, effort);
        }
    }

    /// Clause learning soon proves a shop of a hundred activities, and hardly ever one of 300.
    fn patience(&self, size: u64) -> u64 {
        size.pow(5) / 2000
    }

    fn follow(&mut self, record: &Record<Timetable>) {
        let goal = self.graph.precedences.schedule.goals.first().map(|goal| goal.0);
        let Some(timetable) = record.plan.clone() else {
            (self.population, self.best, self.idle) = (Population::default(), None, u64::MAX);
            return self.graph.aim_at(goal.map_or(0, |goal| self.graph.precedences.window(goal).1));
        };
        let start = goal.map_or(0, |goal| timetable.starts[goal as usize]);
        let order = self.graph.precedences.order_by(|activity| timetable.starts[activity as usize]);
        self.admit(Member {
            score: Score { violation: 0.0, cost: start as f64 },
            timetable,
            order,
        });
        self.graph.aim_at(start - 1);
    }
}

impl TabuSearch {
    pub fn new(schedule: &Arc<Schedule>) -> Self {
        let (population, best, idle, runs, barren) = Default::default();
        Self {
            graph: Graph::new(schedule),
            mover: Mover::new(),
            population,
            best,
            idle,
            runs,
            barren,
        }
    }

    /// Keeps the graph's timetable if it is the best of the run, or of all.
    fn judge(&mut self, record: &mut Record<Timetable>, effort: &mut Effort<'_>) {
        let graph = &mut self.graph;
        let mut score = Score { violation: 0.0, cost: (graph.lateness() + graph.target) as f64 };
        let known = self.best.as_ref().map_or(Score::WORST, |best| best.score);
        if score >= known {
            return;
        }
        let (timetable, schedule) = (graph.timetable(), Arc::clone(&graph.precedences.schedule));
        let Timetable { options, starts } = &timetable;
        score.violation = effort.side_violation(|x| schedule.value(x, options, starts));
        effort.spent += 3 * starts.len() as u64;
        let own = Score { cost: cost(&schedule, options, starts), ..score };
        if graph.lateness() <= 0 && record.offer(own, || timetable.clone()) {
            schedule.goals.iter().for_each(|goal| graph.aim_at(starts[goal.0 as usize] - 1));
            score.cost = (graph.lateness() + graph.target) as f64;
            effort.spent += 8 * starts.len() as u64;
        } else if score >= known {
            return;
        }
        (self.best, self.idle) = (Some(Member { score, timetable, order: graph.order.clone() }), 0);
    }

    fn admit(&mut self, member: Member) -> bool {
        let size = FEWEST_MEMBERS + self.runs / RUNS_PER_MEMBER;
        let least = (ALIKE * member.order.len() as f64) as usize;
        let schedule = &self.graph.precedences.schedule;
        let own = neighbours(schedule, &member);
        self.population.admit(member, size.min(30), |other, _| {
            neighbours(schedule, other).iter().zip(&own).filter(|pair| pair.0 != pair.1).count()
                <= least
        })
    }

    fn begin_run(&mut self, effort: &mut Effort<'_>) {
        if let Some(best) = self.best.take() {
            self.barren = if self.admit(best) { 0 } else { self.barren + 1 };
        }
        self.graph.precedences.steered.fill(OPEN);
        let (order, wanted) = if self.population.members.is_empty() {
            (self.first_order(effort), None)
        } else {
            let keys = self.next_starts(effort);
            (self.graph.precedences.order_by(|activity| keys[activity as usize]), Some(keys))
        };
        self.graph.load(order);
        if effort.side_inputs().next().is_some() {
            self.steer(wanted, effort);
        }
        self.mover.clear();
        (self.idle, self.runs) = (0, self.runs + 1);
        effort.spent += 200 * self.graph.order.len() as u64;
    }

    /// Gives the run windows near these starts, or else near its own.
    fn steer(&mut self, wanted: Option<Vec<i64>>, effort: &mut Effort<'_>) {
        let graph = &mut self.graph;
        let (mut starts, lateness) =
            (wanted.unwrap_or_else(|| graph.timetable().starts), graph.lateness());
        // Releases that were taken from a long timetable would keep it long.
        if effort.random.random_bool(0.4) {
            let first = starts.iter().copied().min().unwrap_or(0);
            let share = 0.2 * effort.random.random::<f64>().powi(3);
            starts.iter_mut().for_each(|start| *start -= ((*start - first) as f64 * share) as i64);
        }
        let latest = |activity: u32| graph.nodes[activity as usize].latest + lateness;
        steer(&mut graph.precedences, &mut starts, latest, effort);
        graph.load(graph.precedences.order_by(|activity| starts[activity as usize]));
    }

    /// The most urgent first. With setups it is the best of that and of the least setup first, with
    /// ties broken in several ways.
    fn first_order(&mut self, effort: &mut Effort<'_>) -> Vec<u32> {
        let (graph, mut best) = (&mut self.graph, None);
        let mut keys = graph.precedences.latest_starts();
        let tries = if graph.has_setups { (DISPATCHED / keys.len()).clamp(2, 32) } else { 1 };
        for count in 0..tries {
            for (activity, key) in keys.iter_mut().enumerate().filter(|_| count > 1) {
                let duration = graph.needs[activity].duration;
                *key += effort.random.random_range(-duration..=duration);
            }
            let rule = if count > 0 { Rule::EarliestStart } else { Rule::MostUrgent };
            let order = dispatch(&mut graph.precedences, &keys, rule);
            effort.spent += 300 * order.len() as u64;
            graph.load(order);
            if best.as_ref().is_none_or(|best: &(i64, _, _)| graph.lateness() < best.0) {
                best = Some((
                    graph.lateness(),
                    graph.order.clone(),
                    graph.precedences.options.clone(),
                ));
            }
        }
        let (_, order, options) = best.expect("a rule has been tried");
        graph.precedences.take_options(&options);
        order
    }

    /// Starts between those of two members: each is a weighted mean of theirs, which keeps
    /// all that they agree on. Noise takes the place of a second member, and grows while runs are
    /// barren.
    fn next_starts(&mut self, effort: &mut Effort<'_>) -> Vec<i64> {
        let (precedences, random) = (&mut self.graph.precedences, &mut *effort.random);
        let [first, second] = self.population.draw_two(random).map(|member| &member.timetable);
        let is_young = self.population.members.len() < FEWEST_MEMBERS;
        let strength = if is_young { NOISE.0 } else { NOISE.1 * f64::from(self.barren.min(12)) };
        let mut options = first.options.clone();
        let weight = random.random_range(0.3..0.7);
        for ((option, &other), choice) in
            options.iter_mut().zip(&second.options).zip(&precedences.schedule.choices)
        {
            *option = if random.random_bool(weight) { other } else { *option };
            if random.random_bool(0.02 * strength) {
                *option = below(random, choice.costs.len()) as u32;
            }
        }
        precedences.take_options(&options);
        let durations = self.graph.needs.iter().map(|need| need.duration as f64);
        let reach = strength * durations.sum::<f64>() / precedences.len() as f64;
        let mut key = |(a, b): (&i64, &i64)| {
            a + ((b - a) as f64 * weight + reach * random.random::<f64>()) as i64
        };
        first.starts.iter().zip(&second.starts).map(&mut key).collect()
    }
}

/// For each activity the one before it on its machine, or else that machine.
fn neighbours(schedule: &Schedule, member: &Member) -> Vec<u32> {
    let mut last: Vec<_> = (0..schedule.resources.len() as u32).map(|machine| !machine).collect();
    let mut before = vec![0; member.order.len()];
    for &activity in &member.order {
        for usage in schedule.usages.of(schedule.mode(activity, &member.timetable.options)) {
            before[activity as usize] =
                std::mem::replace(&mut last[usage.resource as usize], activity);
        }
    }
    before
}
