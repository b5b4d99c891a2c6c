//! The literals that stand for bounds.
//!
//! A narrow variable has a *full* order encoding, with an order literal between each two of its
//! values. A wide one has order literals only at its gaps, and where a constraint or a decision has
//! asked for one.

use crate::cnf::Lit;
use crate::lists::Lists;

/// The literal is true if the signed view is at least `from`, and false if it is at most `below`.
/// It has no value between them.
#[derive(Clone, Copy, Debug)]
pub struct OrderLiteral {
    pub below: i64,
    pub from: i64,
    pub lit: Lit,
}

impl OrderLiteral {
    /// This order literal as the variable's other signed view sees it.
    pub fn mirrored(self) -> Self {
        Self { below: -self.from, from: -self.below, lit: !self.lit }
    }
}

/// The order literals of a signed view, in ascending order.
#[derive(Clone, Copy)]
pub struct OrderEncoding<'a>(pub &'a [OrderLiteral]);

impl<'a> OrderEncoding<'a> {
    /// The order literals whose `from` is at least so much.
    #[inline]
    pub fn reaching(self, value: i64) -> &'a [OrderLiteral] {
        let (Some(first), Some(last)) = (self.0.first(), self.0.last()) else { return self.0 };
        let skipped = if last.from - first.from + 1 == self.0.len() as i64 {
            (value - first.from).clamp(0, self.0.len() as i64) as usize
        } else {
            self.0.partition_point(|order_literal| order_literal.from < value)
        };
        &self.0[skipped..]
    }
}

/// The order encodings of the wide variables, which grow during a search. They are empty for the
/// other variables.
#[derive(Clone, Default)]
pub struct Sparse {
    by_signed_view: Vec<Vec<OrderLiteral>>,
    /// The signed view and the order literal of each literal that a search has added, oldest first.
    /// A literal that stands for no bound has none.
    pub late: Vec<Option<(u32, OrderLiteral)>>,
}

impl Sparse {
    pub fn new(all: &Lists<OrderLiteral>, is_wide: &[bool]) -> Self {
        let literals_of = |signed_view: u32| {
            if is_wide[signed_view as usize / 2] { all.of(signed_view) } else { &[] }.to_vec()
        };
        Self {
            by_signed_view: (0..2 * is_wide.len() as u32).map(literals_of).collect(),
            late: Vec::new(),
        }
    }

    #[inline]
    pub fn of(&self, signed_view: u32) -> OrderEncoding<'_> {
        OrderEncoding(&self.by_signed_view[signed_view as usize])
    }

    /// Adds an order literal, and gives the literals of its neighbours below and above.
    pub fn insert(&mut self, signed_view: u32, order_literal: OrderLiteral) -> [Option<Lit>; 2] {
        self.late.push(Some((signed_view, order_literal)));
        let mut place = 0;
        for (signed_view, order_literal) in
            [(signed_view ^ 1, order_literal.mirrored()), (signed_view, order_literal)]
        {
            let order_literals = &mut self.by_signed_view[signed_view as usize];
            place = order_literals.partition_point(|listed| listed.from < order_literal.from);
            order_literals.insert(place, order_literal);
        }
        [place.wrapping_sub(1), place + 1]
            .map(|at| Some(self.by_signed_view[signed_view as usize].get(at)?.lit))
    }
}
