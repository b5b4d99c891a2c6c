//! Bounds that push each other round in a circle would creep up for as long as their ranges are
//! wide. If each step is a difference of two signed views, and the offsets add up to more than 0,
//! the circle is contradictory by itself.

use rustc_hash::FxHashMap;

use super::integer_trail::NONE;
use crate::cp::kernel::trail::{Cause, Encoding, IntegerTrail, Premise};

/// Follows the latest change back, as far as the entry `first`. Gives the premises of a circle.
pub fn find(encoding: &Encoding, trail: &IntegerTrail, first: usize) -> Option<Vec<Premise>> {
    let recent = &trail.entries[first..];
    let is_step = |cause| matches!(cause, Cause::Edge { .. } | Cause::Sum { .. });
    let last =
        recent.iter().rposition(|change| change.signed_view != NONE && is_step(change.cause))?;
    let (mut entry, mut total) = ((first + last) as u32, 0_i128);
    let (mut premises, mut met) = (Vec::new(), FxHashMap::default());
    while entry != NONE && entry as usize >= first && premises.len() <= 4 * recent.len() {
        let signed_view = trail.entries[entry as usize].signed_view;
        if let Some((length, earlier)) = met.insert(signed_view, (premises.len(), total)) {
            return (total > earlier).then(|| premises.split_off(length));
        }
        let (source, offset) = step(encoding, trail, entry, &mut premises)?;
        (entry, total) = (trail.before(source, entry).1, total + i128::from(offset));
    }
    None
}

/// The signed view whose bound led to the entry, and by how much the entry's own signed view
/// exceeds it, given the premises that are added.
fn step(
    encoding: &Encoding,
    trail: &IntegerTrail,
    entry: u32,
    premises: &mut Vec<Premise>,
) -> Option<(u32, i64)> {
    match trail.entries[entry as usize].cause {
        Cause::Edge { source, place } => {
            let edge = encoding.edges.of(source)[place as usize];
            premises.push(Premise::Literal(edge.guard));
            Some((source, edge.offset))
        }
        Cause::Sum { sum, place } => {
            let sum = &encoding.sums[sum as usize];
            let summand = sum.summands[place as usize];
            let others =
                sum.summands.iter().filter(|other| other.x.signed_view != summand.x.signed_view);
            let alike = others.clone().filter(|other| other.coefficient == summand.coefficient);
            let source = alike
                .max_by_key(|other| trail.before(other.x.signed_view, entry).1.wrapping_add(1))?;
            let mut room = sum.bound;
            for other in others.filter(|other| other.x.signed_view != source.x.signed_view) {
                let low = trail.before(other.x.signed_view, entry).0;
                premises.push(Premise::Bound { signed_view: other.x.signed_view, low });
                room -= other.coefficient * (low + other.x.offset);
            }
            premises.push(Premise::Literal(sum.guard));
            Some((
                source.x.signed_view,
                summand.x.offset + source.x.offset - room.div_euclid(summand.coefficient),
            ))
        }
        _ => None,
    }
}
