//! Cliques, which is what at-most-ones are in a graph of exclusions.

/// Adds to a clique the first of the candidates, which are adjacent to all its members, for as long
/// as any is left. Gives the number of adjacencies that it has tested.
pub fn grow_clique<N: Copy>(
    clique: &mut Vec<N>,
    mut candidates: Vec<N>,
    is_adjacent: impl Fn(N, N) -> bool,
) -> usize {
    let mut tests = 0;
    while let Some(&next) = candidates.first() {
        tests += candidates.len();
        candidates.retain(|&other| is_adjacent(next, other));
        clique.push(next);
    }
    tests
}
