//! The columns of a relaxation, and its rows in integers.

use num_integer::Integer;

use crate::cp::kernel::LinearRow;
use crate::cp::kernel::merge_terms;
use crate::cp::kernel::trail::IntegerTrail;
use crate::cp::variables::{Int, Term};
use crate::lp;

const NONE: u32 = u32::MAX;
/// No row's terms and sides are larger together.
const LARGEST: i128 = 1 << 62;

/// A sum of distinct columns between two sides. A side that the row lacks is the most that the sum
/// can reach.
#[derive(Clone, Debug)]
pub struct Row {
    pub terms: Vec<(u32, i64)>,
    pub lower: i64,
    pub upper: i64,
    pub has_lower: bool,
    pub has_upper: bool,
    /// The length of its coefficients as a vector.
    pub norm: f64,
    /// No term and no side is larger.
    pub magnitude: f64,
}

impl Row {
    /// The row in lowest terms, unless it always holds or is too large.
    pub fn new(
        terms: &[(u32, i128)],
        (lower, upper): (i128, i128),
        ranges: &[i64],
    ) -> Option<Self> {
        let divisor = terms
            .iter()
            .fold(0, |divisor: i128, term| if divisor == 1 { 1 } else { divisor.gcd(&term.1) });
        let (mut least, mut most, mut reduced) = (0, 0, Vec::with_capacity(terms.len()));
        for &(column, coefficient) in terms {
            let coefficient =
                i64::try_from(if divisor == 1 { coefficient } else { coefficient / divisor })
                    .ok()?;
            let reach = i128::from(coefficient) * i128::from(ranges[column as usize].max(1));
            (least, most) = (least + reach.min(0), most + reach.max(0));
            (most - least <= LARGEST).then_some(())?;
            reduced.push((column, coefficient));
        }
        (divisor != 0).then_some(())?;
        // A row that cannot hold is left to propagation.
        let lower = Integer::div_ceil(&lower, &divisor).clamp(least, most);
        let upper = Integer::div_floor(&upper, &divisor).clamp(lower, most);
        (lower > least || upper < most).then(|| Self {
            norm: reduced.iter().map(|term| (term.1 as f64).powi(2)).sum::<f64>().sqrt(),
            magnitude: (most - least) as f64,
            has_lower: lower > least || lower == upper,
            has_upper: upper < most || lower == upper,
            lower: lower as i64,
            upper: upper as i64,
            terms: reduced,
        })
    }

    #[inline]
    pub fn activity(&self, values: &[f64]) -> f64 {
        self.terms
            .iter()
            .map(|&(column, coefficient)| coefficient as f64 * values[column as usize])
            .sum()
    }

    /// How far the point is beyond a side.
    #[inline]
    pub fn violation(&self, values: &[f64]) -> f64 {
        let activity = self.activity(values);
        (activity - self.upper as f64).max(self.lower as f64 - activity) / self.norm
    }

    pub fn in_floats(&self) -> lp::Row {
        lp::Row {
            entries: self
                .terms
                .iter()
                .map(|&(column, coefficient)| (column, coefficient as f64))
                .collect(),
            lower: if self.has_lower { self.lower as f64 } else { f64::NEG_INFINITY },
            upper: if self.has_upper { self.upper as f64 } else { f64::INFINITY },
        }
    }
}

/// The variables that were open at the root when the relaxation was made.
pub struct Columns {
    /// For each column, its integer, which was from 0 to its range then.
    pub ints: Vec<Int>,
    pub ranges: Vec<i64>,
    /// For each variable, its column if it has one, and its bounds then.
    numbers: Vec<u32>,
    roots: Vec<(i64, i64)>,
}

impl Columns {
    /// The first column rises with the total, if there is one.
    pub fn new(trail: &IntegerTrail, total: Option<Int>) -> Self {
        let variables = (0..trail.signed_views.len() as u32 / 2).map(Int::of);
        let roots: Vec<_> = variables.map(|x| trail.root_bounds(x)).collect();
        let mut columns =
            Self { ints: Vec::new(), ranges: Vec::new(), numbers: vec![NONE; roots.len()], roots };
        total.into_iter().for_each(|total| columns.add(total));
        columns
    }

    fn add(&mut self, x: Int) {
        let (min, max) = self.roots[x.variable() as usize];
        self.numbers[x.variable() as usize] = if min < max { self.ints.len() as u32 } else { NONE };
        self.ints.push(x - x.given(min).min(x.given(max)));
        self.ranges.push(max - min);
    }

