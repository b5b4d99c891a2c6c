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
    work: "The work that the race has counted on its longest thread, in units of about a nanosecond."
    failures: "The nodes of depth-first search at which propagation failed."
    propagations: "The runs of a propagator in depth-first search."
    recomputed: "The steps that workers replayed to reach their subtrees."
    restarts: "The restarts of depth-first search."
    conflicts: "The conflicts of clause learning."
    neighborhoods: "The neighbourhoods that were searched."
    reactions: "The moves of local search."
    rejected_proposals: "The plans that a search on a part of the model found, and that were no solutions of the whole."
    cores: "The cores that core-guided search found."
    lp_iterations: "The iterations of the simplex method."
    lp_nodes: "The nodes of branch and cut."
    cuts: "The cuts that were added to a linear relaxation."
    presolve_normalization: "The sums that presolve tightened or dropped, and the variables that they fixed."
    presolve_probing: "The bounds that it moved, and the equal variables that it found, by trying both values of one, or the ends of its range."
    presolve_parallel_rows: "The sums that presolve merged with others over the same terms."
    presolve_objective: "The equations through which it expanded the objective."
    presolve_singletons: "The variables that it removed or settled because only one sum had them."
    presolve_congruences: "The variables whose remainders it found."
    presolve_affine: "The variables that it replaced by a multiple of another."
    presolve_dual_fixing: "The variables that it fixed because nothing spoke against that."
    presolve_all_different: "The sets of pairwise different variables that it found."
    presolve_disjunctives: "The Booleans that ordered two tasks, and that it replaced by machines."
    presolve_alternatives: "The tasks whose alternatives it found among optional tasks."
    presolve_encodings: "The Booleans that it found to stand for a value or a bound."
    presolve_symmetry: "The orders that it required, and the variables that it fixed, to break symmetries."
    presolve_parity: "The facts that it drew from the equations modulo 2."
    presolve_dominance: "The variables that it fixed because another can stand in."
    presolve_cliques: "The at-most-ones that it merged into larger ones."
    presolve_cost_shifts: "The exactly-ones whose least cost it moved to the objective's constant."
    presolve_clauses: "The clauses and their Booleans that it eliminated."
    presolve_work: "The work that presolve did, in units of about a nanosecond."
    depth_first_work: "The work that depth-first search did in a race, in units of about a nanosecond."
    depth_first_solutions: "The solutions by which it improved on the best."
    learning_work: "The work that clause learning did in a race."
    learning_solutions: "The solutions by which it improved on the best."
    core_guided_work: "The work that core-guided search did in a race."
    core_guided_solutions: "The solutions by which it improved on the best."
    lp_work: "The work that branch and cut did in a race."
    lp_solutions: "The solutions by which it improved on the best."
    neighborhoods_work: "The work that large-neighbourhood search did in a race."
    neighborhoods_solutions: "The solutions by which it improved on the best."
    local_search_work: "The work that local search did in a race."
    local_search_solutions: "The solutions by which it improved on the best."
    structure_work: "The work that the search for a schedule, routes or a roster did in a race."
    structure_solutions: "The solutions by which it improved on the best."
}

/// What any thread may read during a search.
#[derive(Default)]
pub struct Totals {
    /// The statistics of all workers, added up.
    sum: Mutex<Statistics>,
    least_cost: Mutex<Option<i64>>,
    /// The solutions that no worker has counted.
    solutions: Mutex<u128>,
}

impl Totals {
    pub fn add(&self, more: &Statistics) {
        lock(&self.sum).add(more);
    }

    pub(super) fn count_solutions(&self, count: u128) {
        *lock(&self.solutions) += count;
    }

    pub fn solutions(&self) -> u128 {
        *lock(&self.solutions)
    }

    pub(super) fn raise_work(&self, work: u64) {
        let sum = &mut *lock(&self.sum);
        sum.work = sum.work.max(work);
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
