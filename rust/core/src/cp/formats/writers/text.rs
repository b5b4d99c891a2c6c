//! The text format of protocol buffers, for the fields of CP-SAT's model that we write.

use std::fmt::Write;

use crate::cp::formats::cpsat::proto::{self, Kind};

/// A line for each variable, each constraint and each other part of the model.
pub fn of(model: &proto::CpModel) -> String {
    let mut text = String::new();
    model.variables.print("variables", "\n", &mut text);
    model.constraints.print("constraints", "\n", &mut text);
    model.objective.print("objective", "\n", &mut text);
    model.search_strategy.print("search_strategy", "\n", &mut text);
    model.solution_hint.print("solution_hint", "\n", &mut text);
    text
}

trait Printed {
    /// Prints the field with the ending after each of its values.
    fn print(&self, name: &str, ending: &str, text: &mut String);

    /// Whether a field that is not repeated may be left out.
    fn is_default(&self) -> bool {
        false
    }
}

macro_rules! scalars {
    ($($type:ty),+) => {$(
        impl Printed for $type {
            fn print(&self, name: &str, ending: &str, text: &mut String) {
                _ = write!(text, "{name}: {self:?}{ending}");
            }

            fn is_default(&self) -> bool {
                self.partial_cmp(&Self::default()).is_some_and(std::cmp::Ordering::is_eq)
            }
        }
    )+};
}
scalars!(bool, i32, i64, f64);

impl Printed for String {
    fn print(&self, name: &str, ending: &str, text: &mut String) {
        _ = write!(text, "{name}: \"");
        for letter in self.chars() {
            _ = match letter {
                '"' | '\\' => write!(text, "\\{letter}"),
                _ if letter.is_ascii_control() => write!(text, "\\{:03o}", u32::from(letter)),
                _ => text.write_char(letter),
            };
        }
        _ = write!(text, "\"{ending}");
    }

    fn is_default(&self) -> bool {
        self.is_empty()
    }
}

impl<T: Printed> Printed for Vec<T> {
    fn print(&self, name: &str, ending: &str, text: &mut String) {
        self.iter().for_each(|item| item.print(name, ending, text));
    }
}

impl<T: Printed> Printed for Option<T> {
    fn print(&self, name: &str, ending: &str, text: &mut String) {
        self.iter().for_each(|item| item.print(name, ending, text));
    }
}

macro_rules! messages {
    ($($message:ident: $($field:ident)+;)+) => {$(
        impl Printed for proto::$message {
            fn print(&self, name: &str, ending: &str, text: &mut String) {
                _ = write!(text, "{name} {{ ");
                $(if !self.$field.is_default() {
                    self.$field.print(stringify!($field), " ", text);
                })+
                _ = write!(text, "}}{ending}");
            }
        }
    )+};
}

messages! {
    Variable: name domain;
    Constraint: enforcement_literal kind;
    Expression: vars coeffs offset;
    Literals: literals;
    Function: target exprs;
    Expressions: exprs;
    Variables: vars;
    Linear: vars coeffs domain;
    Element: linear_index linear_target exprs;
    Interval: start end size;
    NoOverlap: intervals;
    NoOverlap2d: x_intervals y_intervals;
    Cumulative: capacity intervals demands;
    Reservoir: min_level max_level time_exprs active_literals level_changes;
    Circuit: tails heads literals;
    Routes: tails heads literals;
    Table: values negated exprs;
    Inverse: f_direct f_inverse;
    Automaton: starting_state final_states transition_tail transition_head transition_label exprs;
    Objective: vars offset scaling_factor coeffs;
    Strategy: variable_selection_strategy domain_reduction_strategy exprs;
    Hint: vars values;
}

impl Printed for Kind {
    fn print(&self, _: &str, ending: &str, text: &mut String) {
        let message: &dyn Printed = match self {
            Self::BoolOr(literals)
            | Self::BoolAnd(literals)
            | Self::BoolXor(literals)
            | Self::AtMostOne(literals)
            | Self::ExactlyOne(literals) => literals,
            Self::IntDiv(function)
            | Self::IntMod(function)
            | Self::IntProd(function)
            | Self::LinMax(function) => function,
            Self::Linear(message) => message,
            Self::AllDiff(message) => message,
            Self::Element(message) => message,
            Self::Circuit(message) => message,
            Self::Table(message) => message,
            Self::Automaton(message) => message,
            Self::Inverse(message) => message,
            Self::Interval(message) => message,
            Self::NoOverlap(message) => message,
            Self::NoOverlap2d(message) => message,
            Self::Cumulative(message) => message,
            Self::Routes(message) => message,
            Self::Reservoir(message) => message,
            Self::Dummy(message) => message,
        };
        message.print(self.name(), ending, text);
    }
}
