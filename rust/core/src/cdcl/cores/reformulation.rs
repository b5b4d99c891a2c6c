//! The objective as cores have rewritten it: a lower bound, plus the weights of the *penalties*
//! that are true.
//!
//! One penalty of a core is true, so its least weight moves from each of them to the bound. Each
//! further one that is true then costs that weight, which a totalizer counts (OLL).

use rustc_hash::FxHashMap;

use super::Oracle;
use super::totalizer::Totalizer;
use crate::cnf::Lit;

/// What follows a penalty once it has been in a core. Until then it is false, and so is all that.
#[derive(Clone, Copy)]
enum Successor {
    /// The next output of a totalizer, with its count, and the weight of each.
    Output { totalizer: usize, count: usize, weight: i64 },
    /// The next step of one of the oracle's terms.
    Step(usize),
}

/// A literal that costs its weight if it is true.
pub struct Penalty {
    pub lit: Lit,
    pub weight: i64,
    successors: Vec<Successor>,
}

/// A reformulated objective. No solution costs less than `lower` plus its true penalties, and one
/// without any, and without waiting cores, costs just `lower`.
#[derive(Default)]
pub struct Reformulation {
    pub lower: i64,
    pub penalties: Vec<Penalty>,
    places: FxHashMap<Lit, usize>,
    totalizers: Vec<Totalizer>,
    /// The cores that have no totalizer yet, with their weights. To find all disjoint ones first
    /// keeps the totalizers flat.
    waiting: Vec<(Vec<Lit>, i64)>,
    due: Vec<Successor>,
}

impl Reformulation {
    /// The objective is the constant, plus so many terms of the oracle.
    pub fn new(constant: i64, terms: usize, oracle: &mut impl Oracle) -> Self {
        let mut reformulation = Self {
            lower: constant,
            due: (0..terms).rev().map(Successor::Step).collect(),
            ..Self::default()
        };
        reformulation.relax(oracle);
        reformulation
    }

    fn add(&mut self, lit: Lit, weight: i64, successor: Option<Successor>) {
        let place = *self.places.entry(lit).or_insert_with(|| {
            self.penalties.push(Penalty { lit, weight: 0, successors: Vec::new() });
            self.penalties.len() - 1
        });
        self.penalties[place].weight += weight;
        self.penalties[place].successors.extend(successor);
    }

    pub fn weight(&self, lit: Lit) -> i64 {
        self.penalties[self.places[&lit]].weight
    }

    /// Takes the least weight from each of these penalties, and gives it.
    fn take_weight(&mut self, lits: &[Lit]) -> i64 {
        let least = lits.iter().map(|&lit| self.weight(lit)).min().unwrap_or(0);
        for lit in lits {
            let penalty = &mut self.penalties[self.places[lit]];
            penalty.weight -= least;
            self.due.extend(penalty.successors.extract_if(.., |_| penalty.weight == 0));
        }
        least
    }

    /// One of these distinct penalties is true.
    pub fn add_core(&mut self, core: Vec<Lit>) {
        let weight = self.take_weight(&core);
        self.lower += weight;
        self.waiting.extend((core.len() > 1 && weight > 0).then_some((core, weight)));
    }

    /// At most one of these distinct penalties is false. All but one are paid, and the last if all
    /// are true.
    pub fn add_at_most_one(&mut self, lits: &[Lit], oracle: &mut impl Oracle) {
        let (weight, all) = (self.take_weight(lits), oracle.fresh());
        self.lower += weight * (lits.len() as i64 - 1);
        oracle.add_clause(&lits.iter().map(|&lit| !lit).chain([all]).collect::<Vec<_>>());
        self.add(all, weight, None);
    }

    /// Adds the penalties that the cores so far call for. Says whether there were any.
    pub fn relax(&mut self, oracle: &mut impl Oracle) -> bool {
        for (core, weight) in std::mem::take(&mut self.waiting) {
            self.due.push(Successor::Output { totalizer: self.totalizers.len(), count: 2, weight });
            self.totalizers.push(Totalizer::new(&core));
        }
        let has_any = !self.due.is_empty();
        while let Some(successor) = self.due.pop() {
            let next = match successor {
                Successor::Output { totalizer, count, weight } => {
                    let lit = self.totalizers[totalizer].at_least(count, oracle);
                    lit.map(|lit| {
                        (lit, weight, Successor::Output { totalizer, count: count + 1, weight })
                    })
                }
                Successor::Step(term) => {
                    let (paid, step) = oracle.next_step(term);
                    self.lower += paid;
                    step.map(|(lit, weight)| (lit, weight, successor))
                }
            };
            next.into_iter()
                .for_each(|(lit, weight, successor)| self.add(lit, weight, Some(successor)));
        }
        has_any
    }
}
