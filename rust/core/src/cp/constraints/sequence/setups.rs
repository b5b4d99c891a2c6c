//! The setup times of a machine, and the least time that lies between two of its tasks.

use serde::{Deserialize, Serialize};

use crate::cp::constraints::{Wire, WireForm};
use crate::cp::variables::Invalid;

/// The shortest paths between more families than this would take too long to find.
const MOST_FAMILIES_FOR_PATHS: usize = 400;

/// The time that a machine needs between two tasks, by their families.
#[derive(Debug, Serialize, Deserialize)]
pub struct Setups {
    families: Vec<u32>,
    /// The number of families, and so of rows and columns.
    size: usize,
    direct: Vec<i64>,
    /// No sooner than this can a task start after another, whichever come between them.
    least: Vec<i64>,
    /// The least setup after each family.
    least_after: Vec<i64>,
    has_shortcuts: bool,
}

impl WireForm for Setups {
    fn write(&self, wire: &mut Wire) {
        wire.put(&self.families).put(&self.direct);
    }
}

impl Setups {
    /// `durations` are the least that the tasks can have.
    pub(super) fn new(
        families: Vec<u32>,
        direct: Vec<i64>,
        durations: impl Iterator<Item = i64>,
    ) -> Result<Self, Invalid> {
        let size = direct.len().isqrt();
        let fits = size * size == direct.len() && families.iter().all(|&f| (f as usize) < size);
        Invalid::unless(fits, "the setups need a row and a column for each family")?;
        let (mut members, mut shortest) = (vec![0; size], vec![i64::MAX; size]);
        for (&family, duration) in families.iter().zip(durations) {
            members[family as usize] += 1;
            shortest[family as usize] = shortest[family as usize].min(duration);
        }
        let used: Vec<_> = (0..size).filter(|&family| members[family] > 0).collect();
        let can_follow =
            |from: usize, to: usize| members[from].min(members[to]) > u32::from(from == to);
        let least_of = |ends: &dyn Fn(usize) -> (usize, usize)| {
            let pairs = used.iter().map(|&other| ends(other)).filter(|&(a, b)| can_follow(a, b));
            pairs.map(|(from, to)| direct[from * size + to]).min().unwrap_or(0)
        };
        let least_after: Vec<_> = (0..size).map(|from| least_of(&|to| (from, to))).collect();
        let mut least = direct.clone();
        if used.len() <= MOST_FAMILIES_FOR_PATHS {
            for &via in &used {
                let onward = least[via * size..][..size].to_vec();
                for &from in &used {
                    let row = &mut least[from * size..][..size];
                    let passed = row[via] + shortest[via];
                    row.iter_mut()
                        .zip(&onward)
                        .for_each(|(time, rest)| *time = (*time).min(passed + rest));
                }
            }
        } else {
            let quickest = used.iter().map(|&family| shortest[family]).min().unwrap_or(0);
            let least_before: Vec<_> = (0..size).map(|to| least_of(&|from| (from, to))).collect();
            for (place, time) in least.iter_mut().enumerate() {
                *time =
                    (*time).min(least_after[place / size] + quickest + least_before[place % size]);
            }
        }
        let has_shortcuts = (0..size * size)
            .any(|place| least[place] < direct[place] && can_follow(place / size, place % size));
        Ok(Self { families, size, direct, least, least_after, has_shortcuts })
    }

    /// The setup if the second task comes right after the first.
    #[inline]
    pub(super) fn direct(&self, first: usize, second: usize) -> i64 {
        self.direct[self.place(first, second)]
    }

    /// The least time between the tasks, if the second comes at any time after the first.
    #[inline]
    pub(in crate::cp) fn least(&self, first: usize, second: usize) -> i64 {
        self.least[self.place(first, second)]
    }

    /// The family of each task, and a row for each family with the setup before each.
    pub(in crate::cp) fn table(&self) -> (&[u32], &[i64]) {
        (&self.families, &self.direct)
    }

    pub(super) fn longest(&self) -> i64 {
        self.direct.iter().copied().max().unwrap_or(0)
    }

    pub(super) fn least_after(&self, task: usize) -> i64 {
        self.least_after[self.families[task] as usize]
    }

    /// Whether a task may start sooner after another if others come between them.
    pub(super) fn has_shortcuts(&self) -> bool {
        self.has_shortcuts
    }

    #[inline]
    fn place(&self, first: usize, second: usize) -> usize {
        self.families[first] as usize * self.size + self.families[second] as usize
    }
}
