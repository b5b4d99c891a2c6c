//! Exclusive or.

#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use crate::cnf::Lit;
use crate::cp::constraints::{
    ConstraintKind, Definitions, Export, Form, Unordered, Wire, WireForm,
};
use crate::cp::kernel::{
    Builder, Context, Cost, Encoder, Event, FALSE, Propagated, Propagator, Pruned, Scratch, Status,
    Store, TRUE, Watch, watch_all,
};
use crate::cp::variables::Int;

/// An odd number of the literals is true.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Parity {
    pub literals: Vec<Int>,
}

impl WireForm for Parity {
    fn write(&self, wire: &mut Wire) {
        wire.put(&self.literals);
    }
}

impl ConstraintKind for Parity {
    fn scope(&self) -> Vec<Int> {
        self.literals.clone()
    }

    fn mapped(&self, view: &impl Fn(Int) -> Int) -> Self {
        Self { literals: self.literals.iter().copied().map(view).collect() }
    }

    fn holds(&self, value: &impl Fn(Int) -> i64) -> bool {
        self.literals.iter().map(|&literal| value(literal)).sum::<i64>() % 2 == 1
    }

    fn decompose(&self, definitions: &mut Definitions<'_>) -> Option<Int> {
        Some(definitions.truth(self.clone()))
    }

    fn export(&self, export: &mut Export<'_>, literal: Int) -> Option<()> {
        export.push(Form::Parity([&self.literals[..], &[!literal]].concat()));
        Some(())
    }

    fn post(self, builder: &mut Builder, guard: Int) -> Pruned {
        builder.post_by_truth(self, guard)
    }

    fn post_reified(self, builder: &mut Builder, literal: Int) -> Pruned {
        builder.install(self.with(!literal));
        Ok(())
    }

    fn encode(self, encoder: &mut Encoder, guard: Lit) {
        encoder.parity(&self.literals, guard);
    }

    fn encode_reified(self, encoder: &mut Encoder, literal: Int) {
        let lit = encoder.literal(literal);
        if lit != FALSE {
            encoder.parity(&self.literals, lit);
        }
        if lit != TRUE {
            encoder.parity(&self.with(Int::TRUE).literals, !lit);
        }
    }

    fn violation_cost(&self) -> usize {
        self.literals.len() / 4
    }

    fn unordered(&self) -> Option<Unordered> {
        Some(Unordered::of(Self { literals: Vec::new() }, &self.literals))
    }
}

impl Parity {
    fn with(mut self, literal: Int) -> Self {
        self.literals.push(literal);
        self
    }
}

impl Propagator for Parity {
    fn watch(&self, watch: Watch<'_>) {
        watch_all(watch, &self.literals, Event::Value);
    }

    fn cost(&self) -> Cost {
        if self.literals.len() <= 4 { Cost::Constant } else { Cost::Linear }
    }

    fn propagate(&self, store: &mut Store, _: &mut Scratch) -> Propagated {
        let (mut needed, mut open) = (1, None);
        for &literal in &self.literals {
            match store.value(literal) {
                Some(value) => needed ^= value,
                None if open.replace(literal).is_some() => return Ok(Status::Fixpoint),
                None => {}
            }
        }
        store.assign(open.unwrap_or(Int::FALSE), needed)?;
        Ok(Status::Subsumed)
    }
}

impl Encoder {
    fn parity(&mut self, literals: &[Int], guard: Lit) {
        let mut is_odd = FALSE;
        for &literal in literals {
            let (a, b) = (is_odd, self.literal(literal));
            is_odd = match (a, b) {
                (TRUE | FALSE, _) => b.negated_if(a == TRUE),
                (_, TRUE | FALSE) => a.negated_if(b == TRUE),
                _ => {
                    let c = self.fresh();
                    for clause in [[a, b, !c], [!a, !b, !c], [!a, b, c], [a, !b, c]] {
                        self.add_and_linearise(&clause);
                    }
                    c
                }
            };
        }
        self.add_and_linearise(&[!guard, is_odd]);
    }
}