    /// An integer as a constant, plus or minus a column unless it is fixed. Nothing if it needs a
    /// column and has none.
    pub fn find(&self, x: Int) -> Option<(i64, Option<(u32, i64)>)> {
        let (column, (min, max)) =
            (self.numbers[x.variable() as usize], self.roots[x.variable() as usize]);
        let Some(own) = self.ints.get(column as usize) else {
            return (min == max).then(|| (x.given(min), None));
        };
        Some((x.given(own.inverse(0)), Some((column, x.sign() * own.sign()))))
    }

    pub(super) fn in_floats(&self, costs: &[(u32, i64)]) -> Vec<lp::Column> {
        let column = |&range: &i64| lp::Column { cost: 0.0, lower: 0.0, upper: range as f64 };
        let mut floats: Vec<_> = self.ranges.iter().map(column).collect();
        costs.iter().for_each(|&(column, cost)| floats[column as usize].cost = cost as f64);
        floats
    }

    /// Gives the integer a column, unless it is fixed.
    pub fn include(&mut self, x: Int) {
        if self.find(x).is_none() {
            self.add(Int::of(x.variable()));
        }
    }

    /// The terms over distinct columns, and a constant.
    pub(super) fn sum_of(&mut self, terms: &[Term]) -> (Vec<(u32, i128)>, i128) {
        let (mut sum, mut constant) = (Vec::with_capacity(terms.len()), 0_i128);
        for &Term { coefficient, x } in terms {
            self.include(x);
            let (coefficient, (origin, column)) =
                (i128::from(coefficient), self.find(x).expect("it is included"));
            constant = constant.saturating_add(coefficient * i128::from(origin));
            sum.extend(column.map(|(column, sign)| (column, coefficient * i128::from(sign))));
        }
        merge_terms(&mut sum);
        (sum, constant)
    }

    /// A guard that is open lifts each side by as much as the sum can pass it.
    pub(super) fn rows_of(&mut self, row: &LinearRow) -> impl Iterator<Item = Row> + use<> {
        let (min, max) = self.roots[row.guard.variable() as usize];
        if min == max && row.guard.given(min) == 0 {
            return Vec::new().into_iter();
        }
        let (terms, constant) = self.sum_of(&row.terms);
        let side = |side: i64, none: i64| {
            if side == none { i128::from(none) << 40 } else { i128::from(side) - constant }
        };
        if constant.saturating_abs() > 4 * LARGEST {
            return Vec::new().into_iter();
        }
        let sides = (side(row.lower, i64::MIN), side(row.upper, i64::MAX));
        let Some(plain) = Row::new(&terms, sides, &self.ranges) else {
            return Vec::new().into_iter();
        };
        if min == max {
            return vec![plain].into_iter();
        }
        let mut rows = Vec::new();
        for (sign, bound) in [(1, plain.upper), (-1, -plain.lower)] {
            let terms: Vec<_> =
                plain.terms.iter().map(|&(column, a)| (column, i128::from(sign * a))).collect();
            let reach = |term: &(u32, i128)| term.1 * i128::from(self.ranges[term.0 as usize]);
            if terms.iter().map(reach).map(|reach| reach.min(0)).sum::<i128>() == bound.into() {
                // Every term must be at its least, which is stronger said one by one.
                let parts: Vec<_> =
                    terms.iter().map(|term| ((term.0, term.1.signum()), reach(term))).collect();
                for (term, reach) in parts {
                    let least = if reach < 0 { -self.ranges[term.0 as usize] } else { 0 };
                    rows.extend(self.guarded(vec![term], least.into(), row.guard));
                }
            } else {
                rows.extend(self.guarded(terms, bound.into(), row.guard));
            }
        }
        rows.into_iter()
    }

    /// If the guard is true, the terms add up to at most the bound.
    fn guarded(&mut self, mut terms: Vec<(u32, i128)>, bound: i128, guard: Int) -> Option<Row> {
        let reach = |term: &(u32, i128)| term.1.max(0) * i128::from(self.ranges[term.0 as usize]);
        let excess = terms.iter().map(reach).sum::<i128>() - bound;
        (excess > 0).then_some(())?;
        let (column, constant) = self.sum_of(&[Term { coefficient: 1, x: guard }]);
        terms.push((column[0].0, column[0].1 * excess));
        merge_terms(&mut terms);
        Row::new(&terms, (i128::MIN / 2, bound + excess * (1 - constant)), &self.ranges)
    }
}
