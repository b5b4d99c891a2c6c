//! Divides the variables into blocks, so that few hard sums have variables in more than one.
//!
//! The constraints unite their variables one after another. A sum that would unite several large
//! blocks, with a small part of each, is left as a link. Where each block has a long sum, such as
//! the hours of a person, it is best to begin with the longest constraints, and otherwise with the
//! shortest. So both are tried.

use rustc_hash::{FxHashMap, FxHashSet};

use super::sums::{Plain, Sum};
use crate::cp::constraints::{Constraint, Relation};
use crate::cp::presolve::structure::Root;
use crate::symmetry::Classes;

/// A block is large from so many variables on, and a part is small up to this share of it.
const LARGE: usize = 6;
const PARTS: usize = 4;

/// For each variable a label for its block, and the places of the plain constraints that are links.
/// Nothing if the model does not fall into blocks.
pub fn partition(root: &Root, plain: &Plain, sums: &[Sum]) -> Option<(Vec<u32>, FxHashSet<usize>)> {
    let hard = sums.iter().filter(|sum| sum.limit.is_hard());
    let others: Vec<Vec<_>> =
        hard.map(|sum| sum.terms.iter().map(|term| term.0).collect()).collect();
    let scopes: Vec<_> = plain
        .scopes
        .keys()
        .map(|key| plain.scopes.of(key))
        .chain(others.iter().map(Vec::as_slice))
        .collect();
    let constraint =
        |place: usize| Some(&*root.model.constraints[*plain.numbers.get(place)? as usize]);
    let is_linear = |stated: &Constraint| match stated.as_linear() {
        Some(sum) => sum.relation != Relation::NotEqual,
        None => root.unguarded_rows(stated).is_some_and(|rows| rows.1),
    };
    let is_sum: Vec<_> =
        (0..scopes.len()).map(|place| constraint(place).is_none_or(is_linear)).collect();
    let mut best: Option<(Classes, Vec<usize>)> = None;
    for (direction, fewest) in [(-1, 2), (1, 3)] {
        let mut order: Vec<_> = (0..scopes.len()).collect();
        order.sort_by_cached_key(|&place| (is_sum[place], direction * scopes[place].len() as i64));
        let (mut classes, mut links) = (Classes::new(root.domains.len()), Vec::new());
        for place in order {
            let touched = touched(&mut classes, scopes[place]);
            let is_glanced =
                |&&(class, count): &&(u32, usize)| classes.size(class) >= LARGE.max(PARTS * count);
            if touched.iter().filter(is_glanced).count() >= fewest && is_sum[place] {
                links.push(place);
            } else {
                touched.iter().for_each(|entry| _ = classes.unite(touched[0].0, entry.0));
            }
        }
        (!root.stop.should_stop()).then_some(())?;
        unite_close_blocks(&mut classes, &scopes, &mut links);
        if is_fit(&mut classes, &scopes, &links)
            && best.as_ref().is_none_or(|best| links.len() < best.1.len())
        {
            best = Some((classes, links));
        }
        if best.as_ref().is_some_and(|best| best.1.is_empty()) {
            break;
        }
    }
    let (mut classes, links) = best?;
    Some((
        (0..root.domains.len() as u32).map(|x| classes.find(x)).collect(),
        links.into_iter().collect(),
    ))
}

/// The blocks of these variables, each with their number there.
fn touched(classes: &mut Classes, scope: &[u32]) -> Vec<(u32, usize)> {
    let mut all: Vec<_> = scope.iter().map(|&x| classes.find(x)).collect();
    all.sort_unstable();
    all.chunk_by(|a, b| a == b).map(|same| (same[0], same.len())).collect()
}

/// Two blocks are one if the smaller has a link to the other for most of its variables.
fn unite_close_blocks(classes: &mut Classes, scopes: &[&[u32]], links: &mut Vec<usize>) {
    let mut counts: FxHashMap<[u32; 2], usize> = FxHashMap::default();
    for &link in links.iter() {
        if let [(a, _), (b, _)] = touched(classes, scopes[link])[..] {
            *counts.entry([a, b]).or_default() += 1;
        }
    }
    counts.retain(|&[a, b], count| 2 * *count > classes.size(a).min(classes.size(b)));
    counts.into_keys().for_each(|[a, b]| _ = classes.unite(a, b));
    links.retain(|&link| touched(classes, scopes[link]).len() > 1);
}

/// Whether most constraints lie within blocks, several in each, and no block is most of the model.
fn is_fit(classes: &mut Classes, scopes: &[&[u32]], links: &[usize]) -> bool {
    let mut blocks: Vec<_> =
        scopes.iter().filter_map(|scope| Some(classes.find(*scope.first()?))).collect();
    blocks.sort_unstable();
    blocks.dedup();
    let sizes: Vec<_> = blocks.into_iter().map(|block| classes.size(block)).collect();
    let large = sizes.iter().filter(|&&size| size >= LARGE).count();
    large > 1
        && PARTS * links.len().max(large) <= scopes.len()
        && sizes.iter().max().is_some_and(|&most| 3 * most <= 2 * sizes.iter().sum::<usize>())
}
