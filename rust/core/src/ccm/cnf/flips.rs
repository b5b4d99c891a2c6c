//! The plain rule: a variable flips, with some of its clauses as catalysts.

use std::sync::Arc;

use crate::ccm::Catalysts;
use crate::ccm::plain::LocalRule;
use crate::cdcl::{Landscape, Walker};
use crate::cnf::{Lit, Var};
use crate::run::{Random, below};

/// The plain rule for formulas, which flips one variable.
pub(super) struct Flips {
    landscape: Arc<Landscape>,
    catalysts: Catalysts,
    pub walker: Walker,
    /// One more than each candidate's gain.
    candidates: Vec<u32>,
}

impl Flips {
    /// All variables start false.
    pub fn new(landscape: Arc<Landscape>, catalysts: Catalysts) -> Self {
        let walker = Walker::starting(&landscape.walk, || false);
        Self { landscape, catalysts, walker, candidates: Vec::new() }
    }

    fn false_literal(&self, variable: usize) -> Lit {
        Var(variable as u32).lit(!self.walker.values()[variable])
    }
}

impl LocalRule for Flips {
    type Reaction = Lit;

    fn propose(&mut self, random: &mut Random) -> (Lit, f64) {
        let lit = self.false_literal(below(random, self.walker.values().len()));
        self.candidates.clear();
        self.candidates.extend(
            self.walker.effects(&self.landscape.walk, lit).map(|(_, gain)| (gain + 1) as u32),
        );
        let chosen = self.catalysts.choose(&mut self.candidates, random);
        (lit, f64::from(chosen.iter().sum::<u32>()) - chosen.len() as f64)
    }

    fn apply(&mut self, lit: Lit) {
        self.walker.make_true(&self.landscape.walk, lit);
    }

    fn is_solved(&self) -> bool {
        self.walker.false_clauses().is_empty()
    }

    fn mean_order(&self) -> f64 {
        super::mean_order(&self.landscape.walk, &self.walker)
    }

    fn matches(&self) -> u64 {
        self.walker.values().len() as u64
    }

    fn best_gain(&self, index: u64) -> f64 {
        let effects = self.walker.effects(&self.landscape.walk, self.false_literal(index as usize));
        self.catalysts.best_gain(effects.map(|(_, gain)| gain))
    }

    fn costs(&self) -> (usize, usize) {
        let clauses = 2 + self.landscape.walk.literals() / self.walker.values().len();
        (clauses, clauses)
    }
}
