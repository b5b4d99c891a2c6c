//! The values that variables are decided with.

use crate::cdcl::store::VarMap;
use crate::cnf::{Lit, Var};

/// The values on the longest conflict-free trail since `length` was last reset.
#[derive(Clone, Default)]
pub(crate) struct Longest {
    pub values: VarMap<Option<bool>>,
    pub length: usize,
}

impl Longest {
    fn offer(&mut self, trail: &[Lit]) {
        if trail.len() > self.length {
            self.length = trail.len();
            trail.iter().for_each(|lit| self.values[lit.var()] = Some(lit.is_positive()));
        }
    }
}

/// The saved, the target and the best assignment.
#[derive(Clone, Default)]
pub(crate) struct Phases {
    /// The value that each variable last had.
    pub saved: VarMap<bool>,
    /// Reset by every rephasing.
    pub target: Longest,
    /// Reset only when a rephasing goes back to it.
    pub best: Longest,
}

impl Phases {
    pub fn grow(&mut self, variables: usize, initial: bool) {
        self.saved.grow(variables, initial);
        self.target.values.grow(variables, None);
        self.best.values.grow(variables, None);
    }

    pub fn renumber(&mut self, origins: &[Option<Var>], initial: bool) {
        self.saved = self.saved.gathered(origins, initial);
        self.target.values = self.target.values.gathered(origins, None);
        self.best.values = self.best.values.gathered(origins, None);
    }

    /// Trails are measured against fewer variables from now on.
    pub fn note_removed(&mut self, variables: usize) {
        self.target.length = self.target.length.saturating_sub(variables);
        self.best.length = self.best.length.saturating_sub(variables);
    }

    /// Takes note of a trail that propagated without conflict.
    pub fn offer(&mut self, trail: &[Lit]) {
        self.target.offer(trail);
        self.best.offer(trail);
    }

    pub fn restore_best(&mut self) {
        for (saved, best) in self.saved.values_mut().iter_mut().zip(self.best.values.values()) {
            *saved = best.unwrap_or(*saved);
        }
        self.best.length = 0;
    }

    /// Makes the saved values the target, to be replaced by the next trail that is offered.
    pub fn retarget(&mut self) {
        for (target, &saved) in self.target.values.values_mut().iter_mut().zip(self.saved.values())
        {
            *target = Some(saved);
        }
        self.target.length = 0;
    }
}
