//! Re-plans one row of a roster at a time, at prices for the sums that link the rows.
//!
//! At their true costs, rows soon block each other: none can give up a shift that another would have
//! to take. So the prices are those of an augmented Lagrangian. Each link has a multiplier, which
//! grows while the link misses its limit, and a penalty that is mild at first and ends at the true
//! cost. That is repeated in rounds of growing length.

mod planner;

use std::sync::Arc;

use rand::RngExt;
use rand::seq::SliceRandom;

use crate::cp::presolve::structure::roster::{DEAD, Diagram, Limit, Roster};
use crate::cp::subsolvers::proposals::{Effort, Record, Score, Search};
use crate::run::{Random, below};
use planner::{Guide, Planner, Window};

/// The sweeps of the first round.
const FIRST_ROUND: u32 = 12;
/// The share of the way to its price that a multiplier goes after each sweep.
const RATE: f64 = 0.15;
/// The penalty's slope late in a round, as a share of the greatest cost.
const STIFFEST: f64 = 0.6;
/// The noise on the price of a letter, as a share of the least cost.
const NOISE: f64 = 0.3;
/// The nanoseconds without progress that are usual, for each pair of stages.
const PATIENCE: u64 = 10_000;
/// The stages that are planned at once, in a row that has more than twice as many.
const WINDOW: usize = 56;

/// The letters of each block.
type Rows = Vec<Vec<u16>>;

/// One worker's search for a roster.
pub struct Replanning {
    roster: Arc<Roster>,
    rows: Rows,
    guides: Vec<Guide>,
    /// That of each row alone, and of the whole roster without the side constraints.
    scores: Vec<Score>,
    score: Score,
    /// For each link.
    totals: Vec<i64>,
    multipliers: Vec<f64>,
    /// The penalty's slope, for each unit by which a link misses.
    stiffness: f64,
    /// The least and the greatest cost that the model has.
    scale: (f64, f64),
    /// The rows that this sweep has yet to plan, or before the first sweep to build.
    pending: Vec<usize>,
    /// The sweeps that this round has taken and will take.
    sweeps: u32,
    round: u32,
    planner: Planner,
    prices: Vec<f32>,
    record: Record<Rows>,
}

/// Adds what it costs that a sum misses its limit, or takes that back.
fn charge(score: &mut Score, limit: &Limit, total: i64, sign: f64) {
    match limit.miss(total) {
        (units, slope) if slope.is_finite() => score.cost += sign * slope * units as f64,
        (units, _) => score.violation += sign * units as f64,
    }
}

fn score_of_row(diagram: &Diagram, row: &[u16]) -> Score {
    let (mut score, mut taken) = (Score::default(), vec![0; diagram.resources.len()]);
    for letter in diagram.letters(row) {
        score.cost += diagram.costs[letter as usize];
        diagram.usages.of(letter).iter().for_each(|usage| taken[usage.0 as usize] += usage.1);
    }
    diagram
        .resources
        .iter()
        .zip(taken)
        .for_each(|(limit, total)| charge(&mut score, limit, total, 1.0));
    score
}

impl Search for Replanning {
    fn advance(&mut self, effort: &mut Effort<'_>) -> Option<()> {
        while effort.is_left() {
            if self.rows.is_empty() {
                self.build_next(effort)?;
                continue;
            }
            let block = self.pending.pop().unwrap_or_else(|| self.begin_sweep(effort.random));
            self.replan(block, effort);
            if self.score.violation == 0.0 && self.score.cost < self.record.cost {
                let violation = effort.side_violation(|x| self.roster.value(x, &self.rows));
                self.record.offer(Score { violation, ..self.score }, || self.rows.clone());
                effort.spent += 50 * self.rows.len() as u64;
            }
        }
        Some(())
    }

    fn take_news(&mut self) -> bool {
        std::mem::take(&mut self.record.is_news)
    }

    fn value(&self, variable: u32) -> Option<i64> {
        self.roster.value(variable, self.record.plan.as_ref()?)
    }

