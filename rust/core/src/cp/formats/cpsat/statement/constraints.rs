//! Each of CP-SAT's kinds of constraint as ours.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::{Made, Statement};
use crate::cp::constraints::{
    Absolute, AllDifferent, ArcCircuit, Automaton, Constraint, Cumulative, Edge, Element, Inverse,
    Maximum, NoOverlap, NoOverlap2d, Parity, Product, Regular, Relation, Reservoir, Rounding,
    Strength, Table,
};
use crate::cp::formats::cpsat::proto::{self, Function, Kind};
use crate::cp::variables::{Int, LIMIT, Term};

impl Statement {
    pub(super) fn constraint(&mut self, kind: &Kind) -> Made {
        match kind {
            Kind::BoolOr(of) => self.clause(self.literals(&of.literals)),
            Kind::BoolAnd(of) => self.conjunction(self.literals(&of.literals)),
            Kind::BoolXor(of) => self.require(Parity { literals: self.literals(&of.literals) }),
            Kind::AtMostOne(of) => self.one(&of.literals, Relation::AtMost),
            Kind::ExactlyOne(of) => self.one(&of.literals, Relation::Equal),
            Kind::IntDiv(function) => self.division(function, |(quotient, _)| quotient),
            Kind::IntMod(function) => self.division(function, |(_, remainder)| remainder),
            Kind::IntProd(function) => self.product(function),
            Kind::LinMax(function) => match self.function(function)? {
                (_, of) if of.is_empty() => self.clause([]),
                (result, of) if of[1..] == [-of[0]] => self.require(Absolute { result, of: of[0] }),
                (result, of) => self.require(Maximum { result, of }),
            },
            Kind::Linear(sum) => self.linear(&sum.vars, &sum.coeffs, &sum.domain),
            Kind::AllDiff(all) => {
                let of = self.operands(&[], &all.exprs)?;
                self.require(AllDifferent { of, strength: Strength::Bounds })
            }
            Kind::Element(element) => self.element(element),
            Kind::Circuit(arcs) => self.circuit([&arcs.tails, &arcs.heads, &arcs.literals], false),
            Kind::Routes(arcs) => self.circuit([&arcs.tails, &arcs.heads, &arcs.literals], true),
            Kind::Table(table) => self.table(table),
            Kind::Automaton(automaton) => self.automaton(automaton),
            Kind::Inverse(lists) => self.require(Inverse {
                forward: self.variables(&lists.f_direct),
                backward: self.variables(&lists.f_inverse),
            }),
            Kind::NoOverlap(of) => self.require(NoOverlap { tasks: self.tasks(&of.intervals) }),
            Kind::NoOverlap2d(rectangles) => {
                let axes = self.axes(rectangles)?;
                self.require(NoOverlap2d { axes })
            }
            Kind::Cumulative(resource) => {
                let demands = self.operands(&[], &resource.demands)?;
                let capacity = self.optional(resource.capacity.as_ref())?;
                self.require(Cumulative {
                    tasks: self.tasks(&resource.intervals),
                    demands,
                    capacity,
                })
            }
            Kind::Reservoir(reservoir) => self.reservoir(reservoir),
            // The first has become a task already, and the second is invalid.
            Kind::Interval(_) | Kind::Dummy(_) => Ok(()),
        }
    }

    /// As clauses, unless each of many would repeat a long enforcement.
    fn conjunction(&mut self, literals: Vec<Int>) -> Made {
        if literals.len().min(self.enforcement.len()) > 1 {
            return self.require(Constraint::at_least(literals.len(), literals));
        }
        literals.into_iter().try_for_each(|literal| self.clause([literal]))
    }

    fn one(&mut self, literals: &[i32], relation: Relation) -> Made {
        let terms = literals.iter().map(|&literal| (1, self.literal(literal)));
        self.require(Constraint::linear(terms, relation, 1))
    }

    /// The target and the operands.
    fn function(&mut self, function: &Function) -> Made<(Int, Vec<Int>)> {
        Ok((self.optional(function.target.as_ref())?, self.operands(&[], &function.exprs)?))
    }

    fn division(&mut self, function: &Function, part: fn((Int, Int)) -> Int) -> Made {
        let (target, operands) = self.function(function)?;
        let mut divisor = operands[1];
        // Only a sum of several variables can be 0 here. That must stay allowed unless enforced.
        if !self.enforcement.is_empty() && function.exprs[1].vars.len() > 1 {
            let is_zero =
                self.model().truth(Constraint::linear([(1, divisor)], Relation::Equal, 0))?;
            self.clause([!is_zero])?;
            divisor = self
                .model()
                .sum([divisor, is_zero].map(|x| Term { coefficient: 1, x }).into(), 0)?;
        }
        let results = self.model().divide(operands[0], divisor, Rounding::TowardsZero)?;
        self.equate(target, part(results))
    }

