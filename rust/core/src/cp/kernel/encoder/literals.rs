//! The literals for the bounds and values of integers, made when they are first asked for.

use crate::cnf::{Lit, Var};
use crate::cp::kernel::{Context, Encoder, FALSE, TRUE};
use crate::cp::variables::Int;

/// The most values that a narrow variable has, if its values or its bounds are what the model is
/// about.
const MOST_VALUES: i64 = 512;
/// The most values of a narrow variable that only carries a number from one constraint to the next.
const MOST_CARRIED: i64 = 64;

/// What a variable is for. That decides up to which size it gets a literal between each two values:
/// such literals are what is learned about, but each move of a bound has to walk over them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    Carrier,
    Decided,
    /// A task's start or end on a machine, where the literals that order the tasks say all.
    OnMachine,
    Central,
}

/// The literals that a variable has for its bounds.
#[derive(Clone)]
pub enum Scale {
    Unset,
    Wide,
    Full(Box<Full>),
    /// A variable with two values. The literal says that it has the higher.
    Switch(Lit),
}

/// The full order encoding of a variable: a literal between each two values.
#[derive(Clone)]
pub struct Full {
    pub values: Vec<i64>,
    /// The variable of the order literal between the first two values. The others follow it.
    pub first: Var,
    /// The equality literal of each value, once it has been made.
    pub equals: Vec<Option<Lit>>,
}

impl Full {
    /// The literal that says that the variable has the value of this rank, or a higher one.
    pub fn order_literal(&self, rank: usize) -> Lit {
        Var(self.first.0 + rank as u32 - 1).positive()
    }
}

impl Encoder {
    /// Makes the variable wide if it has too many values for its role. Call it before anything is
    /// encoded.
    pub fn cast(&mut self, variable: u32, role: Role) {
        if self.store.size(Int::of(variable)) > self.most_values(role) {
            self.scales[variable as usize] = Scale::Wide;
        }
    }

    fn most_values(&self, role: Role) -> i64 {
        match role {
            _ if !self.is_eager => 2,
            Role::Carrier | Role::OnMachine => MOST_CARRIED,
            Role::Decided | Role::Central => MOST_VALUES,
        }
    }

    /// Whether `x` has, or will have, a full order encoding.
    pub fn is_narrow(&self, x: Int) -> bool {
        match self.scales[x.variable() as usize] {
            Scale::Unset => self.store.size(x) <= self.most_values(Role::Central),
            Scale::Wide => false,
            Scale::Full(_) | Scale::Switch(_) => true,
        }
    }

    /// The values of `x`, in ascending order.
    pub fn values(&self, x: Int) -> Vec<i64> {
        self.store.domain(x).ranges().flat_map(|(first, last)| first..=last).collect()
    }

    pub fn integer(&mut self, min: i64, max: i64) -> Int {
        if min == max {
            return Int::constant(min);
        }
        self.scales.push(Scale::Unset);
        self.store.variable(min, max)
    }

    /// Decides on the variable's scale, unless that has been done.
    pub fn settle_scale(&mut self, variable: u32) {
        let x = Int::of(variable);
        if !matches!(self.scales[variable as usize], Scale::Unset) {
            return;
        }
        self.scales[variable as usize] = if !self.is_narrow(x) {
            Scale::Wide
        } else if self.store.size(x) == 2 {
            Scale::Switch(self.fresh())
        } else {
            let values = self.values(x);
            let first = self.fresh_run(values.len() - 1).var();
            Scale::Full(Box::new(Full { equals: vec![None; values.len()], values, first }))
        };
    }

    /// The solver's literal for one of the model's.
    pub fn literal(&mut self, literal: Int) -> Lit {
        if self.store.is_true(literal) || self.store.is_false(literal) {
            return FALSE.negated_if(self.store.is_true(literal));
        } else if literal.is_negated() {
            return !self.literal(!literal);
        }
        let (variable, from) = (literal.variable(), 1 - literal.offset);
        self.settle_scale(variable);
        match &self.scales[variable as usize] {
            Scale::Switch(lit) => *lit,
            Scale::Full(full) => {
                full.order_literal(full.values.partition_point(|&value| value < from))
            }
            _ => {
                let from = self.store.next_value(Int::of(variable), from).expect("it is open");
                if let Some(&lit) = self.wide_order_literals.get(&(variable, from)) {
                    return lit;
                }
                let lit = self.fresh();
                self.wide_order_literals.insert((variable, from), lit);
                lit
            }
        }
    }

    pub fn at_least(&mut self, x: Int, value: i64) -> Lit {
        self.literal(x.at_least(value.clamp(self.store.min(x), self.store.max(x) + 1)))
    }

    pub fn at_most(&mut self, x: Int, value: i64) -> Lit {
        self.at_least(-x, -value)
    }

    pub fn equals(&mut self, x: Int, value: i64) -> Lit {
        if !self.store.contains(x, value) {
            return FALSE;
        }
        let (variable, value) = (x.variable(), x.inverse(value));
        let x = Int::of(variable);
        if value == self.store.min(x) {
            return self.at_most(x, value);
        } else if value == self.store.max(x) {
            return self.at_least(x, value);
        }
        self.settle_scale(variable);
        let rank = |full: &Full| full.values.partition_point(|&listed| listed < value);
        let known = match &self.scales[variable as usize] {
            Scale::Full(full) => full.equals[rank(full)],
            _ => self.wide_values.get(&(variable, value)).copied(),
        };
        known.unwrap_or_else(|| {
            let bounds = [self.at_least(x, value), self.at_most(x, value)];
            let lit = self.and(bounds);
            match &mut self.scales[variable as usize] {
                Scale::Full(full) => {
                    let rank = rank(full);
                    full.equals[rank] = Some(lit);
                }
                _ => _ = self.wide_values.insert((variable, value), lit),
            }
            lit
        })
    }

    /// Makes a literal of the model equivalent to one of the solver. If the former has no solver's
    /// literal yet, it gets this one.
    pub fn tie(&mut self, literal: Int, lit: Lit) {
        let scale = &mut self.scales[literal.variable() as usize];
        if matches!(scale, Scale::Unset)
            && (self.store.min(literal), self.store.max(literal)) == (0, 1)
        {
            *scale = Scale::Switch(lit.negated_if(literal.is_negated()));
        } else {
            let existing = self.literal(literal);
            self.add([!existing, lit]);
            self.add([existing, !lit]);
            self.linearise_count(&[existing], &[lit], (0, 0), TRUE);
        }
    }

    /// 1 if the literal is true, and otherwise 0.
    pub fn indicator(&mut self, lit: Lit) -> Int {
        let x = match self.indicators.get(&lit.var()) {
            _ if lit.var() == TRUE.var() => Int::TRUE,
            Some(&x) => x,
            None => {
                let x = self.integer(0, 1);
                self.tie(x, lit.var().positive());
                self.indicators.insert(lit.var(), x);
                x
            }
        };
        if lit.is_positive() { x } else { !x }
    }
}
