//! A worker's side of sharing. Every clause that travels is implied by the formula and the
//! definitions of added variables, since assumptions are decisions and so stay in the clauses
//! learned under them.
//!
//! In a proof a parcel has its own copy of each long clause. The sender adds it before sending,
//! each receiver adds a copy of its own before letting go, and the last to let go deletes the
//! parcel's.

use std::sync::Arc;

use super::exchange::Parcel;
use crate::cdcl::database::Kind;
use crate::cdcl::load::normalize;
use crate::cdcl::numbering::Image;
use crate::cdcl::solver::Solver;
use crate::cnf::Lit;

impl Solver {
    #[inline]
    pub(crate) fn should_exchange(&self) -> bool {
        self.port.as_ref().is_some_and(|port| self.statistics.conflicts >= port.due)
    }

    /// Sends and receives, at any level. It backtracks only as far as a new clause demands.
    pub(crate) fn exchange(&mut self) {
        self.send();
        let Some(port) = &mut self.port else { return };
        port.due = self.statistics.conflicts + u64::from(self.options.share_interval);
        let (parcels, mut lits) = (port.receive(), Vec::new());
        for (glue, clause) in parcels.iter().flat_map(|parcel| parcel.clauses()) {
            if self.import(clause, glue, &mut lits) {
                self.statistics.imported_clauses += 1;
                self.port.iter_mut().for_each(|port| port.note_binary(clause.iter().copied()));
            }
        }
        self.release(parcels);
    }

    pub(crate) fn send(&mut self) {
        self.flush_proof();
        let Some(port) = &mut self.port else { return };
        self.statistics.exported_clauses += port.pending;
        let spent = port.send();
        self.release(spent);
    }

    fn release(&mut self, parcels: Vec<Arc<Parcel>>) {
        if let Some(proof) = &mut self.database.proof {
            proof.flush();
            for parcel in parcels.into_iter().filter_map(Arc::into_inner) {
                parcel.clauses().for_each(|(_, clause)| proof.delete(clause.iter().copied()));
            }
        }
    }

    /// Adds a clause in the user's numbering, unless it says nothing here. `lits` is scratch space.
    pub(crate) fn import(&mut self, clause: &[i32], glue: u32, lits: &mut Vec<Lit>) -> bool {
        let numbering = &self.database.numbering;
        let mut renamed = false;
        lits.clear();
        for &literal in clause {
            match numbering.image(literal) {
                Image::Lit(lit) => {
                    renamed |= numbering.internal(literal).is_none();
                    lits.push(lit);
                }
                Image::Constant(false) => {}
                Image::Constant(true) | Image::Unknown => return false,
            }
        }
        let is_new = (!renamed || normalize(lits)) && !self.has_binary(lits);
        if is_new {
            self.insert(lits, Kind::Learned { glue });
        }
        is_new
    }

    pub(crate) fn offer_to_others(&mut self, lits: &[Lit], glue: u32) {
        if let Some(port) = &mut self.port
            && port.offer_clause(self.database.numbering.externals(lits), glue)
            && lits.len() > 2
        {
            self.database.log_addition(lits);
        }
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
