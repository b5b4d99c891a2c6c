//! How close two variables are in the formula, to choose among literals that factor equally well.
//!
//! New variables shorten refutations only if like constraints are split alike: each hole must group
//! the pigeons in the same way. Input order often achieves that by luck. Counting the paths of
//! three clauses between two variables achieves it in any order, because one split cuts the paths
//! that led through it (Haberlandt, Green and Heule, SAT 2023).

use super::super::occurrences::Occurrences;
use crate::cdcl::store::VarMap;
use crate::cnf::Var;

/// Longer clauses and commoner variables join nearly everything, and so say little.
const MAX_CLAUSE_LEN: usize = 64;
const MAX_NEIGHBOURS: usize = 256;

/// How close each variable is to one origin.
#[derive(Default)]
pub(super) struct Affinity {
    /// The paths of two clauses from the origin, and the variables that have any.
    paths: VarMap<u32>,
    reached: Vec<Var>,
    neighbours: [Vec<Var>; 2],
}

impl Affinity {
    pub fn start_from(&mut self, origin: Var, occurrences: &mut Occurrences<'_>) {
        self.paths.grow(occurrences.solver.variables(), 0);
        self.reached.drain(..).for_each(|var| self.paths[var] = 0);
        let [near, far] = &mut self.neighbours;
        gather(origin, occurrences, near);
        for &neighbour in near.iter() {
            gather(neighbour, occurrences, far);
            far.iter().for_each(|&var| self.paths[var] += 1);
            self.reached.append(far);
        }
    }

    pub fn of(&mut self, var: Var, occurrences: &mut Occurrences<'_>) -> u32 {
        let [near, _] = &mut self.neighbours;
        gather(var, occurrences, near);
        near.iter().map(|&neighbour| self.paths[neighbour]).sum()
    }
}

/// The other variables of each clause of `var`, or none if it is too common.
fn gather(var: Var, occurrences: &mut Occurrences<'_>, neighbours: &mut Vec<Var>) {
    neighbours.clear();
    if var.lits().iter().map(|&lit| occurrences.counts[lit] as usize).sum::<usize>()
        > MAX_NEIGHBOURS
    {
        return;
    }
    for lit in var.lits() {
        occurrences.flush(lit);
        let clauses = occurrences.lists[lit].iter().map(|&clause| occurrences.lits(clause));
        let lits = clauses.filter(|lits| lits.len() <= MAX_CLAUSE_LEN).flatten();
        neighbours.extend(lits.map(|lit| lit.var()).filter(|&other| other != var));
    }
    occurrences.solver.spend(1 + neighbours.len() / 8);
    if neighbours.len() > MAX_NEIGHBOURS {
        neighbours.clear();
    }
}
