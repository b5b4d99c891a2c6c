//! Takes the variables that only measure a sum out of a model: the slacks of soft rows, and the
//! variables that stand for a long sum.

use rustc_hash::FxHashMap;

use crate::cp::constraints::{Constraint, ConstraintKind};
use crate::cp::kernel::merge_terms;
use crate::cp::presolve::row::{Row, range_of};
use crate::cp::presolve::structure::Root;
use crate::cp::presolve::structure::root::REACH;
use crate::lists::Lists;

/// A variable of a block has no more values than this.
pub const MOST_VALUES: usize = 64;
/// The Boolean slack of a row that is no longer than this stays a variable of its block.
const SHORT: usize = 12;

/// Where a sum ought to lie, and what each unit below or above that costs. That is infinite if the
/// sum must not go there.
#[derive(Clone, Copy)]
pub struct Limit {
    pub lower: i64,
    pub upper: i64,
    pub below: f64,
    pub above: f64,
}

/// A sum over the variables of blocks.
pub struct Sum {
    pub terms: Vec<(u32, i64)>,
    pub limit: Limit,
}

/// The constraints that stay as they are, by their numbers, and the open variables of each.
#[derive(Default)]
pub struct Plain {
    pub numbers: Vec<u32>,
    pub scopes: Lists<u32>,
}

/// A model without its slacks and the variables for its sums.
pub struct Reduced {
    pub sums: Vec<Sum>,
    pub plain: Plain,
    pub costs: Vec<f64>,
    /// For each variable, whether it is one of those, or fixed, or in no constraint.
    pub is_outside: Vec<bool>,
}

impl Limit {
    pub fn is_hard(&self) -> bool {
        self.below.is_infinite()
    }

    /// By how many units a total misses the limit, and what each of them costs.
    #[inline]
    pub fn miss(&self, total: i64) -> (i64, f64) {
        if total < self.lower {
            (self.lower - total, self.below)
        } else {
            ((total - self.upper).max(0), self.above)
        }
    }

    /// The limit on the rest of a sum, of which this much is known.
    #[must_use]
    pub fn less(self, known: i64) -> Self {
        Self { lower: self.lower - known, upper: self.upper - known, ..self }
    }

    pub fn hard(lower: i128, upper: i128) -> Self {
        let [lower, upper] =
            [lower, upper].map(|side| side.clamp((-2 * REACH).into(), (2 * REACH).into()) as i64);
        Self { lower, upper, below: f64::INFINITY, above: f64::INFINITY }
    }
}

impl Sum {
    /// The sums that a constraint consists of.
    pub fn hard(root: &Root, constraint: u32) -> impl Iterator<Item = Self> {
        let rows = root.unguarded_rows(&root.model.constraints[constraint as usize]);
        let sum = |row: Row| Self { limit: Limit::hard(row.lower, row.upper), terms: row.terms };
        rows.into_iter().flat_map(|rows| rows.0).map(sum)
    }
}

struct Reader<'a> {
    root: &'a Root,
    costs: Vec<f64>,
    /// In how many constraints each variable is.
    counts: Vec<u32>,
    /// The equation that defines a variable, with the coefficient 1 for that.
    definitions: FxHashMap<u32, Row>,
}

impl Reduced {
    /// Nothing if a variable with many values is left.
    pub fn of(root: &Root) -> Option<Self> {
        let (mut all, mut counts) = (Plain::default(), vec![0; root.domains.len()]);
        let (mut uses, spare) =
            (FxHashMap::<u32, Vec<u32>>::default(), root.costs().spare_definitions(root));
        for (number, constraint) in root.constraints().filter(|entry| !spare.contains(&entry.0)) {
            let variables = root.variables(constraint);
            for &x in &variables {
                counts[x as usize] += 1;
                if !root.is_switch(x) {
                    uses.entry(x).or_default().push(number);
                }
            }
            all.numbers.push(number);
            all.scopes.push(variables);
        }
        let definitions = FxHashMap::default();
        let mut reader =
            Reader { root, costs: root.costs().by_variable.to_vec(), counts, definitions };
        let defining = reader.find_definitions(&uses);
        let (mut sums, mut plain, mut is_outside) =
            (Vec::new(), Plain::default(), vec![true; root.domains.len()]);
        for (index, &number) in (0..).zip(&all.numbers) {
            let (constraint, scope) =
                (&root.model.constraints[number as usize], all.scopes.of(index));
            let is_special = |x: &u32| reader.counts[*x as usize] == 1 || !root.is_switch(*x);
            let rows = scope.iter().any(is_special).then(|| reader.as_rows(constraint)).flatten();
            if let Some(&x) = defining.get(&number) {
                let (min, max) = (root.domains[x as usize].min, root.domains[x as usize].max);
                reader.add(
                    Row {
                        terms: vec![(x, 1)],
                        lower: min.into(),
                        upper: max.into(),
                        guards: Vec::new(),
                    },
                    &mut sums,
                )?;
            } else if let Some(rows) =
                rows.filter(|rows| rows.iter().any(|row| reader.is_reduced(row)))
            {
                rows.into_iter().try_for_each(|row| reader.add(row, &mut sums))?;
            } else {
                plain.numbers.push(number);
                plain.scopes.push(scope.iter().copied());
                scope.iter().for_each(|&x| is_outside[x as usize] = false);
            }
        }
        sums.iter().flat_map(|sum| &sum.terms).for_each(|term| is_outside[term.0 as usize] = false);
        let mut wide = uses.keys().filter(|&&x| !is_outside[x as usize]);
        wide.all(|&x| root.values(x, MOST_VALUES).is_some()).then_some(Self {
            sums,
            plain,
            costs: reader.costs,
            is_outside,
        })
    }
}

