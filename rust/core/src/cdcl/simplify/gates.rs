//! Finding, among a variable's clauses, a gate that defines it.
//!
//! With a definition, eliminating the variable is putting the definition in its place. That gives
//! the resolvents of gate clauses with the others. Those among gate clauses are tautologies, and
//! those among the others are implied.

use crate::cdcl::store::{ClauseList, LitMap};
use crate::cnf::Lit;

/// If-then-else gates are not looked for among more pairs of clauses than this.
const MAX_PAIRS: usize = 2500;

/// The clauses of one literal, without it.
#[derive(Default)]
pub(super) struct Side {
    rests: ClauseList,
    in_gate: Vec<bool>,
}

impl Side {
    pub fn load<'a>(&mut self, clauses: impl Iterator<Item = &'a [Lit]>, pivot: Lit) {
        self.rests.clear();
        clauses.for_each(|lits| self.rests.push(lits.iter().copied().filter(|&lit| lit != pivot)));
        self.in_gate.clear();
        self.in_gate.resize(self.rests.len(), false);
    }

    pub fn clauses(&self) -> impl Iterator<Item = (&[Lit], bool)> {
        self.rests.iter().zip(self.in_gate.iter().copied())
    }

    fn of_len(&self, len: usize) -> impl Iterator<Item = (usize, &[Lit])> {
        self.rests.iter().enumerate().filter(move |(_, rest)| rest.len() == len)
    }
}

/// Marks the clauses of a gate, if there is one. `marks` is all false, before and after.
pub(super) fn find_gate([positive, negative]: &mut [Side; 2], marks: &mut LitMap<bool>) -> bool {
    find_and(positive, negative, marks)
        || find_and(negative, positive, marks)
        || find_if_then_else(positive, negative)
}

/// A clause of one side, and a binary clause of the other against each of its literals. An
/// equivalence is the case of one input.
fn find_and(long: &mut Side, short: &mut Side, marks: &mut LitMap<bool>) -> bool {
    short.of_len(1).for_each(|(_, rest)| marks[rest[0]] = true);
    let base = long.rests.iter().position(|rest| rest.iter().all(|&lit| marks[!lit]));
    short.of_len(1).for_each(|(_, rest)| marks[rest[0]] = false);
    let Some(base) = base else { return false };

    long.in_gate[base] = true;
    long.rests[base].iter().for_each(|&lit| marks[!lit] = true);
    for (rest, in_gate) in short.rests.iter().zip(&mut short.in_gate) {
        *in_gate = rest.len() == 1 && std::mem::take(&mut marks[rest[0]]);
    }
    true
}

/// Two ternary clauses, one of each side, can say that the variable equals a literal under a
/// condition. A gate is two such pairs with opposite conditions; an exclusive or is one too.
fn find_if_then_else(positive: &mut Side, negative: &mut Side) -> bool {
    if positive.rests.len() * negative.rests.len() > MAX_PAIRS {
        return false;
    }
    let mut branches: Vec<(Lit, usize, usize)> = Vec::new();
    let found = positive.of_len(2).find_map(|(i, left)| {
        negative.of_len(2).find_map(|(j, right)| {
            let orders = [(left[0], left[1]), (left[1], left[0])];
            let matches = |&(unless, value): &(Lit, Lit)| {
                right == [unless, !value] || right == [!value, unless]
            };
            let (unless, _) = orders.into_iter().find(matches)?;
            branches.push((unless, i, j));
            let &(_, other_i, other_j) = branches.iter().find(|branch| branch.0 == !unless)?;
            Some([(i, j), (other_i, other_j)])
        })
    });
    for &(i, j) in found.iter().flatten() {
        (positive.in_gate[i], negative.in_gate[j]) = (true, true);
    }
    found.is_some()
}
