//! The tree of splits, and the conflict sets that let a search jump back over it.

use std::sync::Arc;

use super::assignment::Assignment;
use super::clauses::Clauses;
use crate::cnf::Lit;
use crate::run::distributed::Name;
use crate::run::filled;
use crate::run::split::{ConflictSet, Named, Node, Tree};

/// A clause that the formula implies and the path falsifies. It may repeat literals.
#[derive(Default)]
pub(super) struct ConflictLiterals(pub Vec<Lit>);

/// A set starts with room for so many literals. Sets pass between workers, and the allocator grows
/// a block under the lock of the thread that made it.
const ROOM: usize = 64;

impl ConflictLiterals {
    fn of(clause: &[Lit]) -> Self {
        let mut set = Vec::with_capacity(ROOM.max(clause.len()));
        set.extend_from_slice(clause);
        Self(set)
    }
}

impl ConflictSet for ConflictLiterals {
    /// Both have lost their literal of the split already, so their union is their resolvent.
    fn absorb(&mut self, other: Self) {
        if self.0.is_empty() {
            *self = other;
        } else {
            self.0.extend(other.0);
        }
    }
}

/// The literals of a path that satisfies the formula.
pub(super) struct Satisfying {
    pub literals: Vec<Lit>,
    pub last_conflict_set: Option<Vec<Lit>>,
}

/// One worker's cursor in the tree of splits.
pub(super) struct Splits {
    clauses: Arc<Clauses>,
    assignment: Assignment,
    backjumps: bool,
    in_set: Vec<bool>,
    last_conflict_set: Option<Vec<Lit>>,
}

impl Splits {
    pub fn bytes(clauses: &Clauses) -> usize {
        9 * clauses.len() + 64 * clauses.variables()
    }

    pub fn new(clauses: Arc<Clauses>, backjumps: bool) -> Self {
        let in_set = filled(2 * clauses.variables(), false);
        let assignment = Assignment::new(Arc::clone(&clauses));
        Self { clauses, assignment, backjumps, in_set, last_conflict_set: None }
    }
}

impl Tree for Splits {
    type Step = Lit;
    type Solution = Satisfying;
    type ConflictSet = ConflictLiterals;

    fn descend(&mut self, &lit: &Lit) {
        self.assignment.decide(lit);
    }

    fn ascend(&mut self) {
        self.assignment.undo_decision();
    }

    fn visit(&mut self, children: &mut Vec<Lit>) -> Node<ConflictLiterals> {
        if let Some(clause) = self.assignment.falsified() {
            return Node::Dead(if self.backjumps {
                ConflictLiterals::of(clause)
            } else {
                ConflictLiterals::default()
            });
        }
        if self.assignment.satisfies_all() {
            return Node::Solved;
        }
        let lit = self.assignment.branching_literal();
        children.extend([lit, !lit]);
        Node::Inner
    }

    fn solution(&self) -> Satisfying {
        let literals = self.assignment.true_literals().collect();
        Satisfying { literals, last_conflict_set: self.last_conflict_set.clone() }
    }

    /// Resolves away what the last split implied, and then takes out the split's own literal.
    fn lift(&mut self, ConflictLiterals(set): &mut ConflictLiterals) -> bool {
        if !self.backjumps {
            return true;
        }
        let in_set = self.in_set.as_mut_slice();
        let resolvent = self.last_conflict_set.get_or_insert_default();
        resolvent.clone_from(set);
        set.iter().for_each(|lit| in_set[lit.0 as usize] = true);
        for (implied, reason) in self.assignment.implied() {
            if std::mem::take(&mut in_set[(!implied).0 as usize]) {
                let others = reason.iter().filter(|&&lit| lit != implied);
                resolvent.extend(
                    others.filter(|lit| !std::mem::replace(&mut in_set[lit.0 as usize], true)),
                );
            }
        }
        resolvent.retain(|lit| std::mem::take(&mut in_set[lit.0 as usize]));
        set.clone_from(resolvent);
        let split = self.assignment.decision().and_then(|lit| set.iter().position(|&l| l == !lit));
        split.map(|place| set.swap_remove(place)).is_some()
    }
}

/// Variables are numbered from 0 as they first appear, in the assumptions and then in the clauses.
impl Named for Splits {
    fn name(&self, lit: &Lit) -> Name {
        lit.0.into()
    }

    fn step(&self, _: usize, name: Name) -> Option<Lit> {
        u32::try_from(name).ok().filter(|&code| (code as usize) < self.in_set.len()).map(Lit)
    }

    fn values(&self, solution: Satisfying) -> Vec<i64> {
        let literals = solution.literals.into_iter().map(|lit| self.clauses.external(lit));
        literals.filter(|&literal| literal > 0).map(i64::from).collect()
    }
}
