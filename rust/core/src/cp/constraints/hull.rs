//! A result that is at least one of some candidates is at least the least of them.

use crate::cnf::Lit;
use crate::cp::kernel::{
    Context, Cost, Event, Propagated, Propagator, Reason, Scratch, Status, Watch, watch_all,
};
use crate::cp::variables::Int;

/// An item of the array.
#[derive(Clone, Copy)]
pub struct Candidate {
    pub place: i64,
    pub x: Int,
    /// Clause learning's literal that says that the index has this place.
    pub is_chosen: Lit,
}

/// The bounds that a maximum and an element have in common.
pub struct Hull {
    pub result: Int,
    pub candidates: Vec<Candidate>,
    /// A candidate is out once this has lost its place. Without one, the propagator itself holds
    /// down the last candidate that can be as small as the result.
    pub index: Option<Int>,
}

impl Hull {
    #[inline]
    fn is_out(
        &self,
        context: &impl Context,
        Candidate { place, is_chosen, .. }: Candidate,
    ) -> bool {
        self.index.is_some_and(|index| !context.contains_by(index, place, is_chosen))
    }

    /// Why all candidates but the spared one are out, or at least so much.
    fn explain(
        &self,
        context: &impl Context,
        least: i64,
        spared: Option<i64>,
        reason: &mut Reason,
    ) {
        for &candidate in self.candidates.iter().filter(|candidate| Some(candidate.place) != spared)
        {
            let Candidate { place, x, .. } = candidate;
            match self.index {
                Some(index)
                    if !context.is_fact(x.at_least(least)) && self.is_out(context, candidate) =>
                {
                    reason.push_unequal(index, place);
                }
                Some(_) | None => reason.push(x.at_least(least)),
            }
        }
    }
}

impl<C: Context> Propagator<C> for Hull {
    fn watch(&self, watch: Watch<'_>) {
        watch(-self.result, if self.index.is_none() { Event::Min } else { Event::Never });
        watch_all(watch, &self.index, Event::Removal);
        self.candidates.iter().for_each(|candidate| watch(candidate.x, Event::Min));
    }

    fn cost(&self) -> Cost {
        if self.candidates.len() <= 2 { Cost::Constant } else { Cost::Linear }
    }

    fn propagate(&self, context: &mut C, _: &mut Scratch) -> Propagated {
        let (min, max, binds_the_last) =
            (context.min(self.result), context.max(self.result), self.index.is_none());
        let (mut least, mut fitting, mut last, mut seen) = (max + 1, 0, (0, self.result), 0);
        for &candidate in &self.candidates {
            let Candidate { place, x, .. } = candidate;
            if !self.is_out(context, candidate) && context.min(x) <= max {
                (least, fitting, last) = (least.min(context.min(x)), fitting + 1, (place, x));
                if least <= min && (fitting > 1 || !binds_the_last) {
                    break;
                }
            }
            seen += 1;
        }
        context.spend(1 + seen / 4);
        context.infer(self.result.at_least(least), |context, reason| {
            self.explain(context, least, None, reason);
        })?;
        if binds_the_last && fitting == 1 {
            context.infer(last.1.at_most(max), |context, reason| {
                self.explain(context, max + 1, Some(last.0), reason);
                reason.push(self.result.at_most(max));
            })?;
        }
        Ok(Status::Unfinished)
    }
}
