//! Drawing consequences: from literals to bounds, from bounds to bounds, and back to literals.

use super::Installed;
use super::integer_trail::{Entry, NONE, Slack};
use crate::cdcl::TheoryContext;
use crate::cnf::Lit;
use crate::cp::kernel::trail::{
    Cause, Edge, Encoding, IntegerTrail, Premise, PropagationQueue, Trigger,
};
use crate::cp::kernel::{Context, Failed, Pruned, Reason, TRUE};
use crate::cp::variables::Int;

/// The context that keeps reasons.
pub struct Inference<'a, 'solver> {
    pub encoding: &'a Encoding,
    pub trail: &'a mut IntegerTrail,
    pub queue: &'a mut PropagationQueue,
    pub context: &'a mut TheoryContext<'solver>,
    /// The propagator that is running. Its guard is a premise of all that it infers.
    pub running: Option<&'a Installed>,
}

impl Context for Inference<'_, '_> {
    #[inline]
    fn min(&self, x: Int) -> i64 {
        self.trail.min(x)
    }

    #[inline]
    fn contains(&self, x: Int, value: i64) -> bool {
        self.encoding.value_literal(x, value).is_none_or(|lit| self.context.value(lit) >= 0)
            && (self.min(x)..=self.max(x)).contains(&value)
    }

    #[inline]
    fn contains_by(&self, x: Int, value: i64, is_taken: Lit) -> bool {
        let is_lost = self.context.value(is_taken) < 0;
        debug_assert!(!(is_lost && self.contains(x, value)), "it is that value's literal");
        !is_lost
    }

    #[inline]
    fn is_fact(&self, literal: Int) -> bool {
        self.trail.signed_views[literal.signed_view as usize].root + literal.offset >= 1
    }

    fn changes(&self) -> u64 {
        self.trail.entries.len() as u64
    }

    #[inline]
    fn infer(&mut self, literal: Int, reason: impl FnOnce(&Self, &mut Reason)) -> Pruned {
        if self.is_true(literal) {
            return Ok(());
        }
        let cause = self.cause(reason, |denial| denial.push(!literal));
        self.raise(literal.signed_view, 1 - literal.offset, cause)
    }

    fn exclude(&mut self, x: Int, value: i64, reason: impl FnOnce(&Self, &mut Reason)) -> Pruned {
        if !self.contains(x, value) {
            return Ok(());
        }
        if let Some(lit) = self.encoding.value_literal(x, value) {
            let cause = self.cause(reason, |denial| denial.push_equal(x, value));
            return self.imply(!lit, cause);
        }
        let ends = [(x, value), (-x, -value)];
        let Some((x, value)) = ends.into_iter().find(|&(x, value)| self.min(x) == value) else {
            return Ok(());
        };
        self.infer(x.at_least(value + 1), |context, premises| {
            reason(context, premises);
            premises.push(x.at_least(value));
        })
    }

    #[inline]
    fn spend(&mut self, ticks: usize) {
        self.context.spend(ticks);
    }
}

impl From<Int> for Premise {
    fn from(literal: Int) -> Self {
        Self::Bound { signed_view: literal.signed_view, low: 1 - literal.offset }
    }
}

impl Inference<'_, '_> {
    /// Keeps the running propagator's reason. `deny` states the opposite of its conclusion.
    fn cause(
        &mut self,
        list: impl FnOnce(&Self, &mut Reason),
        deny: impl FnOnce(&mut Reason),
    ) -> Cause {
        let mut reason = std::mem::take(&mut self.queue.reason);
        let running = self.running.expect("only a propagator gives reasons");
        list(self, &mut reason);
        let start = self.trail.premises.len();
        reason.bounds.iter().for_each(|&literal| self.push_premise(literal));
        for &(x, value, is_equal) in &reason.values {
            self.push_value_premise(x, value, is_equal);
        }
        self.trail
            .premises
            .extend((running.guard != TRUE).then_some(Premise::Literal(running.guard)));
        if let Some(meaning) = running.meaning.as_ref().filter(|_| cfg!(debug_assertions)) {
            deny(&mut reason);
            self.queue.checker.refute(meaning, &reason);
        }
        reason.bounds.clear();
        reason.values.clear();
        self.queue.reason = reason;
        let end = self.trail.premises.len();
        self.context.spend((end - start) / 2);
        Cause::Listed { start: start as u32, end: end as u32 }
    }

