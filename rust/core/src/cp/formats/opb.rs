//! Reads pseudo-Boolean problems: OPB, with products of literals, and WBO, with soft constraints.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use super::decimal::leading_number;
use super::input::{Input, Read, Source, is_space, text_of};
use super::names::NameIndex;
use super::sides::Sides;
use super::size::Size;
use super::{Complaint, NamedModel};
use crate::cp::constraints::{Constraint, Relation};
use crate::cp::model::{ExactTerm, Rational};
use crate::cp::variables::{Domain, Int, Invalid};

/// Each with what a strict relation adds to the whole number on its right.
const RELATIONS: [(&str, Ordering, i64); 8] = [
    (">=", Ordering::Greater, 0),
    ("<=", Ordering::Less, 0),
    ("==", Ordering::Equal, 0),
    ("=", Ordering::Equal, 0),
    ("≥", Ordering::Greater, 0),
    ("≤", Ordering::Less, 0),
    (">", Ordering::Greater, 1),
    ("<", Ordering::Less, -1),
];

/// The counts in the comment with which a file begins.
#[derive(Default)]
struct Header {
    variables: usize,
    constraints: Option<usize>,
}

/// The costs of a file's soft constraints, each with the literal that says that it is broken.
struct Soft {
    costs: Vec<ExactTerm>,
    /// A solution costs less than this.
    top: Option<Rational>,
    line: u64,
}

struct Parser<'a> {
    input: Input<'a>,
    named: NamedModel,
    size: Size,
    /// The variables `x1` and on that the header declares, which come first.
    numbered: usize,
    /// The others, by their names.
    others: NameIndex<u32>,
    products: FxHashMap<Vec<Int>, Int>,
    soft: Option<Soft>,
}

pub fn read(source: &mut dyn Source) -> Read<NamedModel> {
    let mut input = Input::new(source);
    let header = Header::read(&mut input);
    let mut parser = Parser {
        input,
        named: NamedModel::default(),
        size: Size::default(),
        numbered: header.variables,
        others: NameIndex::default(),
        products: FxHashMap::default(),
        soft: None,
    };
    if parser.peek().is_none() && header.constraints.is_none() {
        return parser.input.fail("the file has no header, no objective and no constraint");
    }
    while parser.peek().is_some() {
        parser.statement()?;
    }
    parser.finish(&header)
}

impl Header {
    fn read(input: &mut Input<'_>) -> Self {
        if input.skip_space() != Some(b'*') {
            return Self::default();
        }
        let line = input.rest().split(|&byte| byte == b'\n' || byte == b'\r').next();
        let line = text_of(line.unwrap_or_default()).to_lowercase();
        let count = |key| line.split_once(key)?.1.split_whitespace().next()?.parse().ok();
        Self { variables: count("#variable=").unwrap_or(0), constraints: count("#constraint=") }
    }
}

/// The number in a name such as `x7`.
#[inline]
fn number_in(name: &[u8]) -> Option<usize> {
    let [b'x', digits @ ..] = name else { return None };
    let add = |sum: usize, &byte: &u8| {
        sum.checked_mul(10)?.checked_add(char::from(byte).to_digit(10)? as usize)
    };
    matches!(digits, [b'1'..=b'9', ..]).then(|| digits.iter().try_fold(0, add))?
}

#[inline]
fn is_in_name(byte: u8) -> bool {
    byte.is_ascii_graphic() && !matches!(byte, b'+' | b'-' | b'*' | b'~' | b':'..=b'>')
}

