//! Recognising parity constraints by their clauses.

use crate::cdcl::store::ClauseList;
use crate::cnf::{Lit, Var};

/// It takes 32 clauses.
pub(super) const MAX_LEN: usize = 6;

/// An exclusive or of a few variables.
pub(super) struct Parity {
    vars: [Var; MAX_LEN],
    len: u8,
    /// Whether an odd number of the variables is true.
    pub is_odd: bool,
}

impl Parity {
    pub fn vars(&self) -> &[Var] {
        &self.vars[..self.len.into()]
    }
}

/// Clauses over the same variables that rule out every assignment of one parity. `degree` gives the
/// clauses that have a literal.
pub(super) fn find(
    clauses: &ClauseList,
    lens: std::ops::RangeInclusive<usize>,
    degree: impl Fn(Lit) -> usize,
) -> Vec<Parity> {
    let mut keyed = Vec::new();
    for lits in clauses.iter().filter(|lits| lens.contains(&lits.len())) {
        let is_common = |lit: Lit| degree(lit) >= 1 << (lits.len() - 2);
        if lits.iter().all(|&lit| is_common(lit) && is_common(!lit)) {
            let mut sorted = [Lit(u32::MAX); MAX_LEN];
            sorted[..lits.len()].copy_from_slice(lits);
            sorted.sort_unstable();
            let negative = sorted[..lits.len()].iter().map(|lit| u8::from(!lit.is_positive()));
            let excluded = negative.fold(0, |bits, bit| bits << 1 | bit);
            let is_even = excluded.count_ones() % 2 == 1;
            keyed.push((sorted.map(Lit::var), lits.len() as u8, is_even, excluded));
        }
    }
    keyed.sort_unstable();
    keyed.dedup();
    let groups = keyed.chunk_by(|a, b| (a.0, a.2) == (b.0, b.2));
    let whole = groups.filter(|group| group.len() == 1 << (group[0].1 - 1)).map(|group| group[0]);
    whole.map(|(vars, len, is_even, _)| Parity { vars, len, is_odd: !is_even }).collect()
}
