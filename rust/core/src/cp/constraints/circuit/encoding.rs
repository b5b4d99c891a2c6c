//! The arcs of a graph whose nodes name their successors. They get literals unless they are too
//! many. Then the successors are only kept apart at their bounds.

use crate::cnf::Lit;
use crate::cp::constraints::{AllDifferent, Strength};
use crate::cp::kernel::{
    Context, Cost, Encoder, Event, Propagated, Propagator, Scratch, Watch, status_since, watch_all,
};
use crate::cp::variables::{Domain, Int};
use crate::lists::Lists;

/// A tail, a head, and the literal that says that the one names the other.
pub type ArcLiteral = (u32, u32, Lit);

/// Clause learning takes some 800 bytes for each. Only the relaxation is worth more.
const MOST_ARCS: usize = 100_000;
const FREE: u32 = u32::MAX;

impl Encoder {
    /// As `arcs`, and each node is named exactly once. The caller must see to it that each cycle
    /// has one of the first nodes, which are depots, or without those that there is at most one.
    pub(in crate::cp::constraints) fn cycles(
        &mut self,
        of: &[Int],
        depots: usize,
        guard: Lit,
    ) -> Option<Vec<ArcLiteral>> {
        let Some(arcs) = self.arcs(of, guard) else {
            let meaning = AllDifferent { of: of.to_vec(), strength: Strength::Value };
            self.propagate(&meaning, guard, Permutation(of.to_vec()));
            return None;
        };
        let by_head: Vec<_> = arcs.iter().map(|&(_, head, lit)| (head, lit)).collect();
        let by_head = Lists::new(of.len(), &by_head);
        for entering in by_head.keys().map(|head| by_head.of(head)) {
            self.add(entering.iter().copied().chain([!guard]));
            self.linearise_count(entering, &[], (1, 1), guard);
            self.at_most_one(entering.to_vec(), guard);
        }
        self.linearise_graph((of.len(), depots), arcs.iter().copied(), guard);
        self.spelled.extend(of.iter().map(|x| x.variable()));
        Some(arcs)
    }

    /// Each integer must name one of the nodes. Gives the possible arcs in ascending order, unless
    /// they are too many.
    pub(in crate::cp::constraints) fn arcs(
        &mut self,
        of: &[Int],
        guard: Lit,
    ) -> Option<Vec<ArcLiteral>> {
        let last = of.len() as i64 - 1;
        of.iter().for_each(|&x| self.confine(x, &Domain::range(0, last), guard));
        let count: usize = of.iter().map(|&x| self.store.size(x).min(last + 1) as usize).sum();
        (self.is_eager && (count <= MOST_ARCS || self.linearises(2 * count))).then_some(())?;
        let mut arcs = Vec::new();
        for (tail, &x) in (0..).zip(of) {
            for (first, end) in self.store.domain(x).ranges() {
                let heads = first.max(0)..=end.min(last);
                arcs.extend(heads.map(|head| (tail, head as u32, self.equals(x, head))));
            }
        }
        Some(arcs)
    }
}

/// No bound of a successor rests on a node that another has taken.
struct Permutation(Vec<Int>);

impl<C: Context> Propagator<C> for Permutation {
    fn watch(&self, watch: Watch<'_>) {
        watch_all(watch, &self.0, Event::Bounds);
    }

    /// It runs before the propagators that follow the paths.
    fn cost(&self) -> Cost {
        Cost::Constant
    }

    fn propagate(&self, context: &mut C, scratch: &mut Scratch) -> Propagated {
        let (changes, takers) = (context.changes(), &mut scratch.indices);
        takers.clear();
        takers.resize(self.0.len(), FREE);
        for (tail, &x) in (0..).zip(&self.0) {
            let taker = context.value(x).and_then(|head| takers.get_mut(head as usize));
            taker.into_iter().for_each(|taker| *taker = tail);
        }
        context.spend(self.0.len());
        for (tail, &x) in (0..).zip(&self.0) {
            for end in [C::min, C::max] {
                while let Some(head) = context.end_value(x, end)
                    && let Some(&taker) = takers.get(head as usize)
                    && ![FREE, tail].contains(&taker)
                {
                    context.exclude(x, head, |_, reason| {
                        reason.push_equal(self.0[taker as usize], head);
                    })?;
                }
            }
        }
        Ok(status_since(changes, context))
    }
}
