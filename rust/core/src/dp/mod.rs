//! Davis-Putnam search, with or without conflict-directed backjumping, after Cope, Gent and Hammond.

mod assignment;
mod clauses;
mod shortest;
mod tree;

use std::sync::Arc;

use clauses::Clauses;
use rustc_hash::FxHashSet;
use tree::{ConflictSet, Satisfying, Splits};

use crate::cnf::{Formula, Lit, Model};
use crate::run::split::{Goal, Plan, Split, Yield, first_by_discrepancies};
use crate::run::{Control, Stop, prepare};

/// A formula up to this size loads within a millisecond.
const SMALL_FORMULA_BYTES: usize = 64 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Chronological,
    /// With fuel, speculation is set aside after so many nodes.
    Backjumping {
        fuel: Option<u64>,
    },
    Discrepancies,
}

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
    let bytes = 9 * clauses.len() + 64 * clauses.variables();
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
            let model = checked_model(formula, &assumptions, literals);
            Finding { answer: Ok(model), conflict_set: last_conflict_set.map(external) }
        }
        Err(Some(ConflictSet(set))) => {
            let set = external(set);
            Finding {
                answer: Err(set.iter().map(|literal| -literal).collect()),
                conflict_set: Some(set),
            }
        }
        Err(None) => Finding { answer: Err(assumptions), conflict_set: None },
    })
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
    prepare(control, is_small, watch, move |member| {
        Clauses::new(&formula, &assumptions, member).map(Arc::new)
    })
}

/// The variables that the search left open are false.
fn checked_model(
    formula: &Formula,
    assumptions: &[i32],
    literals: impl Iterator<Item = i32>,
) -> Model {
    let highest = assumptions.iter().map(|literal| literal.unsigned_abs()).max().unwrap_or(0);
    let mut model = Model::all_false(formula.num_vars().max(highest));
    literals.for_each(|literal| model.make_true(literal));
    assert!(
        assumptions.chunks(1).chain(formula.clauses()).all(|clause| model.satisfies(clause)),
        "the solver's model does not satisfy the formula"
    );
    model
}
