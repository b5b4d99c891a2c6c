//! The bounds that hold in every solution, found by propagation from infinite ranges.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::interval::{INFINITY, Interval};
use crate::cp::constraints::ConstraintKind;
use crate::cp::model::Model;
use crate::cp::variables::{Domain, Int};

/// How often a bound wakes the constraints on its variable. A bound that moves more often is likely
/// to creep round a cycle, which it could do for ever. Its first move, from infinity, always counts.
const MOST_WAKES: u8 = 32;

/// There is no solution.
pub struct Contradiction;

pub type Narrowed = Result<(), Contradiction>;

pub struct Bounds {
    /// For each variable.
    intervals: Vec<Interval>,
    wakes: Vec<[u8; 2]>,
    /// The variables whose constraints are to be run again.
    changed: Vec<u32>,
}

impl Bounds {
    /// For the solutions that cost less than `below`. The domains of `unbounded` are ignored.
    pub fn derive(
        model: &Model,
        unbounded: &[u32],
        below: Option<i64>,
    ) -> Result<Self, Contradiction> {
        let declared = |domain: &Domain| Interval::new(domain.min, domain.max);
        let mut intervals: Vec<_> = model.domains.iter().map(declared).collect();
        unbounded.iter().for_each(|&variable| intervals[variable as usize] = Interval::ALL);
        if intervals.iter().any(|interval| interval.is_empty()) {
            return Err(Contradiction);
        }
        let mut bounds =
            Self { wakes: vec![[0; 2]; intervals.len()], intervals, changed: Vec::new() };
        if let Some((objective, below)) = model.objective.zip(below) {
            bounds.narrow(objective, Interval::at_most(i128::from(below) - 1))?;
        }
        bounds.propagate(model)?;
        Ok(bounds)
    }

    pub fn of(&self, x: Int) -> Interval {
        let interval = self.intervals[x.variable() as usize];
        (if x.is_negated() { -interval } else { interval }) + Interval::point(x.offset)
    }

    pub fn narrow(&mut self, x: Int, allowed: Interval) -> Narrowed {
        let (variable, shifted) = (x.variable() as usize, allowed - Interval::point(x.offset));
        let old = self.intervals[variable];
        let new = old.intersection(if x.is_negated() { -shifted } else { shifted });
        if allowed.is_empty() || new.is_empty() {
            return Err(Contradiction);
        }
        self.intervals[variable] = new;
        let moves = [new.min > old.min, new.max < old.max];
        for (wakes, has_moved) in self.wakes[variable].iter_mut().zip(moves) {
            if has_moved && *wakes < MOST_WAKES {
                *wakes += 1;
                self.changed.push(x.variable());
            }
        }
        Ok(())
    }

    /// Nothing if it has no lower bound.
    pub fn least(&self, x: Int) -> Option<i128> {
        Some(self.of(x).min).filter(|&min| min > -INFINITY)
    }

    /// Whether `x` may be higher than the model's domains let it be.
    pub fn passes(&self, model: &Model, x: Int) -> bool {
        self.of(x).max > model.bounds(x).1.into()
    }

    /// Whether the model's domains may leave out values of `x`.
    pub fn is_cut(&self, model: &Model, x: Int) -> bool {
        self.passes(model, x) || self.passes(model, -x)
    }

    /// Runs the shortest constraint first, so that a long sum waits until a chain of short
    /// constraints has bounded all its terms, instead of being run again for each.
    fn propagate(&mut self, model: &Model) -> Narrowed {
        let (mut watchers, mut lengths) = (vec![Vec::new(); self.intervals.len()], Vec::new());
        for (index, constraint) in model.constraints.iter().enumerate() {
            let scope = constraint.scope();
            for x in scope.iter().filter(|&&x| self.of(x).value().is_none()) {
                watchers[x.variable() as usize].push(index);
            }
            lengths.push(scope.len());
        }
        let (mut arrivals, mut is_queued) = (0_u64.., vec![true; lengths.len()]);
        let mut entry = |index: usize| Reverse((lengths[index], arrivals.next(), index));
        let mut queue: BinaryHeap<_> = (0..lengths.len()).map(&mut entry).collect();
        while let Some(Reverse((.., index))) = queue.pop() {
            is_queued[index] = false;
            self.enforce(&model.constraints[index])?;
            for &woken in self.changed.drain(..).flat_map(|variable| &watchers[variable as usize]) {
                if !std::mem::replace(&mut is_queued[woken], true) {
                    queue.push(entry(woken));
                }
            }
        }
        Ok(())
    }
}
