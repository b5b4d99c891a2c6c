//! A genetic algorithm on lists of activities, after Hartmann (1998), for any resources and costs.
//!
//! It begins with the lists of some priority rules. When its population has stopped gaining, it
//! begins again with a larger one.

use std::sync::Arc;

use rand::RngExt;

use super::dispatch::{Rule, dispatch};
use super::population::{Member, Population};
use super::precedences::OPEN;
use super::serial::Generator;
use super::steering::steer;
use super::{Method, is_shop};
use crate::cp::presolve::structure::schedule::{Resource, Schedule, Timetable};
use crate::cp::subsolvers::proposals::{Effort, Record, Score};
use crate::run::{Random, below};

/// The size of the first population, at most, and the generations without a gain that end one.
const FIRST_SIZE: usize = 40;
const STALL: usize = 10;
/// Fewer activities than this are moved in an offspring.
const MUTATIONS: usize = 4;
/// The priority rules.
const RULES: usize = 4;

/// One worker's evolution of lists.
pub struct Evolution {
    generator: Generator,
    population: Population,
    size: usize,
    /// The lists that this population has been offered, and those since it last gained.
    births: usize,
    barren: usize,
    /// The list and the options of a timetable from elsewhere, which has yet to be tried.
    immigrant: Option<Timetable>,
}

impl Method for Evolution {
    fn advance(&mut self, record: &mut Record<Timetable>, effort: &mut Effort<'_>) {
        while effort.is_left() {
            if self.barren > STALL * self.size + self.generator.precedences.len() {
                (self.population, self.births, self.barren) = Default::default();
                self.size = (self.size * 3 / 2).min(1000);
            }
            let order = if let Some(Timetable { options, starts }) = self.immigrant.take() {
                self.generator.precedences.take_options(&options);
                self.generator.precedences.order_by(|activity| starts[activity as usize])
            } else if self.births < self.size.max(RULES) {
                self.by_rule(effort.random)
            } else {
                self.offspring(effort.random)
            };
            effort.spent += 100 * order.len() as u64;
            let member = self.generator.generate(order, effort);
            let Some(member) = member.and_then(|member| self.steered(member, effort)) else {
                return;
            };
            record.offer(member.score, || member.timetable.clone());
            let are_alike =
                |a: &Member, b: &Member| a.score == b.score && a.timetable == b.timetable;
            self.barren = if self.population.admit(member, self.size, are_alike) {
                0
            } else {
                self.barren + 1
            };
            self.births += 1;
        }
    }

    fn patience(&self, size: u64) -> u64 {
        size.pow(4) / 2
    }

    fn follow(&mut self, record: &Record<Timetable>) {
        self.immigrant.clone_from(&record.plan);
        if record.plan.is_none() {
            self.population.members.iter_mut().for_each(|member| member.score = Score::WORST);
        }
    }
}

impl Evolution {
    pub fn new(schedule: &Arc<Schedule>) -> Self {
        // A large problem has time for few generations, so it must breed from its best.
        let size = (20_000 / schedule.activities.len().max(1)).clamp(RULES, FIRST_SIZE);
        let (population, births, barren, immigrant) = Default::default();
        Self { generator: Generator::new(schedule), population, size, births, barren, immigrant }
    }

    /// The member, or a better one near it if it breaks a side constraint.
    fn steered(&mut self, member: Member, effort: &mut Effort<'_>) -> Option<Member> {
        if member.score.violation == 0.0 || effort.side_inputs().next().is_none() {
            return Some(member);
        }
        let (precedences, own) = (&mut self.generator.precedences, &member.timetable.starts);
        let mut starts = own.clone();
        steer(precedences, &mut starts, |activity| own[activity as usize], effort);
        let order = precedences.order_by(|activity| starts[activity as usize]);
        let other = self.generator.generate(order, effort);
        self.generator.precedences.steered.fill(OPEN);
        other.map(|other| if other.score < member.score { other } else { member })
    }

