//! Restates a model in the forms that a file has.
//!
//! A kind gives its own forms if it can, and is otherwise replaced by its decomposition. Each new
//! variable is a function of the old ones, so the solutions stay the same in number.
//!
//! Constraints are taken from the last to the first, so a literal is used before it is defined. If
//! its use fixes it, its definition is written as a plain constraint, and it is not written at all.

mod forms;

use std::ops::{Deref, DerefMut};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rustc_hash::FxHashMap;

use crate::cp::constraints::{Constraint, ConstraintKind, Definitions, Linear, Member};
use crate::cp::constraints::{Relation, Strength};
use crate::cp::kernel::Store;
use crate::cp::variables::{Domain, Int, Task, Term};

pub use forms::{Dialect, Form, Global};

/// The most parts of one decomposition, and the most forms beyond one for each constraint.
const MOST_PARTS: usize = 2_000_000;
const MOST_ADDED_FORMS: usize = 10_000_000;
/// Decompositions nest deeper only if one of them uses its own kind, which then gives no form.
const DEEPEST: u32 = 32;
/// FlatZinc spells out each value of a set that has gaps.
const MOST_LISTED_VALUES: i128 = 10_000;

/// Why a model cannot be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Unwritable {
    #[error(
        "it lacks one of the constraints, whose decomposition would have too many parts or too large numbers"
    )]
    Decomposition,
    #[error("{0}")]
    Numbers(&'static str),
    #[error("the writing was interrupted")]
    Stopped,
}

/// The forms of a model so far. It is also the [`Definitions`] that have yet to be restated.
pub struct Export<'a> {
    definitions: Definitions<'a>,
    pub dialect: Dialect,
    /// The domains of the model's variables, and whether the file names each.
    domains: &'a [Domain],
    is_named: Vec<bool>,
    /// The last comes first in the file.
    forms: Vec<Form>,
    most_forms: usize,
    /// The plain variable that equals a view or a constant.
    copies: FxHashMap<Int, Int>,
    stop: &'a AtomicBool,
}

impl<'a> Deref for Export<'a> {
    type Target = Definitions<'a>;

    fn deref(&self) -> &Self::Target {
        &self.definitions
    }
}

impl DerefMut for Export<'_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.definitions
    }
}

/// What a writer asks.
impl<'a> Export<'a> {
    /// The store must be empty. The variables of the `named` integers keep their domains.
    pub(crate) fn of(
        (domains, constraints): (&'a [Domain], &[Arc<Constraint>]),
        named: impl Iterator<Item = Int>,
        dialect: Dialect,
        store: &'a mut Store,
        stop: &'a AtomicBool,
    ) -> Result<Self, Unwritable> {
        for domain in domains {
            store.variable(domain.min, domain.max.max(domain.min));
        }
        let mut export = Self {
            definitions: Definitions::within(store, MOST_PARTS),
            dialect,
            domains,
            is_named: vec![false; domains.len()],
            forms: Vec::new(),
            most_forms: constraints.len() + MOST_ADDED_FORMS,
            copies: FxHashMap::default(),
            stop,
        };
        named.for_each(|x| export.is_named[x.variable() as usize] = true);
        for constraint in constraints.iter().rev() {
            export.restate(constraint, Int::TRUE, 0)?;
        }
        for (set, x) in domains.iter().zip((0..).map(Int::of)) {
            if export.domain(x) != *set && (set.min > set.max || !set.gaps.is_empty()) {
                export.restate(&Member { x, set: set.clone() }.into(), Int::TRUE, 0)?;
            }
        }
        Ok(export)
    }

    /// The next form of the file.
    pub(crate) fn next_form(&mut self) -> Result<Option<Form>, Unwritable> {
        self.check()?;
        Ok(self.forms.pop())
    }

    /// The values with which a plain variable is declared.
    pub(crate) fn domain(&self, x: Int) -> Domain {
        let (min, max) = self.bounds(x);
        match self.domains.get(x.variable() as usize) {
            Some(set) if !set.gaps.is_empty() && self.can_list(set) => set.clone(),
            _ => Domain::range(min, max),
        }
    }

    /// The integer if it is a plain variable, and otherwise a copy, which is made only once.
    pub(crate) fn plain(&mut self, x: Int) -> Int {
        if x.variable() != 0 && x == Int::of(x.variable()) {
            return x;
        }
        let known = self.copies.get(&x).copied();
        known.unwrap_or_else(|| {
            let copy = self.copy(x);
            self.copies.insert(x, copy);
            copy
        })
    }

    /// A new variable that equals the integer.
    pub(crate) fn copy(&mut self, x: Int) -> Int {
        let (min, max) = self.bounds(x);
        let copy = self.definitions.store.variable(min, max);
        if min < max {
            let terms = [(1, copy), (-x.sign(), Int::of(x.variable()))];
            let terms = terms.map(|(coefficient, x)| Term { coefficient, x }).into();
            let (relation, strength) = (Relation::Equal, Strength::Domain);
            let sum = Linear { terms, relation, bound: x.offset, strength };
            self.push(Form::Sum { sum, literal: Int::TRUE });
        }
        copy
    }

    /// A literal as a plain variable of the values 0 and 1, and whether that is negated.
    pub(crate) fn boolean(&mut self, literal: Int) -> (Int, bool) {
        let is_negated = literal.is_negated();
        (self.plain(if is_negated { !literal } else { literal }), is_negated)
    }
}

/// What a kind asks.
impl Export<'_> {
    pub(crate) fn value(&self, x: Int) -> Option<i64> {
        let (min, max) = self.bounds(x);
        (min == max).then_some(min)
    }

