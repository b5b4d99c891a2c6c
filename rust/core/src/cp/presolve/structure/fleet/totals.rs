//! Reads a limit on a sum over one route, such as its length or its load, as a dimension.

use super::dimensions::{LONGEST_STEP, MOST_DIMENSIONS};
use super::{Fleet, Levels, Role};
use crate::cp::constraints::Edge;
use crate::cp::presolve::row::Row;
use crate::cp::presolve::structure::FAR;

impl Fleet {
    pub(super) fn add_totals(&mut self, rows: &[Row]) {
        let room = MOST_DIMENSIONS.saturating_sub(self.dimensions.len());
        let limits: Vec<_> = rows.iter().filter_map(|row| self.total(row)).take(room).collect();
        self.dimensions.extend(limits);
    }

    /// Nothing if every route keeps the row, if the empty one does not, or if an arc lowers the sum.
    fn total(&self, row: &Row) -> Option<Levels> {
        let (nodes, depot) = (self.nodes, self.depots[0] as usize);
        let (mut limit, mut weights) = (row.upper, Vec::new());
        for &(x, coefficient) in &row.terms {
            let Role::Arc { arc, .. } = self.roles[x as usize] else { return None };
            (i128::from(coefficient).abs() <= LONGEST_STEP).then_some(())?;
            limit -= i128::from(coefficient) * i128::from(arc.literal.inverse(0));
            weights.push((arc, coefficient * arc.literal.sign()));
        }
        let heaviest = |end: fn(&Edge) -> u32| {
            let mut most = vec![0; nodes];
            for (arc, weight) in &weights {
                most[end(arc) as usize] = most[end(arc) as usize].max(*weight);
            }
            i128::from(most.iter().sum::<i64>())
        };
        (heaviest(|arc| arc.tail).min(heaviest(|arc| arc.head)) > limit).then_some(())?;

        // A customer's loop counts until the route enters that customer.
        let mut entering = vec![0; nodes];
        for (arc, weight) in weights.extract_if(.., |(arc, _)| arc.tail == arc.head) {
            entering[arc.head as usize] = if arc.head as usize == depot { 0 } else { -weight };
        }
        limit += i128::from(entering.iter().sum::<i64>());
        let rises = |(arc, weight): &(Edge, i64)| weight + entering[arc.head as usize] >= 0;
        (limit >= 0 && weights.iter().all(rises)).then_some(())?;
        let mut steps = entering.repeat(nodes);
        for (arc, weight) in weights {
            steps[arc.tail as usize * nodes + arc.head as usize] += weight;
        }
        steps.iter_mut().for_each(|step| *step = (*step).max(0));
        let mut most = vec![FAR; nodes];
        most[depot] = limit.min(FAR.into()) as i64;
        Some(Levels { least: vec![0; nodes], most, steps })
    }
}
