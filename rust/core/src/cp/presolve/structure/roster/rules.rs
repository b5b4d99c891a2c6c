//! The constraints of one block, each as a running sum over the block's variables.

use std::sync::Arc;

use super::sums::Limit;
use super::{Block, Roster};
use crate::cp::constraints::{Constraint, ConstraintKind};
use crate::cp::presolve::structure::root::REACH;
use crate::cp::variables::Int;

/// A sum that must keep its limit, or else one whose total spells out the values of a constraint's
/// variables, digit by digit.
pub struct Rule {
    /// The places of variables in the block, with their coefficients.
    pub terms: Vec<(u32, i64)>,
    pub limit: Limit,
    pub check: Option<Arc<Constraint>>,
}

/// The number of a rule, its literals of which at most one is true, and whether one must be.
pub type Group = (usize, Vec<Int>, bool);

impl Roster {
    /// The block's rules, and those that are at-most-ones. Nothing if one of its
    /// constraints has too many variables to spell out.
    pub(super) fn rules(&self, block: &Block) -> Option<(Vec<Rule>, Vec<Group>)> {
        let (root, mut rules, mut groups) = (&self.root, Vec::new(), Vec::new());
        let placed = |terms: &[(u32, i64)]| {
            terms.iter().map(|&(x, coefficient)| (self.place(x), coefficient)).collect()
        };
        for &number in &block.constraints {
            let constraint = &root.model.constraints[number as usize];
            let Some((rows, true)) = root.unguarded_rows(constraint) else {
                rules.push(self.spelled_out(constraint)?);
                continue;
            };
            for row in rows {
                groups.extend(
                    row.at_most_one(&root.domains).map(|all| (rules.len(), all, row.is_equation())),
                );
                rules.push(Rule {
                    terms: placed(&row.terms),
                    limit: Limit::hard(row.lower, row.upper),
                    check: None,
                });
            }
        }
        rules.extend(block.sums.iter().map(|sum| Rule {
            terms: placed(&sum.terms),
            limit: sum.limit,
            check: None,
        }));
        Some((rules, groups))
    }

    pub(super) fn place(&self, variable: u32) -> u32 {
        self.places[variable as usize].expect("it is in a block").1
    }

    fn spelled_out(&self, constraint: &Arc<Constraint>) -> Option<Rule> {
        let (mut terms, mut weight) = (Vec::new(), 1_i64);
        for x in self.root.variables(constraint) {
            let (min, max) = self.root.bounds(Int::of(x));
            terms.push((self.place(x), weight));
            weight = weight.checked_mul(max - min + 1)?;
            weight.checked_mul(min.abs().max(max.abs())).filter(|&reach| reach <= REACH)?;
        }
        Some(Rule { terms, limit: Limit::hard(0, 0), check: Some(Arc::clone(constraint)) })
    }

    /// Whether the values that a total spells out satisfy the rule's constraint.
    pub(super) fn is_kept(&self, block: &Block, rule: &Rule, total: i64) -> bool {
        let bounds = |place: u32| self.root.bounds(Int::of(block.variables[place as usize]));
        let digits =
            total - rule.terms.iter().map(|&(place, weight)| weight * bounds(place).0).sum::<i64>();
        let value = |x: Int| {
            let x = self.root.view(x);
            let term =
                rule.terms.iter().find(|term| block.variables[term.0 as usize] == x.variable());
            x.given(term.map_or(0, |&(place, weight)| {
                let (min, max) = bounds(place);
                min + digits / weight % (max - min + 1)
            }))
        };
        rule.check.as_ref().is_none_or(|constraint| constraint.holds(&value))
    }
}
