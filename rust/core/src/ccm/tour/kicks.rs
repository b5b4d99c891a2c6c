//! The default: chains of moves to a local maximum, then a kick, and back again unless that helped.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::bound::Bounding;
use super::chain::Chain;
use super::map::Map;
use super::ring::Ring;
use crate::ccm::End;
use crate::ccm::reactor::{Reactor, Run};
use crate::run::{Random, WorkerContext, below, filled};

/// Work is counted in units of about a nanosecond.
const WORK_PER_TRIAL: u64 = 24;
const STEP: u64 = 20_000;
/// The work without a shorter tour before giving up: so much for each city, within these limits.
const PATIENCE_PER_CITY: u64 = 5_000_000;
const PATIENCE: std::ops::RangeInclusive<u64> = 200_000_000..=3_000_000_000;
/// One part in so many of the first racer's work goes to the lower bound.
const BOUND_SHARE: u64 = 4;
/// The steps of the random walk from one cut of a kick to the next.
const WALK: usize = 16;
/// A kick moves no more cities than this.
const MAX_SPAN: usize = 5000;
/// After so many kicks for each city without a gain, one kick for so many cities is forced.
const STALE_KICKS_PER_CITY: usize = 5;
const CITIES_PER_FORCED_KICK: usize = 10;

/// One worker's iterated local search on a tour.
pub(super) struct Kicks {
    map: Arc<Map>,
    ring: Ring,
    cost: i64,
    /// The cost before the kick that is being mended, if that may be taken back.
    before_kick: Option<i64>,
    /// A better tour from before the last forced kicks.
    kept: Option<(i64, Vec<u32>)>,
    /// The kicks since the last that helped.
    staleness: usize,
    active: VecDeque<u32>,
    is_active: Vec<bool>,
    touched: Vec<u32>,
    bounding: Option<Bounding>,
    least: i64,
    work: u64,
    work_at_progress: u64,
}

impl Kicks {
    pub fn new(map: Arc<Map>, bounding: Option<Bounding>, random: &mut Random) -> Self {
        let (cost, count) = (map.cities.cost_of(&map.start), map.start.len());
        let mut active = VecDeque::from(map.start.clone());
        active.rotate_left(below(random, count));
        Self {
            ring: Ring::new(map.start.clone()),
            map,
            cost,
            before_kick: None,
            kept: None,
            staleness: 0,
            active,
            is_active: filled(count, true),
            touched: Vec::new(),
            bounding,
            least: cost,
            work: 0,
            work_at_progress: 0,
        }
    }

    pub fn current(&self) -> &[u32] {
        self.ring.order()
    }

    pub fn into_best(mut self) -> Vec<u32> {
        self.judge_kick();
        let cost = self.cost;
        self.kept
            .filter(|kept| kept.0 < cost)
            .map_or_else(|| self.ring.order().to_vec(), |kept| kept.1)
    }

    fn activate_touched(&mut self) {
        for city in self.touched.drain(..) {
            if !std::mem::replace(&mut self.is_active[city as usize], true) {
                self.active.push_back(city);
            }
        }
    }

    fn improve(&mut self, city: u32, trials: &mut u64) -> bool {
        self.is_active[city as usize] = false;
        let (cities, neighbours) = (&*self.map.cities, &self.map.neighbours);
        let gain =
            Chain { cities, neighbours, ring: &mut self.ring, touched: &mut self.touched, trials }
                .improve(city);
        if gain > 0 {
            self.cost -= gain;
            self.activate_touched();
        }
        self.touched.clear();
        gain > 0
    }

    fn judge_kick(&mut self) {
        match self.before_kick.take() {
            Some(before) if self.cost > before => {
                self.ring.undo_to(0);
                self.cost = before;
            }
            Some(before) if self.cost == before => {}
            _ => self.staleness = 0,
        }
        self.ring.commit();
    }

    fn start_kick(&mut self, random: &mut Random) {
        let count = self.ring.order().len();
        self.staleness += 1;
        if self.staleness <= STALE_KICKS_PER_CITY * count {
            self.before_kick = Some(self.cost);
            return self.kick(random);
        }
        match &self.kept {
            Some((cost, order)) if *cost < self.cost => {
                (self.cost, self.ring) = (*cost, Ring::new(order.clone()));
            }
            _ => self.kept = Some((self.cost, self.ring.order().to_vec())),
        }
        (0..=count / CITIES_PER_FORCED_KICK).for_each(|_| self.kick(random));
    }

