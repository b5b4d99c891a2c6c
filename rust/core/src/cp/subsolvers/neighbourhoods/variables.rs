//! Neighbourhoods in which most variables keep their values.
//!
//! They are fixed in an order, with propagation, until few enough are open. So a variable that the
//! others determine does no harm.

use std::sync::Arc;

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use crate::cp::constraints::{Constraint, ConstraintKind};
use crate::cp::kernel::{Context, State};
use crate::cp::model::Solution;
use crate::cp::presolve::structure::roster::Roster;
use crate::cp::subsolvers::{Problem, SharedState};
use crate::cp::variables::Int;
use crate::lists::Lists;
use crate::run::{Random, below};

/// Which are the first to be set free.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Choice {
    Random,
    /// The variables around a few places in the model's order, which tends to follow rows or days.
    Stretches,
    /// The variables of constraints that share variables.
    Connected,
    /// The variables that have the same or a near value, such as the items of a bin.
    Alike,
    /// The variables along a few parts of a circuit.
    Paths,
    /// The variables in which another good solution differs, and then those that are connected to
    /// them.
    Differing,
    /// The variables of a few rows of a roster, or of a few neighbouring columns.
    Rows,
    Columns,
}

/// Makes neighbourhoods of any model, by fixing most of its variables.
pub struct Variables {
    /// The open variables that the model is about.
    all: Vec<Int>,
    /// For each variable of the model, its place in `all`, and its constraints.
    places: Vec<Option<u32>>,
    constraints: Lists<u32>,
    scopes: Lists<u32>,
    circuits: Vec<Vec<Int>>,
    roster: Option<Arc<Roster>>,
}

impl Variables {
    pub fn new(problem: &Problem, roster: Option<Arc<Roster>>) -> Self {
        let model = &problem.stated;
        let mut all: Vec<_> = model.branched().map(Int::variable).collect();
        if all.is_empty() {
            all.extend(model.primaries.iter().chain(&model.secondaries).map(|x| x.variable()));
        }
        let is_open = |&x: &u32| {
            let x = problem.network.view(Int::of(x));
            !problem.root.store.is_fixed(x)
                && problem.objective.is_none_or(|objective| objective.variable() != x.variable())
        };
        all.retain(is_open);
        all.sort_unstable();
        all.dedup();
        let mut places = vec![None; model.domains.len()];
        (0..).zip(&all).for_each(|(place, &x)| places[x as usize] = Some(place));
        let scope = |(index, constraint): (u32, &Constraint)| {
            constraint.scope().into_iter().map(move |x| (index, x.variable()))
        };
        let scopes: Vec<_> = (0..)
            .zip(model.constraints.iter().map(|constraint| &**constraint))
            .flat_map(scope)
            .filter(|pair| is_open(&pair.1))
            .collect();
        let reversed: Vec<_> = scopes.iter().map(|&(constraint, x)| (x, constraint)).collect();
        Self {
            all: all.into_iter().map(Int::of).collect(),
            places,
            constraints: Lists::new(model.domains.len(), &reversed),
            scopes: Lists::new(model.constraints.len(), &scopes),
            circuits: model
                .constraints
                .iter()
                .filter_map(|constraint| Some(constraint.routing()?.successors))
                .filter(|successors| !successors.is_empty())
                .map(<[Int]>::to_vec)
                .collect(),
            roster,
        }
    }

    pub fn count(&self) -> usize {
        self.all.len()
    }

    pub fn choices(&self) -> impl Iterator<Item = Choice> + use<> {
        let paths = (!self.circuits.is_empty()).then_some(Choice::Paths);
        let lines = self.roster.is_some().then_some([Choice::Rows, Choice::Columns]);
        [Choice::Random, Choice::Stretches, Choice::Connected, Choice::Alike, Choice::Differing]
            .into_iter()
            .chain(paths)
            .chain(lines.into_iter().flatten())
    }

    /// A neighbourhood of the best solution, or `None` if propagation shows that it has no better
    /// one.
    pub fn keep_most(
        &self,
        shared: &SharedState,
        best: &Solution,
        (choice, size): (Choice, f64),
        random: &mut Random,
    ) -> Option<State> {
        let (problem, should_stop) = (&shared.problem, &mut shared.impatience());
        let (network, mut state) = (&problem.network, problem.root.clone());
        let wanted = (size * self.all.len() as f64) as usize + 2;
        let mut order = if self.all.is_empty() {
            Vec::new()
        } else {
            self.order((shared, best), choice, wanted, random)
        };
        let open = |state: &State, order: &[Int]| {
            order.iter().filter(|&&x| !state.store.is_fixed(network.view(x))).count()
        };
        let (mut spared, mut portion) = (Vec::new(), order.len().saturating_sub(wanted));
        while portion > 0 && spared.len() < wanted {
            let kept = order.len().saturating_sub(portion);
            let before = open(&state, &order) + open(&state, &spared);
            state.push();
            state
                .narrow(network, should_stop, |store| {
                    order[kept..]
                        .iter()
                        .try_for_each(|&x| store.assign(network.view(x), x.value(&best.values)))
                })
                .ok()?;
            let left = open(&state, &order[..kept]) + open(&state, &spared);
            if 2 * left >= wanted.min(before) {
                order.truncate(kept);
                order.retain(|&x| !state.store.is_fixed(network.view(x)));
                portion = portion.min(left.saturating_sub(wanted)).min(order.len());
            } else {
                state.pop(network);
                spared.extend(order.pop_if(|_| portion == 1));
                portion = portion.div_ceil(2).min(order.len());
            }
        }
        state.push();
        state
            .narrow(network, should_stop, |store| {
                store.set_max(problem.objective.unwrap_or(Int::FALSE), shared.upper() - 1)
            })
            .ok()?;
        state.forget_levels();
        Some(state)
    }

