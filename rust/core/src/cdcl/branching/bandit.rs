//! A two-armed bandit that picks VSIDS or CHB at each restart, by upper confidence bound. A run is
//! rewarded for many decisions on few variables, which shows that it kept to one hard part.

use rustc_hash::FxHashSet;

use super::{Heap, Rule};
use crate::cdcl::trail::{Reason, Trail};
use crate::cnf::{Lit, Var};

const ARMS: [Rule; 2] = [Rule::Vsids, Rule::Chb];

/// The two arms, and what each has earned.
#[derive(Clone, Default)]
pub(super) struct Bandit {
    arm: usize,
    pulls: [u64; 2],
    rewards: [f64; 2],
    /// The scores of the arm that rests.
    resting: Heap,
    /// The decisions of this run, and their variables.
    decisions: u64,
    decided: FxHashSet<Var>,
}

impl Bandit {
    pub fn rule(&self) -> Rule {
        ARMS[self.arm]
    }

    pub fn note_decisions(&mut self, undone: impl Iterator<Item = Lit>, trail: &Trail) {
        for decision in undone.filter(|&lit| trail.reason_of(lit) == Reason::None) {
            self.decisions += 1;
            self.decided.insert(decision.var());
        }
    }

    /// Rewards the run that has ended, and picks the arm for the next.
    pub fn pull(&mut self) {
        let decisions = std::mem::take(&mut self.decisions).max(1) as f64;
        self.rewards[self.arm] += libm::log2(decisions) / self.decided.len().max(1) as f64;
        self.pulls[self.arm] += 1;
        self.decided.clear();
        let all = self.pulls.iter().sum::<u64>() as f64;
        let bound = |arm: usize| match self.pulls[arm] as f64 {
            0.0 => f64::INFINITY,
            pulls => self.rewards[arm] / pulls + (4.0 * libm::log(all) / pulls).sqrt(),
        };
        self.arm = usize::from(bound(1) > bound(0));
    }

    pub fn swap_heap(&mut self, heap: &mut Heap, variables: usize) {
        self.resting.grow(variables);
        std::mem::swap(&mut self.resting, heap);
    }

    pub fn renumber(&mut self, origins: &[Option<Var>]) {
        if self.pulls != [0, 0] {
            self.resting.renumber(origins);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_arm_with_the_better_reward_is_pulled_most_but_not_only() {
        let mut bandit = Bandit::default();
        for _ in 0..1000 {
            bandit.decisions = 1024;
            bandit.decided.extend((0..if bandit.rule() == Rule::Chb { 10 } else { 40 }).map(Var));
            bandit.pull();
        }
        assert!((5..200).contains(&bandit.pulls[0]), "{:?}", bandit.pulls);
    }
}
