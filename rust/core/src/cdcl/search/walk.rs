//! Local search by `ProbSAT`: pick a false clause at random, and flip one of its variables, each
//! the less likely the more clauses it would break.

use rand::RngExt;

use crate::cdcl::store::{ClauseList, Lists, VarMap};
use crate::cnf::{Lit, Var};
use crate::run::{Random, WorkerContext, reserve};

/// The published best bases for random formulas, by clause length.
const BASES: [(f64, f64); 6] =
    [(0.0, 2.0), (3.0, 2.5), (4.0, 2.85), (5.0, 3.7), (6.0, 5.1), (7.0, 7.4)];
/// Break counts from here on all weigh the same, next to nothing.
const WEIGHTS: usize = 64;

/// The clauses to walk on.
pub(crate) struct Walk {
    clauses: ClauseList,
    occurrences: Lists<u32>,
    variables: usize,
}

/// How likely a variable is to be flipped, by the clauses that it would break.
pub(crate) struct Odds([f64; WEIGHTS]);

#[derive(Clone, Copy, Default)]
struct Support {
    true_lits: u32,
    /// The exclusive or of their variables, which names the variable when there is just one.
    /// While there is none, this is the clause's place among the false ones.
    witness: u32,
}

/// An assignment on a walk. Its methods take that walk, and its variables and literals alone.
pub(crate) struct Walker {
    values: VarMap<bool>,
    supports: Vec<Support>,
    /// For each variable, the clauses that only it satisfies.
    breaks: VarMap<u32>,
    false_clauses: Vec<u32>,
}

impl Odds {
    pub fn by(weight: impl Fn(f64) -> f64) -> Self {
        Self(std::array::from_fn(|breaks| weight(breaks as f64)))
    }

    pub fn exponential(base: f64) -> Self {
        Self(std::array::from_fn(|breaks| base.powi(-(breaks as i32))))
    }
}

impl Walk {
    pub(in crate::cdcl) fn new(clauses: ClauseList, variables: usize) -> Self {
        Self { occurrences: clauses.occurrences(variables), clauses, variables }
    }

    pub fn variables(&self) -> usize {
        self.variables
    }

    pub fn clauses(&self) -> usize {
        self.clauses.len()
    }

    pub fn literals(&self) -> usize {
        self.clauses.literals()
    }

    #[inline]
    pub fn clause(&self, index: u32) -> &[Lit] {
        &self.clauses[index as usize]
    }

    /// Walks from `best` for `budget` ticks, leaves there the assignment with the fewest false
    /// clauses, and returns the number of flips. The base of the weights is 2 unless it is to
    /// `fit_to_length` of the clauses.
    pub(super) fn run(
        &self,
        best: &mut VarMap<bool>,
        fit_to_length: bool,
        budget: u64,
        random: &mut Random,
        context: &WorkerContext,
    ) -> u64 {
        let odds = Odds::exponential(if fit_to_length { self.fitted_base() } else { 2.0 });
        let mut state = Walker::new(self, best.clone());
        let mut fewest = state.false_clauses.len();
        // The variables flipped since `best` was last brought up to date, each once.
        let (mut changed, mut is_changed) = (Vec::new(), VarMap::filled(best.variables(), false));
        let (mut flips, mut ticks) = (0, 0);
        while fewest > 0 && ticks < budget && !context.should_stop() {
            let (lit, length) = state.draw(self, &odds, random);
            flips += 1;
            ticks += 2 + (length / 4 + state.make_true(self, lit) / 2) as u64;
            if !std::mem::replace(&mut is_changed[lit.var()], true) {
                changed.push(lit.var());
            }
            if state.false_clauses.len() < fewest {
                fewest = state.false_clauses.len();
                for var in changed.drain(..) {
                    (best[var], is_changed[var]) = (state.values[var], false);
                }
            }
        }
        flips
    }

    pub fn fitted_base(&self) -> f64 {
        let length = self.clauses.literals() as f64 / self.clauses.len().max(1) as f64;
        let above = BASES.iter().position(|&(at, _)| at > length).unwrap_or(BASES.len() - 1);
        let ((from, low), (to, high)) = (BASES[above - 1], BASES[above]);
        low + (high - low) * (length.min(2.0 * to) - from) / (to - from)
    }
}

impl Walker {
    pub fn starting(walk: &Walk, mut value: impl FnMut() -> bool) -> Self {
        let mut values = VarMap::filled(walk.variables, false);
        values.values_mut().fill_with(&mut value);
        Self::new(walk, values)
    }

