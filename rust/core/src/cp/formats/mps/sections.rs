//! What the lines of each section say. A line that is refused changes nothing.

use std::cmp::Ordering;

use super::Section;
use crate::cp::formats::Complaint;
use crate::cp::formats::decimal::{leading_number, without_sign};
use crate::cp::formats::input::{Input, Read, quoted, text_of};
use crate::cp::formats::linear_program::{LinearProgram, OrderedSet, Row, infinity, side};
use crate::cp::formats::names::NameIndex;
use crate::cp::model::Rational;

/// What is wrong with a line, in words.
pub struct Fault(pub String);

type Understood<T = ()> = Result<T, Fault>;
type Word<'a> = &'a [u8];
/// One or two rows, each with a number.
type Pairs = [Option<(usize, Rational)>; 2];

/// What the file says of a row, apart from its entries.
struct Statement {
    /// None for an objective, or another row without sides.
    relation: Option<Ordering>,
    right_hand_side: Option<Rational>,
    range: Option<Rational>,
}

/// The program so far.
#[derive(Default)]
pub struct Sections {
    pub program: LinearProgram,
    /// Whether a line has had to be read by its fields.
    pub has_spaces: bool,
    pub row_names: NameIndex,
    rows: Vec<(Row, Statement)>,
    /// The coefficient, row and column of each entry. They go to their rows at the end, since to
    /// visit a row for each line would miss the cache.
    entries: Vec<(Rational, u32, u32)>,
    /// For each row, the number of its entries, and the last column that has one.
    tallies: Vec<(u32, u32)>,
    objective_name: Option<(Vec<u8>, u64)>,
    maximizes: Option<bool>,
    /// The line of a comment that asks for a maximum.
    maximum_comment: Option<u64>,
    is_within_markers: bool,
    /// For each column, whether the file has given it a lower bound, and an upper one.
    is_bounded: Vec<[bool; 2]>,
    /// The name of the first set of bounds.
    bound_vector: Option<Vec<u8>>,
}

fn fault<T>(cause: impl Into<String>) -> Understood<T> {
    Err(Fault(cause.into()))
}

fn is(word: Word<'_>, keyword: &str) -> bool {
    word.eq_ignore_ascii_case(keyword.as_bytes())
}

/// Fortran writes the exponent with a D.
#[inline]
fn number(word: Word<'_>) -> Understood<Rational> {
    let (is_negative, digits) = without_sign(word);
    let magnitude = match leading_number(digits).map_err(Fault)? {
        Some((magnitude, length)) if length == digits.len() => magnitude,
        Some((_, length)) if is(&digits[length..=length], "D") => {
            let mut usual = word.to_vec();
            usual[word.len() - digits.len() + length] = b'e';
            return number(&usual).or_else(|_| not_a_number(word));
        }
        _ => return not_a_number(word),
    };
    Ok(if is_negative { -&magnitude } else { magnitude })
}

fn number_or_infinity(word: Word<'_>) -> Understood<Rational> {
    let (is_negative, rest) = without_sign(word);
    let signed = |infinity: Rational| Ok(if is_negative { -&infinity } else { infinity });
    infinity(rest).map_or_else(|| number(word), signed)
}

fn not_a_number<T>(word: Word<'_>) -> Understood<T> {
    fault(format!("expected a number, not {}", quoted(word)))
}

impl Sections {
    /// The package that writes this comment puts the sense nowhere else.
    pub fn comment(&mut self, text: &[u8], line: u64) {
        if text.get(..15).is_some_and(|start| is(start, "*SENSE:Maximize")) {
            self.maximum_comment = Some(line);
        }
    }

