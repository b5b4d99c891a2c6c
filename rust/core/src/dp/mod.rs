//! Davis-Putnam search, with or without conflict-directed backjumping, after Cope, Gent and
//! Hammond.

mod assignment;
mod clauses;
mod shortest;
mod tree;

use std::sync::Arc;

use clauses::Clauses;
use rustc_hash::FxHashSet;
use tree::{ConflictLiterals, Satisfying, Splits};

use crate::cnf::{Formula, Lit, Model};
use crate::run::distributed::NewRunner;
use crate::run::split::{Goal, Plan, Split, Yield, first_by_discrepancies, runner_of_wave};
use crate::run::{Control, Stop, prepare};

/// A formula up to this size loads within a millisecond.
const SMALL_FORMULA_BYTES: usize = 64 << 10;

/// The variant of Davis-Putnam search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Chronological,
    /// With fuel, speculation is set aside after so many nodes.
    Backjumping {
        fuel: Option<u64>,
    },
    Discrepancies,
}

/// The answer of a Davis-Putnam search that has finished.
pub struct Finding {
    /// A checked model, or else assumptions that cannot hold together.
    pub answer: Result<Model, Vec<i32>>,
    /// With backjumping, the last one: a clause that the formula implies.
    pub conflict_set: Option<Vec<i32>>,
}

/// Solves on as many threads as `control` allows, calling `watch` on this thread meanwhile.
pub fn solve(
    formula: &Arc<Formula>,
    assumptions: &[i32],
    method: Method,
    control: &Control,
    watch: &mut dyn FnMut(),
) -> Result<Finding, Stop> {
    let mut assumed = FxHashSet::default();
    let assumptions: Vec<_> = assumptions.iter().copied().filter(|&l| assumed.insert(l)).collect();
    if let Some(&literal) = assumptions.iter().find(|&literal| assumed.contains(&-literal)) {
        return Ok(Finding { answer: Err(vec![literal, -literal]), conflict_set: None });
    }
    let is_small = formula.bytes() + size_of_val(assumptions.as_slice()) <= SMALL_FORMULA_BYTES;
    let clauses = load(formula, &assumptions, is_small, control, watch)?;
    let (backjumps, fuel) = match method {
        Method::Backjumping { fuel } => (true, fuel),
        _ => (false, None),
    };
    let bytes = Splits::bytes(&clauses);
    let plan = Plan { goal: Goal::First, threshold: None, fuel, bytes, starts_here: is_small };
    let shared = Arc::clone(&clauses);
    let new_tree = move || Splits::new(Arc::clone(&shared), backjumps);
    let outcome = if method == Method::Discrepancies {
        first_by_discrepancies(plan, new_tree, control, watch)?.ok_or(None)
    } else {
        match Split::new(plan, new_tree).next(control, watch)? {
            Yield::Solutions(mut solutions) => Ok(solutions.swap_remove(0)),
            Yield::Exhausted(set) => Err(set.filter(|_| backjumps)),
        }
    };

    let external = |lits: Vec<Lit>| {
        let mut literals: Vec<_> = lits.into_iter().map(|lit| clauses.external(lit)).collect();
        literals.sort_unstable_by_key(|literal| literal.abs());
        literals
    };
    Ok(match outcome {
        Ok(Satisfying { literals, last_conflict_set }) => {
            let literals = literals.into_iter().map(|lit| clauses.external(lit));
            let model = formula.model_with(literals, &assumptions);
            let model = model.expect("the solver's model satisfies the formula");
            Finding { answer: Ok(model), conflict_set: last_conflict_set.map(external) }
        }
        Err(Some(ConflictLiterals(set))) => {
            let set = external(set);
            Finding {
                answer: Err(set.iter().map(|literal| -literal).collect()),
                conflict_set: Some(set),
            }
        }
        Err(None) => Finding { answer: Err(assumptions), conflict_set: None },
    })
}

/// The same tree as a distributed run. A solution is the true variables. The assumptions are all
/// different.
pub fn runners(
    formula: &Arc<Formula>,
    assumptions: &[i32],
    backjumps: bool,
    control: &Control,
) -> Result<NewRunner, Stop> {
    let clauses = load(formula, assumptions, true, control, &mut || {})?;
    Ok(Box::new(move |entry| {
        let (bytes, tree) = (Splits::bytes(&clauses), Splits::new(Arc::clone(&clauses), backjumps));
        Some(runner_of_wave(tree, Goal::First, bytes, entry))
    }))
}

fn load(
    formula: &Arc<Formula>,
    assumptions: &[i32],
    is_small: bool,
    control: &Control,
    watch: &mut dyn FnMut(),
) -> Result<Arc<Clauses>, Stop> {
    // The formula, its copy, and the occurrences of its literals.
    control.hold(3 * formula.bytes());
    let (formula, assumptions) = (Arc::clone(formula), assumptions.to_vec());
    prepare(control, is_small, watch, move |context| {
        Clauses::new(&formula, &assumptions, context).map(Arc::new)
    })
}
