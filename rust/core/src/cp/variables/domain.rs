//! A set of integers, as a range with gaps.

use serde::{Deserialize, Serialize};

/// A set of integers, as a range with gaps.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Domain {
    /// The least value, which is above `max` if the set is empty.
    pub min: i64,
    pub max: i64,
    /// The missing ranges: ascending, with their ends included, and strictly between `min` and
    /// `max`.
    pub(in crate::cp) gaps: Vec<(i64, i64)>,
}

impl Domain {
    pub fn range(min: i64, max: i64) -> Self {
        Self { min, max, gaps: Vec::new() }
    }

    pub fn of(mut values: Vec<i64>) -> Self {
        values.sort_unstable();
        let (Some(&min), Some(&max)) = (values.first(), values.last()) else {
            return Self::range(1, 0);
        };
        let apart = values.windows(2).filter(|pair| pair[0].abs_diff(pair[1]) > 1);
        Self { min, max, gaps: apart.map(|pair| (pair[0] + 1, pair[1] - 1)).collect() }
    }

    /// The union of ranges that ascend, include their ends and do not touch.
    pub fn union(ranges: &[(i64, i64)]) -> Self {
        let [(min, _), .., (_, max)] = *ranges else {
            return ranges.first().map_or(Self::range(1, 0), |&(min, max)| Self::range(min, max));
        };
        Self { min, max, gaps: ranges.windows(2).map(|two| (two[0].1 + 1, two[1].0 - 1)).collect() }
    }

    /// The values from `min` to `max`.
    #[must_use]
    pub fn within(&self, min: i64, max: i64) -> Self {
        let ranges = self.ranges().map(|(first, last)| (first.max(min), last.min(max)));
        Self::union(&ranges.filter(|(first, last)| first <= last).collect::<Vec<_>>())
    }

    /// Whether it has just two values, one after the other.
    pub fn is_switch(&self) -> bool {
        self.max - self.min == 1
    }

    pub fn contains(&self, value: i64) -> bool {
        let next_gap = self.gaps.get(self.gaps.partition_point(|gap| gap.1 < value));
        (self.min..=self.max).contains(&value) && next_gap.is_none_or(|gap| gap.0 > value)
    }

    /// The value itself if the set has it, or else the next above or below, as far as there is one.
    pub fn nearest(&self, value: i64, is_above: bool) -> i64 {
        let value = value.clamp(self.min, self.max);
        match self.gaps.get(self.gaps.partition_point(|gap| gap.1 < value)) {
            Some(&(first, last)) if first <= value => {
                if is_above {
                    last + 1
                } else {
                    first - 1
                }
            }
            _ => value,
        }
    }

    /// The stretches between the gaps, with their ends included.
    pub fn ranges(&self) -> impl Iterator<Item = (i64, i64)> {
        let firsts = [self.min].into_iter().chain(self.gaps.iter().map(|gap| gap.1 + 1));
        let lasts = self.gaps.iter().map(|gap| gap.0 - 1).chain([self.max]);
        firsts.zip(lasts).filter(|(first, last)| first <= last)
    }
}
