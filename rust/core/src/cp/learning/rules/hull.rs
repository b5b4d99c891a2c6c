//! A result that is at least one of some candidates is at least the least of them.

use super::{Rule, Wake};
use crate::cnf::Lit;
use crate::cp::Int;
use crate::cp::learning::encoded_model::TRUE;
use crate::cp::learning::inference::Inference;
use crate::cp::learning::integer_trail::Premise;
use crate::cp::propagators::Scratch;
use crate::cp::store::{Bounds, Pruned};

pub struct Hull {
    pub result: Int,
    /// One whose literal is false is out.
    pub candidates: Vec<(Lit, Int)>,
    /// Whether it must itself hold down the last candidate that can be so small.
    pub binds_the_last: bool,
}

impl Hull {
    /// Why all but one are out, or at least so much.
    fn premises(&self, own: &Inference<'_, '_>, least: i64, but: usize) -> Vec<Premise> {
        let premise = |(_, &(lit, x)): (usize, &(Lit, Int))| {
            let is_given = own.trail.signed_views[x.signed_view as usize].root + x.offset >= least;
            if own.context.value(lit) < 0 && !is_given {
                Premise::Literal(!lit)
            } else {
                x.at_least(least).into()
            }
        };
        self.candidates.iter().enumerate().filter(|own| own.0 != but).map(premise).collect()
    }
}

impl Rule for Hull {
    fn watch(&self, watch: &mut dyn FnMut(Wake)) {
        watch(if self.binds_the_last { Wake::Min(-self.result) } else { Wake::Never(self.result) });
        for &(lit, x) in &self.candidates {
            watch(Wake::Min(x));
            if lit != TRUE {
                watch(Wake::Literal(!lit));
            }
        }
    }

    fn propagate(&self, own: &mut Inference<'_, '_>, _: &mut Scratch) -> Pruned {
        let (min, max) = (own.min(self.result), own.max(self.result));
        let (mut least, mut fitting, mut last, mut seen) = (max + 1, 0, 0, 0);
        for &(lit, x) in &self.candidates {
            if own.context.value(lit) >= 0 && own.min(x) <= max {
                (least, fitting, last) = (least.min(own.min(x)), fitting + 1, seen);
                if least <= min && (fitting > 1 || !self.binds_the_last) {
                    break;
                }
            }
            seen += 1;
        }
        own.context.spend(1 + seen / 4);
        if least > min {
            let cause = own.list(self.premises(own, least, usize::MAX));
            own.raise(self.result.signed_view, least - self.result.offset, cause)?;
        }
        if self.binds_the_last && fitting == 1 && own.max(self.candidates[last].1) > max {
            let premises = self.premises(own, max + 1, last);
            let cause = own.list(premises.into_iter().chain([self.result.at_most(max).into()]));
            let x = -self.candidates[last].1;
            own.raise(x.signed_view, -max - x.offset, cause)?;
        }
        Ok(())
    }
}
