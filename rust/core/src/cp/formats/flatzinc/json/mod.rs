//! Reads FlatZinc in its JSON form, which MiniZinc writes with `--fzn-format json`.
//!
//! The parts of the document may come in any order, so all its text is read before the first item.

mod members;

use rustc_hash::FxHashSet;
use serde::Deserializer;
use serde_json::Value as Json;
use serde_json::value::RawValue;

use super::Program;
use super::builder::{Annotations, Builder, Declaration, Type};
use super::items::line_ends;
use super::syntax::{Fault, Names, Parsed, Value, fault};
use crate::cp::formats::Complaint;
use crate::cp::formats::input::{Input, Read, Source, whole};
use crate::cp::model::Model;
use crate::cp::variables::{Domain, Int, LIMIT};
use members::{Document, DocumentSeed, Members};

/// A guess at what the text, the model and the names hold for each byte of text.
const BYTES_PER_BYTE: usize = 4;
/// An item costs about so many steps of the other readers.
const STEPS_PER_ITEM: usize = 16;

struct Parser<'a> {
    builder: Builder,
    outputs: FxHashSet<&'a str>,
    /// The names of the Boolean variables.
    booleans: FxHashSet<&'a str>,
}

/// Finds the lines of items, which mostly come in the order of the text.
struct Lines<'a> {
    text: &'a [u8],
    position: usize,
    ended: u64,
}

impl Lines<'_> {
    fn of(&mut self, item: &RawValue) -> u64 {
        let position = item.get().as_ptr().addr() - self.text.as_ptr().addr();
        if position < self.position {
            (self.position, self.ended) = (0, 0);
        }
        self.ended += line_ends(&self.text[self.position..position]);
        self.position = position;
        self.ended + 1
    }
}

pub fn read(source: &mut dyn Source) -> Read<Program> {
    let text = whole(source, BYTES_PER_BYTE).map_err(|whole| Complaint { line: 1, ..whole })?;
    let mut input = Input::new(source);
    let mut work = || input.work(STEPS_PER_ITEM, || text.len() * BYTES_PER_BYTE);
    let mut document = document(&text, &mut || work().is_ok())?;
    // A variable that stands for another must follow it, and the order of keys means nothing.
    document.variables.sort_by_cached_key(|variable| variable.1.get().contains("\"rhs\""));
    let outputs = document.output.iter().map(String::as_str).collect();
    let mut parser =
        Parser { builder: Builder::default(), outputs, booleans: FxHashSet::default() };
    let solve: Members<'_> = document.solve.map(|item| (String::new(), item)).into_iter().collect();
    let parts: [(_, fn(&mut _, _, &_) -> _); 4] = [
        (&document.variables, Parser::variable),
        (&document.arrays, Parser::array),
        (&document.constraints, Parser::constraint),
        (&solve, Parser::goal),
    ];
    let mut lines = Lines { text: &text, position: 0, ended: 0 };
    for (items, add) in parts {
        for (name, item) in items {
            work()?;
            let line = lines.of(item);
            parser.builder.line = line;
            let json = serde_json::from_str(item.get()).map_err(|error| Fault(cause_of(&error)));
            let added = json.and_then(|json| add(&mut parser, name, &json));
            added.map_err(|Fault(cause)| Complaint { line, cause })?;
        }
    }
    let at_end = |cause| Complaint { line: line_ends(text.trim_ascii_end()) + 1, cause };
    if let Some(name) = document.output.iter().find(|name| parser.outputs.contains(name.as_str())) {
        return Err(at_end(format!("the output {name} has not been declared")));
    }
    parser.builder.finish().ok_or_else(|| at_end("the file has no solve item".into()))
}

fn document<'a>(text: &'a [u8], goes_on: &mut dyn FnMut() -> bool) -> Read<Document<'a>> {
    let mut json = serde_json::Deserializer::from_slice(text);
    let document = json.deserialize_map(DocumentSeed(goes_on));
    let document = document.and_then(|document| json.end().map(|()| document));
    document
        .map_err(|error| Complaint { line: error.line().max(1) as u64, cause: cause_of(&error) })
}

/// The library's message, without the place that it adds.
fn cause_of(error: &serde_json::Error) -> String {
    let message = error.to_string();
    let cause = message.rsplit_once(" at line ").map_or(&*message, |parts| parts.0);
    cause.replace("EOF while parsing", "the file ends within")
}

impl<'a> Parser<'a> {
    fn variable(&mut self, name: &'a str, json: &Json) -> Parsed<()> {
        let kind = match (json["type"].as_str(), json.get("domain")) {
            (Some("bool"), _) => Type::Bool,
            (Some("int"), domain) => Type::Int(domain.map(set).transpose()?),
            (Some("float"), _) => Type::Float,
            (Some("set of int"), domain) => Type::Set(domain.map(set).transpose()?),
            _ => return fault(format!("{name} needs a type, such as \"int\" or \"bool\"")),
        };
        self.booleans.extend(matches!(kind, Type::Bool).then_some(name));
        let mut annotations = annotations_of(json)?;
        annotations.is_output |= self.outputs.remove(name);
        annotations.is_introduced |= json["introduced"] == true || json["defined"] == true;
        let given = json.get("rhs").map(|given| value(given, &self.builder.names)).transpose()?;
        let (is_variable, length) = (true, None);
        self.builder.declare(Declaration { name, kind, is_variable, length, annotations, given })
    }

