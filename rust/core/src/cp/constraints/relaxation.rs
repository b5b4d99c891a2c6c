//! What stays true of a constraint when each value moves to the nearest in its variable's domain.
//!
//! A variable at a cut *end* of its domain then stands for that value or any further one.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::cp::constraints::{Bounds, Constraint, ConstraintKind, Relation};
use crate::cp::variables::{Domain, Int, Invalid, Limits};

/// Literals of which one is true.
pub type Clause = Vec<Int>;
/// The result of relaxing a constraint, which fails if a new constraint is invalid.
pub type Relaxed = Result<(), Invalid>;

/// The variables and constraints of a model that keeps every solution after that move.
pub struct Relaxation {
    pub domains: Vec<Domain>,
    pub constraints: Vec<Arc<Constraint>>,
    /// For each signed view of a variable that is cut, the literal that says that it is at its end.
    ends: FxHashMap<u32, Int>,
}

impl Relaxation {
    /// Starts a relaxation that asks only that one of the `cut` variables is at an end that its
    /// bounds pass.
    pub fn new(domains: &[Domain], bounds: &Bounds, cut: &[Int]) -> Result<Self, Invalid> {
        let mut relaxation =
            Self { domains: domains.to_vec(), constraints: Vec::new(), ends: FxHashMap::default() };
        for &x in cut {
            let (min, max) = Limits(domains).bounds(x);
            relaxation.domains[x.variable() as usize] = bounds.of(x).clamped(min, max);
            for signed in [x, -x].into_iter().filter(|&signed| bounds.passes(domains, signed)) {
                let end = relaxation.at_least(signed, Limits(domains).bounds(signed).1)?;
                relaxation.ends.insert(signed.signed_view, end);
            }
        }
        relaxation.add(Constraint::at_least(1, relaxation.ends.values().copied()))?;
        Ok(relaxation)
    }

    /// The literal under which `x` may truly be higher than it seems, if it ever may.
    pub(super) fn end(&self, x: Int) -> Option<Int> {
        self.ends.get(&x.signed_view).copied()
    }

    pub(super) fn max(&self, x: Int) -> i64 {
        Limits(&self.domains).bounds(x).1
    }

    pub(super) fn add(&mut self, constraint: Constraint) -> Relaxed {
        constraint.validate(Limits(&self.domains))?;
        self.constraints.push(constraint.into());
        Ok(())
    }

    pub(super) fn imply(&mut self, literal: Int, clause: Clause) -> Relaxed {
        self.add(Constraint::at_least(1, clause.into_iter().chain([!literal])))
    }

    /// The literal that says whether the constraint holds after the move.
    pub(super) fn truth(&mut self, constraint: Constraint) -> Result<Int, Invalid> {
        let literal = Int::of(self.domains.len() as u32);
        self.domains.push(Domain::range(0, 1));
        self.add(constraint.reified(literal))?;
        Ok(literal)
    }

    fn at_least(&mut self, x: Int, value: i64) -> Result<Int, Invalid> {
        self.truth(Constraint::linear([(-1, x)], Relation::AtMost, -value))
    }

    /// Relaxes a function whose result has a magnitude of at most 1, or that of an operand to the
    /// power of `degree`. The result comes to an end only if some operand is large.
    pub(super) fn function(
        &mut self,
        result: Int,
        operands: &[Int],
        degree: u32,
        literal: Int,
    ) -> Relaxed {
        for signed_view in [result, -result] {
            let (Some(end), top @ 2..) = (self.end(signed_view), self.max(signed_view)) else {
                continue;
            };
            let (large, mut clause) = (1 << (top.ilog2() / degree), vec![!end]);
            for x in operands.iter().flat_map(|&x| [x, -x]) {
                clause.extend(self.end(x));
                if self.max(x) >= large {
                    clause.push(self.at_least(x, large)?);
                }
            }
            self.imply(literal, clause)?;
        }
        Ok(())
    }
}
