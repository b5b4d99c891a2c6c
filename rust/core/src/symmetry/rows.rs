//! Matrices whose rows can be put in any order, such as the shifts of alike workers.
//!
//! A generator that maps one row of a matrix onto a row, and another onto vertices outside it, adds
//! those as a row: it turns the swap of the two into a swap with the new one.

use rustc_hash::FxHashMap;

use super::Permutation;

/// The generators that a matrix is grown from.
const MOST_SEEDS: usize = 32;
/// The rows among which one is sought that a generator maps onto a row.
const MOST_ANCHORS: usize = 4;

/// The row and the column of each vertex of a matrix.
type Places = FxHashMap<u32, (usize, usize)>;

/// The rows, and the places of the generators that only swap two of them.
#[derive(Default)]
pub struct Matrix {
    pub rows: Vec<Vec<u32>>,
    pub generators: Vec<usize>,
}

fn image(permutation: &Permutation, vertex: u32) -> u32 {
    permutation
        .binary_search_by_key(&vertex, |pair| pair.0)
        .map_or(vertex, |place| permutation[place].1)
}

/// The matrix with the most rows, and among those with the most columns. It may have none.
pub fn interchangeable_rows(generators: &[Permutation]) -> Matrix {
    let mut moving: FxHashMap<u32, Vec<usize>> = FxHashMap::default();
    let is_swap = |swap: &Permutation| swap.iter().all(|&(from, to)| image(swap, to) == from);
    let swaps: Vec<_> =
        (0..generators.len()).filter(|&place| is_swap(&generators[place])).collect();
    for (place, generator) in generators.iter().enumerate() {
        generator.iter().for_each(|pair| moving.entry(pair.0).or_default().push(place));
    }
    let (mut best, mut is_used, mut seeds) = (Matrix::default(), vec![false; generators.len()], 0);
    let size = |matrix: &Matrix| (matrix.rows.len(), matrix.rows.first().map(Vec::len));
    for seed in swaps {
        if !is_used[seed] && seeds < MOST_SEEDS {
            let matrix = grow(first_rows(seed, generators, &moving), generators, &moving);
            matrix.generators.iter().for_each(|&place| is_used[place] = true);
            (best, seeds) = (std::cmp::max_by_key(matrix, best, size), seeds + 1);
        }
    }
    best
}

/// A swap does not say which vertex of each pair is in which row. Another that moves one of each
/// does.
fn first_rows(
    seed: usize,
    generators: &[Permutation],
    moving: &FxHashMap<u32, Vec<usize>>,
) -> Matrix {
    let pairs = || generators[seed].iter().copied().filter(|pair| pair.0 < pair.1);
    let moves = |other: usize, vertex: u32| image(&generators[other], vertex) != vertex;
    let mut others =
        pairs().take(1).flat_map(|(a, b)| moving[&a].iter().chain(&moving[&b]).copied());
    let partner = others.find(|&other| {
        generators[other].len() == generators[seed].len()
            && pairs().all(|(a, b)| moves(other, a) != moves(other, b))
    });
    let turned =
        |(a, b)| if partner.is_some_and(|other| moves(other, b)) { (b, a) } else { (a, b) };
    let (first, second) = pairs().map(turned).unzip();
    Matrix { rows: vec![first, second], generators: vec![seed] }
}

fn grow(
    mut matrix: Matrix,
    generators: &[Permutation],
    moving: &FxHashMap<u32, Vec<usize>>,
) -> Matrix {
    let mut places = Places::default();
    (0..2).for_each(|row| note_row(&matrix, row, &mut places));
    let mut done = 0;
    while let Some(row) = matrix.rows.get(done).cloned() {
        for &place in &moving[&row[0]] {
            let generator = &generators[place];
            let images = || row.iter().map(|&vertex| image(generator, vertex));
            let mut anchors = matrix.rows.iter().take(MOST_ANCHORS);
            if images().all(|vertex| !places.contains_key(&vertex))
                && let Some(columns) =
                    anchors.find_map(|anchor| columns_of(anchor, generator, &places))
            {
                let mut new = row.clone();
                columns.into_iter().zip(images()).for_each(|(column, vertex)| new[column] = vertex);
                matrix.generators.extend((generator.len() == 2 * row.len()).then_some(place));
                matrix.rows.push(new);
                note_row(&matrix, matrix.rows.len() - 1, &mut places);
            }
        }
        done += 1;
    }
    matrix
}

fn note_row(matrix: &Matrix, row: usize, places: &mut Places) {
    places.extend(
        matrix.rows[row].iter().enumerate().map(|(column, &vertex)| (vertex, (row, column))),
    );
}

/// The columns of a row's images, if those are a row too.
fn columns_of(row: &[u32], generator: &Permutation, places: &Places) -> Option<Vec<usize>> {
    let place = |vertex: u32| places.get(&image(generator, vertex));
    let target = place(row[0])?.0;
    row.iter()
        .map(|&vertex| place(vertex).filter(|place| place.0 == target).map(|place| place.1))
        .collect()
}
