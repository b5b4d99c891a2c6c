//! The values of a linear model, with what the flip of each Boolean would lose kept up to date.

use crate::ccm::IndexedSet;
use crate::cp::presolve::structure::linear::{LinearProgram, Sides};
use crate::run::Random;

/// A variable takes this value, which raises the weighted violations and cost by so much.
#[derive(Clone, Copy)]
pub struct Jump {
    pub variable: u32,
    pub value: i64,
    pub loss: f64,
}

/// The state of the local search on a linear model.
pub struct Scores {
    pub program: LinearProgram,
    pub values: Vec<i64>,
    /// For each row its sum and its weight.
    rows: Vec<(i64, f64)>,
    /// For each variable, the change that flips it, or 0 if it has more than two values, and by how
    /// much that raises the weighted violations.
    flips: Vec<(i64, f64)>,
    pub violated: IndexedSet,
    /// The variables that may have a jump that gains, and those that can lower the cost.
    pub promising: IndexedSet,
    pub costly: IndexedSet,
    pub cost: f64,
    pub cost_weight: f64,
    /// A row that the last change has broken.
    pub last_broken: Option<u32>,
    pub steps: u64,
    /// The values at which the slope of a variable's loss rises, and by how much.
    bends: Vec<(i64, f64)>,
}

impl Scores {
    pub fn new(program: LinearProgram) -> Self {
        let (values, count) = (program.first_values.clone(), program.domains.len());
        let total = |row| {
            program
                .terms
                .of(row)
                .iter()
                .map(|&(x, coefficient)| coefficient * values[x as usize])
                .sum()
        };
        let rows: Vec<_> = program.terms.keys().map(|row| (total(row), 0.0)).collect();
        let (violated, [promising, costly]) =
            (IndexedSet::new(rows.len()), [count; 2].map(IndexedSet::new));
        let (flips, cost) = (vec![(0, 0.0); count], program.cost(&values));
        let (cost_weight, last_broken, steps, bends) = Default::default();
        let mut scores = Self {
            program,
            values,
            rows,
            flips,
            violated,
            promising,
            costly,
            cost,
            cost_weight,
            last_broken,
            steps,
            bends,
        };
        (0..count).for_each(|x| scores.classify(x));
        for row in 0..scores.rows.len() {
            scores.violated.set(row, scores.program.sides[row].excess(scores.rows[row].0) > 0);
            scores.weigh(row);
        }
        scores
    }

    pub fn set(&mut self, variable: u32, value: i64) {
        let x = variable as usize;
        let (change, loss) =
            (value - std::mem::replace(&mut self.values[x], value), self.flips[x].1);
        (self.cost, self.last_broken) = (self.cost + self.program.costs[x] * change as f64, None);
        for &(row, coefficient) in self.program.columns.of(variable) {
            let (sides, (total, weight)) =
                (self.program.sides[row as usize], &mut self.rows[row as usize]);
            let (old, new) = (*total, *total + coefficient * change);
            *total = new;
            self.steps += 2;
            if sides.is_far_within(old) && sides.is_far_within(new) {
                continue;
            }
            let (before, after) = (sides.excess(old), sides.excess(new));
            self.violated.set(row as usize, after > 0);
            self.last_broken = if after > before { Some(row) } else { self.last_broken };
            for &(other, coefficient) in self.program.terms.of(row) {
                let (flip, loss) = &mut self.flips[other as usize];
                let rise = (sides.excess(new + coefficient * *flip) - after)
                    - (sides.excess(old + coefficient * *flip) - before);
                *loss += *weight * rise as f64;
                if (rise < 0 && *loss < 0.0) || (*flip == 0 && after > 0) {
                    self.promising.set(other as usize, true);
                }
            }
            self.steps += self.program.terms.of(row).len() as u64;
        }
        self.flips[x].1 = -loss;
        self.classify(x);
    }

    /// So many violated rows gain weight, or all of them.
    pub fn add_weight(&mut self, most: usize, random: &mut Random) {
        let count = self.violated.members().len();
        for place in 0..count.min(most) {
            self.weigh(if count > most {
                self.violated.draw(random)
            } else {
                self.violated.members()[place] as usize
            });
        }
    }

