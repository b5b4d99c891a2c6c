//! Gaussian elimination on the parity constraints.
//!
//! A sum of parity constraints follows from them, but resolution can take exponentially many steps
//! to see that. In reduced echelon form each row gives its own variable as a sum of the free ones,
//! which shows every unit and equivalence that the constraints imply. DRAT has no short way to say
//! so, and with a proof the step does nothing.

use rustc_hash::FxHashMap;

use super::Step;
use super::classes::Classes;
use super::parities::{self, MAX_LEN, Parity};
use crate::cdcl::solver::Solver;
use crate::cdcl::store::{ClauseList, LitMap};
use crate::cnf::Var;

/// The words of one matrix, which is 32 MB.
const MAX_WORDS: usize = 1 << 22;
const WORDS_PER_TICK: usize = 16;
/// What it takes to look for parity constraints.
const TICKS_PER_CLAUSE: usize = 8;

pub(super) fn run(solver: &mut Solver) {
    let before = solver.statistics.parity_literals;
    if solver.database.proof.is_some() {
        return;
    }
    let mut parities = extract(solver);
    let mut classes = Classes::new(solver);
    for pair in parities.iter().flat_map(|parity| parity.vars().windows(2)) {
        let [a, b] = [pair[0], pair[1]].map(|var| classes.find(var.positive()));
        if a != b {
            classes.join(a, b);
        }
    }
    let component = |parity: &Parity| classes.find(parity.vars()[0].positive());
    parities.sort_by_cached_key(component);
    let mut systems: Vec<_> = parities.chunk_by(|a, b| component(a) == component(b)).collect();
    systems.sort_by_key(|system| system.len());
    for system in systems.into_iter().filter(|system| system.len() > 1) {
        if let Some(mut matrix) = Matrix::of(system, solver) {
            matrix.reduce(solver);
            matrix.conclude(solver);
        }
    }
    solver.back_off_unless(Step::Gauss, solver.statistics.parity_literals > before);
}

fn extract(solver: &mut Solver) -> Vec<Parity> {
    let short = solver.database.required().filter(|(_, lits)| lits.len() <= MAX_LEN).count();
    solver.spend(TICKS_PER_CLAUSE * short);
    if !solver.has_budget() {
        return Vec::new();
    }
    let (mut clauses, mut degrees) =
        (ClauseList::default(), LitMap::filled(solver.variables(), 0_u32));
    solver.for_each_open_long_clause(|lits| {
        if lits.len() <= MAX_LEN {
            clauses.push(lits.iter().copied());
            lits.iter().for_each(|&lit| degrees[lit] += 1);
        }
    });
    parities::find(&clauses, 3..=MAX_LEN, |lit| degrees[lit] as usize)
}

/// A row is a bit for each variable, and after those words one with its parity.
struct Matrix {
    vars: Vec<Var>,
    rows: Vec<Box<[u64]>>,
}

impl Matrix {
    /// Unless it is too large to be reduced within the budget.
    fn of(system: &[Parity], solver: &mut Solver) -> Option<Self> {
        let mut vars: Vec<_> = system.iter().flat_map(Parity::vars).copied().collect();
        vars.sort_unstable();
        vars.dedup();
        let width = vars.len().div_ceil(64) + 1;
        let least_work = system.len() * (system.len() + width) / WORDS_PER_TICK;
        let left = solver.simplification.limit.saturating_sub(solver.statistics.ticks);
        if system.len() * width > MAX_WORDS || least_work as u64 > left || !solver.has_budget() {
            return None;
        }
        let row = |parity: &Parity| {
            let mut row = vec![0; width];
            for column in
                parity.vars().iter().map(|var| vars.partition_point(|listed| listed < var))
            {
                row[column / 64] |= 1 << (column % 64);
            }
            row[width - 1] = parity.is_odd.into();
            row.into()
        };
        Some(Self { rows: system.iter().map(row).collect(), vars })
    }

    /// Every row stays a consequence of the clauses, wherever the budget ends this.
    fn reduce(&mut self, solver: &mut Solver) {
        for index in 0..self.rows.len() {
            let Some(column) = columns(&self.rows[index]).next() else { continue };
            let (pivot, mut added) = (std::mem::take(&mut self.rows[index]), 0);
            let (word, bit) = (column / 64, 1 << (column % 64));
            let has_column =
                |row: &&mut Box<[u64]>| row.get(word).is_some_and(|packed| packed & bit != 0);
            for row in self.rows.iter_mut().filter(has_column) {
                row[word..]
                    .iter_mut()
                    .zip(&pivot[word..])
                    .for_each(|(packed, other)| *packed ^= other);
                added += pivot.len() - word;
            }
            self.rows[index] = pivot;
            solver.spend(1 + (self.rows.len() + added) / WORDS_PER_TICK);
            if !solver.has_budget() {
                break;
            }
        }
    }

    fn conclude(mut self, solver: &mut Solver) {
        // For each sum of variables, the first literal that is known to equal it.
        let mut sums = FxHashMap::default();
        for row in &mut self.rows {
            let is_odd = row[row.len() - 1] == 1;
            let Some(column) = columns(row).next() else {
                if is_odd && !solver.refuted {
                    solver.statistics.parity_literals += 1;
                    solver.refute();
                }
                continue;
            };
            row[column / 64] ^= 1 << (column % 64);
            let (row, lit) = (&*row, self.vars[column].lit(!is_odd));
            let mut others = columns(row).map(|other| self.vars[other].positive());
            let clauses = match (others.next(), others.next()) {
                (None, _) => vec![vec![!lit]],
                (Some(other), None) => vec![vec![!lit, other], vec![lit, !other]],
                _ => match *sums.entry(&row[..row.len() - 1]).or_insert(lit) {
                    other if other == lit => continue,
                    other => vec![vec![!lit, other], vec![lit, !other]],
                },
            };
            solver.statistics.parity_literals += 1;
            for clause in clauses {
                if !solver.refuted {
                    solver.derive(&clause);
                }
            }
        }
    }
}

/// Those of a row's variables, rising.
fn columns(row: &[u64]) -> impl Iterator<Item = usize> {
    row[..row.len() - 1].iter().enumerate().flat_map(|(index, &word)| {
        let rests = std::iter::successors(Some(word), |&rest| Some(rest & rest.wrapping_sub(1)));
        rests
            .take_while(|&rest| rest != 0)
            .map(move |rest| 64 * index + rest.trailing_zeros() as usize)
    })
}
