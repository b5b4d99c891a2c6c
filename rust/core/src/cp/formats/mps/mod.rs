//! Reads MPS, in its fixed and its free form.
//!
//! A line is read by its words. If that makes no sense and the line fits the fixed form, it is read
//! by that form's fields, in which a name may have spaces.

mod lines;
mod sections;

use super::NamedModel;
use super::input::{Input, Read, Source, quoted};
use super::linear_program::NOT_LINEAR;
use lines::Line;
use sections::{Fault, Sections};

/// A part of a file.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Section {
    Name,
    Sense,
    ObjectiveName,
    Rows,
    Columns,
    RightHandSides,
    Ranges,
    Bounds,
    Sets,
    Indicators,
    End,
    Nonlinear,
    Unsupported,
}

const HEADERS: [(&str, Section); 23] = [
    ("NAME", Section::Name),
    ("OBJSENSE", Section::Sense),
    ("OBJSENS", Section::Sense),
    ("OBJNAME", Section::ObjectiveName),
    ("ROWS", Section::Rows),
    ("LAZYCONS", Section::Rows),
    ("USERCUTS", Section::Rows),
    ("COLUMNS", Section::Columns),
    ("RHS", Section::RightHandSides),
    ("RANGES", Section::Ranges),
    ("BOUNDS", Section::Bounds),
    ("SOS", Section::Sets),
    ("INDICATORS", Section::Indicators),
    ("ENDATA", Section::End),
    ("QUADOBJ", Section::Nonlinear),
    ("QMATRIX", Section::Nonlinear),
    ("QSECTION", Section::Nonlinear),
    ("QCMATRIX", Section::Nonlinear),
    ("CSECTION", Section::Nonlinear),
    ("GENCONS", Section::Unsupported),
    ("PWLOBJ", Section::Unsupported),
    ("SETS", Section::Unsupported),
    ("SCENARIOS", Section::Unsupported),
];

pub fn read(source: &mut dyn Source) -> Read<NamedModel> {
    let (mut input, mut file, mut section) = (Input::new(source), Sections::default(), None);
    while input.skip_space().is_some() {
        if let Some(text) = input.preview().filter(|_| section == Some(Section::Columns)) {
            file.row_names.prefetch_words(text);
        }
        if lines::is_comment(&input) {
            file.comment(input.rest(), input.line);
        } else {
            let line = Line::at(&input)?;
            let understood = understand(&mut file, &mut section, &line, input.line);
            understood.or_else(|Fault(cause)| input.fail(cause))?;
            input.advance(line.text.len());
        }
        input.skip_line();
        file.program.size.check(&mut input)?;
    }
    if section != Some(Section::End) {
        return input.fail("the file ends before ENDATA");
    }
    file.finish(&mut input)?.into_model(&mut input)
}

fn understand(
    file: &mut Sections,
    section: &mut Option<Section>,
    line: &Line<'_>,
    number: u64,
) -> Result<(), Fault> {
    let words = line.words();
    let mut data = &words[..];
    match header(line, data, *section) {
        Some(Section::Nonlinear) => return Err(Fault(NOT_LINEAR.into())),
        // Some files have notes for one solver after their end.
        None | Some(Section::Name | Section::End) if *section == Some(Section::End) => {
            return Ok(());
        }
        Some(_) if *section == Some(Section::End) => {
            return Err(Fault(format!("the section {} comes after ENDATA", quoted(data[0]))));
        }
        Some(Section::Unsupported) => {
            return Err(Fault(format!("the section {} is not read", quoted(data[0]))));
        }
        Some(next @ (Section::Sense | Section::ObjectiveName)) if data.len() > 1 => {
            (*section, data) = (Some(next), &data[1..]);
        }
        Some(next) => {
            *section = Some(next);
            return Ok(());
        }
        None => {}
    }
    let section = section.unwrap_or(Section::Name);
    let fields = || line.fields().filter(|fields| fields[..] != *data);
    let by_fields = |file: &mut Sections| file.entry(section, &fields()?, number).ok();
    if file.has_spaces && by_fields(file).is_some() {
        return Ok(());
    }
    file.entry(section, data, number).or_else(|fault| {
        by_fields(file).ok_or(fault)?;
        file.has_spaces = true;
        Ok(())
    })
}

/// The section that a line begins. In the free form, data may start in the first column too.
fn header(line: &Line<'_>, words: &[&[u8]], current: Option<Section>) -> Option<Section> {
    let is_in_head = matches!(current, None | Some(Section::Name));
    if words.len() > 1 && !is_in_head && (line.indent > 0 || words.len() > 2) {
        return None;
    }
    let is_named = |header: &&(&str, _)| words[0].eq_ignore_ascii_case(header.0.as_bytes());
    HEADERS.iter().find(is_named).map(|header| header.1)
}
