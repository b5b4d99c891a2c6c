//! The integers, as the clause learner's theory.

use std::sync::Arc;

use super::advice::Adviser;
use super::encoded_model::EncodedModel;
use crate::cdcl::{Theory, TheoryContext};
use crate::cnf::Lit;
use crate::cp::kernel::trail::{
    Buffers, Derived, Explanation, Inference, IntegerTrail, NONE, OrderLiteral, PropagationQueue,
    Queue, cycles,
};
use crate::cp::kernel::{FALSE, Failed, Pruned, Scratch, TRUE};
use crate::cp::variables::Int;

/// After this many entries on one level, and after each doubling, propagation looks for a cycle.
const FIRST_SUSPICION: usize = 256;
/// Beyond this many entries on one level, and some for each signed view, bounds are taken to creep.
const MOST_ENTRIES: usize = 1 << 13;
/// An optional propagator skips one turn for so many of its recent runs that found no conflict.
const MISSES_PER_TURN: u32 = 16;
const MOST_MISSES: u32 = 1000;

/// The clause learner's theory, which propagates all that is not a clause.
pub struct Integers {
    pub encoded: Arc<EncodedModel>,
    pub trail: IntegerTrail,
    pub adviser: Adviser,
    /// The inequality that is to be propagated once, at the next fixpoint.
    pub derived: Option<Derived>,
    queue: PropagationQueue,
    buffers: Buffers,
    scratch: Scratch,
    /// For each optional propagator, the turns that it is to skip, and its recent misses.
    rests: Vec<[u32; 2]>,
    /// Facts that left the trail before they were read.
    unread: Vec<Lit>,
    suspicion: usize,
    /// Whether some propagation has ever been left undone. All is then checked again at the end.
    has_given_way: bool,
}

impl Integers {
    pub fn new(encoded: Arc<EncodedModel>) -> Self {
        let (buffers, scratch, unread, adviser) = Default::default();
        let mut integers = Self {
            trail: IntegerTrail::new(&encoded),
            queue: PropagationQueue::new(&encoded),
            rests: vec![[0; 2]; encoded.propagators.len()],
            suspicion: FIRST_SUSPICION,
            has_given_way: false,
            derived: None,
            encoded,
            adviser,
            buffers,
            scratch,
            unread,
        };
        integers.wake_all();
        integers
    }

    /// The least value of `x`, once propagation is complete.
    pub fn min(&self, x: Int, context: &TheoryContext<'_>) -> i64 {
        if self.encoded.is_tracked[x.variable() as usize] {
            return self.trail.low(x.signed_view) + x.offset;
        }
        let order_literals = self.encoded.order_literals.of(x.signed_view);
        let reached = order_literals
            .partition_point(|order_literal| context.value(order_literal.lit) > 0)
            .checked_sub(1);
        reached.map_or(self.trail.low(x.signed_view), |last| order_literals[last].from) + x.offset
    }

    /// The solver's literal for one of ours. To add an order literal that is not open, it goes to
    /// the root.
    pub fn literal(&mut self, literal: Int, context: &mut TheoryContext<'_>) -> Lit {
        let (signed_view, from) = (literal.signed_view, 1 - literal.offset);
        let [view, opposite] = [signed_view, signed_view ^ 1]
            .map(|signed_view| self.trail.signed_views[signed_view as usize]);
        if from <= view.root || from > -opposite.root {
            return if from <= view.root { TRUE } else { FALSE };
        }
        match self.trail.order_encoding(&self.encoded, signed_view).reaching(from).first() {
            Some(order_literal) if order_literal.below < from => return order_literal.lit,
            _ if from <= view.low || from > -opposite.low => context.backtrack_to_root(),
            _ => {}
        }
        let lit = context.add_variable();
        let [below, above] =
            self.trail.sparse.insert(signed_view, OrderLiteral { below: from - 1, from, lit });
        below.into_iter().for_each(|below| context.add_clause(&[!lit, below]));
        above.into_iter().for_each(|above| context.add_clause(&[!above, lit]));
        self.adviser.prefer_order_literal(signed_view, from, lit, context);
        lit
    }

    fn wake_all(&mut self) {
        let (encoded, trail) = (&self.encoded, &mut self.trail);
        for signed_view in (0..trail.signed_views.len() as u32)
            .filter(|&signed_view| !encoded.edges.of(signed_view).is_empty())
        {
            trail.raised.push_back(signed_view);
        }
        (0..encoded.sums.len() as u32).for_each(|sum| self.queue.sums.push(sum));
        (0..encoded.propagators.len() as u32).for_each(|propagator| self.queue.wake(propagator));
    }

    fn drop_queue(&mut self) {
        let IntegerTrail { raised, signed_views, .. } = &mut self.trail;
        raised
            .drain(..)
            .for_each(|signed_view| signed_views[signed_view as usize].is_raised = false);
        while self.queue.sums.pop().is_some() {}
        self.queue.propagators.iter_mut().for_each(|queue| while queue.pop().is_some() {});
    }

