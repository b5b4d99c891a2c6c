//! A batch of random matches of one rule, with their gains.

#![expect(clippy::inline_always, reason = "to be compiled for each instruction set")]

use multiversion::multiversion;
use rand::Rng;

use super::memory::Memory;
use super::program::{LANES, Lanes, Slot};
use super::rule::{Draw, Group, Rule, Score, Scoring, Undefined};
use super::weighing::Weighing;
use crate::run::{Random, below};

/// Up to so many catalysts are drawn and scored across the lanes, as the other atoms are.
const FEW: usize = 8;

/// One half of a random word gives numbers until there have been this many outcomes.
const OUTCOMES_PER_HALF: u64 = 1 << 16;

/// A batch of random matches of one rule, with their gains.
pub(super) struct Trials {
    /// The rule's own, and the catalyst in hand.
    slots: Vec<Slot>,
    /// For each atom drawn from a whole type: that type, and its rank among those not yet drawn.
    ranks: Vec<(u32, Slot)>,
    /// In the low halves.
    entropy: [u64; LANES],
    outcomes: u64,
    /// A bit for each lane that holds a match which might react.
    pub open: u32,
    gains: Lanes,
    sizes: Lanes,
    has_catalysts: bool,
    atoms: usize,
    weighing: Weighing,
    pub work: usize,
}

#[inline(always)]
fn bits(test: impl Fn(usize) -> bool) -> u32 {
    let mut bytes = [0u8; LANES];
    bytes.iter_mut().enumerate().for_each(|(lane, byte)| *byte = u8::from(test(lane)));
    // The product gathers the low bit of each of eight bytes in its top byte.
    let packed = |eight: &[u8; 8]| {
        (u64::from_le_bytes(*eight).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u32
    };
    bytes.as_chunks().0.iter().rev().fold(0, |bits, eight| bits << 8 | packed(eight))
}

/// Draws so many matches, and scores them as far as that can be done side by side. No gain below
/// `least` will be accepted.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn draw(
    trials: &mut Trials,
    rule: &mut Rule,
    lanes: usize,
    least: f64,
    memory: &Memory,
    random: &mut Random,
) {
    trials.draw(rule, lanes, least, memory, random);
}

impl Trials {
    pub fn new(rule: &Rule) -> Self {
        Self {
            slots: vec![[0; LANES]; rule.draws.len() + 1],
            ranks: Vec::new(),
            entropy: [0; LANES],
            outcomes: 0,
            open: 0,
            gains: [0.0; LANES],
            sizes: [0.0; LANES],
            has_catalysts: false,
            atoms: rule.atoms(),
            weighing: Weighing::default(),
            work: 0,
        }
    }

    #[inline(always)]
    fn draw(
        &mut self,
        rule: &mut Rule,
        lanes: usize,
        least: f64,
        memory: &Memory,
        random: &mut Random,
    ) {
        (self.open, self.outcomes) = ((1 << lanes) - 1, u64::MAX);
        self.ranks.clear();
        let mut has_followed = false;
        for (slot, &draw) in rule.draws.iter().enumerate() {
            match draw {
                Draw::Any { kind } if !self.draw_any(slot, kind, lanes, memory, random) => {
                    self.open = 0;
                    return;
                }
                Draw::Any { .. } if has_followed => {
                    let drawn = &self.slots[slot];
                    self.slots[..slot]
                        .iter()
                        .for_each(|other| self.open &= bits(|lane| other[lane] != drawn[lane]));
                }
                Draw::Any { .. } => {}
                Draw::Linked { .. } => {
                    self.follow(slot, draw, lanes, memory, random);
                    has_followed = true;
                }
                Draw::Choice(bound) => self.slots[slot] = self.numbers(bound, lanes, random),
            }
        }
        (self.gains, self.sizes) = ([0.0; LANES], [0.0; LANES]);
        self.add_scores(&mut rule.scoring, lanes, memory);

        let (group_slot, draws) = (rule.draws.len(), &rule.draws);
        let is_few = |group: &&mut Group| {
            let wanted = group.count.most;
            (group.link.is_none() && !has_followed && wanted == group.count.least && wanted <= FEW)
                && wanted + count(draws, group.kind) <= memory.members(group.kind).len()
        };
        self.has_catalysts = rule.group.is_none();
        if let Some(group) = rule.group.as_mut().filter(is_few) {
            for _ in 0..group.count.most {
                self.draw_any(group_slot, group.kind, lanes, memory, random);
                self.add_scores(&mut group.scoring, lanes, memory);
            }
            self.has_catalysts = true;
        }
        if self.has_catalysts && rule.guard.is_none() {
            self.open &= bits(|lane| !self.score(lane).is_below(least));
        }
    }