    fn product(&mut self, function: &Function) -> Made {
        let (result, factors) = self.function(function)?;
        let [first, between @ .., last] = &factors[..] else {
            return self.equate(result, factors.first().copied().unwrap_or(Int::constant(1)));
        };
        let leading = between.iter().try_fold(*first, |leading, &factor| {
            self.model().define(|result| Product { result, factors: [leading, factor] })
        })?;
        self.require(Product { result, factors: [leading, *last] })
    }

    fn element(&mut self, element: &proto::Element) -> Made {
        let array = self.operands(&element.vars, &element.exprs)?.into();
        let (index, result) = if element.vars.is_empty() {
            let index = self.optional(element.linear_index.as_ref())?;
            (index, self.optional(element.linear_target.as_ref())?)
        } else {
            (self.variable(element.index), self.variable(element.target))
        };
        self.require(Element { result, index, array })
    }

    /// A node counts only if it has an arc.
    fn circuit(&mut self, [tails, heads, literals]: [&[i32]; 3], has_depot: bool) -> Made {
        if tails.is_empty() {
            return Ok(());
        }
        let mut nodes = [tails, heads].concat();
        nodes.sort_unstable();
        nodes.dedup();
        let number = |node| nodes.partition_point(|&other| other < node) as u32;
        let arc = |arc: usize| Edge {
            tail: number(tails[arc]),
            head: number(heads[arc]),
            literal: self.literal(literals[arc]),
        };
        let arcs = (0..tails.len()).map(arc).collect();
        self.require(ArcCircuit { nodes: nodes.len(), arcs, has_depot })
    }

    fn table(&mut self, table: &proto::Table) -> Made {
        let of = self.operands(&table.vars, &table.exprs)?;
        if of.is_empty() {
            return Ok(());
        }
        let rows =
            table.values.chunks(of.len()).filter(|row| row.iter().copied().all(can_be_taken));
        let listed: Constraint = Table { rows: rows.flatten().copied().collect(), of }.into();
        if !table.negated {
            return self.require(listed);
        }
        if self.enforcement.is_empty() {
            return self.require(listed.reified(Int::FALSE));
        }
        let is_listed = self.model().truth(listed)?;
        self.clause([!is_listed])
    }

    fn automaton(&mut self, stated: &proto::Automaton) -> Made {
        let mut states = FxHashMap::default();
        let start = number_of(stated.starting_state, &mut states);
        let mut transitions = Vec::new();
        for (place, &label) in stated.transition_label.iter().enumerate() {
            if can_be_taken(label) {
                let [tail, head] = [&stated.transition_tail, &stated.transition_head]
                    .map(|ends| number_of(ends[place], &mut states));
                transitions.push((tail, label, head));
            }
        }
        let accepting = stated.final_states.iter().filter_map(|state| states.get(state));
        let automaton = Automaton::new(transitions, start, accepting.copied().collect()).into();
        let of = self.operands(&stated.vars, &stated.exprs)?;
        self.require(Regular { of, automaton })
    }

    fn reservoir(&mut self, stated: &proto::Reservoir) -> Made {
        let times = self.operands(&[], &stated.time_exprs)?;
        let mut changes = self.operands(&[], &stated.level_changes)?;
        for (change, active) in changes.iter_mut().zip(self.literals(&stated.active_literals)) {
            *change = match change.variable() {
                0 if active != Int::TRUE => self.multiple(change.offset, active)?,
                _ => self.model().or_zero(*change, active)?,
            };
        }
        // The bounds may be the ends of 64 bits, which no level reaches.
        let (least, most) = changes.iter().fold((0, 0), |(least, most), &change| {
            let (min, max) = self.bounds(change);
            ((least + min.min(0)).max(-LIMIT), (most + max.max(0)).min(LIMIT))
        });
        let [lowest, highest] =
            [stated.min_level.max(least), stated.max_level.min(most)].map(Int::constant);
        self.require(Reservoir { times, changes, lowest, highest })
    }
}

/// Whether any integer of ours can have the value.
pub(super) fn can_be_taken(value: i64) -> bool {
    (-LIMIT..=LIMIT).contains(&value)
}

/// Numbers keys from 0, in the order in which they first come.
fn number_of<K: Hash + Eq>(key: K, numbers: &mut FxHashMap<K, u32>) -> u32 {
    let next = numbers.len() as u32;
    *numbers.entry(key).or_insert(next)
}
