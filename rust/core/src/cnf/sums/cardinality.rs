//! Bounds on how many literals are true: clauses, a grid for at most one, and otherwise a network
//! that sorts the literals into a unary count, cut off past the bound.

use super::Encoder;

/// Up to so many literals, at most one is said pair by pair.
const MAX_PAIRWISE: usize = 5;
/// Counts are merged directly, as in a totalizer, while literals times outputs stay below this.
/// That takes more clauses than odd-even merging, but fewer variables, and solvers do better on it.
const MAX_TOTALIZER: usize = 1 << 18;
/// The same for the pairs of one merge within a larger network.
const MAX_DIRECT_PAIRS: usize = 16;
/// A network of about so many clauses gives way to an adder.
const MAX_NETWORK: usize = 1 << 22;

#[derive(Clone, Copy)]
struct Network {
    /// Whether true inputs make outputs true, and whether false ones make them false.
    upward: bool,
    downward: bool,
    direct_pairs: usize,
}

fn negations(literals: &[i32]) -> Vec<i32> {
    literals.iter().map(|literal| -literal).collect()
}

impl Encoder {
    /// For `lower <= upper <= literals.len()`.
    pub(super) fn count_between(&mut self, literals: &[i32], lower: usize, upper: usize) {
        let count = literals.len();
        let lower = count - self.try_at_most(&negations(literals), count - lower);
        let upper = self.try_at_most(literals, upper);
        // The outputs that are needed for counting the true literals, and for the false ones.
        let outputs = |lower, upper| if upper < count { upper + 1 } else { lower };
        let (of_true, of_false) = (outputs(lower, upper), outputs(count - upper, count - lower));
        if of_false < of_true {
            return self.count_between(&negations(literals), count - upper, count - lower);
        }
        if of_true == 0 {
            return;
        }
        if count * (of_true.ilog2() as usize + 1).pow(2) > MAX_NETWORK {
            for (literals, bound) in [(literals, upper), (&negations(literals), count - lower)] {
                let terms: Vec<_> = literals.iter().map(|&literal| (1, literal)).collect();
                if bound < count {
                    self.add_up(&terms, bound as i128);
                }
            }
            return;
        }
        let direct_pairs =
            if count * of_true <= MAX_TOTALIZER { usize::MAX } else { MAX_DIRECT_PAIRS };
        let network = Network { upward: upper < count, downward: lower > 0, direct_pairs };
        let sorted = self.sort(literals, of_true, network);
        if network.upward {
            self.require(&[-sorted[upper]]);
        }
        if network.downward {
            self.require(&[sorted[lower - 1]]);
        }
    }

    /// Encodes a bound that needs no network. Returns the bound that is left to encode.
    fn try_at_most(&mut self, literals: &[i32], bound: usize) -> usize {
        match bound {
            _ if bound == literals.len() => {}
            0 => literals.iter().for_each(|&literal| self.require(&[-literal])),
            _ if bound + 1 == literals.len() => self.require(&negations(literals)),
            1 => self.at_most_one(literals),
            _ => return bound,
        }
        literals.len()
    }

    /// Two true literals of a grid would lie in two rows or in two columns.
    fn at_most_one(&mut self, literals: &[i32]) {
        if literals.len() <= MAX_PAIRWISE {
            for (index, &first) in literals.iter().enumerate() {
                literals[..index].iter().for_each(|&second| self.require(&[-first, -second]));
            }
            return;
        }
        let width = (literals.len() - 1).isqrt() + 1;
        let columns: Vec<_> = (0..width).map(|_| self.fresh()).collect();
        let rows: Vec<_> = literals.chunks(width).map(|_| self.fresh()).collect();
        for (index, &literal) in literals.iter().enumerate() {
            self.define(&[-literal, rows[index / width]]);
            self.define(&[-literal, columns[index % width]]);
        }
        self.at_most_one(&rows);
        self.at_most_one(&columns);
    }

    /// Output i stands for "more than i are true". There are at most `outputs`.
    fn sort(&mut self, literals: &[i32], outputs: usize, network: Network) -> Vec<i32> {
        if literals.len() == 1 {
            return literals.to_vec();
        }
        let (left, right) = literals.split_at(literals.len() / 2);
        let (left, right) = (self.sort(left, outputs, network), self.sort(right, outputs, network));
        self.merge(&left, &right, outputs, network)
    }

    fn merge(&mut self, left: &[i32], right: &[i32], outputs: usize, network: Network) -> Vec<i32> {
        let [left, right] = [left, right].map(|count| &count[..count.len().min(outputs)]);
        if left.is_empty() || right.is_empty() {
            return [left, right].concat();
        }
        if left.len() * right.len() <= network.direct_pairs {
            return self.merge_directly(left, right, outputs, network);
        }
        let every_other =
            |count: &[i32], first| count.iter().copied().skip(first).step_by(2).collect();
        let [leading, trailing] = [0, 1].map(|first| {
            let [left, right]: [Vec<_>; 2] = [left, right].map(|count| every_other(count, first));
            self.merge(&left, &right, outputs / 2 + 1 - first, network)
        });
        let mut merged = vec![leading[0]];
        for index in 0..outputs / 2 {
            let [first, second] =
                [trailing.get(index), leading.get(index + 1)].map(Option::<&i32>::copied);
            merged.extend(self.merge(
                first.as_slice(),
                second.as_slice(),
                outputs - merged.len(),
                network,
            ));
        }
        merged
    }

    fn merge_directly(
        &mut self,
        left: &[i32],
        right: &[i32],
        outputs: usize,
        network: Network,
    ) -> Vec<i32> {
        let merged: Vec<_> =
            (0..outputs.min(left.len() + right.len())).map(|_| self.fresh()).collect();
        let at_least = |count: &[i32], number: usize| count[..number].last().copied();
        let mut clause = Vec::new();
        for i in 0..=left.len() {
            for j in (0..=right.len()).take_while(|j| i + j <= merged.len()) {
                if let Some(output) = at_least(&merged, i + j).filter(|_| network.upward) {
                    clause.clear();
                    clause.extend(
                        [at_least(left, i), at_least(right, j)]
                            .iter()
                            .flatten()
                            .map(|input| -input),
                    );
                    clause.push(output);
                    self.define(&clause);
                }
                if let Some(output) = merged.get(i + j).filter(|_| network.downward) {
                    clause.clear();
                    clause.extend([left.get(i), right.get(j)].into_iter().flatten());
                    clause.push(-output);
                    self.define(&clause);
                }
            }
        }
        merged
    }
}
