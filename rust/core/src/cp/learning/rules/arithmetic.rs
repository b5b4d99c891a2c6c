//! Products and powers.

use super::{Rule, Wake, watch_bounds};
use crate::cp::learning::inference::Inference;
use crate::cp::learning::integer_trail::Premise;
use crate::cp::propagators::{Propagator, Scratch};
use crate::cp::store::{Bounds, Pruned, Store};
use crate::cp::{Int, LIMIT};

/// The result, and two factors that are never negative.
pub struct NaturalProduct(pub [Int; 3]);

impl Rule for NaturalProduct {
    fn watch(&self, watch: &mut dyn FnMut(Wake)) {
        watch_bounds(watch, self.0);
    }

    fn propagate(&self, own: &mut Inference<'_, '_>, _: &mut Scratch) -> Pruned {
        fn because<B: Bounds>(own: &mut B, literal: Int, premises: [Int; 2]) -> Pruned {
            own.infer(literal, |_, reason| reason.extend(premises))
        }
        let [result, x, y] = self.0;
        let times = |a: i64, b: i64| a.saturating_mul(b).min(2 * LIMIT + 1);
        let (a, b) = (own.min(x), own.min(y));
        because(own, result.at_least(times(a, b)), [x.at_least(a), y.at_least(b)])?;
        for (x, y) in [(x, y), (y, x)] {
            let (a, b) = (own.max(x), own.max(y));
            let other = if a == 0 { Int::TRUE } else { y.at_most(b) };
            because(own, result.at_most(times(a, b)), [x.at_most(a), other])?;
        }
        for (x, y) in [(x, y), (y, x)] {
            if let least @ 1.. = own.min(y) {
                let most = own.max(result) / least;
                let product = result.at_most((most + 1) * least - 1);
                because(own, x.at_most(most), [product, y.at_least(least)])?;
            }
            if let (most @ 1.., 1..) = (own.max(y), own.min(result)) {
                let short = (own.min(result) - 1) / most;
                let other = if short == 0 { Int::TRUE } else { y.at_most(most) };
                because(own, x.at_least(short + 1), [result.at_least(short * most + 1), other])?;
            }
        }
        Ok(())
    }
}

/// A propagator of the plain search, over the variables from 1 on, which stand for these. It runs on a
/// copy of their bounds, and all of those are its premises.
pub struct Plain<P>(pub Vec<Int>, pub P);

impl<P: Propagator> Rule for Plain<P> {
    fn watch(&self, watch: &mut dyn FnMut(Wake)) {
        watch_bounds(watch, self.0.iter().copied());
    }

    fn propagate(&self, own: &mut Inference<'_, '_>, scratch: &mut Scratch) -> Pruned {
        let mut store = Store::new(usize::MAX);
        store.variable(0, 0);
        let copy = |&x: &Int| (x, store.variable(own.min(x), own.max(x)));
        let copies: Vec<_> =
            self.0.iter().map(copy).flat_map(|(x, c)| [(x, c), (-x, -c)]).collect();
        let has_failed = self.1.propagate(&mut store, scratch).is_err();
        own.context.spend(30);
        if store.changes == 0 && !has_failed {
            return Ok(());
        }
        let premises: Vec<Premise> =
            copies.iter().map(|&(x, _)| x.at_least(own.min(x)).into()).collect();
        let cause = own.list(premises);
        if has_failed {
            return own.raise(0, 1, cause);
        }
        copies
            .iter()
            .try_for_each(|&(x, copy)| own.raise(x.signed_view, store.min(copy) - x.offset, cause))
    }
}
