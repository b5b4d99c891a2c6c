//! Functions other than sums, by their bounds.

use super::{Cost, Event, Propagated, Propagator, Scratch, Status, Watch, subsumed_or, watch_all};
use crate::cp::model::power;
use crate::cp::store::{Bounds, Failed, Pruned, Store};
use crate::cp::{Int, LIMIT};

/// Stands for any product too large to be a value.
const BEYOND: i64 = 2 * LIMIT + 1;

pub struct Maximum {
    pub result: Int,
    pub of: Vec<Int>,
}

impl Propagator for Maximum {
    fn watch(&self, watch: Watch<'_>) {
        watch_all(watch, self.of.iter().chain([&self.result]), Event::Bounds);
    }

    fn cost(&self) -> Cost {
        if self.of.len() <= 2 { Cost::Constant } else { Cost::Linear }
    }

    fn propagate(&self, store: &mut Store, _: &mut Scratch) -> Propagated {
        let ends = self.of.iter().map(|&x| (store.min(x), store.max(x)));
        let (least, most) = ends.fold((-BEYOND, -BEYOND), |a, b| (a.0.max(b.0), a.1.max(b.1)));
        store.set_bounds(self.result, least, most)?;
        let (min, max) = (store.min(self.result), store.max(self.result));
        let (mut candidates, mut candidate, changes) = (0, self.result, store.changes);
        for &x in &self.of {
            store.set_max(x, max)?;
            if store.max(x) >= min {
                (candidates, candidate) = (candidates + 1, x);
            }
        }
        match candidates {
            0 => return Err(Failed),
            1 => store.set_min(candidate, min)?,
            _ => {}
        }
        Ok(subsumed_or(least == max, status_since(changes, store)))
    }
}

/// For a propagator whose remaining steps, when they change nothing, leave it at its fixpoint.
fn status_since(changes: u64, store: &Store) -> Status {
    if store.changes == changes { Status::Fixpoint } else { Status::Unfinished }
}

pub struct Absolute {
    pub result: Int,
    pub of: Int,
}

impl Propagator for Absolute {
    fn watch(&self, watch: Watch<'_>) {
        watch_all(watch, [&self.result, &self.of], Event::Bounds);
    }

    fn cost(&self) -> Cost {
        Cost::Constant
    }

    fn propagate(&self, store: &mut Store, _: &mut Scratch) -> Propagated {
        let (least, most) = magnitudes(store, self.of);
        store.set_bounds(self.result, least, most)?;
        let changes = store.changes;
        set_magnitudes(store, self.of, store.min(self.result), store.max(self.result))?;
        Ok(subsumed_or(least == most && store.is_fixed(self.of), status_since(changes, store)))
    }
}

fn magnitudes(store: &Store, x: Int) -> (i64, i64) {
    let (min, max) = (store.min(x), store.max(x));
    (min.max(-max).max(0), max.max(-min))
}

fn set_magnitudes(store: &mut Store, x: Int, least: i64, most: i64) -> Pruned {
    store.set_bounds(x, -most, most)?;
    for signed_view in [x, -x] {
        if store.min(signed_view) > -least {
            store.set_min(signed_view, least)?;
        }
    }
    Ok(())
}

pub struct Product {
    pub result: Int,
    pub x: Int,
    pub y: Int,
}

impl Propagator for Product {
    fn watch(&self, watch: Watch<'_>) {
        watch_all(watch, [&self.result, &self.x, &self.y], Event::Bounds);
    }

    fn cost(&self) -> Cost {
        Cost::Constant
    }

