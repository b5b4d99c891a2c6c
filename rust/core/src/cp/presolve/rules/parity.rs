//! Gaussian elimination on the equations modulo 2. A sum of equations holds modulo 2 as well, so
//! what it says of one or two variables of two values keeps all solutions.

use crate::cp::presolve::row::Row;
use crate::cp::presolve::workspace::{Ended, Outcome, Workspace};
use crate::cp::variables::Int;

/// The matrix has at most so many bits.
const MOST_BITS: usize = 1 << 27;

pub fn apply(workspace: &mut Workspace) -> Outcome {
    let odd = |row: &Row| -> Vec<_> {
        row.terms.iter().filter(|term| term.1 & 1 == 1).map(|term| term.0).collect()
    };
    let equations = workspace.rows.iter().filter(|row| row.is_equation());
    let equations: Vec<_> = equations.map(|row| (odd(row), row.upper & 1 == 1)).collect();
    // The variables of more values come first, and so are eliminated first.
    let key = |x: &u32| (workspace.domains[*x as usize].is_switch(), *x);
    let mut variables: Vec<_> =
        equations.iter().flat_map(|equation| &equation.0).copied().collect();
    variables.sort_unstable_by_key(key);
    variables.dedup();
    if equations.len() < 2 || equations.len() * variables.len() > MOST_BITS {
        return Ok(());
    }
    let bits_of = |(odd, is_odd): &(Vec<u32>, bool)| {
        let mut bits = vec![0_u64; variables.len().div_ceil(64)];
        let places = odd.iter().filter_map(|x| variables.binary_search_by_key(&key(x), key).ok());
        places.for_each(|place| bits[place / 64] |= 1 << (place % 64));
        (bits, *is_odd)
    };
    let mut sums: Vec<_> = equations.iter().map(bits_of).collect();
    for pivot in 0..sums.len() {
        let (bits, is_odd) = sums[pivot].clone();
        let Some(word) = bits.iter().position(|&word| word != 0) else { continue };
        let (bit, mut work) = (bits[word] & bits[word].wrapping_neg(), sums.len() / 2);
        for (_, other) in sums
            .iter_mut()
            .enumerate()
            .filter(|(at, other)| *at != pivot && other.0[word] & bit != 0)
        {
            other.0[word..].iter_mut().zip(&bits[word..]).for_each(|(own, more)| *own ^= more);
            (other.1, work) = (other.1 ^ is_odd, work + bits.len() / 8);
        }
        if !workspace.spend(work) {
            break;
        }
    }
    for (bits, mut is_odd) in sums {
        if bits.iter().map(|word| word.count_ones()).sum::<u32>() > 2 {
            continue;
        }
        let places = bits
            .iter()
            .enumerate()
            .filter(|word| *word.1 != 0)
            .flat_map(|(at, _)| 64 * at..64 * at + 64);
        let left: Vec<_> = places
            .filter(|place| bits[place / 64] >> (place % 64) & 1 == 1)
            .map(|at| variables[at])
            .collect();
        if left.iter().any(|&x| !workspace.domains[x as usize].is_switch()) {
            continue;
        }
        is_odd ^= left.iter().map(|&x| workspace.domains[x as usize].min & 1).sum::<i64>() == 1;
        let literals: Vec<_> =
            left.iter().map(|&x| Int::of(x) - workspace.domains[x as usize].min).collect();
        let row = match literals[..] {
            [] if is_odd => return Err(Ended::Refuted),
            [x] => Row::new([(1, x)], is_odd.into(), is_odd.into()),
            [x, y] => Row::new([(1, x), (1, if is_odd { y } else { !y })], 1, 1),
            _ => continue,
        };
        workspace.rows.push(row);
        workspace.changes += 1;
    }
    Ok(())
}
