//! The catalysts of one match, scored many at a time.

use super::memory::{Atom, Memory};
use super::program::{LANES, Slot};
use super::rule::{Group, Score, Scoring};

/// Its contents last only for one match.
#[derive(Default)]
pub(super) struct Weighing {
    pub candidates: Vec<Atom>,
    pub scores: Vec<Score>,
    slots: Vec<Slot>,
}

impl Weighing {
    /// Takes the match in this lane.
    pub fn start(&mut self, matched: &[Slot], lane: usize) {
        self.slots.clear();
        self.slots.extend(matched.iter().map(|slot| [slot[lane]; LANES]));
        self.slots.push([0; LANES]);
        self.candidates.clear();
    }

    pub fn is_matched(&self, atoms: usize, atom: Atom) -> bool {
        self.slots[..atoms].iter().any(|slot| slot[0] == atom)
    }

    pub fn list_candidates(&mut self, group: &Group, atoms: usize, memory: &Memory) {
        let mut candidates = std::mem::take(&mut self.candidates);
        match group.link {
            None => candidates.extend(memory.members(group.kind)),
            Some(link) => {
                let is_directed = memory.is_directed(link);
                for slot in &self.slots[..atoms] {
                    candidates.extend(memory.targets(link, slot[0]));
                    candidates.extend(if is_directed {
                        memory.sources(link, slot[0])
                    } else {
                        &[]
                    });
                }
                if atoms > 1 || is_directed {
                    candidates.sort_unstable();
                    candidates.dedup();
                }
            }
        }
        candidates.retain(|&atom| memory.kind(atom) == group.kind && !self.is_matched(atoms, atom));
        self.candidates = candidates;
    }

    /// Scores each of the candidates.
    pub fn weigh(&mut self, scoring: &mut Scoring, memory: &Memory) {
        self.scores.clear();
        for chunk in self.candidates.chunks(LANES) {
            let last = self.slots.len() - 1;
            self.slots[last][..chunk.len()].copy_from_slice(chunk);
            scoring.program.run(memory, &self.slots, chunk.len());
            self.scores.extend((0..chunk.len()).map(|lane| scoring.score(lane)));
        }
    }
}
