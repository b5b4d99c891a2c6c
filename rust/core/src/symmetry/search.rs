//! Generators of the automorphism group, after nauty (McKay 1981) and saucy (Darga et al. 2008).
//!
//! The *first path* individualises one vertex after another, until each has a cell of its own. Then,
//! from its last level up, other vertices of each level's cell are tried in that vertex's place. A
//! path with the same traces maps the first one's vertices onto its own.

use super::graph::Graph;
use super::partition::Partition;
use super::{Classes, Permutation};

/// The vertices that are tried on each later level of a path, before it is given up.
const MOST_TRIES: usize = 4;

/// One step of the first path.
#[derive(Clone, Copy)]
struct Level {
    cell: u32,
    vertex: u32,
    /// The number of splits before it.
    splits: usize,
    trace: u64,
}

struct Search<'a> {
    graph: &'a Graph,
    partition: Partition<'a>,
    levels: Vec<Level>,
    /// The vertices at the end of the first path.
    leaf: Vec<u32>,
    /// The identity and all false, except while a permutation is tested.
    images: Vec<u32>,
    is_image: Vec<bool>,
}

/// The generators that it finds before `goes_on`, which is told of its work, says no.
pub fn generators(graph: &Graph, goes_on: &mut dyn FnMut(usize) -> bool) -> Vec<Permutation> {
    let (mut partition, mut levels) = (Partition::new(graph), Vec::new());
    let count = partition.vertices.len();
    // A small cell tends to hold whole rows or columns, whose swaps make the plainest generators.
    let mut positions: Vec<_> = (0..count as u32).collect();
    positions.sort_by_cached_key(|&position| {
        partition.members(partition.cell_of(partition.vertices[position as usize])).len()
    });
    for cell in positions {
        while let [vertex, _, ..] = *partition.members(cell) {
            if !goes_on(std::mem::take(&mut partition.work)) {
                return Vec::new();
            }
            let splits = partition.splits.len();
            levels.push(Level { cell, vertex, splits, trace: partition.individualise(vertex) });
        }
    }
    let (leaf, images) = (partition.vertices.clone(), (0..count as u32).collect());
    let mut search =
        Search { graph, partition, levels, leaf, images, is_image: vec![false; count] };
    let (mut orbits, mut found) = (Classes::new(count), Vec::new());
    for depth in (0..search.levels.len()).rev() {
        let Level { cell, vertex, splits, .. } = search.levels[depth];
        search.partition.undo(splits);
        // A vertex of each orbit that needs no further try.
        let mut tried = vec![vertex];
        for other in search.partition.members(cell).to_vec() {
            if !goes_on(tried.len() + std::mem::take(&mut search.partition.work)) {
                return found;
            }
            if tried.iter().all(|&known| orbits.find(known) != orbits.find(other)) {
                let generator = search.follow(depth, other);
                search.partition.undo(splits);
                generator.iter().flatten().for_each(|&(from, to)| _ = orbits.unite(from, to));
                tried.extend(generator.is_none().then_some(other));
                found.extend(generator);
            }
        }
    }
    found
}

impl Search<'_> {
    /// An automorphism that fixes the vertices of the levels above, and maps this level's to another.
    fn follow(&mut self, depth: usize, other: u32) -> Option<Permutation> {
        let Level { splits, trace, .. } = self.levels[depth];
        (self.partition.individualise(other) == trace).then_some(())?;
        for next in depth + 1..self.levels.len() {
            // Most automorphisms move few vertices, and so show long before the path ends.
            if let Some(found) =
                (next - depth).is_power_of_two().then(|| self.guess(splits)).flatten()
            {
                return Some(found);
            }
            self.descend(self.levels[next])?;
        }
        self.guess(splits)
    }

    /// It keeps the first path's vertex if it can, so that the automorphism moves few.
    fn descend(&mut self, Level { cell, vertex, splits, trace }: Level) -> Option<()> {
        let partition = &mut self.partition;
        let is_alike = partition.splits.len() == splits
            && partition.cell_of(partition.vertices[cell as usize]) == cell;
        is_alike.then_some(())?;
        let same = (partition.cell_of(vertex) == cell).then_some(vertex);
        let tries: Vec<_> = same
            .into_iter()
            .chain(partition.members(cell).iter().copied())
            .take(MOST_TRIES)
            .collect();
        let fits = |other: u32| {
            partition.undo(splits);
            partition.individualise(other) == trace
        };
        tries.into_iter().any(fits).then_some(())
    }

    /// Maps the vertices that have got cells of their own since so many splits, closes each chain
    /// that this leaves open, and keeps the result if it is an automorphism.
    fn guess(&mut self, splits: usize) -> Option<Permutation> {
        let (partition, images) = (&self.partition, &mut self.images);
        let before = |cell: u32| partition.cell_of(partition.vertices[cell as usize - 1]);
        let cells = partition.splits[splits..].iter().flat_map(|&cell| [before(cell), cell]);
        let mut moved = Vec::new();
        for cell in cells.filter(|&cell| partition.members(cell).len() == 1) {
            let (from, to) = (self.leaf[cell as usize], partition.vertices[cell as usize]);
            if from != to && !std::mem::replace(&mut self.is_image[to as usize], true) {
                images[from as usize] = to;
                moved.push(from);
            }
        }
        for place in 0..moved.len() {
            let (start, mut end) = (moved[place], moved[place]);
            if !self.is_image[start as usize] {
                while images[end as usize] != end {
                    end = images[end as usize];
                }
                images[end as usize] = start;
                moved.push(end);
            }
        }
        let mut work = 2 * (partition.splits.len() - splits);
        let is_automorphism = moved.iter().all(|&vertex| {
            work += 4 + 2 * self.graph.neighbours(vertex).len();
            self.graph.is_kept(vertex, images)
        });
        self.partition.work += work;
        moved.sort_unstable();
        moved.iter().for_each(|&vertex| self.is_image[vertex as usize] = false);
        let reset = |vertex: u32| (vertex, std::mem::replace(&mut images[vertex as usize], vertex));
        Some(moved.into_iter().map(reset).collect()).filter(|_| is_automorphism)
    }
}
