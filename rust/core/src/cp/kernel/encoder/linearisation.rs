//! Gathers the linear relaxation while a model is encoded, if one is wanted.
//!
//! Every sum that a constraint encodes is a row, and a kind adds what else it knows. A literal in a
//! row is an integer of two values, and gets the rows that tie it to what it stands for.

use rustc_hash::FxHashMap;

use super::literals::Scale;
use crate::cnf::{Lit, Var};
use crate::cp::kernel::{
    Context, Encoder, FALSE, Graph, LinearModel, LinearRow, SharedCapacity, TRUE,
};
use crate::cp::variables::{Int, Task, Term};

/// Rows beyond so many terms in all are left out.
const MOST_TERMS: usize = 6_000_000;

/// What a literal stands for.
#[derive(Clone)]
enum Definition {
    /// The variable is at least so much.
    AtLeast(u32, i64),
    /// The narrow variable has one of its values.
    ValueOf(u32),
    All(Vec<Lit>),
}

/// The relaxation so far.
#[derive(Default)]
pub struct Linearisation {
    pub model: LinearModel,
    terms: usize,
    /// Each is said of the literal that comes with it.
    definitions: FxHashMap<Var, (Lit, Definition)>,
}

impl Encoder {
    /// Asks for a relaxation with this objective. Call it before anything is encoded.
    pub fn begin_linearisation(&mut self, costs: Vec<Term>) {
        let model = LinearModel { costs, ..LinearModel::default() };
        self.linearisation = Some(Linearisation { model, ..Linearisation::default() });
    }

    /// Whether there is a relaxation, and it has room for so many more terms.
    pub fn linearises(&self, terms: usize) -> bool {
        self.linearisation.as_ref().is_some_and(|so_far| so_far.terms + terms <= MOST_TERMS)
    }

    /// Adds a row to the relaxation alone. The encoding must imply it.
    pub fn linearise(&mut self, terms: &[Term], (lower, upper): (i64, i64), guard: Lit) {
        if guard != FALSE && self.linearises(terms.len()) {
            let guard = self.indicator(guard);
            self.push_row(LinearRow { terms: terms.to_vec(), lower, upper, guard });
        }
    }

    /// The same for the number of true literals, less that of some others.
    pub fn linearise_count(&mut self, lits: &[Lit], less: &[Lit], sides: (i64, i64), guard: Lit) {
        if guard != FALSE && self.linearises(lits.len() + less.len()) {
            let signed = lits.iter().map(|&lit| (1, lit)).chain(less.iter().map(|&lit| (-1, lit)));
            let terms = self.weighted(signed);
            self.linearise(&terms, sides, guard);
        }
    }

    /// Adds a clause to the encoding and to the relaxation.
    pub fn add_and_linearise(&mut self, clause: &[Lit]) {
        self.add(clause.iter().copied());
        self.linearise_count(clause, &[], (1, i64::MAX), TRUE);
    }

    /// Terms over the indicators of the literals.
    pub fn weighted(&mut self, lits: impl Iterator<Item = (i64, Lit)>) -> Vec<Term> {
        let possible = lits.filter(|&(coefficient, lit)| coefficient != 0 && lit != FALSE);
        possible.map(|(coefficient, lit)| Term { coefficient, x: self.indicator(lit) }).collect()
    }

    /// Says that the arcs form a [`Graph`].
    pub fn linearise_graph(
        &mut self,
        (nodes, depots): (usize, usize),
        arcs: impl Iterator<Item = (u32, u32, Lit)>,
        guard: Lit,
    ) {
        if guard == TRUE && self.linearises(0) {
            let possible = arcs.filter(|arc| arc.2 != FALSE);
            let arcs =
                possible.map(|(tail, head, lit)| (tail, head, self.indicator(lit))).collect();
            self.linear_model().graphs.push(Graph { nodes, depots, arcs });
        }
    }

    /// Says that the tasks, with their demands, never need more than the capacity.
    pub fn linearise_resource(
        &mut self,
        loads: impl Iterator<Item = (Task, Int)>,
        capacity: Int,
        guard: Lit,
    ) {
        if guard != TRUE || !self.linearises(0) {
            return;
        }
        let store = &self.store;
        let loads = loads.map(|(task, demand)| (task, store.min(demand)));
        let mut loads: Vec<_> =
            loads.filter(|load| load.1 > 0 && store.max(load.0.duration) > 0).collect();
        let first = loads.iter().map(|load| store.min(load.0.start)).min().unwrap_or(0);
        let last = loads.iter().map(|load| store.max(load.0.end)).max().unwrap_or(0);
        let energy = |&(task, demand): &(Task, i64)| {
            Some(if store.is_true(task.present) {
                Term { coefficient: demand, x: task.duration }
            } else {
                Term {
                    coefficient: demand.checked_mul(store.min(task.duration).max(0))?,
                    x: task.present,
                }
            })
        };
        let room = Some(Term { coefficient: (first - last).min(0), x: capacity });
        let terms: Option<Vec<_>> = loads.iter().map(energy).chain([room]).collect();
        loads.retain(|load| store.is_true(load.0.present) && store.min(load.0.duration) > 0);
        let capacity = store.max(capacity);
        terms.into_iter().for_each(|terms| self.linearise(&terms, (i64::MIN, 0), TRUE));
        self.linear_model().resources.push(SharedCapacity { loads, capacity });
    }

    pub(super) fn note_conjunction(&mut self, all: Lit, lits: Vec<Lit>) {
        if let Some(linearisation) = &mut self.linearisation {
            linearisation.definitions.insert(all.var(), (all, Definition::All(lits)));
        }
    }

