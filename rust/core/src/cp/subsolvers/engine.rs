//! The names by which users choose among the subsolvers.

/// One subsolver, or the race of all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Engine {
    Auto,
    Search,
    /// It cannot list solutions, and nor can `Reactions`.
    Discrepancies,
    Learning,
    Reactions,
    /// Only as a part of `Auto`.
    Neighbourhoods,
}

impl Engine {
    pub const ALL: [Self; 6] = [
        Self::Auto,
        Self::Search,
        Self::Discrepancies,
        Self::Learning,
        Self::Reactions,
        Self::Neighbourhoods,
    ];

    pub fn name(self) -> &'static str {
        ["auto", "search", "lds", "sat", "ccm", "lns"][self as usize]
    }
}
