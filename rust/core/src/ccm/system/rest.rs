//! Whether a system is at rest: every match of every rule is tried, with its best catalysts.

use super::memory::Memory;
use super::program::{LANES, Slot};
use super::rule::{Draw, Rule, Score, Undefined};
use super::weighing::Weighing;
use crate::ccm::acceptance::Judge;

/// The matches in order, a little at a time, while the memory does not change.
#[derive(Default)]
pub(super) struct RestCheck {
    rule: usize,
    /// For each slot that is filled or being filled, how many of its candidates have been taken.
    taken: Vec<usize>,
    matched: Vec<u32>,
    is_started: bool,
    /// Some match can react, so there is no use in going on.
    is_refuted: bool,
    slots: Vec<Slot>,
    weighing: Weighing,
}

impl RestCheck {
    pub fn restart(&mut self) {
        (self.rule, self.is_started, self.is_refuted) = (0, false, false);
    }

    /// Does about so much work, and says whether nothing can react. An error names the rule.
    pub fn advance(
        &mut self,
        rules: &mut [Rule],
        memory: &Memory,
        judge: &Judge,
        budget: usize,
    ) -> Result<bool, usize> {
        let mut work = 0;
        while work < budget && !self.is_refuted {
            let Some(rule) = rules.get_mut(self.rule) else { return Ok(true) };
            if !std::mem::replace(&mut self.is_started, true) {
                self.taken = vec![0];
                self.matched.clear();
                self.slots.resize(rule.draws.len(), [0; LANES]);
            }
            let mut lanes = 0;
            while lanes < LANES && work < budget && !self.taken.is_empty() {
                work += 1;
                if self.next_match(&rule.draws, memory) {
                    self.slots
                        .iter_mut()
                        .zip(&self.matched)
                        .for_each(|(slot, &atom)| slot[lanes] = atom);
                    lanes += 1;
                }
            }
            rule.scoring.program.run(memory, &self.slots, lanes);
            for lane in 0..lanes {
                let gain = self.best_gain(rule, lane, memory).map_err(|Undefined| self.rule)?;
                self.is_refuted |= gain.is_some_and(|gain| gain >= judge.least_gain());
                work += self.weighing.scores.len();
            }
            if self.taken.is_empty() {
                (self.rule, self.is_started) = (self.rule + 1, false);
            }
        }
        Ok(false)
    }

    /// Takes one step, and says whether `matched` is then a whole match.
    fn next_match(&mut self, draws: &[Draw], memory: &Memory) -> bool {
        let slot = self.taken.len() - 1;
        self.matched.truncate(slot);
        let (draw, index) = (draws[slot], self.taken[slot]);
        self.taken[slot] += 1;
        let next = match draw {
            Draw::Choice(bound) => (index < bound as usize).then_some(index as u32),
            _ => draw
                .candidates(memory, |from| self.matched[from as usize])
                .and_then(|all| all.get(index).copied()),
        };
        let Some(next) = next else {
            self.taken.pop();
            return false;
        };
        if draw.kind().is_some_and(|kind| memory.kind(next) != kind || self.matched.contains(&next))
        {
            return false;
        }
        self.matched.push(next);
        if self.matched.len() < draws.len() {
            self.taken.push(0);
        }
        self.matched.len() == draws.len()
    }

    fn best_gain(
        &mut self,
        rule: &mut Rule,
        lane: usize,
        memory: &Memory,
    ) -> Result<Option<f64>, Undefined> {
        self.weighing.scores.clear();
        if !rule.allows(lane)? {
            return Ok(None);
        }
        let (mut score, atoms) = (rule.scoring.score(lane), rule.atoms());
        if let Some(group) = &mut rule.group {
            self.weighing.start(&self.slots, lane);
            self.weighing.list_candidates(group, atoms, memory);
            self.weighing.weigh(&mut group.scoring, memory);
            if self.weighing.scores.iter().any(|candidate| !candidate.gain.is_finite()) {
                return Err(Undefined);
            }
            score = group
                .count
                .best(&mut self.weighing.scores, |candidate| candidate.gain)
                .iter()
                .copied()
                .fold(score, Score::plus);
        }
        if score.gain.is_finite() { Ok(Some(score.settled())) } else { Err(Undefined) }
    }
}