    /// Propagates until there is a new literal for the clauses, or nothing is left. Says whether it
    /// has given way.
    fn infer(&mut self, context: &mut TheoryContext<'_>) -> Result<bool, Failed> {
        let (encoded, known) = (&*self.encoded, context.trail().len());
        let (trail, queue) = (&mut self.trail, &mut self.queue);
        let first = trail.marks.last().map_or(0, |mark| mark.entries);
        let most = MOST_ENTRIES + 8 * trail.signed_views.len();
        let mut inference = Inference { encoding: encoded, trail, queue, context, running: None };
        self.unread.drain(..).try_for_each(|fact| inference.follow_literal(fact))?;
        inference.context.spend((known - inference.trail.read) / 2);
        while inference.trail.read < known {
            inference.trail.read += 1;
            inference.follow_literal(inference.context.trail()[inference.trail.read - 1])?;
        }
        loop {
            let entries = inference.trail.entries.len() - first;
            if entries >= self.suspicion {
                self.suspicion *= 2;
                if let Some(premises) = cycles::find(encoded, inference.trail, first) {
                    inference.queue.failure.premises = premises;
                    return Err(Failed);
                } else if entries >= most || inference.context.should_stop() {
                    return Ok(true);
                }
            }
            if let Some(signed_view) = inference.trail.raised.pop_front() {
                inference.trail.signed_views[signed_view as usize].is_raised = false;
                inference.follow_signed_view(signed_view)?;
            } else if let Some(sum) = inference.queue.sums.pop() {
                inference.propagate_sum(sum)?;
            } else if inference.context.trail().len() > known {
                return Ok(false);
            } else if let Some(propagator) =
                inference.queue.propagators.iter_mut().find_map(Queue::pop)
            {
                run(
                    &mut inference,
                    propagator,
                    &mut self.rests[propagator as usize],
                    &mut self.scratch,
                )?;
            } else if let Some(inequality) = self.derived.take() {
                inference.propagate_derived(&inequality)?;
            } else {
                return Ok(false);
            }
        }
    }

    /// Nothing can creep once all is fixed.
    fn needs_recheck(&self, context: &TheoryContext<'_>) -> bool {
        self.has_given_way
            && context.is_complete()
            && self.trail.signed_views.chunks(2).zip(&self.encoded.is_wide).all(
                |(signed_views, &is_wide)| !is_wide || signed_views[0].low == -signed_views[1].low,
            )
    }

    fn explanation<'a>(&'a mut self, literals: &'a mut Vec<Lit>) -> Explanation<'a> {
        Explanation::new(&self.encoded, &self.trail, &mut self.buffers, literals)
    }
}

/// An optional propagator that keeps finding no conflict rests for longer and longer.
fn run(
    inference: &mut Inference<'_, '_>,
    propagator: u32,
    rest: &mut [u32; 2],
    scratch: &mut Scratch,
) -> Pruned {
    let installed = &inference.encoding.propagators[propagator as usize];
    if inference.context.value(installed.guard) <= 0 {
        return Ok(());
    }
    let may_rest = installed.is_optional && inference.context.level() > 0;
    if may_rest && rest[0] > 0 {
        rest[0] -= 1;
        return Ok(());
    }
    inference.running = Some(installed);
    let outcome = installed.propagator.propagate(inference, scratch).map(drop);
    if may_rest {
        rest[1] = if outcome.is_err() { rest[1] / 2 } else { (rest[1] + 1).min(MOST_MISSES) };
        rest[0] = rest[1] / MISSES_PER_TURN;
    }
    outcome
}

impl Theory for Integers {
    fn propagate(&mut self, context: &mut TheoryContext<'_>, contradiction: &mut Vec<Lit>) -> bool {
        let (lowest, level) = (context.take_lowest_level(), context.level());
        if (lowest, level) != (self.trail.marks.len() as u32, lowest) {
            self.trail.move_to(&self.encoded, lowest, level);
            self.adviser.go_back_to(lowest);
            self.suspicion = FIRST_SUSPICION;
        }
        let (known, mut is_rechecked) = (context.trail().len(), false);
        loop {
            match self.infer(context) {
                Err(Failed) => break,
                Ok(true) => {
                    (self.has_given_way, is_rechecked) = (true, false);
                    self.drop_queue();
                }
                Ok(false) => {}
            }
            if context.trail().len() > known {
                return true;
            }
            if level == 0 {
                self.trail.forget_entries();
                self.suspicion = FIRST_SUSPICION;
            }
            if is_rechecked || !self.needs_recheck(context) {
                return true;
            }
            is_rechecked = true;
            self.wake_all();
        }
        self.drop_queue();
        let mut failure = std::mem::take(&mut self.queue.failure);
        if level > 0 {
            let mut explanation = self.explanation(contradiction);
            failure.premises.drain(..).for_each(|premise| explanation.add(premise));
            if let Some((entry, low)) = failure.entry.take() {
                explanation.unfold(entry, low);
            }
            context.spend(explanation.finish() as usize);
        }
        self.queue.failure = failure;
        false
    }

    fn explain(&mut self, implied: Lit, token: u32, premises: &mut Vec<Lit>) -> u64 {
        let entry = self.trail.entries[token as usize];
        let needed = if entry.signed_view == NONE {
            0
        } else {
            let passed =
                self.trail.order_encoding(&self.encoded, entry.signed_view).reaching(entry.old + 1);
            // The order literals of a full order encoding have successive variables.
            let guess = passed.get(passed[0].lit.var().0.abs_diff(implied.var().0) as usize);
            let is_it = |order_literal: &&OrderLiteral| order_literal.lit == implied;
            guess.filter(is_it).or_else(|| passed.iter().find(is_it)).expect("it was passed").below
                + 1
        };
        let mut explanation = self.explanation(premises);
        explanation.unfold(token, needed);
        explanation.finish()
    }

    fn settle(&mut self, facts: &[Lit]) {
        self.trail.move_to(&self.encoded, 0, 0);
        self.unread.extend(&facts[std::mem::take(&mut self.trail.read)..]);
    }

    fn decide(&mut self, context: &mut TheoryContext<'_>) -> Option<Lit> {
        self.advise(context)
    }

    fn accepts(&mut self, context: &mut TheoryContext<'_>) -> bool {
        !self.split(context)
    }
}
