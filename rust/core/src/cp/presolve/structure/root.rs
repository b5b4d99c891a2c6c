//! A model as it stands after its first propagation, read as rows.

use std::sync::{Arc, OnceLock};

use super::costs::Costs;
use crate::cp::constraints::{Constraint, ConstraintKind, Relation};
use crate::cp::kernel::{Store, merge_terms};
use crate::cp::model::Model;
use crate::cp::presolve::row::{Row, UNBOUNDED, range_of};
use crate::cp::variables::{Domain, Int, Limits, Views};
use crate::run::WorkerContext;

/// No sum that a search keeps track of reaches further from 0, so that floats count it exactly.
pub const REACH: i64 = 1 << 48;

/// A stated model with the variables of its store, in which equal ones are merged. All variables
/// of a structure are those of the store. A clone shares all that is large.
#[derive(Clone)]
pub struct Root {
    pub(super) model: Arc<Model>,
    views: Views,
    pub(super) domains: Arc<[Domain]>,
    pub(super) objective: Option<Int>,
    pub(super) stop: Arc<WorkerContext>,
    costs: Arc<OnceLock<Costs>>,
}

impl Root {
    /// The objective is an integer of the store.
    pub fn new(
        (model, objective): (&Arc<Model>, Option<Int>),
        (views, store): (&Views, &Store),
        stop: &Arc<WorkerContext>,
    ) -> Self {
        let domains = (0..store.variables() as u32).map(|x| store.domain(Int::of(x))).collect();
        let (model, stop) = (Arc::clone(model), Arc::clone(stop));
        Self { model, views: views.clone(), domains, objective, stop, costs: Arc::default() }
    }

    /// The objective, expanded as far as it goes.
    pub(super) fn costs(&self) -> &Costs {
        self.costs.get_or_init(|| Costs::of(self, |_| false))
    }

    /// What an integer of the model has become. It is a constant if it has only one value left.
    #[inline]
    pub(super) fn view(&self, x: Int) -> Int {
        let x = self.views.of(x);
        let (min, max) = self.bounds(x);
        if min == max { Int::constant(min) } else { x }
    }

    #[inline]
    pub(super) fn bounds(&self, x: Int) -> (i64, i64) {
        Limits(&self.domains).bounds(x)
    }

    pub(super) fn is_switch(&self, variable: u32) -> bool {
        self.domains[variable as usize].is_switch()
    }

    /// The values of a variable, unless it has more than so many.
    pub(super) fn values(&self, variable: u32, most: usize) -> Option<Vec<i64>> {
        let ranges = self.domains[variable as usize].ranges();
        let values: Vec<_> = ranges.flat_map(|(first, last)| first..=last).take(most + 1).collect();
        (values.len() <= most).then_some(values)
    }

    /// The numbered constraints of the model. They end early if the search is stopped.
    pub(super) fn constraints(&self) -> impl Iterator<Item = (u32, &Constraint)> {
        let numbered = (0..).zip(self.model.constraints.iter().map(|constraint| &**constraint));
        numbered.take_while(|entry| entry.0 % 256 != 0 || !self.stop.should_stop())
    }

    /// The open variables of a constraint, in ascending order.
    pub(super) fn variables(&self, constraint: &Constraint) -> Vec<u32> {
        let scope = constraint.scope().into_iter().map(|x| self.view(x).variable());
        let mut variables: Vec<_> = scope.filter(|&x| x != 0).collect();
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    /// Visits the rows that follow from a constraint of the model, and says whether they are all
    /// that it means. A row that is no equation has only an upper side.
    pub(super) fn rows(&self, constraint: &Constraint, visit: &mut dyn FnMut(Row)) -> bool {
        let (guards, inner) = constraint.as_enforced();
        let reified = inner.as_reified();
        let Some(sum) = reified.map_or(inner, |reified| &reified.constraint).as_linear() else {
            for sum in constraint.implied_sums() {
                self.rows(&sum, visit);
            }
            return false;
        };
        let bound = i128::from(sum.bound);
        let (if_true, if_false) = match sum.relation {
            Relation::AtMost => (Some((-UNBOUNDED, bound)), Some((bound + 1, UNBOUNDED))),
            Relation::Equal => (Some((bound, bound)), None),
            Relation::NotEqual => (None, Some((bound, bound))),
        };
        let literal = reified.map_or(Int::TRUE, |reified| reified.literal);
        let mut is_exact = true;
        for (condition, sides) in [(literal, if_true), (!literal, if_false)] {
            let conditions = guards.iter().chain([&condition]).map(|&x| self.view(x));
            let guards: Vec<_> = conditions.filter(|&x| x != Int::TRUE).collect();
            if !guards.contains(&Int::FALSE) {
                let terms = sum.terms.iter().map(|term| (term.coefficient, self.view(term.x)));
                let row = sides.and_then(|(lower, upper)| tidy(terms, lower, upper));
                is_exact &= row.is_some();
                row.into_iter().for_each(|row| visit(Row { guards: guards.clone(), ..row }));
            }
        }
        is_exact
    }

    /// The same rows, in which each guard has become a term that lifts the side when it is false.
    /// Nothing if one is out of reach.
    pub(super) fn unguarded_rows(&self, constraint: &Constraint) -> Option<(Vec<Row>, bool)> {
        let (mut plain, mut guarded) = (Vec::new(), Vec::new());
        let is_exact = self.rows(constraint, &mut |row| {
            if row.guards.is_empty() { plain.push(row) } else { guarded.push(row) }
        });
        for mut row in guarded.into_iter().flat_map(sides) {
            let lift = (row.range(&self.domains).1 - row.upper).max(0);
            (lift * row.guards.len() as i128 <= REACH.into() && self.is_within_reach(&row))
                .then_some(())?;
            for guard in std::mem::take(&mut row.guards) {
                row.terms.push((guard.variable(), lift as i64 * guard.sign()));
                row.shift(lift * i128::from(guard.offset - 1));
            }
            merge_terms(&mut row.terms);
            plain.push(row);
        }
        plain.iter().all(|row| self.is_within_reach(row)).then_some((plain, is_exact))
    }

    /// The row that a constraint is, if it is a sum that always holds and is within reach.
    pub(super) fn only_row(&self, constraint: &Constraint) -> Option<Row> {
        let mut found = None;
        constraint.as_linear()?;
        self.rows(constraint, &mut |row| found = Some(row));
        found.filter(|row| self.is_within_reach(row))
    }

    pub(super) fn is_within_reach(&self, row: &Row) -> bool {
        let reach =
            |&term: &(u32, i64)| <[_; 2]>::from(range_of(term, &self.domains)).map(i128::abs);
        row.terms.iter().flat_map(reach).sum::<i128>() <= REACH.into()
    }
}

/// The row with each variable once and no constant, unless a coefficient is too large to negate.
fn tidy(terms: impl Iterator<Item = (i64, Int)> + Clone, lower: i128, upper: i128) -> Option<Row> {
    terms.clone().try_fold(0_i64, |all, term| all.checked_add(term.0.checked_abs()?))?;
    let mut row = Row::new(terms, lower, upper);
    row.terms.retain(|term| term.0 != 0);
    merge_terms(&mut row.terms);
    if !row.has_upper() {
        row.negate();
    }
    Some(row)
}

/// The sides of a row from `Root::rows`, each as a row with only an upper side.
pub(super) fn sides(row: Row) -> impl Iterator<Item = Row> {
    let opposite = row.has_lower().then(|| {
        let mut opposite = row.clone();
        opposite.negate();
        opposite
    });
    [row].into_iter().chain(opposite).map(|side| Row { lower: -UNBOUNDED, ..side })
}
