//! A batch of random matches of one rule, with their gains.

use rand::Rng;

use super::memory::{Atom, Memory};
use super::program::{LANES, Slot};
use super::rule::{Draw, Group, Rule, Score, Undefined, Weighing};
use crate::run::{Random, below};

/// Up to so many catalysts are drawn and scored across the lanes, as the other atoms are.
const FEW: usize = 8;

pub(super) struct Trials {
    /// The rule's own, the catalyst in hand, and the few that came before it.
    slots: Vec<Slot>,
    /// A bit for each lane whose draws gave a match.
    matched: u32,
    scores: [Score; LANES],
    has_catalysts: bool,
    atoms: usize,
    weighing: Weighing,
    pub work: usize,
}

impl Trials {
    pub fn new(rule: &Rule) -> Self {
        Self {
            slots: vec![[0; LANES]; rule.draws.len() + FEW],
            matched: 0,
            scores: [Score::default(); LANES],
            has_catalysts: false,
            atoms: rule.atoms(),
            weighing: Weighing::default(),
            work: 0,
        }
    }

    /// Draws so many matches, and scores them as far as that can be done side by side.
    pub fn draw(&mut self, rule: &mut Rule, lanes: usize, memory: &Memory, random: &mut Random) {
        self.matched = (1 << lanes) - 1;
        for (slot, &draw) in rule.draws.iter().enumerate() {
            match draw {
                Draw::Any { kind }
                    if memory.members(kind).len() <= count(&rule.draws[..slot], kind) =>
                {
                    self.matched = 0;
                    return;
                }
                Draw::Any { kind } => {
                    self.draw_any(slot, 0..slot, memory.members(kind), lanes, random)
                }
                Draw::Linked { .. } => self.follow(slot, draw, lanes, memory, random),
                Draw::Choice(bound) => {
                    self.slots[slot][..lanes].fill_with(|| below(random, bound as usize) as u32)
                }
            }
        }
        rule.scoring.program.run(memory, &self.slots, lanes);
        self.scores = std::array::from_fn(|lane| rule.scoring.score(lane));
        self.work += 4 + rule.scoring.program.len() + lanes;

        let (own, draws) = (rule.draws.len(), &rule.draws);
        let is_few = |group: &&mut Group| {
            let (wanted, taken) = (group.count.most, count(draws, group.kind));
            group.link.is_none()
                && wanted == group.count.least
                && wanted <= FEW
                && wanted + taken <= memory.members(group.kind).len()
        };
        self.has_catalysts = rule.group.is_none();
        if let Some(group) = rule.group.as_mut().filter(is_few) {
            for drawn in 0..group.count.most {
                self.slots[own + drawn] = self.slots[own];
                self.draw_any(
                    own,
                    (0..self.atoms).chain(own + 1..=own + drawn),
                    memory.members(group.kind),
                    lanes,
                    random,
                );
                group.scoring.program.run(memory, &self.slots, lanes);
                self.scores =
                    std::array::from_fn(|lane| self.scores[lane].plus(group.scoring.score(lane)));
                self.work += group.scoring.program.len() + lanes;
            }
            self.has_catalysts = true;
        }
    }

    /// Fills a slot with atoms that are not in the `others`.
    #[inline]
    fn draw_any(
        &mut self,
        slot: usize,
        others: impl Iterator<Item = usize> + Clone,
        members: &[Atom],
        lanes: usize,
        random: &mut Random,
    ) {
        let pick = |half: u32| members[((u64::from(half) * members.len() as u64) >> 32) as usize];
        let mut drawn = [members[0]; LANES];
        if members.len() <= 1 << 16 {
            for two in drawn.chunks_exact_mut(2).take(lanes.div_ceil(2)) {
                let word = random.next_u64();
                two.copy_from_slice(&[pick(word as u32), pick((word >> 32) as u32)]);
            }
        } else {
            drawn[..lanes].fill_with(|| members[below(random, members.len())]);
        }
        let clashes_with = |other: usize| {
            (0..LANES).fold(0, |bits, lane| {
                bits | u32::from(self.slots[other][lane] == drawn[lane]) << lane
            })
        };
        let mut clashes =
            others.clone().map(clashes_with).fold(0, |all, bits| all | bits) & self.matched;
        while clashes != 0 {
            let lane = clashes.trailing_zeros() as usize;
            drawn[lane] = members[below(random, members.len())];
            let is_new = others.clone().all(|other| self.slots[other][lane] != drawn[lane]);
            clashes ^= u32::from(is_new) << lane;
        }
        self.slots[slot] = drawn;
    }

