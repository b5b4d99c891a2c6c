//! The cheapest way to fill a window of one row, by dynamic programming.
//!
//! A table gives the least cost to the window's end from each node and each level of one resource,
//! such as the hours worked. The other resources have prices there. A beam search along that table
//! then counts all of them exactly. It needs a single path unless one of those others runs out.

use std::ops::Range;

use multiversion::multiversion;

use crate::cp::kernel::gcd;
use crate::cp::presolve::structure::roster::{DEAD, Diagram, Layer, Limit};

/// A letter raises the level by at most this. Finer amounts are rounded.
const HIGHEST_STEP: i64 = 24;
const BEAM_WIDTH: usize = 12;
const LANES: usize = 8;

/// What planning knows of one block.
pub struct Guide {
    /// The resource that has levels, and how much of it one level is.
    main: Option<(usize, i64)>,
    /// For each letter, by how much it raises the level.
    steps: Vec<u8>,
    /// For each resource its price, and the least amount that a letter takes.
    prices: Vec<f32>,
    units: Vec<f32>,
}

/// The table's part for the nodes before one stage.
#[derive(Clone, Copy)]
struct Band {
    /// The lowest level that it holds, and the number of those.
    low: usize,
    width: usize,
    /// Where its first node's levels begin, and the distance to the next node's.
    start: usize,
    stride: usize,
}

/// The beginning of a path.
#[derive(Clone, Copy)]
struct Label {
    rank: f32,
    cost: f32,
    level: u32,
    parent: u32,
    node: u16,
    letter: u16,
}

/// One window of one row, with the price of each of its letters.
pub struct Window<'a> {
    pub diagram: &'a Diagram,
    pub stages: Range<usize>,
    /// By the number of a letter.
    pub prices: &'a [f32],
}

/// The buffers of the dynamic programme.
#[derive(Default)]
pub struct Planner {
    /// The limits on what the window takes, and what a unit beyond a hard one costs.
    limits: Vec<Limit>,
    penalty: f32,
    /// The prices of the letters together with those of their resources.
    priced: Vec<f32>,
    bands: Vec<Band>,
    table: Vec<f32>,
    labels: Vec<Label>,
    candidates: Vec<Label>,
    /// What each label of the last stage has taken, and of the next.
    taken: [Vec<i64>; 2],
    pub work: u64,
}

impl Guide {
    /// The main resource is one with a lower limit if there is any, and then the most used.
    pub fn new(diagram: &Diagram) -> Self {
        let mut all = vec![(0, 0, 0, i64::MAX); diagram.resources.len()];
        for &(resource, amount) in
            diagram.usages.keys().flat_map(|letter| diagram.usages.of(letter))
        {
            let (count, divisor, most, least) = all[resource as usize];
            all[resource as usize] =
                (count + 1, gcd(amount, divisor), amount.max(most), amount.min(least));
        }
        let main = (0..all.len())
            .max_by_key(|&resource| (diagram.resources[resource].lower > 0, all[resource].0));
        let main = main.map(|resource| {
            (
                resource,
                all[resource].1.max((all[resource].2 + HIGHEST_STEP - 1) / HIGHEST_STEP).max(1),
            )
        });
        let step = |letter| {
            let (main, unit) = main?;
            let usage = diagram.usages.of(letter).iter().find(|usage| usage.0 as usize == main)?;
            Some(((usage.1 + unit / 2) / unit) as u8)
        };
        let steps = diagram.usages.keys().map(|letter| step(letter).unwrap_or(0)).collect();
        Self {
            main,
            steps,
            prices: vec![0.0; all.len()],
            units: all.iter().map(|entry| entry.3 as f32).collect(),
        }
    }

    fn is_main(&self, resource: usize) -> bool {
        self.main.is_some_and(|main| main.0 == resource)
    }

    fn steps(&self, layer: &Layer) -> &[u8] {
        &self.steps[layer.first_letter as usize..][..layer.letters]
    }
}

