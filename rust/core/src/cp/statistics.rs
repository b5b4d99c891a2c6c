//! What the engines of a model have done.

use std::sync::Mutex;

use crate::run::lock;
use crate::run::relay::Counters;

macro_rules! statistics {
    ($($(#[$help:meta])* $name:ident),+) => {
        #[derive(Clone, Copy, Debug, Default)]
        pub struct Statistics { $($(#[$help])* pub $name: u64),+ }

        impl Statistics {
            pub fn by_name(&self) -> Vec<(&'static str, u64)> {
                vec![$((stringify!($name), self.$name)),+]
            }

            fn add(&mut self, more: &Self) {
                $(self.$name += more.$name;)+
            }
        }
    };
}

statistics! {
    failures,
    propagations,
    /// The nodes that were passed again on the way to a stolen subtree.
    recomputed,
    restarts,
    conflicts,
    neighborhoods,
    reactions
}

/// What any thread may read during a search.
#[derive(Default)]
pub struct Totals {
    /// Over all workers.
    sum: Mutex<Statistics>,
    least_cost: Mutex<Option<i64>>,
}

impl Totals {
    pub fn add(&self, more: &Statistics) {
        lock(&self.sum).add(more);
    }

    /// What has been added since the last time.
    pub(super) fn take(&self) -> Counters {
        let taken = std::mem::take(&mut *lock(&self.sum));
        taken.by_name().into_iter().map(|(name, count)| (name, count.into())).collect()
    }

    pub fn get(&self) -> Statistics {
        *lock(&self.sum)
    }

    /// No solution costs less, as far as was known some milliseconds ago.
    pub fn least_cost(&self) -> Option<i64> {
        *lock(&self.least_cost)
    }

    pub(super) fn set_least_cost(&self, cost: Option<i64>) {
        *lock(&self.least_cost) = cost;
    }
}
