//! Chooses the decision that splits a node.

use rand::RngExt;

use crate::cp::constraints::{Linear, Relation};
use crate::cp::kernel::{Comparison, Context, Culprit, Decision, Network, State, Store};
use crate::cp::model::{Choice, Model, Pair, Phase, Pick};
use crate::cp::variables::Int;
use crate::run::Random;

/// `Choice::Auto` halves a range with more values, so that no path gets as long as a range is wide.
const MOST_ENUMERATED: i64 = 1024;
/// A lower bound below this is no first guess at a value: it is likely to stand for no bound.
const FAR_BELOW_ZERO: i64 = -(1 << 16);
/// A search that has improved so often is creeping through the objective's range, and then halves
/// it.
const CREEPING_IMPROVEMENTS: u32 = 1000;
/// Until its first failure, a free search through so many variables picks among the next few. Its
/// first descent would otherwise take quadratic time.
const LONG_STAGE: usize = 4096;
const WINDOW: usize = 64;
/// What an older failure counts for, beside the next.
const DECAY: f64 = 0.99;

/// The value to try first in a range, where nothing speaks for another.
pub fn first_guess(min: i64, max: i64) -> i64 {
    if min < FAR_BELOW_ZERO { max.min(0) } else { min }
}

/// What a search has learned, and may carry into a restart.
#[derive(Clone)]
pub struct Memory {
    /// The weight of each variable of the network. Empty if no phase asks for weights.
    weights: Vec<f64>,
    increment: f64,
    /// The value of each variable of the model that `Choice::Auto` tries first, if any.
    pub guide: Vec<i64>,
    pub random: Random,
    /// How many candidates have been looked at.
    pub candidates: u64,
    /// How often the bound on the cost has fallen.
    pub improvements: u32,
}

impl Memory {
    fn has_failed(&self) -> bool {
        self.increment > 1.0
    }

    pub fn weigh_failure(&mut self, state: &State, network: &Network) {
        if self.weights.is_empty() {
            return;
        }
        let involved = match &state.culprit {
            Culprit::Variable(variable) => std::slice::from_ref(variable),
            Culprit::Propagator(propagator) => network.scopes.of(*propagator),
        };
        for &variable in involved.iter().chain([&state.store.emptied]) {
            self.weights[variable as usize] += self.increment;
        }
        self.increment /= DECAY;
        if self.increment > 1e100 {
            self.weights.iter_mut().for_each(|weight| *weight = (*weight / 1e100).max(1e-100));
            self.increment /= 1e100;
        }
    }
}

#[derive(Clone, Copy)]
struct Candidate {
    x: Int,
    stated: Int,
}

enum Stage {
    Values {
        of: Vec<Candidate>,
        pick: Pick,
        choice: Choice,
    },
    /// Pairs of tasks to order, each in the network's terms and with its literals as they were
    /// stated.
    Order {
        pairs: Vec<(Pair, [Int; 2])>,
        learns: bool,
    },
}

/// Chooses the decisions of a depth-first search, stage by stage.
pub struct Brancher {
    stages: Vec<Stage>,
    /// The first stage with something to decide, its first such item, and the first open hint.
    cells: usize,
    /// For each variable of the network, whether the objective gains as it rises, if that is known.
    rises: Vec<Option<bool>>,
    objective: Option<Candidate>,
    hints: Vec<(Candidate, i64)>,
    /// A second [`Decision`] is of no use from this stage on, unless it improves the objective.
    completion: usize,
}

