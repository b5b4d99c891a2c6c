//! A model while the rules work on it. Its variables keep their numbers.

use std::sync::Arc;

use num_integer::Integer;
use rustc_hash::FxHashSet;

use super::row::{Row, UNBOUNDED, range_of};
use crate::cp::constraints::{Constraint, ConstraintKind};
use crate::cp::model::Model;
use crate::cp::variables::{Domain, Int, LIMIT, Limits};
use crate::lists::Lists;
use crate::run::WorkerContext;

/// Why the rules cannot go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ended {
    Refuted,
    /// A number would pass the limit on magnitudes.
    TooLarge,
}

/// What a rule gives, unless presolve has ended.
pub type Outcome<T = ()> = Result<T, Ended>;

/// How the postsolve gives a removed variable its value: as a constant plus multiples of others.
#[derive(Clone)]
pub struct Definition {
    pub variable: u32,
    pub terms: Vec<(u32, i64)>,
    pub constant: i128,
    /// If the variable is not to be the sum, but to say something of it.
    pub truth: Option<Truth>,
}

/// A literal over a removed variable, and what it says of a sum.
#[derive(Clone, Copy)]
pub enum Truth {
    IsPositive(Int),
    IsZero(Int),
}

/// What has become of a variable.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fate {
    Kept,
    /// Everywhere it stands for this integer.
    Alias(Int),
    /// In rows it stands for a multiple of another variable, plus a constant.
    Affine(i64, u32, i64),
    /// Nothing has it any more.
    Removed,
}

/// The model so far.
pub struct Workspace {
    pub domains: Vec<Domain>,
    pub fates: Vec<Fate>,
    pub rows: Vec<Row>,
    /// The constraints that are no rows. They may still have aliases.
    pub others: Vec<Arc<Constraint>>,
    /// For each variable, whether one of those has it, or a phase decides it.
    pub is_frozen: Vec<bool>,
    branched: Vec<Int>,
    /// The objective is the constant, plus each variable times its cost.
    pub costs: Vec<i64>,
    pub constant: i128,
    /// No solution may cost more.
    pub most_cost: i128,
    /// The variables whose costs have gone to the equations that define them.
    pub expanded: FxHashSet<u32>,
    /// Oldest first.
    pub definitions: Vec<Definition>,
    /// The reductions of the rule that is running, and its work in terms visited.
    pub changes: u64,
    pub work: usize,
    /// The work at which a rule that could take quadratic time ends.
    pub most_work: usize,
    pub stop: Arc<WorkerContext>,
}

impl Workspace {
    /// `domains` stand in for the model's own.
    pub fn new(
        model: &Model,
        domains: Vec<Domain>,
        objective: Option<Int>,
        stop: &Arc<WorkerContext>,
    ) -> Self {
        let count = domains.len();
        let (rows, others, expanded, definitions, changes, work, most_work) = Default::default();
        let (fates, is_frozen, costs) =
            (vec![Fate::Kept; count], vec![false; count], vec![0; count]);
        let constant = objective.map_or(0, |x| x.offset.into());
        let mut workspace = Self {
            domains,
            fates,
            rows,
            others,
            is_frozen,
            branched: model.branched().collect(),
            costs,
            constant,
            most_cost: UNBOUNDED,
            expanded,
            definitions,
            changes,
            work,
            most_work,
            stop: Arc::clone(stop),
        };
        objective.into_iter().for_each(|x| workspace.costs[x.variable() as usize] = x.sign());
        model.branched().for_each(|x| workspace.is_frozen[x.variable() as usize] = true);
        for constraint in &model.constraints {
            let is_required = |literal: Int| workspace.bounds(literal).0 >= 1;
            let required = constraint.as_reified().filter(|reified| is_required(reified.literal));
            match Row::of(required.map_or(constraint, |reified| &reified.constraint)) {
                Some(row) => workspace.rows.push(row),
                None => workspace.keep(Arc::clone(constraint)),
            }
        }
        workspace
    }

    /// Adds a constraint that is no row.
    pub fn keep(&mut self, constraint: Arc<Constraint>) {
        for x in constraint.scope() {
            let variable = self.resolve(x).variable();
            self.is_frozen[variable as usize] = true;
        }
        self.others.push(constraint);
    }

    /// Takes out the marked constraints that are no rows, and thaws what only those have.
    pub fn drop_others(&mut self, is_marked: &[bool]) {
        self.is_frozen.fill(false);
        for place in 0..self.branched.len() {
            let variable = self.resolve(self.branched[place]).variable();
            self.is_frozen[variable as usize] = true;
        }
        let others = std::mem::take(&mut self.others).into_iter().zip(is_marked);
        others.filter(|entry| !entry.1).for_each(|entry| self.keep(entry.0));
    }

    pub fn new_variable(&mut self, min: i64, max: i64) -> u32 {
        self.domains.push(Domain::range(min, max));
        self.fates.push(Fate::Kept);
        self.is_frozen.push(false);
        self.costs.push(0);
        self.domains.len() as u32 - 1
    }

    /// The integer over a variable that is no alias.
    pub fn resolve(&self, mut x: Int) -> Int {
        while let Fate::Alias(other) = self.fates[x.variable() as usize] {
            x = x.over(other);
        }
        x
    }

    pub fn bounds(&self, x: Int) -> (i64, i64) {
        Limits(&self.domains).bounds(self.resolve(x))
    }

