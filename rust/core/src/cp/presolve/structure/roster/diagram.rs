//! The solutions of a block, as the paths of a decision diagram that keep some long sums within
//! their limits.
//!
//! A node stands for the running sums of the short rules that are still undecided. Nodes with the
//! same future are then merged.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::rules::Rule;
use super::stages::Stages;
use super::sums::Limit;
use super::{Block, Roster};
use crate::lists::Lists;

/// Where a letter leads that breaks a rule.
pub const DEAD: u16 = u16::MAX;
/// The nodes of a stage, before they are merged.
const MOST_NODES: usize = 20_000;
/// A rule that spans no more stages than this is short.
const SHORT: u32 = 14;
/// One long rule joins the diagram too, if it has no more totals than this.
const FEW_TOTALS: i64 = 8;

/// The undecided rules, in the order in which they began, with their running sums.
type State = Vec<(u32, i64)>;

/// The arcs from the nodes before one stage to those after it.
pub struct Layer {
    /// The number of its first letter, among those of all stages.
    pub first_letter: u32,
    pub letters: usize,
    /// A row for each node, with the node that each letter leads to. Equal layers share it.
    pub next: Arc<[u16]>,
}

/// A block's diagram. The paths begin at the node 0, and a *row* has the letter of each stage.
pub struct Diagram {
    pub layers: Vec<Layer>,
    /// The limits on the long sums, which are the resources of a path.
    pub resources: Vec<Limit>,
    /// For each letter its cost, what it takes of resources, and what it adds to links. It takes
    /// nothing negative.
    pub costs: Vec<f64>,
    pub usages: Lists<(u32, i64)>,
    pub shares: Lists<(u32, i64)>,
    stages: Stages,
    /// The nanoseconds that it took to build.
    pub work: u64,
}

/// What a stage adds to a short rule, by letter, and the least and the most that later ones add.
struct Part {
    rule: u32,
    amounts: Vec<i64>,
    later: (i64, i64),
    is_first: bool,
    is_last: bool,
}

fn extremes(amounts: &[i64]) -> (i64, i64) {
    amounts.iter().fold((i64::MAX, i64::MIN), |all, &one| (all.0.min(one), all.1.max(one)))
}

impl Layer {
    pub fn nodes(&self) -> usize {
        self.next.len() / self.letters
    }

    #[inline]
    pub fn arcs(&self, node: u16) -> &[u16] {
        &self.next[node as usize * self.letters..][..self.letters]
    }
}

impl Diagram {
    pub(super) fn of(roster: &Roster, block: &Block) -> Option<Self> {
        let (mut rules, groups) = roster.rules(block)?;
        let stages = Stages::of(roster, block, &rules, groups)?;
        let (mut layers, mut letters) = (Vec::new(), 0);
        for cell in &stages.cells {
            layers.push(Layer {
                first_letter: letters as u32,
                letters: cell.letters(),
                next: Arc::default(),
            });
            letters += cell.letters();
        }
        let work = 200 * rules.iter().map(|rule| 4 + rule.terms.len() as u64).sum::<u64>();
        let (resources, usages, shares) = Default::default();
        let mut diagram =
            Self { layers, resources, costs: vec![0.0; letters], usages, shares, stages, work };
        diagram.add_costs_and_shares(roster, block);
        rules.retain(|rule| !rule.terms.is_empty());
        let (short, long) = diagram.divide(rules);
        diagram.add_resources(&long);
        let unfolded = diagram.unfold(roster, block, &short)?;
        diagram.reduce(unfolded).then_some(diagram)
    }

    /// The value of the block's variable at this place.
    pub(super) fn value(&self, place: u32, row: &[u16]) -> i64 {
        self.stages.value(place, row[self.stages.stage(place) as usize].into())
    }

    /// The stage of the block's variable at this place.
    pub(super) fn stage(&self, place: u32) -> u32 {
        self.stages.stage(place)
    }

    /// The row of a solution.
    pub fn read(&self, values: &[i64]) -> Vec<u16> {
        self.stages.cells.iter().map(|cell| cell.read(values)).collect()
    }

    /// The numbers of a row's letters.
    pub fn letters<'a>(&'a self, row: &'a [u16]) -> impl Iterator<Item = u32> + 'a {
        self.layers.iter().zip(row).map(|(layer, &letter)| layer.first_letter + u32::from(letter))
    }

    pub(super) fn bytes(&self) -> usize {
        let arcs = self
            .layers
            .iter()
            .map(|layer| size_of_val(&*layer.next) / Arc::strong_count(&layer.next));
        arcs.sum::<usize>() + self.usages.bytes() + self.shares.bytes() + 32 * self.costs.len()
    }