impl Planner {
    /// Replaces the letters of the window, unless that would cost more. `unit` is a small cost.
    pub fn replan(&mut self, window: &Window<'_>, guide: &mut Guide, row: &mut [u16], unit: f32) {
        let (diagram, stages) = (window.diagram, window.stages.clone());
        let layers = &diagram.layers[stages.clone()];
        self.limits.clone_from(&diagram.resources);
        let (mut own, mut cost, mut level) = (vec![0; self.limits.len()], 0.0, 0);
        for (stage, letter) in diagram.letters(row).enumerate() {
            for &(resource, amount) in diagram.usages.of(letter) {
                let resource = resource as usize;
                if stages.contains(&stage) {
                    own[resource] += amount;
                } else {
                    self.limits[resource] = self.limits[resource].less(amount);
                }
            }
            if stages.contains(&stage) {
                (cost, level) = (
                    cost + window.prices[letter as usize],
                    level + usize::from(guide.steps[letter as usize]),
                );
            }
        }
        self.price_letters(window, guide);
        cost += self.misses(guide, &own);
        self.lay_out(layers, diagram.layers.get(stages.end).map_or(1, Layer::nodes), guide, level);
        self.fill(window, guide, row);
        let first = diagram
            .layers
            .iter()
            .zip(&*row)
            .take(stages.start)
            .fold(0, |node, (layer, &letter)| layer.arcs(node)[letter as usize]);
        let mut found = self.search(window, guide, first, None);
        if self.adjust_prices(guide, unit) {
            let kept = found.filter(|path: &(f32, _)| path.0 < cost);
            let other = self.search(window, guide, first, Some(BEAM_WIDTH));
            found = kept.into_iter().chain(other).min_by(|a, b| a.0.total_cmp(&b.0));
        }
        if let Some((_, letters)) = found.filter(|path| path.0 <= cost) {
            row[stages].copy_from_slice(&letters);
        }
        self.work += 300 + 10 * row.len() as u64;
    }

    fn price_letters(&mut self, window: &Window<'_>, guide: &Guide) {
        self.priced.resize(window.prices.len(), 0.0);
        self.penalty = 1.0;
        for layer in &window.diagram.layers[window.stages.clone()] {
            let mut dearest = 0.0_f32;
            for letter in (layer.first_letter..).take(layer.letters) {
                let usages = window.diagram.usages.of(letter).iter();
                let price = window.prices[letter as usize];
                self.priced[letter as usize] = price
                    + usages
                        .map(|usage| guide.prices[usage.0 as usize] * usage.1 as f32)
                        .sum::<f32>();
                dearest = dearest.max(price.abs());
            }
            self.penalty += 2.0 * dearest;
            self.work += 6 * layer.letters as u64;
        }
    }

    /// What it costs if the window takes so much of a resource.
    #[inline]
    fn miss(&self, guide: &Guide, resource: usize, amount: i64) -> f32 {
        match self.limits[resource].miss(amount) {
            (0, _) => 0.0,
            (units, slope) if slope.is_finite() => units as f32 * slope as f32,
            (units, _) => self.penalty * (1.0 + units as f32 / guide.units[resource]),
        }
    }

    fn misses(&self, guide: &Guide, amounts: &[i64]) -> f32 {
        amounts
            .iter()
            .enumerate()
            .map(|(resource, &amount)| self.miss(guide, resource, amount))
            .sum()
    }

    /// Keeps the levels from which the main resource can end within its limits, or no further beyond
    /// them than it does now. Each node's levels have infinite costs on both sides, so that a letter
    /// needs no check of their range.
    fn lay_out(&mut self, layers: &[Layer], last_nodes: usize, guide: &Guide, current: usize) {
        let highest =
            |layer: &Layer| usize::from(guide.steps(layer).iter().copied().max().unwrap_or(0));
        let (mut floor, mut ceiling) = (0, usize::MAX);
        if let Some((main, unit)) = guide.main.filter(|main| self.limits[main.0].is_hard()) {
            let Limit { lower, upper, .. } = self.limits[main];
            (floor, ceiling) = (
                (((lower + unit - 1) / unit).max(0) as usize).min(current),
                ((upper / unit).max(0) as usize).max(current),
            );
        }
        let margin = layers.iter().map(highest).max().unwrap_or(0);
        let (mut before, mut after, mut end) = (0, layers.iter().map(highest).sum::<usize>(), 0);
        self.bands.clear();
        for stage in 0..=layers.len() {
            let (low, nodes) =
                (floor.saturating_sub(after), layers.get(stage).map_or(last_nodes, Layer::nodes));
            let width = before.min(ceiling) + 1 - low;
            let stride = width.next_multiple_of(LANES) + margin + LANES;
            self.bands.push(Band { low, width, start: end + margin, stride });
            end += nodes * stride + margin;
            let step = layers.get(stage).map_or(0, highest);
            (before, after) = (before + step, after - step);
        }
        self.table.clear();
        self.table.resize(end + LANES, f32::INFINITY);
        self.work += end as u64 / 8;
    }

