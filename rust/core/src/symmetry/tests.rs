//! The generators against all permutations of small graphs, and against groups that are known.

use std::collections::BTreeSet;

use rand::RngExt;
use rand::seq::SliceRandom;

use super::graph::Graph;
use super::*;
use crate::run::random_stream;

/// All products of the permutations, each as the image of each vertex.
fn group(count: usize, generators: &[Permutation]) -> BTreeSet<Vec<u32>> {
    let mut pending = vec![(0..count as u32).collect::<Vec<_>>()];
    let mut all: BTreeSet<_> = pending.iter().cloned().collect();
    while let Some(images) = pending.pop() {
        for generator in generators {
            let mut product = images.clone();
            generator.iter().for_each(|&(from, to)| product[from as usize] = images[to as usize]);
            pending.extend(all.insert(product.clone()).then_some(product));
        }
    }
    all
}

fn all_generators(graph: &Graph) -> Vec<Permutation> {
    generators(graph, &mut |_| true)
}

#[test]
fn small_graphs_get_their_whole_group() {
    let swaps: Vec<_> =
        (0..5).map(|vertex| vec![(vertex, vertex + 1), (vertex + 1, vertex)]).collect();
    let (permutations, mut symmetric) = (group(6, &swaps), 0);
    for seed in 0..600 {
        let (random, mut builder) = (&mut random_stream(seed, 0), GraphBuilder::default());
        let (kinds, density) = (random.random_range(1..3), random.random());
        (0..6).for_each(|_| _ = builder.vertex(random.random_range(0..kinds)));
        let mut labels = [[None; 6]; 6];
        for (a, b) in (0..6).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let label = random.random_bool(density).then(|| random.random_range(0..kinds));
            (labels[a][b], labels[b][a]) = (label, label);
            label.into_iter().for_each(|label| builder.edge(a as u32, b as u32, label));
        }
        let graph = builder.finish();
        let is_automorphism = |images: &&Vec<u32>| {
            let image = |vertex: usize| images[vertex] as usize;
            let keeps_edges = |a: usize| (0..6).all(|b| labels[a][b] == labels[image(a)][image(b)]);
            (0..6).all(|a| graph.colours[a] == graph.colours[image(a)] && keeps_edges(a))
        };
        let expected: BTreeSet<_> = permutations.iter().filter(is_automorphism).cloned().collect();
        assert_eq!(group(6, &all_generators(&graph)), expected, "seed {seed}");
        symmetric += usize::from(expected.len() > 1);
    }
    assert!(symmetric > 200);
}

#[test]
fn the_petersen_graph_has_120_automorphisms() {
    let mut builder = GraphBuilder::default();
    (0..10).for_each(|_| _ = builder.vertex(0));
    for a in 0..5 {
        [(a, (a + 1) % 5), (a, a + 5), (a + 5, (a + 2) % 5 + 5)]
            .into_iter()
            .for_each(|(a, b)| builder.edge(a, b, 0));
    }
    assert_eq!(group(10, &all_generators(&builder.finish())).len(), 120);
}

#[test]
fn the_rows_of_a_shuffled_matrix_are_found_in_little_work() {
    for (seed, (rows, columns)) in (0..).zip([(30, 20), (12, 11), (200, 3)]) {
        let mut cells: Vec<_> = (0..rows * columns).collect();
        cells.shuffle(&mut random_stream(seed, 0));
        let mut builder = GraphBuilder::default();
        cells.iter().for_each(|_| _ = builder.vertex(0));
        let lines: Vec<_> =
            (0..rows + columns).map(|line| builder.vertex(1 + u32::from(line < rows))).collect();
        for (vertex, cell) in (0..).zip(&cells) {
            [cell / columns, rows + cell % columns]
                .into_iter()
                .for_each(|line| builder.edge(vertex, lines[line], 0));
        }
        let (size, mut work) = (builder.size(), 0);
        let mut found = generators(&builder.finish(), &mut |more| {
            work += more;
            true
        });
        found.iter_mut().for_each(|generator| generator.retain(|pair| pair.0 < lines[0]));
        let matrix = interchangeable_rows(&found).rows;
        assert_eq!((matrix.len(), matrix[0].len()), (rows, columns));
        let row_of = |vertex: &u32| cells[*vertex as usize] / columns;
        assert!(
            matrix.iter().all(|row| row.iter().all(|vertex| row_of(vertex) == row_of(&row[0])))
        );
        assert!(work < 400 * size, "{work} for {size}");
    }
}

#[test]
fn a_generator_that_also_turns_the_columns_adds_its_row() {
    let swap = vec![(0, 2), (1, 3), (2, 0), (3, 1)];
    let turned = vec![(0, 1), (1, 0), (2, 5), (3, 4), (4, 3), (5, 2)];
    let matrix = interchangeable_rows(&[swap, turned]);
    assert_eq!(
        (matrix.rows, matrix.generators),
        (vec![vec![0, 1], vec![2, 3], vec![4, 5]], vec![0])
    );
}