    fn add_costs_and_shares(&mut self, roster: &Roster, block: &Block) {
        for (place, &x) in
            (0..).zip(&block.variables).filter(|pair| roster.costs[*pair.1 as usize] != 0.0)
        {
            let layer = &self.layers[self.stages.stage(place) as usize];
            for (letter, cost) in
                self.costs[layer.first_letter as usize..][..layer.letters].iter_mut().enumerate()
            {
                *cost += roster.costs[x as usize] * self.stages.value(place, letter) as f64;
            }
        }
        let mut shares = Vec::new();
        for terms in block.linked.chunk_by(|a, b| a.1 == b.1) {
            let placed: Vec<_> = terms.iter().map(|term| (roster.place(term.0), term.2)).collect();
            for (stage, amounts) in self.stages.tabulate(&placed) {
                let numbered = (self.layers[stage as usize].first_letter..).zip(amounts);
                shares.extend(
                    numbered
                        .filter(|entry| entry.1 != 0)
                        .map(|(letter, amount)| (letter, (terms[0].1, amount))),
                );
            }
        }
        self.shares = Lists::new(self.costs.len(), &shares);
    }

    /// The rules for the diagram, and those that become resources. Of the latter, two over the same
    /// sum become one.
    fn divide(&self, rules: Vec<Rule>) -> (Vec<Rule>, Vec<Rule>) {
        let is_short = |rule: &Rule| {
            let touched = self.stages.touched(rule);
            rule.check.is_some()
                || (rule.limit.is_hard()
                    && touched[touched.len() - 1] - touched[0]
                        < SHORT.min(3 * touched.len() as u32 + 6))
        };
        let (mut short, mut long): (Vec<_>, Vec<_>) = rules.into_iter().partition(is_short);
        for rule in long.iter_mut().filter(|rule| rule.terms[0].1 < 0) {
            let Limit { lower, upper, below, above } = rule.limit;
            rule.limit = Limit { lower: -upper, upper: -lower, below: above, above: below };
            rule.terms.iter_mut().for_each(|term| term.1 = -term.1);
        }
        long.sort_by(|a, b| {
            (a.terms.len(), &a.terms, a.limit.is_hard()).cmp(&(
                b.terms.len(),
                &b.terms,
                b.limit.is_hard(),
            ))
        });
        long.dedup_by(|later, kept| {
            let is_same =
                later.terms == kept.terms && later.limit.is_hard() && kept.limit.is_hard();
            if is_same {
                (kept.limit.lower, kept.limit.upper) = (
                    kept.limit.lower.max(later.limit.lower),
                    kept.limit.upper.min(later.limit.upper),
                );
            }
            is_same
        });
        let has_few_totals = |rule: &Rule| {
            let least: i64 =
                self.stages.tabulate(&rule.terms).iter().map(|part| extremes(&part.1).0).sum();
            rule.limit.is_hard() && rule.limit.upper - least < FEW_TOTALS
        };
        short.extend(long.iter().position(has_few_totals).map(|place| long.remove(place)));
        (short, long)
    }

    fn add_resources(&mut self, long: &[Rule]) {
        let mut usages = Vec::new();
        for rule in long {
            let (mut limit, mut most, count) = (rule.limit, 0, usages.len());
            for (stage, amounts) in self.stages.tabulate(&rule.terms) {
                let (low, high) = extremes(&amounts);
                (limit, most) = (limit.less(low), most + high - low);
                let numbered = (self.layers[stage as usize].first_letter..)
                    .zip(amounts)
                    .filter(|entry| entry.1 > low);
                usages.extend(
                    numbered.map(|(letter, amount)| {
                        (letter, (self.resources.len() as u32, amount - low))
                    }),
                );
            }
            if limit.lower > 0 || limit.upper < most {
                self.resources.push(limit);
            } else {
                usages.truncate(count);
            }
        }
        self.usages = Lists::new(self.costs.len(), &usages);
    }

