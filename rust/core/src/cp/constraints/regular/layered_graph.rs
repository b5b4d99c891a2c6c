//! An automaton accepts the sequence, after Pesant.
//!
//! The automaton is unrolled into a layer of edges for each variable. An edge lives while its
//! symbol and both its states do, and these live while an edge of the layer has them. Only the
//! layers that have lost something are looked at: forwards, and then backwards.

use crate::cp::constraints::Automaton;
use crate::cp::kernel::{
    Cost, Event, Failed, Propagated, Propagator, Scratch, Status, Store, Watch,
};
use crate::cp::variables::{Domain, Int, bits};

/// The positions of an edge's states among those before and after its layer, and of its symbol.
#[derive(Clone, Copy)]
struct Edge {
    from: u32,
    symbol: u32,
    to: u32,
}

/// Cells with a bit for each live state.
#[derive(Clone, Copy)]
struct States {
    cells: usize,
    words: usize,
}

struct Layer {
    x: Int,
    symbols: Vec<i64>,
    edges: Vec<Edge>,
    ends: [States; 2],
    /// The size that the domain had, or 0; the number of live edges; all edges, those first.
    cells: usize,
}

/// The propagator of a regular constraint: the automaton unrolled to a layer for each integer.
pub struct LayeredGraph(Vec<Layer>);

fn distinct<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut items: Vec<_> = items.collect();
    items.sort_unstable();
    items.dedup();
    items
}

fn position<T: Ord>(items: &[T], item: &T) -> u32 {
    items.partition_point(|other| other < item) as u32
}

impl States {
    fn all(count: usize, store: &mut Store) -> Self {
        let words = bits::words_for(count);
        let full = |word: usize| (u64::MAX >> (64 - (count - 64 * word).min(64))) as i64;
        Self { cells: store.allocate((0..words).map(full)), words }
    }

    #[inline]
    fn has(self, cells: &[i64], state: u32) -> bool {
        cells[self.cells + state as usize / 64] >> (state % 64) & 1 == 1
    }

    /// Keeps only the `live` states, and says whether that is a change.
    fn shrink_to(self, store: &mut Store, live: &[u64]) -> bool {
        let mut has_changed = false;
        for (cell, &word) in (self.cells..).zip(live) {
            has_changed |= store.cell(cell) != word as i64;
            store.set_cell(cell, word as i64);
        }
        has_changed
    }
}

impl LayeredGraph {
    /// Unrolls the automaton, or gives `None` if no sequence is accepted.
    pub fn new(of: &[Int], automaton: &Automaton, store: &mut Store) -> Option<Self> {
        let (mut states, mut unrolled) = (vec![automaton.start], Vec::new());
        for &x in of {
            let leaving = states.iter().flat_map(|&state| automaton.leaving(state));
            let edges: Vec<_> = leaving.filter(|edge| store.contains(x, edge.1)).collect();
            store.claim(edges.len() * (size_of::<Edge>() + size_of::<usize>()));
            states = distinct(edges.iter().map(|edge| edge.2));
            unrolled.push(edges);
        }
        states.retain(|&state| automaton.accepts_in(state));
        let (mut layers, mut after) = (Vec::new(), States::all(states.len(), store));
        for (&x, mut edges) in of.iter().zip(unrolled).rev() {
            edges.retain(|edge| states.binary_search(&edge.2).is_ok());
            let earlier = distinct(edges.iter().map(|edge| edge.0));
            let symbols = distinct(edges.iter().map(|edge| edge.1));
            let edge = |&(from, symbol, to): &(u32, i64, u32)| Edge {
                from: position(&earlier, &from),
                symbol: position(&symbols, &symbol),
                to: position(&states, &to),
            };
            let edges: Vec<_> = edges.into_iter().map(edge).collect();
            let before = States::all(earlier.len(), store);
            let cells = store.allocate([0, edges.len() as i64].into_iter());
            store.allocate((0..edges.len()).map(|edge| edge as i64));
            layers.push(Layer { x, symbols, edges, ends: [before, after], cells });
            (states, after) = (earlier, before);
        }
        layers.reverse();
        (!states.is_empty()).then_some(Self(layers))
    }
}

impl Layer {
    /// Prunes the layer, and says whether states before it, and after it, have died.
    fn revise(&self, store: &mut Store, buffer: &mut Vec<u64>) -> Result<[bool; 2], Failed> {
        if store.cell(self.cells) == 0 {
            store.restrict(self.x, &Domain::of(self.symbols.clone()))?;
        }
        let ([before, after], words) = (self.ends, bits::words_for(self.symbols.len()));
        let [allowed, used, from, to] =
            bits::carve(buffer, [words, words, before.words, after.words]);
        for (place, &symbol) in self.symbols.iter().enumerate() {
            allowed[place / 64] |= u64::from(store.contains(self.x, symbol)) << (place % 64);
        }
        let (cells, list) = (store.cells_mut(), self.cells + 2);
        let mut live = cells[self.cells + 1] as usize;
        for position in (0..live).rev() {
            let edge = self.edges[cells[list + position] as usize];
            if bits::has(allowed, edge.symbol as usize)
                && before.has(cells, edge.from)
                && after.has(cells, edge.to)
            {
                bits::insert(used, edge.symbol as usize);
                bits::insert(from, edge.from as usize);
                bits::insert(to, edge.to as usize);
            } else {
                live -= 1;
                cells.swap(list + position, list + live);
            }
        }
        if live == 0 {
            return Err(Failed);
        }
        store.set_cell(self.cells + 1, live as i64);
        bits::subtract(allowed, used);
        bits::members(allowed).try_for_each(|place| store.remove(self.x, self.symbols[place]))?;
        store.set_cell(self.cells, store.size(self.x));
        Ok([before.shrink_to(store, from), after.shrink_to(store, to)])
    }
}

impl Propagator for LayeredGraph {
    fn watch(&self, watch: Watch<'_>) {
        self.0.iter().for_each(|layer| watch(layer.x, Event::Any));
    }

    fn cost(&self) -> Cost {
        Cost::Quadratic
    }

    fn propagate(&self, store: &mut Store, scratch: &mut Scratch) -> Propagated {
        let Scratch { words, indices: behind, .. } = scratch;
        behind.clear();
        let mut is_due = false;
        for (index, layer) in self.0.iter().enumerate() {
            if is_due || store.size(layer.x) != store.cell(layer.cells) {
                let died = layer.revise(store, words)?;
                is_due = died[1];
                if died[0] && index > 0 {
                    behind.push(index as u32 - 1);
                }
            }
        }
        while let Some(index) = behind.pop() {
            let died = self.0[index as usize].revise(store, words)?;
            if died[0] && index > 0 && behind.last() != Some(&(index - 1)) {
                behind.push(index - 1);
            }
            // Only if its variable occurs again, whose change brings another call.
            if let Some(next) = self.0.get(index as usize + 1).filter(|_| died[1]) {
                store.set_cell(next.cells, -1);
            }
        }
        Ok(Status::Fixpoint)
    }
}
