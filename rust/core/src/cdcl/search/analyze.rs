//! From a conflict to its first unique implication point (UIP), by resolution.

use std::cmp::Reverse;

use super::propagate::Conflict;
use crate::cdcl::database::JUST_USED;
use crate::cdcl::solver::Solver;
use crate::cdcl::store::{Clause, ClauseRef, Flag};
use crate::cdcl::trail::{Reason, Trail};
use crate::cnf::{Lit, Var};

/// The ticks that a theory's explanations may take in one conflict.
const MOST_EXPLAINING: u64 = 1 << 19;

/// The bits of a variable's `marks`.
pub(super) mod mark {
    /// Met during resolution, and listed in `Analysis::seen`.
    pub const SEEN: u8 = 1;
    /// In the learned clause, or implied by its literals.
    pub const IMPLIED: u8 = 2;
    /// Found not to be implied by them.
    pub const POISONED: u8 = 4;
    /// Still to be resolved while a level is shrunk.
    pub const OPEN: u8 = 8;
}

/// What the learned clause holds of one decision level.
#[derive(Clone, Copy, Default)]
pub(super) struct Frame {
    pub literals: u32,
    /// The trail position of the first of them.
    pub earliest: u32,
    /// The last count of glue that met this level.
    stamp: u64,
}

/// Scratch space, empty between conflicts.
#[derive(Clone, Default)]
pub(crate) struct Analysis {
    /// The clause being learned. All its literals are false, and the first is the UIP's.
    pub clause: Vec<Lit>,
    pub seen: Vec<Var>,
    /// The theory's last explanation.
    pub premises: Vec<Lit>,
    /// The tick count up to which this conflict asks for explanations.
    patient_until: Option<u64>,
    /// Variables that carry marks without having been seen.
    pub(super) marked: Vec<Var>,
    pub(super) frames: Vec<Frame>,
    /// The levels of the clause below the conflict's. Their number is its glue.
    pub(super) levels: Vec<u32>,
    pub(super) keys: Vec<u64>,
    /// Seen literals of the conflict level that are not yet resolved.
    open: usize,
    stamp: u64,
}

impl Analysis {
    /// Takes a false literal into the resolvent. Returns whether it is above the root.
    #[inline]
    fn meet(&mut self, trail: &mut Trail, lit: Lit) -> bool {
        let conflict_level = trail.level();
        let record = &mut trail.records[lit.var()];
        if record.marks == 0 && record.level > 0 {
            self.seen.push(lit.var());
            if record.level == conflict_level {
                record.marks = mark::SEEN;
                self.open += 1;
            } else {
                record.marks = mark::SEEN | mark::IMPLIED;
                self.clause.push(lit);
                let frame = &mut self.frames[record.level as usize];
                if frame.literals == 0 {
                    frame.earliest = u32::MAX;
                    self.levels.push(record.level);
                }
                frame.literals += 1;
                frame.earliest = frame.earliest.min(record.position);
            }
        }
        record.level > 0
    }

    /// The literals of the resolvent, whose first place is still empty.
    fn resolvent_len(&self) -> usize {
        self.clause.len() - 1 + self.open
    }

    /// The number of levels in an assigned clause, or `limit` if that is less.
    #[inline]
    fn count_levels(&mut self, trail: &Trail, clause: &Clause, limit: u16) -> u16 {
        self.stamp += 1;
        let mut levels = 0;
        for &lit in &clause.lits {
            let frame = &mut self.frames[trail.level_of(lit) as usize];
            levels += u16::from(frame.stamp != self.stamp);
            frame.stamp = self.stamp;
            if levels == limit {
                break;
            }
        }
        levels
    }

    pub(super) fn clear(&mut self, trail: &mut Trail) {
        self.seen.drain(..).for_each(|var| trail.records[var].marks = 0);
        self.marked.drain(..).for_each(|var| trail.records[var].marks = 0);
        self.levels.drain(..).for_each(|level| self.frames[level as usize].literals = 0);
        self.open = 0;
    }
}

impl Solver {
    /// Learns from a conflict and backtracks to where the search can go on, or finds a refutation.
    pub(in crate::cdcl) fn analyze(&mut self, mut conflict: Conflict) {
        self.statistics.conflicts += 1;
        loop {
            let [(first, level), (second, second_level)] = self.highest_two(conflict);
            if level == 0 {
                return self.refute();
            }
            if second_level < level {
                // The clause was unit one level down, which an unsorted trail can hide.
                let reason = match conflict {
                    Conflict::Binary(_) => Reason::Binary(second),
                    Conflict::Clause(clause) => Reason::Clause(clause),
                };
                self.backtrack(level - 1);
                return self.trail.assign(first, second_level, reason);
            }
            self.backtrack(level);
            let Some(stronger) = self.resolve_to_uip(conflict) else { break };
            self.bump_seen();
            self.analysis.clear(&mut self.trail);
            conflict = stronger;
        }
        self.learn(conflict);
    }

