//! A weighted sum as a reduced decision diagram, with a variable for each node.
//!
//! A node says that the terms from its layer on sum to at most some bound. Many bounds say the
//! same, so each node is filed under the whole interval of them (Abío and others, JAIR 2012).

use std::collections::BTreeMap;

use super::{Encoder, Term, total};

/// A diagram may have so many nodes, and so many more for each term.
const MAX_NODES: usize = 1 << 17;
const MAX_NODES_PER_TERM: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Node {
    False,
    True,
    Inner(usize),
}

/// A node, and the least and the greatest bound for which it stands.
#[derive(Clone, Copy)]
struct Span {
    node: Node,
    least: i128,
    greatest: i128,
}

/// Beyond any sum, with room to add a weight.
const FAR: i128 = i128::MAX / 2;

struct Diagram {
    /// Each inner node's literal, and its successors if that is false and true. They come before
    /// it.
    nodes: Vec<(i32, Node, Node)>,
    /// For each layer, by their least bound.
    spans: Vec<BTreeMap<i128, Span>>,
    /// For each layer, the weight of the terms from it on.
    rests: Vec<i128>,
}

impl Diagram {
    fn build(terms: &[Term], bound: i128) -> Option<Self> {
        let mut rests = vec![total(terms)];
        terms.iter().for_each(|term| rests.push(rests[rests.len() - 1] - term.0));
        let mut diagram =
            Self { nodes: Vec::new(), spans: vec![BTreeMap::new(); terms.len()], rests };
        let (mut pending, mut budget) = (vec![bound], MAX_NODES + MAX_NODES_PER_TERM * terms.len());
        while let Some(&bound) = pending.last() {
            let layer = pending.len() - 1;
            let (weight, literal) = terms[layer];
            match [bound, bound - weight].map(|left| diagram.find(layer + 1, left).ok_or(left)) {
                [Err(left), _] | [_, Err(left)] => pending.push(left),
                [Ok(without), Ok(with)] => {
                    budget = budget.checked_sub(1)?;
                    let mut node = with.node;
                    if without.node != with.node {
                        node = Node::Inner(diagram.nodes.len());
                        diagram.nodes.push((literal, without.node, with.node));
                    }
                    let least = without.least.max(with.least + weight);
                    let greatest = without.greatest.min(with.greatest + weight);
                    diagram.spans[layer].insert(least, Span { node, least, greatest });
                    pending.pop();
                }
            }
        }
        Some(diagram)
    }

    fn find(&self, layer: usize, bound: i128) -> Option<Span> {
        if bound < 0 {
            return Some(Span { node: Node::False, least: -FAR, greatest: -1 });
        }
        if bound >= self.rests[layer] {
            return Some(Span { node: Node::True, least: self.rests[layer], greatest: FAR });
        }
        let (_, span) = self.spans[layer].range(..=bound).next_back()?;
        (bound <= span.greatest).then_some(*span)
    }
}

impl Encoder {
    /// For a bound from 0 to below the total. Adds nothing if the diagram would be too large.
    pub(super) fn try_diagram(&mut self, terms: &[Term], bound: i128) -> bool {
        let Some(diagram) = Diagram::build(terms, bound) else { return false };
        let names: Vec<_> = diagram.nodes.iter().map(|_| self.fresh()).collect();
        for (&name, &(literal, without, with)) in names.iter().zip(&diagram.nodes) {
            // What fits with the literal true fits with it false, so the first needs no condition.
            if let Node::Inner(next) = without {
                self.define(&[-name, names[next]]);
            }
            match with {
                Node::Inner(next) => self.define(&[-name, -literal, names[next]]),
                _ => self.define(&[-name, -literal]),
            }
        }
        self.require(&names[names.len() - 1..]);
        true
    }
}
