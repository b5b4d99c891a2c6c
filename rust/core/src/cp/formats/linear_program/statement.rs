//! From a linear program to a model.

use super::{Column, Entry, LinearProgram, OrderedSet, Row};
use crate::cp::constraints::{Constraint, Relation};
use crate::cp::formats::input::{Input, Read};
use crate::cp::formats::sides::Sides;
use crate::cp::formats::{Complaint, NamedModel};
use crate::cp::model::{ExactTerm, Model, Rational};
use crate::cp::variables::{Domain, INFINITY, Int, Interval, Invalid, LIMIT};

/// A column with larger values is treated like one without bounds, whose domain is chosen to fit its
/// rows. Files often write such a bound in place of infinity.
const WIDEST_DECLARED: i128 = 1 << 40;
/// The values that a column without bounds has at least. A row is stated by digits if it could not
/// hold these in one sum.
const LEAST_REACH: i64 = 1 << 16;

impl LinearProgram {
    /// The model, unless a column may need fractions or a limit is passed.
    pub fn into_model(mut self, input: &mut Input<'_>) -> Read<NamedModel> {
        self.refuse_fractions(input)?;
        let (mut named, bytes) = (NamedModel::default(), self.size.bytes());
        let refusal = |line, what: &str, name: &str, invalid: Invalid| Complaint {
            line,
            cause: format!("{}: {invalid}", format!("the {what} {name}").trim_end()),
        };
        let columns = || self.columns.iter().zip(self.column_names.names.iter());
        for (column, name) in columns() {
            input.work(1, || bytes)?;
            declare(&mut named, column, name)
                .map_err(|e| refusal(column.line, "column", name, e))?;
        }
        for (number, (column, name)) in columns().enumerate() {
            input.work(1, || bytes)?;
            let stated = switch_bounds(&mut named.model, column, named.variables[number]);
            stated.map_err(|invalid| refusal(column.line, "column", name, invalid))?;
        }
        for (row, name) in std::mem::take(&mut self.rows).into_iter().zip(self.row_names.iter()) {
            input.work(row.entries.len() + 4, || bytes)?;
            let (start, line) = (named.model.size().1, row.line);
            require(&mut named, row).map_err(|invalid| refusal(line, "row", name, invalid))?;
            named.name_line(name, line, start);
        }
        for set in &mut self.sets {
            input.work(8 * set.members.len(), || bytes)?;
            restrict(&mut named, set).map_err(|e| refusal(set.line, "set", &set.name, e))?;
        }
        if let Some(Row { entries, line, .. }) = self.objective {
            let terms = terms(entries);
            let objective = named.model.exact_objective(&terms, self.offset, self.maximizes);
            named.set_objective(objective.map_err(|e| refusal(line, "objective", "", e))?);
        }
        named.warnings = self.warnings;
        Ok(named)
    }

    fn refuse_fractions(&self, input: &mut Input<'_>) -> Read<()> {
        let [first, ref others @ ..] = self.fractional_columns(input)?[..] else { return Ok(()) };
        let name = self.column_names.names.get(first);
        let others = match others.len() {
            0 => String::new(),
            count => format!(" (like {count} more)"),
        };
        let cause = format!(
            "the column {name} is continuous and may need fractions{others}, but parsolve has only \
             integer variables: declare it integer, in smaller units if need be, or use a solver \
             for mixed-integer programs, such as HiGHS or SCIP"
        );
        Err(Complaint { line: self.columns[first].line, cause })
    }
}

