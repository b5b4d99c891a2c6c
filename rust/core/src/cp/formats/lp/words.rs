//! The words of an LP file: names, numbers, relations and the keywords that begin its sections.

use std::cmp::Ordering;

use crate::cp::formats::decimal::{leading_number, without_sign};
use crate::cp::formats::input::{Input, Read, is_space};
use crate::cp::formats::linear_program::infinity;
use crate::cp::model::Rational;

/// A part of a file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Section {
    Minimize,
    Maximize,
    Constraints,
    Bounds,
    Integers,
    Binaries,
    Semicontinuous,
    Sets,
    End,
    Unsupported,
}

/// The spellings of each keyword. One that begins with another comes before it.
const KEYWORDS: [(&[&str], Section); 10] = [
    (&["general constraints", "genconstr", "gencons", "pwlobj", "scenario"], Section::Unsupported),
    (&["minimize", "minimise", "minimum", "min"], Section::Minimize),
    (&["maximize", "maximise", "maximum", "max"], Section::Maximize),
    (
        &["subject to", "such that", "st", "s.t.", "st.", "lazy constraints", "user cuts"],
        Section::Constraints,
    ),
    (&["bounds", "bound"], Section::Bounds),
    (&["generals", "general", "gen", "integers", "integer"], Section::Integers),
    (&["binaries", "binary", "bin"], Section::Binaries),
    (&["semi-continuous", "semis", "semi"], Section::Semicontinuous),
    (&["sos"], Section::Sets),
    (&["end"], Section::End),
];

const RELATIONS: [(&str, Ordering); 8] = [
    ("<=", Ordering::Less),
    (">=", Ordering::Greater),
    ("=<", Ordering::Less),
    ("=>", Ordering::Greater),
    ("==", Ordering::Equal),
    ("=", Ordering::Equal),
    ("<", Ordering::Less),
    (">", Ordering::Greater),
];

/// Goes past spaces and comments, and gives the next byte.
#[inline]
pub fn peek(input: &mut Input<'_>) -> Option<u8> {
    input.skip_comments(b'\\')
}

#[inline]
fn is_in_name(byte: u8) -> bool {
    !is_space(byte) && !matches!(byte, b'+' | b'-' | b'*' | b'^' | b'<'..=b'>' | b':' | b'\\' | 0)
}

/// The name at the position, or nothing. Between its brackets, a name may also have operators.
#[inline]
pub fn name<'a>(input: &'a Input<'_>) -> Read<&'a [u8]> {
    if matches!(input.rest(), [b'0'..=b'9' | b'[' | b']', ..]) {
        return Ok(&[]);
    }
    let mut depth = 0;
    input.word(|byte| {
        depth += i32::from(byte == b'[') - i32::from(byte == b']');
        is_in_name(byte) || depth > 0 && !is_space(byte)
    })
}

/// What follows so many bytes on the same line, past any blanks.
fn after<'a>(input: &'a Input<'_>, length: usize) -> &'a [u8] {
    let rest = &input.rest()[length..];
    &rest[rest.iter().take_while(|&&byte| byte == b' ' || byte == b'\t').count()..]
}

/// The name before a colon, if that comes next, and the length of both. It may start with a digit.
pub fn label<'a>(input: &'a Input<'_>) -> Option<(&'a [u8], usize)> {
    let name = input.word(|byte| !is_space(byte) && !matches!(byte, b':' | b'\\')).ok()?;
    let rest = after(input, name.len()).strip_prefix(b":").filter(|_| !name.is_empty())?;
    Some((name, input.rest().len() - rest.len()))
}

/// The section that begins at the position, and the length of its keyword. A keyword is the first
/// word of its line, and no colon or relation follows it.
pub fn keyword(input: &Input<'_>) -> Option<(Section, usize)> {
    input.indent?;
    let length_of = |spelling: &&str| {
        let mut length = 0;
        for word in spelling.split(' ') {
            let rest = after(input, length);
            rest.get(..word.len()).filter(|start| start.eq_ignore_ascii_case(word.as_bytes()))?;
            length = input.rest().len() - rest.len() + word.len();
        }
        let goes_on = input.rest().get(length).is_some_and(|&byte| is_in_name(byte));
        (!goes_on && !matches!(after(input, length), [b':' | b'<'..=b'>', ..])).then_some(length)
    };
    let first = input.rest().first()?.to_ascii_lowercase();
    KEYWORDS.iter().find_map(|&(spellings, section)| {
        let mut spellings = spellings.iter().filter(|spelling| spelling.as_bytes()[0] == first);
        Some((section, spellings.find_map(length_of)?))
    })
}

pub fn relation(input: &mut Input<'_>) -> Option<Ordering> {
    peek(input);
    RELATIONS.iter().find(|relation| input.eat(relation.0)).map(|relation| relation.1)
}

/// Passes any signs, and says whether they make a minus. Nothing if there is none.
#[inline]
pub fn signs(input: &mut Input<'_>) -> Option<bool> {
    let mut is_negative = None;
    while let Some(sign @ (b'+' | b'-')) = peek(input) {
        input.advance(1);
        is_negative = Some(is_negative.unwrap_or(false) != (sign == b'-'));
    }
    is_negative
}

/// Passes a number without a sign, if one comes next.
#[inline]
pub fn magnitude(input: &mut Input<'_>) -> Read<Option<Rational>> {
    let number = leading_number(input.rest()).or_else(|cause| input.fail(cause))?;
    Ok(number.map(|(number, length)| {
        input.advance(length);
        number
    }))
}

/// Passes a word for infinity, if one comes next.
fn infinite(input: &mut Input<'_>) -> Read<Option<Rational>> {
    let word = name(input)?;
    let (infinity, length) = (infinity(word), word.len());
    Ok(infinity.inspect(|_| input.advance(length)))
}

/// A number with its sign, which may be infinite.
pub fn value(input: &mut Input<'_>) -> Read<Rational> {
    let is_negative = signs(input) == Some(true);
    let magnitude = match magnitude(input)? {
        Some(magnitude) => magnitude,
        None => infinite(input)?.map_or_else(|| input.unexpected("a number"), Ok)?,
    };
    Ok(if is_negative { -&magnitude } else { magnitude })
}

/// Whether a word for infinity comes next, perhaps with a sign.
pub fn is_infinite(input: &mut Input<'_>) -> bool {
    peek(input);
    let unsigned = after(input, input.rest().len() - without_sign(input.rest()).1.len());
    infinity(unsigned.split(|&byte| !is_in_name(byte)).next().unwrap_or_default()).is_some()
}

/// Whether a number comes next, and no term or relation follows it on its line.
pub fn is_lone_value(input: &mut Input<'_>) -> bool {
    let is_infinite = is_infinite(input);
    let unsigned = after(input, input.rest().len() - without_sign(input.rest()).1.len());
    let Ok(Some((_, length))) = leading_number(unsigned) else { return is_infinite };
    let rest = after(input, input.rest().len() - unsigned.len() + length);
    matches!(rest, [] | [b'\n' | b'\r' | b'\\', ..])
}

/// Whether `S2::` comes next rather than `S1::`, and its length. Nothing if neither does.
pub fn set_type(input: &Input<'_>) -> Option<(bool, usize)> {
    let [b'S' | b's', digit @ (b'1' | b'2'), ..] = *input.rest() else { return None };
    let rest = after(input, 2).strip_prefix(b"::")?;
    Some((digit == b'2', input.rest().len() - rest.len()))
}