    /// Orders the variables so that those to set free come first.
    fn order(
        &self,
        (shared, best): (&SharedState, &Solution),
        choice: Choice,
        wanted: usize,
        random: &mut Random,
    ) -> Vec<Int> {
        let count = self.all.len();
        let centres: Vec<_> =
            (0..random.random_range(1..=4)).map(|_| below(random, count)).collect();
        let value = |place: usize| self.all[place].value(&best.values);
        let nearest =
            |distance: &dyn Fn(usize) -> u64| centres.iter().map(|&centre| distance(centre)).min();
        let ranks: Vec<_> = match choice {
            Choice::Random => vec![None; count],
            Choice::Stretches => {
                (0..count).map(|place| nearest(&|centre| place.abs_diff(centre) as u64)).collect()
            }
            Choice::Alike => (0..count)
                .map(|place| nearest(&|centre| value(place).abs_diff(value(centre))))
                .collect(),
            Choice::Connected => self.spread(self.all[centres[0]].variable(), 2 * wanted, random),
            Choice::Differing => {
                let other = shared.draw_from_pool(random);
                let differs = |place: &usize| {
                    other
                        .as_ref()
                        .is_some_and(|other| self.all[*place].value(&other.values) != value(*place))
                };
                let differing: Vec<_> = (0..count).filter(differs).collect();
                let start = differing.choose(random).unwrap_or(&centres[0]);
                let mut ranks = self.spread(self.all[*start].variable(), 2 * wanted, random);
                ranks.iter_mut().flatten().for_each(|rank| *rank += count as u64);
                for place in differing {
                    ranks[place] =
                        Some(ranks[place].map_or(count as u64 - 1, |rank| rank - count as u64));
                }
                ranks
            }
            Choice::Rows | Choice::Columns => {
                let roster = self.roster.as_ref().expect("the choice is one for rosters");
                let ranks = if choice == Choice::Rows {
                    roster.rank_rows(random)
                } else {
                    roster.rank_columns(random)
                };
                let view = |x: &Int| shared.problem.network.view(*x).variable() as usize;
                self.all.iter().map(|x| ranks[view(x)].map(u64::from)).collect()
            }
            Choice::Paths => {
                let (successors, mut ranks) =
                    (&self.circuits[below(random, self.circuits.len())], vec![None; count]);
                let mut nodes: Vec<_> =
                    (0..2 * centres.len()).map(|_| below(random, successors.len())).collect();
                for rank in 0..wanted as u64 {
                    for node in &mut nodes {
                        let x = successors[*node];
                        self.places[x.variable() as usize]
                            .into_iter()
                            .for_each(|place| _ = ranks[place as usize].get_or_insert(rank));
                        *node = x.value(&best.values) as usize;
                    }
                }
                ranks
            }
        };
        let mut places: Vec<_> = (0..count).collect();
        places.shuffle(random);
        places.sort_by_key(|&place| ranks[place].unwrap_or(u64::MAX));
        places.into_iter().map(|place| self.all[place]).collect()
    }

    /// The time at which each variable is met, on a random walk through the constraints.
    fn spread(&self, start: u32, wanted: usize, random: &mut Random) -> Vec<Option<u64>> {
        let (mut ranks, mut met) = (vec![None; self.all.len()], 0);
        let (mut is_reached, mut reached) = (vec![false; self.places.len()], vec![start]);
        for _ in 0..32 * wanted {
            let constraints = self.constraints.of(reached[below(random, reached.len())]);
            let Some(&constraint) = constraints.get(below(random, constraints.len().max(1))) else {
                break;
            };
            let scope = self.scopes.of(constraint);
            // A constraint that is about nearly everything says nothing of what belongs together.
            for &x in scope.iter().filter(|_| scope.len() <= 2 * wanted) {
                if !std::mem::replace(&mut is_reached[x as usize], true) {
                    reached.push(x);
                    if let Some(place) = self.places[x as usize] {
                        (ranks[place as usize], met) = (Some(met), met + 1);
                    }
                }
            }
            if met >= wanted as u64 {
                break;
            }
        }
        ranks
    }
}
