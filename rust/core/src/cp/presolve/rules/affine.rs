//! An equation of two variables, one with the coefficient 1 or -1, gives that one in terms of the
//! other, which takes its place.
//!
//! The bounds of the other are narrowed to match, so no solution is gained or lost.
//! Only an alias, `x = ±y + c`, can stand in a constraint that is no row.

use crate::cp::presolve::workspace::{Ended, Fate, Outcome, Workspace};
use crate::cp::variables::{Int, within_limit};

pub fn apply(workspace: &mut Workspace) -> Outcome {
    let mut is_guard = vec![false; workspace.domains.len()];
    workspace
        .rows
        .iter()
        .flat_map(|row| &row.guards)
        .for_each(|x| is_guard[x.variable() as usize] = true);
    workspace.work += workspace.rows.len();
    let known = workspace.definitions.len();
    for number in 0..workspace.rows.len() {
        let row = &workspace.rows[number];
        let (&[first, second], true) = (&row.terms[..], row.is_equation()) else { continue };
        let is_kept = |x: u32| workspace.fates[x as usize] == Fate::Kept;
        let can_go = |&((x, a), (y, b)): &((u32, i64), (u32, i64))| {
            let is_movable = b.abs() == 1 || workspace.is_free(x) && !is_guard[x as usize];
            a.abs() == 1
                && is_kept(x)
                && is_kept(y)
                && is_movable
                && workspace.domains[x as usize].gaps.is_empty()
        };
        let Some((term, _)) = [(second, first), (first, second)].into_iter().find(can_go) else {
            continue;
        };
        let definition = Workspace::solved_for(row, term);
        let ((other, factor), Ok(constant)) =
            (definition.terms[0], within_limit(definition.constant))
        else {
            return Err(Ended::TooLarge);
        };
        let signed = if factor < 0 { -Int::of(other) } else { Int::of(other) };
        if factor.abs() == 1 {
            is_guard[other as usize] |= is_guard[term.0 as usize];
            workspace.alias(term.0, signed + constant)?;
        } else {
            let (domain, size) = (&workspace.domains[term.0 as usize], i128::from(factor.abs()));
            let [least, most] = [domain.min, domain.max].map(|end| i128::from(end - constant));
            workspace.narrow(signed, -(-least).div_euclid(size), most.div_euclid(size))?;
            workspace.replace(definition, Fate::Affine(factor, other, constant))?;
        }
        workspace.rows[number].clear();
    }
    // Newest first, so that each alias then leads straight to the end of its chain.
    for place in (known..workspace.definitions.len()).rev() {
        let variable = workspace.definitions[place].variable as usize;
        if let Fate::Alias(other) = workspace.fates[variable] {
            workspace.fates[variable] = Fate::Alias(workspace.resolve(other));
        }
    }
    Ok(())
}
