//! No path of chosen arcs closes before it has visited every node.

use super::{Rule, Wake};
use crate::cnf::Lit;
use crate::cp::Int;
use crate::cp::learning::encoded_model::FALSE;
use crate::cp::learning::inference::Inference;
use crate::cp::learning::integer_trail::Premise;
use crate::cp::propagators::Scratch;
use crate::cp::store::{Bounds, Pruned};

/// Other constraints see to it that the successors are nodes, and all different.
pub struct Circuit {
    pub successors: Vec<Int>,
    /// A row for each node.
    pub arcs: Vec<Lit>,
}

impl Rule for Circuit {
    fn watch(&self, watch: &mut dyn FnMut(Wake)) {
        self.successors.iter().for_each(|&x| watch(Wake::Never(x)));
        self.arcs.iter().filter(|&&arc| arc != FALSE).for_each(|&arc| watch(Wake::Literal(arc)));
    }

    fn propagate(&self, own: &mut Inference<'_, '_>, scratch: &mut Scratch) -> Pruned {
        const OPEN: u32 = u32::MAX;
        let (count, Scratch { indices: next, words: is_entered, .. }) =
            (self.successors.len(), scratch);
        next.clear();
        next.extend(self.successors.iter().map(|&x| own.value(x).map_or(OPEN, |node| node as u32)));
        is_entered.clear();
        is_entered.resize(count, 0);
        next.iter().filter(|&&node| node != OPEN).for_each(|&node| is_entered[node as usize] = 1);
        own.context.spend(count / 2);
        let arc = |from: usize, to: usize| self.arcs[from * count + to];
        // Paths are walked from their starts. What is left then lies on cycles.
        for entered in [0, 1] {
            for start in 0..count {
                if is_entered[start] != entered {
                    continue;
                }
                let (mut end, mut length) = (start, 1);
                while next[end] != OPEN && next[end] as usize != start && length < count {
                    (end, length) = (next[end] as usize, length + 1);
                    is_entered[end] = 2;
                }
                if length < count && own.context.value(arc(end, start)) >= 0 {
                    let path =
                        std::iter::successors(Some(start), |&node| Some(next[node] as usize));
                    let arcs = path.take(length - 1).map(|node| arc(node, next[node] as usize));
                    let cause = own.list(arcs.map(Premise::Literal));
                    own.imply(!arc(end, start), cause)?;
                }
            }
        }
        Ok(())
    }
}
