//! CP-SAT's model, which is a protocol buffer.
//!
//! `binary` or `text` gives its messages, `validation` refuses what CP-SAT refuses, and `statement`
//! makes a model of the rest.

mod binary;
mod fields;
pub mod proto;
mod statement;
mod text;
mod validation;

use std::fmt::Display;

use super::input::{Input, Read, Source};
use super::size::Size;
use super::{Complaint, NamedModel};
use proto::{CpModel, Kind};
use statement::Statement;

/// Why a file gives no model.
pub enum Refusal {
    /// CP-SAT would answer `MODEL_INVALID`.
    Invalid(Complaint),
    /// The file is malformed, or passes a limit of ours.
    Unread(Complaint),
}

/// The parameters of CP-SAT that change what a model says.
#[derive(Clone, Copy, Default)]
pub struct Parameters {
    /// Whether each hinted variable must have its hinted value.
    pub fixes_hints: bool,
    /// Whether the decision strategies are more than a suggestion.
    pub follows_strategies: bool,
}

/// Reads the binary form. Its assumptions become its last constraints.
pub fn read(source: &mut dyn Source) -> Read<NamedModel> {
    Ok(read_with(source, Parameters::default())?)
}

/// The same, for one who stands in for CP-SAT.
pub fn read_with(source: &mut dyn Source, parameters: Parameters) -> Result<NamedModel, Refusal> {
    binary::decode(source)?.model(source, parameters)
}

/// Reads the text form.
pub fn read_text(source: &mut dyn Source) -> Read<NamedModel> {
    Ok(text::parse(source)?.model(source, Parameters::default())?)
}

impl From<Complaint> for Refusal {
    fn from(complaint: Complaint) -> Self {
        Self::Unread(complaint)
    }
}

impl From<Refusal> for Complaint {
    fn from((Refusal::Invalid(complaint) | Refusal::Unread(complaint)): Refusal) -> Self {
        complaint
    }
}

/// The messages of a file.
#[derive(Default)]
struct Document {
    proto: CpModel,
    size: Size,
    /// The name and the line of each outermost field, if the file is a text.
    lines: Vec<(&'static str, u64)>,
}

impl Document {
    fn model(self, source: &mut dyn Source, parameters: Parameters) -> Result<NamedModel, Refusal> {
        let mut input = Input::new(source);
        validation::validate(&self, &mut input)?;
        Ok(Statement::of(self, parameters, &mut input)?)
    }

    /// Counts the work on a part of the model, so that a long one can be stopped.
    fn work(&self, part: &impl prost::Message, input: &mut Input<'_>) -> Read<()> {
        input.work(1 + part.encoded_len() / 4, || self.size.bytes())
    }

    /// Blames a cause on the value with this index, of this field of the outermost message.
    fn at<C: Display>(&self, field: &'static str, index: usize) -> impl Fn(C) -> Complaint {
        move |cause| self.complaint(field, index, cause)
    }

    fn complaint(&self, field: &str, index: usize, cause: impl Display) -> Complaint {
        let line = self.lines.iter().filter(|entry| entry.0 == field).nth(index);
        let named = |name: &str| match name {
            "" => String::new(),
            _ => format!(" {}", super::input::quoted(name.as_bytes())),
        };
        let subject = match field {
            "variables" => format!("variable #{index}{}", named(&self.proto.variables[index].name)),
            "constraints" => {
                let constraint = &self.proto.constraints[index];
                let kind = constraint.kind.as_ref().map_or("empty", Kind::name);
                format!("constraint #{index}{} ({kind})", named(&constraint.name))
            }
            _ => field.to_owned(),
        };
        Complaint { line: line.map_or(0, |entry| entry.1), cause: format!("{subject}: {cause}") }
    }
}

/// The ranges of a flat domain.
fn ranges(domain: &[i64]) -> impl Iterator<Item = (i64, i64)> {
    domain.as_chunks().0.iter().map(|&[first, last]| (first, last))
}

/// The variable of a literal.
fn variable_of(literal: i32) -> i32 {
    literal.max(!literal)
}
