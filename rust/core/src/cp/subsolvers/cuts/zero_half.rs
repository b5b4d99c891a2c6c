//! Zero-half cuts: half the sum of some rows, rounded down.
//!
//! Such a cut is broken if the sum's side is odd, and if the rows' room and the columns with odd
//! coefficients come to less than 1. Gaussian elimination modulo 2 looks for such sums.

use super::Separation;
use crate::cp::subsolvers::relaxation::INTEGRALITY;

const MOST_ROWS: usize = 3000;
const MOST_CUTS: usize = 200;

/// A sum of rows, modulo 2.
#[derive(Clone)]
struct Parity {
    /// A bit for each column that is at no bound, and then one for each row.
    bits: Vec<u64>,
    is_odd: bool,
    /// At least the room of its rows.
    room: f64,
}

fn ones(bits: &[u64]) -> impl Iterator<Item = usize> {
    bits.iter().enumerate().flat_map(|(word, &bits)| {
        let rests = std::iter::successors(Some(bits), |rest| Some(rest & rest.wrapping_sub(1)));
        rests
            .take_while(|&rest| rest != 0)
            .map(move |rest| 64 * word + rest.trailing_zeros() as usize)
    })
}

impl Separation<'_> {
    pub fn halve_rows(&mut self) {
        let mut rows = self.tight_rows();
        let pool = &self.relaxation.pool;
        rows.retain(|row| row.2 < 0.9 && pool[row.0 as usize].row.norm < 1e4);
        rows.dedup_by_key(|row| row.0);
        rows.sort_by_key(|row| ((row.2 * 1e3) as u32, pool[row.0 as usize].row.terms.len()));
        rows.truncate(MOST_ROWS);
        let (distances, mut sums) = self.parities(&rows);
        let (words, mut found) = (distances.len().div_ceil(64), Vec::new());
        for pivot in 0..sums.len() {
            let Parity { bits, is_odd, room } = sums[pivot].clone();
            let weight = room + ones(&bits[..words]).map(|column| distances[column]).sum::<f64>();
            if is_odd && weight < 0.98 {
                found.push((
                    weight,
                    ones(&bits[words..]).map(|at| (rows[at].0, rows[at].1)).collect::<Vec<_>>(),
                ));
            }
            let Some(column) = ones(&bits[..words]).next().filter(|_| room < 0.1) else { continue };
            let mut work = sums.len();
            for other in sums[pivot + 1..]
                .iter_mut()
                .filter(|sum| sum.bits[column / 64] >> (column % 64) & 1 == 1)
            {
                other.bits.iter_mut().zip(&bits).for_each(|(word, more)| *word ^= more);
                (other.is_odd, other.room, work) =
                    (other.is_odd ^ is_odd, other.room + room, work + bits.len() / 2);
            }
            if !self.spend(work) {
                break;
            }
        }
        found.sort_by_key(|(weight, factors)| ((weight * 100.0) as u32, factors.len()));
        self.end += self.end.saturating_sub(self.relaxation.work()).max(1 << 20);
        for (_, factors) in found.into_iter().take(MOST_CUTS) {
            let knapsack = self.knapsack(&factors);
            self.offer_rounded(&knapsack, 2);
            if !self.spend(0) {
                return;
            }
        }
    }

    /// How far each column that is at no bound is from the nearer one, furthest first, and the
    /// rows.
    fn parities(&mut self, rows: &[(u32, i64, f64)]) -> (Vec<f64>, Vec<Parity>) {
        let nearer = |column: usize| {
            let ((lower, upper), value) = (self.roots[column], self.relaxation.values[column]);
            let (above, below) = (value - lower as f64, upper as f64 - value);
            if above > below { (upper, below) } else { (lower, above) }
        };
        let mut inside: Vec<_> =
            (0..self.roots.len()).filter(|&at| nearer(at).1 > INTEGRALITY).collect();
        inside.sort_by(|&a, &b| nearer(b).1.total_cmp(&nearer(a).1));
        let mut numbers = vec![None; self.roots.len()];
        inside.iter().enumerate().for_each(|(number, &column)| numbers[column] = Some(number));
        let (words, mut sums, mut work) =
            (inside.len().div_ceil(64), Vec::new(), 5 * numbers.len());
        for (number, &(place, sign, room)) in rows.iter().enumerate() {
            let (row, mut bits) = (
                &self.relaxation.pool[place as usize].row,
                vec![0; words + rows.len().div_ceil(64)],
            );
            let mut side = if sign > 0 { row.upper } else { row.lower };
            bits[words + number / 64] = 1 << (number % 64);
            for &(column, _) in row.terms.iter().filter(|term| term.1 & 1 == 1) {
                side ^= nearer(column as usize).0;
                numbers[column as usize].into_iter().for_each(|at| bits[at / 64] |= 1 << (at % 64));
            }
            work += bits.len() + 4 * row.terms.len();
            sums.push(Parity { bits, is_odd: side & 1 == 1, room });
        }
        let distances = inside.iter().map(|&column| nearer(column).1).collect();
        self.spend(work);
        (distances, sums)
    }
}
