//! Reads the LP format of CPLEX, which most solvers and modelling tools write.

mod words;

use std::cmp::Ordering;

use super::input::{Input, Read, Source, quoted, text_of};
use super::linear_program::{Entry, LinearProgram, NOT_LINEAR, OrderedSet, Row, infinity, side};
use super::sides::Sides;
use super::{Complaint, NamedModel};
use crate::cp::model::Rational;
use words::{Section, peek};

/// A linear expression.
#[derive(Default)]
struct Sum {
    entries: Vec<Entry>,
    constant: Rational,
}

struct Parser<'a> {
    input: Input<'a>,
    program: LinearProgram,
    /// For each column, its first place in the last sum that had it.
    places: Vec<u32>,
    binaries: Vec<usize>,
}

pub fn read(source: &mut dyn Source) -> Read<NamedModel> {
    let (input, program) = (Input::new(source), LinearProgram::default());
    let mut parser = Parser { input, program, places: Vec::new(), binaries: Vec::new() };
    parser.objective()?;
    parser.sections()?;
    // A binary column also keeps its bounds, wherever they stand.
    for column in parser.binaries {
        let Sides { lower, upper } = &mut parser.program.columns[column].bounds;
        *lower = lower.take().max(Some(Rational::ZERO));
        *upper = Some(upper.take().unwrap_or(Rational::ONE).min(Rational::ONE));
    }
    parser.program.into_model(&mut parser.input)
}

