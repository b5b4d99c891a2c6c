//! Asks the SAT solver whether a graph can be coloured with so many colours.

use std::sync::Arc;

use super::graph::Graph;
use crate::cdcl::{Answer, Overrides, Solver};
use crate::cnf::Formula;
use crate::run::WorkerContext;

const TICKS_PER_TURN: u64 = 500_000;
/// What a tick of the solver takes, in the work of the local searches.
const WORK_PER_TICK: usize = 12;
/// The colours come in order among this many first vertices for each colour.
const ORDERED_PER_COLOR: usize = 3;

/// The SAT solver's answer for one number of colours.
pub(super) enum Verdict {
    Coloring(Vec<u32>),
    Impossible,
}

/// A SAT solver, loaded with the colouring of a graph in a given number of colours.
pub(super) struct SatSearch {
    solver: Box<Solver>,
    vertices: usize,
    colors: usize,
}

fn variable(colors: usize, vertex: u32, color: usize) -> i32 {
    (vertex as usize * colors + color + 1) as i32
}

impl SatSearch {
    pub const WORK_PER_TURN: usize = TICKS_PER_TURN as usize * WORK_PER_TICK;

    /// The `clique` has no more vertices than there are colours.
    pub fn new(
        graph: &Graph,
        colors: usize,
        clique: &[u32],
        context: &Arc<WorkerContext>,
    ) -> Option<Self> {
        let has = |vertex, color| variable(colors, vertex, color);
        let mut formula = Formula::default();
        for vertex in 0..graph.vertices() as u32 {
            formula.push((0..colors).map(|color| has(vertex, color)));
            for &other in graph.around(vertex as usize).iter().filter(|&&other| other < vertex) {
                (0..colors).for_each(|color| {
                    formula.push([-has(vertex, color), -has(other, color)].into_iter());
                });
            }
        }
        // Any colouring can be renumbered so that, in a given order of the vertices, each colour
        // is first used after the one before it. The clique comes first, and so is fixed.
        let order = tightest_first(graph, clique, ORDERED_PER_COLOR * colors);
        for (place, &vertex) in order.iter().enumerate() {
            if place < clique.len() {
                formula.push([has(vertex, place)].into_iter());
            }
            for color in 1..colors {
                let earlier = order[..place].iter().map(|&earlier| has(earlier, color - 1));
                formula.push(earlier.chain([-has(vertex, color)]).collect::<Vec<_>>().into_iter());
            }
        }
        let mut solver = Box::new(Solver::new(&Overrides::default(), 0, Arc::clone(context)));
        solver.load(&formula).then_some(Self { solver, vertices: graph.vertices(), colors })
    }

    pub fn advance(&mut self) -> Option<Verdict> {
        let Answer::Satisfiable(model) = self.solver.solve(&[], TICKS_PER_TURN)? else {
            return Some(Verdict::Impossible);
        };
        let color_of = |vertex| {
            (0..self.colors)
                .take_while(|&color| !model.is_true(variable(self.colors, vertex, color)))
                .count() as u32
        };
        Some(Verdict::Coloring((0..self.vertices as u32).map(color_of).collect()))
    }
}

/// The clique, and then each time the vertex with the most neighbours so far, up to `count`.
fn tightest_first(graph: &Graph, clique: &[u32], count: usize) -> Vec<u32> {
    let mut ties = vec![Some(0); graph.vertices()];
    let mut order = Vec::new();
    while order.len() < count.min(graph.vertices()) {
        let tightest = || {
            (0..graph.vertices()).max_by_key(|&vertex| (ties[vertex], graph.around(vertex).len()))
        };
        let vertex =
            clique.get(order.len()).copied().unwrap_or_else(|| tightest().unwrap_or(0) as u32);
        ties[vertex as usize] = None;
        for &other in graph.around(vertex as usize) {
            ties[other as usize] = ties[other as usize].map(|ties| ties + 1);
        }
        order.push(vertex);
    }
    order
}
