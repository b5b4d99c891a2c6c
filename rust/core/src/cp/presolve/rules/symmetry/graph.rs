//! A model as a coloured graph, whose automorphisms permute its variables and keep it the same.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use crate::cp::constraints::{Constraint, ConstraintKind, Unordered, Wire};
use crate::cp::presolve::row::Row;
use crate::cp::presolve::workspace::{Fate, Workspace};
use crate::cp::variables::Int;
use crate::symmetry::GraphBuilder;

/// All that tells a vertex or an edge from others, apart from its neighbours.
#[derive(PartialEq, Eq, Hash)]
enum Colour {
    /// With its ranges and its cost.
    Variable(Vec<(i64, i64)>, i64),
    /// With its upper side.
    Row(i128),
    /// With its wire form, in which all variables are one.
    Other(Vec<u8>),
    Coefficient(i64),
    Guard(Int),
    /// With its place among those of its constraint or its item.
    Operand(usize),
    /// With its integers, in which all variables are one.
    Item(Vec<Int>),
}

struct Drawing<'a> {
    workspace: &'a Workspace,
    graph: GraphBuilder,
    colours: FxHashMap<Colour, u32>,
}

/// Its first vertices are the variables. Nothing if it would have more vertices and edges than so
/// many.
pub fn graph_of(workspace: &Workspace, most: usize) -> Option<GraphBuilder> {
    let mut drawing =
        Drawing { workspace, graph: GraphBuilder::default(), colours: FxHashMap::default() };
    for (x, domain) in workspace.domains.iter().enumerate() {
        if workspace.fates[x] == Fate::Kept && domain.min < domain.max {
            drawing.vertex(Colour::Variable(domain.ranges().collect(), workspace.costs[x]));
        } else {
            // A colour of its own keeps it where it is.
            drawing.graph.vertex(u32::MAX - x as u32);
        }
    }
    for row in &workspace.rows {
        drawing.add_row(row);
        (drawing.graph.size() <= most).then_some(())?;
    }
    let mut numbers = 0;
    for other in &workspace.others {
        numbers += drawing.add_other(other);
        (drawing.graph.size() + numbers <= most).then_some(())?;
    }
    Some(drawing.graph)
}

impl Drawing<'_> {
    fn number(&mut self, colour: Colour) -> u32 {
        let next = self.colours.len() as u32;
        *self.colours.entry(colour).or_insert(next)
    }

    fn vertex(&mut self, colour: Colour) -> u32 {
        let colour = self.number(colour);
        self.graph.vertex(colour)
    }

    fn edge(&mut self, a: u32, b: u32, label: Colour) {
        let label = self.number(label);
        self.graph.edge(a, b, label);
    }

    /// The integer over a variable that is no alias, or its value if it has only one.
    fn resolved(&self, x: Int) -> Int {
        let (min, max) = self.workspace.bounds(x);
        if min == max { Int::constant(min) } else { self.workspace.resolve(x) }
    }

    /// Each side has a vertex, since an equation is the same with all signs turned.
    fn add_row(&mut self, row: &Row) {
        let sides = [(row.has_upper(), 1, row.upper), (row.has_lower(), -1, -row.lower)];
        for (_, sign, bound) in sides.into_iter().filter(|side| side.0) {
            let side = self.vertex(Colour::Row(bound));
            for &(x, coefficient) in &row.terms {
                self.edge(side, x, Colour::Coefficient(sign * coefficient));
            }
            for guard in row.guards.iter().map(|&guard| self.workspace.resolve(guard)) {
                self.edge(side, guard.variable(), Colour::Guard(anonymous(guard)));
            }
        }
    }

    /// Gives the size of its numbers.
    fn add_other(&mut self, constraint: &Constraint) -> usize {
        let Unordered { rest, items } = constraint
            .unordered()
            .unwrap_or_else(|| Unordered { rest: constraint.clone(), items: Vec::new() });
        let (operands, mut wire) = (RefCell::new(Vec::new()), Wire::default());
        wire.put(&rest.mapped(&|x| {
            operands.borrow_mut().push(self.resolved(x));
            anonymous(self.resolved(x))
        }));
        let size = wire.0.len() / 4;
        let whole = self.vertex(Colour::Other(wire.0));
        self.add_operands(whole, &operands.into_inner());
        for mut item in items {
            item.iter_mut().for_each(|x| *x = self.resolved(*x));
            let colour = Colour::Item(item.iter().copied().map(anonymous).collect());
            let mut open = item.iter().filter(|x| x.variable() != 0);
            if let (Some(only), None) = (open.next(), open.next()) {
                self.edge(whole, only.variable(), colour);
            } else {
                let part = self.vertex(colour);
                self.edge(whole, part, Colour::Operand(usize::MAX));
                self.add_operands(part, &item);
            }
        }
        size
    }

    fn add_operands(&mut self, vertex: u32, operands: &[Int]) {
        for (place, x) in operands.iter().enumerate().filter(|entry| entry.1.variable() != 0) {
            self.edge(vertex, x.variable(), Colour::Operand(place));
        }
    }
}

/// The integer over the first variable, unless it is a constant.
fn anonymous(x: Int) -> Int {
    if x.variable() == 0 { x } else { x.over(Int::of(1)) }
}
