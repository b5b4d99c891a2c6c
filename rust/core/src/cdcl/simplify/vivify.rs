//! Vivification.
//!
//! A clause's literals are assumed false one by one, and propagated without the clause. If that
//! leads to a conflict, or makes another of them true, the assumptions that were needed form a
//! shorter implied clause. If all were needed, the clause follows from the others. Last, if the
//! final literal cannot be true while the others are false, the clause holds without it.
//!
//! Common literals are assumed first and the clauses are sorted to match, so that most assumptions
//! are already on the trail from the clause before.

use std::cmp::Reverse;

use crate::cdcl::search::{Conflict, manner};
use crate::cdcl::solver::Solver;
use crate::cdcl::store::{Clause, ClauseRef, Flag, LitMap, VarMap};
use crate::cdcl::trail::Reason;
use crate::cnf::Lit;

/// The shares of the budget for the three tiers of learned clauses, and for the required ones.
const SHARES: [u64; 4] = [3, 3, 1, 3];
const REQUIRED: usize = 3;
/// No clause is tried in fewer ticks, so a budget bounds how many are worth sorting.
const MIN_TICKS_PER_CLAUSE: u64 = 32;

struct Vivifier<'a> {
    solver: &'a mut Solver,
    counts: LitMap<u32>,
    /// The open literals of the clause, in the order in which they are assumed false.
    sorted: Vec<Lit>,
    /// Those of them that analysis shows to be needed.
    needed: Vec<Lit>,
    seen: VarMap<bool>,
    analysed: Vec<Lit>,
}

pub(super) fn run(solver: &mut Solver) {
    let limit = solver.simplification.limit;
    // A follower's required clauses are replaced by the leader's.
    let tiers = if solver.is_follower() { REQUIRED } else { SHARES.len() };
    let mut vivifier = Vivifier {
        counts: LitMap::filled(solver.variables(), 0),
        seen: VarMap::filled(solver.variables(), false),
        sorted: Vec::new(),
        needed: Vec::new(),
        analysed: Vec::new(),
        solver,
    };
    for tier in 0..tiers {
        let now = vivifier.solver.statistics.ticks;
        let ticks =
            limit.saturating_sub(now) / SHARES[tier..tiers].iter().sum::<u64>() * SHARES[tier];
        vivifier.solver.simplification.limit = now + ticks;
        for clause in vivifier.candidates(tier, (ticks / MIN_TICKS_PER_CLAUSE) as usize) {
            if !vivifier.solver.has_budget() {
                break;
            }
            vivifier.vivify(clause);
        }
        vivifier.solver.retract(0);
    }
}

