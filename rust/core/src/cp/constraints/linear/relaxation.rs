//! What stays true of a sum when some of its terms stand for values beyond their domains.

use crate::cp::constraints::relaxation::Clause;
use crate::cp::constraints::{Constraint, Relation, Relaxation, Relaxed};
use crate::cp::variables::{Int, Invalid, Term};

impl Relaxation {
    pub(super) fn linear(
        &mut self,
        terms: &[Term],
        relation: Relation,
        bound: i64,
        literal: Int,
    ) -> Relaxed {
        let [at_most, above] = self.inequality(terms, 1, bound)?;
        if relation == Relation::AtMost {
            self.imply(literal, at_most)?;
            return self.imply(!literal, above);
        }
        let [at_least, below] = self.inequality(terms, -1, bound)?;
        let is_equal = if relation == Relation::Equal { literal } else { !literal };
        self.imply(is_equal, at_most)?;
        self.imply(is_equal, at_least)?;
        self.imply(!is_equal, [above, below].concat())
    }

    /// The clauses that hold if the sum is truly at most the bound, and if it is not. Both the sum
    /// and the bound are first multiplied by the sign.
    fn inequality(
        &mut self,
        terms: &[Term],
        sign: i64,
        bound: i64,
    ) -> Result<[Clause; 2], Invalid> {
        let signed = terms.iter().map(|term| (sign * term.coefficient, term.x));
        let seems =
            self.truth(Constraint::linear(signed.clone(), Relation::AtMost, sign * bound))?;
        let rising = signed.map(|(coefficient, x)| if coefficient < 0 { -x } else { x });
        let may_be_lower = rising.clone().filter_map(|x| self.end(-x));
        let may_be_higher = rising.filter_map(|x| self.end(x));
        Ok([may_be_lower.chain([seems]).collect(), may_be_higher.chain([!seems]).collect()])
    }
}
