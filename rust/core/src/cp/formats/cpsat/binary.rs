//! The binary form. Each outermost field is decoded by itself, so that the reading can be stopped.

use prost::{Message, decode_length_delimiter};

use super::Document;
use crate::cp::formats::Complaint;
use crate::cp::formats::input::{Input, Read, Source, whole};

/// A term takes at least about so many bytes of a file.
const BYTES_PER_TERM: usize = 3;

/// A key is a field's number, with the type of its value in the three lowest bits.
const VARIABLE: u8 = 2 << 3 | DELIMITED;
const CONSTRAINT: u8 = 3 << 3 | DELIMITED;
const ONE_ASSUMPTION: u8 = 7 << 3;
const DELIMITED: u8 = 2;
const LAST_FIELD: u8 = 9;

pub(super) fn decode(source: &mut dyn Source) -> Read<Document> {
    let fail = |cause: String| Err(Complaint { line: 0, cause });
    let bytes = whole(source, 2)?;
    let (mut document, mut input, mut start) = (Document::default(), Input::new(source), 0);
    input.line = 0;
    while start < bytes.len() {
        let field = match first_field(&bytes[start..]) {
            Ok(field) => field,
            Err(cause) => return fail(format!("at byte {start}, {cause}")),
        };
        let size = &mut document.size;
        if field[0] == VARIABLE {
            (size.variables, size.text) = (size.variables + 1, size.text + 4 * field.len());
        } else {
            (size.rows, size.terms) = (size.rows + 1, size.terms + field.len() / BYTES_PER_TERM);
        }
        size.check(&mut input)?;
        input.work(field.len() / BYTES_PER_TERM, || size.bytes())?;
        if let Err(error) = document.proto.merge(field) {
            return fail(format!("at byte {start}, {error}"));
        }
        // To skip a kind that a later CP-SAT has added would change the answer.
        let last = document.proto.constraints.last().filter(|_| field[0] == CONSTRAINT);
        if last.is_some_and(|last| last.kind.is_none() && last.encoded_len() < content(field)) {
            return fail(format!("at byte {start}, a constraint is of an unknown kind"));
        }
        start += field.len();
    }
    Ok(document)
}

/// With its key and its length.
fn first_field(bytes: &[u8]) -> Result<&[u8], &'static str> {
    const CUT_SHORT: &str = "the file ends in the middle of a field";
    let (key, mut rest) = (bytes[0], &bytes[1..]);
    if key != ONE_ASSUMPTION && (key & 7 != DELIMITED || !(1..=LAST_FIELD).contains(&(key >> 3))) {
        return Err("there is no field of a CP-SAT model");
    }
    let number = decode_length_delimiter(&mut rest).map_err(|_| CUT_SHORT)?;
    let length = if key == ONE_ASSUMPTION { 0 } else { number };
    bytes.get(..length.saturating_add(bytes.len() - rest.len())).ok_or(CUT_SHORT)
}

/// The length of a field without its key and its length.
fn content(field: &[u8]) -> usize {
    decode_length_delimiter(&field[1..]).unwrap_or_default()
}
