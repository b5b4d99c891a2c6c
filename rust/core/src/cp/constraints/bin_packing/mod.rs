//! Items of given sizes, each of which goes into one bin.

mod loads;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use crate::cnf::Lit;
use crate::cp::constraints::{
    Bounds, Constraint, ConstraintKind, Definitions, Gaps, Gauge, Narrowed, Relation, Strength,
    Unordered, Wire, WireForm,
};
use crate::cp::kernel::{Builder, Context, Encoder, FALSE, Pruned, Role};
use crate::cp::variables::{Int, Interval, Invalid, Limits, Term};

/// Each item is in one of the bins, and the sizes in a bin add up to at most its limit.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct BinPacking {
    /// The bin of each item.
    pub bins: Vec<Int>,
    pub sizes: Vec<i64>,
    pub limits: Vec<Int>,
    /// Whether the sizes must add up to the limit exactly, so that it is the bin's load.
    pub is_exact: bool,
}

impl WireForm for BinPacking {
    fn write(&self, wire: &mut Wire) {
        wire.put(&self.bins).put(&self.sizes).put(&self.limits).put(&self.is_exact);
    }
}

impl ConstraintKind for BinPacking {
    fn scope(&self) -> Vec<Int> {
        [&self.bins[..], &self.limits].concat()
    }

    fn mapped(&self, view: &impl Fn(Int) -> Int) -> Self {
        let [bins, limits] =
            [&self.bins, &self.limits].map(|ints| ints.iter().copied().map(view).collect());
        Self { bins, sizes: self.sizes.clone(), limits, is_exact: self.is_exact }
    }

    fn holds(&self, value: &impl Fn(Int) -> i64) -> bool {
        let mut loads = Vec::new();
        let fits = |(&load, &limit): (&i64, &Int)| {
            load == value(limit) || (load < value(limit) && !self.is_exact)
        };
        self.weigh(&mut loads, value) == 0 && loads.iter().zip(&self.limits).all(fits)
    }

    fn validate(&self, limits: Limits<'_>) -> Result<(), Invalid> {
        Invalid::unless(self.bins.len() == self.sizes.len(), "it needs a size for each item")?;
        Invalid::unless(self.sizes.iter().all(|&size| size >= 0), "no size may be negative")?;
        limits.check_sum(self.sizes.iter().copied().map(Int::constant).chain(self.limits.clone()))
    }

    fn decompose(&self, definitions: &mut Definitions<'_>) -> Option<Int> {
        definitions.afford(self.bins.len() * self.limits.len())?;
        let mut parts: Vec<_> =
            self.bins.iter().map(|&x| definitions.is_index(x, self.limits.len())).collect();
        for (bin, &limit) in (0..).zip(&self.limits) {
            let inside = |(x, size)| (size, definitions.equal(x, Int::constant(bin)));
            let terms: Vec<_> = self.items().map(inside).chain([(-1, limit)]).collect();
            parts.push(definitions.truth(Constraint::linear(terms, self.relation(), 0)));
        }
        Some(definitions.all(parts))
    }

    fn post(self, builder: &mut Builder, guard: Int) -> Pruned {
        self.room_for_all().post(builder, guard)?;
        builder.install_if(guard, self);
        Ok(())
    }

    fn cast(&self, cast: &mut impl FnMut(Int, Role)) {
        self.bins.iter().for_each(|&x| cast(x, Role::Central));
    }

    fn encode(self, encoder: &mut Encoder, guard: Lit) {
        let mut sums: Vec<_> =
            self.limits.iter().map(|&x| vec![Term { coefficient: -1, x }]).collect();
        for (x, size) in self.items() {
            encoder.limit(&[-x], 0, guard);
            encoder.limit(&[x], self.last_bin(), guard);
            for bin in encoder.store.min(x).max(0)..=encoder.store.max(x).min(self.last_bin()) {
                let is_inside = encoder.equals(x, bin);
                if is_inside != FALSE {
                    let x = encoder.indicator(is_inside);
                    sums[bin as usize].push(Term { coefficient: size, x });
                }
            }
        }
        for terms in sums {
            encoder.linear(terms, (self.relation(), 0), Strength::Bounds, guard);
        }
        self.room_for_all().encode(encoder, guard);
        let capacity = self.limits.iter().map(|&limit| encoder.store.max(limit)).max().unwrap_or(0);
        if let Some(smallest) = self.sizes.iter().copied().filter(|&size| size > 0).min() {
            let used: Vec<_> =
                self.limits.iter().map(|&limit| encoder.at_least(limit, smallest)).collect();
            let terms = encoder.weighted(used.into_iter().map(|lit| (-1, lit)));
            encoder.linear(
                terms,
                (Relation::AtMost, -self.fewest_bins(capacity.max(1))),
                Strength::Bounds,
                guard,
            );
        }
    }

