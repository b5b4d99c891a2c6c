//! A totalizer that grows as higher counts are asked for.

use super::Oracle;
use crate::cnf::Lit;

/// A node of a binary tree over some literals.
struct Node {
    children: Option<[usize; 2]>,
    leaves: usize,
    /// The first is true if at least one leaf is, the second if two are, and so on.
    outputs: Vec<Lit>,
}

/// Literals that are implied by the numbers of true inputs.
pub struct Totalizer {
    /// The root is the last.
    nodes: Vec<Node>,
}

impl Totalizer {
    pub fn new(inputs: &[Lit]) -> Self {
        let mut totalizer = Self { nodes: Vec::new() };
        totalizer.build(inputs);
        totalizer
    }

    fn build(&mut self, inputs: &[Lit]) -> usize {
        let (left, right) = inputs.split_at(inputs.len() / 2);
        let children = (inputs.len() > 1).then(|| [self.build(left), self.build(right)]);
        let outputs = if children.is_some() { Vec::new() } else { inputs.to_vec() };
        self.nodes.push(Node { children, leaves: inputs.len(), outputs });
        self.nodes.len() - 1
    }

    /// The literal that is true if so many inputs are, unless there are fewer.
    pub fn at_least(&mut self, count: usize, oracle: &mut impl Oracle) -> Option<Lit> {
        let root = self.nodes.len() - 1;
        self.grow(root, count, oracle);
        self.nodes[root].outputs.get(count - 1).copied()
    }

    fn grow(&mut self, node: usize, count: usize, oracle: &mut impl Oracle) {
        let Node { children: Some(children), leaves, ref outputs } = self.nodes[node] else {
            return;
        };
        let counts = outputs.len() + 1..=count.min(leaves);
        children
            .into_iter()
            .filter(|_| !counts.is_empty())
            .for_each(|child| self.grow(child, count, oracle));
        for count in counts {
            let (output, [left, right]) =
                (oracle.fresh(), children.map(|child| &self.nodes[child].outputs));
            for on_left in count.saturating_sub(right.len())..=count.min(left.len()) {
                let parts = [(left, on_left), (right, count - on_left)]
                    .into_iter()
                    .filter(|part| part.1 > 0);
                let clause: Vec<_> =
                    parts.map(|(outputs, count)| !outputs[count - 1]).chain([output]).collect();
                oracle.add_clause(&clause);
            }
            self.nodes[node].outputs.push(output);
        }
    }
}
