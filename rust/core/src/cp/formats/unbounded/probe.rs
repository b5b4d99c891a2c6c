//! A brief search for a solution with small values.
//!
//! A depth-first search may never come back from its first wrong choice, if the next variable has
//! 10^18 values to refute. Within a narrow range it does, and that is where solutions mostly lie.

use std::sync::Arc;

use super::cut::within_reach;
use crate::cp::model::{Model, Solution};
use crate::cp::subsolvers::{Answer, Space};
use crate::cp::variables::{Int, Interval};

/// How far each cut variable may go past its least magnitude, in one attempt after another.
const REACHES: [i64; 5] = [0, 4, 16, 256, 65_536];
/// The nodes of one attempt, and the most that they may come to when multiplied by the model's
/// bytes.
const MOST_NODES: usize = 2000;
const MOST_WORK: usize = 1 << 24;
/// The nodes that a propagation is charged each time that it asks whether to stop.
const NODES_PER_POLL: usize = 16;

pub fn small_solution(model: &Model, cut: &[Int]) -> Option<Solution> {
    let nodes = MOST_NODES.min(MOST_WORK / model.to_bytes().len());
    // A search annotation says which solution comes first, so it gets the most room at once.
    let reaches = if model.phases.is_empty() { &REACHES } else { &REACHES[REACHES.len() - 1..] };
    reaches.iter().filter(|_| nodes >= cut.len()).find_map(|&reach| {
        let mut narrow = model.clone();
        for &x in cut {
            let (min, max) = model.bounds(x);
            narrow.domains[x.variable() as usize] = within_reach(Interval::new(min, max), reach);
        }
        search(narrow, nodes)
    })
}

fn search(model: Model, mut nodes: usize) -> Option<Solution> {
    let mut open = vec![Space::new(Arc::new(model), 0)];
    while let Some(mut space) = open.pop() {
        nodes = nodes.checked_sub(1)?;
        let should_stop = &mut || {
            nodes = nodes.saturating_sub(NODES_PER_POLL);
            nodes == 0
        };
        match space.ask(should_stop).ok()? {
            Answer::Failed => {}
            Answer::Solved => return space.solution(),
            Answer::Split(decision) => {
                let mut other = space.clone();
                other.commit(decision.opposite());
                space.commit(decision);
                open.extend([other, space]);
            }
        }
    }
    None
}
