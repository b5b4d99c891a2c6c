//! What the arcs of a circuit require, whether by enforcement, by implication or by a big M.

use rustc_hash::FxHashMap;

use super::Root;
use super::root::sides;
use crate::cp::presolve::row::Row;
use crate::cp::variables::Int;

/// Visits each row, or each side of an equation, that holds if an arc is taken, with that arc.
/// `arc_of` knows the arc of a literal. The other rows go to `unconditional` if they have no guard.
pub fn visit_arc_rows<A: Copy>(
    root: &Root,
    arc_of: impl Fn(Int) -> Option<A>,
    visit: &mut dyn FnMut(A, Row),
    unconditional: &mut dyn FnMut(Row),
) {
    let mut implying: FxHashMap<Int, Vec<A>> = FxHashMap::default();
    let mut guarded = Vec::new();
    let mut visit = |arc, row| sides(row).for_each(|side| visit(arc, side));
    for (_, constraint) in root.constraints() {
        root.rows(constraint, &mut |mut row| {
            if let Some(arc) = row.guards.iter().find_map(|&guard| arc_of(guard)) {
                visit(arc, row);
            } else if !row.guards.is_empty() {
                guarded.extend((row.terms.len() <= 3).then_some(row));
            } else if let Some(&[a, b]) = row.as_clause(&root.domains).as_deref() {
                for (premise, conclusion) in [(!a, b), (!b, a)] {
                    arc_of(premise)
                        .into_iter()
                        .for_each(|arc| implying.entry(conclusion).or_default().push(arc));
                }
                unconditional(row);
            } else if let Some((place, arc, value)) = big_m(root, &row, &arc_of) {
                let (_, coefficient) = row.terms.remove(place);
                row.shift(i128::from(coefficient) * i128::from(value));
                visit(arc, row);
            } else {
                unconditional(row);
            }
        });
    }
    for row in guarded {
        let arcs = row.guards.iter().filter_map(|guard| implying.get(guard)).flatten();
        arcs.for_each(|&arc| visit(arc, row.clone()));
    }
}

/// If one arc tightens a short row of wider variables: the place of its term, the arc, and the
/// value of its variable when it is taken.
fn big_m<A>(root: &Root, row: &Row, arc_of: impl Fn(Int) -> Option<A>) -> Option<(usize, A, i64)> {
    (!row.has_lower() && (2..=3).contains(&row.terms.len())).then_some(())?;
    let mut switches = row.terms.iter().enumerate().filter(|(_, term)| root.is_switch(term.0));
    let (place, &(x, coefficient)) = switches.next().filter(|_| switches.next().is_none())?;
    let higher = Int::of(x) - root.domains[x as usize].min;
    let literal = if coefficient > 0 { higher } else { !higher };
    Some((place, arc_of(literal)?, literal.inverse(1)))
}
