//! The default: from a greedy colouring, one colour fewer at a time.
//!
//! Two local searches take turns, since neither is best on every graph. The first racer also looks
//! for a proof: a clique, and then the SAT solver's answer. Racers share their best colouring.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard};

use super::clique::CliqueSearch;
use super::eviction::Eviction;
use super::graph::Graph;
use super::greedy::{Cores, UNCOLORED, by_saturation};
use super::pair::Pair;
use super::sat::{SatSearch, Verdict};
use super::{Finding, renumber};
use crate::ccm::End;
use crate::ccm::reactor::{Reactor, Run};
use crate::run::{WorkerContext, lock};

/// Work is counted in units of about a nanosecond.
const TURN: usize = 20_000;
const PATIENCE: u64 = 3_000_000_000;
/// The parts of the work that go to the pair, to eviction and to proofs.
const SHARES: [usize; 3] = [5, 3, 2];
const MAX_CLAUSES: usize = 1_000_000;
const WORK_PER_CLAUSE: usize = 200;

/// What all workers that colour one graph share.
pub(super) struct Shared {
    graph: Graph,
    cores: Cores,
    wanted: Option<usize>,
    best: Mutex<Vec<u32>>,
    /// The colours of the best colouring, and the fewest that are possible.
    used: AtomicUsize,
    bound: AtomicUsize,
}

impl Shared {
    pub fn new(graph: Graph, wanted: Option<usize>, context: &WorkerContext) -> Option<Self> {
        let (cores, greedy) = (Cores::new(&graph, context)?, by_saturation(&graph, context)?);
        let (best, used, bound) = (Mutex::default(), usize::MAX.into(), 0.into());
        let shared = Self { graph, cores, wanted, best, used, bound };
        shared.offer(greedy);
        // If two colours are enough, the greedy colouring has no more.
        shared.bound.fetch_max(shared.used.load(Relaxed).min(3), Relaxed);
        Some(shared)
    }

    fn lock_best(&self) -> MutexGuard<'_, Vec<u32>> {
        lock(&self.best)
    }

    fn offer(&self, mut coloring: Vec<u32>) {
        let (used, mut best) = (renumber(&mut coloring), self.lock_best());
        if used < self.used.fetch_min(used, Relaxed) {
            *best = coloring;
        }
    }

    pub fn finding(&self) -> Finding {
        let best = self.lock_best();
        let suffices = self.wanted.is_none_or(|wanted| self.used.load(Relaxed) <= wanted);
        Finding { coloring: suffices.then(|| best.clone()), bound: self.bound.load(Relaxed) }
    }

    /// A racer may still improve on a finding, so the verdict on it looks at nothing else.
    pub fn verdict(&self, finding: &Finding) -> Option<End> {
        let used =
            |coloring: &Vec<u32>| coloring.iter().max().map_or(0, |&highest| highest as usize + 1);
        self.end(finding.coloring.as_ref().map_or(usize::MAX, used), finding.bound)
    }

    fn end(&self, used: usize, bound: usize) -> Option<End> {
        if used <= self.wanted.unwrap_or(bound) {
            return Some(End::Solved);
        }
        self.wanted.is_some_and(|wanted| wanted < bound).then_some(End::Impossible)
    }
}

/// The searches for one number of colours, on the core that needs them.
struct Level {
    colors: usize,
    graph: Graph,
    pair: Pair,
    eviction: Eviction,
}

impl Level {
    /// Starts from the best colouring without its smallest class.
    fn new(shared: &Shared, run: &mut Run) -> Self {
        let best = shared.lock_best();
        let colors = shared.used.load(Relaxed) - 1;
        let core = shared.cores.core(colors);
        let mut start: Vec<_> = core.iter().map(|&vertex| best[vertex as usize]).collect();
        drop(best);
        let mut sizes = vec![0; colors + 1];
        start.iter().for_each(|&color| sizes[color as usize] += 1);
        let smallest = (0..=colors).min_by_key(|&color| sizes[color]).unwrap_or(0) as u32;
        for color in &mut start {
            *color =
                if *color == smallest { UNCOLORED } else { *color - u32::from(*color > smallest) };
        }
        let (graph, eviction) = (shared.graph.induced(core), Eviction::new(colors, &start));
        Self { colors, pair: Pair::new(&graph, colors, start, &mut run.random), eviction, graph }
    }
}

/// The search for a proof that so many colours are too few.
#[derive(Default)]
struct Proving {
    clique: CliqueSearch,
    sat: Option<(usize, SatSearch)>,
    /// The colours for which encoding the graph has been paid.
    paid: usize,
}