impl Vivifier<'_> {
    /// Those not yet tried come first. Once all have been, a new pass begins.
    fn candidates(&mut self, tier: usize, most: usize) -> Vec<ClauseRef> {
        let limits = self.solver.schedule.tiers.limits();
        let tier_of = |clause: &Clause| match clause {
            _ if clause.has(Flag::Garbage) => None,
            _ if clause.has(Flag::Learned) => {
                Some(limits.partition_point(|&glue| glue < clause.glue))
            }
            _ => Some(REQUIRED),
        };
        let database = &mut self.solver.database;
        let start = if tier == REQUIRED { ClauseRef::FIRST } else { database.volatile_from };
        let arena = &mut database.arena;
        let of_tier =
            arena.refs_from(start).filter(|&clause| tier_of(&arena[clause]) == Some(tier));
        let (mut tried, mut untried): (Vec<_>, _) =
            of_tier.partition(|&c| arena[c].has(Flag::Vivified));
        if untried.is_empty() {
            tried.iter().for_each(|&clause| arena[clause].set(Flag::Vivified, false));
        }
        untried.truncate(most);
        tried.truncate(most - untried.len());

        self.counts.values_mut().fill(0);
        for &clause in untried.iter().chain(&tried) {
            arena[clause].lits.iter().for_each(|&lit| self.counts[lit] += 1);
        }
        for clauses in [&mut untried, &mut tried] {
            clauses.sort_by_cached_key(|&clause| {
                let ranks = arena[clause].lits.iter().map(|&lit| rank(&self.counts, lit));
                Reverse(ranks.fold([0; 2], |[a, b], rank| [a.max(rank), b.max(a.min(rank))]))
            });
        }
        untried.append(&mut tried);
        untried
    }

    fn vivify(&mut self, reference: ClauseRef) {
        let Solver { trail, database, .. } = &mut *self.solver;
        let clause = &mut database.arena[reference];
        clause.set(Flag::Vivified, true);
        if clause.has(Flag::Garbage) || clause.lits.iter().any(|&lit| trail.root_value(lit) > 0) {
            return;
        }
        self.sorted.clear();
        self.sorted.extend(clause.lits.iter().filter(|&&lit| trail.root_value(lit) == 0));
        self.sorted.sort_unstable_by_key(|&lit| Reverse(rank(&self.counts, lit)));
        // It may have propagated while another clause was tried.
        let is_reason = |lit: &&Lit| {
            trail.is_true(**lit) && trail.reason_of(**lit) == Reason::Clause(reference)
        };
        if let Some(level) = self.sorted.iter().find(is_reason).map(|&lit| trail.level_of(lit)) {
            self.solver.retract(level - 1);
        }
        self.solver.spend(2 + self.sorted.len() / 4);

        let changed = if let Err((culprit, implied)) = self.assume_false(reference) {
            self.exploit(reference, culprit, implied)
        } else {
            let is_assumed = |lit: &&Lit| self.solver.trail.reason_of(**lit) == Reason::None;
            self.needed.clear();
            self.needed.extend(self.sorted.iter().filter(is_assumed));
            self.shorten(reference) || self.drop_last(reference)
        };
        self.solver.statistics.vivified_clauses += u64::from(changed);
    }

    /// Stops at a clause that is false, or that makes one of the literals true, given beside it.
    fn assume_false(&mut self, ignored: ClauseRef) -> Result<(), (Conflict, Option<Lit>)> {
        let (solver, mut level) = (&mut *self.solver, 0);
        for &lit in &self.sorted {
            let trail = &solver.trail;
            if level < trail.level() && trail.lits[trail.start_of(level + 1)] == !lit {
                level += 1;
            } else if !trail.is_false(lit) || trail.level_of(lit) > level {
                solver.retract(level);
                match solver.trail.reason_of(lit) {
                    _ if !solver.trail.is_true(lit) => {}
                    Reason::Binary(other) => {
                        return Err((Conflict::Binary([lit, other]), Some(lit)));
                    }
                    Reason::Clause(reason) => return Err((Conflict::Clause(reason), Some(lit))),
                    Reason::None | Reason::Lazy(_) => unreachable!("only negations are assumed"),
                }
                solver.trail.decide(!lit);
                level += 1;
                if let Some(conflict) = solver.propagate_clauses::<{ manner::IGNORING }>(ignored) {
                    return Err((conflict, None));
                }
            }
        }
        solver.retract(level);
        Ok(())
    }

    /// Makes what it can of the clause that ended the assumptions. Returns whether that was
    /// anything.
    fn exploit(&mut self, reference: ClauseRef, culprit: Conflict, implied: Option<Lit>) -> bool {
        let by_required_only = self.analyze(culprit, implied);
        if implied.is_none() {
            self.solver.retract(self.solver.trail.level() - 1);
        }
        let Solver { trail, database, theory, .. } = &mut *self.solver;
        let is_learned = database.arena[reference].has(Flag::Learned);
        let lits = culprit.lits(&database.arena);
        let is_shared = |lit: &Lit| self.sorted.contains(lit) || trail.root_value(*lit) < 0;
        let subsumes = lits.len() <= self.sorted.len() && lits.iter().all(is_shared);
        // A required clause may go only if it follows from others that stay. They may not propagate
        // as it does, which a theory relies on.
        let is_needless =
            if is_learned { implied.is_some() } else { by_required_only && theory.is_none() };
        match culprit {
            Conflict::Clause(other) if subsumes => database.discard_subsumed(reference, other),
            Conflict::Binary(_) if subsumes => database.discard(reference),
            _ if self.needed.len() < self.sorted.len() => return self.shorten(reference),
            _ if is_needless => database.discard(reference),
            _ => return implied.is_none() && self.drop_last(reference),
        }
        true
    }

    /// Finds the needed literals, in the order of the trail. Returns whether no learned clause was
    /// used.
    fn analyze(&mut self, culprit: Conflict, implied: Option<Lit>) -> bool {
        let (trail, arena) = (&self.solver.trail, &self.solver.database.arena);
        let mut by_required_only = true;
        self.needed.clear();
        self.needed.extend(implied);
        let (mut clause, mut next) = (Some(culprit), 0);
        loop {
            if let Some(Conflict::Clause(reference)) = clause {
                by_required_only &= arena[reference].is_required();
            }
            for &lit in clause.iter().flat_map(|clause| clause.lits(arena)) {
                if trail.is_false(lit)
                    && trail.level_of(lit) > 0
                    && !std::mem::replace(&mut self.seen[lit.var()], true)
                {
                    self.analysed.push(lit);
                }
            }
            let Some(&lit) = self.analysed.get(next) else { break };
            next += 1;
            clause = match trail.reason_of(lit) {
                Reason::Binary(other) => Some(Conflict::Binary([!lit, other])),
                Reason::Clause(reason) => Some(Conflict::Clause(reason)),
                Reason::None | Reason::Lazy(_) => {
                    self.needed.push(lit);
                    None
                }
            };
        }
        self.analysed.drain(..).for_each(|lit| self.seen[lit.var()] = false);
        self.needed.sort_unstable_by_key(|lit| trail.records[lit.var()].position);
        self.solver.spend(next);
        by_required_only
    }

    /// All the literals are needed. Tries the last one true instead.
    fn drop_last(&mut self, reference: ClauseRef) -> bool {
        let solver = &mut *self.solver;
        let Some(last) = self.needed.pop() else { return false };
        solver.retract(self.needed.len() as u32);
        solver.trail.decide(last);
        let fails = solver.propagate_clauses::<{ manner::IGNORING }>(reference).is_some();
        solver.retract(self.needed.len() as u32);
        fails && self.shorten(reference)
    }

    /// Replaces the clause by its needed literals, if they are fewer.
    fn shorten(&mut self, reference: ClauseRef) -> bool {
        if self.needed.len() == self.sorted.len() {
            return false;
        }
        let solver = &mut *self.solver;
        self.needed.reverse();
        let Some(&second) = self.needed.get(1) else {
            solver.retract(0);
            solver.derive(&self.needed);
            return true;
        };
        // The two latest become the watches, and must not be false.
        solver.retract(solver.trail.level_of(second) - 1);
        let database = &mut solver.database;
        database.unwatch(reference);
        database.rewrite(reference, &self.needed);
        let glue = database.arena[reference].glue;
        if self.needed.len() == 2 {
            database.inline_binary(reference);
        } else {
            database.watch(reference);
        }
        if glue > 0 || self.needed.len() == 2 {
            solver.offer_to_others(&self.needed, glue.into());
        }
        true
    }
}

fn rank(counts: &LitMap<u32>, lit: Lit) -> u64 {
    u64::from(counts[lit]) << 32 | u64::from(!lit.0)
}
