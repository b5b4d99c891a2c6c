//! The bounds that hold in every solution of a model, some of whose variables are unbounded.
//!
//! The engines need finite domains, so such a variable is *cut* if its bounds pass its domain.

use crate::cp::variables::{Domain, INFINITY, Int, Interval, Limits};

/// How often a bound wakes the constraints on its variable. A bound that moves more often is likely
/// to creep round a cycle, which it could do for ever. Its first move, from infinity, always
/// counts.
const MOST_WAKES: u8 = 32;

/// There is no solution.
pub struct Contradiction;

/// The result of narrowing bounds, which fails if an interval becomes empty.
pub type Narrowed = Result<(), Contradiction>;

/// An interval for each variable, which the constraints narrow.
pub struct Bounds {
    intervals: Vec<Interval>,
    wakes: Vec<[u8; 2]>,
    /// The variables whose constraints are to be run again.
    pub changed: Vec<u32>,
}

impl Bounds {
    /// The domains of `unbounded` are ignored.
    pub fn new(domains: &[Domain], unbounded: &[u32]) -> Result<Self, Contradiction> {
        let declared = |domain: &Domain| Interval::new(domain.min, domain.max);
        let mut intervals: Vec<_> = domains.iter().map(declared).collect();
        unbounded.iter().for_each(|&variable| intervals[variable as usize] = Interval::ALL);
        if intervals.iter().any(|interval| interval.is_empty()) {
            return Err(Contradiction);
        }
        Ok(Self { wakes: vec![[0; 2]; intervals.len()], intervals, changed: Vec::new() })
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

    /// The lower bound of `x`, if it has one.
    pub fn least(&self, x: Int) -> Option<i128> {
        Some(self.of(x).min).filter(|&min| min > -INFINITY)
    }

    /// Whether `x` may be higher than the domains let it be.
    pub fn passes(&self, domains: &[Domain], x: Int) -> bool {
        self.of(x).max > Limits(domains).bounds(x).1.into()
    }

    /// Whether the domains may leave out values of `x`.
    pub fn is_cut(&self, domains: &[Domain], x: Int) -> bool {
        self.passes(domains, x) || self.passes(domains, -x)
    }

    pub(super) fn narrow_all(&mut self, of: &[Int], allowed: Interval) -> Narrowed {
        of.iter().try_for_each(|&x| self.narrow(x, allowed))
    }

    /// The lesser is at most the greater.
    pub(super) fn order(&mut self, lesser: Int, greater: Int) -> Narrowed {
        self.narrow(lesser, Interval::at_most(self.of(greater).max))?;
        self.narrow(greater, Interval::at_least(self.of(lesser).min))
    }

    /// Narrows the bounds, given that the result equals one of the integers.
    pub(super) fn equal_to_one(&mut self, result: Int, of: &[Int]) -> Narrowed {
        let shared = |x: Int| self.of(x).intersection(self.of(result));
        let candidates: Vec<_> = of.iter().copied().filter(|&x| !shared(x).is_empty()).collect();
        let values = Interval::hull(candidates.iter().copied().map(shared));
        self.narrow(result, values)?;
        if let [only] = candidates[..] { self.narrow(only, values) } else { Ok(()) }
    }
}
