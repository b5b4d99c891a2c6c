//! The names by which users choose among the subsolvers.

use crate::cp::statistics::Statistics;

/// One subsolver, or the race of all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Engine {
    Auto,
    Search,
    /// Limited discrepancy search. It cannot list solutions, and nor can `Reactions`.
    Discrepancies,
    Learning,
    Reactions,
    /// Large-neighbourhood search, which runs only as a part of `Auto`, like those below.
    Neighbourhoods,
    Cores,
    BranchAndCut,
    /// The search for the schedule, the routes or the roster that a model is recognised as.
    Structure,
}

impl Engine {
    pub const ALL: [Self; 9] = [
        Self::Auto,
        Self::Search,
        Self::Discrepancies,
        Self::Learning,
        Self::Reactions,
        Self::Neighbourhoods,
        Self::Cores,
        Self::BranchAndCut,
        Self::Structure,
    ];

    pub fn name(self) -> &'static str {
        ["auto", "search", "lds", "sat", "ccm", "lns", "cores", "lp", "structure"][self as usize]
    }

    /// The counters that credit this subsolver with so much work and so many solutions.
    pub(in crate::cp) fn credit(self, work: u64, solutions: u64) -> Statistics {
        let mut all = Statistics::default();
        match self {
            Self::Search | Self::Discrepancies => {
                (all.depth_first_work, all.depth_first_solutions) = (work, solutions);
            }
            Self::Learning => (all.learning_work, all.learning_solutions) = (work, solutions),
            Self::Neighbourhoods => {
                (all.neighborhoods_work, all.neighborhoods_solutions) = (work, solutions);
            }
            Self::Reactions => {
                (all.local_search_work, all.local_search_solutions) = (work, solutions);
            }
            Self::Cores => (all.core_guided_work, all.core_guided_solutions) = (work, solutions),
            Self::BranchAndCut => (all.lp_work, all.lp_solutions) = (work, solutions),
            Self::Structure => (all.structure_work, all.structure_solutions) = (work, solutions),
            Self::Auto => {}
        }
        all
    }
}
