//! Random operands for a constraint, in a model that is small enough to enumerate.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::Sample;
use crate::cp::constraints::{AllDifferent, Constraint, Element, Linear, Member};
use crate::cp::{Domain, Int, Model, Task};
use crate::run::{Random, random_stream};

/// Beyond so many assignments, operands reuse the variables that there are.
const MOST_ASSIGNMENTS: usize = 300;

/// Draws random operands, and adds their variables to a small model.
pub struct Sampler {
    pub model: Model,
    pub random: Random,
    assignments: usize,
}

impl Sampler {
    pub fn new(seed: u64) -> Self {
        Self { model: Model::default(), random: random_stream(seed, 0), assignments: 1 }
    }

    pub fn below(&mut self, end: usize) -> usize {
        self.random.random_range(0..end)
    }

    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())].clone()
    }

    pub fn shuffled<T: Clone>(&mut self, items: &[T]) -> Vec<T> {
        let mut items = items.to_vec();
        items.shuffle(&mut self.random);
        items
    }

    pub fn value(&mut self) -> i64 {
        self.random.random_range(-2..=3)
    }

    /// It may have holes, or be empty.
    pub fn set(&mut self) -> Domain {
        Domain::of((0..self.below(5)).map(|_| self.value()).collect())
    }

    /// A variable, perhaps negated or shifted, or now and then a constant.
    pub fn int(&mut self) -> Int {
        if self.below(8) == 0 {
            return Int::constant(self.value());
        }
        let x = self.within(-2, 3);
        self.pick(&[x, x, x, x, -x, x + 1])
    }

    pub fn ints(&mut self, count: usize) -> Vec<Int> {
        (0..count).map(|_| self.int()).collect()
    }

    /// Mostly an index into an array of this length, which is not 0.
    pub fn index(&mut self, length: usize) -> Int {
        let spare = i64::from(self.below(8) == 0);
        self.within(-spare, length as i64 - 1 + spare)
    }

    /// So many, each mostly an index into as many.
    pub fn indices(&mut self, count: usize) -> Vec<Int> {
        let spare = i64::from(self.below(4) == 0);
        (0..count).map(|_| self.within(-spare, count as i64 - 1 + spare)).collect()
    }

    /// A duration, a demand or a capacity, which may seldom be negative.
    pub fn amount(&mut self) -> Int {
        match self.below(8) {
            0 => self.within(-1, 2),
            1 => self.within(0, 2),
            _ => Int::constant(self.pick(&[0, 1, 1, 2, 2, 3])),
        }
    }

    pub fn literal(&mut self) -> Int {
        let x = self.variable(Domain::range(0, 1));
        self.pick(&[x, x, x, !x, !x, Int::TRUE])
    }

    pub fn literals(&mut self, count: usize) -> Vec<Int> {
        (0..count).map(|_| self.literal()).collect()
    }

    pub fn tasks(&mut self, count: usize) -> Vec<Task> {
        let task = |_| {
            let (start, duration) = (self.within(0, 3), self.amount());
            let present = if self.below(4) == 0 { self.literal() } else { Int::TRUE };
            self.model.tasks(&[start], &[duration], &[present]).unwrap()[0]
        };
        (0..count).map(task).collect()
    }

    /// Tasks of one unit of time, several of which fit on a machine.
    pub fn brief_tasks(&mut self, count: usize) -> Vec<Task> {
        let task = |_| {
            let start = self.within(0, 5);
            let present = if self.below(4) == 0 { self.literal() } else { Int::TRUE };
            self.model.tasks(&[start], &[Int::constant(1)], &[present]).unwrap()[0]
        };
        (0..count).map(task).collect()
    }

    /// One to stand inside another.
    pub fn simple_constraint(&mut self) -> Constraint {
        match self.below(4) {
            0 => Linear::sample(self).into(),
            1 => Member::sample(self).into(),
            2 => Element::sample(self).into(),
            _ => AllDifferent::sample(self).into(),
        }
    }

    fn within(&mut self, min: i64, max: i64) -> Int {
        let count = self.pick(&[2, 4, 6, 9]);
        let values = (0..count).map(|_| self.random.random_range(min..=max)).collect();
        let made = self.model.primaries.clone();
        if !made.is_empty() && (self.assignments > MOST_ASSIGNMENTS || self.below(10) == 0) {
            return self.pick(&made);
        }
        self.variable(Domain::of(values))
    }

    fn variable(&mut self, domain: Domain) -> Int {
        self.assignments *=
            domain.ranges().map(|(first, last)| (last - first + 1) as usize).sum::<usize>();
        let x = self.model.variable(domain).unwrap();
        self.model.primaries.push(x);
        x
    }
}
