//! The lengths of the runs between restarts.

/// The sequence 1, 1, 2, 1, 1, 2, 4, ... by Knuth's reluctant doubling.
#[derive(Clone, Copy)]
pub(crate) struct Luby {
    round: u64,
    term: u64,
}

impl Default for Luby {
    fn default() -> Self {
        Self { round: 1, term: 1 }
    }
}

impl Luby {
    /// After the `largest` term, the sequence starts again.
    pub fn next_term(&mut self, largest: u64) -> u64 {
        let Self { round, term } = *self;
        *self = if term == largest {
            Self::default()
        } else if term == 1 << round.trailing_zeros() {
            Self { round: round + 1, term: 1 }
        } else {
            Self { round, term: 2 * term }
        };
        term
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_begins_as_published() {
        let mut luby = Luby::default();
        let terms = [(); 15].map(|()| luby.next_term(u64::MAX));
        assert_eq!(terms, [1, 1, 2, 1, 1, 2, 4, 1, 1, 2, 1, 1, 2, 4, 8]);
    }
}
