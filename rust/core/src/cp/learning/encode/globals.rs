//! Global constraints over the literals of values.

use super::Encoder;
use crate::cnf::Lit;
use crate::cp::learning::encoded_model::FALSE;
use crate::cp::learning::rules::{Circuit, Cost};
use crate::cp::{Domain, Int, Task};

impl Encoder {
    pub(super) fn all_different(&mut self, of: &[Int], guard: Lit) {
        let total = of.iter().map(|&x| self.store.size(x)).fold(0, i64::saturating_add);
        // With about as many values as variables, bounds say little.
        if total > 2 * (of.len() as i64).pow(2) && !of.iter().all(|&x| self.is_narrow(x)) {
            let task =
                |&x| Task { start: x, duration: Int::constant(1), end: x + 1, present: Int::TRUE };
            return self.exclusive(of.iter().map(task).collect(), guard);
        }
        self.claim(total as usize * size_of::<(i64, Lit)>());
        let mut takers = Vec::new();
        for &x in of {
            takers.extend(self.values(x).into_iter().map(|value| (value, self.equals(x, value))));
        }
        takers.sort_by_key(|own| own.0);
        let is_permutation = takers.chunk_by(|a, b| a.0 == b.0).count() <= of.len();
        for alike in takers.chunk_by(|a, b| a.0 == b.0) {
            let lits = alike.iter().map(|own| own.1);
            if is_permutation {
                self.add(lits.clone().chain([!guard]));
            }
            self.at_most_one(lits.collect(), guard);
        }
    }

    /// For each, a row that says which of so many places it names. It names no other.
    fn arcs(&mut self, of: &[Int], guard: Lit) -> Vec<Lit> {
        self.claim(of.len().saturating_pow(2).saturating_mul(size_of::<Lit>()));
        let mut arcs = Vec::new();
        for &x in of {
            self.confine(x, &Domain::range(0, of.len() as i64 - 1), guard);
            arcs.extend((0..of.len()).map(|place| self.equals(x, place as i64)));
        }
        arcs
    }

    pub(super) fn circuit(&mut self, successors: Vec<Int>, guard: Lit) {
        let (arcs, count) = (self.arcs(&successors, guard), successors.len());
        for node in 0..count {
            let entering = arcs[node..].iter().step_by(count).copied();
            self.add(entering.clone().chain([!guard]));
            self.at_most_one(entering.collect(), guard);
        }
        self.install(guard, Cost::Cheap, Circuit { successors, arcs });
    }

    pub(super) fn inverse(&mut self, sides: [&[Int]; 2], guard: Lit) {
        let count = sides[0].len();
        if sides[1].len() != count {
            return self.add([!guard]);
        }
        let [forward, backward] = sides.map(|side| self.arcs(side, guard));
        for (index, &arc) in forward.iter().enumerate() {
            let reverse = backward[index % count * count + index / count];
            self.add([!guard, !arc, reverse]);
            self.add([!guard, arc, !reverse]);
        }
    }

    pub(super) fn cardinality(&mut self, of: &[Int], values: &[i64], counts: &[Int], guard: Lit) {
        for (&value, &count) in values.iter().zip(counts) {
            let mut ints = vec![-count];
            for &x in of {
                let lit = self.equals(x, value);
                ints.extend((lit != FALSE).then(|| self.indicator(lit)));
            }
            self.balance(&ints, guard);
        }
        let mut distinct = values.to_vec();
        distinct.sort_unstable();
        if distinct.is_sorted_by(|a, b| a < b) && counts.iter().all(|&x| self.is_narrow(x)) {
            let is_counted = |&&x: &&Int| {
                values.iter().filter(|&&value| self.store.contains(x, value)).count() as i64
                    == self.store.size(x)
            };
            let surely = of.iter().filter(is_counted).count() as i64;
            self.limit(counts, of.len() as i64, guard);
            self.limit(&counts.iter().map(|&x| -x).collect::<Vec<_>>(), -surely, guard);
        }
    }

    /// Each place has a literal that says that none before it has decided the order.
    pub(super) fn lexicographic(
        &mut self,
        [lesser, greater]: [&[Int]; 2],
        is_strict: bool,
        guard: Lit,
    ) {
        let mut is_open = guard;
        for (&x, &y) in lesser.iter().zip(greater) {
            self.limit(&[x, -y], 0, is_open);
            let [is_less, stays_open] = self.either(is_open);
            self.limit(&[x, -y], -1, is_less);
            self.limit(&[y, -x], 0, stays_open);
            is_open = stays_open;
        }
        if lesser.len() + usize::from(is_strict) > greater.len() {
            self.add([!is_open]);
        }
    }
}
