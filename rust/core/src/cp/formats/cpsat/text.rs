//! The text form of protocol buffers. No message holds one of its own type, and an unknown field is
//! an error, so the nesting is never deeper than that of the messages.

use super::Document;
use super::fields::{Field, Fields, Slot};
use super::proto::{CpModel, DOMAIN_REDUCTIONS, VARIABLE_SELECTIONS};
use crate::cp::formats::input::{Input, Read, Source, quoted, text_of};
use crate::cp::formats::size::Size;

struct Parser<'a> {
    input: Input<'a>,
    size: Size,
    lines: Vec<(&'static str, u64)>,
    /// For each open message, the fields that it has had and that must not be repeated.
    given: Vec<&'static str>,
    depth: usize,
}

pub(super) fn parse(source: &mut dyn Source) -> Read<Document> {
    let (input, size, mut proto) = (Input::new(source), Size::default(), CpModel::default());
    let mut parser = Parser { input, size, lines: Vec::new(), given: Vec::new(), depth: 0 };
    parser.fields(&mut proto, None)?;
    Ok(Document { proto, size: parser.size, lines: parser.lines })
}

impl Parser<'_> {
    /// Goes to the next word that is in no comment, and gives its first byte.
    fn peek(&mut self) -> Option<u8> {
        self.input.skip_comments(b'#')
    }

    fn eat(&mut self, symbol: u8) -> bool {
        let is_there = self.peek() == Some(symbol);
        if is_there {
            self.input.advance(1);
        }
        is_there
    }

    /// Reads up to the closing bracket, or without one to the end of the file.
    fn fields(&mut self, message: &mut dyn Fields, closing: Option<u8>) -> Read<()> {
        let first = self.given.len();
        while self.peek() != closing {
            let word = self.input.word(|byte| byte.is_ascii_alphanumeric() || byte == b'_')?;
            if word.is_empty() {
                return self.input.unexpected(match closing {
                    Some(_) => "a field or a closing bracket",
                    None => "a field",
                });
            }
            let (name, field) = match message.field(word) {
                Ok(found) => found,
                Err(cause) => return self.input.fail(format!("{} {cause}", quoted(word))),
            };
            if !field.is_repeated() {
                if self.given[first..].contains(&name) {
                    return self.input.fail(format!("'{name}' is given twice"));
                }
                self.given.push(name);
            }
            self.input.advance(name.len());
            self.eat(b':');
            self.values(name, field)?;
            _ = self.eat(b',') || self.eat(b';');
        }
        self.input.advance(closing.iter().len());
        self.given.truncate(first);
        Ok(())
    }

    /// Reads one value, or a list of them.
    fn values(&mut self, name: &'static str, field: &mut dyn Field) -> Read<()> {
        if !field.is_repeated() || !self.eat(b'[') {
            return self.value(name, field.slot());
        }
        while !self.eat(b']') {
            self.value(name, field.slot())?;
            if !self.eat(b',') && self.peek() != Some(b']') {
                return self.input.unexpected("',' or ']'");
            }
        }
        Ok(())
    }

    fn value(&mut self, name: &'static str, slot: Slot<'_>) -> Read<()> {
        let first = self.peek();
        match (self.depth, name) {
            (0, "variables") => self.size.variables += 1,
            (0, _) => self.size.rows += 1,
            _ => self.size.terms += 1,
        }
        self.size.check(&mut self.input)?;
        if self.depth == 0 {
            self.lines.push((name, self.input.line));
        }
        match slot {
            Slot::Message(message) => {
                let closing = match first {
                    Some(b'{') => b'}',
                    Some(b'<') => b'>',
                    _ => return self.input.unexpected("'{'"),
                };
                self.input.advance(1);
                self.depth += 1;
                self.fields(message, Some(closing))?;
                self.depth -= 1;
            }
            Slot::Text(text) => *text = self.string()?,
            Slot::Small(small) => {
                let names: &[&str] = match name {
                    "variable_selection_strategy" => &VARIABLE_SELECTIONS,
                    "domain_reduction_strategy" => &DOMAIN_REDUCTIONS,
                    _ => &[],
                };
                let wanted = if names.is_empty() { "an integer of 32 bits" } else { "a strategy" };
                *small = self.scalar(wanted, |word| {
                    let named = names.iter().position(|&known| known == word);
                    named.map(|place| place as i64).or_else(|| integer(word))?.try_into().ok()
                })?;
            }
            Slot::Large(large) => *large = self.scalar("an integer of 64 bits", integer)?,
            Slot::Float(float) => {
                let unsuffixed = |word: &str| word.strip_suffix(['f', 'F'])?.parse().ok();
                *float =
                    self.scalar("a number", |word| word.parse().ok().or_else(|| unsuffixed(word)))?;
            }
            Slot::Truth(truth) => {
                *truth =
                    self.scalar("true or false", |word| match &*word.to_ascii_lowercase() {
                        "true" | "t" | "1" => Some(true),
                        "false" | "f" | "0" => Some(false),
                        _ => None,
                    })?;
            }
        }
        Ok(())
    }

    fn scalar<T>(&mut self, wanted: &str, parse: impl FnOnce(&str) -> Option<T>) -> Read<T> {
        let word =
            self.input.word(|byte| byte.is_ascii_alphanumeric() || b"_+-.".contains(&byte))?;
        let Some(value) = str::from_utf8(word).ok().and_then(parse) else {
            return self.input.unexpected(wanted);
        };
        self.input.advance(word.len());
        Ok(value)
    }

    /// Strings that follow each other are one.
    fn string(&mut self) -> Read<String> {
        if !matches!(self.peek(), Some(b'"' | b'\'')) {
            return self.input.unexpected("a string in quotes");
        }
        let mut bytes = Vec::new();
        while let Some(quote @ (b'"' | b'\'')) = self.peek() {
            self.input.advance(1);
            let mut is_escaped = false;
            let written = self.input.word(|byte| {
                let belongs = !matches!(byte, b'\n' | b'\r') && (is_escaped || byte != quote);
                is_escaped = !is_escaped && byte == b'\\';
                belongs
            })?;
            let length = written.len();
            if self.input.rest().get(length) != Some(&quote) {
                return self.input.fail("a string has no closing quote in its line");
            }
            if unescape(written, &mut bytes).is_none() {
                return self.input.fail("a string has a malformed escape");
            }
            self.input.advance(length + 1);
            self.size.text += length;
            self.size.check(&mut self.input)?;
        }
        Ok(text_of(&bytes).into_owned())
    }
}