    #[inline]
    fn push_premise(&mut self, literal: Int) {
        debug_assert!(self.is_true(literal), "a reason holds only what is true");
        if !self.is_fact(literal) {
            self.trail.premises.push(literal.into());
        }
    }

    /// Adds the premise that `x` has, or lacks, the value: the value's own literal if that has
    /// caught up with the bounds, and otherwise the bounds.
    fn push_value_premise(&mut self, x: Int, value: i64, is_equal: bool) {
        let lit = self.encoding.value_literal(x, value).map(|lit| lit.negated_if(!is_equal));
        if let Some(lit) = lit.filter(|&lit| self.context.value(lit) > 0) {
            self.trail.premises.push(Premise::Literal(lit));
        } else if is_equal {
            self.push_premise(x.at_least(value));
            self.push_premise(x.at_most(value));
        } else if value < self.min(x) {
            self.push_premise(x.at_least(value + 1));
        } else {
            self.push_premise(x.at_most(value - 1));
        }
    }

    #[inline]
    pub fn raise(&mut self, signed_view: u32, low: i64, cause: Cause) -> Pruned {
        if low <= self.trail.low(signed_view) {
            Ok(())
        } else {
            self.record(signed_view, low, cause)
        }
    }

    fn record(&mut self, signed_view: u32, low: i64, cause: Cause) -> Pruned {
        let (old, opposite) = (self.trail.low(signed_view), self.trail.low(signed_view ^ 1));
        if low > -opposite {
            return self.conflict(
                cause,
                1 - opposite,
                Premise::Bound { signed_view: signed_view ^ 1, low: opposite },
            );
        }
        let (entry, mut new) = (self.trail.entries.len() as u32, low);
        if !matches!(cause, Cause::OrderLiteral) {
            let above = self.trail.order_encoding(self.encoding, signed_view).reaching(old + 1);
            for &order_literal in above.iter().take_while(|order_literal| order_literal.below < low)
            {
                new = new.max(order_literal.from);
                match self.context.value(order_literal.lit) {
                    0 => self.context.imply(order_literal.lit, entry),
                    1 => {}
                    _ => {
                        return self.conflict(
                            cause,
                            order_literal.below + 1,
                            Premise::Literal(!order_literal.lit),
                        );
                    }
                }
            }
        }
        let IntegerTrail { signed_views, entries, slacks, raised, marks, .. } = self.trail;
        let view = &mut signed_views[signed_view as usize];
        entries.push(Entry { signed_view, previous: view.latest, old, cause });
        (view.low, view.latest) = (new, entry);
        if marks.is_empty() {
            view.root = new;
        }
        if !std::mem::replace(&mut view.is_raised, true) {
            raised.push_back(signed_view);
        }
        let shares = self.encoding.shares.of(signed_view);
        for share in shares {
            let Slack { left: slack, reach, guard } = &mut slacks[share.sum as usize];
            *slack -= share.coefficient * (new - old);
            if slack < reach && self.context.value(*guard) > -i8::from(*slack < 0) {
                self.queue.sums.push(share.sum);
            }
        }
        self.context.spend(2 + shares.len());
        Ok(())
    }

    #[inline]
    pub fn imply(&mut self, lit: Lit, cause: Cause) -> Pruned {
        match self.context.value(lit) {
            0 => {
                self.context.imply(lit, self.trail.entries.len() as u32);
                self.trail.entries.push(Entry { signed_view: NONE, previous: NONE, old: 0, cause });
                Ok(())
            }
            1 => Ok(()),
            _ => self.conflict(cause, 0, Premise::Literal(!lit)),
        }
    }

    /// The cause gives a bound of `low` or a literal, which the premise contradicts.
    #[cold]
    fn conflict(&mut self, cause: Cause, low: i64, premise: Premise) -> Pruned {
        let entry = self.trail.entries.len() as u32;
        self.trail.entries.push(Entry { signed_view: NONE, previous: NONE, old: 0, cause });
        self.queue.failure.entry = Some((entry, low));
        self.queue.failure.premises.push(premise);
        Err(Failed)
    }

