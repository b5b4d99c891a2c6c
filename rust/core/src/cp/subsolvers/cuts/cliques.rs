//! Cuts from what propagation implies: cliques of literals that exclude each other, and bounds that
//! a literal implies.

use rustc_hash::FxHashMap;

use super::Separation;
use crate::cnf::grow_clique;
use crate::cp::subsolvers::learning::Learner;
use crate::cp::subsolvers::relaxation::{INTEGRALITY, Relaxation};
use crate::cp::variables::Int;
use crate::run::WorkerContext;

/// All lists together hold at most so many implications.
const MOST_KEPT: usize = 1 << 24;
const MOST_CLIQUES: usize = 300;

/// The bounds that literals imply. A literal is known by the signed view that it raises.
#[derive(Default)]
pub struct Implications {
    /// The signed views that rise with it, ascending, each with its lower bound then.
    known: FxHashMap<u32, Vec<(u32, i64)>>,
    kept: usize,
}

impl Implications {
    /// Propagates both values of the fractional columns that have two, for about so many ticks. The
    /// learner is at its root before and after. It learns from each value that fails.
    pub fn probe(
        &mut self,
        relaxation: &Relaxation,
        learner: &mut Learner,
        ticks: u64,
        stop: &WorkerContext,
    ) {
        let end = learner.ticks() + ticks;
        let binary =
            relaxation.fractional().filter(|&(column, _)| relaxation.columns.ranges[column] == 1);
        for literal in
            binary.map(|(column, _)| relaxation.columns.ints[column]).flat_map(|x| [x, !x])
        {
            if learner.ticks() > end || self.kept > MOST_KEPT || stop.should_stop() {
                break;
            } else if self.known.contains_key(&literal.signed_view) {
                continue;
            }
            let lit = learner.store_literal(literal);
            if learner.stand_on(&[lit]).is_ok() {
                let trail = learner.trail();
                let risen = trail.entries.iter().map(|entry| entry.signed_view);
                let mut risen: Vec<_> =
                    risen.filter(|&view| (view as usize) < trail.signed_views.len()).collect();
                risen.sort_unstable();
                risen.dedup();
                self.kept += risen.len();
                self.known.insert(
                    literal.signed_view,
                    risen.into_iter().map(|at| (at, trail.low(at))).collect(),
                );
            }
        }
        _ = learner.stand_on(&[]);
    }

    pub fn bytes(&self) -> usize {
        16 * self.kept
    }

    fn of(&self, literal: Int) -> &[(u32, i64)] {
        self.known.get(&literal.signed_view).map_or(&[], Vec::as_slice)
    }
}