impl Brancher {
    /// Makes the stages. A brancher that `enumerates` must decide the primaries before the
    /// secondaries.
    pub fn new(model: &Model, network: &Network, store: &mut Store, enumerates: bool) -> Self {
        let candidate = |stated| Candidate { x: network.view(stated), stated };
        let values = |of: &mut dyn Iterator<Item = Int>, pick, choice| {
            let of = of.map(candidate).filter(|entry| !store.is_fixed(entry.x)).collect();
            Stage::Values { of, pick, choice }
        };
        let stage = |phase: &Phase| match phase {
            Phase::Values { of, pick, choice } => values(&mut of.iter().copied(), *pick, *choice),
            Phase::Order { pairs, learns } => {
                let view = |x| network.view(x);
                let viewed = |&Pair(pair): &Pair| {
                    (
                        Pair(pair.map(|(task, first)| (task.map(view), view(first)))),
                        pair.map(|side| side.1),
                    )
                };
                Stage::Order { pairs: pairs.iter().map(viewed).collect(), learns: *learns }
            }
        };
        let mut stages: Vec<_> = model.phases.iter().map(stage).collect();
        let goal = model.objective.map(|x| network.view(x).variable());
        let mut is_listed = vec![false; store.variables()];
        goal.iter().for_each(|&goal| is_listed[goal as usize] = true);
        let secondaries = model.secondaries.iter().filter(|_| !enumerates);
        let mut others = model.primaries.iter().chain(secondaries).copied().filter(|&x| {
            !std::mem::replace(&mut is_listed[network.view(x).variable() as usize], true)
        });
        stages.push(values(&mut others, Pick::WeightedDegree, Choice::Auto));
        stages.push(values(&mut model.objective.into_iter(), Pick::InputOrder, Choice::Auto));
        let completion = stages.len();
        let mut all = (0..network.views.len() as u32).map(Int::of);
        stages.push(values(&mut all, Pick::InputOrder, Choice::Auto));
        Self {
            stages,
            rises: gains_by_rising(model, network, store.variables()),
            objective: model.objective.map(candidate),
            hints: model.hints.iter().map(|&(x, value)| (candidate(x), value)).collect(),
            cells: store.allocate([0; 3].into_iter()),
            completion,
        }
    }

    pub fn memory(&self, network: &Network, random: Random) -> Memory {
        let is_weighted = |stage: &Stage| match stage {
            Stage::Values { of, pick, .. } => *pick == Pick::WeightedDegree && !of.is_empty(),
            Stage::Order { learns, .. } => *learns,
        };
        let degrees = network.degrees.iter().filter(|_| self.stages.iter().any(is_weighted));
        let weights = degrees.map(|&degree| f64::from(degree.max(1))).collect();
        Memory {
            weights,
            increment: 1.0,
            guide: Vec::new(),
            random,
            candidates: 0,
            improvements: 0,
        }
    }

    /// Whether the last decision was only about variables that do not tell solutions apart.
    pub fn is_completing(&self, store: &Store) -> bool {
        store.cell(self.cells) as usize >= self.completion
    }

    /// The first hint that can still come true.
    pub fn follow_hint(&self, store: &mut Store) -> Option<Decision> {
        let is_open =
            |hint: &(Candidate, i64)| !store.is_fixed(hint.0.x) && store.contains(hint.0.x, hint.1);
        let first = store.cell(self.cells + 2) as usize;
        let skipped = self.hints[first..].iter().position(is_open);
        let first = skipped.map_or(self.hints.len(), |skipped| first + skipped);
        store.set_cell(self.cells + 2, first as i64);
        let &(candidate, value) = self.hints.get(first)?;
        Some(Decision::new(candidate.stated, Comparison::Equal, value))
    }

