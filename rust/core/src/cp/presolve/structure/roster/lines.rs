//! The rows and the columns of a roster, as orders in which to set its variables free.

use rand::seq::SliceRandom;

use super::Roster;
use crate::run::{Random, below};

impl Roster {
    /// For each variable, the place of its block in a random order.
    pub fn rank_rows(&self, random: &mut Random) -> Vec<Option<u32>> {
        let mut ranks: Vec<_> = (0..self.blocks.len() as u32).collect();
        ranks.shuffle(random);
        self.places.iter().map(|place| place.map(|(block, _)| ranks[block as usize])).collect()
    }

    /// For each variable, by how many stages its links lie from a random stage of a random block.
    /// The blocks may run in different directions, so only the links tell which stages go together.
    pub fn rank_columns(&self, random: &mut Random) -> Vec<Option<u32>> {
        let (model, mut ranks) = (below(random, self.blocks.len()), vec![None; self.places.len()]);
        let diagrams: Option<Vec<_>> =
            (0..self.blocks.len()).map(|block| self.build(block)).collect();
        let Some(diagrams) = diagrams else { return ranks };
        let (model, diagram) = (&self.blocks[model], diagrams[model]);
        let (centre, mut distances) =
            (below(random, diagram.layers.len()) as u32, vec![u32::MAX; self.links.len()]);
        for &(x, link, _) in &model.linked {
            let distance = diagram.stage(self.place(x)).abs_diff(centre);
            distances[link as usize] = distances[link as usize].min(distance);
        }
        for (block, diagram) in self.blocks.iter().zip(diagrams) {
            let mut by_stage = vec![u32::MAX; diagram.layers.len()];
            for &(x, link, _) in &block.linked {
                let rank = &mut by_stage[diagram.stage(self.place(x)) as usize];
                *rank = distances[link as usize].min(*rank);
            }
            for (place, &x) in (0..).zip(&block.variables) {
                ranks[x as usize] = Some(by_stage[diagram.stage(place) as usize]);
            }
        }
        ranks
    }
}
