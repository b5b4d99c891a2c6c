//! What each kind of constraint becomes.

use std::sync::Arc;

use super::Builder;
use crate::cp::propagators::{self as p, Propagator};
use crate::cp::store::{Bounds, Pruned};
use crate::cp::{Constraint, Int, Relation, Rounding, Strength, Task, Term};

impl Builder {
    pub fn post(&mut self, constraint: &Arc<Constraint>) -> Pruned {
        self.reify(constraint, Int::TRUE)
    }

    /// The literal is true exactly if the constraint holds.
    fn reify(&mut self, constraint: &Arc<Constraint>, literal: Int) -> Pruned {
        let is_true = self.store.is_true(literal);
        match &**constraint {
            Constraint::Linear { terms, relation, bound, strength } => {
                self.linear(self.views.terms(terms), (*relation, *bound), literal, *strength)
            }
            Constraint::Member { x, set } if is_true => {
                if !set.gaps.is_empty() {
                    self.store.prefer_bits(self.views.of(*x));
                }
                self.store.restrict(self.views.of(*x), set)
            }
            Constraint::Member { x, set } => {
                self.install(p::Member { x: self.views.of(*x), set: set.clone(), literal });
                Ok(())
            }
            Constraint::Parity { literals } => {
                self.install(p::Parity([self.views.all(literals), vec![!literal]].concat()));
                Ok(())
            }
            Constraint::Reified { literal, constraint } if is_true => {
                self.reify(constraint, self.views.of(*literal))
            }
            _ => {
                if !is_true {
                    self.install(p::Verdict::new(constraint, &self.views, literal));
                }
                if self.store.is_false(literal) {
                    Ok(())
                } else {
                    self.enforce(constraint, literal)
                }
            }
        }
    }

    /// Propagates the constraint once the guard is true.
    fn enforce(&mut self, constraint: &Constraint, guard: Int) -> Pruned {
        let views = self.views.clone();
        match *constraint {
            Constraint::Maximum { result, ref of } => {
                self.guard(guard, p::Maximum { result: views.of(result), of: views.all(of) });
            }
            Constraint::Absolute { result, of } => {
                self.guard(guard, p::Absolute { result: views.of(result), of: views.of(of) });
            }
            Constraint::Product { result, factors } => {
                self.product(views.of(result), factors.map(|x| views.of(x)), guard);
            }
            Constraint::Division { dividend, divisor, quotient, remainder, rounding }
                if self.store.is_true(guard) =>
            {
                let parts = [dividend, divisor, quotient, remainder];
                self.division(parts.map(|x| views.of(x)), rounding)?;
            }
            Constraint::Power { result, base, exponent } => {
                let [result, base, exponent] = [result, base, exponent].map(|x| views.of(x));
                self.guard(guard, p::Power { result, base, exponent });
            }
            Constraint::Element { result, index, ref array } => {
                let (result, index) = (views.of(result), views.of(index));
                if array.iter().all(|x| x.variable() == 0) {
                    self.guard(guard, p::Lookup { result, index, constants: Arc::clone(array) });
                } else {
                    self.guard(guard, p::Element { result, index, array: views.all(array) });
                }
            }
            Constraint::AllDifferent { ref of, strength } => {
                self.all_different(views.all(of), strength, guard)?;
            }
            Constraint::Table { ref of, ref rows } => {
                let of = views.all(of);
                let is_possible =
                    |row: &&[i64]| of.iter().zip(*row).all(|(&x, &v)| self.store.contains(x, v));
                let rows: Vec<_> = rows.chunks(of.len()).filter(is_possible).collect();
                if let Some(table) = p::NarrowTable::<1, 2>::new(&of, &rows, &mut self.store) {
                    self.guard(guard, table);
                } else if let Some(table) =
                    p::NarrowTable::<8, 64>::new(&of, &rows, &mut self.store)
                {
                    self.guard(guard, table);
                } else {
                    let table = p::Table::new(&of, &rows, &mut self.store);
                    self.guard(guard, table);
                }
            }
            Constraint::Regular { ref of, ref automaton } => {
                match p::Regular::new(&views.all(of), automaton, &mut self.store) {
                    Some(regular) => self.guard(guard, regular),
                    None => self.store.set_max(guard, 0)?,
                }
            }
            Constraint::Circuit { ref successors } if !successors.is_empty() => {
                self.all_different(views.all(successors), Strength::Value, guard)?;
                let circuit = p::Circuit::new(views.all(successors), &mut self.store);
                self.guard(guard, circuit);
            }
            Constraint::Inverse { ref forward, ref backward } => {
                self.imply(guard, Int::constant((forward.len() == backward.len()).into()))?;
                if forward.len() == backward.len() {
                    let sides = [views.all(forward), views.all(backward)];
                    let inverse = p::Inverse::new(sides, &mut self.store);
                    self.guard(guard, inverse);
                }
            }
            Constraint::Cardinality { ref of, ref values, ref counts } => {
                self.guard(guard, p::Cardinality::new(views.all(of), values, &views.all(counts)));
            }
            Constraint::Lexicographic { ref lesser, ref greater, is_strict } => {
                let (lesser, greater) = (views.all(lesser), views.all(greater));
                let order = p::Lexicographic::new(&lesser, &greater, is_strict, &mut self.store);
                self.guard(guard, order);
            }
            Constraint::NoOverlap { ref tasks } => {
                let tasks = views.tasks(tasks);
                tasks.iter().try_for_each(|task| self.imply(guard, task.duration.at_least(0)))?;
                self.guard(guard, p::NoOverlap(tasks));
            }
            Constraint::Cumulative { ref tasks, ref demands, capacity } => {
                self.cumulative(views.tasks(tasks), views.all(demands), views.of(capacity), guard)?;
            }
            _ => {}
        }
        Ok(())
    }

