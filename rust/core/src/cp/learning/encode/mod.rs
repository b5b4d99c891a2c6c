//! From a model to an encoded model.
//!
//! Every constraint is stated under a *guard*, a literal on which it is conditional.

mod assembly;
mod functions;
mod globals;
mod linear;
mod literals;
mod scheduling;
mod tables;
mod widths;

use std::sync::Arc;

use assembly::Parts;
use literals::Scale;
use rustc_hash::{FxHashMap, FxHashSet};

use super::encoded_model::{EncodedModel, FALSE, TRUE};
use super::rules::{Cost, Installed, Rule, Verdict};
use crate::cnf::{Formula, Lit, MAX_VARIABLE, Var};
use crate::cp::store::Store;
use crate::cp::views::Views;
use crate::cp::{Constraint, Int, Model};
use crate::run::out_of_memory;

/// What a learner holds for a variable, and for a clause beside its literals.
const BYTES_PER_VARIABLE: usize = 200;
const BYTES_PER_CLAUSE: usize = 32;

pub struct Encoder {
    model: Arc<Model>,
    views: Views,
    /// The domains. It only ever gains variables.
    store: Store,
    scales: Vec<Scale>,
    /// For a wide variable and a value, the literals that say "at least" and "exactly".
    wide_order_literals: FxHashMap<(u32, i64), Lit>,
    wide_values: FxHashMap<(u32, i64), Lit>,
    /// The integer that is 1 if this variable is true, and otherwise 0.
    indicators: FxHashMap<Var, Int>,
    /// The starts and ends of the pairs of tasks that are given an order whatever else holds.
    ordered: FxHashSet<[Int; 4]>,
    /// The variables that need a literal for each value.
    spelled: FxHashSet<u32>,
    /// The variables that tasks start at.
    starts: Vec<Int>,
    sinking: Vec<Int>,
    clauses: Formula,
    parts: Parts,
    clause: Vec<Lit>,
    /// What a learner would hold so far, and the most that it may.
    bytes: usize,
    room: usize,
}

impl Encoder {
    /// The store has the domains of the views. Beyond `room` bytes, it runs out of memory.
    pub fn new(model: Arc<Model>, views: Views, store: Store, room: usize) -> Self {
        let (
            wide_order_literals,
            wide_values,
            indicators,
            ordered,
            spelled,
            starts,
            clauses,
            parts,
            clause,
        ) = Default::default();
        let scales = vec![Scale::Unset; store.variables()];
        let mut encoder = Self {
            model,
            views,
            store,
            scales,
            wide_order_literals,
            wide_values,
            indicators,
            ordered,
            spelled,
            starts,
            sinking: Vec::new(),
            clauses,
            parts,
            clause,
            bytes: 0,
            room,
        };
        encoder.clauses.push([1].into_iter());
        encoder
    }

