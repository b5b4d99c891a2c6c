//! The general engine, for rules and order degrees that the user declares.

mod memory;
mod program;
mod rest;
mod rule;
mod scheduler;
mod survey;
mod trials;

use std::sync::Arc;

pub use memory::{Atom, Memory};
pub use program::{Binary, Instruction, Program, Register};
pub use rule::{Draw, Effect, Group, MAX_INTEGER, Rule, Scoring};
use scheduler::Scheduler;
pub use survey::{Degree, Scope};

use super::racing::{Field, SMALL_BYTES, race};
use super::{Conclusion, End, Regime};
use crate::run::Control;

/// A sum over the pairs of more atoms takes too long for the calling thread.
const FEW_ATOMS: usize = 1000;

/// It names only the types, fields and links of the memory that it runs on.
#[derive(Clone)]
pub struct Chemistry {
    pub rules: Vec<Rule>,
    pub degrees: Vec<Degree>,
}

/// Whose arithmetic was undefined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    Rule(usize),
    Degree(usize),
}

/// The best racer's state.
pub struct Finding {
    pub memory: Memory,
    pub fault: Option<Fault>,
    /// The sum of all order degrees, unless they are too many.
    pub order: Option<f64>,
    /// Whether some degrees have a best, and are known to be there everywhere.
    pub is_solution: bool,
}

pub fn solve(
    chemistry: &Arc<Chemistry>,
    memory: &Arc<Memory>,
    regime: Regime,
    control: &Control,
    watch: &mut dyn FnMut(),
) -> Conclusion<Option<Finding>> {
    control.hold(memory.bytes());
    let bytes_each =
        memory.bytes().max(if memory.atoms() > FEW_ATOMS { SMALL_BYTES + 1 } else { 0 });
    let has_best = chemistry.degrees.iter().any(|degree| degree.best.is_some());
    let racers = if memory.atoms() > FEW_ATOMS / 4 { control.threads() } else { 1 };
    let (chemistry, memory) = (Arc::clone(chemistry), Arc::clone(memory));
    let make = move |_, _: &mut _| {
        Some(Scheduler::new(
            Chemistry::clone(&chemistry),
            Memory::clone(&memory),
            regime.acceptance,
            racers,
        ))
    };
    let conclusion = race(Field::new(regime, bytes_each), control, watch, make);
    let is_solved = conclusion.end == Ok(End::Solved);
    conclusion.map(|best| {
        let mut best = best?;
        let totals =
            Some(best.totals()).filter(|totals| !totals.is_estimate && totals.order.is_finite());
        let is_solution =
            is_solved || has_best && totals.is_some_and(|totals| totals.shortfalls == 0.0);
        Some(Finding {
            memory: best.memory,
            fault: best.fault,
            order: totals.map(|totals| totals.order),
            is_solution,
        })
    })
}
