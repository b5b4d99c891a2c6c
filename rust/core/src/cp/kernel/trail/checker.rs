//! Checks a propagator's reasons against its constraint's plain check, in debug builds.

use crate::cp::kernel::{Reason, Store};
use crate::cp::variables::{Domain, Int};

/// A reason is checked if it leaves no more assignments than this.
const MOST_ASSIGNMENTS: u64 = 4096;
/// The values that may be looked at: at first, and further for each inference. That bounds the
/// cost.
const FIRST_CREDIT: u64 = 200_000;
const CREDIT_PER_INFERENCE: u64 = 16;

type Check = dyn Fn(&dyn Fn(Int) -> i64) -> bool + Send + Sync;

/// What a propagator's constraint means.
pub struct Meaning {
    name: &'static str,
    /// The constraint's variables in ascending order, with their domains before any search.
    domains: Vec<(u32, Domain)>,
    holds: Box<Check>,
}

impl Meaning {
    pub fn new(name: &'static str, scope: &[Int], store: &Store, holds: Box<Check>) -> Self {
        let mut variables: Vec<_> = scope.iter().map(|x| x.variable()).chain([0]).collect();
        variables.sort_unstable();
        variables.dedup();
        let domains = variables.into_iter().map(|x| (x, store.domain(Int::of(x)))).collect();
        Self { name, domains, holds }
    }

    fn place(&self, x: Int) -> usize {
        let place = self.domains.binary_search_by_key(&x.variable(), |entry| entry.0);
        place.unwrap_or_else(|_| panic!("a reason of {} is about another's variable", self.name))
    }

    /// For each variable, the least and the greatest value that the facts allow.
    fn ranges(&self, facts: &Reason) -> Vec<(i64, i64)> {
        let mut ranges: Vec<_> =
            self.domains.iter().map(|entry| (entry.1.min, entry.1.max)).collect();
        let equal = facts.values.iter().filter(|fact| fact.2);
        let ends = equal.flat_map(|&(x, value, _)| [x.at_least(value), x.at_most(value)]);
        for literal in facts.bounds.iter().copied().chain(ends) {
            let ((min, max), end) = (&mut ranges[self.place(literal)], literal.inverse(1));
            if literal.is_negated() { *max = end.min(*max) } else { *min = end.max(*min) }
        }
        ranges
    }
}

/// Checks one learner's reasons, within a budget.
pub struct ReasonChecker {
    credit: u64,
}

impl Default for ReasonChecker {
    fn default() -> Self {
        Self { credit: FIRST_CREDIT }
    }
}

impl ReasonChecker {
    /// Panics if the constraint has a solution with these facts: a reason, and its conclusion
    /// denied.
    pub fn refute(&mut self, meaning: &Meaning, facts: &Reason) {
        let width = meaning.domains.len() as u64;
        self.credit += CREDIT_PER_INFERENCE;
        if !self.pay(4 * width) {
            return;
        }
        let ranges = meaning.ranges(facts);
        let sizes = ranges.iter().map(|&(min, max)| (max - min + 1).max(0) as u64);
        let count = sizes.fold(1, u64::saturating_mul);
        if count == 0 || count > MOST_ASSIGNMENTS || !self.pay(count * width) {
            return;
        }
        let mut values: Vec<_> = ranges.iter().map(|range| range.0).collect();
        loop {
            let value = |x: Int| x.given(values[meaning.place(x)]);
            let is_solution = meaning
                .domains
                .iter()
                .zip(&values)
                .all(|(entry, &v)| entry.1.contains(v))
                && facts.values.iter().all(|&(x, given, is_equal)| (value(x) == given) == is_equal)
                && (meaning.holds)(&value);
            assert!(
                !is_solution,
                "a reason of {} is too weak for the values {values:?}",
                meaning.name
            );
            let Some(next) = (0..values.len()).find(|&place| values[place] < ranges[place].1)
            else {
                return;
            };
            (0..next).for_each(|place| values[place] = ranges[place].0);
            values[next] += 1;
        }
    }

    fn pay(&mut self, cost: u64) -> bool {
        self.credit.checked_sub(cost).map(|left| self.credit = left).is_some()
    }
}
