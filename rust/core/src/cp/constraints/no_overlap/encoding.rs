//! Two tasks that cannot overlap get a literal for their order, which is what is worth learning
//! about.

use crate::cnf::Lit;
use crate::cp::constraints::NoOverlap;
use crate::cp::kernel::trail::Installed;
use crate::cp::kernel::{Context, Encoder, FALSE, TRUE};
use crate::cp::variables::{Int, Task};

/// The pairs of all machines together that are given an order.
pub const MOST_ORDERS: usize = 200_000;

impl Encoder {
    pub(in crate::cp) fn exclusive(&mut self, mut tasks: Vec<Task>, guard: Lit) {
        tasks.retain(|task| !self.store.is_false(task.present));
        let one = Int::constant(1);
        self.linearise_resource(tasks.iter().map(|&task| (task, one)), one, guard);
        let has_orders = self.parts.orders.len() + tasks.len().pow(2) / 2 <= MOST_ORDERS;
        for (index, &a) in tasks.iter().enumerate().filter(|_| has_orders) {
            tasks[..index].iter().for_each(|&b| self.order(b, a, guard));
        }
        if tasks.len() > 2 || !has_orders {
            self.find_edges(tasks, guard, has_orders);
        }
    }

    /// If both are present, one ends before the other starts.
    pub(in crate::cp) fn order(&mut self, a: Task, b: Task, guard: Lit) {
        let precedes =
            |first: Task, second: Task| self.store.max(first.end) <= self.store.min(second.start);
        if precedes(a, b) || precedes(b, a) {
            return;
        }
        let both = self.both_present(a, b, guard);
        if both != FALSE && (both != TRUE || self.ordered.insert([a.start, a.end, b.start, b.end]))
        {
            self.orders(a, b, both);
        }
    }

    pub(in crate::cp) fn both_present(&mut self, a: Task, b: Task, guard: Lit) -> Lit {
        let conditions = [guard, self.literal(a.present), self.literal(b.present)];
        self.and(conditions)
    }

    /// The literals that put `a` first, and `b` first. One is true if `both` is, and otherwise
    /// none.
    pub(in crate::cp) fn orders(&mut self, a: Task, b: Task, both: Lit) -> [Lit; 2] {
        let [a_first, b_first] = self.either(both);
        self.limit(&[a.end, -b.start], 0, a_first);
        self.limit(&[b.end, -a.start], 0, b_first);
        if both == TRUE {
            self.parts.orders.push((a_first, [a.end, b.start]));
        } else {
            self.parts.orders.extend([(a_first, [a.end, b.start]), (b_first, [b.end, a.start])]);
        }
        [a_first, b_first]
    }

    /// Installs the propagator. It is optional if clauses or other propagators keep the tasks
    /// apart.
    pub(in crate::cp) fn find_edges(&mut self, tasks: Vec<Task>, guard: Lit, is_optional: bool) {
        let machine = NoOverlap { tasks };
        let meaning = self.meaning(&machine);
        self.install(Installed { propagator: Box::new(machine), guard, is_optional, meaning });
    }
}
