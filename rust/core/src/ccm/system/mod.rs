//! The general engine, for rules and order degrees that the user declares.

mod lookout;
mod memory;
mod program;
mod rest;
mod rule;
mod scheduler;
mod survey;
mod trials;
mod weighing;

use std::sync::Arc;

pub use memory::{Atom, Contents, Memory};
pub use program::{Binary, Instruction, Program, Register};
pub use rule::{Draw, Effect, Group, MAX_INTEGER, Rule, Scoring};
use scheduler::Scheduler;
pub use survey::{Degree, Scope};

use super::racing::{Field, SMALL_BYTES, race};
use super::{Conclusion, End, Regime};
use crate::run::{Control, Stop, prepare};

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
    pub memory: Arc<Memory>,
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
    let racers = if memory.atoms() > FEW_ATOMS / 4 { control.threads() } else { 1 };
    let (shared_chemistry, memory) = (Arc::clone(chemistry), Arc::clone(memory));
    let make = move |_, _: &mut _| {
        Some(Scheduler::new(
            Chemistry::clone(&shared_chemistry),
            Memory::clone(&memory),
            regime.acceptance,
            racers,
        ))
    };
    let Conclusion { mut end, answer, trace } =
        race(Field::new(regime, bytes_each), control, watch, make);
    let answer = answer.map(|winner| assess(winner, &chemistry.degrees, &mut end, control, watch));
    Conclusion { end, answer, trace }
}

/// If a limit cuts this short, that becomes the `end`.
fn assess(
    mut winner: Scheduler,
    degrees: &[Degree],
    end: &mut Result<End, Stop>,
    control: &Control,
    watch: &mut dyn FnMut(),
) -> Finding {
    let totals = winner.winning_totals();
    // An interruption must reach the caller as such.
    let undefined = totals.undefined.filter(|_| *end != Err(Stop::Interrupted));
    let mut finding = Finding {
        memory: Arc::new(winner.memory),
        fault: winner.fault.or(undefined.map(Fault::Degree)),
        order: Some(totals.order).filter(|order| !totals.is_estimate && order.is_finite()),
        is_solution: *end == Ok(End::Solved),
    };
    let may_be_solution = degrees.iter().any(|degree| degree.best.is_some())
        && totals.shortfalls == 0.0
        && totals.undefined.is_none();
    if may_be_solution && !totals.is_estimate {
        finding.is_solution = true;
    } else if may_be_solution && end.is_ok_and(|end| !end.settles()) {
        let (mut degrees, memory) = (degrees.to_vec(), Arc::clone(&finding.memory));
        let check = move |context: &_| lookout::is_met(&mut degrees, &memory, context);
        match prepare(control, false, watch, check) {
            Ok(Ok(is_met)) => finding.is_solution = is_met,
            Ok(Err(degree)) => finding.fault = Some(Fault::Degree(degree)),
            Err(stop) => *end = Err(stop),
        }
    }
    finding
}
