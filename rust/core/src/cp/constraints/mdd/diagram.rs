//! A decision diagram in layers, without the nodes that lead nowhere, and with like nodes merged.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::cp::constraints::{Wire, WireForm};
use crate::cp::variables::{Invalid, LIMIT};
use crate::lists::Lists;

/// An edge for the values from `min` to `max`. Those of one node may overlap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Transition {
    pub min: i64,
    pub max: i64,
    pub from: u32,
    pub to: u32,
}

/// Each edge lies on a path from the root, which is node 0, to the terminal, which is node 1.
#[derive(Debug, Serialize, Deserialize)]
pub struct Diagram {
    pub(super) nodes: usize,
    /// The edges for each integer, in ascending order.
    pub(super) layers: Vec<Vec<Transition>>,
}

impl Transition {
    /// Whether the two edges are for the same values.
    pub(super) fn is_alike(&self, other: &Self) -> bool {
        (self.min, self.max) == (other.min, other.max)
    }
}

impl WireForm for Transition {
    fn write(&self, wire: &mut Wire) {
        wire.put(&self.min).put(&self.max).put(&self.from).put(&self.to);
    }
}

impl WireForm for Diagram {
    fn write(&self, wire: &mut Wire) {
        wire.put(&self.layers);
    }
}

impl Diagram {
    /// The paths of so many edges from node 0. The nodes should be numbered densely.
    pub fn new(transitions: &[Transition], length: usize) -> Result<Self, Invalid> {
        let nodes =
            transitions.iter().map(|edge| edge.from.max(edge.to) as usize + 1).fold(1, usize::max);
        let edges = transitions.iter().map(|&edge| Transition {
            min: edge.min.max(-LIMIT),
            max: edge.max.min(LIMIT),
            ..edge
        });
        let entries: Vec<_> =
            edges.filter(|edge| edge.min <= edge.max).map(|edge| (edge.from, edge)).collect();
        let leaving = Lists::new(nodes, &entries);

        let (mut depths, mut levels) = (vec![None; nodes], vec![vec![0]]);
        depths[0] = Some(0);
        for depth in 1..=length + 1 {
            let mut level = Vec::new();
            for edge in levels[depth - 1].iter().flat_map(|&node| leaving.of(node)) {
                Invalid::unless(depth <= length, "a path has more edges than there are items")?;
                let known = depths[edge.to as usize].replace(depth);
                Invalid::unless(
                    known.is_none_or(|known| known == depth),
                    "paths of different lengths lead to one node",
                )?;
                level.extend(known.is_none().then_some(edge.to));
            }
            levels.push(level);
        }

        // From the last layer up, nodes with the same edges become one.
        let (mut merged, mut count) = (vec![None; nodes], 2);
        levels[length].iter().for_each(|&node| merged[node as usize] = Some(1));
        let mut layers = vec![Vec::new(); length];
        for (depth, layer) in layers.iter_mut().enumerate().rev() {
            let mut numbers = FxHashMap::default();
            for &node in &levels[depth] {
                let onward =
                    |edge: &Transition| Some((merged[edge.to as usize]?, edge.min, edge.max));
                let mut edges: Vec<_> = leaving.of(node).iter().filter_map(onward).collect();
                edges.sort_unstable();
                edges.dedup_by(|next, last| {
                    let touches = next.0 == last.0 && next.1 <= last.2 + 1;
                    last.2 = if touches { last.2.max(next.2) } else { last.2 };
                    touches
                });
                if !edges.is_empty() {
                    let number = numbers.entry(edges).or_insert_with_key(|edges| {
                        let from = if depth == 0 { 0 } else { count };
                        count += u32::from(depth > 0);
                        layer.extend(edges.iter().map(|&(to, min, max)| Transition {
                            min,
                            max,
                            from,
                            to,
                        }));
                        from
                    });
                    merged[node as usize] = Some(*number);
                }
            }
            layer.sort_unstable();
        }
        Ok(Self { nodes: count as usize, layers })
    }

    pub(super) fn edges(&self) -> usize {
        self.layers.iter().map(Vec::len).sum()
    }

    /// Without layers, the root is the terminal.
    pub(super) fn terminal(&self) -> usize {
        usize::from(!self.layers.is_empty())
    }
}