impl Reader<'_> {
    /// The rows of a sum, or of a maximum that is fixed, or that only its cost holds down.
    fn as_rows(&self, constraint: &Constraint) -> Option<Vec<Row>> {
        let Some(result) = constraint.results().first().map(|&x| self.root.view(x)) else {
            return self.root.only_row(constraint).map(|row| vec![row]);
        };
        let x = result.variable() as usize;
        (x == 0 || (self.counts[x] == 1 && self.costs[x] * result.sign() as f64 > 0.0))
            .then_some(())?;
        let rows: Vec<_> = constraint
            .implied_sums()
            .iter()
            .map(|sum| self.root.only_row(sum))
            .collect::<Option<_>>()?;
        (!rows.is_empty()).then_some(rows)
    }

    /// Finds the variables that stand for sums and occur only in rows, and passes their costs on.
    /// Gives the variable that each of their equations defines.
    fn find_definitions(&mut self, uses: &FxHashMap<u32, Vec<u32>>) -> FxHashMap<u32, u32> {
        let (root, mut defining) = (self.root, FxHashMap::default());
        let width = |term: (u32, i64)| {
            let (least, most) = range_of(term, &root.domains);
            most - least
        };
        let mut shared: Vec<_> = uses.iter().filter(|(_, numbers)| numbers.len() > 1).collect();
        shared.sort_unstable_by_key(|(x, _)| (width((**x, 1)), **x));
        for (&x, numbers) in shared {
            let constraint = |number: &u32| &*root.model.constraints[*number as usize];
            let equation = |number: &u32| {
                let mut row = root.only_row(constraint(number)).filter(Row::is_equation)?;
                if row.terms.contains(&(x, -1)) {
                    row.negate();
                }
                let is_part =
                    |&(y, _): &(u32, i64)| root.is_switch(y) || self.definitions.contains_key(&y);
                let others = row.terms.iter().filter(|&&term| term != (x, 1));
                let is_sum = row.terms.len() > 2
                    && others.clone().all(is_part)
                    && others.count() < row.terms.len();
                (is_sum && !defining.contains_key(number)).then_some((*number, row))
            };
            if let Some((number, row)) = numbers.iter().find_map(equation)
                && numbers.iter().all(|number| self.as_rows(constraint(number)).is_some())
                && let Some(row) = self.substituted(row)
            {
                let cost = self.costs[x as usize];
                row.terms.iter().for_each(|&(y, coefficient)| {
                    self.costs[y as usize] -= cost * coefficient as f64;
                });
                defining.insert(number, x);
                self.definitions.insert(x, row);
            }
        }
        defining
    }

    fn is_slack(&self, x: u32) -> bool {
        self.counts[x as usize] == 1 && (self.costs[x as usize] != 0.0 || !self.root.is_switch(x))
    }

    /// Whether the row has a variable that is to be taken out. In a row with many that could be
    /// slacks, they are the decisions.
    fn is_reduced(&self, row: &Row) -> bool {
        let slacks: Vec<_> = self.slacks(row).collect();
        row.terms.iter().any(|term| self.definitions.contains_key(&term.0))
            || slacks.iter().any(|term| !self.root.is_switch(term.0))
            || (!slacks.is_empty() && row.terms.len() > SHORT)
    }

    fn slacks<'a>(&'a self, row: &'a Row) -> impl Iterator<Item = (u32, i64)> + 'a {
        let all = row.terms.iter().copied().filter(|term| self.is_slack(term.0));
        let count = all.clone().count();
        all.filter(move |term| count <= 2 || !self.root.is_switch(term.0))
    }

    fn substituted(&self, mut row: Row) -> Option<Row> {
        for place in 0..row.terms.len() {
            let (x, factor) = row.terms[place];
            if let Some(definition) = self.definitions.get(&x) {
                for &(y, coefficient) in &definition.terms {
                    row.terms.push((
                        y,
                        -factor
                            .checked_mul(coefficient)
                            .filter(|product| product.abs() <= REACH)?,
                    ));
                }
                row.shift(i128::from(factor) * definition.upper);
            }
        }
        merge_terms(&mut row.terms);
        self.root.is_within_reach(&row).then_some(row)
    }

    /// Adds the row as a soft sum, and as a hard one for where its slacks run out.
    fn add(&self, mut row: Row, sums: &mut Vec<Sum>) -> Option<()> {
        // For the lower side and for the upper: the slope, and how far the costly slacks reach.
        let (slacks, mut slopes, mut reaches) =
            (self.slacks(&row).collect::<Vec<_>>(), [f64::INFINITY; 2], [0; 2]);
        row.terms.retain(|term| !slacks.contains(term));
        for (x, coefficient) in slacks {
            let ((least, most), slope) = (
                range_of((x, coefficient), &self.root.domains),
                self.costs[x as usize] / coefficient as f64,
            );
            let side = usize::from(slope < 0.0);
            row.shift([least, most][side]);
            if slope == 0.0 {
                row.lower -= most - least;
            } else {
                (slopes[side], reaches[side]) =
                    (slopes[side].min(slope.abs()), reaches[side] + most - least);
            }
        }
        let row = self.substituted(row)?;
        let (least, most) = row.range(&self.root.domains);
        if reaches != [0; 2] {
            let [below, above] = slopes.map(|slope| if slope.is_finite() { slope } else { 0.0 });
            sums.push(Sum {
                terms: row.terms.clone(),
                limit: Limit { below, above, ..Limit::hard(row.lower, row.upper) },
            });
        }
        let (lower, upper) = (row.lower - reaches[0], row.upper + reaches[1]);
        sums.extend(
            (lower > least || upper < most)
                .then_some(Sum { terms: row.terms, limit: Limit::hard(lower, upper) }),
        );
        Some(())
    }
}
