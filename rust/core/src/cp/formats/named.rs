//! What the readers give.

use super::names::Names;
use crate::cp::model::{Model, Objective};
use crate::cp::variables::Int;

/// An error, or a warning.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Complaint {
    /// The first line is 1. A file that has no lines says 0.
    pub line: u64,
    pub cause: String,
}

/// A model with the names and the units of the file that it was read from.
#[derive(Default)]
pub struct NamedModel {
    /// Its primaries are the file's variables, and its objective is the first digit of the file's.
    pub model: Model,
    /// The file's variables, in its order, and a name for each.
    pub variables: Vec<Int>,
    pub variable_names: Names,
    /// For each of the file's constraints, where those of the model that state it start and end,
    /// and its name. A constraint of the model that is in no range only defines a variable.
    pub constraints: Vec<(usize, usize)>,
    pub constraint_names: Names,
    pub objective: Option<Objective>,
    /// The variables without bounds, whose domains are provisional. See `Unbounded::widen`.
    pub unbounded: Vec<u32>,
    pub warnings: Vec<Complaint>,
}

impl NamedModel {
    /// Makes one of the model's integers the file's next variable.
    pub fn name_variable(&mut self, name: &str, x: Int) {
        self.model.primaries.push(x);
        self.variables.push(x);
        self.variable_names.push(name);
    }

    /// Makes the model's constraints from `start` on the file's next constraint.
    pub fn name_constraints(&mut self, name: &str, start: usize) {
        self.constraints.push((start, self.model.size().1));
        self.constraint_names.push(name);
    }

    /// The same for a constraint in a text, which goes by its line if it has no name.
    pub fn name_line(&mut self, name: &str, line: u64, start: usize) {
        if name.is_empty() {
            return self.name_constraints(&format!("line {line}"), start);
        }
        self.name_constraints(name, start);
    }

    pub fn set_objective(&mut self, objective: Objective) {
        self.model.objective = objective.digits.first().copied();
        self.objective = Some(objective);
    }
}
