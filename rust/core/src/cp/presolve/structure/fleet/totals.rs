//! Reads a limit on a sum over one route, such as its length or its load, as a dimension.

use super::dimensions::{LONGEST_STEP, MOST_DIMENSIONS};
use super::{Fleet, Levels, Role};
use crate::cp::constraints::Edge;
use crate::cp::presolve::row::{Row, range_of};
use crate::cp::presolve::structure::root::sides;
use crate::cp::presolve::structure::{FAR, Root};

impl Fleet {
    /// A term of these rows that is no arc is taken at its most lenient.
    pub(super) fn add_totals(&mut self, root: &Root, rows: Vec<Row>) {
        let limits = rows.into_iter().flat_map(sides).filter_map(|row| self.total(root, &row));
        let room = MOST_DIMENSIONS.saturating_sub(self.dimensions.len());
        self.dimensions.extend(limits.take(room).collect::<Vec<_>>());
    }

    /// Nothing if every route keeps the row, or if a longer route can be the one that does.
    fn total(&self, root: &Root, row: &Row) -> Option<Levels> {
        let (nodes, depot) = (self.nodes, self.depots[0] as usize);
        let (mut limit, mut weights) = (row.upper, Vec::new());
        for &(x, coefficient) in &row.terms {
            if let Role::Arc { arc, .. } = self.roles[x as usize] {
                (i128::from(coefficient).abs() <= LONGEST_STEP).then_some(())?;
                limit -= i128::from(coefficient) * i128::from(arc.literal.inverse(0));
                weights.push((arc, coefficient * arc.literal.sign()));
            } else {
                limit -= range_of((x, coefficient), &root.domains).0;
            }
        }
        let heaviest = |end: fn(&Edge) -> u32| {
            let mut most = vec![0; nodes];
            for (arc, weight) in &weights {
                most[end(arc) as usize] = most[end(arc) as usize].max(*weight);
            }
            i128::from(most.iter().sum::<i64>())
        };
        (heaviest(|arc| arc.tail).min(heaviest(|arc| arc.head)) > limit).then_some(())?;

        let mut steps = vec![0; nodes * nodes];
        for (arc, weight) in weights {
            let (tail, head) = (arc.tail as usize, arc.head as usize);
            if tail != head {
                steps[tail * nodes + head] += weight;
            } else if head != depot {
                // The loop counts until the route enters its node.
                limit -= i128::from(weight);
                steps[head..].iter_mut().step_by(nodes).for_each(|step| *step -= weight);
            }
        }
        steps.iter_mut().step_by(nodes + 1).for_each(|own| *own = 0);
        (limit >= 0 && steps.iter().all(|&step| step >= 0)).then_some(())?;
        let mut most = vec![FAR; nodes];
        most[depot] = limit.min(FAR.into()) as i64;
        Some(Levels { least: vec![0; nodes], most, steps })
    }
}