    #[inline(always)]
    fn score(&self, lane: usize) -> Score {
        Score { gain: self.gains[lane], size: self.sizes[lane] }
    }

    #[inline(always)]
    fn add_scores(&mut self, scoring: &mut Scoring, lanes: usize, memory: &Memory) {
        scoring.program.run(memory, &self.slots, lanes);
        let add = |sums: &mut Lanes, register| {
            sums.iter_mut()
                .zip(scoring.program.result(register))
                .for_each(|(sum, score)| *sum += score);
        };
        add(&mut self.gains, scoring.gain);
        scoring.size.into_iter().for_each(|size| add(&mut self.sizes, size));
        self.work += 4 + scoring.program.len() + lanes;
    }

    /// A number below `bound` for each lane. What a product leaves in its low half serves again.
    #[inline(always)]
    fn numbers(&mut self, bound: u32, lanes: usize, random: &mut Random) -> Slot {
        if u64::from(bound) > OUTCOMES_PER_HALF {
            let mut numbers = [0; LANES];
            numbers[..lanes].fill_with(|| below(random, bound as usize) as u32);
            return numbers;
        }
        self.outcomes = self.outcomes.saturating_mul(bound.into());
        if self.outcomes > OUTCOMES_PER_HALF {
            self.outcomes = bound.into();
            for two in self.entropy.as_chunks_mut().0.iter_mut().take(lanes.div_ceil(2)) {
                let word = random.next_u64();
                *two = [word, word >> 32];
            }
        }
        let mut numbers = [0; LANES];
        for (number, entropy) in numbers.iter_mut().zip(&mut self.entropy) {
            *entropy = u64::from(*entropy as u32) * u64::from(bound);
            *number = (*entropy >> 32) as u32;
        }
        numbers
    }

    /// Fills a slot with atoms of a type that were not yet drawn from it, if any are left.
    #[inline(always)]
    fn draw_any(
        &mut self,
        slot: usize,
        kind: u32,
        lanes: usize,
        memory: &Memory,
        random: &mut Random,
    ) -> bool {
        let members = memory.members(kind);
        let left = members.len() - self.ranks.iter().filter(|earlier| earlier.0 == kind).count();
        if left == 0 {
            return false;
        }
        let drawn = self.numbers(left as u32, lanes, random);
        let mut ranks = drawn;
        for (_, earlier) in self.ranks.iter().rev().filter(|earlier| earlier.0 == kind) {
            // Signed, which every vector unit can compare.
            ranks
                .iter_mut()
                .zip(earlier)
                .for_each(|(rank, &taken)| *rank += u32::from(*rank as i32 >= taken as i32));
        }
        self.ranks.push((kind, drawn));
        self.slots[slot]
            .iter_mut()
            .zip(ranks)
            .for_each(|(atom, rank)| *atom = members[rank as usize]);
        true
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
                self.open &= !(1 << lane);
            }
            self.slots[slot][lane] = atom;
        }
    }

    /// The gain of a lane, if it holds a match that the rule allows.
    #[inline(always)]
    pub fn gain(
        &mut self,
        rule: &mut Rule,
        lane: usize,
        memory: &Memory,
        random: &mut Random,
    ) -> Result<Option<f64>, Undefined> {
        if self.open >> lane & 1 == 0 || !rule.allows(lane)? {
            return Ok(None);
        }
        let mut score = self.score(lane);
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