/// In decimal, or as in C in hexadecimal or octal.
fn integer(word: &str) -> Option<i64> {
    let (sign, unsigned) = word.strip_prefix('-').map_or((1, word), |rest| (-1, rest));
    let (digits, radix) = match unsigned.as_bytes() {
        [b'0', b'x' | b'X', ..] => (&unsigned[2..], 16),
        [b'0', ..] => (unsigned, 8),
        _ => (unsigned, 10),
    };
    (sign * i128::from(u64::from_str_radix(digits, radix).ok()?)).try_into().ok()
}

/// Appends the bytes that a string stands for, whose escapes are those of C.
fn unescape(mut written: &[u8], bytes: &mut Vec<u8>) -> Option<()> {
    while let Some(backslash) = memchr::memchr(b'\\', written) {
        bytes.extend_from_slice(&written[..backslash]);
        let escape = &written[backslash + 1..];
        let (digits, radix, most) = match *escape.first()? {
            b'0'..=b'7' => (escape, 8, 3),
            b'x' | b'X' => (&escape[1..], 16, 2),
            b'u' => (&escape[1..], 16, 4),
            b'U' => (&escape[1..], 16, 8),
            letter => {
                bytes.push(
                    b"\x07\x08\x0c\n\r\t\x0b\\'\"?"[memchr::memchr(letter, b"abfnrtv\\'\"?")?],
                );
                written = &escape[1..];
                continue;
            }
        };
        let is_digit = |&&byte: &&u8| char::from(byte).is_digit(radix);
        let count = digits.iter().take(most).take_while(is_digit).count();
        let code = u32::from_str_radix(str::from_utf8(&digits[..count]).ok()?, radix).ok()?;
        if most < 4 {
            bytes.push(code.try_into().ok()?);
        } else {
            bytes.extend_from_slice(char::from_u32(code)?.encode_utf8(&mut [0; 4]).as_bytes());
        }
        written = &digits[count..];
    }
    bytes.extend_from_slice(written);
    Some(())
}
