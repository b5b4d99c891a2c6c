//! Good timetables that differ from each other.

use crate::cp::presolve::structure::schedule::Timetable;
use crate::cp::subsolvers::proposals::Score;
use crate::run::{Random, below};

/// A timetable, and an order of its activities from which it can be made again.
#[derive(Clone)]
pub struct Member {
    pub score: Score,
    pub timetable: Timetable,
    pub order: Vec<u32>,
}

/// The members, from the best to the worst.
#[derive(Default)]
pub struct Population {
    pub members: Vec<Member>,
}

impl Population {
    /// Keeps the best so many. Of two that are alike only the better stays, and the newer of equals.
    /// Says whether the population has gained.
    pub fn admit(
        &mut self,
        member: Member,
        size: usize,
        are_alike: impl Fn(&Member, &Member) -> bool,
    ) -> bool {
        let place = self.members.partition_point(|other| other.score < member.score);
        if place >= size || self.members[..place].iter().any(|other| are_alike(other, &member)) {
            return false;
        }
        let has_gained = self.members.len() < size
            || self.members.last().is_some_and(|worst| member.score < worst.score);
        let mut is_repeat = false;
        self.members.retain(|other| {
            let is_alike = other.score >= member.score && are_alike(other, &member);
            is_repeat |= is_alike && other.score == member.score;
            !is_alike
        });
        self.members.insert(place, member);
        self.members.truncate(size);
        has_gained && !is_repeat
    }

    /// Two members, which differ if there are that many.
    pub fn draw_two(&self, random: &mut Random) -> [&Member; 2] {
        let (count, first) = (self.members.len(), below(random, self.members.len()));
        [first, (first + 1 + below(random, count - 1)) % count].map(|place| &self.members[place])
    }
}