/// Makes a column's variable. A bound beyond the limit on magnitudes is dropped: no value that is
/// searched breaks it, and what is proved without it holds with it.
fn declare(named: &mut NamedModel, column: &Column, name: &str) -> Result<(), Invalid> {
    let highest = |upper: Option<Rational>| {
        let upper = upper.filter(|upper| *upper <= LIMIT.into());
        let Some(upper) = upper else { return Ok(INFINITY) };
        let whole = upper.floor().to_i64().filter(|&upper| upper >= -LIMIT);
        whole.map(i128::from).ok_or(Invalid::TooLarge)
    };
    let Sides { lower, upper } = &column.bounds;
    let (min, max) = (-highest(lower.as_ref().map(|lower| -lower))?, highest(upper.clone())?);
    let mut values = Interval::new(min, max);
    if column.is_semicontinuous {
        values = Interval::hull([values, Interval::point(0)]);
    }
    let model = &mut named.model;
    let x = if values.is_empty() {
        // A model's variables all have values, so the contradiction is a constraint.
        let x = model.variable(Domain::range(0, 0))?;
        let start = model.size().1;
        model.add(Constraint::at_least(1, []))?;
        named.name_constraints(&format!("the bounds of {name}"), start);
        x
    } else if values.max - values.min <= WIDEST_DECLARED && values.magnitudes().max <= LIMIT.into()
    {
        model.variable(values.clamped(-LIMIT, LIMIT))?
    } else {
        let most = (values.magnitudes().min as i64 + LEAST_REACH).min(LIMIT);
        let x = model.variable(values.clamped(-most, most))?;
        for (sign, end) in [(1, values.max), (-1, -values.min)] {
            if end < INFINITY {
                model.add(Constraint::linear([(sign, x)], Relation::AtMost, end as i64))?;
            }
        }
        named.unbounded.push(x.variable());
        x
    };
    named.name_variable(name, x);
    Ok(())
}

/// A semi-continuous column keeps its bounds unless it is 0.
fn switch_bounds(model: &mut Model, column: &Column, x: Int) -> Result<(), Invalid> {
    if column.is_semicontinuous {
        let is_on = is_nonzero(model, x)?;
        for bound in column.bounds.constraints(model, &mut [(Rational::ONE, x)])? {
            model.add(bound.only_if(vec![is_on]))?;
        }
    }
    Ok(())
}

fn is_nonzero(model: &mut Model, x: Int) -> Result<Int, Invalid> {
    if model.bounds(x) == (0, 1) {
        return Ok(x);
    }
    model.truth(Constraint::linear([(1, x)], Relation::NotEqual, 0))
}

/// The columns are the model's first variables.
fn terms(entries: Vec<Entry>) -> Vec<ExactTerm> {
    entries.into_iter().map(|(coefficient, at)| (coefficient, Int::of(at as u32 + 1))).collect()
}

fn require(named: &mut NamedModel, row: Row) -> Result<(), Invalid> {
    let mut terms = terms(row.entries);
    let (model, mut guard) = (&mut named.model, None);
    if let Some((column, value)) = row.indicator {
        let x = named.variables[column];
        let (min, max) = model.bounds(x);
        Invalid::unless(0 <= min && max <= 1, "its indicator must be a binary column")?;
        guard = Some(if value { x } else { !x });
    }
    for constraint in row.sides.constraints(model, &mut terms)? {
        model.add(match guard {
            Some(guard) => constraint.only_if(vec![guard]),
            None => constraint,
        })?;
    }
    Ok(())
}

fn restrict(named: &mut NamedModel, set: &mut OrderedSet) -> Result<(), Invalid> {
    set.members.sort_unstable();
    let is_ordered = set.members.windows(2).all(|two| two[0].0 < two[1].0);
    Invalid::unless(is_ordered || !set.allows_two, "its weights must differ, to give an order")?;
    let mut columns: Vec<_> = set.members.iter().map(|member| member.1).collect();
    let (start, model) = (named.model.size().1, &mut named.model);
    let in_use = columns.iter().map(|&column| is_nonzero(model, named.variables[column]));
    let in_use: Vec<_> = in_use.collect::<Result<_, _>>()?;
    columns.sort_unstable();
    Invalid::unless(columns.windows(2).all(|two| two[0] < two[1]), "it has a column twice")?;
    let mut runs: Vec<_> = in_use.iter().map(|&literal| (1, literal)).collect();
    if set.allows_two {
        model.add(Constraint::linear(runs.clone(), Relation::AtMost, 2))?;
        for two in in_use.windows(2) {
            runs.push((-1, model.truth(Constraint::at_least(2, two.iter().copied()))?));
        }
    }
    model.add(Constraint::linear(runs, Relation::AtMost, 1))?;
    named.name_line(&set.name, set.line, start);
    Ok(())
}