    fn fill(&mut self, window: &Window<'_>, guide: &Guide, row: &[u16]) {
        let (all, end, last) =
            (&window.diagram.layers, window.stages.end, self.bands[window.stages.len()]);
        let follow = |node: u16, (layer, &letter): (&Layer, &u16)| {
            Some(layer.arcs(node)[letter as usize]).filter(|&next| next != DEAD)
        };
        // The rest of the row mostly forgets within a few stages where the window ended.
        let rest = || all.iter().zip(row).skip(end);
        let taken = all.iter().zip(row).take(end).try_fold(0, follow).expect("the row is a path");
        for node in 0..all.get(end).map_or(1, Layer::nodes) as u16 {
            let (mut own, mut other, mut steps) = (Some(taken), Some(node), rest());
            while let (Some((a, b)), Some(step)) =
                (own.zip(other).filter(|pair| pair.0 != pair.1), steps.next())
            {
                (own, other) = (follow(a, step), follow(b, step));
            }
            for place in 0..if other.is_some() { last.width } else { 0 } {
                let miss = guide.main.map_or(0.0, |(main, unit)| {
                    self.miss(guide, main, (last.low + place) as i64 * unit)
                });
                self.table[last.start + node as usize * last.stride + place] = miss;
            }
        }
        for (layer, bands) in all[window.stages.clone()].iter().zip(self.bands.windows(2)).rev() {
            let prices = &self.priced[layer.first_letter as usize..][..layer.letters];
            self.work +=
                fill_band(&mut self.table, layer, [bands[0], bands[1]], prices, guide.steps(layer));
        }
    }

