//! Variables that an equation ties together, such as `x = y + 3` or `a = 1 - b`, become one.

use std::sync::Arc;

use crate::cp::constraints::{Constraint, Linear, Relation};
use crate::cp::kernel::{Failed, Store};
use crate::cp::variables::{Domain, Int, Term, Views};

/// Makes the variables that remain, and gives what each of the model's is in terms of them.
pub fn merge(
    domains: &[Domain],
    constraints: &[Arc<Constraint>],
    store: &mut Store,
) -> Result<Views, Failed> {
    let mut classes = Classes {
        parents: (0..domains.len() as u32).map(Int::of).collect(),
        bounds: domains.iter().map(|domain| (domain.min, domain.max)).collect(),
    };
    if classes.bounds.iter().any(|(min, max)| min > max) {
        return Err(Failed);
    }
    for constraint in constraints {
        if let Some(Linear { terms, relation: Relation::Equal, bound, .. }) = constraint.as_linear()
            && let [Term { coefficient: a @ (1 | -1), x }, Term { coefficient: b @ (1 | -1), x: y }] =
                terms[..]
        {
            classes.unite(if a == 1 { x } else { -x }, if b == 1 { -y } else { y } + *bound)?;
        }
    }
    store.variable(0, 0);
    let mut made = vec![None; domains.len()];
    let mut views = Vec::with_capacity(domains.len());
    for (variable, domain) in domains.iter().enumerate() {
        let root = classes.find(Int::of(variable as u32));
        let (min, max) = classes.bounds[root.variable() as usize];
        let make = || if min == max { Int::constant(min) } else { store.variable(min, max) };
        let view = root.over(*made[root.variable() as usize].get_or_insert_with(make));
        if !domain.gaps.is_empty() {
            store.prefer_bits(view);
            store.restrict(view, domain)?;
        }
        views.push(view);
    }
    Ok(Views(views.into()))
}

struct Classes {
    parents: Vec<Int>,
    /// The bounds of each variable. Those of a root hold for its whole class.
    bounds: Vec<(i64, i64)>,
}

impl Classes {
    fn find(&mut self, mut x: Int) -> Int {
        loop {
            let parent = self.parents[x.variable() as usize];
            if parent.variable() == x.variable() {
                return x;
            }
            let grandparent = parent.over(self.parents[parent.variable() as usize]);
            self.parents[x.variable() as usize] = grandparent;
            x = x.over(grandparent);
        }
    }

    fn unite(&mut self, x: Int, y: Int) -> Result<(), Failed> {
        let (x, y) = (self.find(x), self.find(y));
        let (kept, merged) = if x.variable() < y.variable() { (x, y) } else { (y, x) };
        if kept.variable() == merged.variable() {
            return Ok(());
        }
        let parent = merged.variable_if_equal(kept);
        let (least, most) = self.bounds[merged.variable() as usize];
        let (a, b) = (parent.inverse(least), parent.inverse(most));
        let (min, max) = &mut self.bounds[kept.variable() as usize];
        (*min, *max) = (a.min(b).max(*min), a.max(b).min(*max));
        self.parents[merged.variable() as usize] = parent;
        if min > max { Err(Failed) } else { Ok(()) }
    }
}
