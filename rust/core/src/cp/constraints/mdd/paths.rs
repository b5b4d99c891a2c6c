//! Each value needs an edge on a path whose other edges all have a value left.

use super::{Mdd, Transition};
use crate::cp::kernel::{
    Context, Cost, Event, Failed, Propagated, Propagator, Scratch, Status, Store, Watch, watch_all,
};
use crate::cp::variables::Int;

const REACHED: u32 = 1;
/// The node is reached from the root, and reaches the terminal.
const ON_A_PATH: u32 = 2;

impl Transition {
    fn is_open(&self, store: &Store, x: Int) -> bool {
        store.next_value(x, self.min.max(store.min(x))).is_some_and(|value| value <= self.max)
    }
}

impl Mdd {
    /// Leaves the mark of each node, and says whether a path is left.
    fn reach(&self, store: &Store, marks: &mut Vec<u32>) -> bool {
        marks.clear();
        marks.resize(self.diagram.nodes, 0);
        marks[0] = REACHED;
        for (&x, layer) in self.of.iter().zip(&self.diagram.layers) {
            for alike in
                layer.chunk_by(Transition::is_alike).filter(|alike| alike[0].is_open(store, x))
            {
                alike.iter().for_each(|edge| marks[edge.to as usize] |= marks[edge.from as usize]);
            }
        }
        marks[self.diagram.terminal()] == REACHED
    }

    /// For each layer, the edges that lie on a path, in their order. `None` if there is no path.
    pub(super) fn live_edges(&self, store: &Store) -> Option<Vec<Vec<Transition>>> {
        let (mut marks, mut layers) = (Vec::new(), vec![Vec::new(); self.of.len()]);
        self.reach(store, &mut marks).then_some(())?;
        marks[self.diagram.terminal()] = ON_A_PATH;
        for (depth, live) in layers.iter_mut().enumerate().rev() {
            self.step_back(depth, store, &mut marks, |edge| live.push(*edge));
        }
        Some(layers)
    }

    /// Marks the nodes of a layer that lie on a path, and meets each edge that does.
    fn step_back(
        &self,
        depth: usize,
        store: &Store,
        marks: &mut [u32],
        mut meet: impl FnMut(&Transition),
    ) {
        let groups = self.diagram.layers[depth].chunk_by(Transition::is_alike);
        for edge in groups.filter(|alike| alike[0].is_open(store, self.of[depth])).flatten() {
            if marks[edge.to as usize] == ON_A_PATH && marks[edge.from as usize] != 0 {
                marks[edge.from as usize] = ON_A_PATH;
                meet(edge);
            }
        }
    }
}

impl Propagator for Mdd {
    fn watch(&self, watch: Watch<'_>) {
        watch_all(watch, &self.of, Event::Any);
    }

    fn cost(&self) -> Cost {
        Cost::Quadratic
    }

    fn propagate(&self, store: &mut Store, scratch: &mut Scratch) -> Propagated {
        let Scratch { indices: marks, numbers: gaps, .. } = scratch;
        if !self.reach(store, marks) {
            return Err(Failed);
        }
        marks[self.diagram.terminal()] = ON_A_PATH;
        for (depth, &x) in self.of.iter().enumerate().rev() {
            // The least value that no edge has supported yet.
            let mut unsupported = store.min(x);
            gaps.clear();
            self.step_back(depth, store, marks, |edge| {
                if edge.min > unsupported {
                    gaps.extend([unsupported, edge.min - 1]);
                }
                unsupported = unsupported.max(edge.max + 1);
            });
            store.set_max(x, unsupported - 1)?;
            gaps.as_chunks()
                .0
                .iter()
                .try_for_each(|&[first, last]| store.remove_range(x, first, last))?;
        }
        Ok(Status::Fixpoint)
    }
}
