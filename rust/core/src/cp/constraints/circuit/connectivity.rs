//! Each node of a circuit must reach a root, and be reached from it.
//!
//! The nodes first reached through each of the root's edges in turn form a *layer*, from which no
//! edge leads to a later one. So the tour enters the last layer and leaves each for the one before
//! it, which rules out other edges (Schulte and Tack).

use crate::cp::kernel::{
    Context, Cost, Event, Failed, Propagated, Propagator, Pruned, Scratch, Status, Store, Watch,
    watch_all,
};
use crate::cp::variables::{Int, bits};

/// The successors. It runs after `Paths`, which is cheaper.
pub struct Connectivity(Vec<Int>);

impl Connectivity {
    pub fn new(successors: Vec<Int>, store: &mut Store) -> Self {
        store.claim(successors.len().saturating_pow(2) / 8);
        Self(successors)
    }

    fn connect(&self, root: usize, store: &mut Store, scratch: &mut Scratch) -> Pruned {
        let (count, words) = (self.0.len(), bits::words_for(self.0.len()));
        let [edges, unvisited, layer, previous, frontier] =
            bits::carve(&mut scratch.words, [count * words, words, words, words, words]);
        self.0.iter().zip(edges.chunks_mut(words)).for_each(|(&x, row)| store.read(x, 0, row));
        let row = |node: usize| &edges[node * words..][..words];
        (0..count).filter(|&node| node != root).for_each(|node| bits::insert(unvisited, node));
        bits::insert(previous, root);
        let order = &mut scratch.indices;
        order.clear();
        while let Some(entry) = bits::first_common(row(root), unvisited) {
            let start = order.len();
            layer.fill(0);
            frontier.fill(0);
            bits::insert(frontier, entry);
            while let Some(node) = bits::first_common(frontier, unvisited) {
                bits::remove(unvisited, node);
                bits::insert(layer, node);
                bits::unite(frontier, row(node));
                order.push(node as u32);
            }
            self.link(store, &order[start..], row, [layer, previous, frontier])?;
            previous.copy_from_slice(layer);
        }
        if order.len() + 1 < count {
            return Err(Failed);
        }
        store.keep(self.0[root], 0, previous)?;
        // A node is mostly reached before those that lead it back.
        let reaching = unvisited;
        bits::insert(reaching, root);
        order.reverse();
        while !order.is_empty() {
            let before = order.len();
            order.retain(|&node| {
                let reaches = bits::first_common(row(node as usize), reaching).is_some();
                if reaches {
                    bits::insert(reaching, node as usize);
                }
                !reaches
            });
            if order.len() == before {
                return Err(Failed);
            }
        }
        Ok(())
    }

    /// A layer's edges stay in it or go to the previous one, as one of them must.
    fn link<'a>(
        &self,
        store: &mut Store,
        nodes: &[u32],
        row: impl Fn(usize) -> &'a [u64],
        [layer, previous, targets]: [&mut [u64]; 3],
    ) -> Pruned {
        let nodes = || nodes.iter().map(|&node| node as usize);
        let mut exits = nodes().filter(|&node| bits::first_common(row(node), previous).is_some());
        if let (only, None) = (exits.next().ok_or(Failed)?, exits.next()) {
            store.keep(self.0[only], 0, previous)?;
        }
        bits::subtract(targets, layer);
        bits::subtract(targets, previous);
        if targets.iter().any(|&word| word != 0) {
            targets.iter_mut().for_each(|word| *word = !*word);
            nodes().try_for_each(|node| store.keep(self.0[node], 0, targets))?;
        }
        Ok(())
    }
}

impl Propagator for Connectivity {
    fn watch(&self, watch: Watch<'_>) {
        watch_all(watch, &self.0, Event::Any);
    }

    fn cost(&self) -> Cost {
        Cost::Quadratic
    }

    fn propagate(&self, store: &mut Store, scratch: &mut Scratch) -> Propagated {
        if self.0.len() > 1 {
            let open = self.0.iter().position(|&x| !store.is_fixed(x));
            self.connect(open.unwrap_or(0), store, scratch)?;
        }
        Ok(Status::Unfinished)
    }
}
