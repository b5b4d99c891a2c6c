//! The reactions that are tried for a violated constraint.
//!
//! An atom is found by walking from the constraint down through definitions, carrying a wish for a
//! change.

use rand::RngExt;

use super::graph::{Kind, NONE, Node};
use super::memory::WorkingMemory;
use crate::cp::constraints::{ConstraintKind, Relation, Repair};
use crate::cp::kernel::Context;
use crate::cp::variables::Int;
use crate::run::{Random, below};

/// Two atoms with their new values. They may be the same.
pub type Reaction = [(u32, i64); 2];

/// The atoms that are tried for one constraint, and the values and partners that are tried for
/// each.
const ATOMS: usize = 6;
const VALUES: i64 = 12;
const PARTNERS: usize = 24;

/// Draws the reactions to try for a violated constraint.
#[derive(Default)]
pub struct Proposer {
    reactions: Vec<Reaction>,
    atoms: Vec<u32>,
}

impl Proposer {
    pub fn propose(
        &mut self,
        memory: &WorkingMemory,
        node: u32,
        random: &mut Random,
    ) -> &[Reaction] {
        self.reactions.clear();
        self.atoms.clear();
        let tries = if matches!(memory.graph.nodes[node as usize].kind, Kind::AllDifferent) {
            2
        } else {
            ATOMS
        };
        for _ in 0..tries {
            let Some((atom, wish)) = descend(memory, node, random) else { continue };
            let is_new = !self.atoms.contains(&atom);
            self.atoms.push(atom);
            let group = memory.graph.groups[atom as usize];
            if group.is_none_or(|(group, is_permutation)| {
                !is_permutation || memory.readings[group as usize].total > 0
            }) {
                self.change(memory, atom, wish, is_new, random);
            }
            match group {
                Some((group, _)) if is_new => self.swap(memory, atom, group, PARTNERS, random),
                Some(_) => {}
                // A swap keeps a count or a total.
                None => {
                    let uses = memory.graph.uses.of(atom);
                    self.swap(memory, atom, uses[below(random, uses.len())].node, 3, random);
                }
            }
        }
        &self.reactions
    }

    fn change(
        &mut self,
        memory: &WorkingMemory,
        atom: u32,
        wish: i64,
        is_new: bool,
        random: &mut Random,
    ) {
        let (store, x, old) =
            (&memory.graph.problem.root.store, Int::of(atom), memory.values[atom as usize]);
        let mut add = |value: i64| {
            let nearest = if value > old {
                store.next_value(x, value).unwrap_or(store.max(x))
            } else {
                -store.next_value(-x, -value).unwrap_or(-store.min(x))
            };
            self.reactions.extend((nearest != old).then_some([(atom, nearest); 2]));
        };
        if store.size(x) <= VALUES {
            let values =
                std::iter::successors(Some(store.min(x)), |&value| store.next_value(x, value + 1));
            return values.filter(|_| is_new).for_each(add);
        }
        [wish, wish.signum()]
            .into_iter()
            .for_each(|wish| add(old + wish.clamp(-store.span(x), store.span(x))));
        for _ in 0..VALUES / 4 {
            add(random.random_range(store.min(x)..=store.max(x)));
            let reach = 1 << below(random, store.span(x).ilog2() as usize);
            add(old + random.random_range(-reach..=reach));
        }
    }

    /// Proposes swaps of the atom with other inputs of the node, as the node sees their values.
    fn swap(
        &mut self,
        memory: &WorkingMemory,
        atom: u32,
        node: u32,
        most: usize,
        random: &mut Random,
    ) {
        let (graph, inputs) = (&memory.graph, &memory.graph.nodes[node as usize].inputs);
        let Some(usage) = graph.uses.of(atom).iter().find(|usage| usage.node == node) else {
            return;
        };
        let (x, store) = (inputs[usage.place as usize], &graph.problem.root.store);
        for index in 0..most.min(inputs.len()) {
            let y = inputs[if inputs.len() <= most { index } else { below(random, inputs.len()) }];
            let (a, b) = (x.value(&memory.values), y.value(&memory.values));
            let is_atom = graph.definers[y.variable() as usize] == NONE && y.variable() != atom;
            if is_atom && a != b && store.contains(x, b) && store.contains(y, a) {
                self.reactions.push([(atom, x.inverse(b)), (y.variable(), y.inverse(a))]);
            }
        }
    }
}

/// An atom that the node depends on, and a change to it that may help, or 0.
fn descend(memory: &WorkingMemory, mut node: u32, random: &mut Random) -> Option<(u32, i64)> {
    let mut wish = None;
    loop {
        let (x, change) = pick(memory, node, wish, random)?;
        node = memory.graph.definers[x.variable() as usize];
        if node == NONE {
            return (!memory.graph.problem.root.store.is_fixed(x))
                .then_some((x.variable(), x.sign() * change));
        }
        wish = Some(x.sign() * change);
    }
}

/// An input, and a change to it. The wish is for the variable that the node defines, or else for
/// the node to hold.
fn pick(
    memory: &WorkingMemory,
    node: u32,
    wish: Option<i64>,
    random: &mut Random,
) -> Option<(Int, i64)> {
    let Node { kind, inputs, outputs, .. } = &memory.graph.nodes[node as usize];
    let (problem, total) = (&memory.graph.problem, memory.readings[node as usize].total);
    let (store, value) = (&problem.root.store, |x: Int| x.value(&memory.values));
    let first = below(random, inputs.len().max(1));
    let mut places = (first..inputs.len()).chain(0..first);
    let any = *inputs.get(first)?;
    let wish_for = |result: Int| wish.unwrap_or(0) * result.sign();
    Some(match kind {
        Kind::Linear { terms, relation, literal, .. } => {
            let rise = match (outputs.first(), relation) {
                (Some(result), _) if result != literal && wish.is_some() => -wish_for(*result),
                (Some(result), _) if result != literal => -total - value(*result),
                (_, Relation::AtMost) => i64::from(total <= 0) - total,
                _ if total == 0 => [-1, 1][below(random, 2)],
                _ => -total,
            };
            let can_help = |&place: &usize| {
                let x = inputs[place];
                place >= terms.len()
                    || value(x) != if rise > 0 { store.max(x) } else { store.min(x) }
            };
            let place = places.find(can_help).unwrap_or(first);
            let coefficient = terms.get(place).map_or(1, |term| term.coefficient);
            (inputs[place], rise.signum() * rise.unsigned_abs().div_ceil(coefficient as u64) as i64)
        }
        Kind::AllDifferent => {
            let clashes = |&x: &Int| !store.is_fixed(x) && memory.takers(node, value(x)) > 1;
            (places.map(|place| inputs[place]).find(clashes).unwrap_or(any), 0)
        }
        Kind::Other(constraint) => {
            let (views, values, wish) = (&problem.network.views, &memory.values, wish.unwrap_or(0));
            let mut repair = Repair { views, store, values, random, inputs, first, wish };
            constraint.repair(&mut repair).unwrap_or((any, 0))
        }
    })
}
