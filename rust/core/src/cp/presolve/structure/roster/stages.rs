//! Lines up the variables of a block in stages, so that its short rules span few of them.
//!
//! A stage is an at-most-one, such as the shifts of one day, or a single variable. Its *letters* are
//! the ways to fix it. The order comes from the rules alone, not from how variables were numbered.

use super::order::line_up;
use super::rules::{Group, Rule};
use super::sums::MOST_VALUES;
use super::{Block, Roster};
use crate::cp::variables::Int;
use crate::lists::Lists;

/// A rule over more stages than this says nothing of their order.
const FEW_STAGES: usize = 12;

/// The variables of one stage.
pub enum Cell {
    /// A letter for each literal, and perhaps a last one for none.
    OneOf(Vec<Int>, bool),
    /// A letter for each value.
    Values(u32, Vec<i64>),
}

/// The stages of a block.
pub struct Stages {
    pub cells: Vec<Cell>,
    /// For each variable of the block its stage, and its place among the literals there.
    places: Vec<(u32, u32)>,
}

impl Cell {
    pub fn letters(&self) -> usize {
        match self {
            Self::OneOf(literals, is_needed) => literals.len() + usize::from(!is_needed),
            Self::Values(_, values) => values.len(),
        }
    }

    /// The letter in a solution.
    pub fn read(&self, values: &[i64]) -> u16 {
        let letter = match self {
            Self::OneOf(literals, _) => literals.iter().position(|x| x.value(values) == 1),
            Self::Values(x, all) => all.iter().position(|&value| value == values[*x as usize]),
        };
        letter.unwrap_or(self.letters() - 1) as u16
    }
}

impl Stages {
    pub fn of(roster: &Roster, block: &Block, rules: &[Rule], groups: Vec<Group>) -> Option<Self> {
        let mut stages = Self::unordered(roster, block, rules, groups)?;
        let mut short: Vec<_> = rules
            .iter()
            .filter(|rule| rule.limit.is_hard())
            .map(|rule| stages.touched(rule))
            .collect();
        short.retain(|touched| (2..=FEW_STAGES).contains(&touched.len()));
        short.sort_unstable();
        short.dedup();
        let ranks = line_up(stages.cells.len(), short);
        let mut ranked: Vec<_> = ranks.iter().zip(stages.cells).collect();
        ranked.sort_unstable_by_key(|entry| *entry.0);
        stages.cells = ranked.into_iter().map(|entry| entry.1).collect();
        stages.places.iter_mut().for_each(|place| place.0 = ranks[place.0 as usize]);
        Some(stages)
    }

    /// Exactly-ones come first, then the larger groups, and among equals those whose variables are
    /// together in more rules.
    fn unordered(
        roster: &Roster,
        block: &Block,
        rules: &[Rule],
        mut groups: Vec<Group>,
    ) -> Option<Self> {
        let uses = (0..)
            .zip(rules)
            .flat_map(|(number, rule)| rule.terms.iter().map(move |term| (term.0, number)));
        let uses: Lists<u32> = Lists::new(block.variables.len(), &uses.collect::<Vec<_>>());
        groups.retain(|(_, literals, _)| literals.len() < 4 * MOST_VALUES);
        groups.sort_by_cached_key(|(rule, literals, is_needed)| {
            let terms = &rules[*rule].terms;
            let [first, last] = [terms[0].0, terms[terms.len() - 1].0].map(|place| uses.of(place));
            let together = || first.iter().filter(|rule| last.binary_search(rule).is_ok()).count();
            let is_plain =
                literals.iter().filter(|x| x.is_negated()).count() <= usize::from(*is_needed);
            std::cmp::Reverse((
                *is_needed,
                is_plain,
                literals.len(),
                if *is_needed { 0 } else { together() },
            ))
        });
        let (mut cells, mut places) = (Vec::new(), vec![None; block.variables.len()]);
        for (_, literals, is_needed) in groups {
            let place = |x: &Int| roster.place(x.variable()) as usize;
            if literals.iter().all(|x| places[place(x)].is_none()) {
                (0..)
                    .zip(&literals)
                    .for_each(|(index, x)| places[place(x)] = Some((cells.len() as u32, index)));
                cells.push(Cell::OneOf(literals, is_needed));
            }
        }
        for (place, &x) in places.iter_mut().zip(&block.variables).filter(|pair| pair.0.is_none()) {
            *place = Some((cells.len() as u32, 0));
            cells.push(Cell::Values(x, roster.root.values(x, MOST_VALUES)?));
        }
        Some(Self { cells, places: places.into_iter().flatten().collect() })
    }

    /// The stages of a rule's variables, in ascending order.
    pub fn touched(&self, rule: &Rule) -> Vec<u32> {
        let mut stages: Vec<_> = rule.terms.iter().map(|term| self.stage(term.0)).collect();
        stages.sort_unstable();
        stages.dedup();
        stages
    }

    pub fn stage(&self, place: u32) -> u32 {
        self.places[place as usize].0
    }

    /// The value of the block's variable at this place, if its stage has this letter.
    #[inline]
    pub fn value(&self, place: u32, letter: usize) -> i64 {
        let (stage, index) = self.places[place as usize];
        match &self.cells[stage as usize] {
            Cell::OneOf(literals, _) => {
                literals[index as usize].inverse((index as usize == letter).into())
            }
            Cell::Values(_, values) => values[letter],
        }
    }

    /// For each stage that the terms touch, in ascending order, their sum under each of its letters.
    pub fn tabulate(&self, terms: &[(u32, i64)]) -> Vec<(u32, Vec<i64>)> {
        let mut terms = terms.to_vec();
        terms.sort_unstable_by_key(|term| self.stage(term.0));
        let tabulated = |terms: &[(u32, i64)]| {
            let (stage, mut common) = (self.stage(terms[0].0), 0);
            let cell = &self.cells[stage as usize];
            let mut sums = vec![0; cell.letters()];
            for &(place, coefficient) in terms {
                if let Cell::OneOf(literals, _) = cell {
                    let letter = self.places[place as usize].1 as usize;
                    common += coefficient * literals[letter].inverse(0);
                    sums[letter] += coefficient * literals[letter].sign();
                } else {
                    sums.iter_mut()
                        .enumerate()
                        .for_each(|(letter, sum)| *sum += coefficient * self.value(place, letter));
                }
            }
            sums.iter_mut().for_each(|sum| *sum += common);
            (stage, sums)
        };
        terms.chunk_by(|a, b| self.stage(a.0) == self.stage(b.0)).map(tabulated).collect()
    }
}