    /// The cost and the letters of the best path that a beam of this width finds. Without a width it
    /// takes the table's own path, whatever that takes of the other resources.
    fn search(
        &mut self,
        window: &Window<'_>,
        guide: &Guide,
        first: u16,
        width: Option<usize>,
    ) -> Option<(f32, Vec<u16>)> {
        let (diagram, count) = (window.diagram, self.limits.len());
        self.labels.clear();
        self.labels.push(Label {
            rank: 0.0,
            cost: 0.0,
            level: 0,
            parent: 0,
            node: first,
            letter: 0,
        });
        self.taken[0].clear();
        self.taken[0].resize(count, 0);
        let mut beam = 0..1;
        for (stage, layer) in diagram.layers[window.stages.clone()].iter().enumerate() {
            let band = self.bands[stage + 1];
            self.candidates.clear();
            for (parent, label) in (beam.start..).zip(&self.labels[beam.clone()]) {
                let taken = &self.taken[0][(parent - beam.start) * count..][..count];
                for (letter, &node) in
                    (0..).zip(layer.arcs(label.node)).filter(|arc| *arc.1 != DEAD)
                {
                    let number = layer.first_letter + u32::from(letter);
                    let level = label.level + u32::from(guide.steps[number as usize]);
                    let ahead = self.table
                        [band.start + node as usize * band.stride + level as usize - band.low];
                    let mut cost = label.cost + self.priced[number as usize];
                    for &(resource, amount) in
                        diagram.usages.of(number).iter().filter(|_| width.is_some())
                    {
                        let (resource, before) = (resource as usize, taken[resource as usize]);
                        if before + amount > self.limits[resource].upper && !guide.is_main(resource)
                        {
                            cost += self.miss(guide, resource, before + amount)
                                - self.miss(
                                    guide,
                                    resource,
                                    before.max(self.limits[resource].upper),
                                );
                        }
                    }
                    self.candidates.extend(ahead.is_finite().then_some(Label {
                        rank: cost + ahead,
                        cost,
                        level,
                        parent: parent as u32,
                        node,
                        letter,
                    }));
                }
            }
            self.work += 20 + 12 * self.candidates.len() as u64;
            beam = self.select(diagram, layer, beam, width.unwrap_or(1));
        }
        let path = |end: usize| {
            let labels = std::iter::successors(Some(self.labels[end]), |label| {
                Some(self.labels[label.parent as usize])
            });
            let mut letters: Vec<_> =
                labels.take(window.stages.len()).map(|label| label.letter).collect();
            letters.reverse();
            let numbers = diagram.layers[window.stages.clone()]
                .iter()
                .zip(&letters)
                .map(|(layer, &letter)| layer.first_letter as usize + usize::from(letter));
            let misses = self.misses(guide, &self.taken[0][(end - beam.start) * count..][..count]);
            (numbers.map(|number| window.prices[number]).sum::<f32>() + misses, letters)
        };
        beam.clone().map(path).min_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// Makes labels of the best candidates, of which no two have the same node and resources.
    fn select(
        &mut self,
        diagram: &Diagram,
        layer: &Layer,
        beam: Range<usize>,
        width: usize,
    ) -> Range<usize> {
        let (count, [old, new]) = (self.limits.len(), &mut self.taken);
        let looked_at = if width == 1 { 1 } else { 3 * width };
        if self.candidates.len() > looked_at {
            self.candidates.select_nth_unstable_by(looked_at - 1, |a, b| a.rank.total_cmp(&b.rank));
            self.candidates.truncate(looked_at);
        }
        self.candidates.sort_unstable_by(|a, b| a.rank.total_cmp(&b.rank));
        new.clear();
        for candidate in &self.candidates {
            let start = new.len();
            new.extend_from_slice(
                &old[(candidate.parent as usize - beam.start) * count..][..count],
            );
            for &(resource, amount) in
                diagram.usages.of(layer.first_letter + u32::from(candidate.letter))
            {
                new[start + resource as usize] += amount;
            }
            let mut kept = self.labels[beam.end..].iter().enumerate();
            if kept.any(|(place, label)| {
                (label.node, label.level) == (candidate.node, candidate.level)
                    && new[place * count..][..count] == new[start..]
            }) {
                new.truncate(start);
            } else {
                self.labels.push(*candidate);
            }
            self.work += 15 + (count + width) as u64;
            if self.labels.len() == beam.end + width {
                break;
            }
        }
        std::mem::swap(old, new);
        beam.end..self.labels.len()
    }

    /// Makes the resources dearer of which the table's own path takes too much, and the others
    /// cheaper. Says whether that path misses a limit.
    fn adjust_prices(&self, guide: &mut Guide, unit: f32) -> bool {
        let mut has_missed = false;
        for (resource, (limit, &taken)) in self.limits.iter().zip(&self.taken[0]).enumerate() {
            if guide.is_main(resource) {
                continue;
            }
            let (price, nudge) = (guide.prices[resource], unit / guide.units[resource]);
            let direction =
                f32::from(i8::from(taken > limit.upper) - i8::from(taken < limit.lower));
            let is_tight = taken == if price > 0.0 { limit.upper } else { limit.lower };
            let price = if direction != 0.0 {
                price + direction * (0.25 * price.abs() + 0.5 * nudge)
            } else if is_tight {
                price * 0.97
            } else {
                price * 0.8
            };
            let most = self.penalty / guide.units[resource];
            guide.prices[resource] =
                price.clamp(-most.min(limit.below as f32), most.min(limit.above as f32));
            has_missed |= direction != 0.0;
        }
        has_missed
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.table) + size_of_val(&*self.priced)
    }
}

/// Works out the costs of one band from those of the next, and gives the work that that took.
#[multiversion(targets("x86_64+avx2"))]
fn fill_band(
    table: &mut [f32],
    layer: &Layer,
    bands: [Band; 2],
    prices: &[f32],
    steps: &[u8],
) -> u64 {
    let [band, next] = bands;
    let (mut arcs, mut work) = (Vec::with_capacity(layer.letters), 0);
    for node in 0..layer.nodes() {
        arcs.clear();
        for (letter, &head) in
            layer.arcs(node as u16).iter().enumerate().filter(|arc| *arc.1 != DEAD)
        {
            arcs.push((
                next.start + head as usize * next.stride + band.low + usize::from(steps[letter])
                    - next.low,
                prices[letter],
            ));
        }
        for first in (0..band.width).step_by(LANES) {
            let mut least = [f32::INFINITY; LANES];
            for &(start, price) in &arcs {
                for (least, ahead) in least.iter_mut().zip(&table[start + first..][..LANES]) {
                    *least = if ahead + price < *least { ahead + price } else { *least };
                }
            }
            table[band.start + node * band.stride + first..][..LANES].copy_from_slice(&least);
        }
        work += 5 + layer.letters + (1 + arcs.len()) * band.width.div_ceil(LANES);
    }
    work as u64
}