    fn new(walk: &Walk, values: VarMap<bool>) -> Self {
        let mut state = Self {
            supports: Vec::new(),
            breaks: VarMap::filled(values.variables(), 0),
            false_clauses: Vec::new(),
            values,
        };
        reserve(&mut state.supports, walk.clauses.len());
        for clause in 0..walk.clauses.len() as u32 {
            let mut support = Support::default();
            for &lit in &walk.clauses[clause as usize] {
                if state.values[lit.var()] == lit.is_positive() {
                    support.true_lits += 1;
                    support.witness ^= lit.var().0;
                }
            }
            if support.true_lits == 0 {
                support.witness = state.false_clauses.len() as u32;
                state.false_clauses.push(clause);
            } else if support.true_lits == 1 {
                state.breaks[Var(support.witness)] += 1;
            }
            state.supports.push(support);
        }
        state
    }

    pub fn values(&self) -> &[bool] {
        self.values.values()
    }

    #[inline]
    pub fn false_clauses(&self) -> &[u32] {
        &self.false_clauses
    }

    /// Each clause with a false literal's variable: 1 if the flip would make it true, -1 if false,
    /// else 0.
    #[inline]
    pub fn effects(&self, walk: &Walk, lit: Lit) -> impl Iterator<Item = (u32, i32)> {
        let with = move |lit, true_lits, effect: i32| {
            let effect = move |&clause: &u32| {
                (clause, effect * i32::from(self.supports[clause as usize].true_lits == true_lits))
            };
            walk.occurrences[lit].iter().map(effect)
        };
        with(lit, 0, 1).chain(with(!lit, 1, -1))
    }

    /// A literal of a false clause, and the length of that clause.
    #[inline]
    pub fn draw(&self, walk: &Walk, odds: &Odds, random: &mut Random) -> (Lit, usize) {
        let lits =
            walk.clause(self.false_clauses[random.random_range(0..self.false_clauses.len())]);
        let weight = |lit: &Lit| odds.0[(self.breaks[lit.var()] as usize).min(WEIGHTS - 1)];
        let mut draw = random.random::<f64>() * lits.iter().map(weight).sum::<f64>();
        let drawn = lits.iter().find(|lit| {
            draw -= weight(lit);
            draw < 0.0
        });
        (*drawn.unwrap_or(&lits[0]), lits.len())
    }

    /// Flips a false literal, and returns the number of clauses visited.
    #[inline]
    pub fn make_true(&mut self, walk: &Walk, lit: Lit) -> usize {
        let var = lit.var();
        self.values[var] = lit.is_positive();
        for &clause in &walk.occurrences[lit] {
            let Support { true_lits, mut witness } = self.supports[clause as usize];
            if true_lits == 0 {
                self.false_clauses.swap_remove(witness as usize);
                if let Some(&moved) = self.false_clauses.get(witness as usize) {
                    self.supports[moved as usize].witness = witness;
                }
                witness = 0;
                self.breaks[var] += 1;
            } else if true_lits == 1 {
                self.breaks[Var(witness)] -= 1;
            }
            self.supports[clause as usize] =
                Support { true_lits: true_lits + 1, witness: witness ^ var.0 };
        }
        for &clause in &walk.occurrences[!lit] {
            let support = &mut self.supports[clause as usize];
            support.true_lits -= 1;
            support.witness ^= var.0;
            if support.true_lits == 0 {
                support.witness = self.false_clauses.len() as u32;
                self.false_clauses.push(clause);
                self.breaks[var] -= 1;
            } else if support.true_lits == 1 {
                self.breaks[Var(support.witness)] += 1;
            }
        }
        walk.occurrences[lit].len() + walk.occurrences[!lit].len()
    }
}

#[cfg(test)]
mod tests {
    use rand::seq::index::sample;

    use super::*;
    use crate::run::random_stream;

    #[test]
    fn it_satisfies_a_loosely_constrained_random_formula() {
        let mut random = random_stream(1, 0);
        let mut clauses = ClauseList::default();
        for _ in 0..3500 {
            let vars = sample(&mut random, 1000, 3).into_iter();
            clauses.push(vars.map(|v| Var(v as u32).lit(random.random())));
        }
        let walk = Walk::new(clauses, 1000);
        let mut values = VarMap::filled(1000, true);
        let flips = walk.run(&mut values, true, 50_000_000, &mut random, &WorkerContext::default());
        let is_true = |lit: &Lit| values[lit.var()] == lit.is_positive();
        assert!(flips > 0 && (0..3500).all(|clause| walk.clauses[clause].iter().any(is_true)));
    }
}