    fn decides(&self, _: u32) -> bool {
        true
    }

    fn adopt(&mut self, values: Vec<i64>) {
        let rows: Rows = (0..self.roster.blocks())
            .map(|block| self.roster.diagram(block).read(&values))
            .collect();
        let own = self.load(rows);
        let score = self.score;
        let rows = self.load(own);
        self.record.adopt(score, || rows);
    }

    fn is_ready(&self) -> bool {
        !self.rows.is_empty()
    }

    fn forget(&mut self) {
        self.record = Record::default();
    }

    fn patience(&self) -> u64 {
        let stages = if self.rows.is_empty() {
            30 * self.roster.blocks()
        } else {
            self.rows.iter().map(Vec::len).sum()
        };
        PATIENCE * (stages as u64).min(2000).pow(2)
    }

    fn bytes(&self) -> usize {
        self.planner.bytes()
    }
}

impl Replanning {
    pub fn new(roster: Arc<Roster>) -> Self {
        let (rows, guides, scores, score, totals, stiffness, scale) = Default::default();
        let (pending, sweeps, round, planner, prices, record) = Default::default();
        let multipliers = vec![0.0; roster.links.len()];
        Self {
            roster,
            rows,
            guides,
            scores,
            score,
            totals,
            multipliers,
            stiffness,
            scale,
            pending,
            sweeps,
            round,
            planner,
            prices,
            record,
        }
    }

    /// Each worker has its own order, so that they share the work.
    fn build_next(&mut self, effort: &mut Effort<'_>) -> Option<()> {
        if self.pending.is_empty() {
            self.pending.extend(0..self.roster.blocks());
            self.pending.shuffle(effort.random);
        }
        effort.spent += self.roster.build(self.pending.pop()?)?.work;
        if self.pending.is_empty() {
            self.begin();
        }
        Some(())
    }

    /// Starts from any path of each diagram.
    fn begin(&mut self) {
        let roster = Arc::clone(&self.roster);
        let diagrams = (0..roster.blocks()).map(|block| roster.diagram(block));
        self.guides = diagrams.clone().map(Guide::new).collect();
        let any_path = |diagram: &Diagram| {
            let step = |node: &mut u16, arcs: &[u16]| {
                let letter = arcs.iter().position(|&next| next != DEAD)?;
                *node = arcs[letter];
                Some(letter as u16)
            };
            diagram.layers.iter().scan(0, |node, layer| step(node, layer.arcs(*node))).collect()
        };
        self.load(diagrams.clone().map(any_path).collect());
        let limits =
            roster.links.iter().chain(diagrams.clone().flat_map(|diagram| &diagram.resources));
        let slopes = limits.flat_map(|limit| [limit.below, limit.above]);
        let costs =
            diagrams.flat_map(|diagram| &diagram.costs).map(|cost| cost.abs()).chain(slopes);
        let scale = costs
            .filter(|cost| cost.is_normal())
            .map(|cost| (cost, cost))
            .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        self.scale = scale.map_or((1.0, 1.0), |(least, most)| (least.max(most / 1e4), most));
    }

    /// Takes these rows, and gives those that it had.
    fn load(&mut self, rows: Rows) -> Rows {
        let old = std::mem::replace(&mut self.rows, rows);
        (self.totals, self.score) = (vec![0; self.roster.links.len()], Score::default());
        self.scores = vec![Score::default(); self.rows.len()];
        self.roster.links.iter().for_each(|link| charge(&mut self.score, link, 0, 1.0));
        for block in 0..self.rows.len() {
            self.count(block, 0..self.rows[block].len(), 1);
            self.rescore(block);
        }
        old
    }

    /// Adds some stages of a row to the links, or takes them out.
    fn count(&mut self, block: usize, stages: std::ops::Range<usize>, sign: i64) {
        let diagram = self.roster.diagram(block);
        for letter in diagram.letters(&self.rows[block]).take(stages.end).skip(stages.start) {
            for &(link, amount) in diagram.shares.of(letter) {
                let (limit, total) =
                    (&self.roster.links[link as usize], &mut self.totals[link as usize]);
                charge(&mut self.score, limit, *total, -1.0);
                *total += sign * amount;
                charge(&mut self.score, limit, *total, 1.0);
            }
        }
    }

