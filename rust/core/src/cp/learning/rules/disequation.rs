//! A sum of narrow variables is not a given number.

use super::{Rule, Wake};
use crate::cp::Term;
use crate::cp::learning::encoded_model::FALSE;
use crate::cp::learning::inference::Inference;
use crate::cp::learning::integer_trail::Premise;
use crate::cp::propagators::Scratch;
use crate::cp::store::{Bounds, Pruned};

/// Each variable has a literal for each of its values.
pub struct Disequation {
    pub terms: Vec<Term>,
    pub bound: i64,
}

impl Rule for Disequation {
    fn watch(&self, watch: &mut dyn FnMut(Wake)) {
        self.terms.iter().for_each(|term| watch(Wake::Fixed(term.x)));
    }

    fn propagate(&self, own: &mut Inference<'_, '_>, _: &mut Scratch) -> Pruned {
        let (mut open, mut left, encoded) = (None, self.bound, own.encoded);
        own.context.spend(1);
        for term in &self.terms {
            match own.value(term.x) {
                Some(value) => left -= term.coefficient * value,
                None if open.replace(term).is_some() => return Ok(()),
                None => {}
            }
        }
        let conclusion = match open {
            Some(term) if left % term.coefficient == 0 => {
                !encoded.equals(term.x, left / term.coefficient)
            }
            None if left == 0 => FALSE,
            _ => return Ok(()),
        };
        if own.context.value(conclusion) > 0 {
            return Ok(());
        }
        let fixed =
            self.terms.iter().filter_map(|term| Some(encoded.equals(term.x, own.value(term.x)?)));
        let premises: Vec<_> = fixed.map(Premise::Literal).collect();
        let cause = own.list(premises);
        own.imply(conclusion, cause)
    }
}
