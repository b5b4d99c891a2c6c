//! Cliques in the graph of some pairwise constraints.

use std::collections::{BTreeMap, BTreeSet};

use crate::cnf::grow_clique;

/// Grows a clique greedily from each edge that none has yet, and keeps those that are `wanted`.
/// Gives them, and for each edge whether one has it. `spend` counts work, and may end the search.
pub fn cover_by_cliques<N: Copy + Ord>(
    edges: &[[N; 2]],
    is_wanted: impl Fn(&[N]) -> bool,
    spend: &mut dyn FnMut(usize) -> bool,
) -> (Vec<Vec<N>>, Vec<bool>) {
    let mut neighbours: BTreeMap<N, BTreeSet<N>> = BTreeMap::new();
    for &[a, b] in edges {
        neighbours.entry(a).or_default().insert(b);
        neighbours.entry(b).or_default().insert(a);
    }
    let (mut covered, mut cliques) = (BTreeSet::new(), Vec::new());
    let ordered = |[a, b]: [N; 2]| [a.min(b), a.max(b)];
    for &[a, b] in edges {
        if covered.contains(&ordered([a, b])) {
            continue;
        }
        let candidates = neighbours[&a].intersection(&neighbours[&b]).copied().collect();
        let mut clique = vec![a, b];
        let work = neighbours[&a].len()
            + grow_clique(&mut clique, candidates, |a, b| neighbours[&a].contains(&b));
        clique.sort_unstable();
        if is_wanted(&clique) {
            covered.extend(
                clique
                    .iter()
                    .enumerate()
                    .flat_map(|(at, &b)| clique[..at].iter().map(move |&a| [a, b])),
            );
            cliques.push(clique);
        }
        if !spend(4 * work) {
            break;
        }
    }
    (cliques, edges.iter().map(|&edge| covered.contains(&ordered(edge))).collect())
}