    fn rescore(&mut self, block: usize) {
        let new = score_of_row(self.roster.diagram(block), &self.rows[block]);
        let old = std::mem::replace(&mut self.scores[block], new);
        self.score.violation += new.violation - old.violation;
        self.score.cost += new.cost - old.cost;
    }

    /// The price of one more unit of a link, around this total.
    #[inline]
    fn slope(&self, link: usize, total: f64, stiffness: f64) -> f64 {
        let (limit, multiplier, most) =
            (&self.roster.links[link], self.multipliers[link], 100.0 * self.scale.1);
        (multiplier + stiffness * (total - limit.upper as f64)).clamp(0.0, limit.above.min(most))
            + (multiplier + stiffness * (total - limit.lower as f64))
                .clamp(-limit.below.min(most), 0.0)
    }

    /// Moves the multipliers and the penalty on, and gives the first row to plan.
    fn begin_sweep(&mut self, random: &mut Random) -> usize {
        if self.sweeps == self.round {
            (self.sweeps, self.round) =
                (0, ((f64::from(self.round) * 1.5) as u32).max(FIRST_ROUND));
        } else {
            for link in 0..self.totals.len() {
                self.multipliers[link] += RATE
                    * (self.slope(link, self.totals[link] as f64, self.stiffness)
                        - self.multipliers[link]);
            }
        }
        self.sweeps += 1;
        let (mild, stiff) = (self.scale.0, STIFFEST * self.scale.1.max(10.0 * self.scale.0));
        let is_last = self.sweeps + 2 > self.round;
        self.stiffness = if is_last {
            4.0 * self.scale.1
        } else {
            mild * libm::pow(stiff / mild, f64::from(self.sweeps) / f64::from(self.round))
        };
        self.pending.extend(0..self.rows.len());
        self.pending.shuffle(random);
        self.pending.pop().expect("there are blocks")
    }

    /// Plans a row window by window, from a random offset.
    fn replan(&mut self, block: usize, effort: &mut Effort<'_>) {
        let (roster, length) = (Arc::clone(&self.roster), self.rows[block].len());
        let diagram = roster.diagram(block);
        let window = if length > 2 * WINDOW { WINDOW } else { length };
        let offset = if length > window { below(effort.random, window) } else { 0 };
        let mut windows: Vec<_> = (0..length + offset)
            .step_by(window)
            .map(|first| first.saturating_sub(offset)..(first + window - offset).min(length))
            .collect();
        windows.shuffle(effort.random);
        self.prices.resize(diagram.costs.len(), 0.0);
        let noise = NOISE * self.scale.0;
        for stages in windows {
            self.count(block, stages.clone(), -1);
            for layer in &diagram.layers[stages.clone()] {
                for letter in (layer.first_letter..).take(layer.letters) {
                    let price = |&(link, amount): &(u32, i64)| {
                        let middle = self.totals[link as usize] as f64 + amount as f64 / 2.0;
                        amount as f64 * self.slope(link as usize, middle, self.stiffness)
                    };
                    let links = diagram.shares.of(letter).iter().map(price).sum::<f64>();
                    self.prices[letter as usize] = (diagram.costs[letter as usize]
                        + links
                        + noise * effort.random.random::<f64>())
                        as f32;
                }
                effort.spent += 12 * layer.letters as u64;
            }
            let window = Window { diagram, stages: stages.clone(), prices: &self.prices };
            self.planner.replan(
                &window,
                &mut self.guides[block],
                &mut self.rows[block],
                self.scale.0 as f32,
            );
            self.count(block, stages, 1);
        }
        self.rescore(block);
        effort.spent += std::mem::take(&mut self.planner.work) + 40 * length as u64;
    }
}
