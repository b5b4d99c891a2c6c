//! Works out the variables that a constraint defines from the values of its others.

use crate::cp::constraints::{Constraint, ConstraintKind, Gauge, Relation};
use crate::cp::variables::Int;

/// A variable with its bounds.
pub type Bounded = (u32, i64, i64);

/// A constraint over the store's variables, and those of them that it defines.
pub struct Evaluator {
    pub constraint: Constraint,
    pub outputs: Vec<Bounded>,
}

impl Evaluator {
    /// Whether the constraint gives these variables, once its others are known.
    pub fn can_define(stated: &Constraint, unknown: &[u32], view: impl Fn(Int) -> Int) -> bool {
        let is_equation = stated.as_linear().is_some_and(|sum| sum.relation == Relation::Equal);
        let results: Vec<_> = stated.results().into_iter().map(|x| view(x).variable()).collect();
        unknown.len() <= results.len().max(is_equation.into())
            && (is_equation || unknown.iter().all(|x| results.contains(x)))
    }

    /// Sets the outputs as near as their bounds allow, and gives the violation then.
    pub fn evaluate(&self, values: &mut [i64], gauge: &mut Gauge) -> f64 {
        let Some(sum) = self.constraint.as_linear() else {
            let mut distance = self.constraint.violation(gauge, &|x| x.value(values));
            for (x, wanted) in gauge.results.drain(..) {
                if let Some(&(output, min, max)) =
                    self.outputs.iter().find(|output| output.0 == x.variable())
                {
                    values[output as usize] = x.inverse(wanted).clamp(min, max);
                }
                distance += x.value(values).abs_diff(wanted) as f64;
            }
            return distance;
        };
        let excess = |values: &[i64]| {
            let terms = sum
                .terms
                .iter()
                .map(|term| i128::from(term.coefficient) * i128::from(term.x.value(values)));
            terms.sum::<i128>() - i128::from(sum.bound)
        };
        for &(output, min, max) in &self.outputs {
            for term in
                sum.terms.iter().filter(|term| term.x.variable() == output && term.coefficient != 0)
            {
                let fall =
                    excess(values) / (i128::from(term.coefficient) * i128::from(term.x.sign()));
                values[output as usize] = (i128::from(values[output as usize]) - fall)
                    .clamp(min.into(), max.into()) as i64;
            }
        }
        match (sum.relation, excess(values)) {
            (Relation::AtMost, excess) => excess.max(0) as f64,
            (Relation::Equal, excess) => excess.abs() as f64,
            (Relation::NotEqual, excess) => (excess == 0).into(),
        }
    }
}
