//! Values, taken as the types that their places need.

use std::sync::Arc;

use super::syntax::{Parsed, Value, fault};
use crate::cp::variables::{Domain, Int};

pub const NO_FLOATS: &str = "floats are not supported: parsolve has only integers and Booleans";

impl Value<'_> {
    pub fn int(&self) -> Parsed<Int> {
        match self {
            Self::Int(x) => Ok(*x),
            _ => self.is_not("an integer or a Boolean"),
        }
    }

    pub fn ints(&self) -> Parsed<&Arc<[Int]>> {
        match self {
            Self::Ints(ints) => Ok(ints),
            Self::List(values) => {
                values.iter().try_for_each(|value| value.int().map(drop))?;
                self.is_not("an array")
            }
            _ => self.is_not("an array"),
        }
    }

    pub fn constant(&self) -> Parsed<i64> {
        constant(self.int()?)
    }

    pub fn constants(&self) -> Parsed<Vec<i64>> {
        self.ints()?.iter().copied().map(constant).collect()
    }

    pub fn set(&self) -> Parsed<&Domain> {
        match self {
            Self::Set(set) => Ok(set),
            _ => self.is_not("a set of integers"),
        }
    }

    /// This value in the form in which a parameter that is no integer is stored.
    pub fn stored(self) -> Parsed<Value<'static>> {
        Ok(match self {
            Self::Int(x) => Value::Int(x),
            Self::Ints(ints) => Value::Ints(ints),
            Self::Set(set) => Value::Set(set),
            Self::SetVariable(members) => Value::SetVariable(members),
            Self::HalfLine { sign, bound } => Value::HalfLine { sign, bound },
            Self::List(all) => {
                Value::List(all.into_iter().map(Self::stored).collect::<Parsed<_>>()?)
            }
            Self::Float(number) => Value::Float(number),
            Self::Call(..) | Self::Other => return self.is_not("a value"),
        })
    }

    #[cold]
    fn is_not<T>(&self, wanted: &str) -> Parsed<T> {
        match self {
            Self::Call(name, arguments) if arguments.is_empty() => {
                fault(format!("{name} has not been declared"))
            }
            Self::Float(_) => fault(NO_FLOATS),
            _ => fault(format!("expected {wanted}")),
        }
    }
}

pub fn constant(x: Int) -> Parsed<i64> {
    if x.variable() == 0 { Ok(x.offset) } else { fault("expected a constant, not a variable") }
}
