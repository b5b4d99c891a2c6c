//! A product by its bounds, whatever the signs.

use super::BEYOND;
use crate::cp::constraints::Product;
use crate::cp::kernel::{
    ByBounds, Context, Cost, Event, Propagated, Propagator, Pruned, Scratch, Status, Watch,
    status_since, watch_all,
};
use crate::cp::variables::Int;

impl<C: Context> Propagator<C> for Product {
    fn watch(&self, watch: Watch<'_>) {
        watch_all(watch, [&self.result].into_iter().chain(&self.factors), Event::Bounds);
    }

    fn cost(&self) -> Cost {
        Cost::Constant
    }

    fn propagate(&self, context: &mut C, _: &mut Scratch) -> Propagated {
        let &Self { result, factors: [x, y] } = self;
        context.spend(10);
        let times = |a: i64, b: i64| a.saturating_mul(b).clamp(-BEYOND, BEYOND);
        let [xs, ys] = [x, y].map(|x| [context.min(x), context.max(x)]);
        let corners = xs.map(|a| ys.map(|b| times(a, b)));
        let (least, most) =
            corners.as_flattened().iter().fold((BEYOND, -BEYOND), |a, &b| (a.0.min(b), a.1.max(b)));
        ByBounds { context, premises: &[x, y] }.set_bounds(result, least, most)?;
        if least == most {
            return Ok(Status::Subsumed);
        }
        let changes = context.changes();
        divide(context, result, x, y)?;
        divide(context, result, y, x)?;
        Ok(status_since(changes, context))
    }
}

/// Bounds one factor by the product and the other.
fn divide(context: &mut impl Context, product: Int, divisor: Int, quotient: Int) -> Pruned {
    let spans_zero = |x| context.min(x) <= 0 && context.max(x) >= 0;
    if spans_zero(product) && spans_zero(divisor) {
        return Ok(());
    }
    let (mut least, mut most) = (BEYOND, -BEYOND);
    for (product, divisor) in [(product, divisor), (-product, -divisor)] {
        let (small, large) = (context.min(divisor).max(1), context.max(divisor));
        if small <= large {
            let floor = |top: i64| match if top >= 0 { small } else { large } {
                1 => top,
                divisor => top.div_euclid(divisor),
            };
            most = most.max(floor(context.max(product)));
            least = least.min(-floor(-context.min(product)));
        }
    }
    ByBounds { context, premises: &[product, divisor] }.set_bounds(quotient, least, most)
}
