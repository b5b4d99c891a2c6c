//! Compaction numbers the open variables densely, so that their data fills fewer cache lines.
//!
//! It is sound because it only renames. A fixed variable that gives up its number leaves its value
//! in the extension.

use crate::cdcl::numbering::Image;
use crate::cdcl::solver::Solver;
use crate::cdcl::store::{ClauseRef, VarMap};
use crate::cdcl::trail::Trail;
use crate::cnf::{Lit, Var};

impl Solver {
    pub(super) fn should_compact(&self) -> bool {
        let kept = self.active + self.assumptions.len();
        self.options.compact && kept < self.variables() / 10 * 9
    }

    /// No clause may be watched, or hold a fixed variable.
    pub(super) fn compact(&mut self, binaries: &mut [[Lit; 2]]) {
        self.statistics.compactions += 1;
        let frozen = self.frozen();
        let (mut origins, mut fixed) = (Vec::new(), Vec::new());
        let mut renamed = VarMap::filled(self.variables(), Var(0));
        for var in self.vars() {
            let value = self.trail.is_true(var.positive());
            if !self.trail.is_assigned(var) || frozen[var] {
                renamed[var] = Var(origins.len() as u32);
                origins.push(Some(var));
                fixed.extend(self.trail.is_assigned(var).then(|| renamed[var].lit(value)));
            } else if !self.database.numbering.is_retired(var) {
                self.extension.push_unit(self.database.numbering.external(var.lit(value)));
                self.database.numbering.retire(var, Image::Constant(value));
            }
        }

        let rename = |lit: &mut Lit| *lit = renamed[lit.var()].lit(lit.is_positive());
        binaries.as_flattened_mut().iter_mut().for_each(rename);
        self.assumptions.iter_mut().for_each(rename);
        let mut cursor = ClauseRef::FIRST;
        while let Some(clause) = self.database.arena.next(&mut cursor) {
            self.database.arena[clause].lits.iter_mut().for_each(rename);
        }
        self.database.numbering.renumber(&origins);
        self.renumber(&origins, &fixed);
    }

    /// Moves what is known of each variable to its new number. Only the `fixed` have a value then.
    pub(crate) fn renumber(&mut self, origins: &[Option<Var>], fixed: &[Lit]) {
        self.database.dirty.renumber(origins);
        self.queue.renumber(origins);
        self.heap.renumber(origins);
        self.phases.renumber(origins, self.options.phase);
        self.alternatives.renumber(origins);
        self.trail = Trail::default();
        self.trail.grow(origins.len());
        fixed.iter().for_each(|&lit| self.trail.fix(lit));
        self.active = origins.len() - fixed.len();
    }
}
