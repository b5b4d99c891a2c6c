//! Sorts the rows of a model by the circuits that they are about.

use super::dimensions::Steps;
use super::{Fleet, Role};
use crate::cp::constraints::Edge;
use crate::cp::presolve::row::{Row, range_of};
use crate::cp::presolve::structure::Root;
use crate::cp::presolve::structure::arcs::visit_arc_rows;
use crate::cp::presolve::structure::root::sides;
use crate::cp::variables::Int;

/// What the rows say of one circuit.
#[derive(Default)]
pub struct Rules {
    pub steps: Steps,
    /// Upper limits on long sums of its arcs.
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
            let mut others =
                (0..row.terms.len()).filter(|&at| circuit(&row.terms[at]) != Some(first));
            let (other, None) = (others.next(), others.next()) else { continue };
            // One other term, such as a capacity that may be chosen, is taken at its most lenient.
            for mut side in sides(row) {
                let term = other.map(|place| side.terms.swap_remove(place));
                side.shift(term.map_or(0, |term| range_of(term, &root.domains).0));
                all[first as usize].totals.push(side);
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
            self.add_totals(&rules.totals);
        }
    }
}
