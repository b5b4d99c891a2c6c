//! Turning the result of analysis into a clause, and jumping back to where it is unit.

use super::analyze::mark;
use super::propagate::Conflict;
use crate::cdcl::database::Kind;
use crate::cdcl::solver::Solver;
use crate::cdcl::store::Flag;
use crate::cdcl::trail::Reason;
use crate::cnf::{Lit, Var};

impl Solver {
    pub(super) fn learn(&mut self, conflict: Conflict) {
        if self.theory.is_some() {
            self.explain_clause();
        }
        self.minimize();
        let glue = self.analysis.levels.len() as u32;
        self.statistics.learned_glue += u64::from(glue);
        if let Some(trace) = &self.context.trace {
            let name = |var: &Var| self.database.numbering.external(var.positive()).into();
            trace.sample(&mut self.analysis.seen.iter().map(name));
        }
        self.update_averages(glue);
        self.see_reasons();
        self.bump(conflict);
        self.analysis.clear(&mut self.trail);

        let clause = std::mem::take(&mut self.analysis.clause);
        self.statistics.learned_literals += clause.len() as u64;
        let asserting_level = clause.get(1).map_or(0, |&lit| self.trail.level_of(lit));
        let reason = if clause.len() == 1 {
            self.database.log_addition(&clause);
            Reason::None
        } else {
            self.discard_recent_subsumed_by(&clause);
            self.offer_to_others(&clause, glue);
            self.database.add(&clause, Kind::Learned { glue })
        };
        if let Reason::Clause(reference) = reason {
            self.database.recent.rotate_right(1);
            self.database.recent[0] = reference;
        }
        self.backjump(asserting_level);
        self.trail.assign(clause[0], asserting_level, reason);
        self.analysis.clause = clause;
    }

    /// Lets minimisation see the reasons of the literals in the clause, as far as they are cheap.
    fn explain_clause(&mut self) {
        const MOST_TICKS: u64 = 1 << 15;
        let limit = self.statistics.ticks + MOST_TICKS;
        for index in 1..self.analysis.clause.len() {
            let lit = self.analysis.clause[index];
            if self.statistics.ticks > limit {
                break;
            } else if self.analysis.frames[self.trail.level_of(lit) as usize].literals > 1 {
                self.explained_reason(!lit);
            }
        }
    }

    fn update_averages(&mut self, glue: u32) {
        let decisions = self.statistics.decisions - self.schedule.decisions_at_conflict;
        self.schedule.decisions_at_conflict = self.statistics.decisions;
        let averages = self.schedule.averages();
        averages.fast_glue.add(glue.into());
        averages.slow_glue.add(glue.into());
        averages.decisions_per_conflict.add(decisions as f64);
    }

    /// Successive conflicts are often alike, so a new clause often makes a recent one useless.
    fn discard_recent_subsumed_by(&mut self, clause: &[Lit]) {
        let trail = &mut self.trail;
        for lit in clause {
            trail.records[lit.var()].marks = mark::SEEN;
        }
        let is_shared = |&&lit: &&Lit| trail.records[lit.var()].marks != 0 && trail.is_false(lit);
        for reference in self.database.recent {
            let Some(recent) = self.database.arena.get(reference) else { continue };
            if recent.has(Flag::Learned)
                && recent.lits.len() > clause.len()
                && recent.lits.iter().filter(is_shared).count() == clause.len()
            {
                self.database.discard(reference);
            }
        }
        for lit in clause {
            trail.records[lit.var()].marks = 0;
        }
    }

    /// Goes back to `level`, or just one level if that would undo much that is likely to be redone.
    fn backjump(&mut self, level: u32) {
        let below = self.trail.level() - 1;
        self.offer_phases(self.trail.start_of(below + 1));
        if below - level > self.options.chrono_distance {
            self.statistics.chronological_backtracks += 1;
            self.backtrack(below);
        } else {
            self.backtrack(level);
        }
    }
}