    fn propagate(&self, store: &mut Store, _: &mut Scratch) -> Propagated {
        let &Self { result, x, y } = self;
        let times = |a: i64, b: i64| a.saturating_mul(b).clamp(-BEYOND, BEYOND);
        let [(a, b), (c, d)] = [x, y].map(|x| (store.min(x), store.max(x)));
        let corners = [times(a, c), times(a, d), times(b, c), times(b, d)];
        let (least, most) =
            corners.iter().fold((BEYOND, -BEYOND), |a, &b| (a.0.min(b), a.1.max(b)));
        store.set_bounds(result, least, most)?;
        if least == most {
            return Ok(Status::Subsumed);
        }
        let changes = store.changes;
        divide(store, result, x, y)?;
        divide(store, result, y, x)?;
        Ok(status_since(changes, store))
    }
}

/// Bounds one factor by the product and the other.
fn divide(store: &mut Store, product: Int, divisor: Int, quotient: Int) -> Pruned {
    let spans_zero = |x| store.min(x) <= 0 && store.max(x) >= 0;
    if spans_zero(product) && spans_zero(divisor) {
        return Ok(());
    }
    let (mut least, mut most) = (BEYOND, -BEYOND);
    for (product, divisor) in [(product, divisor), (-product, -divisor)] {
        let (small, large) = (store.min(divisor).max(1), store.max(divisor));
        if small <= large {
            let floor = |top: i64| match if top >= 0 { small } else { large } {
                1 => top,
                divisor => top.div_euclid(divisor),
            };
            most = most.max(floor(store.max(product)));
            least = least.min(-floor(-store.min(product)));
        }
    }
    store.set_bounds(quotient, least, most)
}

pub struct Power {
    pub result: Int,
    pub base: Int,
    pub exponent: Int,
}

impl Propagator for Power {
    fn watch(&self, watch: Watch<'_>) {
        watch_all(watch, [&self.result, &self.base, &self.exponent], Event::Bounds);
    }

    fn cost(&self) -> Cost {
        Cost::Linear
    }

    fn propagate(&self, store: &mut Store, _: &mut Scratch) -> Propagated {
        let &Self { result, base, exponent } = self;
        match (store.value(base), store.value(exponent)) {
            (Some(base), Some(exponent)) => {
                store.assign(result, power(base, exponent).ok_or(Failed)?)?;
                return Ok(Status::Subsumed);
            }
            (_, Some(exponent @ 1..)) => self.with_exponent(store, exponent)?,
            _ => {
                let ((least, most), top) = (magnitudes(store, base), store.max(exponent).max(0));
                let reach = power(most, top).unwrap_or(0).max(1);
                store.set_bounds(result, if store.min(base) >= 0 { 0 } else { -reach }, reach)?;
                if least >= 2 {
                    let highest = magnitudes(store, result).1.checked_ilog(least);
                    store.set_max(exponent, highest.map_or(-1, i64::from))?;
                }
                if store.min(base) >= 1 {
                    store.set_min(
                        result,
                        power(least, store.min(exponent))
                            .unwrap_or(0)
                            .min(power(most, store.min(exponent)).unwrap_or(0)),
                    )?;
                }
            }
        }
        Ok(Status::Unfinished)
    }
}

impl Power {
    fn with_exponent(&self, store: &mut Store, exponent: i64) -> Pruned {
        let &Self { result, base, .. } = self;
        let raised = |base| power(base, exponent).unwrap_or(0);
        let is_even = exponent % 2 == 0;
        let ends =
            if is_even { magnitudes(store, base) } else { (store.min(base), store.max(base)) };
        store.set_bounds(result, raised(ends.0), raised(ends.1))?;
        // The least base within the ends, or just beyond, whose power is at least so much.
        let first_reaching = |target: i64| {
            let (mut low, mut high) = (ends.0, ends.1 + 1);
            while low < high {
                let middle = low.midpoint(high).min(high - 1);
                (low, high) =
                    if raised(middle) >= target { (low, middle) } else { (middle + 1, high) };
            }
            low
        };
        let least = first_reaching(store.min(result));
        let most = first_reaching(store.max(result) + 1) - 1;
        if is_even {
            set_magnitudes(store, base, least, most)
        } else {
            store.set_bounds(base, least, most)
        }
    }
}