impl Parser<'_> {
    /// The keyword that comes next. An indented word that is the name of a column is none.
    fn keyword(&mut self) -> Option<(Section, usize)> {
        peek(&mut self.input);
        words::keyword(&self.input)
            .filter(|&(_, length)| self.input.indent == Some(0) || !self.is_column(length))
    }

    /// Whether the next so many bytes are the name of a column.
    fn is_column(&self, length: usize) -> bool {
        self.program.column_names.find(&self.input.rest()[..length]).is_some()
    }

    fn objective(&mut self) -> Read<()> {
        let Some((sense @ (Section::Minimize | Section::Maximize), length)) = self.keyword() else {
            return match words::label(&self.input) {
                Some(_) => self.input.fail(
                    "expected Minimize or Maximize, without a colon: the LP format of CPLEX is \
                     read, and that of lp_solve is not",
                ),
                None => self.input.unexpected("Minimize or Maximize"),
            };
        };
        self.input.advance(length);
        peek(&mut self.input);
        if self.input.rest().starts_with(b"multi-objectives") {
            return self.input.fail("a file with several objectives is not read");
        }
        let (line, _) = (self.input.line, self.label());
        let Sum { entries, constant } = self.sum()?;
        self.program.objective = Some(Row { entries, line, ..Row::default() });
        (self.program.offset, self.program.maximizes) = (constant, sense == Section::Maximize);
        Ok(())
    }

    fn sections(&mut self) -> Read<()> {
        let mut section = Section::Minimize;
        while peek(&mut self.input).is_some() {
            self.program.size.check(&mut self.input)?;
            match (section, self.keyword()) {
                (Section::End, _) => return self.input.unexpected("nothing after End"),
                (
                    Section::Integers | Section::Binaries | Section::Semicontinuous,
                    Some((next, length)),
                ) if next != Section::End && self.is_column(length) => {
                    return self.input.fail(format!(
                        "{} is both a keyword and a variable: indent it if it is the variable, \
                         and otherwise rename that",
                        quoted(&self.input.rest()[..length])
                    ));
                }
                (_, Some((Section::Minimize | Section::Maximize, _))) => {
                    return self.input.fail("the file has a second objective");
                }
                (_, Some((Section::Unsupported, length))) => {
                    let name = quoted(&self.input.rest()[..length]);
                    return self.input.fail(format!("the section {name} is not read"));
                }
                (_, Some((next, length))) => {
                    section = next;
                    self.input.advance(length);
                }
                (Section::Constraints, None) => self.constraint()?,
                (Section::Bounds, None) => self.bound()?,
                (Section::Sets, None) => self.set_entry()?,
                (Section::Integers | Section::Binaries | Section::Semicontinuous, None) => {
                    self.kind(section)?;
                }
                (_, None) => return self.input.unexpected("a sign, or Subject To on a new line"),
            }
        }
        if section == Section::End { Ok(()) } else { self.input.fail("the file ends before End") }
    }

    fn label(&mut self) -> Option<String> {
        let (name, length) = words::label(&self.input)?;
        let name = text_of(name).into_owned();
        self.input.advance(length);
        Some(name)
    }

    /// Passes the name of a column, if one comes next.
    fn column(&mut self) -> Read<Option<usize>> {
        if self.keyword().is_some() {
            return Ok(None);
        }
        if self.input.rest().starts_with(b"[") {
            return self.input.fail(NOT_LINEAR);
        }
        if let Some(text) = self.input.preview() {
            self.program.column_names.prefetch_words(text);
        }
        let name = words::name(&self.input)?;
        if name.is_empty() {
            return Ok(None);
        }
        if infinity(name).is_some() || name.eq_ignore_ascii_case(b"nan") {
            return self.input.unexpected("a finite number or a name");
        }
        let column = self.program.column(name, self.input.line);
        self.input.advance(name.len());
        Ok(Some(column))
    }

    fn required_column(&mut self) -> Read<usize> {
        self.column()?.map_or_else(|| self.input.unexpected("the name of a variable"), Ok)
    }

    fn relation(&mut self) -> Read<Ordering> {
        let relation = words::relation(&mut self.input);
        relation.map_or_else(|| self.input.unexpected("a sign, '<=', '>=' or '='"), Ok)
    }

    /// Reads terms for as long as signs join them.
    fn sum(&mut self) -> Read<Sum> {
        let (mut sum, mut sign) = (Sum::default(), words::signs(&mut self.input));
        loop {
            let magnitude = words::magnitude(&mut self.input)?;
            let is_product = peek(&mut self.input) == Some(b'*') && self.input.eat("*");
            let column = if is_product { Some(self.required_column()?) } else { self.column()? };
            if magnitude.is_none() && column.is_none() {
                if sign.is_some() {
                    return self.input.unexpected("a term after the sign");
                }
                break;
            }
            if matches!(peek(&mut self.input), Some(b'*' | b'^')) {
                return self.input.fail(NOT_LINEAR);
            }
            let magnitude = magnitude.unwrap_or(Rational::ONE);
            let coefficient = if sign == Some(true) { -&magnitude } else { magnitude };
            match column {
                Some(column) => sum.entries.push((coefficient, column)),
                None => sum.constant = &sum.constant + &coefficient,
            }
            self.program.size.terms += usize::from(column.is_some());
            self.program.size.check(&mut self.input)?;
            sign = words::signs(&mut self.input);
            if sign.is_none() {
                break;
            }
        }
        self.merge(&mut sum.entries);
        Ok(sum)
    }

    /// Adds up the entries of each column, and drops those that come to 0.
    fn merge(&mut self, entries: &mut Vec<Entry>) {
        self.places.resize(self.program.columns.len(), 0);
        for (place, entry) in entries.iter().enumerate().rev() {
            self.places[entry.1] = place as u32;
        }
        for place in 0..entries.len() {
            let first = self.places[entries[place].1] as usize;
            if first != place {
                let later = std::mem::take(&mut entries[place].0);
                entries[first].0 = &entries[first].0 + &later;
            }
        }
        entries.retain(|entry| !entry.0.is_zero());
    }

    /// Reads `x + y <= 3`, `1 <= x + y <= 3`, or either after an indicator such as `b = 1 ->`.
    fn constraint(&mut self) -> Read<()> {
        let mut row = Row { line: self.input.line, ..Row::default() };
        let name = self.label().unwrap_or_default();
        self.comparison(&mut row)?;
        if peek(&mut self.input) == Some(b'-') && self.input.eat("->") {
            let value = row.sides.value().and_then(Rational::to_i64);
            row.indicator = match (&row.entries[..], value) {
                ([(one, column)], Some(value @ (0 | 1))) if *one == Rational::ONE => {
                    Some((*column, value == 1))
                }
                _ => return self.input.fail("an indicator is a variable that equals 0 or 1"),
            };
            self.comparison(&mut row)?;
        }
        if !self.has_ended() {
            return self.input.unexpected("a new line after the number on the right-hand side");
        }
        self.program.add_row(&name, row);
        Ok(())
    }

    /// Whether what comes next is on another line, or begins with a label.
    fn has_ended(&mut self) -> bool {
        peek(&mut self.input).is_none()
            || self.input.indent.is_some()
            || words::label(&self.input).is_some()
    }

    fn comparison(&mut self, row: &mut Row) -> Read<()> {
        let (mut sum, mut relation) = (self.left_side()?, self.relation()?);
        let mut sides = Vec::with_capacity(2);
        if sum.entries.is_empty() && !words::is_lone_value(&mut self.input) {
            sides.push((relation.reverse(), sum.constant));
            (sum, relation) = (self.sum()?, self.relation()?);
            if relation != sides[0].0.reverse() || relation.is_eq() {
                return self.input.fail("a range needs '<=' twice, or '>=' twice");
            }
        }
        sides.push((relation, words::value(&mut self.input)?));
        (row.entries, row.sides) = (sum.entries, Sides::default());
        for (relation, value) in sides {
            row.sides.set(relation, side(relation, value).map(|value| &value - &sum.constant));
        }
        Ok(())
    }

    /// The left end of a range may be infinite.
    fn left_side(&mut self) -> Read<Sum> {
        if words::is_infinite(&mut self.input) {
            return Ok(Sum { constant: words::value(&mut self.input)?, ..Sum::default() });
        }
        self.sum()
    }

    /// Reads `x free`, `x <= 3`, `1 <= x` or `1 <= x <= 3`.
    fn bound(&mut self) -> Read<()> {
        let starts_with_value = matches!(self.input.rest(), [b'0'..=b'9' | b'.' | b'+' | b'-', ..]);
        let mut sides = Vec::with_capacity(2);
        if starts_with_value || words::is_infinite(&mut self.input) {
            let value = words::value(&mut self.input)?;
            sides.push((self.relation()?.reverse(), value));
        }
        let column = self.required_column()?;
        if let Some(relation) = words::relation(&mut self.input) {
            sides.push((relation, words::value(&mut self.input)?));
        }
        let bounds = &mut self.program.columns[column].bounds;
        if sides.is_empty() {
            if !words::name(&self.input)?.eq_ignore_ascii_case(b"free") {
                return self.input.unexpected("'<=', '>=', '=' or 'free'");
            }
            self.input.advance("free".len());
            bounds.set(Ordering::Equal, None);
        }
        sides.into_iter().for_each(|(relation, value)| bounds.set(relation, side(relation, value)));
        Ok(())
    }

    fn kind(&mut self, section: Section) -> Read<()> {
        let (line, known) = (self.input.line, self.program.columns.len());
        let may_be_header = self.input.indent == Some(0);
        let column = self.required_column()?;
        // One warning is enough, since a file may list many variables that it never uses.
        if column == known && may_be_header && self.program.warnings.is_empty() {
            let name = self.program.column_names.names.get(column);
            let cause = format!("{name} is no section, so it is taken as a new variable");
            self.program.warnings.push(Complaint { line, cause });
        }
        self.binaries.extend((section == Section::Binaries).then_some(column));
        let column = &mut self.program.columns[column];
        column.is_semicontinuous |= section == Section::Semicontinuous;
        column.is_integer |= section != Section::Semicontinuous;
        Ok(())
    }

    /// Reads the beginning of a set, `name: S1::`, or a member of one, `x:2`.
    fn set_entry(&mut self) -> Read<()> {
        let (line, mut name) = (self.input.line, String::new());
        if words::set_type(&self.input).is_none() {
            name = self.label().map_or_else(|| self.input.unexpected("a name and a colon"), Ok)?;
            peek(&mut self.input);
        }
        self.program.size.rows += 1;
        if let Some((allows_two, length)) = words::set_type(&self.input) {
            self.input.advance(length);
            self.program.size.text += name.len();
            self.program.sets.push(OrderedSet { name, allows_two, members: Vec::new(), line });
            return Ok(());
        }
        let member = (words::value(&mut self.input)?, self.program.column(name.as_bytes(), line));
        let Some(set) = self.program.sets.last_mut() else {
            return self.input.fail("a set must begin with its type, 'S1::' or 'S2::'");
        };
        set.members.push(member);
        Ok(())
    }
}