    /// What to try first, unless all is fixed.
    pub fn decide(
        &self,
        store: &mut Store,
        network: &Network,
        memory: &mut Memory,
    ) -> Option<Decision> {
        let creeping = self.objective.filter(|_| memory.improvements >= CREEPING_IMPROVEMENTS);
        if let Some(objective) = creeping.filter(|goal| store.span(goal.x) > MOST_ENUMERATED) {
            return Some(self.choose(objective, Choice::LowerHalf, store, memory));
        }
        let (mut stage, mut first) =
            (store.cell(self.cells) as usize, store.cell(self.cells + 1) as usize);
        loop {
            let open = match self.stages.get(stage)? {
                Stage::Values { of, .. } => {
                    of[first..].iter().position(|candidate| !store.is_fixed(candidate.x))
                }
                Stage::Order { pairs, .. } => {
                    pairs[first..].iter().position(|entry| is_open(&entry.0, store))
                }
            };
            let Some(skipped) = open else {
                (stage, first) = (stage + 1, 0);
                continue;
            };
            first += skipped;
            store.set_cell(self.cells, stage as i64);
            store.set_cell(self.cells + 1, first as i64);
            return Some(match &self.stages[stage] {
                Stage::Values { of, pick, choice } => {
                    let is_hasty = *choice == Choice::Auto
                        && *pick == Pick::WeightedDegree
                        && of.len() > LONG_STAGE
                        && !memory.has_failed();
                    let open =
                        &of[first..if is_hasty { of.len().min(first + WINDOW) } else { of.len() }];
                    memory.candidates +=
                        if *pick == Pick::InputOrder { 1 } else { open.len() as u64 };
                    let candidate = select(open, *pick, store, network, memory);
                    self.choose(candidate, *choice, store, memory)
                }
                Stage::Order { pairs, learns } => {
                    memory.candidates += 2 * (pairs.len() - first) as u64;
                    order(&pairs[first..], store, learns.then_some(memory))
                }
            });
        }
    }

    fn choose(
        &self,
        Candidate { x, stated }: Candidate,
        choice: Choice,
        store: &Store,
        memory: &mut Memory,
    ) -> Decision {
        let (min, max) = (store.min(x), store.max(x));
        let middle = min + (max - min) / 2;
        let (comparison, value) = match choice {
            Choice::Auto => {
                let guide = (!memory.guide.is_empty()).then(|| stated.value(&memory.guide));
                let rises = self.rises[x.variable() as usize];
                let wanted = guide.filter(|&value| store.contains(x, value));
                let wanted = wanted.unwrap_or_else(|| match rises {
                    Some(rises) if rises == x.is_negated() => min,
                    Some(_) => max,
                    None => {
                        let variable = Int::of(x.variable());
                        let guess = first_guess(store.min(variable), store.max(variable));
                        x.given(store.next_value(variable, guess).unwrap_or(guess))
                    }
                });
                match wanted {
                    _ if max - min < MOST_ENUMERATED => (Comparison::Equal, wanted),
                    _ if wanted <= middle => (Comparison::AtMost, middle),
                    _ => (Comparison::AtLeast, middle + 1),
                }
            }
            Choice::Min => (Comparison::Equal, min),
            Choice::Max => (Comparison::Equal, max),
            Choice::NotMin => (Comparison::NotEqual, min),
            Choice::NotMax => (Comparison::NotEqual, max),
            Choice::LowerHalf => (Comparison::AtMost, middle),
            Choice::UpperHalf => (Comparison::AtLeast, middle + 1),
            Choice::Median => (Comparison::Equal, store.nth_value(x, (store.size(x) - 1) / 2)),
            Choice::Random => (
                Comparison::Equal,
                store.nth_value(x, memory.random.random_range(0..store.size(x))),
            ),
            Choice::Middle => {
                let below = -store.next_value(-x, -middle).unwrap_or(-min);
                let above = store.next_value(x, middle + 1).unwrap_or(max);
                (Comparison::Equal, if below - min >= max - above { below } else { above })
            }
        };
        Decision::new(stated, comparison, value)
    }
}

