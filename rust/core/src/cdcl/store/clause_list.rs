//! Clauses that are only added and read, numbered from 0.

use super::Lists;
use crate::cnf::Lit;
use crate::run::{out_of_memory, reserve};

/// Clauses as one vector of literals, with the end of each.
#[derive(Clone, Default)]
pub(crate) struct ClauseList {
    lits: Vec<Lit>,
    ends: Vec<u32>,
}

impl ClauseList {
    #[inline]
    pub fn push(&mut self, lits: impl IntoIterator<Item = Lit>) {
        let lits = lits.into_iter();
        reserve(&mut self.lits, lits.size_hint().1.unwrap_or(0));
        reserve(&mut self.ends, 1);
        // `extend` would ask a chain at each literal which of its parts it is in.
        lits.for_each(|lit| self.lits.push(lit));
        self.ends.push(u32::try_from(self.lits.len()).unwrap_or_else(|_| out_of_memory()));
    }

    pub fn clear(&mut self) {
        self.lits.clear();
        self.ends.clear();
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn literals(&self) -> usize {
        self.lits.len()
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[Lit]> + Clone {
        (0..self.len()).map(|index| &self[index])
    }

    /// For each literal, the numbers of its clauses.
    pub fn occurrences(&self, variables: usize) -> Lists<u32> {
        let lits_of = |index| self[index].iter().map(move |&lit| (lit, index as u32));
        Lists::of(variables, (0..self.len()).flat_map(lits_of))
    }
}

/// Clauses that can be looked up by literal.
pub(crate) struct IndexedClauses {
    pub list: ClauseList,
    pub occurrences: Lists<u32>,
}

impl IndexedClauses {
    pub fn new(list: ClauseList, variables: usize) -> Self {
        Self { occurrences: list.occurrences(variables), list }
    }

    #[inline]
    pub fn degree(&self, lit: Lit) -> usize {
        self.occurrences[lit].len()
    }

    #[inline]
    pub fn with(&self, lit: Lit) -> impl Iterator<Item = &[Lit]> {
        self.occurrences[lit].iter().map(|&index| &self.list[index as usize])
    }
}

impl std::ops::Index<usize> for ClauseList {
    type Output = [Lit];

    #[inline]
    fn index(&self, index: usize) -> &[Lit] {
        let start = index.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        &self.lits[start as usize..self.ends[index] as usize]
    }
}
