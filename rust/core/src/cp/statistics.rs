//! What the engines of a model have done.

use std::sync::Mutex;

use crate::run::distributed::Counters;
use crate::run::lock;

macro_rules! statistics {
    ($($name:ident: $help:literal)+) => {
        /// The counters of a search, which add up over its workers.
        #[derive(Clone, Copy, Debug, Default)]
        pub struct Statistics { $(#[doc = $help] pub $name: u64),+ }

        /// The name and the meaning of each counter.
        pub const STATISTICS: &[(&str, &str)] = &[$((stringify!($name), $help)),+];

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
    failures: "The nodes of depth-first search at which propagation failed."
    propagations: "The runs of a propagator in depth-first search."
    recomputed: "The steps that workers replayed to reach their subtrees."
    restarts: "The restarts of depth-first search."
    conflicts: "The conflicts of clause learning."
    neighborhoods: "The neighbourhoods that were searched."
    reactions: "The moves of local search."
    depth_first_work: "The work that depth-first search did in a race, in units of about a nanosecond."
    depth_first_solutions: "The solutions by which it improved on the best."
    learning_work: "The work that clause learning did in a race."
    learning_solutions: "The solutions by which it improved on the best."
    neighborhoods_work: "The work that large-neighbourhood search did in a race."
    neighborhoods_solutions: "The solutions by which it improved on the best."
    local_search_work: "The work that local search did in a race."
    local_search_solutions: "The solutions by which it improved on the best."
}

/// What any thread may read during a search.
#[derive(Default)]
pub struct Totals {
    /// The statistics of all workers, added up.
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

    /// A lower bound on the cost of any solution, as it was known some milliseconds ago.
    pub fn least_cost(&self) -> Option<i64> {
        *lock(&self.least_cost)
    }

    pub(super) fn set_least_cost(&self, cost: Option<i64>) {
        *lock(&self.least_cost) = cost;
    }
}