impl Parser<'_> {
    /// Goes past spaces and comments, and gives the next byte.
    #[inline]
    fn peek(&mut self) -> Option<u8> {
        while self.input.skip_space()? == b'*' && self.input.indent.is_some() {
            self.input.skip_line();
        }
        self.input.rest().first().copied()
    }

    fn expect(&mut self, symbol: &str) -> Read<()> {
        self.peek();
        if self.input.eat(symbol) { Ok(()) } else { self.input.unexpected(&format!("'{symbol}'")) }
    }

    fn stated<T>(&self, outcome: Result<T, Invalid>) -> Read<T> {
        outcome.or_else(|invalid| self.input.fail(invalid.to_string()))
    }

    fn statement(&mut self) -> Read<()> {
        let word = self.input.word(|byte| byte.is_ascii_alphabetic())?.to_ascii_lowercase();
        let blanks = self.input.rest()[word.len()..].iter().take_while(|&&byte| byte == b' ');
        let length = word.len() + blanks.count();
        let has_colon = self.input.rest().get(length) == Some(&b':');
        if !has_colon || !matches!(&word[..], b"min" | b"max" | b"soft") {
            return self.constraint();
        }
        if self.named.objective.is_some() || self.soft.is_some() {
            return self.input.fail("the file has a second objective");
        }
        self.input.advance(length + 1);
        if word == b"soft" {
            let (line, top) = (self.input.line, self.number()?);
            self.soft = Some(Soft { costs: Vec::new(), top, line });
        } else {
            let terms = self.sum()?;
            self.set_objective(&terms, word == b"max")?;
        }
        self.end()
    }

    fn end(&mut self) -> Read<()> {
        let line = self.input.line;
        self.expect(";").map_err(|complaint| Complaint { line, ..complaint })
    }

    fn set_objective(&mut self, terms: &[ExactTerm], maximizes: bool) -> Read<()> {
        let objective = self.named.model.exact_objective(terms, Rational::ZERO, maximizes);
        let objective = self.stated(objective)?;
        self.named.set_objective(objective);
        Ok(())
    }

    fn constraint(&mut self) -> Read<()> {
        let (line, mut name, mut cost) = (self.input.line, String::new(), None);
        if self.input.eat("@") {
            let word = self.input.word(|byte| !is_space(byte))?;
            name = text_of(word).into_owned();
            self.input.advance(word.len());
        }
        if self.peek() == Some(b'[') && self.input.eat("[") {
            cost = Some(self.required_number()?);
            self.expect("]")?;
        }
        let mut terms = self.sum()?;
        let sides = self.sides(&terms)?;
        self.end()?;
        self.size.rows += 1;
        self.size.text += name.len();
        self.size.check(&mut self.input)?;
        let (start, model) = (self.named.model.size().1, &mut self.named.model);
        let stated = sides.constraints(model, &mut terms).and_then(|constraints| {
            for constraint in constraints {
                match (&cost, &mut self.soft) {
                    (None, _) => model.add(constraint)?,
                    (Some(cost), Some(soft)) => {
                        soft.costs.push((cost.clone(), !model.truth(constraint)?));
                    }
                    (Some(_), None) => {
                        return Err(Invalid::Malformed(
                            "a soft constraint needs 'soft:' before it",
                        ));
                    }
                }
            }
            Ok(())
        });
        stated.map_err(|invalid| Complaint { line, cause: invalid.to_string() })?;
        if cost.is_none() {
            self.named.name_line(&name, line, start);
        }
        Ok(())
    }

    fn sides(&mut self, terms: &[ExactTerm]) -> Read<Sides> {
        let Some(&(_, relation, step)) = RELATIONS.iter().find(|known| self.input.eat(known.0))
        else {
            return self.input.unexpected("a coefficient, '>=' or '='");
        };
        let (value, mut sides) = (self.required_number()?, Sides::default());
        if step != 0 && !(value.is_integer() && terms.iter().all(|term| term.0.is_integer())) {
            return self.input.fail("a strict inequality needs whole numbers");
        }
        sides.set(relation, Some(&value + &step.into()));
        Ok(sides)
    }

    /// Passes a sign if one comes next, and says whether it is a minus.
    #[inline]
    fn sign(&mut self) -> Option<bool> {
        let sign = self.peek().filter(|&byte| byte == b'+' || byte == b'-')?;
        self.input.advance(1);
        self.peek();
        Some(sign == b'-')
    }

    /// Passes a number if one comes next.
    #[inline]
    fn number(&mut self) -> Read<Option<Rational>> {
        let sign = self.sign();
        let magnitude = match leading_number(self.input.rest()) {
            Ok(Some((magnitude, length))) => {
                self.input.advance(length);
                magnitude
            }
            Ok(None) if sign.is_none() => return Ok(None),
            Ok(None) => return self.input.unexpected("a number after the sign"),
            Err(cause) => return self.input.fail(cause),
        };
        Ok(Some(if sign == Some(true) { -&magnitude } else { magnitude }))
    }

    fn required_number(&mut self) -> Read<Rational> {
        self.number()?.map_or_else(|| self.input.unexpected("a number"), Ok)
    }

    #[inline]
    fn is_at_literal(&mut self) -> bool {
        self.peek().is_some_and(|byte| byte.is_ascii_alphabetic() || byte == b'~' || byte == b'_')
    }

    fn sum(&mut self) -> Read<Vec<ExactTerm>> {
        let (mut terms, mut factors) = (Vec::new(), Vec::new());
        while let Some(coefficient) = self.number()? {
            factors.clear();
            while self.is_at_literal() || self.input.eat("*") {
                factors.push(self.literal()?);
                self.size.terms += 1;
                self.size.check(&mut self.input)?;
            }
            let x = match factors[..] {
                [] => return self.input.unexpected("a variable after the coefficient"),
                [literal] => literal,
                _ => self.product(&mut factors)?,
            };
            terms.push((coefficient, x));
        }
        Ok(terms)
    }

    #[inline]
    fn literal(&mut self) -> Read<Int> {
        let is_negated = self.peek() == Some(b'~') && self.input.eat("~");
        if !self.is_at_literal() || self.input.rest().starts_with(b"~") {
            return self.input.unexpected("a variable");
        }
        if self.named.variables.is_empty() {
            self.declare_numbered()?;
        }
        let name = self.input.word(is_in_name)?;
        let (length, number) = (name.len(), number_in(name));
        // The numbered variables are the model's first.
        let numbered = number.filter(|&number| number <= self.numbered);
        let x = if let Some(number) = numbered {
            Int::of(number as u32)
        } else if let Some(&variable) = self.others.get(name) {
            Int::of(variable)
        } else {
            let name = text_of(name).into_owned();
            let x = self.declare(&name)?;
            self.others.push(name.as_bytes(), x.variable());
            x
        };
        self.input.advance(length);
        Ok(if is_negated { !x } else { x })
    }

    /// The header's variables count even if no constraint has them. In a file whose first variable
    /// has another kind of name, it does not say what they are called.
    fn declare_numbered(&mut self) -> Read<()> {
        let first = self.input.word(is_in_name)?;
        if !first.is_empty() && number_in(first).is_none() {
            self.numbered = 0;
        }
        Size { variables: self.numbered, ..Size::default() }.check(&mut self.input)?;
        (1..=self.numbered).try_for_each(|number| self.declare(&format!("x{number}")).map(drop))
    }

    fn declare(&mut self, name: &str) -> Read<Int> {
        let x = self.named.model.variable(Domain::range(0, 1));
        let x = self.stated(x)?;
        self.named.name_variable(name, x);
        self.size.variables += 1;
        self.size.text += name.len();
        self.size.check(&mut self.input).map(|()| x)
    }

    fn product(&mut self, factors: &mut Vec<Int>) -> Read<Int> {
        factors.sort_unstable_by_key(|literal| literal.signed_view);
        factors.dedup();
        if let Some(&product) = self.products.get(factors) {
            return Ok(product);
        }
        let all = Constraint::at_least(factors.len(), factors.iter().copied());
        let product = self.named.model.truth(all);
        let product = self.stated(product)?;
        self.products.insert(factors.clone(), product);
        self.size.rows += 1;
        Ok(product)
    }

    fn finish(mut self, header: &Header) -> Read<NamedModel> {
        if self.named.variables.is_empty() {
            self.declare_numbered()?;
        }
        let found = self.size.rows - self.products.len();
        if let Some(declared) = header.constraints.filter(|&declared| declared != found) {
            let cause =
                format!("the header declares {declared} constraints, but the file has {found}");
            self.named.warnings.push(Complaint { line: self.input.line, cause });
        }
        if let Some(Soft { costs, top, line }) = self.soft.take() {
            self.set_objective(&costs, false)?;
            if let Some(top) = top {
                let (start, model) = (self.named.model.size().1, &mut self.named.model);
                let gains: Vec<_> = costs.iter().map(|(cost, x)| (-cost, *x)).collect();
                let reaches = model.exact_linear(&gains, Relation::AtMost, &-&top);
                let reaches = reaches.and_then(|reaches| model.truth(reaches));
                let stated =
                    reaches.and_then(|reaches| model.add(Constraint::at_least(1, [!reaches])));
                self.stated(stated)?;
                self.named.name_line("", line, start);
            }
        }
        Ok(self.named)
    }
}
