//! Rows with the same sum and the same guards become one, with the tighter of their sides. This
//! keeps all solutions.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::cp::presolve::workspace::{Outcome, Workspace};

#[expect(clippy::unnecessary_wraps, reason = "it is one of the rules")]
pub fn apply(workspace: &mut Workspace) -> Outcome {
    let mut firsts = FxHashMap::default();
    for number in 0..workspace.rows.len() {
        let mut row = workspace.rows[number].clone();
        workspace.work += 10 + row.terms.len();
        if row.terms[0].1 < 0 {
            row.negate();
        }
        let first =
            *firsts.entry(FxBuildHasher.hash_one((&row.terms, &row.guards))).or_insert(number);
        let other = &mut workspace.rows[first];
        if other.terms[0].1 < 0 {
            row.negate();
        }
        if first != number && other.terms == row.terms && other.guards == row.guards {
            (other.lower, other.upper) = (other.lower.max(row.lower), other.upper.min(row.upper));
            workspace.rows[number].clear();
            workspace.changes += 1;
        }
    }
    Ok(())
}