    /// Gives `None` unless the literal is true.
    pub(super) fn required(&self, literal: Int) -> Option<()> {
        (self.value(literal) == Some(1)).then_some(())
    }

    /// Gives `None` unless the literal is true, and a global over so many items can be written.
    pub(super) fn required_global(&self, literal: Int, items: usize) -> Option<()> {
        self.required(literal).filter(|()| self.has_globals() && items > 0)
    }

    pub(super) fn has_globals(&self) -> bool {
        self.dialect != Dialect::FlatZinc
    }

    pub(super) fn push(&mut self, form: impl Into<Form>) {
        self.forms.push(form.into());
    }

    /// Whether the file can have this set as it is.
    pub(super) fn can_list(&self, set: &Domain) -> bool {
        let size = set.ranges().map(|(first, last)| i128::from(last) - i128::from(first) + 1);
        let is_short = set.gaps.is_empty() || size.sum::<i128>() <= MOST_LISTED_VALUES;
        is_short || self.dialect == Dialect::CpSat
    }

    /// States that the literal is true exactly if one of these is.
    pub(super) fn clause(&mut self, of: Vec<Int>, literal: Int) {
        match (self.value(literal), &of[..]) {
            (Some(0), _) => of.into_iter().for_each(|x| self.fix(!x)),
            (Some(_), &[x]) => self.fix(x),
            _ => self.push(Form::Clause { of, literal }),
        }
    }

    /// Requires a literal. That of an auxiliary variable narrows its domain, and needs no form.
    pub(super) fn fix(&mut self, literal: Int) {
        let (variable, value) = (literal.variable() as usize, self.value(literal));
        let is_kept = |set: &Domain| self.is_named[variable] || !set.gaps.is_empty();
        if value == Some(0) {
            self.push(Form::Clause { of: Vec::new(), literal: Int::TRUE });
        } else if value.is_none() && self.domains.get(variable).is_some_and(is_kept) {
            self.push(Form::Clause { of: vec![literal], literal: Int::TRUE });
        } else {
            self.definitions.store.set_min(literal, 1).expect("the literal may be true");
        }
    }

    /// Requires that the integer is not negative, and gives it with a domain that says so.
    pub(super) fn natural(&mut self, x: Int) -> Int {
        let (min, max) = self.bounds(x);
        if min >= 0 {
            return x;
        }
        self.define((0, max.max(0)), |copy| {
            Constraint::linear([(1, copy), (-1, x)], Relation::Equal, 0)
        })
    }

    /// The tasks with `natural` durations.
    pub(super) fn tasks(&mut self, tasks: &[Task]) -> Vec<Task> {
        tasks.iter().map(|task| Task { duration: self.natural(task.duration), ..*task }).collect()
    }

    /// States that the literal is true exactly if the constraint holds.
    fn restate(
        &mut self,
        constraint: &Constraint,
        literal: Int,
        depth: u32,
    ) -> Result<(), Unwritable> {
        self.check()?;
        if depth > DEEPEST || self.forms.len() > self.most_forms {
            return Err(Unwritable::Decomposition);
        }
        if let Some(reified) = self.required(literal).and(constraint.as_reified()) {
            return self.restate(&reified.constraint, reified.literal, depth + 1);
        }
        if constraint.export(self, literal).is_none() {
            let truth = self.decompose(constraint).ok_or(Unwritable::Decomposition)?;
            self.require(Constraint::linear([(1, truth), (-1, literal)], Relation::Equal, 0));
        }
        let definitions = std::mem::take(&mut self.definitions.constraints);
        definitions.into_iter().rev().try_for_each(|part| self.restate(&part, Int::TRUE, depth + 1))
    }

    fn check(&self) -> Result<(), Unwritable> {
        if self.stop.load(Ordering::Relaxed) { Err(Unwritable::Stopped) } else { Ok(()) }
    }
}

impl From<Global> for Form {
    fn from(global: Global) -> Self {
        Self::Global(global)
    }
}
