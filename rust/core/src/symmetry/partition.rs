//! An ordered partition of the vertices into cells, which is refined until all vertices of a cell
//! have alike edges to each cell. A cell is named by its first position.
//!
//! No step depends on how the vertices are numbered. So two refinements that an automorphism maps
//! onto each other have the same *trace*, which is a hash of their steps.

use std::collections::VecDeque;

use super::graph::Graph;
use crate::run::mixed;

/// A partition, with the splits that can be taken back.
pub struct Partition<'a> {
    graph: &'a Graph,
    /// The vertices, cell by cell.
    pub vertices: Vec<u32>,
    positions: Vec<u32>,
    /// The cell of each vertex, and the end of each cell.
    cells: Vec<u32>,
    ends: Vec<u32>,
    /// The cells that have been split off, oldest first.
    pub splits: Vec<u32>,
    queue: VecDeque<u32>,
    is_queued: Vec<bool>,
    /// For each vertex, a hash of its edges to the cell that is splitting the others.
    counts: Vec<u64>,
    touched: Vec<u32>,
    /// The edges and the vertices that have been looked at.
    pub work: usize,
}

impl<'a> Partition<'a> {
    /// The coarsest that the colours allow.
    pub fn new(graph: &'a Graph) -> Self {
        let count = graph.colours.len();
        let mut partition = Self {
            graph,
            vertices: (0..count as u32).collect(),
            positions: (0..count as u32).collect(),
            cells: vec![0; count],
            ends: vec![count as u32; count],
            splits: Vec::new(),
            queue: (0..count.min(1) as u32).collect(),
            is_queued: (0..count).map(|cell| cell == 0).collect(),
            counts: graph.colours.iter().map(|&colour| u64::from(colour) + 1).collect(),
            touched: (0..count as u32).collect(),
            work: 0,
        };
        partition.split_touched();
        partition.refine();
        partition
    }

    pub fn cell_of(&self, vertex: u32) -> u32 {
        self.cells[vertex as usize]
    }

    pub fn members(&self, cell: u32) -> &[u32] {
        &self.vertices[cell as usize..self.ends[cell as usize] as usize]
    }

    /// Gives the vertex a cell of its own, refines, and gives the trace.
    pub fn individualise(&mut self, vertex: u32) -> u64 {
        self.counts[vertex as usize] = 1;
        self.touched.push(vertex);
        self.split_touched();
        self.refine()
    }

    /// Goes back to when there were so many splits.
    pub fn undo(&mut self, splits: usize) {
        for cell in self.splits.drain(splits..).rev() {
            let (before, end) =
                (self.cells[self.vertices[cell as usize - 1] as usize], self.ends[cell as usize]);
            let members = &self.vertices[cell as usize..end as usize];
            members.iter().for_each(|&vertex| self.cells[vertex as usize] = before);
            self.ends[before as usize] = end;
            self.work += members.len();
        }
    }

    fn refine(&mut self) -> u64 {
        let mut trace = 0;
        while let Some(cell) = self.queue.pop_front() {
            self.is_queued[cell as usize] = false;
            for position in cell..self.ends[cell as usize] {
                let neighbours = self.graph.neighbours(self.vertices[position as usize]);
                self.work += 1 + neighbours.len();
                for &(other, label) in neighbours {
                    let count = &mut self.counts[other as usize];
                    self.touched.extend((*count == 0).then_some(other));
                    // A sum of so few bits neither overflows nor comes back to 0.
                    *count += mixed(label.into()) >> 32 | 1;
                }
            }
            trace = mixed(trace ^ self.split_touched());
        }
        trace
    }

    /// Splits each cell by the counts of its vertices.
    fn split_touched(&mut self) -> u64 {
        let (mut touched, mut trace) = (std::mem::take(&mut self.touched), 0);
        touched
            .sort_unstable_by_key(|&vertex| (self.cell_of(vertex), self.counts[vertex as usize]));
        self.work += 3 * touched.len();
        let mut rest = &touched[..];
        while let Some(&first) = rest.first() {
            let cell = self.cell_of(first);
            let own;
            (own, rest) = rest.split_at(rest.partition_point(|&other| self.cell_of(other) == cell));
            trace = mixed(trace ^ self.split(cell, own));
        }
        touched.drain(..).for_each(|vertex| self.counts[vertex as usize] = 0);
        self.touched = touched;
        trace
    }

    /// The touched vertices go to the end of their cell, in their order. All parts but the largest
    /// must then split others, unless the whole has yet to.
    fn split(&mut self, cell: u32, touched: &[u32]) -> u64 {
        let end = self.ends[cell as usize];
        let (first, older, mut trace) = (end - touched.len() as u32, self.splits.len(), 0);
        let mut part = cell;
        for (position, &vertex) in (first..).zip(touched) {
            let (displaced, from) =
                (self.vertices[position as usize], self.positions[vertex as usize]);
            self.vertices.swap(position as usize, from as usize);
            (self.positions[displaced as usize], self.positions[vertex as usize]) =
                (from, position);
            let count = self.counts[vertex as usize];
            if position == first
                || count != self.counts[self.vertices[position as usize - 1] as usize]
            {
                trace = mixed(trace ^ count) ^ u64::from(position);
                if position > cell {
                    (self.ends[part as usize], part) = (position, position);
                    self.splits.push(part);
                }
            }
            self.cells[vertex as usize] = part;
        }
        self.ends[part as usize] = end;
        let parts = [cell].into_iter().chain(self.splits[older..].iter().copied());
        let largest = parts.clone().max_by_key(|&part| self.ends[part as usize] - part);
        let spared = if self.is_queued[cell as usize] { Some(cell) } else { largest };
        for part in parts.filter(|&part| Some(part) != spared) {
            self.is_queued[part as usize] = true;
            self.queue.push_back(part);
        }
        trace
    }
}
