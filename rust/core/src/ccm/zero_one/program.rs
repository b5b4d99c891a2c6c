//! A 0-1 program, and an assignment with the sums of its rows.

use crate::ccm::indexed_set::IndexedSet;
use crate::run::filled;

/// A row with a fractional number may miss its limits by this share of its largest coefficient.
const TOLERANCE: f64 = 1e-9;

#[derive(Clone, Copy)]
pub(super) struct Term {
    /// The variable in a row, and the row in a column.
    pub index: u32,
    pub factor: f64,
}

pub(super) struct Row {
    pub terms: Vec<Term>,
    pub lower: f64,
    pub upper: f64,
    /// One over its mean coefficient, which makes the rows' violations comparable.
    pub scale: f64,
    /// For a resource, a row with one limit and unequal coefficients: 1 if that is the upper, else -1.
    pub lean: f64,
}

impl Row {
    #[inline]
    pub fn violation(&self, sum: f64) -> f64 {
        (sum - self.upper).max(self.lower - sum).max(0.0)
    }

    fn extremes(&self) -> [f64; 2] {
        [f64::min, f64::max].map(|part| self.terms.iter().map(|term| part(term.factor, 0.0)).sum())
    }

    fn sum(&self, values: &[bool]) -> f64 {
        self.terms.iter().filter(|term| values[term.index as usize]).map(|term| term.factor).sum()
    }
}

/// The costs are to be minimised. All sums of whole numbers in it are exact.
pub struct Program {
    pub(super) costs: Vec<f64>,
    pub(super) rows: Vec<Row>,
    pub(super) columns: Vec<Vec<Term>>,
    /// A difference in cost up to this is rounding.
    pub(super) cost_tolerance: f64,
}

fn tolerance(numbers: impl Iterator<Item = f64> + Clone) -> f64 {
    let is_whole = numbers.clone().all(|number| number.fract() == 0.0);
    if is_whole { 0.0 } else { TOLERANCE * numbers.map(f64::abs).fold(0.0, f64::max) }
}

pub(super) fn scale(numbers: impl ExactSizeIterator<Item = f64>) -> f64 {
    let (count, total) = (numbers.len() as f64, numbers.map(f64::abs).sum::<f64>());
    if total > 0.0 { count / total } else { 1.0 }
}

impl Program {
    /// From the lower and upper limit of each row, and the row, variable and factor of each term, no
    /// two in one place.
    pub fn new(
        costs: Vec<f64>,
        limits: &[[f64; 2]],
        terms: impl Iterator<Item = (u32, u32, f64)>,
    ) -> Self {
        let empty = |&[lower, upper]: &[f64; 2]| Row {
            terms: Vec::new(),
            lower,
            upper,
            scale: 1.0,
            lean: 0.0,
        };
        let (mut rows, mut columns): (Vec<_>, _) =
            (limits.iter().map(empty).collect(), vec![Vec::new(); costs.len()]);
        for (row, variable, factor) in terms.filter(|term| term.2 != 0.0) {
            rows[row as usize].terms.push(Term { index: variable, factor });
            columns[variable as usize].push(Term { index: row, factor });
        }
        for row in &mut rows {
            let factors = row.terms.iter().map(|term| term.factor);
            let slack = tolerance(factors.clone());
            if row
                .terms
                .windows(2)
                .any(|two| two[0].factor.abs().to_bits() != two[1].factor.abs().to_bits())
            {
                let [least, most] = row.extremes();
                row.lean = f64::from(most > row.upper) - f64::from(least < row.lower);
            }
            (row.lower, row.upper, row.scale) =
                (row.lower - slack, row.upper + slack, scale(factors));
        }
        Self { cost_tolerance: tolerance(costs.iter().copied()), costs, rows, columns }
    }

    pub(super) fn terms(&self) -> usize {
        self.rows.iter().map(|row| row.terms.len()).sum()
    }

    /// Whether some row cannot be met even by itself, as its extremes show.
    pub(super) fn has_hopeless_row(&self) -> bool {
        self.rows.iter().any(|row| {
            let [least, most] = row.extremes();
            least > row.upper || most < row.lower || row.lower > row.upper
        })
    }

    /// The cost if there were no rows.
    pub fn least_cost(&self) -> f64 {
        self.costs.iter().fold(0.0, |sum, cost| sum + cost.min(0.0))
    }

    pub fn cost(&self, values: &[bool]) -> f64 {
        self.costs.iter().zip(values).filter(|own| *own.1).fold(0.0, |sum, own| sum + own.0)
    }

    pub(super) fn allows(&self, values: &[bool]) -> bool {
        self.rows.iter().all(|row| row.violation(row.sum(values)) == 0.0)
    }
}

pub(super) struct Assignment {
    pub values: Vec<bool>,
    pub sums: Vec<f64>,
    pub violated: IndexedSet,
    pub cost: f64,
    /// The best that met all rows.
    pub best: Option<Vec<bool>>,
    pub best_cost: f64,
    /// The variables flipped since `best` was brought up to date.
    changed: IndexedSet,
    /// The terms added since the sums were last worked out afresh.
    drift: usize,
    terms: usize,
}

impl Assignment {
    /// All variables are 0.
    pub fn new(program: &Program) -> Self {
        let variables = program.costs.len();
        let mut assignment = Self {
            values: filled(variables, false),
            sums: filled(program.rows.len(), 0.0),
            violated: IndexedSet::new(program.rows.len()),
            cost: 0.0,
            best: None,
            best_cost: f64::INFINITY,
            changed: IndexedSet::new(variables),
            drift: 0,
            terms: program.terms() + variables,
        };
        assignment.refresh(program);
        assignment.keep_if_best(program);
        assignment
    }

    /// What a flip multiplies the variable's factors by.
    #[inline]
    pub fn sign(&self, variable: usize) -> f64 {
        if self.values[variable] { -1.0 } else { 1.0 }
    }

    pub fn flip(&mut self, program: &Program, variable: usize) {
        let sign = self.sign(variable);
        self.values[variable] ^= true;
        self.changed.set(variable, true);
        self.cost += sign * program.costs[variable];
        for &Term { index, factor } in &program.columns[variable] {
            let row = index as usize;
            self.sums[row] += sign * factor;
            self.violated.set(row, program.rows[row].violation(self.sums[row]) > 0.0);
        }
        // Rounding must never add up to the tolerance.
        self.drift += 1 + program.columns[variable].len();
        if self.drift > 64 * self.terms {
            self.refresh(program);
        }
    }

    fn refresh(&mut self, program: &Program) {
        for (index, row) in program.rows.iter().enumerate() {
            self.sums[index] = row.sum(&self.values);
            self.violated.set(index, row.violation(self.sums[index]) > 0.0);
        }
        (self.cost, self.drift) = (program.cost(&self.values), 0);
    }

    /// Says whether it was.
    pub fn keep_if_best(&mut self, program: &Program) -> bool {
        if !self.violated.is_empty() || self.cost >= self.best_cost - program.cost_tolerance {
            return false;
        }
        let best = self.best.get_or_insert_with(|| self.values.clone());
        while let Some(&variable) = self.changed.members().last() {
            best[variable as usize] = self.values[variable as usize];
            self.changed.set(variable as usize, false);
        }
        self.best_cost = self.cost;
        true
    }

    pub fn return_to_best(&mut self, program: &Program) {
        if let Some(best) = &self.best {
            self.values.clone_from(best);
            self.refresh(program);
        }
    }

    /// The share of the rows that are met.
    pub fn mean_order(&self) -> f64 {
        1.0 - self.violated.members().len() as f64 / self.sums.len().max(1) as f64
    }
}
