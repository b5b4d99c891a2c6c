//! Picks rules and matches at random, until the system is solved or nothing can react.

use rand::RngExt;

use super::lookout::{Lookout, Sighting};
use super::memory::{Atom, Memory};
use super::program::LANES;
use super::rest::RestCheck;
use super::rule::Undefined;
use super::survey::{Totals, totals};
use super::trials::{Trials, draw};
use super::{Chemistry, Fault};
use crate::ccm::acceptance::Judge;
use crate::ccm::reactor::{Reactor, Run};
use crate::ccm::{Acceptance, End};
use crate::run::{Random, WorkerContext};

/// In instances evaluated, more or less.
const STEP: usize = 4096;
/// The instances of each degree that are added up: for all racers together, and for the winner.
const SURVEY: usize = 4_000_000;

/// Runs a user's reaction system by random rules and matches.
pub(super) struct Scheduler {
    pub memory: Memory,
    pub fault: Option<Fault>,
    chemistry: Chemistry,
    judge: Judge,
    trials: Vec<Trials>,
    /// The sums of the rules' weights up to each.
    weights: Vec<f64>,
    lanes_of_rule: Vec<usize>,
    /// The trials in a batch: about those that a reaction takes, since the rest are thrown away.
    lanes: usize,
    created: Vec<Atom>,
    rest: RestCheck,
    lookout: Lookout,
    /// Whether nothing but the degrees that have a best is to be raised.
    stops_when_met: bool,
    racers: usize,
    totals: Option<Totals>,
}

impl Scheduler {
    pub fn new(
        chemistry: Chemistry,
        memory: Memory,
        acceptance: Acceptance,
        racers: usize,
    ) -> Self {
        let (rules, degrees) = (&chemistry.rules, &chemistry.degrees);
        let add = |sum: &mut f64, weight| {
            *sum += weight;
            Some(*sum)
        };
        Self {
            memory,
            fault: None,
            judge: Judge::new(acceptance),
            trials: rules.iter().map(Trials::new).collect(),
            weights: rules.iter().map(|rule| rule.weight).scan(0.0, add).collect(),
            lanes_of_rule: vec![0; rules.len()],
            lanes: LANES,
            created: Vec::new(),
            rest: RestCheck::default(),
            lookout: Lookout::default(),
            stops_when_met: !degrees.is_empty()
                && degrees.iter().all(|degree| degree.best.is_some()),
            racers,
            totals: None,
            chemistry,
        }
    }

    /// Of the memory as it stands at the end, by this racer's share of the survey.
    fn totals(&mut self) -> Totals {
        let (degrees, limit) = (&mut self.chemistry.degrees, SURVEY / self.racers);
        *self.totals.get_or_insert_with(|| {
            totals(degrees, &self.memory, limit, &WorkerContext::default()).unwrap_or_default()
        })
    }

    /// By the whole survey, so that they do not depend on how many raced.
    pub fn winning_totals(&mut self) -> Totals {
        let racers = std::mem::replace(&mut self.racers, 1);
        self.totals.take_if(|totals| totals.is_estimate && racers > 1);
        self.totals()
    }

    /// Draws a batch of trials. Returns each one's rule and lane, and a bit for each that might
    /// react.
    #[inline]
    fn draw(&mut self, random: &mut Random) -> ([(u16, u16); LANES], u32) {
        let (rules, least) = (&mut self.chemistry.rules, self.judge.least_gain());
        let mut sequence = std::array::from_fn(|lane| (0, lane as u16));
        if let [rule] = rules.as_mut_slice() {
            draw(&mut self.trials[0], rule, self.lanes, least, &self.memory, random);
            return (sequence, self.trials[0].open);
        }
        for turn in &mut sequence[..self.lanes] {
            let share = random.random::<f64>() * self.weights[rules.len() - 1];
            let rule = self.weights.partition_point(|&sum| sum <= share).min(rules.len() - 1);
            *turn = (rule as u16, self.lanes_of_rule[rule] as u16);
            self.lanes_of_rule[rule] += 1;
        }
        let mut open = 0;
        for (turn, &(rule, lane)) in sequence[..self.lanes].iter().enumerate() {
            let (rule, trials) = (rule as usize, &mut self.trials[rule as usize]);
            if lane == 0 {
                let lanes = std::mem::take(&mut self.lanes_of_rule[rule]);
                draw(trials, &mut rules[rule], lanes, least, &self.memory, random);
            }
            open |= (trials.open >> lane & 1) << turn;
        }
        (sequence, open)
    }