    fn linear_model(&mut self) -> &mut LinearModel {
        &mut self.linearisation.as_mut().expect("it linearises").model
    }

    fn push_row(&mut self, row: LinearRow) {
        self.claim(size_of_val(&row) + 4 * size_of_val(&*row.terms));
        let linearisation = self.linearisation.as_mut().expect("it linearises");
        linearisation.terms += row.terms.len();
        linearisation.model.rows.push(row);
    }

    /// Completes the relaxation, once every constraint has been encoded.
    pub(super) fn finish_linearisation(&mut self) -> Option<LinearModel> {
        let mut definitions = std::mem::take(&mut self.linearisation.as_mut()?.definitions);
        self.define_literals(&mut definitions);
        let mut pending = Vec::new();
        self.linear_model().for_each_int(|x| pending.push(x.variable()));
        let (mut is_used, mut spelled, mut bounds) = (Vec::new(), FxHashMap::default(), Vec::new());
        while let Some(variable) = pending.pop() {
            is_used.resize(self.store.variables(), false);
            if std::mem::replace(&mut is_used[variable as usize], true) {
                continue;
            }
            let rows = self.linear_model().rows.len();
            match self.switch_of(variable).and_then(|lit| definitions.remove(&lit.var())) {
                Some((lit, Definition::AtLeast(of, from))) => bounds.push((lit, of, from)),
                Some((_, Definition::ValueOf(of))) if !spelled.contains_key(&of) => {
                    let x = Int::of(of);
                    let values: Vec<_> =
                        self.values(x).into_iter().map(|v| (v, self.equals(x, v))).collect();
                    let lits: Vec<_> = values.iter().map(|value| value.1).collect();
                    self.linearise_count(&lits, &[], (1, 1), TRUE);
                    spelled.insert(of, values);
                }
                Some((all, Definition::All(lits))) => {
                    lits.iter()
                        .for_each(|&lit| self.linearise_count(&[all], &[lit], (i64::MIN, 0), TRUE));
                    self.linearise_count(&lits, &[all], (i64::MIN, lits.len() as i64 - 1), TRUE);
                }
                Some((_, Definition::ValueOf(_))) | None => {}
            }
            let added = self.linear_model().rows[rows..].iter().flat_map(|row| &row.terms);
            pending.extend(added.map(|term| term.x.variable()));
        }
        for (lit, of, from) in bounds {
            self.tie_bound(lit, (Int::of(of), from), spelled.get(&of));
        }
        let mut spelled: Vec<_> =
            spelled.into_iter().filter(|entry| is_used[entry.0 as usize]).collect();
        spelled.sort_unstable_by_key(|entry| entry.0);
        for (variable, values) in spelled {
            let least = values[0].0;
            let mut terms =
                self.weighted(values.into_iter().map(|(value, lit)| (value - least, lit)));
            terms.push(Term { coefficient: -1, x: Int::of(variable) - least });
            self.linearise(&terms, (0, 0), TRUE);
        }
        Some(self.with_one_integer_for_each_literal())
    }

    /// The literal of a variable that has two successive values, which is true at the higher.
    fn switch_of(&mut self, variable: u32) -> Option<Lit> {
        let x = Int::of(variable);
        (self.store.span(x) == 2).then(|| self.at_least(x, self.store.max(x)))
    }

    fn define_literals(&self, definitions: &mut FxHashMap<Var, (Lit, Definition)>) {
        let mut define = |lit: Lit, definition| definitions.insert(lit.var(), (lit, definition));
        for (&(variable, from), &lit) in &self.wide_order_literals {
            define(lit, Definition::AtLeast(variable, from));
        }
        for (variable, scale) in (0..).zip(&self.scales) {
            let x = Int::of(variable);
            match scale {
                Scale::Switch(lit) if self.store.span(x) > 2 => {
                    define(*lit, Definition::AtLeast(variable, self.store.max(x)));
                }
                Scale::Full(full) => {
                    for (rank, &from) in full.values.iter().enumerate().skip(1) {
                        define(full.order_literal(rank), Definition::AtLeast(variable, from));
                    }
                    for &lit in full.equals.iter().flatten() {
                        define(lit, Definition::ValueOf(variable));
                    }
                }
                Scale::Unset | Scale::Wide | Scale::Switch(_) => {}
            }
        }
    }

    /// The literal says that `x` is at least `from`.
    fn tie_bound(&mut self, lit: Lit, (x, from): (Int, i64), values: Option<&Vec<(i64, Lit)>>) {
        if let Some(values) = values {
            let above = values.iter().filter(|value| value.0 >= from);
            let lits: Vec<_> = above.map(|value| value.1).collect();
            return self.linearise_count(&lits, &[lit], (0, 0), TRUE);
        }
        let below = -self.store.next_value(-x, 1 - from).expect("the literal is open");
        let term = [Term { coefficient: 1, x }];
        self.linearise(&term, (from, i64::MAX), lit);
        self.linearise(&term, (i64::MIN, below), !lit);
    }

    fn with_one_integer_for_each_literal(&mut self) -> LinearModel {
        let mut model = self.linearisation.take().expect("it linearises").model;
        let mut indicators = FxHashMap::default();
        model.for_each_int(|x| {
            let (variable, least) = (Int::of(x.variable()), self.store.min(Int::of(x.variable())));
            if let Some(lit) = self.switch_of(x.variable()) {
                let signed =
                    |indicator: Int| if lit.is_positive() { indicator } else { !indicator };
                let indicator = *indicators.entry(lit.var()).or_insert(signed(variable - least));
                *x = x.over(signed(indicator) + least);
            }
        });
        model
    }
}
