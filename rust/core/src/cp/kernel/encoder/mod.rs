//! Gathers the clauses, sums and propagators that state a model to the clause learner.
//!
//! Every constraint is stated under a *guard*, a literal on which it is conditional.

mod assembly;
mod linearisation;
mod literals;

use rustc_hash::{FxHashMap, FxHashSet};

use super::trail::Installed;
use crate::cnf::{Formula, Lit, MAX_VARIABLE, Var};
use crate::cp::kernel::{FALSE, Polarity, Store, TRUE};
use crate::cp::variables::Int;
use crate::run::out_of_memory;
use assembly::Parts;
use linearisation::Linearisation;
use literals::Scale;

pub use literals::Role;

/// What a learner holds for a variable, and for a clause beside its literals.
const BYTES_PER_VARIABLE: usize = 200;
const BYTES_PER_CLAUSE: usize = 32;

/// Turns constraints into an encoding for the clause learner. Each kind of constraint adds its own
/// methods, in its folder.
pub struct Encoder {
    /// The domains. It only ever gains variables.
    pub store: Store,
    pub polarity: Polarity,
    /// Whether small variables and functions are spelled out in clauses, and not left to
    /// propagators.
    pub is_eager: bool,
    scales: Vec<Scale>,
    /// For a wide variable and a value, the literals that say "at least" and "exactly".
    wide_order_literals: FxHashMap<(u32, i64), Lit>,
    wide_values: FxHashMap<(u32, i64), Lit>,
    /// The integer that is 1 if this variable is true, and otherwise 0.
    indicators: FxHashMap<Var, Int>,
    /// The starts and ends of the pairs of tasks that are given an order whatever else holds.
    pub ordered: FxHashSet<[Int; 4]>,
    /// The variables whose values must have literals: all of a narrow one, and a wide one's ends.
    pub spelled: FxHashSet<u32>,
    /// The variables that tasks start at.
    pub starts: Vec<Int>,
    /// Integers whose bounds are to be kept as numbers, whatever speaks of them.
    pub tracked: Vec<Int>,
    /// The linear relaxation, if one is wanted.
    linearisation: Option<Linearisation>,
    clauses: Formula,
    pub parts: Parts,
    clause: Vec<Lit>,
    /// What a learner would hold so far, and the most that it may.
    bytes: usize,
    room: usize,
}

impl Encoder {
    /// Makes an encoder that runs out of memory beyond `room` bytes.
    pub fn new(store: Store, is_eager: bool, room: usize) -> Self {
        let (wide_order_literals, wide_values, indicators, ordered, spelled) = Default::default();
        let (polarity, scales, starts, clauses, parts, clause) = Default::default();
        let mut encoder = Self {
            store,
            polarity,
            is_eager,
            scales,
            wide_order_literals,
            wide_values,
            indicators,
            ordered,
            spelled,
            starts,
            tracked: Vec::new(),
            linearisation: None,
            clauses,
            parts,
            clause,
            bytes: 0,
            room,
        };
        encoder.adopt_variables();
        encoder.clauses.push([1].into_iter());
        encoder
    }

    /// Takes in the variables that the store has gained.
    pub fn adopt_variables(&mut self) {
        self.scales.resize(self.store.variables(), Scale::Unset);
    }

    pub fn fresh(&mut self) -> Lit {
        self.fresh_run(1)
    }

    /// The first of so many new variables.
    fn fresh_run(&mut self, count: usize) -> Lit {
        let first = self.clauses.num_vars();
        self.claim(count * BYTES_PER_VARIABLE);
        if first as usize + count > MAX_VARIABLE as usize {
            out_of_memory();
        }
        self.clauses.declare(first + count as u32);
        Var(first).positive()
    }

    pub fn claim(&mut self, bytes: usize) {
        self.bytes = self.bytes.saturating_add(bytes);
        if self.bytes > self.room {
            out_of_memory();
        }
    }

    pub fn add(&mut self, lits: impl IntoIterator<Item = Lit>) {
        self.clause.clear();
        self.clause.extend(lits.into_iter().filter(|&lit| lit != FALSE));
        if !self.clause.contains(&TRUE) {
            self.claim(BYTES_PER_CLAUSE + 2 * size_of_val(&*self.clause));
            let name =
                |lit: &Lit| (lit.var().0 as i32 + 1) * if lit.is_positive() { 1 } else { -1 };
            self.clauses.push(self.clause.iter().map(name));
        }
    }

    /// A literal that is true exactly if all these are.
    pub fn and(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        let lits: Vec<_> = lits.into_iter().filter(|&lit| lit != TRUE).collect();
        match *lits {
            _ if lits.contains(&FALSE) => FALSE,
            [] => TRUE,
            [lit] => lit,
            _ => {
                let all = self.fresh();
                lits.iter().for_each(|&lit| self.add([!all, lit]));
                self.add(lits.iter().map(|&lit| !lit).chain([all]));
                self.note_conjunction(all, lits);
                all
            }
        }
    }

    /// Two literals, of which one is true if the guard is, and otherwise none.
    pub fn either(&mut self, guard: Lit) -> [Lit; 2] {
        let first = self.fresh();
        if guard == TRUE {
            return [first, !first];
        }
        let second = self.fresh();
        self.add([!guard, first, second]);
        self.linearise_count(&[first, second], &[guard], (0, 0), TRUE);
        [[!first, guard], [!second, guard], [!first, !second]]
            .into_iter()
            .for_each(|clause| self.add(clause));
        [first, second]
    }

    pub fn install(&mut self, installed: Installed) {
        self.parts.propagators.extend((installed.guard != FALSE).then_some(installed));
    }
}
