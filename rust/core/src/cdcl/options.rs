//! The solver's options. One table gives their names, defaults, ranges and help.

use crate::run::options::{Value, options};

macro_rules! choices {
    ($($type:ident { $($variant:ident = $name:literal),+ })+) => {$(
        /// The values of an option that is a choice among names.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(super) enum $type { $($variant),+ }

        impl Value for $type {
            const CHOICES: &[&str] = &[$($name),+];

            fn from_number(number: u32) -> Self {
                [$(Self::$variant),+][number as usize]
            }
        }
    )+};
}

choices! {
    Branching {
        Auto = "auto", Vsids = "vsids", Chaff = "chaff", Berkmin = "berkmin", Vmtf = "vmtf",
        Cmtf = "cmtf", Lrb = "lrb", Chb = "chb", Distance = "distance", LrbVsids = "lrb-vsids",
        DistanceVsids = "distance-vsids", Bandit = "bandit"
    }
    Forgetting { Tiers = "tiers", Size = "size", Lru = "lru", Lbd = "lbd" }
    Restarts { Auto = "auto", Glue = "glue", Luby = "luby" }
    Modes { Alternate = "alternate", Focused = "focused", Stable = "stable" }
    Target { Never = "never", Stable = "stable", Always = "always" }
}

const MANY: u32 = 1_000_000_000;

