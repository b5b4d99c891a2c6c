//! Variable move-to-front (VMTF): the variables of the latest conflicts are decided first.

use crate::cdcl::store::VarMap;
use crate::cdcl::trail::Trail;
use crate::cnf::Var;

const END: Var = Var(u32::MAX);

#[derive(Clone, Copy)]
struct Link {
    older: Var,
    newer: Var,
}

/// A doubly linked list in the order of its time stamps.
#[derive(Clone)]
pub(crate) struct Queue {
    links: VarMap<Link>,
    stamps: VarMap<u32>,
    newest: Var,
    clock: u32,
    /// Every variable newer than this one is assigned.
    cursor: Var,
    cursor_stamp: u32,
    sort_keys: Vec<u64>,
}

impl Default for Queue {
    fn default() -> Self {
        Self {
            links: VarMap::default(),
            stamps: VarMap::default(),
            newest: END,
            clock: 0,
            cursor: END,
            cursor_stamp: 0,
            sort_keys: Vec::new(),
        }
    }
}

impl Queue {
    /// New variables go to the front.
    pub fn grow(&mut self, variables: usize) {
        let known = self.links.variables();
        self.links.grow(variables, Link { older: END, newer: END });
        self.stamps.grow(variables, 0);
        (known..variables).for_each(|index| self.append(Var(index as u32)));
        self.rewind();
    }

    /// Keeps the order. Variables without an origin go to the back.
    pub fn renumber(&mut self, origins: &[Option<Var>]) {
        let stamps = self.stamps.gathered(origins, 0);
        let mut order: Vec<_> = stamps.values().iter().copied().zip(0..).collect();
        order.sort_unstable();
        *self = Self {
            links: VarMap::filled(origins.len(), Link { older: END, newer: END }),
            stamps,
            ..Self::default()
        };
        order.into_iter().for_each(|(_, index)| self.append(Var(index)));
        self.rewind();
    }

    #[inline]
    pub fn stamp(&self, var: Var) -> u32 {
        self.stamps[var]
    }

    /// The newest unassigned variable. There must be one.
    #[inline]
    pub fn next(&mut self, trail: &Trail) -> Var {
        let mut var = self.cursor;
        loop {
            assert!(var != END, "every variable is assigned");
            if !trail.is_assigned(var) {
                break;
            }
            var = self.links[var].older;
        }
        (self.cursor, self.cursor_stamp) = (var, self.stamps[var]);
        var
    }

    #[inline]
    pub fn on_unassign(&mut self, var: Var) {
        let stamp = self.stamps[var];
        if stamp > self.cursor_stamp {
            (self.cursor, self.cursor_stamp) = (var, stamp);
        }
    }

    /// Moves assigned variables to the front, keeping their order among themselves.
    pub fn bump(&mut self, vars: &[Var]) {
        let mut keys = std::mem::take(&mut self.sort_keys);
        keys.clear();
        keys.extend(vars.iter().map(|&var| u64::from(self.stamps[var]) << 32 | u64::from(var.0)));
        keys.sort_unstable();
        for &key in &keys {
            self.move_to_front(Var(key as u32));
        }
        self.sort_keys = keys;
    }

    /// If the variable is unassigned, `rewind` must follow.
    #[inline]
    pub fn move_to_front(&mut self, var: Var) {
        let Link { older, newer } = self.links[var];
        if newer == END {
            return;
        }
        if var == self.cursor {
            (self.cursor, self.cursor_stamp) = (newer, self.stamps[newer]);
        }
        self.links[newer].older = older;
        if older != END {
            self.links[older].newer = newer;
        }
        self.append(var);
    }

    /// Makes the next search start at the front.
    pub fn rewind(&mut self) {
        (self.cursor, self.cursor_stamp) = (self.newest, self.clock);
    }

    pub fn newest_first(&self) -> impl Iterator<Item = Var> {
        let linked = |var: Var| (var != END).then_some(var);
        std::iter::successors(linked(self.newest), move |&var| linked(self.links[var].older))
    }

    #[inline]
    fn append(&mut self, var: Var) {
        self.links[var] = Link { older: self.newest, newer: END };
        if self.newest != END {
            self.links[self.newest].newer = var;
        }
        self.newest = var;
        self.clock += 1;
        self.stamps[var] = self.clock;
        if self.clock == u32::MAX {
            self.restamp();
        }
    }

    #[cold]
    fn restamp(&mut self) {
        let order: Vec<_> = self.newest_first().collect();
        self.clock = order.len() as u32;
        for (var, stamp) in order.into_iter().zip((1..=self.clock).rev()) {
            self.stamps[var] = stamp;
        }
        self.rewind();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bumping_keeps_the_relative_order_also_when_the_clock_runs_out() {
        let mut queue = Queue::default();
        queue.grow(5);
        queue.clock = u32::MAX - 2;
        queue.bump(&[Var(3), Var(0), Var(1)]);
        let order: Vec<_> = queue.newest_first().collect();
        assert_eq!(order, [3, 1, 0, 4, 2].map(Var));
        assert!(order.is_sorted_by(|&a, &b| queue.stamp(a) > queue.stamp(b)));
    }
}
