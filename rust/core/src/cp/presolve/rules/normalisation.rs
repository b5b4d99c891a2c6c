//! Brings each row into its normal form, and propagates its bounds.
//!
//! This keeps all solutions. A sum of integers is a multiple of its coefficients' greatest common
//! divisor, so its sides can be rounded. A term that satisfies a row by itself at one step from its
//! worst value still does so with a coefficient that is just large enough.

use num_integer::Integer;

use crate::cp::presolve::row::{Row, UNBOUNDED, range_of};
use crate::cp::presolve::workspace::{Ended, Fate, Outcome, Workspace};
use crate::cp::variables::{Int, LIMIT};

/// Bounds are propagated in so many passes at most, since they may creep.
const MOST_PASSES: usize = 20;

pub fn apply(workspace: &mut Workspace) -> Outcome {
    for pass in 1.. {
        let (mut rows, before) = (std::mem::take(&mut workspace.rows), workspace.changes);
        for row in &mut rows {
            workspace.work += 4 + 3 * row.terms.len();
            restate(workspace, row)?;
            simplify(workspace, row, pass < MOST_PASSES)?;
        }
        let count = rows.len();
        rows.retain(|row| row.has_lower() || row.has_upper());
        let is_settled = workspace.changes == before;
        workspace.changes += (count - rows.len()) as u64;
        workspace.rows = rows;
        if is_settled {
            break;
        }
    }
    Ok(())
}

/// Puts in what is known of the row's variables, and adds up the terms of each.
fn restate(workspace: &Workspace, row: &mut Row) -> Outcome {
    let mut constant = 0_i128;
    for (x, coefficient) in &mut row.terms {
        loop {
            let (factor, other, offset) = match workspace.fates[*x as usize] {
                Fate::Alias(other) => (other.sign(), other.variable(), other.offset),
                Fate::Affine(factor, other, offset) => (factor, other, offset),
                Fate::Kept | Fate::Removed => break,
            };
            constant = constant.saturating_add(i128::from(*coefficient) * i128::from(offset));
            (*x, *coefficient) = (other, coefficient.checked_mul(factor).ok_or(Ended::TooLarge)?);
        }
        let domain = &workspace.domains[*x as usize];
        if domain.min == domain.max {
            constant = constant
                .saturating_add(i128::from(std::mem::take(coefficient)) * i128::from(domain.min));
        }
    }
    if !row.terms.is_sorted_by(|a, b| a.0 < b.0) {
        row.terms.sort_unstable_by_key(|term| term.0);
        row.terms.dedup_by(|next, kept| {
            kept.1 = kept.1.saturating_add(if next.0 == kept.0 { next.1 } else { 0 });
            next.0 == kept.0
        });
    }
    row.terms.retain(|term| term.1 != 0);
    let size = |&term: &(u32, i64)| {
        let (least, most) = range_of(term, &workspace.domains);
        most.max(-least)
    };
    let magnitude =
        row.terms.iter().map(size).fold(constant.saturating_abs(), i128::saturating_add);
    (magnitude <= 4 * i128::from(LIMIT)).then(|| row.shift(constant)).ok_or(Ended::TooLarge)?;
    row.guards.iter_mut().for_each(|guard| *guard = workspace.resolve(*guard));
    row.guards.retain(|&guard| workspace.bounds(guard).0 < 1);
    if row.guards.iter().any(|&guard| workspace.bounds(guard).1 < 1) {
        row.clear();
    }
    Ok(())
}

fn simplify(workspace: &mut Workspace, row: &mut Row, propagates: bool) -> Outcome {
    divide(row);
    let (least, most) = row.range(&workspace.domains);
    if row.lower.max(least) > row.upper.min(most) {
        (!row.guards.is_empty()).then_some(()).ok_or(Ended::Refuted)?;
        *row = Row::clause(row.guards.iter().map(|&guard| !guard));
        workspace.changes += 1;
        return Ok(());
    }
    // An equation stays one, since other rules look for those.
    if row.lower < row.upper || least == most {
        row.lower = if row.lower <= least { -UNBOUNDED } else { row.lower };
        row.upper = if row.upper >= most { UNBOUNDED } else { row.upper };
    }
    if row.has_lower() && (!row.has_upper() || row.terms[0].1 < 0) {
        row.negate();
        return simplify_from(workspace, row, (-most, -least), propagates);
    }
    simplify_from(workspace, row, (least, most), propagates)
}

/// The row has an upper side, unless it has none at all.
fn simplify_from(
    workspace: &mut Workspace,
    row: &mut Row,
    (least, most): (i128, i128),
    propagates: bool,
) -> Outcome {
    if !row.has_upper() {
        return Ok(());
    }
    if row.guards.is_empty() && propagates {
        let (above, below, changes) = (row.upper - least, most - row.lower, workspace.changes);
        for &(x, coefficient) in &row.terms {
            let (low, high) = range_of((x, coefficient), &workspace.domains);
            if high - low > above.min(below) {
                let (size, x) = (
                    i128::from(coefficient.abs()),
                    if coefficient < 0 { -Int::of(x) } else { Int::of(x) },
                );
                let ends = (
                    Integer::div_ceil(&(high - below), &size),
                    Integer::div_floor(&(low + above), &size),
                );
                workspace.narrow(x, ends.0, ends.1)?;
                workspace.changes = changes + 1;
            }
        }
        if workspace.changes > changes {
            return Ok(());
        }
    }
    if !row.has_lower() {
        tighten(workspace, row, most - row.upper);
    }
    Ok(())
}

fn divide(row: &mut Row) {
    let divisor = row
        .terms
        .iter()
        .fold(0, |divisor: i64, term| if divisor == 1 { 1 } else { divisor.gcd(&term.1) });
    if divisor > 1 {
        row.terms.iter_mut().for_each(|term| term.1 /= divisor);
        row.lower = if row.has_lower() {
            Integer::div_ceil(&row.lower, &divisor.into())
        } else {
            row.lower
        };
        row.upper = if row.has_upper() {
            Integer::div_floor(&row.upper, &divisor.into())
        } else {
            row.upper
        };
    }
}

/// The sum can pass its upper side by the excess, and no coefficient need be larger than that.
fn tighten(workspace: &mut Workspace, row: &mut Row, excess: i128) {
    let mut has_changed = false;
    for term in row.terms.iter_mut().filter(|term| i128::from(term.1.abs()) > excess) {
        let high = range_of(*term, &workspace.domains).1;
        term.1 = term.1.signum() * excess as i64;
        row.upper -= high - range_of(*term, &workspace.domains).1;
        has_changed = true;
    }
    if has_changed {
        workspace.changes += 1;
        divide(row);
    }
}
