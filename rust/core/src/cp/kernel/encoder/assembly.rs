//! The last step: the order encodings, and the lists that say whom each event concerns.

use super::literals::Scale;
use crate::cnf::Lit;
use crate::cp::kernel::trail::{Edge, Encoding, Installed, OrderLiteral, Share, Sum, Trigger};
use crate::cp::kernel::{Context, Encoder, Event, LinearModel, TRUE};
use crate::cp::variables::Int;
use crate::lists::{Entries, Lists};

/// What is not a clause.
#[derive(Default)]
pub struct Parts {
    pub edges: Entries<Edge>,
    pub sums: Vec<Sum>,
    pub propagators: Vec<Installed>,
    pub groups: Vec<Vec<Lit>>,
    pub unequal: Entries<Int>,
    pub orders: Vec<(Lit, [Int; 2])>,
    /// How many literals say that a task lies between two others.
    pub shortcuts: usize,
}

#[derive(Default)]
struct Wiring {
    triggers: Entries<Trigger>,
    shares: Entries<Share>,
    watchers: Entries<u32>,
    on_fixed: Entries<u32>,
    is_tracked: Vec<bool>,
}

impl Wiring {
    fn connect(&mut self, parts: &Parts, edges: &Lists<Edge>, values: &Lists<(i64, Lit)>) {
        let mut on =
            |lit: Lit, trigger| self.triggers.extend((lit != TRUE).then_some((lit.0, trigger)));
        for source in 0..2 * self.is_tracked.len() as u32 {
            for (edge, place) in edges.of(source).iter().zip(0..) {
                self.is_tracked[source as usize / 2] = true;
                on(edge.guard, Trigger::Edge { source, place });
            }
        }
        for (inequality, sum) in parts.sums.iter().zip(0..) {
            on(inequality.guard, Trigger::Sum(sum));
            for summand in &inequality.summands {
                self.is_tracked[summand.x.variable() as usize] = true;
                self.shares
                    .push((summand.x.signed_view, Share { sum, coefficient: summand.coefficient }));
            }
        }
        for (installed, propagator) in parts.propagators.iter().zip(0..) {
            on(installed.guard, Trigger::Propagator(propagator));
            installed.propagator.watch(&mut |x, event| {
                self.is_tracked[x.variable() as usize] |= !matches!(event, Event::Removal);
                let literals = values.of(x.variable()).iter().map(|entry| !entry.1);
                if matches!(event, Event::Any | Event::Removal) {
                    literals.for_each(|lit| on(lit, Trigger::Propagator(propagator)));
                }
                match event {
                    Event::Min | Event::Slack { .. } => {
                        self.watchers.push((x.signed_view, propagator));
                    }
                    Event::Bounds | Event::Any => {
                        self.watchers.extend([x, -x].map(|x| (x.signed_view, propagator)));
                    }
                    Event::Value => self.on_fixed.push((x.variable(), propagator)),
                    Event::Removal | Event::Never => {}
                }
            });
        }
        for (lits, group) in parts.groups.iter().zip(0..) {
            let trigger = |(lit, place): (&Lit, _)| (lit.0, Trigger::Rivals { group, place });
            self.triggers.extend(lits.iter().zip(0..).map(trigger));
        }
    }
}

