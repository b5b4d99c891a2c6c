//! FlatZinc's own constraints over integers and Booleans.

use super::syntax::{Parsed, Value, fault};
use super::values::{NO_FLOATS, constant};
use crate::cp::constraints::{
    Absolute, Constraint, Element, Linear, Maximum, Member, Parity, Power, Product, Relation,
    Rounding, Strength,
};
use crate::cp::model::Model;
use crate::cp::variables::{Int, Term};

/// A constraint item that is being added to a model.
pub struct Call<'a> {
    pub model: &'a mut Model,
    /// The propagation strength that an annotation asks for.
    pub strength: Option<Strength>,
}

impl Call<'_> {
    pub fn post(&mut self, name: &str, arguments: &[Value<'_>]) -> Parsed<()> {
        if name.contains("float") {
            return fault(NO_FLOATS);
        }
        let reified = name.strip_suffix("_reif").or(name.strip_suffix("_imp"));
        let constraint = match (reified, arguments) {
            (Some(plain), [arguments @ .., literal]) => {
                let (constraint, literal) = (self.read(plain, arguments)?, self.literal(literal)?);
                if name.ends_with("_reif") {
                    constraint.reified(literal)
                } else {
                    Constraint::at_least(1, [!literal, self.model.truth(constraint)?])
                }
            }
            _ => self.read(name, arguments)?,
        };
        Ok(self.model.add(constraint)?)
    }

    pub fn read(&mut self, name: &str, arguments: &[Value<'_>]) -> Parsed<Constraint> {
        if let Some(constraint) = self.linear(name, arguments)? {
            return Ok(constraint);
        }
        Ok(match (name, arguments) {
            ("bool_clause", [plain, negated]) => {
                let negated = self.literals(negated)?.into_iter().map(|literal| !literal);
                Constraint::at_least(1, self.literals(plain)?.into_iter().chain(negated))
            }
            ("array_bool_or" | "array_bool_and", [of, result @ ..]) => {
                self.connective(name.ends_with("and"), self.literals(of)?, result)?
            }
            ("bool_or" | "bool_and", [a, b, result @ ..]) => self.connective(
                name.ends_with("and"),
                vec![self.literal(a)?, self.literal(b)?],
                result,
            )?,
            ("bool_xor", [a, b, result]) => Parity {
                literals: vec![self.literal(a)?, self.literal(b)?, !self.literal(result)?],
            }
            .into(),
            ("array_bool_xor", [of]) => Parity { literals: self.literals(of)? }.into(),
            ("set_in", [x, Value::HalfLine { sign, bound }]) => {
                Constraint::linear([(*sign, x.int()?)], Relation::AtMost, *bound)
            }
            ("set_in", [x, Value::Set(set)]) => Member { x: x.int()?, set: set.clone() }.into(),
            ("int_abs", [of, result]) => Absolute { result: result.int()?, of: of.int()? }.into(),
            ("int_times", [a, b, result]) => {
                Product { result: result.int()?, factors: [a.int()?, b.int()?] }.into()
            }
            ("int_pow" | "int_pow_fixed", [base, exponent, result]) => {
                Power { result: result.int()?, base: base.int()?, exponent: exponent.int()? }.into()
            }
            ("int_div" | "int_mod", [a, b, result]) => {
                let (quotient, remainder) =
                    self.model.divide(a.int()?, b.int()?, Rounding::TowardsZero)?;
                let computed = if name == "int_div" { quotient } else { remainder };
                Constraint::linear([(1, computed), (-1, result.int()?)], Relation::Equal, 0)
            }
            ("int_max" | "int_min", [a, b, result]) => {
                extreme(name == "int_max", result.int()?, &[a.int()?, b.int()?])
            }
            ("array_int_maximum" | "array_int_minimum", [result, of]) => {
                extreme(name.ends_with("maximum"), result.int()?, of.ints()?)
            }
            (
                "array_int_element"
                | "array_var_int_element"
                | "array_bool_element"
                | "array_var_bool_element",
                [index, array, result],
            ) => Element {
                result: result.int()?,
                index: index.int()? - 1,
                array: array.ints()?.clone(),
            }
            .into(),
            _ if name.starts_with("set_") || name.ends_with("set_element") => {
                self.set_builtin(name, arguments)?
            }
            _ => self.global(name, arguments)?,
        })
    }

    fn linear(&self, name: &str, arguments: &[Value<'_>]) -> Parsed<Option<Constraint>> {
        let (kind, comparison) = match name {
            "bool2int" => ("int", "eq"),
            "int_plus" => ("plus", "eq"),
            "bool_not" | "bool_xor" => ("not", "eq"),
            _ => name.rsplit_once('_').unwrap_or_default(),
        };
        let (relation, sign, margin) = match comparison {
            "eq" => (Relation::Equal, 1, 0),
            "ne" => (Relation::NotEqual, 1, 0),
            "le" => (Relation::AtMost, 1, 0),
            "lt" => (Relation::AtMost, 1, 1),
            "ge" => (Relation::AtMost, -1, 0),
            "gt" => (Relation::AtMost, -1, 1),
            _ => return Ok(None),
        };
        let term = |coefficient: i64, x| Term { coefficient: sign * coefficient, x };
        let (mut terms, right) = match (kind, arguments) {
            ("int" | "bool", [a, b]) => (vec![term(1, a.int()?), term(-1, b.int()?)], Int::FALSE),
            ("not", [a, b]) => {
                (vec![term(1, self.literal(a)?), term(1, self.literal(b)?)], Int::TRUE)
            }
            ("plus", [a, b, sum]) => (vec![term(1, a.int()?), term(1, b.int()?)], sum.int()?),
            ("int_lin" | "bool_lin", [coefficients, of, right]) => {
                let (coefficients, of) = (coefficients.ints()?, of.ints()?);
                if coefficients.len() != of.len() {
                    return fault("it needs a coefficient for each variable");
                }
                let terms =
                    coefficients.iter().zip(of.iter()).map(|(&a, &x)| Ok(term(constant(a)?, x)));
                (terms.collect::<Parsed<_>>()?, right.int()?)
            }
            _ => return Ok(None),
        };
        let bound = if right.variable() == 0 {
            sign * right.offset - margin
        } else {
            terms.push(term(-1, right));
            -margin
        };
        let strength = self.strength.unwrap_or(Strength::Bounds);
        Ok(Some(Linear { terms, relation, bound, strength }.into()))
    }

    fn connective(
        &self,
        needs_all: bool,
        of: Vec<Int>,
        result: &[Value<'_>],
    ) -> Parsed<Constraint> {
        let constraint = Constraint::at_least(if needs_all { of.len() } else { 1 }, of);
        match result {
            [] => Ok(constraint),
            [literal] => Ok(constraint.reified(self.literal(literal)?)),
            _ => fault("it has too many arguments"),
        }
    }

    pub fn literal(&self, value: &Value<'_>) -> Parsed<Int> {
        self.boolean(value.int()?)
    }

    pub fn literals(&self, value: &Value<'_>) -> Parsed<Vec<Int>> {
        value.ints()?.iter().map(|&x| self.boolean(x)).collect()
    }

    fn boolean(&self, x: Int) -> Parsed<Int> {
        let (min, max) = self.model.bounds(x);
        if min >= 0 && max <= 1 { Ok(x) } else { fault("expected a Boolean, not an integer") }
    }
}

fn extreme(is_maximum: bool, result: Int, of: &[Int]) -> Constraint {
    let turned = |x: Int| if is_maximum { x } else { -x };
    Maximum { result: turned(result), of: of.iter().copied().map(turned).collect() }.into()
}
