//! At most one of some Booleans is true. Large models consist mostly of these, and as sums they
//! would take five times the memory.

use crate::cp::kernel::{
    Context, Cost, Event, Propagated, Propagator, Scratch, Status, Store, Watch,
};
use crate::cp::variables::{Int, Term};

/// The signed views of the literals, which are over distinct variables.
pub struct AtMostOne(Box<[u32]>);

fn literal(signed_view: u32) -> Int {
    Int { signed_view, offset: (signed_view & 1).into() }
}

impl AtMostOne {
    /// Nothing unless each term is a variable that is 0 or 1, or the negation of one.
    pub fn of(terms: &[Term], store: &Store) -> Option<Self> {
        let is_boolean = |&Term { coefficient, x }: &Term| {
            coefficient == 1 && x == literal(x.signed_view) && store.max(x) == 1
        };
        let signed_views = terms.iter().map(|term| term.x.signed_view);
        terms.iter().all(is_boolean).then(|| Self(signed_views.collect()))
    }

    fn literals(&self) -> impl Iterator<Item = Int> {
        self.0.iter().copied().map(literal)
    }
}

impl Propagator for AtMostOne {
    fn watch(&self, watch: Watch<'_>) {
        self.literals().for_each(|x| watch(x, Event::Min));
    }

    fn cost(&self) -> Cost {
        if self.0.len() <= 3 { Cost::Constant } else { Cost::Linear }
    }

    fn propagate(&self, store: &mut Store, _: &mut Scratch) -> Propagated {
        let Some(chosen) = self.literals().find(|&x| store.is_true(x)) else {
            return Ok(Status::Fixpoint);
        };
        self.literals().filter(|&x| x != chosen).try_for_each(|x| store.set_max(x, 0))?;
        Ok(Status::Subsumed)
    }
}
