//! A level that events raise and lower, such as a stock or a battery's charge.

#[cfg(test)]
mod tests;
mod timetable;

use serde::{Deserialize, Serialize};

use crate::cnf::Lit;
use crate::cp::constraints::{
    Bounds, ConstraintKind, Definitions, Export, Gaps, Gauge, Global, Narrowed, Wire, WireForm,
};
use crate::cp::kernel::{Builder, Encoder, Pruned, Role};
use crate::cp::variables::{Int, Invalid, Limits, Term};

/// The most events whose orders get literals.
const MOST_ORDERED: usize = 60;

/// The level at any time is the sum of the changes up to and including that time, and at first 0.
/// It stays between the lowest and the highest.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Reservoir {
    pub times: Vec<Int>,
    pub changes: Vec<Int>,
    pub lowest: Int,
    pub highest: Int,
}

impl WireForm for Reservoir {
    fn write(&self, wire: &mut Wire) {
        wire.put(&self.times).put(&self.changes).put(&self.lowest).put(&self.highest);
    }
}

impl ConstraintKind for Reservoir {
    fn scope(&self) -> Vec<Int> {
        self.times.iter().copied().chain(self.amounts()).collect()
    }

    fn mapped(&self, view: &impl Fn(Int) -> Int) -> Self {
        let [times, changes] =
            [&self.times, &self.changes].map(|ints| ints.iter().copied().map(view).collect());
        Self { times, changes, lowest: view(self.lowest), highest: view(self.highest) }
    }

    fn holds(&self, value: &impl Fn(Int) -> i64) -> bool {
        self.excess(&mut Vec::new(), value) == 0
    }

    fn validate(&self, limits: Limits<'_>) -> Result<(), Invalid> {
        Invalid::unless(self.times.len() == self.changes.len(), "it needs a change for each time")?;
        limits.check_sum(self.amounts())
    }

    fn decompose(&self, definitions: &mut Definitions<'_>) -> Option<Int> {
        definitions.afford(3 * self.times.len().pow(2))?;
        let mut levels = vec![Vec::new()];
        for &now in &self.times {
            let so_far = |(time, change): (Int, Int)| {
                let has_happened = definitions.at_most(&[time, -now], 0);
                definitions.or_else(change, has_happened, 0)
            };
            levels.push(self.events().map(so_far).collect());
        }
        let mut parts = Vec::new();
        for level in levels {
            let negated: Vec<_> = level.iter().map(|&x| -x).chain([self.lowest]).collect();
            parts.push(definitions.at_most(&negated, 0));
            parts.push(definitions.at_most(&[level, vec![-self.highest]].concat(), 0));
        }
        Some(definitions.all(parts))
    }

    fn export(&self, export: &mut Export<'_>, literal: Int) -> Option<()> {
        export.required_global(literal, self.times.len())?;
        let lowest = export.value(self.lowest).filter(|&lowest| lowest <= 0)?;
        let highest = export.value(self.highest).filter(|&highest| highest >= 0)?;
        let Self { times, changes, .. } = self.clone();
        export.push(Global::Reservoir { times, changes, lowest, highest });
        Some(())
    }

    fn post(self, builder: &mut Builder, guard: Int) -> Pruned {
        builder.install_if(guard, self);
        Ok(())
    }

    fn cast(&self, cast: &mut impl FnMut(Int, Role)) {
        self.times.iter().for_each(|&time| cast(time, Role::Central));
    }

    fn encode(self, encoder: &mut Encoder, guard: Lit) {
        // Bounds alone would creep through a wide horizon. The decomposition has a literal for the
        // order of each two events.
        let is_wide = self.times.iter().any(|&time| !encoder.is_narrow(time));
        if is_wide
            && self.times.len() <= MOST_ORDERED
            && let Some(truth) = encoder.decompose(&self)
        {
            encoder.add([!guard, truth]);
        }
        // The last level is the sum of all changes.
        for (limit, sides) in [(self.lowest, (0, i64::MAX)), (self.highest, (i64::MIN, 0))] {
            let ints = self.changes.iter().copied().chain([-limit]);
            let terms: Vec<_> = ints.map(|x| Term { coefficient: 1, x }).collect();
            encoder.linearise(&terms, sides, guard);
        }
        encoder.propagate(&self, guard, self.clone());
    }

    fn violation(&self, gauge: &mut Gauge, value: &impl Fn(Int) -> i64) -> f64 {
        // The excess counts as so many of the largest changes.
        let largest = self.changes.iter().map(|&x| value(x).abs()).fold(1, i64::max);
        self.excess(&mut gauge.changes, value) as f64 / largest as f64
    }

    fn violation_cost(&self) -> usize {
        3 * self.times.len()
    }

    fn infer_bounds(&self, bounds: &mut Bounds) -> Narrowed {
        bounds.order(self.lowest, Int::constant(0))?;
        bounds.order(Int::constant(0), self.highest)
    }

    fn gap(&self, gaps: &Gaps<'_>) -> Option<i128> {
        gaps.comparisons(&self.times, &[]).filter(|_| !self.amounts().any(|x| gaps.is_cut(x)))
    }
}

impl Reservoir {
    /// The time and the change of each event.
    fn events(&self) -> impl Iterator<Item = (Int, Int)> {
        self.times.iter().copied().zip(self.changes.iter().copied())
    }

    /// The changes and the two limits.
    fn amounts(&self) -> impl Iterator<Item = Int> {
        self.changes.iter().copied().chain([self.lowest, self.highest])
    }

    /// How far the level is outside its limits, added up over all the levels that it has.
    fn excess(&self, events: &mut Vec<(i64, i64)>, value: &impl Fn(Int) -> i64) -> i128 {
        events.clear();
        events.extend(self.events().map(|(time, change)| (value(time), value(change))));
        events.sort_unstable();
        let (lowest, highest) = (value(self.lowest), value(self.highest));
        let outside = |level: i64| i128::from((lowest - level).max(level - highest).max(0));
        let (mut level, mut excess) = (0, outside(0));
        for simultaneous in events.chunk_by(|a, b| a.0 == b.0) {
            level += simultaneous.iter().map(|event| event.1).sum::<i64>();
            excess += outside(level);
        }
        excess
    }
}
