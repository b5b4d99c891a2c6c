//! A set of small numbers from which one can be drawn at random.

use crate::run::{Random, below, filled};

const ABSENT: u32 = u32::MAX;

/// A set of small numbers with insertion, removal and random choice in constant time.
#[derive(Clone, Debug)]
pub(crate) struct IndexedSet {
    members: Vec<u32>,
    places: Vec<u32>,
}

impl IndexedSet {
    pub fn new(bound: usize) -> Self {
        Self { members: Vec::new(), places: filled(bound, ABSENT) }
    }

    #[inline]
    pub fn members(&self) -> &[u32] {
        &self.members
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.members.is_empty()
    }

    #[inline]
    pub fn contains(&self, number: usize) -> bool {
        self.places[number] != ABSENT
    }

    #[inline]
    pub fn draw(&self, random: &mut Random) -> usize {
        self.members[below(random, self.members.len())] as usize
    }

    #[inline]
    pub fn set(&mut self, number: usize, is_member: bool) {
        let place = self.places[number];
        if is_member && place == ABSENT {
            self.places[number] = self.members.len() as u32;
            self.members.push(number as u32);
        } else if !is_member && place != ABSENT {
            self.members.swap_remove(place as usize);
            if let Some(&moved) = self.members.get(place as usize) {
                self.places[moved as usize] = place;
            }
            self.places[number] = ABSENT;
        }
    }
}