    fn results(&self) -> Vec<Int> {
        if self.is_exact { self.limits.clone() } else { Vec::new() }
    }

    fn violation(&self, gauge: &mut Gauge, value: &impl Fn(Int) -> i64) -> f64 {
        let strays = self.weigh(&mut gauge.numbers, value) as f64;
        let loads = self.limits.iter().copied().zip(gauge.numbers.iter().copied());
        if self.is_exact {
            gauge.results.extend(loads);
            return strays;
        }
        // An overload counts as so many average items.
        let excess: f64 = loads.map(|(limit, load)| (load - value(limit)).max(0) as f64).sum();
        strays + excess * self.sizes.len().max(1) as f64 / self.total_size().max(1) as f64
    }

    fn violation_cost(&self) -> usize {
        self.bins.len() / 2 + self.limits.len() / 4
    }

    fn infer_bounds(&self, bounds: &mut Bounds) -> Narrowed {
        bounds.narrow_all(&self.bins, Interval::new(0, self.last_bin()))?;
        let loads = Interval::new(0, self.total_size());
        bounds.narrow_all(&self.limits, if self.is_exact { loads } else { Interval::NATURAL })
    }

    fn gap(&self, gaps: &Gaps<'_>) -> Option<i128> {
        gaps.comparisons(&self.scope(), &[self.total_size(), self.last_bin()])
    }

    fn unordered(&self) -> Option<Unordered> {
        let items =
            self.bins.iter().zip(&self.sizes).map(|(&bin, &size)| [bin, Int::constant(size)]);
        Some(Unordered::new(Self { bins: Vec::new(), sizes: Vec::new(), ..self.clone() }, items))
    }
}

impl BinPacking {
    /// The bin and the size of each item.
    fn items(&self) -> impl Iterator<Item = (Int, i64)> {
        self.bins.iter().copied().zip(self.sizes.iter().copied())
    }

    fn last_bin(&self) -> i64 {
        self.limits.len() as i64 - 1
    }

    fn total_size(&self) -> i64 {
        self.sizes.iter().sum()
    }

    /// That of a bin's load to its limit.
    fn relation(&self) -> Relation {
        if self.is_exact { Relation::Equal } else { Relation::AtMost }
    }

    /// The sum of all bins' constraints, which none of them sees alone.
    fn room_for_all(&self) -> Constraint {
        let terms = self.limits.iter().map(|&limit| (-1, limit));
        Constraint::linear(terms, self.relation(), -self.total_size())
    }

    /// Martello and Toth's bound on the bins of this capacity that the items need. For each
    /// threshold up to half of it, smaller items count for nothing, and one that leaves less than
    /// the threshold counts for a whole bin.
    fn fewest_bins(&self, capacity: i64) -> i64 {
        let mut sizes = self.sizes.clone();
        sizes.sort_unstable();
        let mut sums = vec![0];
        sizes.iter().for_each(|size| sums.push(sums[sums.len() - 1] + size));
        let bins = |threshold: i64| {
            let [first, last] = [threshold - 1, capacity - threshold]
                .map(|most| sizes.partition_point(|&size| size <= most));
            (sizes.len() - last) as i64 + (sums[last] - sums[first] + capacity - 1) / capacity
        };
        let thresholds = sizes.iter().copied().chain([(capacity + 1) / 2]);
        thresholds
            .filter(|&threshold| threshold > 0 && 2 * threshold <= capacity + 1)
            .map(bins)
            .max()
            .unwrap_or(0)
    }

    /// Works out the load of each bin, and gives the number of items that are in none.
    fn weigh(&self, loads: &mut Vec<i64>, value: &impl Fn(Int) -> i64) -> usize {
        loads.clear();
        loads.resize(self.limits.len(), 0);
        let mut strays = 0;
        for (x, size) in self.items() {
            match usize::try_from(value(x)).ok().and_then(|bin| loads.get_mut(bin)) {
                Some(load) => *load += size,
                None => strays += 1,
            }
        }
        strays
    }
}