    /// Whether a rule may still change the variable's place in the model.
    pub fn is_free(&self, x: u32) -> bool {
        let domain = &self.domains[x as usize];
        self.fates[x as usize] == Fate::Kept
            && !self.is_frozen[x as usize]
            && domain.min < domain.max
    }

    /// Keeps an integer between two values.
    pub fn narrow(&mut self, x: Int, least: i128, most: i128) -> Outcome {
        let x = self.resolve(x);
        let ends = [least, most].map(|end| (end - i128::from(x.offset)) * i128::from(x.sign()));
        let [min, max] = if x.is_negated() { [ends[1], ends[0]] } else { ends };
        let domain = &mut self.domains[x.variable() as usize];
        if min > domain.min.into() || max < domain.max.into() {
            let clamped =
                |end: i128| end.clamp(-2 * i128::from(LIMIT), 2 * i128::from(LIMIT)) as i64;
            *domain = domain.within(clamped(min), clamped(max));
            self.changes += u64::from(domain.min == domain.max);
        }
        if domain.min <= domain.max { Ok(()) } else { Err(Ended::Refuted) }
    }

    /// Has a variable without gaps stand for an integer from now on.
    pub fn alias(&mut self, variable: u32, other: Int) -> Outcome {
        let Domain { min, max, .. } = self.domains[variable as usize];
        self.narrow(other, min.into(), max.into())?;
        self.is_frozen[other.variable() as usize] |= self.is_frozen[variable as usize];
        let terms = vec![(other.variable(), other.sign())];
        self.replace(
            Definition { variable, terms, constant: other.offset.into(), truth: None },
            Fate::Alias(other),
        )
    }

    /// Takes a variable out of the model. Its cost goes to those that define it.
    pub fn replace(&mut self, definition: Definition, fate: Fate) -> Outcome {
        self.pass_cost(&definition)?;
        self.fates[definition.variable as usize] = fate;
        self.definitions.push(definition);
        self.changes += 1;
        Ok(())
    }

    pub fn pass_cost(&mut self, definition: &Definition) -> Outcome {
        let cost = std::mem::take(&mut self.costs[definition.variable as usize]);
        let constant = definition.constant.checked_mul(cost.into());
        self.constant =
            constant.and_then(|more| self.constant.checked_add(more)).ok_or(Ended::TooLarge)?;
        for &(x, coefficient) in definition.terms.iter().filter(|_| cost != 0) {
            let sum = cost
                .checked_mul(coefficient)
                .and_then(|more| more.checked_add(self.costs[x as usize]));
            self.costs[x as usize] = sum.filter(|sum| sum.abs() <= LIMIT).ok_or(Ended::TooLarge)?;
        }
        Ok(())
    }

    /// The objective as a sum in lowest terms over the open variables, its factor, and a constant.
    pub fn objective(&self) -> (Row, i64, i128) {
        let (mut sum, mut offset) = (Row::default(), self.constant);
        for ((x, &cost), domain) in
            (0..).zip(&self.costs).zip(&self.domains).filter(|x| *x.0.1 != 0)
        {
            if domain.min == domain.max {
                offset += i128::from(cost) * i128::from(domain.min);
            } else {
                sum.terms.push((x, cost));
            }
        }
        let scale = sum.terms.iter().fold(0, |divisor: i64, term| divisor.gcd(&term.1)).max(1);
        sum.terms.iter_mut().for_each(|term| term.1 /= scale);
        (sum, scale, offset)
    }

    /// What an equation says of one of its variables, whose coefficient is 1 or -1.
    pub fn solved_for(row: &Row, (variable, sign): (u32, i64)) -> Definition {
        let others = row.terms.iter().filter(|term| term.0 != variable);
        let terms = others.map(|&(x, coefficient)| (x, -sign * coefficient)).collect();
        Definition { variable, terms, constant: row.upper * i128::from(sign), truth: None }
    }

    /// Whether an equation with this range keeps one of its terms within its bounds by itself.
    pub fn is_implied_by(&self, row: &Row, (least, most): (i128, i128), term: (u32, i64)) -> bool {
        let (low, high) = range_of(term, &self.domains);
        row.upper - (most - high) >= low && row.upper - (least - low) <= high
    }

    /// For each variable, the rows that have it, with its coefficient there. That of a guard is 0.
    pub fn columns(&mut self) -> Lists<(u32, i64)> {
        let mut entries = Vec::new();
        for (number, row) in (0..).zip(&self.rows) {
            entries.extend(row.terms.iter().map(|&(x, coefficient)| (x, (number, coefficient))));
            entries.extend(row.guards.iter().map(|guard| (guard.variable(), (number, 0))));
        }
        self.work += 2 * entries.len() + self.domains.len();
        Lists::new(self.domains.len(), &entries)
    }

    /// For each variable, the places in which constraints have it. One that a phase decides has
    /// more than any.
    pub fn uses(&self) -> Vec<u32> {
        let mut uses = vec![0_u32; self.domains.len()];
        let others = self.others.iter().flat_map(|other| other.scope());
        let ints = others.chain(self.rows.iter().flat_map(|row| row.guards.iter().copied()));
        let terms = self.rows.iter().flat_map(|row| &row.terms).map(|term| term.0);
        ints.map(|x| self.resolve(x).variable()).chain(terms).for_each(|x| uses[x as usize] += 1);
        self.branched.iter().for_each(|&x| uses[self.resolve(x).variable() as usize] = u32::MAX);
        uses
    }

    /// Counts work, and says whether the rule may go on.
    pub fn spend(&mut self, work: usize) -> bool {
        self.work += work;
        self.work < self.most_work
    }
}