impl Separation<'_> {
    /// The fractional literals, each with its value, largest first.
    fn fractional_literals(&self) -> Vec<(Int, f64)> {
        let columns = &self.relaxation.columns;
        let binary =
            self.relaxation.fractional().filter(|&(column, _)| columns.ranges[column] == 1);
        let both = |(column, value): (usize, f64)| {
            [(columns.ints[column], value), (!columns.ints[column], 1.0 - value)]
        };
        let mut literals: Vec<_> = binary.flat_map(both).collect();
        literals.sort_by(|a, b| b.1.total_cmp(&a.1));
        literals
    }

    /// The column of a signed view, with the view's sign.
    fn column_of(&self, signed_view: u32) -> Option<(usize, i64)> {
        let (column, sign) = self.relaxation.columns.find(Int { signed_view, offset: 0 })?.1?;
        Some((column as usize, sign))
    }

    /// The literal of a column of two values that a rise of this signed view makes false.
    fn denied_by(&self, signed_view: u32) -> Option<Int> {
        let (column, sign) =
            self.column_of(signed_view).filter(|x| self.relaxation.columns.ranges[x.0] == 1)?;
        let x = self.relaxation.columns.ints[column];
        Some(if sign > 0 { !x } else { x })
    }

    /// A bound that a literal implies holds in proportion to the literal's value.
    pub fn implied_bounds(&mut self, implications: &Implications) {
        for (literal, value) in self.fractional_literals() {
            for &(signed_view, low) in implications.of(literal) {
                let Some((column, sign)) = self.column_of(signed_view) else { continue };
                let (x, (lower, upper)) =
                    (self.relaxation.columns.ints[column], self.roots[column]);
                let (x, least) = if sign > 0 { (x, lower) } else { (-x, -upper) };
                let rise = low + x.offset - least;
                let has = sign as f64 * self.relaxation.values[column] - least as f64;
                if upper - lower > 1 && rise as f64 * value > has + 1e-3 {
                    self.offer_over([(rise.into(), literal), (-1, x)].into_iter(), (-least).into());
                }
            }
            if !self.spend(10 * implications.of(literal).len()) {
                return;
            }
        }
    }

    /// Grows a clique greedily from each fractional literal.
    pub fn cliques(&mut self, implications: &Implications) {
        let literals = self.fractional_literals();
        let numbers: FxHashMap<_, _> =
            literals.iter().zip(0..).map(|(x, number)| (x.0.signed_view, number)).collect();
        let mut rivals: Vec<Vec<u32>> = vec![Vec::new(); literals.len()];
        for (number, &(literal, _)) in (0..).zip(&literals) {
            self.spend(10 * implications.of(literal).len());
            let denied =
                implications.of(literal).iter().filter_map(|bound| numbers.get(&(bound.0 ^ 1)));
            for &other in denied.filter(|&&other| literals[other as usize].0 != !literal) {
                rivals[number as usize].push(other);
                rivals[other as usize].push(number);
            }
        }
        for list in &mut rivals {
            list.sort_unstable();
            list.dedup();
        }
        let (mut is_used, mut count) = (vec![false; literals.len()], 0);
        for first in 0..literals.len() {
            if is_used[first] {
                continue;
            }
            let is_rival = |a: u32, b: u32| rivals[a as usize].binary_search(&b).is_ok();
            let mut clique = vec![first as u32];
            let work = 10 * grow_clique(&mut clique, rivals[first].clone(), is_rival);
            let clique: Vec<_> = clique.into_iter().map(|member| member as usize).collect();
            if clique.iter().map(|&member| literals[member].1).sum::<f64>() > 1.01 {
                clique.iter().for_each(|&member| is_used[member] = true);
                self.offer_clique(
                    clique.iter().map(|&member| literals[member].0).collect(),
                    implications,
                );
                count += 1;
            }
            if !self.spend(work) || count == MOST_CLIQUES {
                return;
            }
        }
        // A column at 0 or 1 is in no such clique, so the pairs with one are looked for apart.
        for (literal, value) in literals {
            let denied =
                implications.of(literal).iter().filter_map(|bound| self.denied_by(bound.0));
            let is_true =
                |&other: &Int| self.value(other).is_some_and(|value| value > 1.0 - INTEGRALITY);
            if let Some(other) = denied.into_iter().find(is_true).filter(|_| value > 0.01) {
                self.offer_clique(vec![literal, other], implications);
            }
        }
    }

    /// It also gets a literal that all its members exclude, and those whose exclusion by that one
    /// is known too.
    fn offer_clique(&mut self, mut clique: Vec<Int>, implications: &Implications) {
        let excludes = |member: Int, other: Int| {
            implications
                .of(member)
                .binary_search_by_key(&(other.signed_view ^ 1), |bound| bound.0)
                .is_ok()
        };
        let others = implications.of(clique[0]).iter().filter_map(|bound| self.denied_by(bound.0));
        for other in others.filter(|other| implications.known.contains_key(&other.signed_view)) {
            let is_rival = |&member: &Int| {
                member.variable() != other.variable()
                    && (excludes(member, other) || excludes(other, member))
            };
            if clique.iter().all(is_rival) {
                clique.push(other);
            }
        }
        self.spend(20 * implications.of(clique[0]).len());
        self.offer_over(clique.into_iter().map(|literal| (1, literal)), 1);
    }
}
