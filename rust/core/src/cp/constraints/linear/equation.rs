//! What two sums cannot see of an equation: that it is false, that it is true, and holes.

use crate::cp::kernel::{
    Context, Cost, Event, Propagated, Propagator, Reason, Scratch, Status, Store, Watch,
    subsumed_or, watch_all,
};
use crate::cp::variables::{Int, Term, bits};

/// Relates the literal to the equation once at most one term is open.
pub struct Equation {
    pub terms: Vec<Term>,
    pub bound: i64,
    pub literal: Int,
}

impl<C: Context> Propagator<C> for Equation {
    fn watch(&self, watch: Watch<'_>) {
        watch_all(watch, self.terms.iter().map(|t| &t.x).chain([&self.literal]), Event::Value);
    }

    fn cost(&self) -> Cost {
        if self.terms.len() <= 3 { Cost::Constant } else { Cost::Linear }
    }

    fn propagate(&self, context: &mut C, _: &mut Scratch) -> Propagated {
        context.spend(1);
        if context.is_true(self.literal) {
            return Ok(Status::Subsumed);
        }
        let (mut rest, mut open) = (self.bound, None);
        for term in self.terms.iter().rev() {
            match context.value(term.x) {
                Some(value) => rest -= term.coefficient * value,
                None if open.replace(term).is_some() => return Ok(Status::Fixpoint),
                None => {}
            }
        }
        let fixed = |context: &C, reason: &mut Reason| {
            let values =
                self.terms.iter().filter_map(|term| Some((term.x, context.value(term.x)?)));
            values.for_each(|(x, value)| reason.push_equal(x, value));
        };
        let Some(&Term { coefficient, x }) = open else {
            context.infer(if rest == 0 { self.literal } else { !self.literal }, fixed)?;
            return Ok(Status::Subsumed);
        };
        let (value, is_whole) = (rest / coefficient, rest % coefficient == 0);
        if !is_whole || !context.contains(x, value) {
            context.infer(!self.literal, |context, reason| {
                fixed(context, reason);
                if is_whole {
                    reason.push_unequal(x, value);
                }
            })?;
        } else if context.is_false(self.literal) {
            context.exclude(x, value, |context, reason| {
                fixed(context, reason);
                reason.push(!self.literal);
            })?;
        }
        Ok(subsumed_or(context.is_false(self.literal), Status::Fixpoint))
    }
}

/// The literal is true exactly if the two, which are narrow, are equal.
pub struct SameValue {
    pub x: Int,
    pub y: Int,
    pub literal: Int,
}

impl Propagator for SameValue {
    fn watch(&self, watch: Watch<'_>) {
        watch_all(watch, [&self.x, &self.y], Event::Any);
        watch(self.literal, Event::Value);
    }

    fn cost(&self) -> Cost {
        Cost::Constant
    }

    fn propagate(&self, store: &mut Store, _: &mut Scratch) -> Propagated {
        let &Self { x, y, literal } = self;
        if store.is_true(literal) {
            store.equate(x, y)?;
            return Ok(subsumed_or(store.is_fixed(x), Status::Fixpoint));
        }
        match (store.value(x), store.value(y), store.is_false(literal)) {
            (Some(a), Some(b), _) => store.assign(literal, (a == b).into())?,
            (Some(value), _, true) => store.remove(y, value)?,
            (_, Some(value), true) => store.remove(x, value)?,
            _ if !store.intersects(x, y) => store.set_max(literal, 0)?,
            _ => return Ok(Status::Fixpoint),
        }
        Ok(Status::Subsumed)
    }
}

/// `coefficient * x + y = z`, with a support for every value. None of them is wide.
pub struct SumOfThree {
    first: Term,
    y: Int,
    z: Int,
}

impl SumOfThree {
    /// Makes the propagator, or `None` unless the equation has the form that it needs.
    pub fn new(terms: &[Term], bound: i64, store: &Store) -> Option<Self> {
        let mut terms = terms.to_vec();
        if terms.len() == 2 {
            terms.push(Term { coefficient: 1, x: Int::constant(0) });
        }
        terms.sort_by_key(|term| (-term.coefficient, store.span(term.x)));
        let [first, Term { coefficient: 1, x: y }, Term { x: z, .. }] = terms[..] else {
            return None;
        };
        Some(Self { first, y, z: -z + bound })
    }
}

impl Propagator for SumOfThree {
    fn watch(&self, watch: Watch<'_>) {
        watch_all(watch, [&self.first.x, &self.y, &self.z], Event::Any);
    }

    fn cost(&self) -> Cost {
        Cost::Linear
    }

    fn propagate(&self, store: &mut Store, scratch: &mut Scratch) -> Propagated {
        let &Self { first: Term { coefficient, x }, y, z } = self;
        let (y_min, z_min) = (store.min(y), store.min(z));
        let [y_words, z_words] = [y, z].map(|x| bits::words_for(store.span(x) as usize));
        let [ys, y_kept, zs, z_kept] =
            bits::carve(&mut scratch.words, [y_words, y_words, z_words, z_words]);
        store.read(y, y_min, ys);
        store.read(z, z_min, zs);
        store.retain(x, |_, value| {
            let (mut position, mut any) = (y_min + coefficient * value - z_min, 0);
            for (word, kept) in ys.iter().zip(&mut *y_kept) {
                let common = word & bits::window(zs, position);
                bits::insert_window(z_kept, position, common);
                (*kept, any, position) = (*kept | common, any | common, position + 64);
            }
            any != 0
        })?;
        store.keep(y, y_min, y_kept)?;
        store.keep(z, z_min, z_kept)?;
        Ok(subsumed_or(store.is_fixed(z) && store.is_fixed(y), Status::Fixpoint))
    }
}