    /// A lane that finds no match keeps an atom all the same, for the programs to read.
    fn follow(
        &mut self,
        slot: usize,
        draw: Draw,
        lanes: usize,
        memory: &Memory,
        random: &mut Random,
    ) {
        for lane in 0..lanes {
            let candidates =
                draw.candidates(memory, |from| self.slots[from as usize][lane]).unwrap_or_default();
            let atom = candidates
                .get(below(random, candidates.len()))
                .copied()
                .unwrap_or(self.slots[0][lane]);
            if Some(memory.kind(atom)) != draw.kind()
                || self.slots[..slot].iter().any(|other| other[lane] == atom)
            {
                self.matched &= !(1 << lane);
            }
            self.slots[slot][lane] = atom;
        }
    }

    /// The gain of a lane, if it holds a match that the rule allows.
    #[inline]
    pub fn gain(
        &mut self,
        rule: &mut Rule,
        lane: usize,
        memory: &Memory,
        random: &mut Random,
    ) -> Result<Option<f64>, Undefined> {
        if self.matched >> lane & 1 == 0 || !rule.allows(lane)? {
            return Ok(None);
        }
        let mut score = self.scores[lane];
        if !self.has_catalysts {
            score = score.plus(self.many_catalysts(rule, lane, memory, random));
        }
        if score.gain.is_finite() { Ok(Some(score.settled())) } else { Err(Undefined) }
    }

    fn many_catalysts(
        &mut self,
        rule: &mut Rule,
        lane: usize,
        memory: &Memory,
        random: &mut Random,
    ) -> Score {
        let Some(group) = &mut rule.group else { return Score::default() };
        let (weighing, members) = (&mut self.weighing, memory.members(group.kind));
        weighing.start(&self.slots[..rule.draws.len()], lane);
        if group.link.is_none()
            && group.count.most.saturating_add(self.atoms).saturating_pow(2) < 8 * members.len() / 3
        {
            // Few of many: listing them all would cost more than looking for repeats.
            let count = group.count.count(members.len() - count(&rule.draws, group.kind), random);
            while weighing.candidates.len() < count {
                let atom = members[below(random, members.len())];
                if !weighing.is_matched(self.atoms, atom) && !weighing.candidates.contains(&atom) {
                    weighing.candidates.push(atom);
                }
            }
        } else {
            weighing.list_candidates(group, self.atoms, memory);
            self.work += weighing.candidates.len();
            let count = group.count.choose(&mut weighing.candidates, random).len();
            weighing.candidates.truncate(count);
        }
        weighing.weigh(&mut group.scoring, memory);
        self.work += weighing.scores.len().div_ceil(LANES) * (LANES + group.scoring.program.len());
        weighing.scores.iter().fold(Score::default(), |sum, &score| sum.plus(score))
    }

    /// Moves a match to the first lane, and returns the slots. The batch is then spent.
    pub fn take(&mut self, rule: &Rule, lane: usize) -> &[Slot] {
        let slots = &mut self.slots[..rule.draws.len()];
        slots.iter_mut().for_each(|slot| slot[0] = slot[lane]);
        slots
    }
}

/// How many of the draws take an atom of this type.
fn count(draws: &[Draw], kind: u32) -> usize {
    draws.iter().filter(|draw| draw.kind() == Some(kind)).count()
}
