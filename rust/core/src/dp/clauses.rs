//! The formula as all workers read it: dense variables, input order, and no literal twice in a
//! clause.

use rustc_hash::FxHashMap;

use crate::cnf::{Formula, Lit, Var};
use crate::run::{WorkerContext, filled, out_of_memory, reserve};

/// The clauses of a formula, one after another.
pub(super) struct Clauses {
    lits: Vec<Lit>,
    starts: Vec<u32>,
    /// For each literal its clauses, in order.
    occurrences: Vec<u32>,
    occurrence_starts: Vec<u32>,
    /// The user's number of each variable.
    names: Vec<i32>,
    /// The first so many clauses are the assumptions.
    pub assumptions: usize,
}

impl Clauses {
    /// `None` if the context is dismissed meanwhile.
    pub fn new(formula: &Formula, assumptions: &[i32], context: &WorkerContext) -> Option<Self> {
        if formula.flat().len() + assumptions.len() >= u32::MAX as usize {
            out_of_memory();
        }
        let (mut lits, mut starts, mut names) = (Vec::new(), vec![0], Vec::new());
        reserve(&mut lits, formula.num_literals() + assumptions.len());
        reserve(&mut starts, formula.num_clauses() + assumptions.len());
        let mut variables = FxHashMap::default();
        // For each literal, its count and the number of the last clause that had it, plus one.
        let mut seen: Vec<(u32, u32)> = Vec::new();
        for clause in assumptions.chunks(1).chain(formula.clauses()) {
            for &literal in clause {
                let var = *variables.entry(literal.abs()).or_insert_with(|| {
                    names.push(literal.abs());
                    seen.extend([(0, 0); 2]);
                    Var(names.len() as u32 - 1)
                });
                let lit = var.lit(literal > 0);
                let (count, last) = &mut seen[lit.0 as usize];
                if std::mem::replace(last, starts.len() as u32) != starts.len() as u32 {
                    *count += 1;
                    lits.push(lit);
                }
            }
            starts.push(lits.len() as u32);
            if context.should_stop() {
                return None;
            }
        }

        // Each list is filled from its end, which leaves its start behind.
        let ends = seen.iter().chain([&(0, 0)]).scan(0, |end, &(count, _)| {
            *end += count;
            Some(*end)
        });
        let (mut occurrence_starts, mut occurrences): (Vec<_>, _) =
            (ends.collect(), filled(lits.len(), 0));
        for (clause, span) in starts.windows(2).enumerate().rev() {
            for lit in &lits[span[0] as usize..span[1] as usize] {
                occurrence_starts[lit.0 as usize] -= 1;
                occurrences[occurrence_starts[lit.0 as usize] as usize] = clause as u32;
            }
        }
        Some(Self {
            lits,
            starts,
            occurrences,
            occurrence_starts,
            names,
            assumptions: assumptions.len(),
        })
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn variables(&self) -> usize {
        self.names.len()
    }

    #[inline]
    pub fn lits(&self, clause: u32) -> &[Lit] {
        &self.lits[self.starts[clause as usize] as usize..self.starts[clause as usize + 1] as usize]
    }

    #[inline]
    pub fn with(&self, lit: Lit) -> &[u32] {
        let starts = &self.occurrence_starts[lit.0 as usize..][..2];
        &self.occurrences[starts[0] as usize..starts[1] as usize]
    }

    pub fn external(&self, lit: Lit) -> i32 {
        let name = self.names[lit.var().0 as usize];
        if lit.is_positive() { name } else { -name }
    }
}