    /// Runs trials in order up to the first that reacts, and says whether one did.
    fn batch(&mut self, run: &mut Run) -> Result<bool, Fault> {
        let (sequence, mut open) = self.draw(&mut run.random);
        let (before, random) = (run.trials, &mut run.random);
        while open != 0 {
            let turn = open.trailing_zeros();
            open &= open - 1;
            run.trials = before + u64::from(turn) + 1;
            let (index, lane) = sequence[turn as usize];
            let (index, lane) = (index as usize, lane as usize);
            let (rule, trials) = (&mut self.chemistry.rules[index], &mut self.trials[index]);
            let fault = |Undefined| Fault::Rule(index);
            let gain = trials.gain(rule, lane, &self.memory, random).map_err(fault)?;
            if gain.is_some_and(|gain| self.judge.accepts(gain, random)) {
                let slots = trials.take(rule, lane);
                rule.apply(&mut self.memory, slots, &mut self.created).map_err(fault)?;
                self.lookout.notice(slots.iter().map(|slot| slot[0]));
                return Ok(true);
            }
            if trials.work > STEP {
                return Ok(false);
            }
        }
        run.trials = before + self.lanes as u64;
        Ok(false)
    }

    fn look_out(&mut self) -> Result<Sighting, Fault> {
        if !self.stops_when_met {
            return Ok(Sighting::Shortfall);
        }
        self.lookout.advance(&mut self.chemistry.degrees, &self.memory, STEP).map_err(Fault::Degree)
    }

    fn react(&mut self, run: &mut Run) -> Result<Option<End>, Fault> {
        self.judge.cool(run.trials);
        self.trials.iter_mut().for_each(|trials| trials.work = 0);
        let (trials, reactions) = (run.trials, run.reactions);
        let mut goes_on = true;
        loop {
            match self.look_out()? {
                Sighting::Nothing => return Ok(Some(End::Solved)),
                Sighting::NotYet => return Ok(None),
                Sighting::Shortfall if self.trials.is_empty() => {
                    return Ok(Some(End::LocalMaximum));
                }
                Sighting::Shortfall => {}
            }
            let work = self.trials.iter().map(|trials| trials.work).sum::<usize>()
                + (run.trials - trials) as usize;
            if !goes_on || work > STEP {
                break;
            }
            goes_on = !self.batch(run)? || run.count_reaction();
        }
        if let Some(trials_each) = (run.trials - trials).checked_div(run.reactions - reactions) {
            self.lanes = (2 * trials_each as usize).min(LANES);
            self.rest.restart();
            return Ok(None);
        }
        self.lanes = LANES;
        let rules = &mut self.chemistry.rules;
        let is_at_rest = self.judge.is_cold()
            && self.rest.advance(rules, &self.memory, &self.judge, STEP).map_err(Fault::Rule)?;
        Ok(is_at_rest.then_some(End::LocalMaximum))
    }
}

impl Reactor for Scheduler {
    fn step(&mut self, run: &mut Run) -> Option<End> {
        self.react(run).unwrap_or_else(|fault| {
            self.fault = Some(fault);
            Some(End::Fault)
        })
    }

    fn mean_order(&mut self, context: &WorkerContext) -> f64 {
        let totals = totals(&mut self.chemistry.degrees, &self.memory, usize::MAX, context);
        totals.map_or(f64::NAN, |totals| totals.order / totals.instances.max(1.0))
    }

    fn merit(&mut self) -> (f64, f64) {
        let totals = self.totals();
        (-totals.shortfalls, totals.order)
    }

    fn bytes(&self) -> usize {
        self.memory.bytes()
    }
}
