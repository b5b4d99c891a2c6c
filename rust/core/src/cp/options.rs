//! The options of a model's search.

use crate::run::options::options;

options! {
    core_guided: bool = true;
        "Let core-guided search take part in the race."
    depth_first: bool = true;
        "Let depth-first search take part in the race of the engine `auto`."
    eager_encoding: bool = true;
        "Give clause learning a literal for each bound of a small variable, and clauses for small functions. Otherwise it leaves those to propagators, which takes less memory."
    learning: bool = true;
        "Let clause learning take part in the race."
    local_search: bool = true;
        "Let local search take part in the race."
    lp: bool = true;
        "Let branch and cut, which solves the linear relaxation, take part in the race."
    neighborhoods: bool = true;
        "Let large-neighbourhood search take part in the race."
    presolve: bool = true;
        "Simplify the model for clause learning, core-guided search, and branch and cut."
    structure: bool = true;
        "Let a search that is made for schedules, for routes or for rosters take part in the race, if the model is recognised as one of those."
}

impl Overrides {
    /// Whether these options leave a race a subsolver that can finish it.
    pub fn can_prove(&self) -> bool {
        let options = self.applied_to(Options::default());
        options.depth_first || options.learning
    }
}
