//! A weighted sum in binary: its size is linear in the bits of the weights, whatever the bound.

use std::collections::VecDeque;

use super::{Encoder, Term};

impl Encoder {
    /// For a bound from 0 to below the total.
    pub(super) fn add_up(&mut self, terms: &[Term], bound: i128) {
        // The literals that count for each power of 2.
        let mut columns = vec![VecDeque::new(); i128::BITS as usize];
        for &(weight, literal) in terms {
            let bits = (0..=weight.ilog2()).filter(|bit| weight >> bit & 1 == 1);
            bits.for_each(|bit| columns[bit as usize].push_back(literal));
        }
        for bit in 0..columns.len() {
            while columns[bit].len() > 1 {
                let taken = columns[bit].len().min(3);
                let inputs: Vec<_> = columns[bit].drain(..taken).collect();
                let [sum, carry] = self.add_bits(&inputs);
                columns[bit].push_back(sum);
                columns[bit + 1].push_back(carry);
            }
        }

        // Too large is a 1 where the bound has 0, with 1 wherever the bound has 1 above it.
        let mut above = Vec::new();
        for (bit, column) in columns.iter().enumerate().rev() {
            match (column.front(), bound >> bit & 1 == 1) {
                (Some(digit), true) => above.push(-digit),
                (Some(digit), false) => self.require(&[&above[..], &[-digit]].concat()),
                (None, true) => break,
                (None, false) => {}
            }
        }
    }

    /// The low and the high bit of the number of true inputs, of which there are two or three.
    fn add_bits(&mut self, inputs: &[i32]) -> [i32; 2] {
        let (sum, carry, mut clause) = (self.fresh(), self.fresh(), Vec::new());
        for chosen in 0..1_u32 << inputs.len() {
            let is_chosen = |index: usize| chosen >> index & 1 == 1;
            clause.clear();
            clause.extend(
                inputs
                    .iter()
                    .enumerate()
                    .map(|(i, &input)| if is_chosen(i) { -input } else { input }),
            );
            clause.push(if chosen.count_ones() % 2 == 1 { sum } else { -sum });
            self.define(&clause);

            // Any two true inputs carry, and all but one false do not.
            for (size, sign) in [(2, -1), (inputs.len() as u32 - 1, 1)] {
                if chosen.count_ones() == size {
                    clause.clear();
                    clause.extend(
                        (0..inputs.len()).filter(|&i| is_chosen(i)).map(|i| sign * inputs[i]),
                    );
                    clause.push(-sign * carry);
                    self.define(&clause);
                }
            }
        }
        [sum, carry]
    }
}
