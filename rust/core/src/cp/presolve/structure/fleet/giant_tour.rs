//! Splits a *giant tour*: one circuit that passes through a depot between each two routes.
//!
//! A depot shows as a node at which all loads and times begin anew. It may be a chain of nodes, such
//! as the end of one route and the start of the next.

use super::{Fleet, Statement};
use crate::cp::constraints::Constraint;
use crate::cp::presolve::structure::NO_LAG;

impl Fleet {
    /// Gives each depot a vehicle, which drives to the next depot. All nodes have been customers.
    pub(super) fn split_giant_tour(&mut self, circuit: &Constraint) -> Option<()> {
        let (nodes, all) = (self.nodes, 0..self.nodes as u32);
        let is_break = |node: u32| {
            let is_free = |&step: &i64| step == NO_LAG;
            self.dimensions.iter().all(|levels| {
                levels.steps[node as usize * nodes..][..nodes].iter().all(is_free)
                    || levels.steps[node as usize..].iter().step_by(nodes).all(is_free)
            })
        };
        (!self.dimensions.is_empty()).then_some(())?;
        let breaks: Vec<_> = all.filter(|&node| is_break(node)).collect();
        let next = |&node: &u32| self.certain_head(node).filter(|head| breaks.contains(head));
        let followers: Vec<_> = breaks.iter().filter_map(next).collect();
        let last = |first: u32| std::iter::successors(Some(first), next).take(nodes).last();
        let firsts = breaks.iter().filter(|node| !followers.contains(node));
        let mut chains: Vec<_> = firsts.filter_map(|&first| Some((last(first)?, first))).collect();
        chains.sort_unstable();
        let (depots, mut arrivals): (Vec<_>, Vec<_>) = chains.into_iter().unzip();
        (!depots.is_empty()).then(|| arrivals.rotate_left(1))?;

        let enter_by_arrivals = |row: &mut [i64]| {
            let entries: Vec<_> = arrivals.iter().map(|&node| row[node as usize]).collect();
            depots.iter().zip(entries).for_each(|(&depot, entry)| row[depot as usize] = entry);
        };
        self.costs.chunks_mut(nodes).for_each(enter_by_arrivals);
        for levels in &mut self.dimensions {
            levels.steps.chunks_mut(nodes).for_each(enter_by_arrivals);
            enter_by_arrivals(&mut levels.most);
        }
        self.customers.retain(|node| breaks.binary_search(node).is_err());
        (self.depots, self.statement) = (depots, Statement::GiantTour(circuit.clone(), arrivals));
        Some(())
    }

    /// The routes of a giant tour.
    pub(super) fn cut_at_depots(&self, mut tour: Vec<usize>) -> Vec<Vec<usize>> {
        let is_in = |nodes: &[u32], node: &usize| nodes.binary_search(&(*node as u32)).is_ok();
        tour.retain(|node| is_in(&self.depots, node) || is_in(&self.customers, node));
        let first = tour.iter().position(|node| is_in(&self.depots, node));
        tour.rotate_left(first.unwrap_or(0));
        tour.chunk_by(|_, node| !is_in(&self.depots, node)).map(Vec::from).collect()
    }
}
