//! The watch lists, which also hold the binary clauses.

use super::{Database, Kind};
use crate::cdcl::store::{ClauseRef, Lists, LitMap};
use crate::cdcl::trail::Trail;
use crate::cnf::Lit;

/// An entry in the list of a watched literal.
#[derive(Clone, Copy, Default)]
#[repr(align(8))]
pub(crate) struct Watch {
    /// Another literal of the clause. While it is true the clause need not be opened.
    pub blocker: Lit,
    /// `NONE` for a binary clause, which exists only as its two watches.
    pub clause: ClauseRef,
}

impl Watch {
    #[inline]
    pub fn binary(other: Lit) -> Self {
        Self { blocker: other, clause: ClauseRef::NONE }
    }

    #[inline]
    pub fn is_binary(self) -> bool {
        self.clause == ClauseRef::NONE
    }
}

impl Database {
    /// The literals that binary clauses make true with `lit`.
    #[inline]
    pub fn implied_by(&self, lit: Lit) -> impl Iterator<Item = Lit> + Clone {
        self.watches[!lit].iter().filter(|watch| watch.is_binary()).map(|watch| watch.blocker)
    }

    pub fn watch(&mut self, clause: ClauseRef) {
        let [first, second] = self.watched(clause);
        self.watches.push(first, Watch { blocker: second, clause });
        self.watches.push(second, Watch { blocker: first, clause });
    }

    pub fn unwatch(&mut self, clause: ClauseRef) {
        for lit in self.watched(clause) {
            self.watches.retain(lit, |watch| watch.clause != clause);
        }
    }

    pub fn watched(&self, clause: ClauseRef) -> [Lit; 2] {
        let lits = &self.arena[clause].lits;
        [lits[0], lits[1]]
    }

    /// Builds all watch lists afresh, each in one piece with its binary clauses first.
    /// The arena must hold no garbage.
    pub fn watch_all(&mut self, variables: usize, binaries: &[[Lit; 2]]) {
        self.watches = Lists::default();
        let short = binaries.iter().map(|&lits| (lits, ClauseRef::NONE));
        let long = self.arena.refs_from(ClauseRef::FIRST).map(|c| (self.watched(c), c));
        let watches = short.chain(long).flat_map(|([first, second], clause)| {
            [(first, Watch { blocker: second, clause }), (second, Watch { blocker: first, clause })]
        });
        self.watches = Lists::of(variables, watches);
    }

    /// Drops all watches, and puts each binary clause that the root does not satisfy into the
    /// arena.
    pub fn unwatch_all(&mut self, trail: &Trail) {
        let watches = std::mem::take(&mut self.watches);
        let mut last_partner = LitMap::filled(trail.values.variables(), None);
        for [first, second] in open_binaries(&watches, trail) {
            if last_partner[second].replace(first) != Some(first) {
                self.store(&[first, second], Kind::Required);
            }
        }
    }

    /// Each binary clause that the root does not satisfy, once.
    pub fn binaries<'a>(&'a self, trail: &'a Trail) -> impl Iterator<Item = [Lit; 2]> + Clone {
        open_binaries(&self.watches, trail)
    }

    pub(super) fn watch_binary(&mut self, first: Lit, second: Lit) {
        self.watches.push(first, Watch::binary(second));
        self.watches.push(second, Watch::binary(first));
    }
}

fn open_binaries<'a>(
    watches: &'a Lists<Watch>,
    trail: &'a Trail,
) -> impl Iterator<Item = [Lit; 2]> + Clone {
    let is_open = |lit: Lit| trail.root_value(lit) <= 0;
    let lits = (0..2 * trail.values.variables() as u32).map(Lit);
    lits.filter(move |&lit| is_open(lit)).flat_map(move |lit| {
        watches[lit]
            .iter()
            .filter(move |watch| watch.is_binary() && lit < watch.blocker)
            .filter(move |watch| is_open(watch.blocker))
            .map(move |watch| [lit, watch.blocker])
    })
}
