//! No path of chosen arcs closes before it has visited every node.

use crate::cp::kernel::{
    Context, Cost, Event, Propagated, Propagator, Scratch, Status, Watch, watch_all,
};
use crate::cp::variables::Int;

const OPEN: u32 = u32::MAX;
const UNENTERED: u64 = 0;
const ENTERED: u64 = 1;
const WALKED: u64 = 2;

/// The successors. Other constraints see to it that they are nodes, and all different.
pub struct Paths(pub Vec<Int>);

impl<C: Context> Propagator<C> for Paths {
    fn watch(&self, watch: Watch<'_>) {
        watch_all(watch, &self.0, Event::Value);
    }

    fn cost(&self) -> Cost {
        Cost::Linear
    }

    fn propagate(&self, context: &mut C, scratch: &mut Scratch) -> Propagated {
        let (count, Scratch { indices: next, words: marks, .. }) = (self.0.len(), scratch);
        next.clear();
        next.extend(self.0.iter().map(|&x| context.value(x).map_or(OPEN, |node| node as u32)));
        marks.clear();
        marks.resize(count, UNENTERED);
        next.iter().filter(|&&node| node != OPEN).for_each(|&node| marks[node as usize] = ENTERED);
        context.spend(count / 2);
        // Paths are walked from their starts. What is left then lies on cycles.
        for mark in [UNENTERED, ENTERED] {
            for start in 0..count {
                if marks[start] != mark {
                    continue;
                }
                let (mut end, mut length) = (start, 1);
                while next[end] != OPEN && next[end] as usize != start && length < count {
                    (end, length) = (next[end] as usize, length + 1);
                    marks[end] = WALKED;
                }
                if length < count {
                    context.exclude(self.0[end], start as i64, |_, reason| {
                        let path =
                            std::iter::successors(Some(start), |&node| Some(next[node] as usize));
                        path.take(length - 1)
                            .for_each(|node| reason.push_equal(self.0[node], next[node].into()));
                    })?;
                }
            }
        }
        Ok(Status::Unfinished)
    }
}
