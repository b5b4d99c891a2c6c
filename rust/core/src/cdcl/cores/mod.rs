//! Core-guided search, which raises the lower bound of a weighted sum until a solution has it.
//!
//! It assumes that no penalty is true, heaviest first (*stratification*). Each core that refutes
//! this is made smaller, and then rewrites the objective. A penalty that would pass the best
//! solution's cost is made false for good (*hardening*). It knows only literals: what they stand
//! for is up to its [`Oracle`].

mod reformulation;
mod totalizer;

use rustc_hash::FxHashMap;

use crate::cnf::{Lit, grow_clique};
use reformulation::Reformulation;

/// The ticks for each attempt to drop a literal from a core, and the failures in a row that end
/// the attempts.
const DROP_TICKS: u64 = 30_000;
const MOST_MISSES: u32 = 5;
/// Cores up to the first size, and beyond the second, stay as they are.
const SMALL_CORE: usize = 3;
const MOST_MINIMISED: usize = 100;
/// The ticks that the search for a disjoint core may take.
const PATIENCE: u64 = 2_000_000;
/// The most penalties among which at-most-ones are looked for, and the ticks for that.
const MOST_PROBED: usize = 20_000;
const PROBING_TICKS: u64 = 2_000_000;
/// The most pairs of them that are tested in forming groups.
const MOST_TESTS: usize = 3_000_000;

/// How one call of an oracle has ended.
pub enum Answer {
    Solved,
    /// The assumptions that cannot hold together.
    Failed(Vec<Lit>),
    Open,
}

/// A solver, and the terms of its objective.
pub trait Oracle {
    fn fresh(&mut self) -> Lit;

    fn add_clause(&mut self, lits: &[Lit]);

    /// 1 if the literal is known to be true, -1 if false, and otherwise 0.
    fn fact(&mut self, lit: Lit) -> i8;

    /// A term rises in steps, each of which implies the last. This gives the cost of those that
    /// are now known to be true, and then the literal and the cost of the next, if there is one.
    fn next_step(&mut self, term: usize) -> (i64, Option<(Lit, i64)>);

    /// A later call with the same assumptions goes on from where this one ends.
    fn solve(&mut self, assumptions: &[Lit], ticks: u64) -> Answer;

    /// The literals that propagation makes true with this one, or nothing if it fails.
    fn implied_by(&mut self, lit: Lit) -> Option<Vec<Lit>>;

    fn ticks(&self) -> u64;
}

/// The state of a core-guided search.
pub struct CoreSearch {
    reformulation: Reformulation,
    /// The least weight that is assumed.
    stratum: i64,
    /// The negations of the penalties that are assumed, unless they are yet to be chosen.
    assumptions: Option<Vec<Lit>>,
    /// The gap between the bounds at the last hardening.
    hardened: i64,
    /// The tick count up to which it looks for a further core that is disjoint from those that
    /// wait.
    patient_until: u64,
    pub cores: u64,
}

impl CoreSearch {
    /// The objective is the constant, plus so many terms of the oracle.
    pub fn new(constant: i64, terms: usize, oracle: &mut impl Oracle) -> Self {
        let reformulation = Reformulation::new(constant, terms, oracle);
        let mut search = Self {
            reformulation,
            stratum: i64::MAX,
            assumptions: None,
            hardened: i64::MAX,
            patient_until: 0,
            cores: 0,
        };
        search.find_at_most_ones(oracle);
        search.lower_stratum();
        search
    }

    /// No solution that is better than the best costs less.
    pub fn lower(&self) -> i64 {
        self.reformulation.lower
    }

    /// Calls the oracle, mostly once, in search of a cost of at most `most`. Says whether there may
    /// still be such a solution.
    pub fn step(&mut self, oracle: &mut impl Oracle, most: i64, ticks: u64) -> bool {
        self.harden(oracle, most);
        let mut assumptions =
            self.assumptions.take().unwrap_or_else(|| self.choose_assumptions(oracle));
        match oracle.solve(&assumptions, ticks) {
            // The cores that wait may be all that is easy to find.
            Answer::Open
                if oracle.ticks() > self.patient_until && self.reformulation.relax(oracle) => {}
            Answer::Open => self.assumptions = Some(assumptions),
            Answer::Solved => {
                if !self.reformulation.relax(oracle) {
                    self.lower_stratum();
                }
            }
            Answer::Failed(core) => {
                let core: Vec<_> = minimised(core, oracle, &self.reformulation)
                    .into_iter()
                    .map(|lit| !lit)
                    .collect();
                oracle.add_clause(&core);
                if core.is_empty() {
                    return false;
                }
                (self.cores, self.patient_until) = (self.cores + 1, oracle.ticks() + PATIENCE);
                self.reformulation.add_core(core);
                assumptions.retain(|&lit| self.reformulation.weight(!lit) >= self.stratum);
                if assumptions.is_empty() {
                    self.reformulation.relax(oracle);
                } else {
                    self.assumptions = Some(assumptions);
                }
            }
        }
        self.lower() <= most
    }

