//! A worker's side of sharing. Every clause that travels is implied by the formula alone, since
//! assumptions are decisions and so stay in the clauses learned under them.

use crate::cdcl::database::Kind;
use crate::cdcl::solver::Solver;
use crate::cnf::Lit;

impl Solver {
    #[inline]
    pub(crate) fn should_exchange(&self) -> bool {
        self.port.as_ref().is_some_and(|port| self.statistics.conflicts >= port.due)
    }

    /// Sends and receives, at any level. It backtracks only as far as a new clause demands.
    pub(crate) fn exchange(&mut self) {
        let Some(port) = &mut self.port else { return };
        port.due = self.statistics.conflicts + u64::from(self.options.share_interval);
        self.statistics.exported_clauses += port.send();
        let mut lits = Vec::new();
        for parcel in port.receive() {
            for (glue, clause) in parcel.clauses() {
                lits.clear();
                lits.extend(clause.iter().map_while(|&literal| self.numbering.internal(literal)));
                if lits.len() == clause.len() && !self.has_binary(&lits) {
                    self.statistics.imported_clauses += 1;
                    self.insert(&mut lits, Kind::Learned { glue });
                }
            }
        }
    }

    pub(crate) fn offer_to_others(&mut self, lits: &[Lit], glue: u32) {
        if let Some(port) = &mut self.port {
            port.offer_clause(lits.iter().map(|&lit| self.numbering.external(lit)), glue);
        }
    }

    /// The literals that are true at the root, in the user's numbering.
    pub(super) fn facts(&self) -> impl Iterator<Item = i32> {
        let lits = self.vars().flat_map(|var| [var.lit(true), var.lit(false)]);
        lits.filter(|&lit| self.trail.root_value(lit) > 0).map(|lit| self.numbering.external(lit))
    }

    /// Binary clauses are never forgotten, so copies from many workers would pile up.
    fn has_binary(&self, lits: &[Lit]) -> bool {
        let &[first, second] = lits else { return false };
        let (of_first, of_second) = (&self.database.watches[first], &self.database.watches[second]);
        let (list, other) =
            if of_first.len() < of_second.len() { (of_first, second) } else { (of_second, first) };
        list.iter().any(|watch| watch.is_binary() && watch.blocker == other)
    }
}
