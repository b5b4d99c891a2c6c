//! If a condition is true, a weighted sum is at most a bound.
//!
//! The engine keeps the *slack*, the bound less the least sum. Nothing can be pruned until that is
//! below the *reach*, the most that one term can still rise, so most changes do not wake this at
//! all.

use crate::cp::kernel::{
    Context, Cost, Event, Failed, Propagated, Propagator, Scratch, Status, Store, Summand, Watch,
    subsumed_or,
};
use crate::cp::variables::{Int, Term};

/// The propagator of a conditional linear inequality in depth-first search.
pub struct SumPropagator {
    summands: Box<[Summand]>,
    condition: Int,
    /// The cell of the slack. The next cell holds the reach, which is 0 while the condition is
    /// open.
    cell: usize,
}

impl SumPropagator {
    /// The coefficients are positive and the variables distinct.
    pub fn new(terms: &[Term], bound: i64, condition: Int, store: &mut Store) -> Self {
        let summands = Summand::largest_first(terms, store);
        let slack = terms.iter().fold(bound, |slack, &Term { coefficient, x }| {
            slack.wrapping_sub(coefficient.wrapping_mul(store.min(x) - store.unseen(x)))
        });
        Self { summands, condition, cell: store.allocate([slack, 0].into_iter()) }
    }

    /// Prunes the terms to fit the slack, and gives an upper bound on the reach that is left.
    #[inline]
    fn prune(&self, store: &mut Store, slack: i64) -> Result<i64, Failed> {
        if slack < 0 {
            store.set_max(self.condition, 0)?;
        }
        if slack < 0 || !store.is_true(self.condition) {
            return Ok(0);
        }
        let mut most = 0;
        for &Summand { coefficient, x, reach } in &self.summands {
            if reach <= slack {
                return Ok(most.max(reach));
            }
            let min = store.min(x);
            let mut reach = coefficient * (store.max(x) - min);
            if reach > slack {
                let room = match coefficient {
                    1 => slack,
                    _ if coefficient > slack => 0,
                    _ => slack / coefficient,
                };
                store.set_max(x, min + room)?;
                reach = coefficient * room;
            }
            most = most.max(reach);
        }
        Ok(most)
    }
}

impl Propagator for SumPropagator {
    fn watch(&self, watch: Watch<'_>) {
        for &Summand { coefficient, x, .. } in &self.summands {
            watch(x, Event::Slack { coefficient, cell: self.cell as u32 });
        }
        watch(self.condition, Event::Min);
    }

    fn cost(&self) -> Cost {
        if self.summands.len() <= 3 { Cost::Constant } else { Cost::Linear }
    }

    fn propagate(&self, store: &mut Store, _: &mut Scratch) -> Propagated {
        let (reach, old) = (self.prune(store, store.cell(self.cell))?, store.cell(self.cell + 1));
        // A creeping bound must not fill the trail.
        if reach > old || reach < old - old / 64 {
            store.set_cell(self.cell + 1, reach);
        }
        Ok(subsumed_or(store.is_false(self.condition), Status::Fixpoint))
    }
}
