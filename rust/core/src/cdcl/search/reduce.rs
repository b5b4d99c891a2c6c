//! Forgetting learned clauses: by size, by last use, by glue, or by default in three tiers.
//!
//! The first tier stays while it is used at all, the second while it was used lately, and of the
//! rest most go, worst first.

use std::cmp::Reverse;

use super::schedule::slow_growth;
use crate::cdcl::database::JUST_USED;
use crate::cdcl::options::Forgetting;
use crate::cdcl::solver::Solver;
use crate::cdcl::store::Flag;

const GLUES: usize = 128;

/// How often analysis used clauses of each glue, in focused and in stable mode. Which glue is good
/// differs between formulas, so the tiers follow these counts.
#[derive(Clone)]
pub(crate) struct Tiers {
    uses: [[u64; GLUES]; 2],
}

impl Default for Tiers {
    fn default() -> Self {
        Self { uses: [[0; GLUES]; 2] }
    }
}

impl Tiers {
    #[inline]
    pub(super) fn count_use(&mut self, stable: bool, glue: u16) {
        self.uses[usize::from(stable)][usize::from(glue).min(GLUES - 1)] += 1;
    }

    /// The highest glue of the first and of the second tier.
    pub fn limits(&self) -> [u16; 2] {
        let [focused, stable] = &self.uses;
        let first = covering(focused, 0.5).or_else(|| covering(stable, 0.5)).unwrap_or(2);
        let second = covering(stable, 0.9).or_else(|| covering(focused, 0.9)).unwrap_or(6);
        [first, second.max(first)]
    }
}

/// The lowest glue up to which clauses had this share of the uses, if there were any.
fn covering(uses: &[u64], share: f64) -> Option<u16> {
    let wanted = (uses.iter().sum::<u64>() as f64 * share).max(1.0);
    let mut covered = 0;
    let glue = uses.iter().position(|count| {
        covered += count;
        covered as f64 >= wanted
    });
    glue.map(|glue| glue as u16)
}

impl Solver {
    pub(super) fn should_reduce(&self) -> bool {
        self.schedule.reduce.is_due(self.statistics.conflicts)
    }

    pub(super) fn reduce(&mut self) {
        self.statistics.reductions += 1;
        let [first_tier, second_tier] = self.schedule.tiers.limits();
        let mut candidates = Vec::new();
        let mut cursor = self.database.volatile_from;
        while let Some(reference) = self.database.arena.next(&mut cursor) {
            let clause = &mut self.database.arena[reference];
            if !clause.has(Flag::Learned) || clause.has(Flag::Garbage) {
                continue;
            }
            let used = clause.used;
            clause.used = used.saturating_sub(1);
            let (glue, size) = (u32::from(clause.glue), clause.lits.len() as u32);
            let badness = match self.options.forgetting {
                Forgetting::Tiers if clause.glue <= first_tier && used > 0 => continue,
                Forgetting::Tiers if clause.glue <= second_tier && used >= JUST_USED - 1 => {
                    continue;
                }
                Forgetting::Lbd if glue <= 1 => continue,
                Forgetting::Tiers | Forgetting::Lbd => (glue, size),
                Forgetting::Size => (size, glue),
                Forgetting::Lru => (u32::from(JUST_USED - used), 0),
            };
            // Among equals the oldest go.
            candidates.push((Reverse(badness), reference));
        }

        let share = match self.options.forgetting {
            Forgetting::Tiers => 0.9 - 0.4 / slow_growth(self.statistics.reductions),
            _ => 0.5,
        };
        let count = (candidates.len() as f64 * share) as usize;
        if count > 0 {
            candidates.select_nth_unstable(count);
        }
        candidates[..count].iter().for_each(|&(_, clause)| self.database.discard(clause));
        self.statistics.forgotten_clauses += count as u64;
        self.collect();

        let growth = |runs| (runs as f64).sqrt();
        self.schedule.reduce.rearm(self.statistics.conflicts, self.options.reduce_interval, growth);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tiers_follow_the_glue_of_the_clauses_in_use() {
        let mut tiers = Tiers::default();
        assert_eq!(tiers.limits(), [2, 6]);
        (1..=10).for_each(|glue| tiers.count_use(false, glue));
        assert_eq!(tiers.limits(), [5, 9]);
        (11..=20).for_each(|glue| tiers.count_use(true, glue));
        assert_eq!(tiers.limits(), [5, 19]);
    }
}