    /// The places after which a kick cuts, rising from the one that leaves out the longest stretch.
    fn cuts(&self, random: &mut Random) -> [usize; 4] {
        let (count, neighbours) = (self.ring.order().len(), &self.map.neighbours);
        let mut city = below(random, count) as u32;
        let mut cuts = [(); 4].map(|()| {
            for _ in 0..WALK + below(random, 2) {
                let around = neighbours.of(city);
                city = around[below(random, around.len())].city;
            }
            self.ring.place(city)
        });
        cuts.sort_unstable();
        let gap_before = |cut: usize| (cuts[cut] + count - cuts[(cut + 3) % 4]) % count;
        let first = (0..4).max_by_key(|&cut| gap_before(cut)).unwrap_or(0);
        let mut cuts = [0, 1, 2, 3]
            .map(|cut| cuts[(first + cut) % 4] + if first + cut >= 4 { count } else { 0 });
        if cuts[3] - cuts[0] > MAX_SPAN {
            (1..4).for_each(|cut| cuts[cut] = cuts[cut - 1] + 1 + below(random, 50));
        }
        let splits_a_pair = |cut: usize| {
            self.map.is_doubled && self.ring.at(cut) ^ 1 == self.ring.at((cut + 1) % count)
        };
        cuts.map(|cut| cut + usize::from(splits_a_pair(cut)))
    }

    /// A double bridge: three stretches in a row come in the opposite order, each as it was.
    fn kick(&mut self, random: &mut Random) {
        let (cuts, count) = (self.cuts(random), self.ring.order().len());
        if !cuts.is_sorted_by(|a, b| a < b) || cuts[3] - cuts[0] >= count {
            return;
        }
        let [a, b, c, d] = cuts.map(|cut| [cut, cut + 1].map(|place| self.ring.at(place % count)));
        let cost = |edges: [[u32; 2]; 4]| {
            edges.iter().map(|&[from, to]| self.map.cities.cost(from, to)).sum::<i64>()
        };
        self.cost +=
            cost([[a[0], c[1]], [d[0], b[1]], [c[0], a[1]], [b[0], d[1]]]) - cost([a, b, c, d]);
        for (first, last) in [(0, 1), (1, 2), (2, 3), (0, 3)] {
            self.ring.reverse((cuts[first] + 1) % count, cuts[last] - cuts[first]);
        }
        self.touched.extend([a, b, c, d].as_flattened());
        self.activate_touched();
    }

    /// Takes a turn at the lower bound if one is due, and says whether the best tour is optimal.
    fn is_proved(&mut self) -> bool {
        let Some(bounding) = self.bounding.as_mut() else { return self.map.bound() >= self.least };
        let before = bounding.work;
        while bounding.work < (self.work / BOUND_SHARE).min(before + STEP) && !bounding.is_over() {
            if let Some(order) = bounding.advance(&self.map.cities, self.least) {
                self.least = self.map.cities.cost_of(&order);
                self.kept = Some((self.least, order));
            }
        }
        self.work += bounding.work - before;
        self.map.bound.store(bounding.bound, Relaxed);
        bounding.bound >= self.least
    }
}

impl Reactor for Kicks {
    fn step(&mut self, run: &mut Run) -> Option<End> {
        let until = self.work + STEP;
        while self.work < until {
            let mut trials = 0;
            let reacted = if let Some(city) = self.active.pop_front() {
                self.improve(city, &mut trials)
            } else {
                self.judge_kick();
                self.start_kick(&mut run.random);
                true
            };
            run.trials += trials;
            self.work += 50 + WORK_PER_TRIAL * trials + std::mem::take(&mut self.ring.moved);
            if self.cost < self.least {
                (self.least, self.work_at_progress) = (self.cost, self.work);
            }
            if reacted && !run.count_reaction() {
                break;
            }
        }
        if self.is_proved() {
            return Some(End::Solved);
        }
        let patience = (PATIENCE_PER_CITY * self.ring.order().len() as u64)
            .clamp(*PATIENCE.start(), *PATIENCE.end());
        run.gives_up(self.work, self.work_at_progress, patience).then_some(End::GaveUp)
    }

    fn mean_order(&mut self, _: &WorkerContext) -> f64 {
        self.map.mean_order(self.cost)
    }

    fn standing(&self) -> (Option<f64>, Option<f64>) {
        let bound = Some(self.map.length(self.map.bound())).filter(|&bound| bound > 0.0);
        (self.map.true_length(self.least), bound)
    }

    fn merit(&mut self) -> (f64, f64) {
        // In two parts, since one would round the cost.
        (-(self.least >> 32) as f64, -f64::from(self.least as u32))
    }
}