    fn guard(&mut self, guard: Int, propagator: impl Propagator + 'static) {
        if self.store.is_true(guard) {
            self.install(propagator);
        } else {
            self.install(p::Guarded { guard, propagator: Box::new(propagator) });
        }
    }

    fn product(&mut self, result: Int, [x, y]: [Int; 2], guard: Int) {
        if x == y {
            self.guard(guard, p::Power { result, base: x, exponent: Int::constant(2) });
        } else {
            self.guard(guard, p::Product { result, x, y });
        }
    }

    fn division(&mut self, parts: [Int; 4], rounding: Rounding) -> Pruned {
        let [dividend, divisor, quotient, remainder] = parts;
        let terms = |ints: &[Int]| ints.iter().map(|&x| Term { coefficient: 1, x }).collect();
        let [most, widest] = [dividend, divisor].map(|x| self.store.max(x).max(-self.store.min(x)));
        self.store.remove(divisor, 0)?;
        self.store.set_bounds(remainder, -widest, widest)?;
        for sign in [|x| x, |x: Int| -x] {
            self.at_most_if(sign(divisor), terms(&[remainder, -sign(divisor)]), -1)?;
            self.at_most_if(sign(divisor), terms(&[-remainder, -sign(divisor)]), -1)?;
            let signed_like = if rounding == Rounding::Down { divisor } else { dividend };
            self.imply(sign(signed_like).at_least(0), sign(remainder).at_least(0))?;
        }
        let multiple = self.store.variable(-most - widest, most + widest);
        self.product(multiple, [divisor, quotient], Int::TRUE);
        let terms = terms(&[multiple, remainder, -dividend]);
        self.linear(terms, (Relation::Equal, 0), Int::TRUE, Strength::Bounds)
    }

    fn all_different(&mut self, of: Vec<Int>, strength: Strength, guard: Int) -> Pruned {
        if self.store.is_true(guard) {
            self.all_differ(&of)?;
            if strength == Strength::Value {
                return Ok(());
            }
        }
        if strength != Strength::Bounds
            && let Some(matching) = p::Matching::new(&of, &mut self.store)
        {
            self.guard(guard, matching);
        } else {
            let intervals = p::HallIntervals::new(of, &mut self.store);
            self.guard(guard, intervals);
        }
        Ok(())
    }

    fn cumulative(&mut self, tasks: Vec<Task>, demands: Vec<Int>, most: Int, guard: Int) -> Pruned {
        let durations = tasks.iter().map(|task| &task.duration);
        for x in durations.chain(&demands).chain([&most]) {
            self.imply(guard, x.at_least(0))?;
        }
        let is_large = |&(task, &demand): &(&Task, &Int)| {
            2 * self.store.min(demand) > self.store.max(most) && self.store.min(task.duration) > 0
        };
        let large: Vec<_> = tasks.iter().zip(&demands).filter(is_large).map(|own| *own.0).collect();
        if large.len() > 2 {
            self.guard(guard, p::NoOverlap(large));
        }
        self.guard(guard, p::Cumulative { tasks, demands, capacity: most });
        Ok(())
    }
}
