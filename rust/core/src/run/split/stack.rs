//! What is left of a depth-first search: a path, and the alternatives still open beside it.

use super::ConflictSet;

/// An inner node on the path.
pub(super) struct Frame<B> {
    /// Where its alternatives begin in `open`. They end where the next frame's begin.
    pub start: usize,
    /// The share of the whole tree that each child is taken to be.
    pub share: f64,
    /// That of the children that are done.
    pub conflict_set: Option<B>,
}

/// Between visits, the last frame is the node at the end of the path and has an alternative. With
/// no frame, that node has yet to be visited.
pub(super) struct Stack<S, B> {
    pub path: Vec<S>,
    pub frames: Vec<Frame<B>>,
    /// Each frame's alternatives, the next to try last.
    pub open: Vec<S>,
}

impl<S: Clone, B: ConflictSet> Stack<S, B> {
    /// The whole subtree at the end of the path.
    pub fn subtree(path: Vec<S>) -> Self {
        Self { path, frames: Vec::new(), open: Vec::new() }
    }

    /// Gives away all that is open. The path stays, since the tree is still at its end.
    pub fn give_all(&mut self) -> Self {
        std::mem::replace(self, Self::subtree(self.path.clone()))
    }

    /// That of the first frame.
    pub fn depth(&self) -> usize {
        self.path.len() + 1 - self.frames.len().max(1)
    }

    /// The highest frame that can spare an alternative. The very last is kept.
    pub fn highest_spare(&self) -> Option<usize> {
        let floor = self.frames.first()?.start;
        (self.open.len() - floor > 1)
            .then(|| self.frames[1..].partition_point(|frame| frame.start == floor))
    }

    /// Gives away the later half of the alternatives of the `highest_spare` frame, and forgets the
    /// frames above it, which have none.
    pub fn give(&mut self, highest_spare: usize) -> Self {
        self.frames.drain(..highest_spare);
        let (depth, Frame { start, share, .. }) = (self.depth(), &self.frames[0]);
        let (start, share) = (*start, *share);
        let count = match self.frames.get(1) {
            Some(next) => (next.start - start).div_ceil(2),
            None => (self.open.len() - start) / 2,
        };
        self.frames[0].start += count;
        Self {
            path: self.path[..depth].to_vec(),
            frames: vec![Frame { start: 0, share, conflict_set: Some(B::default()) }],
            open: self.open[start..start + count].to_vec(),
        }
    }

    pub fn share_left(&self) -> f64 {
        self.levels().map(|(steps, share)| steps.len() as f64 * share).sum()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.path) + size_of_val(&*self.frames) + size_of_val(&*self.open)
    }

    pub fn levels(&self) -> impl Iterator<Item = (&[S], f64)> {
        let ends = self.frames.iter().skip(1).map(|frame| frame.start).chain([self.open.len()]);
        self.frames.iter().zip(ends).map(|(frame, end)| (&self.open[frame.start..end], frame.share))
    }
}
