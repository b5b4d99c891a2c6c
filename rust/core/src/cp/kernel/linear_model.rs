//! The linear relaxation of a model: rows that every solution keeps, and the structures from which
//! more can be cut.

use crate::cp::variables::{Int, Task, Term};

/// If the guard is true, the terms add up to between the two sides. A side that is missing is at
/// the end of 64 bits.
#[derive(Clone, Debug)]
pub struct LinearRow {
    pub terms: Vec<Term>,
    pub lower: i64,
    pub upper: i64,
    /// 0 or 1.
    pub guard: Int,
}

/// One arc leaves each node that is no depot, and one enters it. The arcs that are no loops form
/// cycles that each pass through a depot, or else one cycle if there is no depot.
pub struct Graph {
    pub nodes: usize,
    /// So many of the first nodes are depots.
    pub depots: usize,
    /// The tail, the head, and an integer that is 1 if the arc is taken and otherwise 0.
    pub arcs: Vec<(u32, u32, Int)>,
}

/// Present tasks, each with its least demand, that never need more than the capacity.
pub struct SharedCapacity {
    pub loads: Vec<(Task, i64)>,
    pub capacity: i64,
}

/// Its integers are those of the encoder's store. No two of them stand for the same literal.
#[derive(Default)]
pub struct LinearModel {
    pub rows: Vec<LinearRow>,
    pub graphs: Vec<Graph>,
    pub resources: Vec<SharedCapacity>,
    /// The terms of the objective.
    pub costs: Vec<Term>,
}

impl LinearModel {
    pub fn for_each_int(&mut self, mut visit: impl FnMut(&mut Int)) {
        for row in &mut self.rows {
            row.terms.iter_mut().for_each(|term| visit(&mut term.x));
            visit(&mut row.guard);
        }
        self.costs.iter_mut().for_each(|term| visit(&mut term.x));
        self.graphs.iter_mut().flat_map(|graph| &mut graph.arcs).for_each(|arc| visit(&mut arc.2));
        for (task, _) in self.resources.iter_mut().flat_map(|resource| &mut resource.loads) {
            visit(&mut task.start);
        }
    }

    pub fn bytes(&self) -> usize {
        self.rows.iter().map(|row| size_of_val(row) + size_of_val(&*row.terms)).sum()
    }
}
