//! Tasks. Two that cannot overlap get a literal for their order, which is what is worth learning about.

use super::Encoder;
use crate::cnf::Lit;
use crate::cp::learning::encoded_model::{FALSE, TRUE};
use crate::cp::learning::rules::Cost;
use crate::cp::propagators::{Cumulative, NoOverlap};
use crate::cp::store::Bounds;
use crate::cp::{Int, Task};

/// The pairs of all machines together that are given an order.
const MOST_ORDERS: usize = 200_000;
/// Those of one cumulative constraint are looked for among so many tasks.
const MOST_COMPARED: usize = 200;

impl Encoder {
    pub(super) fn no_overlap(&mut self, tasks: Vec<Task>, guard: Lit) {
        tasks.iter().for_each(|task| self.limit(&[-task.duration], 0, guard));
        self.starts.extend(tasks.iter().map(|task| task.start));
        self.exclusive(tasks, guard);
    }

    pub(super) fn exclusive(&mut self, mut tasks: Vec<Task>, guard: Lit) {
        tasks.retain(|task| !self.store.is_false(task.present));
        let has_orders = self.parts.orders.len() + tasks.len().pow(2) / 2 <= MOST_ORDERS;
        for (index, &a) in tasks.iter().enumerate().filter(|_| has_orders) {
            tasks[..index].iter().for_each(|&b| self.order(b, a, guard));
        }
        if tasks.len() > 2 || !has_orders {
            self.install(
                guard,
                if has_orders { Cost::Optional } else { Cost::Dear },
                NoOverlap(tasks),
            );
        }
    }

    /// If both are present, one ends before the other starts.
    fn order(&mut self, a: Task, b: Task, guard: Lit) {
        let precedes =
            |first: Task, second: Task| self.store.max(first.end) <= self.store.min(second.start);
        if precedes(a, b) || precedes(b, a) {
            return;
        }
        let conditions = [guard, self.literal(a.present), self.literal(b.present)];
        let both = self.and(conditions);
        if both == FALSE || (both == TRUE && !self.ordered.insert([a.start, a.end, b.start, b.end]))
        {
            return;
        }
        let [a_first, b_first] = self.either(both);
        self.limit(&[a.end, -b.start], 0, a_first);
        self.limit(&[b.end, -a.start], 0, b_first);
        if both == TRUE {
            self.parts.orders.push((a_first, [a.end, b.start]));
        } else {
            self.parts.orders.extend([(a_first, [a.end, b.start]), (b_first, [b.end, a.start])]);
        }
    }

    pub(super) fn cumulative(
        &mut self,
        tasks: Vec<Task>,
        demands: Vec<Int>,
        capacity: Int,
        guard: Lit,
    ) {
        let durations = tasks.iter().map(|task| &task.duration);
        durations.chain(&demands).chain([&capacity]).for_each(|&x| self.limit(&[-x], 0, guard));
        self.starts.extend(tasks.iter().map(|task| task.start));
        let matters = |(task, demand): &(Task, Int)| {
            [task.present, task.duration, *demand].iter().all(|&x| self.store.max(x) > 0)
        };
        let (tasks, demands): (Vec<_>, Vec<_>) =
            tasks.into_iter().zip(demands).filter(matters).unzip();
        let most = self.store.max(capacity);
        let lasting = tasks.iter().zip(&demands).filter(|own| self.store.min(own.0.duration) > 0);
        let lasting: Vec<_> =
            lasting.map(|(&task, &demand)| (task, self.store.min(demand))).collect();
        if lasting.len() <= MOST_COMPARED && self.parts.orders.len() <= MOST_ORDERS {
            for (index, &(a, demand)) in lasting.iter().enumerate() {
                let rivals = lasting[..index].iter().filter(|other| other.1 + demand > most);
                rivals.for_each(|&(b, _)| self.order(b, a, guard));
            }
        }
        let large: Vec<_> =
            lasting.iter().filter(|own| 2 * own.1 > most).map(|own| own.0).collect();
        if large.len() > 2 {
            self.install(guard, Cost::Optional, NoOverlap(large));
        }
        self.install(guard, Cost::Dear, Cumulative { tasks, demands, capacity });
    }
}
