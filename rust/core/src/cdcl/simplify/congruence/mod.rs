//! Congruence closure over AND, XOR and if-then-else gates.
//!
//! Two gates that compute the same function of the same inputs have equal outputs. Merging those
//! makes further gates equal, so the two halves of a miter collapse from the inputs up, which
//! conflict analysis cannot do. Only binary clauses and units that the gates imply are added.
//!
//! Gates are never rewritten; their function is worked out anew from what their inputs now equal.
//! So each merge is proved from the gates' own clauses, by cases over those inputs.

mod extract;
mod function;

use std::collections::VecDeque;

use extract::{Gates, Operator};
use function::{Function, Table};
use rustc_hash::FxHashMap;

use super::Step;
use super::classes::Classes;
use crate::cdcl::solver::Solver;
use crate::cdcl::store::{ClauseList, Lists};
use crate::cnf::{Lit, Var};

/// The first gate found to compute a function, and the literal that equals the function.
type Definition = (u32, Lit);

struct Closure<'a> {
    solver: &'a mut Solver,
    gates: Gates,
    /// For each literal, the gates that have it as an input.
    uses: Lists<u32>,
    classes: Classes,
    queue: VecDeque<u32>,
    queued: Vec<bool>,
    tables: FxHashMap<Table, Definition>,
    conjunctions: FxHashMap<Box<[Lit]>, Definition>,
}

pub(super) fn run(solver: &mut Solver) {
    let before = solver.statistics.congruent_gates;
    let gates = Gates::extract(solver);
    let count = gates.inputs.len();
    // Each gate is looked at once whatever the budget, as it has been to extract it.
    solver.simplification.limit = solver.simplification.limit.saturating_add(2 * count as u64);
    let mut closure = Closure {
        uses: gates.inputs.occurrences(solver.variables()),
        classes: Classes::new(solver),
        queue: (0..count as u32).collect(),
        queued: vec![true; count],
        tables: FxHashMap::default(),
        conjunctions: FxHashMap::default(),
        gates,
        solver,
    };
    closure.close();
    solver.back_off_unless(
        Step::Congruence,
        1000 * (solver.statistics.congruent_gates - before) > solver.active as u64,
    );
}

impl Closure<'_> {
    fn close(&mut self) {
        let (mut inputs, mut facts_seen) = (Vec::new(), 0);
        while self.solver.has_budget()
            && let Some(gate) = self.queue.pop_front()
        {
            self.queued[gate as usize] = false;
            self.look_up(gate, &mut inputs);
            while let Some(&fact) = self.solver.trail.lits.get(facts_seen) {
                facts_seen += 1;
                self.requeue_uses([fact.var()]);
            }
        }
    }

    fn look_up(&mut self, gate: u32, inputs: &mut Vec<Lit>) {
        let (operator, output) = self.gates.heads[gate as usize];
        inputs.clear();
        inputs.extend(self.gates.inputs[gate as usize].iter().map(|&lit| self.classes.find(lit)));
        self.solver.spend(2 + inputs.len() / 8);
        let (function, negated) = Function::of(operator, inputs, &self.solver.trail);
        let output = self.classes.find(output).negated_if(negated);
        let definition = (gate, output);
        let (other_gate, other) = match function {
            Function::False => return self.conclude(&[!output], [gate; 2]),
            Function::Variable(var) => (gate, var.positive()),
            Function::Table(table) => *self.tables.entry(table).or_insert(definition),
            Function::Conjunction => {
                *self.conjunctions.entry(inputs.as_slice().into()).or_insert(definition)
            }
        };
        self.merge(output, self.classes.find(other), [gate, other_gate]);
    }

    fn merge(&mut self, a: Lit, b: Lit, gates: [u32; 2]) {
        if a == b {
            return;
        }
        self.conclude(&[!a, b], gates);
        self.conclude(&[a, !b], gates);
        if !self.solver.refuted && !self.solver.trail.is_assigned(a.var()) {
            let renamed: Vec<_> =
                self.classes.members(self.classes.lesser(a.var(), b.var())).collect();
            self.classes.join(a, b);
            self.requeue_uses(renamed);
            // The two clauses were one finding.
            self.solver.statistics.congruent_gates -= 1;
        }
    }

    /// Adds a clause that the gates imply.
    fn conclude(&mut self, clause: &[Lit], gates: [u32; 2]) {
        if self.solver.refuted || clause.iter().any(|&lit| self.solver.trail.is_true(lit)) {
            return;
        }
        self.solver.statistics.congruent_gates += 1;
        let mut lemmas = ClauseList::default();
        if self.solver.database.proof.is_some() {
            let mut assumed = clause.to_vec();
            assumed.dedup();
            cases(&mut assumed, &self.case_variables(clause, gates), &mut lemmas);
        }
        lemmas.iter().for_each(|lemma| self.solver.database.log_addition(lemma));
        self.solver.derive(clause);
        lemmas.iter().for_each(|lemma| self.solver.database.log_deletion(lemma));
    }

    /// With values for these, propagation evaluates both gates. An AND gate needs none.
    fn case_variables(&self, clause: &[Lit], gates: [u32; 2]) -> Vec<Var> {
        let gates = gates.map(|gate| gate as usize).into_iter();
        let inputs = gates.filter(|&gate| self.gates.heads[gate].0 != Operator::And);
        let inputs = inputs.flat_map(|gate| &self.gates.inputs[gate]);
        let mut vars: Vec<_> = inputs.map(|&lit| self.classes.find(lit).var()).collect();
        vars.retain(|&var| {
            !self.solver.trail.is_assigned(var) && clause.iter().all(|lit| lit.var() != var)
        });
        vars.sort_unstable();
        vars.dedup();
        vars
    }

    fn requeue_uses(&mut self, vars: impl IntoIterator<Item = Var>) {
        for lit in vars.into_iter().flat_map(Var::lits) {
            for &gate in &self.uses[lit] {
                if !std::mem::replace(&mut self.queued[gate as usize], true) {
                    self.queue.push_back(gate);
                }
            }
        }
    }
}

/// The clause under every assignment of each prefix of `vars`, each after those that justify it.
fn cases(clause: &mut Vec<Lit>, vars: &[Var], lemmas: &mut ClauseList) {
    if let [var, rest @ ..] = vars {
        for lit in var.lits() {
            clause.push(lit);
            cases(clause, rest, lemmas);
            lemmas.push(clause.iter().copied());
            clause.pop();
        }
    }
}