    /// The first constraints are stated under these guards, unless they are reified.
    pub fn encode(
        mut self,
        guards: &[Lit],
        should_stop: impl Fn() -> bool,
    ) -> Option<EncodedModel> {
        let model = Arc::clone(&self.model);
        self.choose_wide();
        // A Boolean that names a bound or a value is to be that very literal, so those come first.
        let is_name = |constraint: &Constraint| match constraint {
            Constraint::Reified { constraint, .. } => {
                matches!(&**constraint, Constraint::Linear { terms, .. } if terms.len() <= 2)
            }
            _ => false,
        };
        for names in [true, false] {
            for (index, constraint) in model.constraints.iter().enumerate() {
                if should_stop() {
                    return None;
                } else if is_name(constraint) == names {
                    self.post(constraint, guards.get(index).copied().unwrap_or(TRUE));
                }
            }
        }
        Some(self.assemble())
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

    fn claim(&mut self, bytes: usize) {
        self.bytes = self.bytes.saturating_add(bytes);
        if self.bytes > self.room {
            out_of_memory();
        }
    }

    fn add(&mut self, lits: impl IntoIterator<Item = Lit>) {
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
    fn and(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        let lits: Vec<_> = lits.into_iter().filter(|&lit| lit != TRUE).collect();
        match *lits {
            _ if lits.contains(&FALSE) => FALSE,
            [] => TRUE,
            [lit] => lit,
            _ => {
                let all = self.fresh();
                lits.iter().for_each(|&lit| self.add([!all, lit]));
                self.add(lits.iter().map(|&lit| !lit).chain([all]));
                all
            }
        }
    }

    fn install(&mut self, guard: Lit, cost: Cost, rule: impl Rule + 'static) {
        if guard != FALSE {
            self.parts.rules.push(Installed { rule: Box::new(rule), guard, cost });
        }
    }

    fn post(&mut self, constraint: &Arc<Constraint>, guard: Lit) {
        match &**constraint {
            Constraint::Reified { literal, constraint } => {
                self.reify(constraint, self.views.of(*literal));
            }
            _ => self.enforce(constraint, guard),
        }
    }

    /// The literal is true exactly if the constraint holds.
    fn reify(&mut self, constraint: &Arc<Constraint>, literal: Int) {
        if let Constraint::Linear { terms, relation, bound, .. } = &**constraint {
            return self.reify_linear(self.views.terms(terms), *relation, *bound, literal);
        }
        let literal = self.literal(literal);
        self.enforce(constraint, literal);
        match &**constraint {
            _ if literal == TRUE => {}
            Constraint::Member { x, set } => self.avoid(self.views.of(*x), set, !literal),
            Constraint::Parity { literals } => {
                self.parity(&[self.views.all(literals), vec![Int::TRUE]].concat(), !literal);
            }
            _ => self.judge(constraint, literal),
        }
    }

    fn judge(&mut self, constraint: &Arc<Constraint>, literal: Lit) {
        let (constraint, scope) = (Arc::clone(constraint), self.views.all(&constraint.scope()));
        self.install(TRUE, Cost::Cheap, Verdict { constraint, scope, literal });
    }

    fn enforce(&mut self, constraint: &Arc<Constraint>, guard: Lit) {
        if guard == FALSE {
            return;
        }
        let views = self.views.clone();
        match **constraint {
            Constraint::Linear { ref terms, relation, bound, strength } => {
                self.linear(views.terms(terms), (relation, bound), strength, guard);
            }
            Constraint::Member { x, ref set } => self.confine(views.of(x), set, guard),
            Constraint::Parity { ref literals } => self.parity(&views.all(literals), guard),
            Constraint::Maximum { result, ref of } => {
                self.maximum(views.of(result), &views.all(of), guard);
            }
            Constraint::Absolute { result, of } => {
                self.absolute(views.of(result), views.of(of), guard);
            }
            Constraint::Product { result, factors: [x, y] } => {
                self.product([result, x, y].map(|x| views.of(x)), guard);
            }
            Constraint::Division { dividend, divisor, quotient, remainder, rounding } => {
                let parts = [dividend, divisor, quotient, remainder];
                self.division(parts.map(|x| views.of(x)), rounding, guard);
            }
            Constraint::Power { result, base, exponent } => {
                self.power([result, base, exponent].map(|x| views.of(x)), guard);
            }
            Constraint::Element { result, index, ref array } => {
                self.element(views.of(result), views.of(index), &views.all(array), guard);
            }
            Constraint::AllDifferent { ref of, .. } => self.all_different(&views.all(of), guard),
            Constraint::Table { ref of, ref rows } => self.table(&views.all(of), rows, guard),
            Constraint::Regular { ref of, ref automaton } => {
                self.regular(&views.all(of), automaton, guard);
            }
            Constraint::Circuit { ref successors } => self.circuit(views.all(successors), guard),
            Constraint::Inverse { ref forward, ref backward } => {
                self.inverse([&views.all(forward), &views.all(backward)], guard);
            }
            Constraint::Cardinality { ref of, ref values, ref counts } => {
                self.cardinality(&views.all(of), values, &views.all(counts), guard);
            }
            Constraint::Lexicographic { ref lesser, ref greater, is_strict } => {
                self.lexicographic([&views.all(lesser), &views.all(greater)], is_strict, guard);
            }
            Constraint::NoOverlap { ref tasks } => self.no_overlap(views.tasks(tasks), guard),
            Constraint::Cumulative { ref tasks, ref demands, capacity } => {
                self.cumulative(views.tasks(tasks), views.all(demands), views.of(capacity), guard);
            }
            Constraint::Reified { .. } => {
                let holds = self.fresh();
                self.judge(constraint, holds);
                self.add([!guard, holds]);
            }
        }
    }
}
