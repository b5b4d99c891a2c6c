//! The normal form of what a gate computes. Truth tables make gates of different kinds comparable,
//! and find by themselves what is left of one whose inputs have become equal or fixed.

use super::extract::Operator;
use crate::cdcl::load::normalize;
use crate::cdcl::trail::Trail;
use crate::cnf::{Lit, Var};

const WIDTH: usize = 4;
/// The values of each variable in the rows of a table.
const COLUMNS: [u16; WIDTH] = [0xAAAA, 0xCCCC, 0xF0F0, 0xFF00];
const UNUSED: Var = Var(u32::MAX);

/// A function that depends on each of its variables, in order, and is false when they all are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Table {
    vars: [Var; WIDTH],
    rows: u16,
}

/// What a gate computes, in normal form.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Function {
    False,
    Variable(Var),
    Table(Table),
    /// Of the inputs as they have been left, which are too many for a table.
    Conjunction,
}

impl Function {
    /// The function, and whether the gate computes its negation.
    pub fn of(operator: Operator, inputs: &mut Vec<Lit>, trail: &Trail) -> (Self, bool) {
        if operator == Operator::And {
            inputs.retain(|&lit| !trail.is_true(lit));
            if inputs.iter().any(|&lit| trail.is_false(lit)) || !normalize(inputs) {
                return (Self::False, false);
            }
            if inputs.len() > WIDTH {
                inputs.sort_unstable();
                return (Self::Conjunction, false);
            }
        }
        let mut vars = [UNUSED; WIDTH];
        for (index, lit) in inputs.iter().enumerate() {
            if !trail.is_assigned(lit.var()) && !vars.contains(&lit.var()) {
                vars[index] = lit.var();
            }
        }
        loop {
            vars.sort_unstable();
            let rows = evaluate(operator, inputs, vars, trail);
            let is_idle = |&index: &usize| {
                vars[index] != UNUSED
                    && (rows & COLUMNS[index]) >> (1 << index) == rows & !COLUMNS[index]
            };
            if let Some(index) = (0..WIDTH).find(is_idle) {
                vars[index] = UNUSED;
                continue;
            }
            let negated = rows & 1 == 1;
            let function = match vars {
                [UNUSED, ..] => Self::False,
                [var, UNUSED, ..] => Self::Variable(var),
                _ => Self::Table(Table { vars, rows: if negated { !rows } else { rows } }),
            };
            return (function, negated);
        }
    }
}

/// An input that is not among `vars` is fixed, or does not matter.
fn evaluate(operator: Operator, inputs: &[Lit], vars: [Var; WIDTH], trail: &Trail) -> u16 {
    let column = |lit: &Lit| {
        let constant = if trail.is_true(lit.var().positive()) { u16::MAX } else { 0 };
        let rows = vars.iter().position(|&var| var == lit.var()).map_or(constant, |at| COLUMNS[at]);
        if lit.is_positive() { rows } else { !rows }
    };
    match operator {
        Operator::And => inputs.iter().map(column).fold(u16::MAX, |a, b| a & b),
        Operator::Xor => inputs.iter().map(column).fold(0, |a, b| a ^ b),
        Operator::IfThenElse => {
            let [condition, then, otherwise] = [0, 1, 2].map(|index| column(&inputs[index]));
            condition & then | !condition & otherwise
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gates_of_different_kinds_meet_in_one_form() {
        let mut trail = Trail::default();
        trail.grow(4);
        let [a, b, c, yes] = [0, 1, 2, 3].map(|index| Var(index).positive());
        trail.fix(yes);
        let of = |operator, inputs: &[Lit]| Function::of(operator, &mut inputs.to_vec(), &trail);
        assert_eq!(of(Operator::IfThenElse, &[a, b, !yes]), of(Operator::And, &[b, yes, a, b]));
        assert_eq!(of(Operator::IfThenElse, &[a, b, !b]), of(Operator::Xor, &[c, !b, a, c]));
        assert_ne!(of(Operator::IfThenElse, &[a, b, c]), of(Operator::IfThenElse, &[a, c, b]));
        assert_eq!(of(Operator::IfThenElse, &[a, !c, !c]), (Function::Variable(c.var()), true));
        assert_eq!(of(Operator::And, &[a, b, !a]), (Function::False, false));
    }
}
