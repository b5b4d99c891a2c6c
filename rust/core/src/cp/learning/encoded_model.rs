//! A model as clauses, and as the constraints that are not clauses. All learners share it.

use std::sync::Arc;

use super::advice::Stage;
use super::order_encoding::OrderLiteral;
use super::rules::Installed;
use crate::cnf::{Formula, Lit};
use crate::cp::network::Lists;
use crate::cp::propagators::Summand;
use crate::cp::views::Views;
use crate::cp::{Int, Model};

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
    /// The largest first. The least value of each is 0.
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
    /// By its place among those of its source.
    Edge {
        source: u32,
        place: u32,
    },
    Sum(u32),
    Rule(u32),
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

/// Whom a rising signed view concerns.
#[derive(Clone, Copy)]
pub struct Share {
    pub sum: u32,
    pub coefficient: i64,
}

pub struct EncodedModel {
    pub model: Arc<Model>,
    pub views: Views,
    pub clauses: Formula,
    pub sums: Vec<Sum>,
    pub rules: Vec<Installed>,
    pub groups: Lists<Lit>,
    /// For each literal.
    pub triggers: Lists<Trigger>,
    /// Each is true if the first is at most the second.
    pub orders: Vec<(Lit, [Int; 2])>,
    pub has_tasks: bool,
    /// Those that are best low, whatever they were in the best solution.
    pub sinking: Vec<Int>,
    /// For each [`Plan`](super::advice::Plan).
    pub advice: [Vec<Stage>; 2],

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

impl EncodedModel {
    pub fn view(&self, x: Int) -> Int {
        self.views.of(x)
    }

    /// `x` has a literal for each of its values.
    #[inline]
    pub fn equals(&self, x: Int, value: i64) -> Lit {
        let (all, value) = (self.values.of(x.variable()), x.inverse(value));
        let (first, last) = (all[0].0, all[all.len() - 1].0);
        let place = if last - first + 1 == all.len() as i64 {
            usize::try_from(value - first).ok()
        } else {
            all.binary_search_by_key(&value, |own| own.0).ok()
        };
        place.and_then(|place| all.get(place)).map_or(FALSE, |own| own.1)
    }
}
