//! Clauses and models as text, a stretch at a time so that neither is ever held whole.

use std::ops::Range;

use crate::cnf::Model;

/// Value lines fit a terminal, far below the 4,096 characters that competitions allow.
const LINE_WIDTH: usize = 80;

/// Appends any stretch of [`Formula::flat`](crate::cnf::Formula::flat), a clause to a line.
pub fn write_clauses(flat: &[i32], text: &mut Vec<u8>) {
    let mut digits = itoa::Buffer::new();
    for &number in flat {
        text.extend_from_slice(digits.format(number).as_bytes());
        text.push(if number == 0 { b'\n' } else { b' ' });
    }
}

/// Appends whole `v` lines for the literals at `positions`, with the closing 0 after the model's
/// last.
pub fn write_value_lines(model: &Model, positions: Range<u32>, text: &mut Vec<u8>) {
    let closing_zero = (positions.end >= model.num_vars()).then_some(0);
    let mut digits = itoa::Buffer::new();
    let mut line_start = text.len();
    text.push(b'v');
    for number in model.literals_at(positions).chain(closing_zero) {
        let word = digits.format(number).as_bytes();
        if text.len() - line_start + word.len() >= LINE_WIDTH {
            text.extend_from_slice(b"\nv");
            line_start = text.len() - 1;
        }
        text.push(b' ');
        text.extend_from_slice(word);
    }
    text.push(b'\n');
}

/// Appends the literals at `positions`, with a comma before each but the model's first.
pub fn write_comma_separated(model: &Model, positions: Range<u32>, text: &mut Vec<u8>) {
    let mut digits = itoa::Buffer::new();
    for literal in model.literals_at(positions) {
        if literal.abs() > 1 {
            text.extend_from_slice(b", ");
        }
        text.extend_from_slice(digits.format(literal).as_bytes());
    }
}
