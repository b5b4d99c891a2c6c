//! Scores that are moving averages of rewards: learning-rate branching (LRB) and conflict history
//! (CHB).
//!
//! Both are defined by what happens when a variable is assigned. Their clock moves only at
//! conflicts, so it is enough to notice the new assignments then, and propagation needs no hook.

use super::Heap;
use crate::cdcl::store::VarMap;
use crate::cdcl::trail::Trail;
use crate::cnf::{Lit, Var};

const FIRST_STEP: f64 = 0.4;
const LAST_STEP: f64 = 0.06;
const STEP_DECREASE: f64 = 1e-6;
/// What an unassigned variable keeps of its LRB score at each conflict.
const IDLE_DECAY: f64 = 0.95;
/// CHB's reward for an assignment that led to no conflict.
const PEACEFUL: f64 = 0.9;

#[derive(Clone, Copy, Default)]
struct History {
    /// Its present assignment has been noticed.
    noticed: bool,
    /// LRB: when it was last assigned, unassigned or decayed. CHB: when it was last analysed.
    since: u64,
    /// LRB: the conflicts that it has taken part in since it was assigned.
    participations: u32,
}

/// What the next reward of each variable is worked out from.
#[derive(Clone, Default)]
pub(super) struct Rewards {
    histories: VarMap<History>,
    conflicts: u64,
}

impl Rewards {
    pub fn renumber(&mut self, origins: &[Option<Var>]) {
        if self.histories.variables() > 0 {
            self.histories = self.histories.gathered(origins, History::default());
        }
    }

    /// LRB, at a conflict.
    pub fn count_participation(&mut self, seen: &[Var], trail: &Trail) {
        self.notice(trail, |rewards, lit| {
            let history = &mut rewards.histories[lit.var()];
            (history.since, history.participations) = (rewards.conflicts, 0);
        });
        seen.iter().for_each(|&var| self.histories[var].participations += 1);
        self.conflicts += 1;
    }

    /// LRB, before a backtrack: the reward is the share of the conflicts during its assignment in
    /// which a variable took part.
    pub fn reward_learning_rate(
        &mut self,
        undone: impl Iterator<Item = Lit>,
        trail: &Trail,
        heap: &mut Heap,
    ) {
        self.fit(trail);
        for var in undone.map(Lit::var) {
            let History { noticed, since, participations } = self.histories[var];
            if noticed {
                self.reward(var, f64::from(participations) / (self.conflicts - since) as f64, heap);
            }
            self.histories[var] = History { since: self.conflicts, ..History::default() };
        }
    }

    /// LRB's choice. Idle variables decay only when they reach the top.
    pub fn next_after_decay(&mut self, trail: &Trail, heap: &mut Heap) -> Var {
        self.fit(trail);
        loop {
            let var = heap.next(trail);
            let since = std::mem::replace(&mut self.histories[var].since, self.conflicts);
            if since == self.conflicts {
                return var;
            }
            let idle = (self.conflicts - since).min(1000) as i32;
            heap.set_score(var, heap.score(var) * IDLE_DECAY.powi(idle));
        }
    }

    /// CHB, at a conflict.
    pub fn reward_history(&mut self, seen: &[Var], trail: &Trail, heap: &mut Heap) {
        self.notice(trail, |rewards, lit| {
            let weight = if trail.level_of(lit) == trail.level() { 1.0 } else { PEACEFUL };
            rewards.reward_recency(lit.var(), weight, heap);
        });
        self.conflicts += 1;
        seen.iter().for_each(|&var| self.histories[var].since = self.conflicts);
    }

    /// CHB, before a backtrack.
    pub fn reward_unnoticed(
        &mut self,
        undone: impl Iterator<Item = Lit>,
        trail: &Trail,
        heap: &mut Heap,
    ) {
        self.fit(trail);
        for var in undone.map(Lit::var) {
            if !std::mem::take(&mut self.histories[var].noticed) {
                self.reward_recency(var, PEACEFUL, heap);
            }
        }
    }

    /// Visits the literals assigned since the last conflict, which lie on top of the trail.
    fn notice(&mut self, trail: &Trail, mut visit: impl FnMut(&mut Self, Lit)) {
        self.fit(trail);
        for &lit in trail.lits.iter().rev() {
            if std::mem::replace(&mut self.histories[lit.var()].noticed, true) {
                break;
            }
            visit(self, lit);
        }
    }

    fn reward_recency(&self, var: Var, weight: f64, heap: &mut Heap) {
        self.reward(var, weight / (self.conflicts - self.histories[var].since + 1) as f64, heap);
    }

    fn reward(&self, var: Var, reward: f64, heap: &mut Heap) {
        let step = (FIRST_STEP - STEP_DECREASE * self.conflicts as f64).max(LAST_STEP);
        heap.set_score(var, (1.0 - step) * heap.score(var) + step * reward);
    }

    fn fit(&mut self, trail: &Trail) {
        self.histories.grow(trail.values.variables(), History::default());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn two_decisions() -> (Rewards, Trail, Heap) {
        let (mut trail, mut heap) = (Trail::default(), Heap::default());
        trail.grow(2);
        heap.grow(2);
        heap.set_score(Var(1), 0.0);
        [Var(0), Var(1)].into_iter().for_each(|var| trail.decide(var.positive()));
        (Rewards::default(), trail, heap)
    }

    fn assert_scores(heap: &Heap, expected: [f64; 2]) {
        let scores = [Var(0), Var(1)].map(|var| heap.score(var));
        assert!(scores.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-4), "{scores:?}");
    }

    #[test]
    fn lrb_rewards_the_share_of_conflicts_taken_part_in() {
        let (mut rewards, trail, mut heap) = two_decisions();
        rewards.count_participation(&[Var(0), Var(1)], &trail);
        rewards.count_participation(&[Var(1)], &trail);
        rewards.reward_learning_rate(trail.lits.iter().copied(), &trail, &mut heap);
        assert_scores(&heap, [0.4 * 0.5, 0.4]);
    }

    #[test]
    fn chb_rewards_each_assignment_once_and_the_conflict_level_most() {
        let (mut rewards, trail, mut heap) = two_decisions();
        rewards.reward_history(&[Var(1)], &trail, &mut heap);
        rewards.reward_unnoticed(trail.lits.iter().copied(), &trail, &mut heap);
        assert_scores(&heap, [0.4 * 0.9, 0.4]);
    }
}