    /// The best jump of a variable, if it has another value.
    pub fn jump(&mut self, variable: u32) -> Option<Jump> {
        let (x, old) = (variable as usize, self.values[variable as usize]);
        if self.flips[x].0 != 0 {
            return Some(self.jump_to(variable, old + self.flips[x].0));
        }
        let mut slope = self.cost_weight * self.program.costs[x];
        self.bends.clear();
        for &(row, coefficient) in self.program.columns.of(variable) {
            let (total, weight) = self.rows[row as usize];
            let steepness = weight * coefficient.abs() as f64;
            slope -= steepness;
            self.bends.extend(
                self.program.sides[row as usize]
                    .changes(total, coefficient)
                    .map(|change| (old + change, steepness)),
            );
        }
        self.steps += 4 * self.bends.len() as u64;
        self.bends.sort_unstable_by_key(|bend| bend.0);
        let mut bends = self.bends.iter();
        let lowest = bends.find(|bend| {
            slope += bend.1;
            slope >= -1e-9
        });
        let domain = &self.program.domains[x];
        let wanted = domain.nearest(lowest.map_or(domain.max, |bend| bend.0), true);
        let others = [domain.nearest(old + 1, true), domain.nearest(old - 1, false)];
        let values = if wanted == old { others } else { [wanted, old] };
        let jumps = values
            .into_iter()
            .filter(|&value| value != old)
            .map(|value| self.jump_to(variable, value));
        jumps.min_by(|a, b| a.loss.total_cmp(&b.loss))
    }

    /// The jump by which the variable at this place of a violated row brings that row nearer.
    pub fn mending(&mut self, row: u32, place: usize) -> Option<Jump> {
        let ((variable, coefficient), total) =
            (self.program.terms.of(row)[place], self.rows[row as usize].0);
        let ([least, most], old) = (
            self.program.sides[row as usize].changes(total, coefficient),
            self.values[variable as usize],
        );
        let change = if least > 0 { least } else { most };
        let value = self.program.domains[variable as usize].nearest(old + change, change > 0);
        self.steps += 2;
        (value != old).then(|| self.jump_to(variable, value))
    }

    /// A jump that lowers the cost, as far as no row minds or else by one value. Its loss is that of
    /// the violations for each unit that it saves.
    pub fn saving(&mut self, variable: u32) -> Jump {
        let (cost, old) = (self.program.costs[variable as usize], self.values[variable as usize]);
        let (direction, domain) = (-cost.signum() as i64, &self.program.domains[variable as usize]);
        let room = |&(row, coefficient): &(u32, i64)| {
            direction
                * self.program.sides[row as usize].changes(self.rows[row as usize].0, coefficient)
                    [usize::from(direction > 0)]
        };
        let rows = self.program.columns.of(variable).iter().filter(|_| !domain.is_switch());
        let distance = rows.map(room).fold(domain.max - domain.min, i64::min).max(1);
        let jump =
            self.jump_to(variable, domain.nearest(old + direction * distance, direction > 0));
        Jump { loss: jump.loss / (cost * (old - jump.value) as f64) + self.cost_weight, ..jump }
    }

    fn jump_to(&mut self, variable: u32, value: i64) -> Jump {
        let (x, change) = (variable as usize, value - self.values[variable as usize]);
        let mut loss = self.flips[x].1;
        if self.flips[x].0 == 0 {
            let rise = |&(row, coefficient): &(u32, i64)| {
                let (sides, (total, weight)) =
                    (self.program.sides[row as usize], self.rows[row as usize]);
                weight * (sides.excess(total + coefficient * change) - sides.excess(total)) as f64
            };
            loss = self.program.columns.of(variable).iter().map(rise).sum();
            self.steps += self.program.columns.of(variable).len() as u64;
        }
        self.steps += 3;
        Jump {
            variable,
            value,
            loss: loss + self.cost_weight * self.program.costs[x] * change as f64,
        }
    }

    fn classify(&mut self, x: usize) {
        let (domain, value, cost) =
            (&self.program.domains[x], self.values[x], self.program.costs[x]);
        self.flips[x].0 = if domain.is_switch() { domain.min + domain.max - 2 * value } else { 0 };
        self.costly
            .set(x, (cost > 0.0 && value > domain.min) || (cost < 0.0 && value < domain.max));
    }

    fn weigh(&mut self, row: usize) {
        let (sides @ Sides { unit, .. }, total) = (self.program.sides[row], self.rows[row].0);
        self.rows[row].1 += unit;
        for &(x, coefficient) in self.program.terms.of(row as u32) {
            let (flip, loss) = &mut self.flips[x as usize];
            *loss +=
                unit * (sides.excess(total + coefficient * *flip) - sides.excess(total)) as f64;
            if *loss < 0.0 || *flip == 0 {
                self.promising.set(x as usize, true);
            }
            self.steps += 1;
        }
    }
}
