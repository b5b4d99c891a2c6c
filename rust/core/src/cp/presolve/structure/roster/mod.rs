//! Blocks of variables that only a few sums link, as the people of a roster are linked by the cover
//! of each shift.

mod blocks;
mod diagram;
mod lines;
mod order;
mod rules;
mod stages;
mod sums;

use std::sync::OnceLock;

use super::Root;
use crate::cp::constraints::Constraint;
use sums::{Reduced, Sum};

pub use diagram::{DEAD, Diagram, Layer};
pub use sums::Limit;

/// The variables of one block, and what binds them alone.
#[derive(Default)]
struct Block {
    variables: Vec<u32>,
    /// The numbers of constraints of the model.
    constraints: Vec<u32>,
    sums: Vec<Sum>,
    /// A variable, a link and its coefficient there.
    linked: Vec<(u32, u32, i64)>,
    /// It is built on demand, and is `None` if the block is too intricate.
    diagram: OnceLock<Option<Diagram>>,
}

/// A model in blocks. Each block's solutions are the paths of a decision diagram.
pub struct Roster {
    root: Root,
    costs: Vec<f64>,
    blocks: Vec<Block>,
    /// The limits on the sums that link the blocks.
    pub links: Vec<Limit>,
    /// For each variable its block and its place there, if it is in one.
    places: Vec<Option<(u32, u32)>>,
    /// The bytes that one diagram may take.
    room: usize,
}

impl Roster {
    pub(super) fn of(root: Root, room: usize) -> Option<Self> {
        // A graph, with its objective and nothing else but pairs, has no sums that link blocks.
        let is_long =
            |stated: &Constraint| stated.as_linear().is_none_or(|sum| sum.terms.len() > 2);
        root.constraints().filter(|entry| is_long(entry.1)).nth(1)?;
        let Reduced { sums, plain, costs, is_outside } = Reduced::of(&root)?;
        let (labels, links) = blocks::partition(&root, &plain, &sums)?;
        let (mut blocks, mut places) = (Vec::<Block>::new(), vec![None; labels.len()]);
        let mut numbers = vec![None; labels.len()];
        for x in (0..labels.len() as u32).filter(|&x| !is_outside[x as usize]) {
            let number = *numbers[labels[x as usize] as usize].get_or_insert_with(|| {
                blocks.push(Block::default());
                blocks.len() - 1
            });
            places[x as usize] = Some((number as u32, blocks[number].variables.len() as u32));
            blocks[number].variables.push(x);
        }
        let block_of = |x: u32| places[x as usize].map(|place: (u32, u32)| place.0 as usize);
        let mut all = sums;
        for (index, &number) in plain.numbers.iter().enumerate() {
            if links.contains(&index) {
                all.extend(Sum::hard(&root, number));
            } else if let Some(&x) = plain.scopes.of(index as u32).first() {
                blocks[block_of(x)?].constraints.push(number);
            }
        }
        let mut links = Vec::new();
        for sum in all.into_iter().filter(|sum| !sum.terms.is_empty()) {
            let first = block_of(sum.terms[0].0)?;
            if sum.terms.iter().all(|term| block_of(term.0) == Some(first)) {
                blocks[first].sums.push(sum);
                continue;
            }
            for &(x, coefficient) in &sum.terms {
                blocks[block_of(x)?].linked.push((x, links.len() as u32, coefficient));
            }
            links.push(sum.limit);
        }
        let room = room / blocks.len().isqrt().max(1);
        Some(Self { root, costs, blocks, links, places, room })
    }

    pub fn blocks(&self) -> usize {
        self.blocks.len()
    }

    /// The diagram of a block, which the first worker that asks builds. Nothing if that cannot be.
    pub fn build(&self, block: usize) -> Option<&Diagram> {
        let block = &self.blocks[block];
        block.diagram.get_or_init(|| Diagram::of(self, block)).as_ref()
    }

    /// That of a block, once all are built.
    #[inline]
    pub fn diagram(&self, block: usize) -> &Diagram {
        self.blocks[block].diagram.get().and_then(Option::as_ref).expect("all are built")
    }

    /// The value of a variable, given the letters of each block.
    pub fn value(&self, variable: u32, rows: &[Vec<u16>]) -> Option<i64> {
        let (block, place) = self.places[variable as usize]?;
        Some(self.diagram(block as usize).value(place, &rows[block as usize]))
    }

    pub fn bytes(&self) -> usize {
        let diagrams = self.blocks.iter().filter_map(|block| block.diagram.get()?.as_ref());
        diagrams.map(Diagram::bytes).sum::<usize>() + 96 * self.places.len()
    }
}
