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

/// The sum over all workers.
#[derive(Default)]
pub struct Totals(Mutex<Statistics>);

impl Totals {
    pub fn add(&self, more: &Statistics) {
        lock(&self.0).add(more);
    }

    /// What has been added since the last time.
    pub(super) fn take(&self) -> Counters {
        let taken = std::mem::take(&mut *lock(&self.0));
        taken.by_name().into_iter().map(|(name, count)| (name, count.into())).collect()
    }

    pub fn get(&self) -> Statistics {
        *lock(&self.0)
    }
}
