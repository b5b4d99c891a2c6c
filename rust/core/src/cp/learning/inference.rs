//! Drawing consequences: from literals to bounds, from bounds to bounds, and back to literals.

use super::encoded_model::{Edge, EncodedModel, TRUE, Trigger};
use super::integer_trail::{Cause, Entry, IntegerTrail, NONE, Premise, Slack};
use super::queue::PropagationQueue;
use crate::cdcl::Context;
use crate::cnf::Lit;
use crate::cp::Int;
use crate::cp::store::{Bounds, Failed, Pruned};

pub struct Inference<'a, 'solver> {
    pub encoded: &'a EncodedModel,
    pub trail: &'a mut IntegerTrail,
    pub queue: &'a mut PropagationQueue,
    pub context: &'a mut Context<'solver>,
    /// That of the rule that is running. It is a premise of all that the rule infers.
    pub guard: Lit,
}

impl Bounds for Inference<'_, '_> {
    #[inline]
    fn min(&self, x: Int) -> i64 {
        self.trail.low(x.signed_view) + x.offset
    }

    #[inline]
    fn infer(&mut self, literal: Int, reason: impl FnOnce(&Self, &mut Vec<Int>)) -> Pruned {
        if self.is_true(literal) {
            return Ok(());
        }
        let mut literals = std::mem::take(&mut self.queue.reason);
        reason(self, &mut literals);
        debug_assert!(literals.iter().all(|&own| self.is_true(own)));
        let cause = self.list(literals.drain(..).map(Premise::from));
        self.queue.reason = literals;
        self.raise(literal.signed_view, 1 - literal.offset, cause)
    }
}

impl From<Int> for Premise {
    fn from(literal: Int) -> Self {
        Self::Bound { signed_view: literal.signed_view, low: 1 - literal.offset }
    }
}

impl Inference<'_, '_> {
    pub fn list(&mut self, premises: impl IntoIterator<Item = Premise>) -> Cause {
        let IntegerTrail { premises: all, signed_views, .. } = self.trail;
        let start = all.len();
        all.extend(premises.into_iter().filter(|premise| match *premise {
            Premise::Bound { signed_view, low } => low > signed_views[signed_view as usize].root,
            Premise::Literal(_) => true,
        }));
        all.extend((self.guard != TRUE).then_some(Premise::Literal(self.guard)));
        self.context.spend((all.len() - start) / 2);
        Cause::Listed { start: start as u32, end: all.len() as u32 }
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
            return self.fail(
                cause,
                1 - opposite,
                Premise::Bound { signed_view: signed_view ^ 1, low: opposite },
            );
        }
        let (entry, mut new) = (self.trail.entries.len() as u32, low);
        if !matches!(cause, Cause::OrderLiteral) {
            let above = self.trail.order_encoding(self.encoded, signed_view).reaching(old + 1);
            for &order_literal in above.iter().take_while(|order_literal| order_literal.below < low)
            {
                new = new.max(order_literal.from);
                match self.context.value(order_literal.lit) {
                    0 => self.context.imply(order_literal.lit, entry),
                    1 => {}
                    _ => {
                        return self.fail(
                            cause,
                            order_literal.below + 1,
                            Premise::Literal(!order_literal.lit),
                        );
                    }
                }
            }
        }
        let IntegerTrail { signed_views, entries, slacks, raised, marks, .. } = self.trail;
        let own = &mut signed_views[signed_view as usize];
        entries.push(Entry { signed_view, previous: own.latest, old, cause });
        (own.low, own.latest) = (new, entry);
        if marks.is_empty() {
            own.root = new;
        }
        if !std::mem::replace(&mut own.is_raised, true) {
            raised.push_back(signed_view);
        }
        let shares = self.encoded.shares.of(signed_view);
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
            _ => self.fail(cause, 0, Premise::Literal(!lit)),
        }
    }

    /// The cause gives a bound of `low` or a literal, which the premise contradicts.
    #[cold]
    fn fail(&mut self, cause: Cause, low: i64, premise: Premise) -> Pruned {
        let entry = self.trail.entries.len() as u32;
        self.trail.entries.push(Entry { signed_view: NONE, previous: NONE, old: 0, cause });
        self.queue.failure.entry = Some((entry, low));
        self.queue.failure.premises.push(premise);
        Err(Failed)
    }

    /// Takes in a literal that has become true.
    #[inline]
    pub fn follow_literal(&mut self, lit: Lit) -> Pruned {
        let encoded = self.encoded;
        if let Some(late) = lit.var().0.checked_sub(encoded.clauses.num_vars()) {
            let (signed_view, order_literal) = self.trail.sparse.late[late as usize];
            let (signed_view, order_literal) = if lit == order_literal.lit {
                (signed_view, order_literal)
            } else {
                (signed_view ^ 1, order_literal.mirrored())
            };
            return self.raise(signed_view, order_literal.from, Cause::OrderLiteral);
        }
        for &trigger in encoded.triggers.of(lit.0) {
            match trigger {
                Trigger::Bound { signed_view, low } => {
                    self.raise(signed_view, low, Cause::OrderLiteral)?
                }
                Trigger::Edge { source, place } => {
                    self.follow_edge(source, place, encoded.edges.of(source)[place as usize])?;
                }
                Trigger::Sum(sum) => self.queue.sums.push(sum),
                Trigger::Rule(rule) => self.queue.wake(rule),
                Trigger::Rivals { group, place } => {
                    let (before, rest) = encoded.groups.of(group).split_at(place as usize);
                    self.exclude(lit, before.iter().chain(&rest[1..]).copied())?;
                }
                Trigger::Value { variable, value } => {
                    let others = encoded.unequal.of(variable).iter();
                    self.exclude(lit, others.map(|&other| encoded.equals(other, value)))?;
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn exclude(&mut self, premise: Lit, others: impl Iterator<Item = Lit>) -> Pruned {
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
        let encoded = self.encoded;
        encoded.watchers.of(signed_view).iter().for_each(|&rule| self.queue.wake(rule));
        if self.trail.low(signed_view) == -self.trail.low(signed_view ^ 1) {
            encoded.on_fixed.of(signed_view / 2).iter().for_each(|&rule| self.queue.wake(rule));
        }
        let edges = encoded.edges.of(signed_view);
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
        let (own, slack) = (&self.encoded.sums[sum as usize], self.trail.slacks[sum as usize].left);
        if slack < 0 {
            return self.imply(!own.guard, Cause::BrokenSum { sum });
        }
        if self.context.value(own.guard) <= 0 {
            return Ok(());
        }
        let mut place = 0;
        for summand in own.summands.iter().take_while(|summand| summand.reach > slack) {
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
