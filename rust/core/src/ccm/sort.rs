//! Exchange sort: two atoms swap places, and a pair has order 1 if the lesser stands first.

use std::sync::Arc;

use rand::RngExt;

use super::plain::{LocalRule, Plain, pair};
use super::racing::{Field, race};
use super::reactor::{Reactor, Run};
use super::{Conclusion, End, Regime};
use crate::run::{Control, Random, WorkerContext, below, reserve};

const STEP: usize = 2048;
/// The range of the factor by which the distance shrinks from one sweep to the next.
const SHRINKING: std::ops::Range<f64> = 0.75..0.85;

/// Sorts the keys, by the `plain` rule, which draws any two, or else by sweeps over shrinking
/// distances.
pub fn solve(
    keys: Arc<Vec<i64>>,
    plain: bool,
    regime: Regime,
    control: &Control,
    watch: &mut dyn FnMut(),
) -> Conclusion<Option<Vec<i64>>> {
    let field = Field::new(regime, size_of_val(keys.as_slice()));
    let mut conclusion = if plain {
        let make = move |_, _: &mut _| Some(Plain::new(Line::new(&keys), regime.acceptance));
        race(field, control, watch, make).map(|best| Some(best?.rule.keys))
    } else {
        let make = move |_, _: &mut _| {
            Some(Sweeps { line: Line::new(&keys), distance: keys.len(), next: 0 })
        };
        race(Field { most_racers: 1, ..field }, control, watch, make)
            .map(|best| Some(best?.line.keys))
    };
    conclusion.answer.take_if(|_| conclusion.end != Ok(End::Solved));
    assert!(conclusion.answer.iter().all(|keys| keys.is_sorted()), "the keys are not in order");
    conclusion
}

struct Line {
    keys: Vec<i64>,
    /// The neighbours that are out of order.
    descents: usize,
}

impl Line {
    fn new(given: &[i64]) -> Self {
        let mut keys = Vec::new();
        reserve(&mut keys, given.len());
        keys.extend_from_slice(given);
        Self { descents: keys.windows(2).filter(|two| two[0] > two[1]).count(), keys }
    }

    /// With `first` before `second`.
    #[inline]
    fn descents_beside(&self, first: usize, second: usize) -> usize {
        let into = |place: usize| {
            usize::from(
                place > 0 && place < self.keys.len() && self.keys[place - 1] > self.keys[place],
            )
        };
        into(first)
            + into(first + 1)
            + if second > first + 1 { into(second) } else { 0 }
            + into(second + 1)
    }

    #[inline]
    fn gain(&self, first: usize, second: usize) -> f64 {
        f64::from(self.keys[first].cmp(&self.keys[second]) as i8)
    }
}

impl LocalRule for Line {
    type Reaction = (usize, usize);

    fn propose(&mut self, random: &mut Random) -> ((usize, usize), f64) {
        let (a, b) = (below(random, self.keys.len()), below(random, self.keys.len() - 1));
        let (first, second) = if b < a { (b, a) } else { (a, b + 1) };
        ((first, second), self.gain(first, second))
    }

    #[inline]
    fn apply(&mut self, (first, second): (usize, usize)) {
        self.descents -= self.descents_beside(first, second);
        self.keys.swap(first, second);
        self.descents += self.descents_beside(first, second);
    }

    fn is_solved(&self) -> bool {
        self.descents == 0
    }

    /// Over neighbours.
    fn mean_order(&self) -> f64 {
        1.0 - self.descents as f64 / self.keys.len().saturating_sub(1).max(1) as f64
    }

    fn matches(&self) -> u64 {
        (self.keys.len() as u64).pow(2)
    }

    fn best_gain(&self, index: u64) -> f64 {
        let (first, second) = pair(index, self.keys.len());
        if first < second { self.gain(first, second) } else { f64::NEG_INFINITY }
    }
}

/// A comb sort with random distances, on which no input is slow but by chance.
struct Sweeps {
    line: Line,
    distance: usize,
    next: usize,
}

impl Reactor for Sweeps {
    fn step(&mut self, run: &mut Run) -> Option<End> {
        for _ in 0..STEP {
            if self.line.is_solved() {
                break;
            }
            let (first, second) = (self.next, self.next + self.distance);
            self.next += 1;
            if second >= self.line.keys.len() {
                // Should neighbours alone not finish it, longer distances come back.
                let factor =
                    if self.distance == 1 { 8.0 } else { run.random.random_range(SHRINKING) };
                (self.distance, self.next) = (((self.distance as f64 * factor) as usize).max(1), 0);
                continue;
            }
            run.trials += 1;
            if self.line.gain(first, second) > 0.0 {
                self.line.apply((first, second));
                if !run.count_reaction() {
                    break;
                }
            }
        }
        self.line.is_solved().then_some(End::Solved)
    }

    fn mean_order(&mut self, _: &WorkerContext) -> f64 {
        self.line.mean_order()
    }
}