/// Picks the candidate to branch on. The first of the list must be open.
fn select(
    of: &[Candidate],
    pick: Pick,
    store: &Store,
    network: &Network,
    memory: &mut Memory,
) -> Candidate {
    fn least<K: PartialOrd>(
        of: &[Candidate],
        store: &Store,
        mut key: impl FnMut(Int) -> K,
    ) -> Candidate {
        let (mut best, mut lowest) = (of[0], key(of[0].x));
        for &candidate in of[1..].iter().filter(|other| !store.is_fixed(other.x)) {
            let score = key(candidate.x);
            if score < lowest {
                (best, lowest) = (candidate, score);
            }
        }
        best
    }
    let degree = |x: Int| i64::from(network.degrees[x.variable() as usize]);
    let regret = |x| store.next_value(x, store.min(x) + 1).map_or(0, |next| next - store.min(x));
    match pick {
        Pick::InputOrder => of[0],
        Pick::FirstFail => least(of, store, |x| store.size(x)),
        Pick::AntiFirstFail => least(of, store, |x| -store.size(x)),
        Pick::Smallest => least(of, store, |x| store.min(x)),
        Pick::Largest => least(of, store, |x| -store.max(x)),
        Pick::WeightedDegree => {
            least(of, store, |x| store.size(x) as f64 / memory.weights[x.variable() as usize])
        }
        Pick::Occurrence => least(of, store, |x| -degree(x)),
        Pick::MostConstrained => least(of, store, |x| (store.size(x), -degree(x))),
        Pick::MaxRegret => least(of, store, |x| -regret(x)),
        Pick::Random => least(of, store, |_| memory.random.random::<u64>()),
    }
}

/// Whether the two may both be present, and neither is known to come first.
fn is_open(Pair(pair): &Pair, store: &Store) -> bool {
    !pair.iter().any(|(task, first)| store.is_true(*first) || store.is_false(task.present))
        && !pair.iter().all(|(_, first)| store.is_false(*first))
}

/// Takes the pair with the least room either way, and tries the order that leaves more.
fn order(pairs: &[(Pair, [Int; 2])], store: &Store, memory: Option<&Memory>) -> Decision {
    let rooms = |Pair([(a, a_first), (b, b_first)]): &Pair| {
        [(a, b, a_first), (b, a, b_first)].map(|(first, second, &literal)| {
            if store.is_false(literal) {
                -1
            } else {
                store.max(second.start) - store.min(first.end)
            }
        })
    };
    let open = pairs.iter().filter(|entry| is_open(&entry.0, store));
    let looseness = |pair: &Pair| {
        let [a, b] = rooms(pair).map(|room| (room + 1) as f64);
        let Pair([(_, literal), _]) = pair;
        (a * b).sqrt() / memory.map_or(1.0, |memory| memory.weights[literal.variable() as usize])
    };
    let scored = open.map(|entry| (looseness(&entry.0), entry));
    let (_, (pair, literals)) = scored.min_by(|a, b| a.0.total_cmp(&b.0)).expect("one is open");
    let guide = memory.map(|memory| &memory.guide[..]).filter(|guide| !guide.is_empty());
    let is_kept = |side: usize| guide.is_some_and(|guide| literals[side].value(guide) == 1);
    let [a, b] =
        [0, 1].map(|side| (!store.is_false(pair.0[side].1), is_kept(side), rooms(pair)[side]));
    Decision::new(literals[usize::from(b > a)], Comparison::AtLeast, 1)
}

/// Looks through the sum that defines the objective.
fn gains_by_rising(model: &Model, network: &Network, variables: usize) -> Vec<Option<bool>> {
    let mut rises = vec![None; variables];
    let Some(objective) = model.objective.map(|x| network.view(x)) else { return rises };
    for constraint in &model.constraints {
        let Some(Linear { terms, relation: Relation::Equal, .. }) = constraint.as_linear() else {
            continue;
        };
        let signed = terms.iter().map(|term| (network.view(term.x), term.coefficient < 0));
        let mut signed = signed.map(|(x, is_negative)| if is_negative { -x } else { x });
        if let Some(objective_term) = signed.clone().find(|x| x.variable() == objective.variable())
        {
            // The terms make up for each other: as the objective's falls, another rises.
            let is_alike = objective_term.signed_view == objective.signed_view;
            signed
                .by_ref()
                .for_each(|x| rises[x.variable() as usize] = Some(is_alike != x.is_negated()));
        }
    }
    rises[objective.variable() as usize] = Some(objective.is_negated());
    rises
}