options! {
    autarky: bool = false;
        "Remove the clauses that a partial assignment satisfies without touching any other."
    backbone: bool = true;
        "Find units by following binary clauses alone."
    backbone_effort: u32 = 20, 0..=100_000;
        "Work for `backbone`, in thousandths of the search's."
    block: bool = false;
        "Remove blocked clauses."
    block_effort: u32 = 20, 0..=100_000;
        "Work for `block`, in thousandths of the search's."
    branching: Branching = Branching::Auto;
        "How the next variable is chosen. `auto` is `vmtf` in focused mode and `vsids` in stable mode."
    branching_delay: u32 = 10_000, 0..=MANY;
        "Conflicts before `lrb-vsids` and `distance-vsids` change to `vsids`."
    bump_reasons: bool = true;
        "Also raise the priority of the variables in the reasons of a learned clause."
    chrono_distance: u32 = 100, 0..=MANY;
        "A backjump over more levels than this goes back only one."
    compact: bool = true;
        "Renumber the variables once many are fixed or removed."
    congruence: bool = true;
        "Merge the outputs of AND, XOR and if-then-else gates that have the same inputs."
    congruence_effort: u32 = 500, 0..=100_000;
        "Work for `congruence`, in thousandths of the search's."
    decay: u32 = 50, 1..=500;
        "How fast VSIDS scores fade, in thousandths for each conflict."
    eliminate: bool = true;
        "Remove variables by resolution where that adds few clauses."
    eliminate_bound: u32 = 16, 0..=1000;
        "The most clauses that removing one variable may come to add."
    eliminate_effort: u32 = 100, 0..=100_000;
        "Work for `eliminate`, in thousandths of the search's."
    eliminate_gates: bool = true;
        "Leave out the resolvents that a gate defining the variable makes needless."
    eliminate_interval: u32 = 12_500, 1..=MANY;
        "Base number of conflicts between rounds of `subsume`, `eliminate`, `block` and `autarky`."
    factor: bool = true;
        "Add variables that stand for a part that many clauses share (bounded variable addition)."
    factor_effort: u32 = 50, 0..=100_000;
        "Work for `factor`, in thousandths of the search's."
    forgetting: Forgetting = Forgetting::Tiers;
        "Which learned clauses go: by glue and use in three tiers, the longest, the least recently used, or those of highest glue."
    gauss: bool = true;
        "Find units and equivalences by Gaussian elimination on parity constraints, unless a proof is written."
    gauss_effort: u32 = 50, 0..=100_000;
        "Work for `gauss`, in thousandths of the search's."
    lucky: bool = true;
        "Before searching, try giving all variables the same value, in order and in reverse."
    minimize: bool = true;
        "Drop the literals of a learned clause that its other literals imply."
    mode: Modes = Modes::Alternate;
        "Focused search favours refutations, stable search favours models."
    mode_interval: u32 = 1000, 1..=MANY;
        "Conflicts in the first focused period. Later periods grow from it."
    phase: bool = true;
        "The value that a variable is first tried with."
    probe: bool = false;
        "Find failed literals by full propagation."
    probe_effort: u32 = 20, 0..=100_000;
        "Work for `probe`, in thousandths of the search's."
    random_interval: u32 = 500, 1..=MANY;
        "Base number of conflicts between bursts of random decisions in focused mode."
    reduce_interval: u32 = 1000, 1..=MANY;
        "Base number of conflicts between rounds of forgetting learned clauses."
    reorder: bool = true;
        "Now and then raise the priority of variables that occur in many short clauses."
    reorder_interval: u32 = 10_000, 1..=MANY;
        "Base number of conflicts between reorderings."
    rephase: bool = true;
        "Now and then reset the preferred values in stable mode."
    rephase_interval: u32 = 1000, 1..=MANY;
        "Base number of conflicts between resets of the preferred values."
    restart: Restarts = Restarts::Auto;
        "What times the restarts. `auto` is `glue` in focused mode and `luby` in stable mode."
    restart_luby_interval: u32 = 1024, 1..=MANY;
        "Conflicts in one unit of the Luby sequence of restarts."
    restart_margin: u32 = 10, 0..=1000;
        "A `glue` restart comes when recent glue exceeds its long-run mean by this percentage."
    restart_reuse: bool = true;
        "A restart keeps the decisions that would be made again."
    share: bool = true;
        "Threads exchange units and good learned clauses."
    share_interval: u32 = 16, 1..=MANY;
        "Conflicts between a thread's deliveries to the others."
    share_percent: u32 = 30, 0..=100;
        "The share of its learned clauses, best first, that a thread sends. It shrinks with many threads."
    shrink: bool = true;
        "Replace the literals of one level in a learned clause by a single one where possible."
    simplify: bool = true;
        "Simplify the formula during the search, by the techniques that are switched on."
    simplify_delay: u32 = 100, 0..=100_000;
        "Ticks of search, for each 100 bytes of clauses, that must precede a round of simplification."
    simplify_interval: u32 = 2500, 1..=MANY;
        "Base number of conflicts between rounds of the techniques that `eliminate_interval` does not time."
    solo_delay: u32 = 200, 0..=1000;
        "Thousands of ticks for which a small formula is tried on the calling thread alone. A call of a `Solver` waits longer the larger its formula."
    strengthen: bool = true;
        "Shorten clauses that conflict analysis shows to have a needless literal."
    substitute: bool = true;
        "Replace equivalent literals by one of them."
    subsume: bool = true;
        "Remove subsumed clauses, and shorten clauses by self-subsuming resolution."
    subsume_effort: u32 = 100, 0..=100_000;
        "Work for `subsume`, in thousandths of the search's."
    sweep: bool = true;
        "Find units and equivalences by solving each variable's neighbourhood."
    sweep_effort: u32 = 100, 0..=100_000;
        "Work for `sweep`, in thousandths of the search's."
    target: Target = Target::Stable;
        "When decisions follow the longest conflict-free assignment rather than the last one."
    transitive: bool = true;
        "Remove the binary clauses that others imply."
    transitive_effort: u32 = 20, 0..=100_000;
        "Work for `transitive`, in thousandths of the search's."
    vivify: bool = true;
        "Shorten clauses by assuming their literals false and propagating."
    vivify_effort: u32 = 150, 0..=100_000;
        "Work for `vivify`, in thousandths of the search's."
    walk: bool = true;
        "Improve the preferred values by local search when they are reset."
    walk_effort: u32 = 50, 0..=100_000;
        "Work for local search, in thousandths of the search's."
}

impl Options {
    pub fn decay_rate(&self) -> f64 {
        f64::from(self.decay) / 1000.0
    }

    pub fn solo_ticks(&self) -> u64 {
        1000 * u64::from(self.solo_delay)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::run::options::OptionError;

    #[test]
    fn the_table_is_sorted_and_its_defaults_are_in_range() {
        assert!(OPTIONS.is_sorted_by_key(|option| option.name));
        assert!(OPTIONS.iter().all(|option| (option.min..=option.max).contains(&option.default)));
    }

    #[test]
    fn overrides_are_checked_and_win() {
        let mut overrides = Overrides::default();
        assert!(matches!(overrides.set("modes", 1), Err(OptionError::Unknown(_))));
        assert!(matches!(overrides.set("mode", 3), Err(OptionError::OutOfRange { .. })));
        overrides.set("mode", 1).unwrap();
        let varied = Options { mode: Modes::Stable, phase: false, ..Options::default() };
        let options = overrides.applied_to(varied);
        assert_eq!((options.mode, options.phase), (Modes::Focused, false));
    }
}