    pub fn entry(&mut self, section: Section, words: &[Word<'_>], line: u64) -> Understood {
        match (section, words) {
            (Section::Columns, [name, rest @ ..]) => self.column(name, rest, line),
            (Section::Rows, [kind, name]) => self.row(kind, name, line),
            (Section::Rows, _) => fault("a line of ROWS has a type and a name, and no more"),
            (Section::RightHandSides | Section::Ranges, _) => self.sides(section, words),
            (Section::Bounds, [kind, rest @ ..]) => self.bound(kind, rest, line),
            (Section::Sense, [sense]) => self.sense(sense),
            (Section::ObjectiveName, [name]) => {
                self.objective_name = Some((name.to_vec(), line));
                Ok(())
            }
            (Section::Sets, _) => self.set(words, line),
            (Section::Indicators, _) => self.indicator(words),
            (_, [first, ..]) => {
                fault(format!("expected a section such as ROWS, not {}", quoted(first)))
            }
            (_, []) => fault("the line has no data"),
        }
    }

    fn sense(&mut self, word: Word<'_>) -> Understood {
        self.maximizes = match &word.to_ascii_uppercase()[..] {
            b"MAX" | b"MAXIMIZE" | b"MAXIMISE" => Some(true),
            b"MIN" | b"MINIMIZE" | b"MINIMISE" => Some(false),
            _ => return fault(format!("expected MAX or MIN, not {}", quoted(word))),
        };
        Ok(())
    }

    fn row(&mut self, kind: Word<'_>, name: Word<'_>, line: u64) -> Understood {
        let relation = match kind {
            b"N" | b"n" => None,
            b"L" | b"l" => Some(Ordering::Less),
            b"E" | b"e" => Some(Ordering::Equal),
            b"G" | b"g" => Some(Ordering::Greater),
            _ => return fault(format!("a row's type is N, L, E or G, not {}", quoted(kind))),
        };
        if self.row_names.find(name).is_some() {
            return fault(format!("the row {} is declared twice", text_of(name)));
        }
        self.row_names.push(name, ());
        let statement = Statement { relation, right_hand_side: None, range: None };
        self.rows.push((Row { line, ..Row::default() }, statement));
        self.tallies.push((0, u32::MAX));
        self.program.size.rows += 1;
        self.program.size.text += name.len();
        Ok(())
    }

    fn known_row(&self, name: Word<'_>) -> Understood<usize> {
        let unknown = || Fault(format!("{} is not a row of ROWS", quoted(name)));
        self.row_names.find(name).ok_or_else(unknown)
    }

    fn known_column(&self, name: Word<'_>) -> Understood<usize> {
        let unknown = || Fault(format!("{} is not a column of COLUMNS", quoted(name)));
        self.program.column_names.find(name).ok_or_else(unknown)
    }

    /// A dollar sign in place of a row begins a comment.
    #[inline]
    fn pairs(
        &self,
        words: &[Word<'_>],
        number: impl Fn(Word<'_>) -> Understood<Rational>,
    ) -> Understood<Pairs> {
        let mut pairs = [None, None];
        for (place, pair) in words.chunks(2).enumerate() {
            if pair[0].starts_with(b"$") && self.row_names.find(pair[0]).is_none() {
                break;
            }
            let (Some(slot), [row, value]) = (pairs.get_mut(place), pair) else {
                return fault("expected a name, and then one or two rows, each with a number");
            };
            *slot = Some((self.known_row(row)?, number(value)?));
        }
        match &pairs {
            [Some(a), Some(b)] if a.0 == b.0 => fault("the line has the same row twice"),
            _ => Ok(pairs),
        }
    }

    fn column(&mut self, name: Word<'_>, words: &[Word<'_>], line: u64) -> Understood {
        match words {
            [] => return fault(format!("{} is no section, and has no entry", quoted(name))),
            [marker, kind] if is(marker, "'MARKER'") => return self.marker(kind),
            _ => {}
        }
        let (pairs, program) = (self.pairs(words, number)?, &mut self.program);
        let last = program.columns.len().checked_sub(1);
        let last = last.filter(|&last| program.column_names.names.get(last) == text_of(name));
        if last.is_none() && program.column_names.find(name).is_some() {
            return fault(format!("the lines of the column {} are not together", text_of(name)));
        }
        let has_entry = |row: usize| Some(self.tallies[row].1 as usize) == last;
        if let Some(&(row, _)) = pairs.iter().flatten().find(|pair| has_entry(pair.0)) {
            let (column, row) = (text_of(name), self.row_names.names.get(row));
            return fault(format!("the column {column} has two entries in the row {row}"));
        }
        let column = last.unwrap_or_else(|| program.column(name, line));
        program.columns[column].is_integer |= self.is_within_markers;
        for (row, value) in pairs.into_iter().flatten().filter(|pair| !pair.1.is_zero()) {
            self.entries.push((value, row as u32, column as u32));
            self.tallies[row] = (self.tallies[row].0 + 1, column as u32);
            program.size.terms += 1;
        }
        Ok(())
    }

    fn marker(&mut self, kind: Word<'_>) -> Understood {
        if !is(kind, "'INTORG'") && !is(kind, "'INTEND'") {
            return fault(format!("a marker is 'INTORG' or 'INTEND', not {}", text_of(kind)));
        }
        self.is_within_markers = is(kind, "'INTORG'");
        Ok(())
    }

    /// The name of the vector may be left out.
    fn sides(&mut self, section: Section, words: &[Word<'_>]) -> Understood {
        if let [word] = words {
            return fault(format!("{} is no section, and has no entry", quoted(word)));
        }
        let is_comment = |word: &Word<'_>| word[0] == b'$' && self.row_names.find(word).is_none();
        let words = &words[..=words[1..].iter().take_while(|word| !is_comment(word)).count()];
        let pairs = self.pairs(&words[words.len() % 2..], number_or_infinity)?;
        let is_range = section == Section::Ranges;
        for &(row, _) in pairs.iter().flatten() {
            let Statement { range, right_hand_side, .. } = &self.rows[row].1;
            if (if is_range { range } else { right_hand_side }).is_some() {
                let row = self.row_names.names.get(row);
                return fault(format!("the row {row} has two entries in this section"));
            }
        }
        for (row, value) in pairs.into_iter().flatten() {
            let Statement { range, right_hand_side, .. } = &mut self.rows[row].1;
            *(if is_range { range } else { right_hand_side }) = Some(value);
        }
        Ok(())
    }

    fn bound(&mut self, written: Word<'_>, words: &[Word<'_>], line: u64) -> Understood {
        let kind = <[u8; 2]>::try_from(written).unwrap_or_default().map(|b| b.to_ascii_uppercase());
        let (relation, needs_value) = match &kind {
            b"UP" | b"UI" => (Ordering::Less, true),
            b"LO" | b"LI" => (Ordering::Greater, true),
            b"FX" => (Ordering::Equal, true),
            b"PL" | b"SC" | b"SI" => (Ordering::Less, false),
            b"MI" => (Ordering::Greater, false),
            b"FR" | b"BV" => (Ordering::Equal, false),
            _ => return fault(format!("{} is no section and no type of bound", quoted(written))),
        };
        // The name of the vector may be left out, and so may a value that is not needed.
        let is_column = |name| self.program.column_names.find(name).is_some();
        let (name, value) = match *words {
            [_, name, value] => (name, Some(value)),
            [_, name] if !needs_value && is_column(name) => (name, None),
            [name, value] if needs_value || is_column(name) => (name, Some(value)),
            [_, name] | [name] if !needs_value => (name, None),
            _ => return fault("expected a type of bound, a name, a column and a number"),
        };
        let (column, value) =
            (self.known_column(name)?, value.map(number_or_infinity).transpose()?);
        self.is_bounded.resize(self.program.columns.len(), [false; 2]);
        let (is_bounded, column) =
            (&mut self.is_bounded[column], &mut self.program.columns[column]);
        let is_repeated = is_bounded[0] && relation.is_ge() || is_bounded[1] && relation.is_le();
        let vector = if words.len() > 1 + usize::from(value.is_some()) { words[0] } else { b"" };
        if self.bound_vector.get_or_insert_with(|| vector.to_vec()) != vector && is_repeated {
            let (name, vector) = (text_of(name), quoted(vector));
            return fault(format!(
                "{vector} bounds {name} again, but only one set of bounds is read"
            ));
        }
        let value = value.filter(|_| needs_value || kind[0] == b'S');
        if relation.is_lt() && !is_bounded[0] && value.as_ref().is_some_and(Rational::is_negative) {
            column.bounds.lower = None;
            let cause = format!(
                "the column {} has a negative upper bound, so its lower bound is -infinity instead \
                 of 0, unless one follows",
                text_of(name)
            );
            // One is enough to show the convention, which not all solvers share.
            self.program.warnings.truncate(0);
            self.program.warnings.push(Complaint { line, cause });
        }
        column.bounds.set(relation, value.and_then(|value| side(relation, value)));
        if &kind == b"BV" {
            (column.bounds.lower, column.bounds.upper) =
                (Some(Rational::ZERO), Some(Rational::ONE));
        }
        *is_bounded = [is_bounded[0] || relation.is_ge(), is_bounded[1] || relation.is_le()];
        column.is_integer |= matches!(&kind, b"BV" | b"LI" | b"UI" | b"SI");
        column.is_semicontinuous |= kind[0] == b'S';
        Ok(())
    }

    /// A set begins with its type, perhaps the word SOS, its name and perhaps a priority.
    fn set(&mut self, words: &[Word<'_>], line: u64) -> Understood {
        let member = match *words {
            [both] => {
                both.iter().rposition(|&b| b == b':').map(|at| (&both[..at], &both[at + 1..]))
            }
            [column, weight] | [_, column, weight] => Some((column, weight)),
            _ => None,
        };
        let member = member.ok_or_else(|| Fault("expected a column and its weight".into()));
        let member =
            member.and_then(|(name, weight)| Ok((number(weight)?, self.known_column(name)?)));
        match (member, words, self.program.sets.last_mut()) {
            (Ok(member), _, Some(set)) => set.members.push(member),
            (_, [kind, rest @ ..], _) if is(kind, "S1") || is(kind, "S2") => {
                let name = rest.iter().find(|word| !is(word, "SOS")).copied().unwrap_or_default();
                let (name, allows_two) = (text_of(name).into_owned(), is(kind, "S2"));
                self.program.size.text += name.len();
                self.program.sets.push(OrderedSet { name, allows_two, members: Vec::new(), line });
            }
            (Ok(_), ..) => return fault("a set must begin with its type, S1 or S2"),
            (Err(fault), ..) => return Err(fault),
        }
        self.program.size.rows += 1;
        Ok(())
    }

    fn indicator(&mut self, words: &[Word<'_>]) -> Understood {
        let (row, column, value) = match *words {
            [word, row, column, value] if is(word, "IF") => (row, column, number(value)?.to_i64()),
            _ => return fault("expected IF, a row, a column and its value"),
        };
        let (row, column) = (self.known_row(row)?, self.known_column(column)?);
        match (&mut self.rows[row].0.indicator, value) {
            (Some(_), _) => fault("the row has an indicator already"),
            (indicator, Some(value @ (0 | 1))) => {
                *indicator = Some((column, value == 1));
                Ok(())
            }
            _ => fault("the value of an indicator is 0 or 1"),
        }
    }

    pub fn finish(mut self, input: &mut Input<'_>) -> Read<LinearProgram> {
        let bytes = self.program.size.bytes();
        let mut lists = Vec::with_capacity(self.rows.len());
        for &(count, _) in &self.tallies {
            input.work(1, || bytes)?;
            lists.push(Vec::with_capacity(count as usize));
        }
        for (coefficient, row, column) in std::mem::take(&mut self.entries) {
            input.work(1, || bytes)?;
            lists[row as usize].push((coefficient, column as usize));
        }
        let is_free = |row: &usize| self.rows[*row].1.relation.is_none();
        let objective = match &self.objective_name {
            None => (0..self.rows.len()).find(is_free),
            Some((name, line)) => {
                Some(self.row_names.find(name).filter(is_free).ok_or_else(|| {
                    let cause = format!("the objective {} is no row of the type N", text_of(name));
                    Complaint { line: *line, cause }
                })?)
            }
        };
        let mut program = self.program;
        (program.size.rows, program.maximizes) = (0, self.maximizes.unwrap_or_default());
        for (number, (mut row, statement)) in self.rows.into_iter().enumerate() {
            input.work(1, || bytes)?;
            row.entries = std::mem::take(&mut lists[number]);
            let value = statement.right_hand_side.unwrap_or_default();
            if let Some(relation) = statement.relation {
                set_sides(&mut row, relation, value, statement.range);
                program.add_row(self.row_names.names.get(number), row);
            } else if Some(number) == objective {
                (program.objective, program.offset) = (Some(row), -&value);
            }
        }
        self.is_bounded.resize(program.columns.len(), [false; 2]);
        for (column, is_bounded) in program.columns.iter_mut().zip(self.is_bounded) {
            if column.is_integer && is_bounded == [false; 2] {
                column.bounds.upper = Some(Rational::ONE);
            }
        }
        if let (Some(line), None) = (self.maximum_comment, self.maximizes) {
            program.maximizes = true;
            let cause = "the objective is maximised, as this comment says: add OBJSENSE to be sure";
            program.warnings.push(Complaint { line, cause: cause.into() });
        }
        Ok(program)
    }
}

/// A range gives the other side. For an equation, its sign says which that is.
fn set_sides(row: &mut Row, mut relation: Ordering, value: Rational, range: Option<Rational>) {
    if let Some(range) = range {
        relation = relation.then(range.cmp(&Rational::ZERO));
        let width = if relation.is_lt() { -&range.abs() } else { range.abs() };
        let other = relation.reverse();
        row.sides.set(other, side(other, width).map(|width| &value + &width));
    }
    row.sides.set(relation, side(relation, value));
}
