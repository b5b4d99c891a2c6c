//! A line of an MPS file, cut into words or into the fields of the fixed form.

use std::ops::{Deref, Range};

use crate::cp::formats::input::{Input, LONGEST_WORD, Read, is_space};

/// The columns of the six fields. Whatever stands beyond the last is a card's number.
const FIELDS: [Range<usize>; 6] = [1..3, 4..12, 14..22, 24..36, 39..47, 49..61];
const CARD_NUMBER: usize = 72;
/// One more than any line has, so that a line with too many can be told.
const MOST_WORDS: usize = 7;

/// A line that is not empty.
pub struct Line<'a> {
    pub indent: usize,
    /// What follows the indent.
    pub text: &'a [u8],
}

/// The first words of a line.
#[derive(Default)]
pub struct Words<'a> {
    words: [&'a [u8]; MOST_WORDS],
    count: usize,
}

impl<'a> Deref for Words<'a> {
    type Target = [&'a [u8]];

    fn deref(&self) -> &Self::Target {
        &self.words[..self.count]
    }
}

impl<'a> FromIterator<&'a [u8]> for Words<'a> {
    #[inline]
    fn from_iter<I: IntoIterator<Item = &'a [u8]>>(all: I) -> Self {
        let mut words = Self::default();
        for word in all.into_iter().filter(|word| !word.is_empty()).take(MOST_WORDS) {
            words.words[words.count] = word;
            words.count += 1;
        }
        words
    }
}

/// Past the first column, a star may also begin a name.
pub fn is_comment(input: &Input<'_>) -> bool {
    match input.rest() {
        [b'*', rest @ ..] => input.indent == Some(0) || rest.first().is_none_or(|&b| is_space(b)),
        _ => false,
    }
}

impl<'a> Line<'a> {
    pub fn at(input: &'a Input<'_>) -> Read<Self> {
        let rest = input.rest();
        let length = memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
        if length > LONGEST_WORD {
            return input.fail(format!("a line passes the limit of {LONGEST_WORD} characters"));
        }
        Ok(Self { indent: input.indent.unwrap_or(0), text: &rest[..length] })
    }

    #[inline]
    pub fn words(&self) -> Words<'a> {
        self.text.split(|&byte| is_space(byte)).collect()
    }

    /// The fields that are not empty, unless something stands between them.
    pub fn fields(&self) -> Option<Words<'a>> {
        let is_stray = |(column, &byte): (usize, &u8)| {
            !is_space(byte) && !FIELDS.iter().any(|field| field.contains(&column))
        };
        let place = |column: usize| column.saturating_sub(self.indent).min(self.text.len());
        let text = |field: &Range<_>| self.text[place(field.start)..place(field.end)].trim_ascii();
        let fits = !(self.indent..CARD_NUMBER).zip(self.text).any(is_stray);
        fits.then(|| FIELDS.iter().map(text).collect())
    }
}
