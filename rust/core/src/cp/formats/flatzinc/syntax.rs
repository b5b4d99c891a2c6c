//! The tokens and expressions of one item.

use std::sync::Arc;

use super::sets::Members;
use crate::cp::formats::names::NameIndex;
use crate::cp::model::Model;
use crate::cp::variables::{Domain, Int, Invalid};

/// Annotations nest no deeper, so that reading them cannot overflow the stack.
const DEEPEST: u32 = 100;
const LONGEST_QUOTE: usize = 40;

/// What is wrong, in words.
pub struct Fault(pub String);

/// The result of parsing a part of an item.
pub type Parsed<T> = Result<T, Fault>;

impl From<Invalid> for Fault {
    fn from(invalid: Invalid) -> Self {
        Self(invalid.to_string())
    }
}

pub fn fault<T>(cause: impl Into<String>) -> Parsed<T> {
    Err(Fault(cause.into()))
}

/// The value of a FlatZinc expression.
#[derive(Clone, Default)]
pub enum Value<'a> {
    /// An integer or a Boolean.
    Int(Int),
    Ints(Arc<[Int]>),
    Set(Domain),
    SetVariable(Members),
    /// The integers that, times the sign, are at most the bound. MiniZinc writes `3..infinity`.
    HalfLine {
        sign: i64,
        bound: i64,
    },
    List(Vec<Value<'a>>),
    /// An annotation, or a name that was never declared.
    Call(&'a str, Vec<Value<'a>>),
    Float(f64),
    #[default]
    Other,
}

/// The value of each name that has been declared.
pub type Names = NameIndex<Value<'static>>;

/// The text of one item, with the position up to which it has been parsed.
pub struct Text<'a> {
    text: &'a [u8],
    pub position: usize,
}

impl<'a> Text<'a> {
    pub fn new(text: &'a [u8]) -> Self {
        Self { text, position: 0 }
    }

    /// Skips to the next token, and gives its first byte.
    #[inline]
    pub fn peek(&mut self) -> Option<u8> {
        loop {
            match *self.text.get(self.position)? {
                b'%' => _ = self.take_while(|byte| byte != b'\n' && byte != b'\r'),
                byte if byte.is_ascii_whitespace() || byte == 0x1A => self.position += 1,
                byte => return Some(byte),
            }
        }
    }

    #[inline]
    pub fn eat(&mut self, symbol: &str) -> bool {
        self.peek();
        let is_there = self.text[self.position..].starts_with(symbol.as_bytes());
        self.position += if is_there { symbol.len() } else { 0 };
        is_there
    }

    #[inline]
    pub fn expect(&mut self, symbol: &str) -> Parsed<()> {
        if self.eat(symbol) { Ok(()) } else { self.unexpected(&format!("'{symbol}'")) }
    }

    pub fn expect_end(&mut self) -> Parsed<()> {
        if self.peek().is_none() { Ok(()) } else { self.unexpected("';'") }
    }

    pub fn eat_word(&mut self, word: &str) -> bool {
        self.peek();
        let (start, is_there) = (self.position, self.word() == word.as_bytes());
        self.position = if is_there { self.position } else { start };
        is_there
    }

