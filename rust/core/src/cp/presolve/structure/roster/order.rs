//! An order of cells in which each rule spans few of them.
//!
//! A breadth-first search from both ends of each connected part gives a rough order. FORCE (Aloul,
//! Markov and Sakallah 2003) refines that: each cell moves to the mean of its rules' centres.

use crate::lists::Lists;

const ROUNDS: usize = 24;
const UNSEEN: u32 = u32::MAX;

/// The cells of each rule, in ascending order, and the rules of each cell.
struct Hypergraph {
    rules: Vec<Vec<u32>>,
    uses: Lists<usize>,
}

/// The rank of each cell.
pub fn line_up(cells: usize, rules: Vec<Vec<u32>>) -> Vec<u32> {
    let all = Hypergraph::new(cells, rules);
    let local = (0..all.rules.len()).filter(|&rule| all.is_local(rule));
    let graph = Hypergraph::new(cells, local.map(|rule| all.rules[rule].clone()).collect());
    let (mut distances, mut order) = ([(); 3].map(|()| vec![UNSEEN; cells]), Vec::new());
    for cell in 0..cells as u32 {
        if distances[0][cell as usize] == UNSEEN {
            let mut part = vec![cell];
            for distances in &mut distances {
                part = graph.spread(part[part.len() - 1], distances);
            }
            let [_, from_first, from_last] = &distances;
            let place = |cell: usize| i64::from(from_first[cell]) - i64::from(from_last[cell]);
            part.sort_by_key(|&cell| place(cell as usize));
            order.extend(part);
        }
    }
    graph.refine(order)
}

impl Hypergraph {
    fn new(cells: usize, rules: Vec<Vec<u32>>) -> Self {
        let numbered = rules.iter().enumerate();
        let uses = numbered.flat_map(|(rule, all)| all.iter().map(move |&cell| (cell, rule)));
        Self { uses: Lists::new(cells, &uses.collect::<Vec<_>>()), rules }
    }

    /// A rule with few cells may still reach far, as that on the weekends does. Then no other rule
    /// has two of them.
    fn is_local(&self, rule: usize) -> bool {
        let cells = &self.rules[rule];
        let mut others: Vec<_> = cells.iter().flat_map(|&cell| self.uses.of(cell)).collect();
        others.sort_unstable();
        cells.len() <= 2 || others.windows(2).any(|pair| pair[0] == pair[1] && *pair[0] != rule)
    }

    /// The cells that are connected to this one, from the nearest to the farthest.
    fn spread(&self, start: u32, distances: &mut [u32]) -> Vec<u32> {
        let (mut reached, mut done) = (vec![start], 0);
        distances[start as usize] = 0;
        while let Some(&cell) = reached.get(done) {
            for &other in self.uses.of(cell).iter().flat_map(|&rule| &self.rules[rule]) {
                if distances[other as usize] == UNSEEN {
                    distances[other as usize] = distances[cell as usize] + 1;
                    reached.push(other);
                }
            }
            done += 1;
        }
        reached
    }

    /// The ranks of the round in which the rules span least.
    fn refine(&self, mut order: Vec<u32>) -> Vec<u32> {
        let (mut best, mut ranks) = ((u64::MAX, Vec::new()), vec![0; order.len()]);
        for _ in 0..ROUNDS {
            (0..).zip(&order).for_each(|(rank, &cell)| ranks[cell as usize] = rank);
            let (mut spans, mut centres) = (0, Vec::new());
            for cells in &self.rules {
                let places = cells.iter().map(|&cell| ranks[cell as usize]);
                let (first, last) = (places.clone().min(), places.clone().max());
                spans += u64::from(last.unwrap_or(0) - first.unwrap_or(0));
                centres.push(places.map(f64::from).sum::<f64>() / cells.len() as f64);
            }
            if spans < best.0 {
                best = (spans, ranks.clone());
            }
            let pull = |cell: u32| {
                let rules = self.uses.of(cell);
                let total: f64 = rules.iter().map(|&rule| centres[rule]).sum();
                (total + f64::from(ranks[cell as usize])) / (rules.len() + 1) as f64
            };
            // The bits of floats that are not negative have their order.
            order.sort_by_cached_key(|&cell| pull(cell).to_bits());
        }
        best.1
    }
}
