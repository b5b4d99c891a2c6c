//! Sorts the rows of a model by the circuits that they are about.

use super::dimensions::Steps;
use super::{Fleet, Role};
use crate::cp::constraints::Edge;
use crate::cp::presolve::row::Row;
use crate::cp::presolve::structure::Root;
use crate::cp::presolve::structure::arcs::visit_arc_rows;
use crate::cp::variables::Int;

/// What the rows say of one circuit.
#[derive(Default)]
pub struct Rules {
    pub steps: Steps,
    /// The long rows that have at most one term that is not an arc of it.
    totals: Vec<Row>,
}

/// The circuit and the arc that a literal stands for.
pub fn arc_of(roles: &[Role], literal: Int) -> Option<(u32, Edge)> {
    match roles[literal.variable() as usize] {
        Role::Arc { circuit, arc } if arc.literal == literal => Some((circuit, arc)),
        _ => None,
    }
}

impl Rules {
    /// Those of each circuit, and the rows of two variables that always hold. It visits every row
    /// that depends on no arc.
    pub fn of(
        root: &Root,
        roles: &[Role],
        (circuits, nodes): (usize, usize),
        mut visit: impl FnMut(&Row),
    ) -> (Vec<Self>, Vec<Row>) {
        let mut all: Vec<Self> = std::iter::repeat_with(Self::default).take(circuits).collect();
        let (mut pairs, mut long) = (Vec::new(), Vec::new());
        visit_arc_rows(
            root,
            |literal| arc_of(roles, literal),
            &mut |(circuit, arc): (u32, Edge), row| {
                all[circuit as usize].steps.add((arc.tail, arc.head), &row);
            },
            &mut |row| {
                visit(&row);
                if row.terms.len() == 2 && !root.is_switch(row.terms[0].0) {
                    pairs.push(row);
                } else if row.terms.len() > (nodes / 4).max(2) {
                    long.push(row);
                }
            },
        );
        for row in long {
            let circuit = |&(x, _): &(u32, i64)| match roles[x as usize] {
                Role::Arc { circuit, .. } => Some(circuit),
                _ => None,
            };
            let Some(first) = row.terms.iter().find_map(circuit) else { continue };
            if row.terms.iter().filter(|term| circuit(term) != Some(first)).count() <= 1 {
                all[first as usize].totals.push(row);
            }
        }
        (all, pairs)
    }
}

impl Fleet {
    pub(super) fn add_rules(&mut self, root: &Root, rules: Rules, pairs: &[Row]) {
        self.add_dimensions(root, rules.steps, pairs);
        // With several routes, a sum over all arcs limits none of them alone.
        if self.depots.len() == 1 {
            self.add_totals(root, rules.totals);
        }
    }
}