    pub fn name(&mut self) -> Parsed<&'a str> {
        match self.peek() {
            Some(b'a'..=b'z' | b'A'..=b'Z' | b'_') => Ok(as_text(self.word())),
            _ => self.unexpected("a name"),
        }
    }

    #[cold]
    pub fn unexpected<T>(&mut self, wanted: &str) -> Parsed<T> {
        let Some(_) = self.peek() else { return fault(format!("expected {wanted} before ';'")) };
        let rest = self.text[self.position..].split(u8::is_ascii_whitespace).next().unwrap_or(b"");
        let found = String::from_utf8_lossy(&rest[..rest.len().min(LONGEST_QUOTE)]);
        fault(format!("expected {wanted}, not '{found}'"))
    }

    /// Passes over the arguments of an annotation, if it has any.
    pub fn skip_arguments(&mut self) -> Parsed<()> {
        let mut depth = u64::from(self.eat("("));
        while depth > 0 {
            match self.peek() {
                None => return self.unexpected("')'"),
                Some(b'"') => self.skip_string(),
                Some(byte) => {
                    depth = depth + u64::from(byte == b'(') - u64::from(byte == b')');
                    self.position += 1;
                    self.word();
                }
            }
        }
        Ok(())
    }

    pub fn value(&mut self, names: &Names) -> Parsed<Value<'a>> {
        self.nested(names, 0)
    }

    /// Parses the arguments between the parentheses that come next.
    pub fn arguments(&mut self, names: &Names) -> Parsed<Vec<Value<'a>>> {
        self.expect("(")?;
        self.values(names, ")", 0)
    }

    fn nested(&mut self, names: &Names, depth: u32) -> Parsed<Value<'a>> {
        if depth > DEEPEST {
            return fault(format!("expressions nest more than {DEEPEST} deep"));
        }
        match self.peek() {
            Some(b'0'..=b'9' | b'-' | b'+') => {
                let first = self.number()?;
                if !self.eat("..") {
                    return Ok(first);
                }
                Ok(match (first, self.number()?) {
                    (Value::Int(min), Value::Int(max)) => {
                        Value::Set(Domain::range(min.offset, max.offset))
                    }
                    (Value::Int(min), Value::Float(f64::INFINITY)) => {
                        Value::HalfLine { sign: -1, bound: -min.offset }
                    }
                    (Value::Float(f64::NEG_INFINITY), Value::Int(max)) => {
                        Value::HalfLine { sign: 1, bound: max.offset }
                    }
                    _ => Value::Float(f64::NAN),
                })
            }
            Some(b'a'..=b'z' | b'A'..=b'Z' | b'_') => self.named(names, depth),
            Some(opening @ (b'[' | b'{')) => {
                self.position += 1;
                self.collection(names, opening == b'{', depth)
            }
            Some(b'"') => {
                self.skip_string();
                Ok(Value::Other)
            }
            _ => self.unexpected("a value"),
        }
    }

    fn named(&mut self, names: &Names, depth: u32) -> Parsed<Value<'a>> {
        let word = self.word();
        if self.eat("(") {
            return Ok(Value::Call(as_text(word), self.values(names, ")", depth)?));
        }
        Ok(match (names.get(word), word) {
            (Some(array), _) if self.eat("[") => {
                let Value::Int(index) = self.number()? else {
                    return fault("an index must be an integer");
                };
                self.expect("]")?;
                let index = usize::try_from(index.offset - 1).unwrap_or(usize::MAX);
                let element = match array {
                    Value::Ints(ints) => ints.get(index).copied().map(Value::Int),
                    Value::List(values) => values.get(index).cloned(),
                    _ => None,
                };
                element.ok_or_else(|| Fault(format!("{} has no such element", as_text(word))))?
            }
            (Some(value), _) => value.clone(),
            (None, b"true") => Value::Int(Int::TRUE),
            (None, b"false") => Value::Int(Int::FALSE),
            (None, _) => Value::Call(as_text(word), Vec::new()),
        })
    }

    fn collection(&mut self, names: &Names, is_set: bool, depth: u32) -> Parsed<Value<'a>> {
        let (closing, mut ints) = (if is_set { "}" } else { "]" }, Vec::new());
        while !self.eat(closing) {
            let value = self.nested(names, depth + 1)?;
            self.separator(closing)?;
            let Value::Int(x) = value else {
                let (first, rest) =
                    (ints.into_iter().map(Value::Int), self.values(names, closing, depth)?);
                return Ok(Value::List(first.chain([value]).chain(rest).collect()));
            };
            ints.push(x);
        }
        if !is_set {
            return Ok(Value::Ints(ints.into()));
        }
        if ints.iter().any(|x| x.variable() != 0) {
            return fault("a set holds a variable");
        }
        Ok(Value::Set(Domain::of(ints.iter().map(|x| x.offset).collect())))
    }

    fn values(&mut self, names: &Names, closing: &str, depth: u32) -> Parsed<Vec<Value<'a>>> {
        let mut values = Vec::with_capacity(4);
        while !self.eat(closing) {
            values.push(self.nested(names, depth + 1)?);
            self.separator(closing)?;
        }
        Ok(values)
    }

    #[inline]
    fn separator(&mut self, closing: &str) -> Parsed<()> {
        if self.eat(",") || self.peek() == Some(closing.as_bytes()[0]) {
            return Ok(());
        }
        self.unexpected(&format!("',' or '{closing}'"))
    }

    fn number(&mut self) -> Parsed<Value<'a>> {
        let is_negative = self.eat("-");
        _ = is_negative || self.eat("+");
        let (start, digits) = (self.position, self.word());
        let rest = &self.text[self.position..];
        let (radix, digits) = match digits {
            [b'0', b'x', digits @ ..] => (16, digits),
            [b'0', b'o', digits @ ..] => (8, digits),
            _ => (10, digits),
        };
        let is_digit = |&byte: &u8| char::from(byte).is_digit(radix);
        let is_whole = !digits.is_empty() && digits.iter().all(is_digit);
        if is_whole && !matches!(rest, [b'.', b'0'..=b'9', ..]) {
            let digit = |byte: u8| char::from(byte).to_digit(radix).map_or(0, i64::from);
            let add =
                |sum: i64, &byte| sum.saturating_mul(radix.into()).saturating_add(digit(byte));
            let magnitude = digits.iter().fold(0, add);
            let constant = Model::constant(if is_negative { -magnitude } else { magnitude });
            return constant
                .map(Value::Int)
                .or_else(|_| fault("a number passes the limit of 10^18"));
        }
        while let [b'.' | b'-' | b'+', b'0'..=b'9', ..] = self.text[self.position..] {
            self.position += 1;
            self.word();
        }
        let float = |magnitude: f64| Value::Float(if is_negative { -magnitude } else { magnitude });
        as_text(&self.text[start..self.position]).parse().map(float).or_else(|_| {
            self.position = start;
            self.unexpected("a number")
        })
    }

    fn skip_string(&mut self) {
        self.position += 1;
        let mut is_escaped = false;
        self.take_while(|byte| {
            let goes_on = is_escaped || byte != b'"';
            is_escaped = !is_escaped && byte == b'\\';
            goes_on
        });
        self.position = self.text.len().min(self.position + 1);
    }

    #[inline]
    fn word(&mut self) -> &'a [u8] {
        self.take_while(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
    }

    #[inline]
    fn take_while(&mut self, mut belongs: impl FnMut(u8) -> bool) -> &'a [u8] {
        let rest = &self.text[self.position..];
        let length = rest.iter().position(|&byte| !belongs(byte)).unwrap_or(rest.len());
        self.position += length;
        &rest[..length]
    }
}

fn as_text(word: &[u8]) -> &str {
    std::str::from_utf8(word).expect("words are ASCII")
}
