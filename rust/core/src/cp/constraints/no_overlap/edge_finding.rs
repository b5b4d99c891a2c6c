//! One task at a time: overload, detectable precedences and edge finding, each in O(n log n).

use super::theta::Tree;
use crate::cp::constraints::NoOverlap;
use crate::cp::constraints::tasks::{Window, look, watch_tasks};
use crate::cp::kernel::{
    Context, Cost, Propagated, Propagator, Pruned, Reason, Scratch, Status, Watch,
};
use crate::cp::variables::Int;

#[derive(Default)]
struct Buffers {
    windows: Vec<Window>,
    orders: [Vec<(i64, u32)>; 2],
    tree: Tree,
}

impl NoOverlap {
    fn prune<C: Context>(&self, bounds: &mut C, scratch: &mut Scratch) -> Pruned {
        let Buffers { windows, orders, tree } = scratch.buffers();
        look(bounds, &self.tasks, windows);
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

/// The last leaf up to `latest` from whose start on the members cannot be done before `end`, and
/// when they can.
fn crowded_from(
    windows: &[Window],
    is_member: impl Fn(usize) -> bool,
    latest: usize,
    end: i64,
) -> (usize, i64) {
    let mut work = 0;
    let mut ends = (0..windows.len()).rev().filter(|&leaf| is_member(leaf)).map(|leaf| {
        work += windows[leaf].duration;
        (leaf, windows[leaf].earliest_start + work)
    });
    ends.find(|&(leaf, reached)| leaf <= latest && reached >= end).expect("the tree says so")
}

impl Window {
    fn works_from(&self, first: &Self) -> [Int; 2] {
        [self.task.start.at_least(first.earliest_start), self.lasts()]
    }
}

/// A task that cannot end by the time that others must start comes after all of them.
fn detect_precedences<C: Context>(
    bounds: &mut C,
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
                let is_member = |other| other != leaf && tree.has(other);
                let (first, _) = crowded_from(windows, is_member, usize::MAX, start);
                let before = (first..windows.len()).filter(|&other| is_member(other));
                let before = before.map(|other| &windows[other]);
                let latest =
                    before.clone().map(|other| other.latest_start).fold(i64::MIN, i64::max);
                window.ends_from(latest + 1, bounds, reason);
                for other in before {
                    other.starts_by(latest, bounds, reason);
                    reason.extend(
                        other.works_from(&windows[first]).into_iter().chain([other.task.present]),
                    );
                }
            })?;
        }
    }
    Ok(())
}

/// The members from each of two leaves on lie between that leaf's start and the deadline.
fn describe_set(
    windows: &[Window],
    tree: &Tree,
    firsts: [usize; 2],
    deadline: i64,
    reason: &mut Reason,
) {
    for leaf in (firsts[0]..windows.len()).filter(|&leaf| tree.has(leaf)) {
        let window = &windows[leaf];
        reason.extend(window.works_from(&windows[firsts[usize::from(leaf >= firsts[1])]]));
        reason.extend([window.task.end.at_most(deadline), window.task.present]);
    }
}

/// A task that does not fit in before the deadline of a set comes after all of it.
fn find_edges<C: Context>(
    bounds: &mut C,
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
            bounds.infer(Int::FALSE, |_, reason| {
                let (first, end) =
                    crowded_from(windows, |other| tree.has(other), usize::MAX, deadline + 1);
                describe_set(windows, tree, [first; 2], end - 1, reason);
            })?;
        }
        while tree.grey_end() > deadline {
            let leaf = tree.culprit();
            let window = &windows[leaf];
            window.require(bounds, window.task.start.at_least(tree.end()), |_, reason| {
                let is_member = |other| other == leaf || tree.has(other);
                let (first, end) = crowded_from(windows, is_member, leaf, deadline + 1);
                let (decisive, _) =
                    crowded_from(windows, |other| tree.has(other), usize::MAX, tree.end());
                reason.extend(window.works_from(&windows[first]));
                describe_set(
                    windows,
                    tree,
                    [first.min(decisive), first.max(decisive)],
                    end - 1,
                    reason,
                );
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

impl<C: Context> Propagator<C> for NoOverlap {
    fn watch(&self, watch: Watch<'_>) {
        watch_tasks(watch, &self.tasks);
    }

    fn cost(&self) -> Cost {
        Cost::Dear
    }

    fn propagate(&self, context: &mut C, scratch: &mut Scratch) -> Propagated {
        context.spend(8 * self.tasks.len() * (self.tasks.len() + 1).ilog2() as usize);
        self.prune(context, scratch).map(|()| Status::Unfinished)
    }
}
