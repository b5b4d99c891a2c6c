//! A model as clauses, and as the constraints that are not clauses. All learners share it.

use crate::cnf::{Formula, Lit};
use crate::cp::kernel::trail::{Inference, OrderLiteral};
use crate::cp::kernel::{LinearModel, Meaning, Propagator, Summand};
use crate::cp::variables::Int;
use crate::lists::Lists;

/// The first variable is a fact.
pub const TRUE: Lit = Lit(0);
pub const FALSE: Lit = Lit(1);

/// If the guard is true, the target is at least the source plus the offset. Both are signed views.
#[derive(Clone, Copy)]
pub struct Edge {
    pub target: u32,
    pub guard: Lit,
    pub offset: i64,
}

/// If the guard is true, the summands add up to at most the bound.
pub struct Sum {
    /// The summands, largest first. The least value of each is 0.
    pub summands: Box<[Summand]>,
    pub bound: i64,
    pub guard: Lit,
}

/// What a true literal sets off.
#[derive(Clone, Copy)]
pub enum Trigger {
    Bound {
        signed_view: u32,
        low: i64,
    },
    /// An edge that the literal guards, by its place among the edges of its source.
    Edge {
        source: u32,
        place: u32,
    },
    Sum(u32),
    Propagator(u32),
    /// The others of a group, of which at most one is true.
    Rivals {
        group: u32,
        place: u32,
    },
    /// The variable has this value, which those that are `unequal` to it lose.
    Value {
        variable: u32,
        value: i64,
    },
}

/// A sum whose slack falls as a signed view rises.
#[derive(Clone, Copy)]
pub struct Share {
    pub sum: u32,
    pub coefficient: i64,
}

/// A propagator that explains itself.
pub struct Installed {
    pub propagator: Box<dyn for<'a, 'solver> Propagator<Inference<'a, 'solver>>>,
    /// The propagator runs only while this literal is true.
    pub guard: Lit,
    /// Whether others enforce the propagator's constraint, so that it may be skipped.
    pub is_optional: bool,
    /// The constraint against which debug builds check the propagator's reasons.
    pub meaning: Option<Box<Meaning>>,
}

/// Clauses, differences, sums and propagators, with the lists that say whom each event concerns.
pub struct Encoding {
    pub clauses: Formula,
    pub sums: Vec<Sum>,
    pub propagators: Vec<Installed>,
    pub groups: Lists<Lit>,
    /// For each literal, what it sets off when it becomes true.
    pub triggers: Lists<Trigger>,
    /// Literals that order tasks. Each is true if its first integer is at most its second.
    pub orders: Vec<(Lit, [Int; 2])>,
    pub linear: Option<LinearModel>,

    // For each signed view:
    pub lows: Vec<i64>,
    pub order_literals: Lists<OrderLiteral>,
    pub edges: Lists<Edge>,
    pub shares: Lists<Share>,
    pub watchers: Lists<u32>,

    // For each variable:
    pub is_wide: Vec<bool>,
    /// Whether more than clauses speak of it, so that its bounds are kept as numbers.
    pub is_tracked: Vec<bool>,
    /// The literals that say that it has a value, as far as they exist. Ascending.
    pub values: Lists<(i64, Lit)>,
    pub unequal: Lists<Int>,
    pub on_fixed: Lists<u32>,

    pub bytes: usize,
    pub bytes_per_learner: usize,
}

impl Encoding {
    /// The literal that says that `x` has this value, if there is one.
    #[inline]
    pub fn value_literal(&self, x: Int, value: i64) -> Option<Lit> {
        let (all, value) = (self.values.of(x.variable()), x.inverse(value));
        let (first, last) = (all.first()?.0, all.last()?.0);
        let place = if last - first + 1 == all.len() as i64 {
            usize::try_from(value - first).ok()
        } else {
            all.binary_search_by_key(&value, |entry| entry.0).ok()
        };
        Some(all.get(place?)?.1)
    }
}