    fn array(&mut self, name: &'a str, json: &Json) -> Parsed<()> {
        let Some(elements) = json["a"].as_array() else {
            return fault(format!("{name} needs its elements, as \"a\""));
        };
        let (given, length) = (value(&json["a"], &self.builder.names)?, elements.len() as i64);
        let is_set = |value: &Value<'_>| matches!(value, Value::Set(_) | Value::SetVariable(_));
        let holds_sets = matches!(&given, Value::List(all) if all.iter().any(is_set));
        let kind = match elements.first() {
            Some(Json::Bool(_)) => Type::Bool,
            Some(Json::String(first)) if self.booleans.contains(first.as_str()) => Type::Bool,
            Some(_) if holds_sets => Type::Set(None),
            Some(Json::Number(first)) if first.is_f64() => Type::Float,
            _ => Type::Int(None),
        };
        let mut annotations = annotations_of(json)?;
        annotations.is_output |= self.outputs.remove(name);
        annotations.dimensions.get_or_insert_with(|| vec![(1, length)]);
        let (is_variable, length, given) = (false, Some(length), Some(given));
        self.builder.declare(Declaration { name, kind, is_variable, length, annotations, given })
    }

    fn constraint(&mut self, _: &str, json: &Json) -> Parsed<()> {
        let Value::Call(name, arguments) = value(json, &self.builder.names)? else {
            return fault("a constraint needs its \"id\" and its \"args\"");
        };
        self.builder.constraint(name, &arguments, &annotations_of(json)?)
    }

    fn goal(&mut self, _: &str, json: &Json) -> Parsed<()> {
        let (names, method) = (&self.builder.names, json["method"].as_str());
        let objective = match method {
            Some("satisfy") => None,
            Some("minimize" | "maximize") => Some(value(&json["objective"], names)?.int()?),
            _ => return fault("the method is \"satisfy\", \"minimize\" or \"maximize\""),
        };
        self.builder.set_goal(values(&json["ann"], names)?, objective, method == Some("maximize"))
    }
}

fn annotations_of(json: &Json) -> Parsed<Annotations> {
    let mut found = Annotations::default();
    for annotation in values(&json["ann"], &Names::default())? {
        if let Value::Call(name, arguments) = annotation {
            found.note(name, &arguments)?;
        }
    }
    Ok(found)
}

/// The elements of an array. Anything else has none.
fn values<'a>(json: &'a Json, names: &Names) -> Parsed<Vec<Value<'a>>> {
    let elements = json.as_array().map_or(&[][..], Vec::as_slice);
    elements.iter().filter_map(Json::as_str).for_each(|name| names.prefetch(name.as_bytes()));
    elements.iter().map(|element| value(element, names)).collect()
}

fn value<'a>(json: &'a Json, names: &Names) -> Parsed<Value<'a>> {
    Ok(match json {
        Json::Bool(truth) => Value::Int(Int::constant((*truth).into())),
        Json::Number(number) => match number.as_f64() {
            Some(float) if number.is_f64() && float.abs() <= LIMIT as f64 => Value::Float(float),
            _ => Value::Int(Int::constant(integer(json)?)),
        },
        Json::String(name) => {
            names.get(name.as_bytes()).cloned().unwrap_or(Value::Call(name, Vec::new()))
        }
        Json::Array(_) => {
            let all = values(json, names)?;
            let int = |value: &Value<'_>| if let Value::Int(x) = *value { Some(x) } else { None };
            all.iter().map(int).collect::<Option<_>>().map_or(Value::List(all), Value::Ints)
        }
        _ => match (json.get("set"), json["id"].as_str()) {
            (Some(ranges), _) if ranges[0][0].is_f64() => Value::Float(f64::NAN),
            (Some(ranges), _) => Value::Set(set(ranges)?),
            (_, Some(name)) => Value::Call(name, values(&json["args"], names)?),
            _ => Value::Other,
        },
    })
}

fn integer(json: &Json) -> Parsed<i64> {
    let whole = json.as_i64().filter(|&whole| Model::constant(whole).is_ok());
    whole.ok_or_else(|| Fault("expected an integer within the limit of 10^18".into()))
}

/// A set is a list of ranges, each of which is its two ends.
fn set(json: &Json) -> Parsed<Domain> {
    let range = |range: &Json| match range.as_array().map(Vec::as_slice) {
        Some([first, last]) => Ok((integer(first)?, integer(last)?)),
        _ => fault("a range is a list of its two ends"),
    };
    let Some(ranges) = json.as_array() else { return fault("a set is a list of ranges") };
    let mut ranges: Vec<_> = ranges.iter().map(range).collect::<Parsed<_>>()?;
    if ranges.len() > 1 {
        ranges.retain(|(first, last)| first <= last);
    }
    ranges.sort_unstable();
    ranges.dedup_by(|next, kept| {
        let touches = next.0 <= kept.1 + 1;
        kept.1 = if touches { kept.1.max(next.1) } else { kept.1 };
        touches
    });
    Ok(Domain::union(&ranges))
}
