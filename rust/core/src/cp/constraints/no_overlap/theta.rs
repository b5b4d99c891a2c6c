//! Vilím's tree: how early a set of tasks can be done on one machine, and how early with one more.
//!
//! The leaves are in order of earliest start. A task is in the set, or *grey* if it may be the one
//! more.

/// Earlier than any end, with room to add all durations.
const NEVER: i64 = i64::MIN / 2;

#[derive(Clone, Copy)]
struct Node {
    work: i64,
    end: i64,
    grey_work: i64,
    grey_end: i64,
}

const EMPTY: Node = Node { work: 0, end: NEVER, grey_work: 0, grey_end: NEVER };

/// A theta-lambda tree, with a leaf for each task.
#[derive(Clone, Default)]
pub struct Tree {
    nodes: Vec<Node>,
    leaves: usize,
}

impl Tree {
    pub fn clear(&mut self, tasks: usize) {
        self.leaves = tasks.next_power_of_two();
        self.nodes.clear();
        self.nodes.resize(2 * self.leaves, EMPTY);
    }

    pub fn end(&self) -> i64 {
        self.nodes[1].end
    }

    pub fn grey_end(&self) -> i64 {
        self.nodes[1].grey_end
    }

    pub fn has(&self, leaf: usize) -> bool {
        self.nodes[self.leaves + leaf].end != NEVER
    }

    /// Sets a leaf. The caller must then call `update` or `update_all`.
    pub fn put(&mut self, leaf: usize, start: i64, work: i64, is_grey: bool) {
        let grey = Node { grey_work: work, grey_end: start + work, ..EMPTY };
        self.nodes[self.leaves + leaf] =
            if is_grey { grey } else { Node { work, end: start + work, ..grey } };
    }

    pub fn take(&mut self, leaf: usize) {
        self.nodes[self.leaves + leaf] = EMPTY;
    }

    #[inline]
    pub fn update<const GREY: bool>(&mut self, leaf: usize) {
        let mut node = usize::midpoint(self.leaves, leaf);
        while node > 0 {
            self.combine::<GREY>(node);
            node /= 2;
        }
    }

    pub fn update_all(&mut self) {
        (1..self.leaves).rev().for_each(|node| self.combine::<true>(node));
    }

    /// The end that the set would have without this task.
    pub fn end_without(&self, leaf: usize) -> i64 {
        let (mut node, mut work, mut end) = (self.leaves + leaf, 0, NEVER);
        while node > 1 {
            let sibling = &self.nodes[node ^ 1];
            end = if node % 2 == 0 {
                sibling.end.max(end + sibling.work)
            } else {
                end.max(sibling.end + work)
            };
            (work, node) = (work + sibling.work, node / 2);
        }
        end
    }

    /// The grey task that makes `grey_end` later than `end`.
    pub fn culprit(&self) -> usize {
        let (mut node, mut seeks_end) = (1, true);
        while node < self.leaves {
            let (parent, left, right) =
                (&self.nodes[node], &self.nodes[2 * node], &self.nodes[2 * node + 1]);
            let goes_right = if !seeks_end {
                parent.grey_work == left.work + right.grey_work
            } else if parent.grey_end == right.grey_end {
                true
            } else {
                seeks_end = parent.grey_end != left.end + right.grey_work;
                !seeks_end
            };
            node = 2 * node + usize::from(goes_right);
        }
        node - self.leaves
    }

    #[inline]
    fn combine<const GREY: bool>(&mut self, node: usize) {
        let (left, right) = (self.nodes[2 * node], self.nodes[2 * node + 1]);
        let parent = &mut self.nodes[node];
        parent.work = left.work + right.work;
        parent.end = right.end.max(left.end + right.work);
        if GREY {
            parent.grey_work = (left.grey_work + right.work).max(left.work + right.grey_work);
            parent.grey_end =
                right.grey_end.max(left.end + right.grey_work).max(left.grey_end + right.work);
        }
    }
}
