//! An automaton as clauses.

use crate::cnf::Lit;
use crate::cp::constraints::Automaton;
use crate::cp::kernel::Encoder;
use crate::cp::variables::Int;

impl Encoder {
    /// A variable for the state after each symbol, and a table for each step.
    pub(super) fn regular(&mut self, of: &[Int], automaton: &Automaton, guard: Lit) {
        let mut layers = vec![vec![automaton.start]];
        for &x in of {
            let states = layers[layers.len() - 1].iter();
            let edges = states.flat_map(|&state| automaton.leaving(state));
            let mut next: Vec<_> =
                edges.filter(|edge| self.store.contains(x, edge.1)).map(|edge| edge.2).collect();
            next.sort_unstable();
            next.dedup();
            self.claim(size_of_val(&*next));
            layers.push(next);
        }
        let mut later = layers.pop().unwrap_or_default();
        later.retain(|&state| automaton.accepts_in(state));
        if later.is_empty() {
            return self.add([!guard]);
        }
        let mut after = self.integer(0, later.len() as i64 - 1);
        for (&x, mut states) in of.iter().zip(layers).rev() {
            let (mut rows, mut kept) = (Vec::new(), 0);
            states.retain(|&state| {
                let known = rows.len();
                for edge in
                    automaton.leaving(state).iter().filter(|edge| self.store.contains(x, edge.1))
                {
                    rows.extend(
                        later
                            .binary_search(&edge.2)
                            .into_iter()
                            .flat_map(|next| [kept, edge.1, next as i64]),
                    );
                }
                kept += i64::from(rows.len() > known);
                rows.len() > known
            });
            let before = self.integer(0, kept - 1);
            self.table(&[before, x, after], &rows, guard);
            (later, after) = (states, before);
        }
    }
}