    fn choose_assumptions(&mut self, oracle: &mut impl Oracle) -> Vec<Lit> {
        loop {
            let weighty = self.reformulation.penalties.iter().filter(|penalty| penalty.weight > 0);
            let mut open: Vec<_> = weighty.map(|penalty| (penalty.weight, penalty.lit)).collect();
            let paid: Vec<_> = open.extract_if(.., |penalty| oracle.fact(penalty.1) > 0).collect();
            paid.iter().for_each(|penalty| self.reformulation.add_core(vec![penalty.1]));
            open.retain(|&(weight, lit)| weight >= self.stratum && oracle.fact(lit) == 0);
            if paid.is_empty() || !self.reformulation.relax(oracle) || !open.is_empty() {
                open.sort_by_key(|penalty| -penalty.0);
                return open.into_iter().map(|penalty| !penalty.1).collect();
            }
        }
    }

    /// Takes in the weights down to half of the largest that was left out.
    fn lower_stratum(&mut self) {
        let weights = self.reformulation.penalties.iter().map(|penalty| penalty.weight);
        self.stratum = (weights.filter(|&weight| weight < self.stratum).max().unwrap_or(0) / 2 + 1)
            .min(self.stratum);
    }

    fn harden(&mut self, oracle: &mut impl Oracle, most: i64) {
        let gap = most.saturating_sub(self.lower());
        if gap < self.hardened - self.hardened / 16 {
            self.hardened = gap;
            for penalty in
                self.reformulation.penalties.iter().filter(|penalty| penalty.weight > gap.max(0))
            {
                oracle.add_clause(&[!penalty.lit]);
            }
        }
    }

    /// Finds by propagation groups of penalties of which at most one is false.
    fn find_at_most_ones(&mut self, oracle: &mut impl Oracle) {
        let mut lits: Vec<_> =
            self.reformulation.penalties.iter().map(|penalty| penalty.lit).collect();
        lits.sort_by_key(|&lit| -self.reformulation.weight(lit));
        lits.truncate(MOST_PROBED);
        let numbers: FxHashMap<_, _> = lits.iter().copied().zip(0..).collect();
        let (mut rivals, end) =
            (vec![Vec::<usize>::new(); lits.len()], oracle.ticks() + PROBING_TICKS);
        for (number, &lit) in lits.iter().enumerate() {
            let implied = (oracle.ticks() < end).then(|| oracle.implied_by(!lit)).flatten();
            for &other in implied
                .iter()
                .flatten()
                .filter_map(|lit| numbers.get(lit))
                .filter(|&&x| x != number)
            {
                rivals[number].push(other);
                rivals[other].push(number);
            }
        }
        for list in &mut rivals {
            list.sort_unstable();
            list.dedup();
        }
        let mut order: Vec<_> = (0..lits.len()).collect();
        order.sort_by_key(|&number| rivals[number].len());
        let mut tests = 0;
        for first in order {
            while self.reformulation.weight(lits[first]) > 0 && tests < MOST_TESTS {
                let (mut group, mut candidates) = (vec![first], rivals[first].clone());
                candidates.retain(|&other| self.reformulation.weight(lits[other]) > 0);
                tests += rivals[first].len();
                tests +=
                    grow_clique(&mut group, candidates, |a, b| rivals[a].binary_search(&b).is_ok());
                if group.len() < 2 {
                    break;
                }
                let group: Vec<_> = group.into_iter().map(|member| lits[member]).collect();
                self.reformulation.add_at_most_one(&group, oracle);
            }
        }
        self.reformulation.relax(oracle);
    }
}

/// A part of the core that is one too. The lightest penalties are tried first, so that the core's
/// weight rises.
fn minimised(
    mut core: Vec<Lit>,
    oracle: &mut impl Oracle,
    reformulation: &Reformulation,
) -> Vec<Lit> {
    core.sort_unstable();
    core.dedup();
    core.sort_by_key(|&lit| -reformulation.weight(!lit));
    let (mut needed, mut misses) = (Vec::new(), 0);
    while core.len() + needed.len() > SMALL_CORE
        && core.len() <= MOST_MINIMISED
        && misses < MOST_MISSES
        && let Some(tried) = core.pop()
    {
        match oracle.solve(&[&needed[..], &core].concat(), DROP_TICKS) {
            Answer::Failed(smaller) => {
                core.retain(|lit| smaller.contains(lit));
                needed.retain(|lit| smaller.contains(lit));
                misses = 0;
            }
            Answer::Solved | Answer::Open => {
                needed.push(tried);
                misses += 1;
            }
        }
    }
    [needed, core].concat()
}
