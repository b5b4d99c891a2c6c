//! A literal for the order of each two tasks, which keeps the least time between them.
//!
//! Where the setup is longer than that, it is kept too, unless a task comes between them that is a
//! shortcut.

use super::Sequence;
use crate::cnf::Lit;
use crate::cp::constraints::no_overlap::MOST_ORDERS;
use crate::cp::kernel::{Context, Encoder, FALSE};

/// The shortcuts of all machines together that get a literal, and the most tasks among which they
/// are sought.
const MOST_SHORTCUTS: usize = 100_000;
const MOST_TASKS: usize = 200;

impl Sequence {
    /// Says whether the clauses state the whole constraint.
    pub(super) fn encode_orders(&self, encoder: &mut Encoder, guard: Lit) -> bool {
        let (tasks, count) = (&self.tasks, self.tasks.len());
        if !encoder.is_eager || encoder.parts.orders.len() + count.pow(2) / 2 > MOST_ORDERS {
            return false;
        }
        let mut precedes = vec![FALSE; count * count];
        for (a, b) in (0..count).flat_map(|b| (0..b).map(move |a| (a, b))) {
            let [first, second] = [(a, b), (b, a)]
                .map(|(from, to)| tasks[from].lengthened(self.setups.least(from, to)));
            let both = encoder.both_present(first, second, guard);
            if both != FALSE {
                [precedes[a * count + b], precedes[b * count + a]] =
                    encoder.orders(first, second, both);
            }
        }
        if self.is_pairwise(|x| encoder.store.min(x)) {
            return true;
        }
        // The literals do not say which of two tasks of no duration comes first.
        if count > MOST_TASKS || tasks.iter().any(|task| encoder.store.min(task.duration) <= 0) {
            return false;
        }
        let (mut exceptions, mut total) = (Vec::new(), encoder.parts.shortcuts);
        for (a, b) in (0..count).flat_map(|a| (0..count).map(move |b| (a, b))) {
            let setup = self.setups.direct(a, b);
            if precedes[a * count + b] == FALSE || setup == self.setups.least(a, b) {
                continue;
            }
            let is_shortcut = |&via: &usize| {
                let duration = encoder.store.min(tasks[via].duration);
                self.setups.least(a, via) + duration + self.setups.least(via, b) < setup
            };
            let shortcuts: Vec<_> = (0..count).filter(is_shortcut).collect();
            total += shortcuts.len();
            if total > MOST_SHORTCUTS {
                return false;
            }
            exceptions.push((a, b, shortcuts));
        }
        encoder.parts.shortcuts = total;
        for (a, b, shortcuts) in exceptions {
            let (setup, a_first) = (self.setups.direct(a, b), precedes[a * count + b]);
            let between = |via| encoder.and([precedes[a * count + via], precedes[via * count + b]]);
            let mut excuses: Vec<_> = shortcuts.into_iter().map(between).collect();
            excuses.iter_mut().for_each(|excuse| *excuse = !*excuse);
            let is_needed = encoder.and(excuses.into_iter().chain([a_first]));
            encoder.limit(&[tasks[a].end, -tasks[b].start], -setup, is_needed);
        }
        true
    }
}
