//! What the models of a neighbourhood have not yet ruled out.

use crate::cdcl::store::{ClauseList, VarMap};
use crate::cdcl::trail::Trail;
use crate::cnf::Lit;

/// The units and equivalences that may yet be proved.
pub(super) struct Candidates {
    /// Literals that were true in every model.
    pub units: Vec<Lit>,
    /// Groups of two literals or more that had the same value in every model.
    pub groups: Vec<Vec<Lit>>,
}

impl Candidates {
    pub fn new(model: &Trail) -> Self {
        Self { units: model.lits.clone(), groups: vec![model.lits.clone()] }
    }

    pub fn refine(&mut self, model: &Trail) {
        self.units.retain(|&lit| model.is_true(lit));
        for index in 0..self.groups.len() {
            let group = &mut self.groups[index];
            let value = model.values[group[0]];
            let others: Vec<_> = group.extract_if(.., |lit| model.values[*lit] != value).collect();
            self.groups.extend((others.len() > 1).then_some(others));
        }
        self.groups.retain(|group| group.len() > 1);
    }

    /// A variable that can be flipped alone is neither fixed nor tied to another.
    pub fn drop_flippable(&mut self, model: &Trail, clauses: &ClauseList) {
        let mut pinned = VarMap::filled(model.values.variables(), false);
        for lits in clauses.iter() {
            let mut true_lits = lits.iter().filter(|&&lit| model.is_true(lit));
            if let (Some(lit), None) = (true_lits.next(), true_lits.next()) {
                pinned[lit.var()] = true;
            }
        }
        self.retain(|lit| pinned[lit.var()]);
    }

    pub fn retain(&mut self, keep: impl Fn(&Lit) -> bool) {
        self.units.retain(&keep);
        self.groups.iter_mut().for_each(|group| group.retain(&keep));
        self.groups.retain(|group| group.len() > 1);
    }
}
