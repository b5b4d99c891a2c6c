//! If all coefficients of an equation but one have a common divisor, that one's variable has a
//! single remainder by it. It is then that remainder plus a multiple of a new variable, which keeps
//! all solutions.

use num_integer::Integer;

use crate::cp::presolve::row::Row;
use crate::cp::presolve::workspace::{Outcome, Workspace};
use crate::cp::variables::{Domain, Int};

pub fn apply(workspace: &mut Workspace) -> Outcome {
    let mut is_done = vec![false; workspace.domains.len()];
    for number in 0..workspace.rows.len() {
        let row = &workspace.rows[number];
        workspace.work += 1 + row.terms.len();
        let Some(((x, coefficient), modulus)) =
            row.is_equation().then(|| odd_one_out(row)).flatten()
        else {
            continue;
        };
        let inverse = i128::from(coefficient).extended_gcd(&modulus).x;
        let remainder = (row.upper.rem_euclid(modulus) * inverse).rem_euclid(modulus);
        let Domain { min, max, .. } = workspace.domains[x as usize];
        let first = i128::from(min) + (remainder - i128::from(min)).rem_euclid(modulus);
        let steps = (i128::from(max) - first).div_euclid(modulus);
        // An equation of two with this coefficient says just that already.
        let is_said = row.terms.len() == 2 && coefficient.abs() == 1;
        if steps <= 0 {
            workspace.narrow(Int::of(x), first, first)?;
        } else if !is_said
            && workspace.is_free(x)
            && workspace.domains[x as usize].gaps.is_empty()
            && !std::mem::replace(&mut is_done[x as usize], true)
        {
            let step = Int::of(workspace.new_variable(0, steps as i64));
            workspace.rows.push(Row::new([(1, Int::of(x)), (-modulus as i64, step)], first, first));
            workspace.changes += 1;
        }
    }
    Ok(())
}

/// A term without which the coefficients have a common divisor, and that divisor.
fn odd_one_out(row: &Row) -> Option<((u32, i64), i128)> {
    let is_unit = |term: &&(u32, i64)| term.1.abs() == 1;
    row.terms.iter().filter(is_unit).nth(1).is_none().then_some(())?;
    let mut later = vec![0_i64; row.terms.len() + 1];
    (0..row.terms.len())
        .rev()
        .for_each(|place| later[place] = later[place + 1].gcd(&row.terms[place].1));
    let mut earlier = 0;
    for (&term, later) in row.terms.iter().zip(&later[1..]) {
        if later.gcd(&earlier) > 1 {
            return Some((term, later.gcd(&earlier).into()));
        }
        earlier = earlier.gcd(&term.1);
    }
    None
}
