//! The solver's counters. One table gives their names and meanings.

use crate::run::Control;

/// How the workers' values of a counter make the run's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Merge {
    /// Events, added over the workers and over the calls of a session.
    Sum,
    /// What the workers hold now, added.
    Held,
    /// The first worker's, for a measure of the formula that each has its own view of.
    First,
}

/// A row of the table of statistics.
#[derive(Clone, Copy, Debug)]
pub struct StatisticInfo {
    pub name: &'static str,
    pub description: &'static str,
    merge: Merge,
}

macro_rules! statistics {
    ($($name:ident: $merge:ident $help:literal)+) => {
        /// The value of each counter of one solver.
        #[derive(Clone, Debug, Default)]
        pub(super) struct Statistics { $(pub $name: u64),+ }

        impl Statistics {
            /// With the events counted from `earlier` on.
            pub fn since(&self, earlier: &Self) -> [u64; STATISTICS.len()] {
                [$(self.$name - if Merge::$merge == Merge::Sum { earlier.$name } else { 0 }),+]
            }
        }

        pub const STATISTICS: &[StatisticInfo] = &[$(
            StatisticInfo { name: stringify!($name), description: $help, merge: Merge::$merge }
        ),+];
    };
}

statistics! {
    conflicts: Sum "Conflicts analysed."
    decisions: Sum "Values chosen rather than implied."
    propagations: Sum "Literals propagated."
    ticks: Sum "The search's work, as an estimate of the cache lines that it touched."
    restarts: Sum "Restarts."
    active_variables: First "Variables that are still open."
    fixed_variables: First "Variables whose value is known."
    learned_clauses: Held "Learned clauses of three literals or more that are kept now."
    learned_literals: Sum "Literals in all clauses ever learned."
    learned_glue: Sum "The glue of all clauses ever learned, added up."
    minimized_literals: Sum "Literals that minimisation took out of learned clauses."
    shrunk_literals: Sum "Literals that shrinking took out of learned clauses."
    strengthened_clauses: Sum "Clauses shortened during conflict analysis."
    chronological_backtracks: Sum "Long backjumps replaced by a step of one level."
    reductions: Sum "Rounds of forgetting."
    forgotten_clauses: Sum "Learned clauses forgotten."
    mode_switches: Sum "Changes between focused and stable mode."
    reorderings: Sum "Refreshes of the variable order from clause weights."
    rephases: Sum "Resets of the preferred values."
    flips: Sum "Steps of local search."
    simplify_ticks: Sum "The work of simplification, which `ticks` leaves out."
    subsumed_clauses: Sum "Clauses removed by `subsume`."
    self_subsumed_clauses: Sum "Clauses shortened by `subsume`."
    eliminated_variables: Sum "Variables removed by `eliminate`."
    eliminated_gates: Sum "Those of them that a gate defined."
    substituted_variables: Sum "Variables replaced by an equivalent literal."
    vivified_clauses: Sum "Clauses shortened or removed by `vivify`."
    failed_literals: Sum "Units found by `probe`."
    backbone_literals: Sum "Units found by `backbone`."
    transitive_clauses: Sum "Binary clauses removed by `transitive`."
    congruent_gates: Sum "Equivalences and units found by `congruence`."
    swept_literals: Sum "Equivalences and units found by `sweep`."
    parity_literals: Sum "Equivalences, units and contradictions found by `gauss`."
    added_variables: Sum "Variables added by `factor`."
    blocked_clauses: Sum "Clauses removed by `block`."
    autarky_variables: Sum "Variables removed by `autarky`."
    restored_clauses: Sum "Removed clauses that a `Solver` took back for a later clause or assumption."
    repaired_models: Sum "Calls that a `Solver` answered by mending its last model."
    compactions: Sum "Renumberings of the variables."
    adoptions: Sum "Times that a thread took over the first thread's simplified formula."
    exported_clauses: Sum "Clauses and units sent to other threads."
    imported_clauses: Sum "Clauses and units taken from other threads."
}

impl Statistics {
    /// Changes that add up, from one report to the next and over all who report.
    pub fn news(&self, earlier: &Self) -> Vec<(&'static str, u128)> {
        let rows = STATISTICS.iter().zip(self.since(earlier));
        let events = rows.filter(|&(info, count)| info.merge == Merge::Sum && count > 0);
        events.map(|(info, count)| (info.name, count.into())).collect()
    }
}

/// A value for each row of the table.
#[derive(Clone, Copy, Debug)]
pub struct Counters([u64; STATISTICS.len()]);

impl Default for Counters {
    fn default() -> Self {
        Self([0; _])
    }
}

impl Counters {
    /// The run's so far.
    pub fn of(control: &Control) -> Self {
        let mut counters = Self::default();
        for (rank, context) in control.contexts().iter().enumerate() {
            for (index, (total, info)) in counters.0.iter_mut().zip(STATISTICS).enumerate() {
                if rank == 0 || info.merge != Merge::First {
                    *total += context.counter(index);
                }
            }
        }
        counters
    }

    /// Adds those of a later run of the same solver.
    pub fn accumulate(&mut self, later: &Self) {
        for ((total, value), info) in self.0.iter_mut().zip(later.0).zip(STATISTICS) {
            *total = value + if info.merge == Merge::Sum { *total } else { 0 };
        }
    }

    pub fn by_name(&self) -> Vec<(&'static str, u64)> {
        STATISTICS.iter().map(|info| info.name).zip(self.0).collect()
    }
}

/// The run's counters so far, by name, in the order of the table.
pub fn statistics(control: &Control) -> Vec<(&'static str, u64)> {
    Counters::of(control).by_name()
}
