//! The reasons that the scheduling propagators give are true, and imply what is pruned.

use rand::RngExt;

use super::{Cumulative, NoOverlap, Scratch};
use crate::cp::store::{Bounds, Pruned, Store};
use crate::cp::{Constraint, Int, Task};
use crate::run::{Random, random_stream};

/// Every variable lies within `0..=TOP`, or less.
const TOP: i64 = 5;

struct Witness {
    store: Store,
    tops: Vec<i64>,
    random: Random,
    inferences: Vec<(Vec<Int>, Int)>,
}

impl Bounds for Witness {
    fn min(&self, x: Int) -> i64 {
        self.store.min(x)
    }

    fn infer(&mut self, literal: Int, reason: impl FnOnce(&Self, &mut Vec<Int>)) -> Pruned {
        if !self.is_true(literal) {
            let mut premises = Vec::new();
            reason(self, &mut premises);
            assert!(premises.iter().all(|&premise| self.is_true(premise)));
            self.inferences.push((premises, literal));
        }
        self.store.set_min(literal, 1)
    }
}

impl Witness {
    fn new(seed: u64) -> Self {
        let mut store = Store::new(usize::MAX);
        store.variable(0, 0);
        Self { store, tops: vec![0], random: random_stream(seed, 0), inferences: Vec::new() }
    }

    /// It has been narrowed at random.
    fn variable(&mut self, top: i64) -> Int {
        let [a, b] = [(); 2].map(|()| self.random.random_range(0..=top));
        self.tops.push(top);
        self.store.variable(a.min(b), a.max(b))
    }

    fn sometimes_variable(&mut self, top: i64) -> Int {
        match self.random.random_range(0..6) {
            0 => self.variable(top),
            _ => Int::constant(self.random.random_range(1..=top)),
        }
    }

    fn tasks(&mut self) -> Vec<Task> {
        let task = |_| {
            let (start, duration) = (self.variable(TOP), self.sometimes_variable(3));
            let end =
                if duration.variable() == 0 { start + duration.offset } else { self.variable(TOP) };
            Task { start, duration, end, present: self.sometimes_variable(1) }
        };
        (0..3).map(task).collect()
    }

    /// Gives the number of inferences.
    fn verify(&self, holds: impl Fn(&[i64]) -> bool) -> usize {
        let mut values = vec![0; self.tops.len()];
        while !self.inferences.is_empty() {
            let is_true = |literal: &Int| literal.value(&values) >= 1;
            let is_wrong = |(premises, literal): &(Vec<Int>, Int)| {
                !is_true(literal) && premises.iter().all(is_true)
            };
            assert!(!(self.inferences.iter().any(is_wrong) && holds(&values)), "{values:?}");
            let Some(next) = (0..values.len()).find(|&index| values[index] < self.tops[index])
            else {
                break;
            };
            values[..next].fill(0);
            values[next] += 1;
        }
        self.inferences.len()
    }

    fn verify_tasks(&self, constraint: &Constraint, tasks: &[Task]) -> usize {
        self.verify(|values| {
            let adds_up =
                |t: &Task| t.start.value(values) + t.duration.value(values) == t.end.value(values);
            tasks.iter().all(adds_up) && constraint.holds(&|x| x.value(values))
        })
    }
}

fn inferences_in(case: impl Fn(Witness) -> usize) -> usize {
    (0..3000).map(Witness::new).map(case).sum()
}

#[test]
fn those_of_no_overlap() {
    let inferences = inferences_in(|mut witness| {
        let tasks = witness.tasks();
        _ = NoOverlap(tasks.clone()).prune(&mut witness, &mut Scratch::default());
        witness.verify_tasks(&Constraint::NoOverlap { tasks: tasks.clone() }, &tasks)
    });
    assert!(inferences > 200);
}

#[test]
fn those_of_cumulative() {
    let inferences = inferences_in(|mut witness| {
        let (tasks, capacity) = (witness.tasks(), witness.sometimes_variable(3));
        let demands: Vec<_> = tasks.iter().map(|_| witness.sometimes_variable(2)).collect();
        let propagator = Cumulative { tasks: tasks.clone(), demands: demands.clone(), capacity };
        _ = propagator.prune(&mut witness, &mut Scratch::default());
        witness.verify_tasks(
            &Constraint::Cumulative { tasks: tasks.clone(), demands, capacity },
            &tasks,
        )
    });
    assert!(inferences > 200);
}
