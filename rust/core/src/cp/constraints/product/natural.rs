//! A product of factors that are never negative, with reasons as weak as will do.

use super::BEYOND;
use crate::cp::kernel::{
    Context, Cost, Event, Propagated, Propagator, Pruned, Scratch, Status, Watch, watch_all,
};
use crate::cp::variables::Int;

/// The result, and the two factors.
pub struct NaturalProduct(pub [Int; 3]);

impl<C: Context> Propagator<C> for NaturalProduct {
    fn watch(&self, watch: Watch<'_>) {
        watch_all(watch, &self.0, Event::Bounds);
    }

    fn cost(&self) -> Cost {
        Cost::Constant
    }

    fn propagate(&self, context: &mut C, _: &mut Scratch) -> Propagated {
        fn because(context: &mut impl Context, literal: Int, premises: [Int; 2]) -> Pruned {
            context.infer(literal, |_, reason| reason.extend(premises))
        }
        let [result, x, y] = self.0;
        let times = |a: i64, b: i64| a.saturating_mul(b).min(BEYOND);
        let (a, b) = (context.min(x), context.min(y));
        because(context, result.at_least(times(a, b)), [x.at_least(a), y.at_least(b)])?;
        for (x, y) in [(x, y), (y, x)] {
            let (a, b) = (context.max(x), context.max(y));
            let other = if a == 0 { Int::TRUE } else { y.at_most(b) };
            because(context, result.at_most(times(a, b)), [x.at_most(a), other])?;
        }
        for (x, y) in [(x, y), (y, x)] {
            if let least @ 1.. = context.min(y) {
                let most = context.max(result) / least;
                let product = result.at_most((most + 1) * least - 1);
                because(context, x.at_most(most), [product, y.at_least(least)])?;
            }
            if let (most @ 1.., 1..) = (context.max(y), context.min(result)) {
                let short = (context.min(result) - 1) / most;
                let other = if short == 0 { Int::TRUE } else { y.at_most(most) };
                because(
                    context,
                    x.at_least(short + 1),
                    [result.at_least(short * most + 1), other],
                )?;
            }
        }
        Ok(Status::Unfinished)
    }
}
