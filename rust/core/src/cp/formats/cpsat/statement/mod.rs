//! From valid messages to a model. Each variable that is added is a function of the file's, so the
//! solutions stay the same in number.

mod constraints;
mod search;
mod sums;
mod tasks;

use rustc_hash::FxHashMap;

use super::proto::{self, Expression, Kind};
use super::{Document, Parameters, ranges, variable_of};
use crate::cp::constraints::{Constraint, Relation};
use crate::cp::formats::NamedModel;
use crate::cp::formats::input::{Input, Read};
use crate::cp::model::Model;
use crate::cp::variables::{Domain, Int, Invalid, Task, Term};

type Made<T = ()> = Result<T, Invalid>;

/// A model in the making.
#[derive(Default)]
pub(super) struct Statement {
    named: NamedModel,
    /// Each variable of the file, or its value if it has only one.
    ints: Vec<Int>,
    /// Those of the constraint that is being stated.
    enforcement: Vec<Int>,
    /// The variable for a multiple of another.
    multiples: FxHashMap<(i64, Int), Int>,
    /// The integer that always equals a start plus a duration.
    ends: FxHashMap<(Int, Int), Int>,
    /// By the index of its interval.
    tasks: FxHashMap<i32, Task>,
}

impl Statement {
    pub(super) fn of(
        mut document: Document,
        parameters: Parameters,
        input: &mut Input<'_>,
    ) -> Read<NamedModel> {
        let mut this = Self::default();
        for (index, variable) in document.proto.variables.iter().enumerate() {
            document.work(variable, input)?;
            let declared = this.declare(&variable.name, &variable.domain);
            declared.map_err(document.at("variables", index))?;
        }
        this.intervals(&document, input)?;
        for index in 0..document.proto.constraints.len() {
            let stated = &document.proto.constraints[index];
            document.work(stated, input)?;
            this.state(index, stated).map_err(document.at("constraints", index))?;
            // Its memory serves for the next, while that is still in the cache.
            document.proto.constraints[index].kind = None;
        }
        this.enforcement.clear();
        this.search(&document, parameters)?;
        Ok(this.named)
    }

    /// A constraint may come before its intervals. Optional ones go last, to share the others'
    /// ends.
    fn intervals(&mut self, document: &Document, input: &mut Input<'_>) -> Read<()> {
        let numbered = document.proto.constraints.iter().enumerate();
        let intervals = numbered.filter_map(|(index, stated)| match &stated.kind {
            Some(Kind::Interval(interval)) => Some((index, &stated.enforcement_literal, interval)),
            _ => None,
        });
        let (needed, optional): (Vec<_>, Vec<_>) = intervals.partition(|entry| entry.1.is_empty());
        for (index, presence, interval) in needed.into_iter().chain(optional) {
            document.work(interval, input)?;
            self.enforce_by(presence);
            let task = self.task(interval).map_err(document.at("constraints", index))?;
            self.tasks.insert(index as i32, task);
        }
        Ok(())
    }

    fn model(&mut self) -> &mut Model {
        &mut self.named.model
    }

    fn bounds(&self, x: Int) -> (i64, i64) {
        self.named.model.bounds(x)
    }

    fn declare(&mut self, name: &str, domain: &[i64]) -> Made {
        let x = self.model().variable(Domain::union(&ranges(domain).collect::<Vec<_>>()))?;
        let (min, max) = self.bounds(x);
        self.ints.push(if min == max { Int::constant(min) } else { x });
        self.named.name_variable(name, x);
        Ok(())
    }

    fn state(&mut self, index: usize, stated: &proto::Constraint) -> Made {
        let Some(kind) = &stated.kind else { return Ok(()) };
        self.enforce_by(&stated.enforcement_literal);
        let start = self.model().size().1;
        self.constraint(kind)?;
        match &*stated.name {
            _ if start == self.model().size().1 => {}
            "" => self.named.name_constraints(&format!("{} #{index}", kind.name()), start),
            name => self.named.name_constraints(name, start),
        }
        Ok(())
    }

    fn enforce_by(&mut self, literals: &[i32]) {
        self.enforcement = self.literals(literals);
        self.enforcement.retain(|&literal| literal != Int::TRUE);
    }

    /// Adds the constraint under the current enforcement.
    fn require(&mut self, constraint: impl Into<Constraint>) -> Made {
        let (constraint, literals) = (constraint.into(), self.enforcement.clone());
        self.model().add(if literals.is_empty() {
            constraint
        } else {
            constraint.only_if(literals)
        })
    }

    /// The enforcement becomes part of the clause.
    fn clause(&mut self, literals: impl IntoIterator<Item = Int>) -> Made {
        let excuses = self.enforcement.iter().map(|&literal| !literal);
        self.named.model.add(Constraint::at_least(1, excuses.chain(literals)))
    }

    fn equate(&mut self, a: Int, b: Int) -> Made {
        if a == b {
            return Ok(());
        }
        self.require(Constraint::linear([(1, a), (-1, b)], Relation::Equal, 0))
    }

    fn variable(&self, index: i32) -> Int {
        self.ints[index as usize]
    }

    fn variables(&self, indices: &[i32]) -> Vec<Int> {
        indices.iter().map(|&index| self.variable(index)).collect()
    }

    fn literal(&self, literal: i32) -> Int {
        match self.variable(variable_of(literal)) {
            x if literal >= 0 => x,
            x if x.variable() == 0 => Int::constant(1 - x.offset),
            x => !x,
        }
    }

    fn literals(&self, literals: &[i32]) -> Vec<Int> {
        literals.iter().map(|&literal| self.literal(literal)).collect()
    }

    /// It takes no new variable if the expression is a constant, or one variable with a sign.
    fn expression(&mut self, expression: &Expression) -> Made<Int> {
        let (terms, constant) = self.terms(&expression.vars, &expression.coeffs);
        let x = match terms[..] {
            [Term { coefficient, x }] => self.multiple(coefficient, x)?,
            _ => self.model().sum(terms, 0)?,
        };
        self.model().sum(vec![Term { coefficient: 1, x }], constant + expression.offset)
    }

    /// An expression that is left out is 0.
    fn optional(&mut self, expression: Option<&Expression>) -> Made<Int> {
        expression.map_or(Ok(Int::constant(0)), |expression| self.expression(expression))
    }

    /// The operands of a message that has them as variables or as expressions.
    fn operands(&mut self, vars: &[i32], exprs: &[Expression]) -> Made<Vec<Int>> {
        let variables = self.variables(vars).into_iter().map(Ok);
        variables.chain(exprs.iter().map(|expression| self.expression(expression))).collect()
    }

    fn multiple(&mut self, coefficient: i64, x: Int) -> Made<Int> {
        if let Some(&known) = self.multiples.get(&(coefficient, x)) {
            return Ok(known);
        }
        let multiple = self.model().sum(vec![Term { coefficient, x }], 0)?;
        if multiple.variable() != x.variable() {
            self.multiples.insert((coefficient, x), multiple);
        }
        Ok(multiple)
    }
}
