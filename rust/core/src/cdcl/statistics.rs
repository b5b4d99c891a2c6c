//! The solver's counters. One table gives their names and meanings.

use crate::run::Control;

/// How the workers' values of a counter make the run's.
#[derive(Clone, Copy, Debug)]
enum Merge {
    Sum,
    /// The first worker's, for a measure of the formula that each has its own view of.
    First,
}

#[derive(Clone, Copy, Debug)]
pub struct StatisticInfo {
    pub name: &'static str,
    pub description: &'static str,
    merge: Merge,
}

macro_rules! statistics {
    ($($name:ident: $merge:ident $help:literal)+) => {
        #[derive(Clone, Debug, Default)]
        pub(super) struct Statistics { $(pub $name: u64),+ }

        impl Statistics {
            pub fn values(&self) -> [u64; STATISTICS.len()] {
                [$(self.$name),+]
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
    learned_clauses: Sum "Learned clauses of three literals or more that are kept now."
    learned_literals: Sum "Literals in all clauses ever learned."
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
    added_variables: Sum "Variables added by `factor`."
    blocked_clauses: Sum "Clauses removed by `block`."
    autarky_variables: Sum "Variables removed by `autarky`."
    compactions: Sum "Renumberings of the variables."
    adoptions: Sum "Times that a thread took over the first thread's simplified formula."
    exported_clauses: Sum "Clauses and units sent to other threads."
    imported_clauses: Sum "Clauses and units taken from other threads."
}

/// The run's counters so far, by name, in the order of the table.
pub fn statistics(control: &Control) -> Vec<(&'static str, u64)> {
    let members = control.members();
    let merged = |(index, info): (usize, &StatisticInfo)| {
        let mut values = members.iter().map(|member| member.counter(index));
        let value = match info.merge {
            Merge::Sum => values.sum(),
            Merge::First => values.next().unwrap_or(0),
        };
        (info.name, value)
    };
    STATISTICS.iter().enumerate().map(merged).collect()
}