impl Proving {
    /// Returns the work.
    fn advance(&mut self, shared: &Shared, level: &Level, run: &Run) -> usize {
        let colors = shared.wanted.unwrap_or(level.colors);
        let mut work = 0;
        while let Some(spent) =
            self.clique.advance(&shared.graph, shared.cores.core(self.clique.best.len()))
        {
            shared.bound.fetch_max(self.clique.best.len(), Relaxed);
            work += spent;
            if work >= TURN || self.clique.best.len() > colors {
                return work;
            }
        }
        let core = shared.cores.core(colors);
        if let Some((_, sat)) =
            self.sat.as_mut().filter(|(encoded_colors, _)| *encoded_colors == colors)
        {
            match sat.advance() {
                Some(Verdict::Coloring(of_core)) => {
                    shared.offer(shared.cores.extend(&shared.graph, &of_core));
                }
                Some(Verdict::Impossible) => _ = shared.bound.fetch_max(colors + 1, Relaxed),
                None => {}
            }
            return SatSearch::WORK_PER_TURN;
        }
        let ends: usize =
            core.iter().map(|&vertex| shared.graph.around(vertex as usize).len()).sum();
        let clauses = ends / 2 * colors + colors.pow(3);
        let cost = clauses.min(MAX_CLAUSES) * WORK_PER_CLAUSE;
        // Paid for in advance, so that no formula is made for a level that is soon left.
        if clauses > MAX_CLAUSES || std::mem::replace(&mut self.paid, colors) != colors {
            return cost + TURN;
        }
        let clique = &self.clique.best;
        let clique: Vec<_> = (0..)
            .zip(core)
            .filter(|(_, vertex)| clique.contains(vertex))
            .map(|pair| pair.0)
            .collect();
        self.sat = SatSearch::new(&shared.graph.induced(core), colors, &clique, &run.context)
            .map(|sat| (colors, sat));
        TURN
    }
}

/// One worker's search for colourings with ever fewer colours.
pub(super) struct Descent {
    shared: Arc<Shared>,
    level: Option<Level>,
    proving: Option<Proving>,
    /// By each of the three, at this level, and whose turn it was last.
    spent: [usize; 3],
    turn: usize,
    work: u64,
    work_at_progress: u64,
}

impl Descent {
    pub fn new(shared: Arc<Shared>, proves: bool) -> Self {
        let proving = proves.then(Proving::default);
        Self { shared, level: None, proving, spent: [0; 3], turn: 0, work: 0, work_at_progress: 0 }
    }

    fn end(&self) -> Option<End> {
        self.shared.end(self.shared.used.load(Relaxed), self.shared.bound.load(Relaxed))
    }
}

impl Reactor for Descent {
    const PUBLISHES: bool = true;

    fn step(&mut self, run: &mut Run) -> Option<End> {
        if let Some(end) = self.end() {
            return Some(end);
        }
        let shared = &*self.shared;
        if self.level.as_ref().is_none_or(|level| level.colors >= shared.used.load(Relaxed)) {
            self.level = None;
            (self.spent, self.work_at_progress) = ([0; 3], self.work);
        }
        let level = self.level.get_or_insert_with(|| Level::new(shared, run));
        let takers = 0..2 + usize::from(self.proving.is_some());
        self.turn = takers.min_by_key(|&taker| self.spent[taker] / SHARES[taker]).unwrap_or(0);
        let work = match (self.turn, &mut self.proving) {
            (0, _) => level.pair.advance(&level.graph, TURN, run),
            (2, Some(proving)) => proving.advance(shared, level, run),
            _ => level.eviction.advance(&level.graph, TURN, run),
        };
        self.spent[self.turn] += work;
        self.work += work as u64;
        if let Some(of_core) = level.pair.solution().or(level.eviction.solution()) {
            shared.offer(shared.cores.extend(&shared.graph, of_core));
            return self.end();
        }
        self.end()
            .or(run.gives_up(self.work, self.work_at_progress, PATIENCE).then_some(End::GaveUp))
    }

    fn standing(&self) -> (Option<f64>, Option<f64>) {
        let Shared { used, bound, .. } = &*self.shared;
        (Some(used.load(Relaxed) as f64), Some(bound.load(Relaxed) as f64))
    }

    /// Of the search whose turn it was.
    fn mean_order(&mut self, _: &WorkerContext) -> f64 {
        match &self.level {
            Some(level) if self.turn == 1 => level.eviction.mean_order(),
            Some(level) => level.pair.mean_order(&level.graph),
            None => 1.0,
        }
    }
}