    /// Takes in a literal that has become true.
    #[inline]
    pub fn follow_literal(&mut self, lit: Lit) -> Pruned {
        let encoding = self.encoding;
        if let Some(late) = lit.var().0.checked_sub(encoding.clauses.num_vars()) {
            let Some((signed_view, order_literal)) = self.trail.sparse.late[late as usize] else {
                return Ok(());
            };
            let (signed_view, order_literal) = if lit == order_literal.lit {
                (signed_view, order_literal)
            } else {
                (signed_view ^ 1, order_literal.mirrored())
            };
            return self.raise(signed_view, order_literal.from, Cause::OrderLiteral);
        }
        for &trigger in encoding.triggers.of(lit.0) {
            match trigger {
                Trigger::Bound { signed_view, low } => {
                    self.raise(signed_view, low, Cause::OrderLiteral)?;
                }
                Trigger::Edge { source, place } => {
                    self.follow_edge(source, place, encoding.edges.of(source)[place as usize])?;
                }
                Trigger::Sum(sum) => self.queue.sums.push(sum),
                Trigger::Propagator(propagator) => self.queue.wake(propagator),
                Trigger::Rivals { group, place } => {
                    let (before, rest) = encoding.groups.of(group).split_at(place as usize);
                    self.falsify(lit, before.iter().chain(&rest[1..]).copied())?;
                }
                Trigger::Value { variable, value } => {
                    let others = encoding.unequal.of(variable).iter();
                    self.falsify(
                        lit,
                        others.filter_map(|&other| encoding.value_literal(other, value)),
                    )?;
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn falsify(&mut self, premise: Lit, others: impl Iterator<Item = Lit>) -> Pruned {
        for other in others {
            self.context.spend(1);
            match self.context.value(other) {
                0 => self.context.imply_from(!other, premise),
                1 => {
                    self.queue.failure.premises.extend([premise, other].map(Premise::Literal));
                    return Err(Failed);
                }
                _ => {}
            }
        }
        Ok(())
    }

    #[inline]
    pub fn follow_signed_view(&mut self, signed_view: u32) -> Pruned {
        let encoding = self.encoding;
        encoding
            .watchers
            .of(signed_view)
            .iter()
            .for_each(|&propagator| self.queue.wake(propagator));
        if self.trail.low(signed_view) == -self.trail.low(signed_view ^ 1) {
            encoding
                .on_fixed
                .of(signed_view / 2)
                .iter()
                .for_each(|&propagator| self.queue.wake(propagator));
        }
        let edges = encoding.edges.of(signed_view);
        self.context.spend(edges.len() / 4);
        edges
            .iter()
            .zip(0..)
            .try_for_each(|(&edge, place)| self.follow_edge(signed_view, place, edge))
    }

    #[inline(always)]
    #[expect(clippy::inline_always, reason = "most edges are passed over at once")]
    fn follow_edge(&mut self, source: u32, place: u32, edge: Edge) -> Pruned {
        let low = self.trail.low(source) + edge.offset;
        if low <= self.trail.low(edge.target) {
            return Ok(());
        }
        match self.context.value(edge.guard) {
            1 => self.record(edge.target, low, Cause::Edge { source, place }),
            0 if low > -self.trail.low(edge.target ^ 1) => {
                self.imply(!edge.guard, Cause::BrokenEdge { source, place })
            }
            _ => Ok(()),
        }
    }

    pub fn propagate_sum(&mut self, sum: u32) -> Pruned {
        let (inequality, slack) =
            (&self.encoding.sums[sum as usize], self.trail.slacks[sum as usize].left);
        if slack < 0 {
            return self.imply(!inequality.guard, Cause::BrokenSum { sum });
        }
        if self.context.value(inequality.guard) <= 0 {
            return Ok(());
        }
        let mut place = 0;
        for summand in inequality.summands.iter().take_while(|summand| summand.reach > slack) {
            let (coefficient, min) = (summand.coefficient, self.min(summand.x));
            if coefficient * (self.max(summand.x) - min) > slack {
                let room = if coefficient == 1 { slack } else { slack / coefficient };
                let low = summand.x.offset - min - room;
                self.record(summand.x.signed_view ^ 1, low, Cause::Sum { sum, place })?;
            }
            place += 1;
        }
        self.context.spend(1 + place as usize / 4);
        Ok(())
    }
}