    /// What each stage adds to each rule. The rules are numbered in the order in which they begin.
    fn parts<'a>(&self, short: &'a [Rule]) -> (Vec<&'a Rule>, Vec<Vec<Part>>) {
        let mut tabulated: Vec<_> =
            short.iter().map(|rule| (rule, self.stages.tabulate(&rule.terms))).collect();
        tabulated.sort_by_key(|entry| entry.1[0].0);
        let (mut rules, mut parts) = (Vec::new(), Vec::new());
        parts.resize_with(self.layers.len(), Vec::new);
        for (rule, by_stage) in tabulated {
            let (mut later, last) = ((0, 0), by_stage.len() - 1);
            for (index, (stage, amounts)) in by_stage.into_iter().enumerate().rev() {
                let (low, high) = extremes(&amounts);
                let part = Part {
                    rule: rules.len() as u32,
                    amounts,
                    later,
                    is_first: index == 0,
                    is_last: index == last,
                };
                parts[stage as usize].push(part);
                later = (later.0 + low, later.1 + high);
            }
            rules.push(rule);
        }
        (rules, parts)
    }

    /// The arcs of each layer, with a node for each state that can be reached. Nothing if there are
    /// too many.
    fn unfold(&mut self, roster: &Roster, block: &Block, short: &[Rule]) -> Option<Vec<Vec<u16>>> {
        let (rules, parts) = self.parts(short);
        // Adds the rule to the state unless it is decided. Nothing if it is broken.
        let advance = |part: &Part, total: i64, state: &mut State| {
            let rule = rules[part.rule as usize];
            let (least, most) = (total + part.later.0, total + part.later.1);
            let is_decided = if rule.check.is_some() {
                (!part.is_last || roster.is_kept(block, rule, total)).then_some(part.is_last)?
            } else {
                (least <= rule.limit.upper && most >= rule.limit.lower)
                    .then_some(least >= rule.limit.lower && most <= rule.limit.upper)?
            };
            state.extend((!is_decided).then_some((part.rule, total)));
            Some(())
        };
        let (mut states, mut part_of, mut bytes) = (vec![State::new()], vec![None; rules.len()], 0);
        let mut unfolded = Vec::new();
        for (layer, parts) in self.layers.iter().zip(&parts) {
            let mut arcs = Vec::with_capacity(states.len() * layer.letters);
            let begun = |letter: usize| {
                let mut state = State::new();
                parts
                    .iter()
                    .filter(|part| part.is_first)
                    .try_for_each(|part| advance(part, part.amounts[letter], &mut state))?;
                Some(state)
            };
            let begun: Vec<_> = (0..layer.letters).map(begun).collect();
            parts.iter().for_each(|part| part_of[part.rule as usize] = Some(part));
            let (mut numbers, mut reached, mut next) =
                (FxHashMap::<State, u16>::default(), Vec::new(), State::new());
            for state in &states {
                for (letter, begun) in begun.iter().enumerate() {
                    next.clear();
                    let mut carry = |&(rule, total): &(u32, i64)| {
                        if let Some(part) = part_of[rule as usize] {
                            advance(part, total + part.amounts[letter], &mut next)
                        } else {
                            next.push((rule, total));
                            Some(())
                        }
                    };
                    let begun =
                        begun.as_ref().filter(|_| state.iter().try_for_each(&mut carry).is_some());
                    arcs.push(begun.map_or(DEAD, |begun| {
                        next.extend_from_slice(begun);
                        numbers.get(&next).copied().unwrap_or_else(|| {
                            numbers.insert(next.clone(), reached.len() as u16);
                            reached.push(next.clone());
                            reached.len() as u16 - 1
                        })
                    }));
                }
                self.work += (layer.letters * (20 + 4 * state.len())) as u64;
                (reached.len() <= MOST_NODES).then_some(())?;
            }
            parts.iter().for_each(|part| part_of[part.rule as usize] = None);
            (states, bytes) = (reached, bytes + size_of_val(&*arcs));
            unfolded.push(arcs);
            (bytes <= roster.room && !roster.root.stop.should_stop()).then_some(())?;
        }
        Some(unfolded)
    }

    /// Merges the nodes that have the same arcs, and drops those that have none. Says whether a path
    /// is left.
    fn reduce(&mut self, unfolded: Vec<Vec<u16>>) -> bool {
        let (mut merged, mut known) = (vec![0], FxHashSet::<Arc<[u16]>>::default());
        for (layer, mut next) in self.layers.iter_mut().zip(unfolded).rev() {
            next.iter_mut()
                .filter(|node| **node != DEAD)
                .for_each(|node| *node = merged[*node as usize]);
            let (mut numbers, mut kept) = (FxHashMap::default(), Vec::new());
            let mut merge = |arcs| {
                let count = numbers.len() as u16;
                *numbers.entry(arcs).or_insert_with(|| {
                    kept.extend_from_slice(arcs);
                    count
                })
            };
            let rows = next.chunks(layer.letters);
            merged = rows
                .map(|arcs| if arcs.iter().all(|&node| node == DEAD) { DEAD } else { merge(arcs) })
                .collect();
            layer.next = known.get(&*kept).cloned().unwrap_or_else(|| kept.into());
            known.insert(Arc::clone(&layer.next));
        }
        merged == [0]
    }
}