    /// The most urgent first, or the least work for its weight. Later lists are blurred.
    fn by_rule(&mut self, random: &mut Random) -> Vec<u32> {
        let precedences = &mut self.generator.precedences;
        let (schedule, is_plain) = (Arc::clone(&precedences.schedule), self.births < RULES);
        if !is_plain {
            let mut draw = |(&option, costs): (&u32, usize)| {
                if random.random_bool(0.3) { below(random, costs) as u32 } else { option }
            };
            let counts = schedule.choices.iter().map(|choice| choice.costs.len());
            let options: Vec<_> = precedences.options.iter().zip(counts).map(&mut draw).collect();
            precedences.take_options(&options);
        }
        let mut keys = if self.births % 2 == 1 && schedule.goals.len() > 1 {
            self.work_for_weight()
        } else {
            precedences.latest_starts()
        };
        if !is_plain {
            let mut sorted = keys.clone();
            sorted.sort_unstable();
            let reach = (keys.len() as f64 * random.random_range(0.02..0.6)) as usize + 2;
            keys.iter_mut().for_each(|key| {
                *key = (sorted.partition_point(|other| other < key) + below(random, reach)) as i64;
            });
        }
        let precedences = &mut self.generator.precedences;
        let has_setups = schedule.resources.iter().any(Resource::has_setups);
        match (self.births % RULES, is_shop(&schedule)) {
            (0 | 1, true) => dispatch(precedences, &keys, Rule::EarliestStart),
            (3, true) if has_setups => dispatch(precedences, &keys, Rule::EarliestEnd),
            _ => precedences.order_by(|activity| keys[activity as usize]),
        }
    }

    /// For each activity, the least time to any goal for each unit of that goal's cost.
    fn work_for_weight(&self) -> Vec<i64> {
        let precedences = &self.generator.precedences;
        let mut ahead = vec![(0.0, 0.0); precedences.len()];
        precedences
            .schedule
            .goals
            .iter()
            .for_each(|&(goal, weight)| ahead[goal as usize].1 = weight);
        for activity in precedences.order_by(i64::from).into_iter().rev() {
            let duration =
                precedences.usages(activity).iter().map(|usage| usage.duration).max().unwrap_or(0);
            let later =
                precedences.after.of(activity).iter().map(|link| ahead[link.other as usize]);
            let (work, weight) = later.fold(ahead[activity as usize], |all: (f64, f64), one| {
                (all.0.max(one.0), all.1.max(one.1))
            });
            ahead[activity as usize] = (work + duration as f64, weight);
        }
        // The bits of floats that are not negative have their order.
        ahead
            .into_iter()
            .map(|(work, weight)| (work / (weight + f64::EPSILON)).to_bits() as i64)
            .collect()
    }

    /// The first parent's list, with a stretch in the second's order, and with a few activities moved.
    fn offspring(&mut self, random: &mut Random) -> Vec<u32> {
        let precedences = &mut self.generator.precedences;
        let ([first, second], count) = (self.population.draw_two(random), precedences.len());
        let mut cuts = [(); 2].map(|()| below(random, count + 1));
        cuts.sort_unstable();
        let (mut keys, mut options, mut placed) =
            (vec![None; count], first.timetable.options.clone(), 0);
        for (parent, until) in [(first, cuts[0]), (second, cuts[1]), (first, count)] {
            for &activity in &parent.order {
                if placed < until && keys[activity as usize].is_none() {
                    let choice = precedences.choice(activity);
                    (keys[activity as usize], options[choice]) =
                        (Some(placed as i64), parent.timetable.options[choice]);
                    placed += 1;
                }
            }
        }
        for _ in 0..below(random, MUTATIONS) + usize::from(self.barren > self.size) {
            let (activity, reach) =
                (below(random, count), 1 << below(random, count.ilog2() as usize + 1));
            keys[activity] =
                keys[activity].map(|key| key + random.random_range(-reach..=reach) * 2);
            let choice = below(random, options.len());
            if random.random() {
                options[choice] =
                    below(random, precedences.schedule.choices[choice].costs.len()) as u32;
            }
        }
        precedences.take_options(&options);
        precedences.order_by(|activity| keys[activity as usize].unwrap_or(0))
    }
}