impl Encoder {
    pub fn assemble(mut self) -> Encoding {
        let mut linear = self.finish_linearisation();
        let (variables, parts) = (self.store.variables(), std::mem::take(&mut self.parts));
        let unequal = Lists::new(variables, &parts.unequal);
        let (values, order_literals) = (self.value_literals(), self.order_encodings());
        let is_wide: Vec<_> =
            self.scales.iter().map(|scale| matches!(scale, Scale::Wide)).collect();
        let edges = Lists::new(2 * variables, &parts.edges);
        let mut wiring = Wiring { is_tracked: is_wide.clone(), ..Wiring::default() };
        self.tracked.iter().for_each(|x| wiring.is_tracked[x.variable() as usize] = true);
        if let Some(linear) = &mut linear {
            linear.for_each_int(|x| wiring.is_tracked[x.variable() as usize] = true);
        }
        let value_lists = Lists::new(variables, &values);
        wiring.connect(&parts, &edges, &value_lists);
        let Wiring { triggers: later, shares, watchers, on_fixed, is_tracked } = wiring;
        // Bounds come first, so that the others see them.
        let tracked = order_literals.iter().filter(|entry| is_tracked[entry.0 as usize / 2]);
        let bounds = tracked.map(|&(signed_view, order_literal)| {
            (order_literal.lit.0, Trigger::Bound { signed_view, low: order_literal.from })
        });
        let rivalled = values.iter().filter(|entry| !unequal.of(entry.0).is_empty());
        let taken =
            rivalled.map(|&(variable, (value, lit))| (lit.0, Trigger::Value { variable, value }));
        let triggers: Vec<_> = bounds.chain(later).chain(taken).collect();
        let members = parts
            .groups
            .iter()
            .zip(0..)
            .flat_map(|(lits, group)| lits.iter().map(move |&lit| (group, lit)));
        let lists = size_of_val(&*triggers)
            + size_of_val(&*order_literals)
            + size_of_val(&*shares)
            + size_of_val(&*parts.edges)
            + linear.as_ref().map_or(0, LinearModel::bytes);
        Encoding {
            groups: Lists::new(parts.groups.len(), &members.collect::<Vec<_>>()),
            triggers: Lists::new(2 * self.clauses.num_vars() as usize, &triggers),
            lows: (0..2 * variables as u32)
                .map(|signed_view| self.store.min(Int { signed_view, offset: 0 }))
                .collect(),
            order_literals: Lists::new(2 * variables, &order_literals),
            shares: Lists::new(2 * variables, &shares),
            watchers: Lists::new(2 * variables, &watchers),
            on_fixed: Lists::new(variables, &on_fixed),
            values: value_lists,
            bytes: self.clauses.bytes() + lists + 2 * size_of_val(&*shares),
            bytes_per_learner: self.bytes,

            clauses: self.clauses,
            sums: parts.sums,
            propagators: parts.propagators,
            orders: parts.orders,
            linear,
            edges,
            is_wide,
            is_tracked,
            unequal,
        }
    }

    fn value_literals(&mut self) -> Entries<(i64, Lit)> {
        let mut all: Vec<_> =
            self.wide_values.iter().map(|(&(x, value), &lit)| (x, (value, lit))).collect();
        for variable in 0..self.store.variables() as u32 {
            let x = Int::of(variable);
            let made = match &self.scales[variable as usize] {
                _ if self.spelled.contains(&variable) && !self.is_narrow(x) => {
                    vec![self.store.min(x), self.store.max(x)]
                }
                _ if self.spelled.contains(&variable) => self.values(Int::of(variable)),
                Scale::Full(full) if full.equals.iter().any(Option::is_some) => {
                    let is_made = |&rank: &usize| {
                        full.equals[rank].is_some() || rank % (full.values.len() - 1) == 0
                    };
                    (0..full.values.len()).filter(is_made).map(|rank| full.values[rank]).collect()
                }
                _ => continue,
            };
            all.extend(
                made.into_iter()
                    .map(|value| (variable, (value, self.equals(Int::of(variable), value)))),
            );
        }
        all.sort_unstable();
        all.dedup();
        all
    }

    /// Gives the order literals of each signed view, and ties each to the one below it.
    fn order_encodings(&mut self) -> Entries<OrderLiteral> {
        let mut asked: Vec<_> = self.wide_order_literals.keys().copied().collect();
        asked.sort_unstable();
        let (asked, mut all) = (Lists::new(self.scales.len(), &asked), Vec::new());
        for variable in 0..self.scales.len() as u32 {
            let x = Int::of(variable);
            if self.store.is_fixed(x) {
                continue;
            }
            let mut froms = if self.is_narrow(x) {
                self.values(x).split_off(1)
            } else {
                self.store
                    .domain(x)
                    .gaps
                    .iter()
                    .map(|gap| gap.1 + 1)
                    .chain(asked.of(variable).iter().copied())
                    .collect()
            };
            self.settle_scale(variable);
            froms.sort_unstable();
            froms.dedup();
            let order_literal = |from: i64| {
                let below = -self.store.next_value(-x, 1 - from).expect("it is not the least");
                OrderLiteral { below, from, lit: self.at_least(x, from) }
            };
            let order_literals: Vec<_> = froms.into_iter().map(order_literal).collect();
            order_literals.windows(2).for_each(|two| self.add([!two[1].lit, two[0].lit]));
            all.extend(order_literals.iter().map(|&order_literal| (x.signed_view, order_literal)));
            all.extend(
                order_literals
                    .iter()
                    .rev()
                    .map(|order_literal| (x.signed_view ^ 1, order_literal.mirrored())),
            );
        }
        all
    }
}
