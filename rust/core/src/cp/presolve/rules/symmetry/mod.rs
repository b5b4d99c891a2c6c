//! Of the solutions that a symmetry maps onto each other, it keeps the lexicographically greatest.
//!
//! All that it adds refers to one order of the variables, so that solution keeps all of it. The order
//! begins with the rows of the largest matrix whose rows are interchangeable, and those are sorted.
//! A variable is also no greater than an earlier one onto which a symmetry maps it that moves none
//! before that. Where only one of the two can be true, that fixes it (orbital fixing).
//!
//! An integer that is no Boolean counts as its negation, so alike ones ascend. The searches try the
//! least value of the first one first, which would leave descending ones no room.

mod graph;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::cp::constraints::Constraint;
use crate::cp::presolve::row::{Row, UNBOUNDED};
use crate::cp::presolve::workspace::{Outcome, Workspace};
use crate::cp::variables::Int;
use crate::symmetry::{Classes, Permutation, generators, interchangeable_rows};

/// The search is not begun unless it may take so many steps for each vertex and edge.
const STEPS: usize = 5;
/// The variables that are compared for a symmetry, and for two rows. Later ones hardly ever decide.
const LONGEST: (usize, usize) = (20, 200);

/// For each Boolean, the at-most-ones that count it when it is true.
type Groups = FxHashMap<u32, Vec<usize>>;

pub fn apply(workspace: &mut Workspace) -> Outcome {
    let Some(graph) = graph::graph_of(workspace, workspace.most_work / STEPS) else {
        return Ok(());
    };
    let (count, stop) = (workspace.domains.len() as u32, Arc::clone(&workspace.stop));
    workspace.work += 2 * graph.size();
    let mut found =
        generators(&graph.finish(), &mut |work| workspace.spend(work) && !stop.should_stop());
    found.iter_mut().for_each(|generator| generator.retain(|pair| pair.0 < count));
    found.retain(|generator| !generator.is_empty());
    if found.is_empty() {
        return Ok(());
    }
    let (mut matrix, groups) = (interchangeable_rows(&found), groups_of(workspace));
    let packed = put_packed_columns_first(&mut matrix.rows, &groups);
    let mut ranks: Vec<_> = (count..2 * count).collect();
    (0..).zip(matrix.rows.iter().flatten()).for_each(|(rank, &x)| ranks[x as usize] = rank);
    sort_rows(workspace, &matrix.rows, packed)?;
    found
        .iter_mut()
        .for_each(|generator| generator.sort_unstable_by_key(|pair| ranks[pair.0 as usize]));
    let sorted: FxHashSet<_> = matrix.generators.into_iter().collect();
    for place in (0..found.len()).filter(|place| !sorted.contains(place)) {
        let pairs = &found[place][..found[place].len().min(2 * LONGEST.0)];
        // The second variable of a swap says nothing new.
        let is_news = |&(x, image): &(u32, u32)| {
            !(ranks[image as usize] < ranks[x as usize] && pairs.contains(&(image, x)))
        };
        require_order(workspace, pairs.iter().copied().filter(is_news).take(LONGEST.0));
    }
    found.sort_by_key(|generator| std::cmp::Reverse(ranks[generator[0].0 as usize]));
    fix_orbits(workspace, &found, &groups)
}

fn groups_of(workspace: &Workspace) -> Groups {
    let mut groups = Groups::default();
    for (number, row) in workspace.rows.iter().enumerate() {
        for literal in
            row.at_most_one(&workspace.domains).into_iter().flatten().filter(|x| !x.is_negated())
        {
            groups.entry(literal.variable()).or_default().push(number);
        }
    }
    groups
}

/// Whether at most one of the variables can have its higher value.
fn are_exclusive(groups: &Groups, variables: &[u32]) -> bool {
    let of = |x: u32| groups.get(&x).map_or(&[][..], Vec::as_slice);
    let first = variables.first().map_or(&[][..], |&x| of(x));
    first.iter().any(|group| variables.iter().all(|&x| of(x).binary_search(group).is_ok()))
}

/// A column is *packed* if at most one of its variables can be true. Gives the number of those.
fn put_packed_columns_first(rows: &mut [Vec<u32>], groups: &Groups) -> usize {
    let is_loose = |column: usize| {
        !are_exclusive(groups, &rows.iter().map(|row| row[column]).collect::<Vec<_>>())
    };
    let columns = 0..rows.first().map_or(0, Vec::len);
    let mut order: Vec<_> =
        columns.map(|column| (is_loose(column), rows[0][column], column)).collect();
    order.sort_unstable();
    rows.iter_mut().for_each(|row| *row = order.iter().map(|entry| row[entry.2]).collect());
    rows.sort_unstable();
    order.partition_point(|entry| !entry.0)
}

/// Each row's first true variable in the packed columns then lies further on than that of the row
/// before.
fn sort_rows(workspace: &mut Workspace, rows: &[Vec<u32>], packed: usize) -> Outcome {
    for (number, row) in rows.iter().enumerate().skip(1) {
        row[..number.min(packed)].iter().try_for_each(|&x| fix_low(workspace, x))?;
        require_order(
            workspace,
            rows[number - 1].iter().copied().zip(row.iter().copied()).take(LONGEST.1),
        );
    }
    Ok(())
}

fn fix_low(workspace: &mut Workspace, x: u32) -> Outcome {
    let least = workspace.domains[x as usize].min.into();
    workspace.narrow(Int::of(x), least, least)
}

/// In the first pair whose variables differ, the first is the greater, or for integers the lesser.
fn require_order(workspace: &mut Workspace, pairs: impl Iterator<Item = (u32, u32)>) {
    let turned = |(a, b): (u32, u32)| {
        if workspace.domains[a as usize].is_switch() { (a, b) } else { (b, a) }
    };
    let (greater, lesser): (Vec<_>, Vec<_>) =
        pairs.map(turned).map(|(a, b)| (Int::of(a), Int::of(b))).unzip();
    if let ([greater], [lesser]) = (&greater[..], &lesser[..]) {
        workspace.rows.push(Row::new([(1, *lesser), (-1, *greater)], -UNBOUNDED, 0));
    } else {
        workspace.keep(Constraint::lexicographic(lesser, greater).into());
    }
    workspace.changes += 1;
}

/// The generators come by their first variables, the latest first. So when one is reached, those so
/// far move no earlier variable, and their orbit of its first variable is led by that.
fn fix_orbits(workspace: &mut Workspace, generators: &[Permutation], groups: &Groups) -> Outcome {
    let mut orbits = Classes::new(workspace.domains.len());
    let mut members: FxHashMap<u32, Vec<u32>> = FxHashMap::default();
    for generator in generators {
        for &(x, image) in generator {
            let classes = [x, image].map(|x| orbits.find(x));
            if classes[0] != classes[1] {
                let mut lists =
                    classes.map(|class| members.remove(&class).unwrap_or_else(|| vec![class]));
                lists.sort_by_key(Vec::len);
                let [smaller, mut larger] = lists;
                larger.extend(smaller);
                members.insert(orbits.unite(x, image), larger);
            }
        }
        let first = generator[0].0;
        if groups.contains_key(&first) && workspace.spend(members[&orbits.find(first)].len()) {
            for &other in members[&orbits.find(first)].iter().filter(|&&other| other != first) {
                if are_exclusive(groups, &[first, other]) {
                    fix_low(workspace, other)?;
                }
            }
        }
    }
    Ok(())
}
