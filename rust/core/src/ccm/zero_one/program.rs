//! A 0-1 program, and an assignment with the sums of its rows.

use crate::ccm::indexed_set::IndexedSet;
use crate::run::filled;

/// A row with a fractional number may miss its limits by this share of its smallest coefficient,
/// and by what its sum can be off through rounding.
const TOLERANCE: f64 = 1e-9;

/// A nonzero entry of the constraint matrix.
#[derive(Clone, Copy)]
pub(super) struct Term {
    /// The variable in a row, and the row in a column.
    pub index: u32,
    pub factor: f64,
}

/// A constraint of a 0-1 program: a weighted sum between two bounds.
pub(super) struct Row {
    pub terms: Vec<Term>,
    pub lower: f64,
    pub upper: f64,
    /// One over its mean coefficient, which makes the rows' violations comparable.
    pub scale: f64,
    /// For a resource, a row with one limit and unequal coefficients: 1 if that is the upper, else
    /// -1.
    pub lean: f64,
    /// Whether its coefficients are whole, so that its sums are exact.
    pub is_whole: bool,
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
    /// The costs in fixed point, whose sums neither drift nor lose a small one beside a large one.
    units: Vec<i128>,
    /// Their sum if there were no rows.
    least_units: i128,
}

fn tolerance(numbers: impl Iterator<Item = f64> + Clone) -> f64 {
    let is_whole = numbers.clone().all(|number| number.fract() == 0.0);
    if is_whole {
        return 0.0;
    }
    let sizes = numbers.map(f64::abs);
    let rounding = (sizes.clone().count() + 2) as f64 * f64::EPSILON * sizes.clone().sum::<f64>();
    rounding + TOLERANCE * sizes.fold(f64::INFINITY, f64::min)
}

/// Their sizes add up to about 2^120, and only a cost of 0 has none.
fn in_units(costs: &[f64]) -> Vec<i128> {
    let total: f64 = costs.iter().map(|cost| cost.abs()).sum();
    let scale = (120.0 - total.log2().ceil()).min(1023.0).exp2();
    costs.iter().map(|&cost| (cost.abs() * scale).ceil().copysign(cost) as i128).collect()
}

pub(super) fn scale(numbers: impl ExactSizeIterator<Item = f64>) -> f64 {
    let (count, total) = (numbers.len() as f64, numbers.map(f64::abs).sum::<f64>());
    if total > 0.0 { count / total } else { 1.0 }
}

impl Program {
    /// From the lower and upper limit of each row, and the row, variable and factor of each term,
    /// no two in one place.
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
            is_whole: true,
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
            row.is_whole = slack == 0.0;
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
        let units = in_units(&costs);
        let least_units = units.iter().map(|&cost| cost.min(0)).sum();
        Self { costs, rows, columns, units, least_units }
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

    pub fn cost(&self, values: &[bool]) -> f64 {
        self.costs.iter().zip(values).filter(|pair| *pair.1).fold(0.0, |sum, pair| sum + pair.0)
    }

    pub(super) fn allows(&self, values: &[bool]) -> bool {
        self.rows.iter().all(|row| row.violation(row.sum(values)) == 0.0)
    }
}

/// The values of the variables, with the sum of each row under them.
pub(super) struct Assignment {
    pub values: Vec<bool>,
    pub sums: Vec<f64>,
    pub violated: IndexedSet,
    /// In the program's units.
    cost: i128,
    /// The best that met all rows.
    pub best: Option<Vec<bool>>,
    best_cost: i128,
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
            cost: 0,
            best: None,
            best_cost: i128::MAX,
            changed: IndexedSet::new(variables),
            drift: 0,
            terms: program.terms() + variables,
        };
        assignment.refresh(program);
        assignment.keep_if_best();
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
        let units = program.units[variable];
        self.cost += if self.values[variable] { units } else { -units };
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
        self.drift = 0;
    }

    /// Whether it costs at least as much as the best.
    pub fn is_dear(&self) -> bool {
        self.cost >= self.best_cost
    }

    /// Whether in the best each variable has the value that it would have without rows.
    pub fn is_solved(&self, program: &Program) -> bool {
        self.best_cost == program.least_units
    }

    /// In two parts, since one would round the cost.
    pub fn merit(&self) -> (f64, f64) {
        let rough = self.best_cost as f64;
        (-rough, (rough as i128 - self.best_cost) as f64)
    }

    /// Says whether it was.
    pub fn keep_if_best(&mut self) -> bool {
        if !self.violated.is_empty() || self.is_dear() {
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
            self.cost = self.best_cost;
            self.refresh(program);
        }
    }

    /// The share of the rows that are met.
    pub fn mean_order(&self) -> f64 {
        1.0 - self.violated.members().len() as f64 / self.sums.len().max(1) as f64
    }
}