    /// The conflict's two literals of highest level, highest first, with their levels. They become
    /// its watches, so that backtracking frees the watches first.
    fn highest_two(&mut self, conflict: Conflict) -> [(Lit, u32); 2] {
        let (trail, database) = (&self.trail, &mut self.database);
        let highest_of = |lits: &[Lit]| {
            let mut highest = [(Lit::default(), 0); 2];
            for &lit in lits {
                let level = trail.level_of(lit);
                if level > highest[0].1 {
                    highest = [(lit, level), highest[0]];
                } else if level > highest[1].1 {
                    highest[1] = (lit, level);
                }
                if highest[1].1 == trail.level() {
                    break;
                }
            }
            highest
        };
        let clause = match conflict {
            Conflict::Binary(lits) => return highest_of(&lits),
            Conflict::Clause(clause) => clause,
        };
        let highest = highest_of(&database.arena[clause].lits);
        if !database.arena[clause].has(Flag::Explanation) {
            let lowest_watch = database.watched(clause).map(|lit| trail.level_of(lit));
            if lowest_watch[0].min(lowest_watch[1]) < highest[1].1
                || lowest_watch[0].max(lowest_watch[1]) < highest[0].1
            {
                database.unwatch(clause);
                self.watch_highest(clause);
            }
        }
        highest
    }

    fn watch_highest(&mut self, clause: ClauseRef) {
        let lits = &mut self.database.arena[clause].lits;
        lits.select_nth_unstable_by_key(1, |&lit| Reverse(self.trail.level_of(lit)));
        self.database.watch(clause);
    }

    /// Resolves until one literal of the conflict level is left, giving the clause in `analysis`.
    /// If a resolvent subsumes the reason just used, that reason is shortened in its place and
    /// returned instead, as the new conflict.
    fn resolve_to_uip(&mut self, conflict: Conflict) -> Option<Conflict> {
        let level = self.trail.level();
        if self.analysis.frames.len() <= level as usize {
            self.analysis.frames.resize(level as usize + 1, Frame::default());
        }
        self.analysis.clause.clear();
        self.analysis.clause.push(Lit::default());
        self.analysis.patient_until = Some(self.statistics.ticks + MOST_EXPLAINING);
        let conflict_len = match conflict {
            Conflict::Binary(lits) => {
                lits.into_iter().filter(|&lit| self.analysis.meet(&mut self.trail, lit)).count()
            }
            Conflict::Clause(clause) => self.meet_clause(clause),
        };

        let (mut position, mut first_step) = (self.trail.lits.len(), true);
        loop {
            let pivot = loop {
                position -= 1;
                let lit = self.trail.lits[position];
                if self.trail.records[lit.var()].marks == mark::SEEN {
                    break lit;
                }
            };
            self.analysis.open -= 1;
            if self.analysis.open == 0 {
                self.analysis.clause[0] = !pivot;
                return None;
            }
            match self.trail.reason_of(pivot) {
                Reason::Binary(other) => _ = self.analysis.meet(&mut self.trail, other),
                Reason::Clause(reason) => {
                    let reason_len = self.meet_clause(reason);
                    let len = self.analysis.resolvent_len();
                    if len < reason_len && len >= 2 && self.may_strengthen(reason) {
                        let subsumed = (first_step && len < conflict_len).then_some(conflict);
                        return Some(self.strengthen(reason, pivot, subsumed));
                    }
                }
                Reason::Lazy(token) => self.meet_explanation(pivot, token),
                Reason::None => unreachable!("a decision is always a UIP"),
            }
            first_step = false;
        }
    }

    /// It is not stored, as the pivot is about to be undone. Once explanations have taken too long,
    /// the decisions stand in for all the rest.
    #[inline(never)]
    fn meet_explanation(&mut self, pivot: Lit, token: u32) {
        match self.analysis.patient_until {
            None => return,
            Some(limit) if self.statistics.ticks <= limit => self.explain(pivot, token),
            Some(_) => {
                let is_decision = |lit: &&Lit| self.trail.reason_of(**lit) == Reason::None;
                self.analysis.premises =
                    self.trail.lits.iter().filter(is_decision).copied().collect();
                self.analysis.patient_until = None;
            }
        }
        for index in 0..self.analysis.premises.len() {
            self.analysis.meet(&mut self.trail, !self.analysis.premises[index]);
        }
    }

    /// Takes a clause into the resolvent and notes its use. Returns its literals above the root.
    #[inline]
    fn meet_clause(&mut self, reference: ClauseRef) -> usize {
        let clause = &mut self.database.arena[reference];
        if clause.has(Flag::Learned) {
            clause.used = JUST_USED;
            if clause.glue > 1 {
                clause.glue = self.analysis.count_levels(&self.trail, clause, clause.glue);
            }
            self.schedule.tiers.count_use(self.schedule.stable, clause.glue);
        }
        clause.lits.iter().filter(|&&lit| self.analysis.meet(&mut self.trail, lit)).count()
    }

    fn may_strengthen(&self, reason: ClauseRef) -> bool {
        self.options.strengthen && !self.database.arena[reason].has(Flag::Garbage)
    }

    /// Drops the pivot from its reason, which leaves a false clause.
    #[cold]
    fn strengthen(
        &mut self,
        reason: ClauseRef,
        pivot: Lit,
        subsumed: Option<Conflict>,
    ) -> Conflict {
        self.statistics.strengthened_clauses += 1;
        let (trail, database) = (&self.trail, &mut self.database);
        database.unwatch(reason);
        database.shorten(reason, |lit| lit != pivot && trail.level_of(lit) > 0);
        if let Some(Conflict::Clause(weaker)) = subsumed {
            database.discard_subsumed(weaker, reason);
        }
        if let [first, second] = database.arena[reason].lits {
            database.inline_binary(reason);
            return Conflict::Binary([first, second]);
        }
        self.watch_highest(reason);
        Conflict::Clause(reason)
    }
}
