//! The branching rules, and the hooks by which all but VMTF and VSIDS follow the search.
//!
//! The hooks run for each conflict, backtrack or restart, and only if such a rule is chosen, so
//! they cost the default nothing. Every rule but VMTF keeps its scores in the one heap.

use super::bandit::Bandit;
use super::clause_order::ClauseOrder;
use super::distance::Distances;
use super::rewards::Rewards;
use crate::cdcl::options::{Branching, Options};
use crate::cdcl::search::Conflict;
use crate::cdcl::solver::Solver;
use crate::cnf::Var;

/// Chaff and `BerkMin` scale their scores down once in so many conflicts.
const SCALING_INTERVAL: u64 = 256;

/// A way to pick the variable of the next decision.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rule {
    Vmtf,
    Vsids,
    Chaff,
    Berkmin,
    Cmtf,
    Lrb,
    Chb,
    Distance,
}

impl Rule {
    /// Whether the variables in the reasons of a learned clause count as part of the conflict.
    #[inline]
    pub fn counts_reason_side(self) -> bool {
        matches!(self, Self::Vmtf | Self::Vsids | Self::Lrb)
    }
}

/// Each part takes memory only once its rule has run.
#[derive(Clone, Default)]
pub(crate) struct Alternatives {
    rewards: Rewards,
    distances: Distances,
    clause_order: ClauseOrder,
    bandit: Bandit,
}

impl Alternatives {
    pub fn rule(&self, options: &Options, stable: bool, conflicts: u64) -> Rule {
        let warming_up = conflicts < options.branching_delay.into();
        match options.branching {
            Branching::Auto if stable => Rule::Vsids,
            Branching::LrbVsids | Branching::DistanceVsids if !warming_up => Rule::Vsids,
            Branching::Auto | Branching::Vmtf => Rule::Vmtf,
            Branching::Vsids => Rule::Vsids,
            Branching::Chaff => Rule::Chaff,
            Branching::Berkmin => Rule::Berkmin,
            Branching::Cmtf => Rule::Cmtf,
            Branching::Lrb | Branching::LrbVsids => Rule::Lrb,
            Branching::Chb => Rule::Chb,
            Branching::Distance | Branching::DistanceVsids => Rule::Distance,
            Branching::Bandit => self.bandit.rule(),
        }
    }

    pub fn renumber(&mut self, origins: &[Option<Var>]) {
        self.rewards.renumber(origins);
        self.bandit.renumber(origins);
    }
}

impl Solver {
    /// Changes to the rule that is wanted now.
    pub(crate) fn update_rule(&mut self) {
        let (stable, conflicts) = (self.schedule.stable, self.statistics.conflicts);
        let rule = self.alternatives.rule(&self.options, stable, conflicts);
        if rule == self.rule {
            return;
        }
        self.backtrack(0);
        self.rule = rule;
        if self.options.branching == Branching::Bandit {
            self.alternatives.bandit.swap_heap(&mut self.heap, self.trail.values.variables());
        }
        if rule == Rule::Vmtf {
            self.queue.rewind();
        } else {
            let open = self.vars().filter(|&var| !self.trail.is_assigned(var));
            open.for_each(|var| self.heap.insert(var));
        }
    }

    #[inline(never)]
    pub(crate) fn bump_by_alternative(&mut self, conflict: Conflict) {
        let Self { alternatives, analysis, heap, trail, database, .. } = self;
        let scales = self.statistics.conflicts.is_multiple_of(SCALING_INTERVAL);
        let decay = self.options.decay_rate();
        match self.rule {
            Rule::Chaff => {
                analysis.clause.iter().for_each(|lit| heap.raise(lit.var(), heap.increment()));
                heap.fade(if scales { 0.5 } else { 0.0 });
            }
            Rule::Berkmin => heap.bump(&analysis.seen, if scales { 0.75 } else { 0.0 }),
            Rule::Cmtf => {
                alternatives.clause_order.bump(conflict, &analysis.seen, trail, database);
                heap.bump(&analysis.seen, decay);
            }
            Rule::Lrb => alternatives.rewards.count_participation(&analysis.seen, trail),
            Rule::Chb => alternatives.rewards.reward_history(&analysis.seen, trail, heap),
            Rule::Distance => {
                alternatives.distances.bump(conflict, trail, &database.arena, heap);
                heap.fade(decay);
            }
            Rule::Vmtf | Rule::Vsids => unreachable!("not an alternative"),
        }
    }

    #[inline(never)]
    pub(crate) fn best_by_alternative(&mut self) -> Var {
        let Self { alternatives, heap, trail, database, .. } = self;
        match self.rule {
            Rule::Lrb => alternatives.rewards.next_after_decay(trail, heap),
            Rule::Cmtf => {
                let in_clause = alternatives.clause_order.next(trail, database, heap);
                in_clause.unwrap_or_else(|| heap.next(trail))
            }
            _ => heap.next(trail),
        }
    }

    #[inline(never)]
    pub(crate) fn tell_alternative_of_backtrack(&mut self, level: u32) {
        let Self { alternatives, heap, trail, .. } = self;
        if level >= trail.level() {
            return;
        }
        let above = trail.lits[trail.start_of(level + 1)..].iter();
        let undone = above.copied().filter(|&lit| trail.level_of(lit) > level);
        if self.options.branching == Branching::Bandit {
            alternatives.bandit.note_decisions(undone.clone(), trail);
        }
        match self.rule {
            Rule::Lrb => alternatives.rewards.reward_learning_rate(undone, trail, heap),
            Rule::Chb => alternatives.rewards.reward_unnoticed(undone, trail, heap),
            Rule::Cmtf => alternatives.clause_order.rewind(),
            _ => {}
        }
    }

    pub(crate) fn tell_alternative_of_restart(&mut self) {
        if self.options.branching == Branching::Bandit {
            self.alternatives.bandit.pull();
        }
        self.update_rule();
    }
}
