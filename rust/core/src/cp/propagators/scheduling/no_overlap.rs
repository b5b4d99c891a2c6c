//! One task at a time: overload, detectable precedences and edge finding, each in O(n log n).

use super::theta::Tree;
use super::{Buffers, Window, look, watch_tasks};
use crate::cp::propagators::{Cost, Propagated, Propagator, Scratch, Status, Watch};
use crate::cp::store::{Bounds, Pruned, Store};
use crate::cp::{Int, Task};

pub struct NoOverlap(pub Vec<Task>);

impl NoOverlap {
    pub fn prune<B: Bounds>(&self, bounds: &mut B, buffers: &mut Buffers) -> Pruned {
        let Buffers { windows, orders, tree, .. } = buffers;
        look(bounds, &self.0, windows);
        for _ in 0..2 {
            windows.sort_unstable_by_key(|window| (window.earliest_start, window.index));
            detect_precedences(bounds, windows, orders, tree)?;
            find_edges(bounds, windows, &mut orders[0], tree)?;
            windows.iter_mut().for_each(Window::mirror);
        }
        Ok(())
    }
}

/// The positions of the windows for which there is a key, in its order.
fn sort(order: &mut Vec<(i64, u32)>, windows: &[Window], key: impl Fn(&Window) -> Option<i64>) {
    order.clear();
    order.extend(windows.iter().zip(0..).filter_map(|(window, leaf)| Some((key(window)?, leaf))));
    order.sort_unstable_by_key(|entry| entry.0);
}

fn describe_set<B: Bounds>(bounds: &B, windows: &[Window], tree: &Tree, reason: &mut Vec<Int>) {
    let members = windows.iter().enumerate().filter(|own| tree.has(own.0));
    members.for_each(|(_, window)| window.describe(bounds, reason));
}

/// A task that cannot end by the time that others must start comes after all of them.
fn detect_precedences<B: Bounds>(
    bounds: &mut B,
    windows: &[Window],
    [by_end, by_start]: &mut [Vec<(i64, u32)>; 2],
    tree: &mut Tree,
) -> Pruned {
    sort(by_end, windows, |window| Some(window.earliest_end));
    sort(by_start, windows, |window| window.is_present.then_some(window.latest_start));
    tree.clear(windows.len());
    let mut earlier = by_start.iter().peekable();
    for &(end, leaf) in by_end.iter() {
        while let Some(&(_, other)) = earlier.next_if(|other| other.0 < end) {
            let window = &windows[other as usize];
            tree.put(other as usize, window.earliest_start, window.duration, false);
            tree.update::<false>(other as usize);
        }
        let (leaf, window) = (leaf as usize, &windows[leaf as usize]);
        if tree.end() > window.earliest_start {
            let start = if tree.has(leaf) { tree.end_without(leaf) } else { tree.end() };
            window.require(bounds, window.task.start.at_least(start), |bounds, reason| {
                describe_set(bounds, windows, tree, reason);
            })?;
        }
    }
    Ok(())
}

/// A task that does not fit in before the deadline of a set comes after all of it.
fn find_edges<B: Bounds>(
    bounds: &mut B,
    windows: &[Window],
    by_deadline: &mut Vec<(i64, u32)>,
    tree: &mut Tree,
) -> Pruned {
    sort(by_deadline, windows, |window| window.is_present.then_some(window.latest_end));
    tree.clear(windows.len());
    for (leaf, window) in windows.iter().enumerate() {
        tree.put(leaf, window.earliest_start, window.duration, !window.is_present);
    }
    tree.update_all();
    for &(deadline, last) in by_deadline.iter().rev() {
        if tree.end() > deadline {
            bounds
                .infer(Int::FALSE, |bounds, reason| describe_set(bounds, windows, tree, reason))?;
        }
        while tree.grey_end() > deadline {
            let leaf = tree.culprit();
            let window = &windows[leaf];
            window.require(bounds, window.task.start.at_least(tree.end()), |bounds, reason| {
                describe_set(bounds, windows, tree, reason);
            })?;
            tree.take(leaf);
            tree.update::<true>(leaf);
        }
        let window = &windows[last as usize];
        tree.put(last as usize, window.earliest_start, window.duration, true);
        tree.update::<true>(last as usize);
    }
    Ok(())
}

impl Propagator for NoOverlap {
    fn watch(&self, watch: Watch<'_>) {
        watch_tasks(watch, &self.0);
    }

    fn cost(&self) -> Cost {
        Cost::Dear
    }

    fn propagate(&self, store: &mut Store, scratch: &mut Scratch) -> Propagated {
        self.prune(store, &mut scratch.scheduling).map(|()| Status::Unfinished)
    }
}
