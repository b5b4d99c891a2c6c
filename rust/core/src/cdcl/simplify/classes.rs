//! Classes of literals that have been found equivalent, until substitution removes all but one.

use crate::cdcl::solver::Solver;
use crate::cdcl::store::VarMap;
use crate::cnf::{Lit, Var};

#[derive(Clone, Copy)]
struct Node {
    /// Equals the variable. The representative is its own parent.
    parent: Lit,
    /// The members of a class form a ring.
    next: Var,
    size: u32,
}

/// A union-find by size, so that no path is longer than the logarithm of a class.
pub(super) struct Classes(VarMap<Node>);

impl Classes {
    pub fn new(solver: &Solver) -> Self {
        let alone = |var: Var| Node { parent: var.positive(), next: var, size: 1 };
        let mut nodes = VarMap::filled(solver.variables(), alone(Var(0)));
        solver.vars().for_each(|var| nodes[var] = alone(var));
        Self(nodes)
    }

    #[inline]
    pub fn find(&self, mut lit: Lit) -> Lit {
        while self.0[lit.var()].parent.var() != lit.var() {
            lit = self.0[lit.var()].parent.negated_if(!lit.is_positive());
        }
        lit
    }

    pub fn members(&self, var: Var) -> impl Iterator<Item = Var> {
        std::iter::successors(Some(var), move |&member| {
            Some(self.0[member].next).filter(|&next| next != var)
        })
    }

    /// Of two representatives, the one that `join` would put under the other.
    pub fn lesser(&self, a: Var, b: Var) -> Var {
        if (self.0[a].size, b) < (self.0[b].size, a) { a } else { b }
    }

    /// Joins the classes of two representatives.
    pub fn join(&mut self, a: Lit, b: Lit) {
        let (child, parent) =
            if self.lesser(a.var(), b.var()) == a.var() { (a, b) } else { (b, a) };
        let Node { next, size, .. } = self.0[child.var()];
        let root = &mut self.0[parent.var()];
        root.size += size;
        let next = std::mem::replace(&mut root.next, next);
        self.0[child.var()] = Node { parent: parent.negated_if(!child.is_positive()), next, size };
    }
}
