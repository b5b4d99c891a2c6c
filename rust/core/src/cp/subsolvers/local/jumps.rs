//! Local search on a linear model: feasibility jump (Luteberget and Sartor 2023), with compound moves
//! (Davies et al. 2024).
//!
//! A variable jumps to where the weighted violations and its cost are least. Where no jump helps,
//! the violated rows gain weight, and a chain of jumps mends one of them and then what that broke.
//! Once there is a solution, the cost is kept below its cost.

use rand::RngExt;

use super::scores::{Jump, Scores};
use crate::ccm::IndexedSet;
use crate::cp::presolve::structure::linear::LinearProgram;
use crate::cp::subsolvers::proposals::{Effort, Record, Score, Search};
use crate::run::{Random, below};

/// The variables that are looked at for one jump, and the rows that gain weight at once.
const SAMPLE: usize = 24;
const LONGEST_CHAIN: usize = 4;
/// Without progress it works for so many nanoseconds for each term, and at least for so many.
const PATIENCE: (u64, u64) = (3_000, 5_000_000);

/// One worker's local search on a linear model.
pub struct JumpSearch {
    scores: Scores,
    /// For each variable, the count of jumps up to which it stays as it is.
    tabu: Vec<u64>,
    jumps: u64,
    /// The values of the record, which differ from the current ones only where `changed` says so.
    best: Vec<i64>,
    changed: IndexedSet,
    record: Record<()>,
    /// The count of jumps at the last record.
    progress: u64,
}

impl Search for JumpSearch {
    fn advance(&mut self, effort: &mut Effort<'_>) -> Option<()> {
        let began = self.jumps;
        while !self.is_done() && effort.is_left() {
            if self.scores.violated.is_empty() && self.scores.cost < self.record.cost {
                let violation = effort.side_violation(|x| Some(self.scores.values[x as usize]));
                self.keep(violation);
            }
            if self.scores.violated.is_empty() || self.scores.cost >= self.record.cost {
                self.lower_cost(effort.random);
            } else if !self.descend(effort.random) {
                self.scores.add_weight(SAMPLE, effort.random);
                self.follow_chain(effort.random);
            }
            effort.spent += 50 + 3 * std::mem::take(&mut self.scores.steps);
        }
        effort.statistics.reactions += self.jumps - began;
        Some(())
    }

    fn take_news(&mut self) -> bool {
        std::mem::take(&mut self.record.is_news)
    }

    fn value(&self, variable: u32) -> Option<i64> {
        Some(self.best[variable as usize])
    }

    fn decides(&self, variable: u32) -> bool {
        self.scores.program.is_decided[variable as usize]
    }

    /// It goes on from the solution only if it has long found nothing itself.
    fn adopt(&mut self, values: Vec<i64>) {
        let cost = self.scores.program.cost(&values);
        if !self.record.adopt(Score { violation: 0.0, cost }, || ()) {
            return;
        }
        let is_idle = self.jumps - self.progress > values.len() as u64 || self.jumps == 0;
        for (x, &value) in (0..).zip(&values) {
            if is_idle && self.scores.values[x as usize] != value {
                self.scores.set(x, value);
            }
            self.changed.set(x as usize, self.scores.values[x as usize] != value);
        }
        (self.best, self.progress) = (values, if is_idle { self.jumps } else { self.progress });
    }

    fn forget(&mut self) {
        self.record = Record::default();
    }

    fn is_done(&self) -> bool {
        self.scores.costly.is_empty() && self.scores.cost >= self.record.cost
    }

    fn patience(&self) -> u64 {
        (PATIENCE.0 * self.scores.program.size as u64).max(PATIENCE.1)
    }

    fn bytes(&self) -> usize {
        self.scores.program.bytes() + 64 * self.best.len()
    }
}

impl JumpSearch {
    pub fn new(program: LinearProgram) -> Self {
        let scores = Scores::new(program);
        let (best, record) = (scores.values.clone(), Record::default());
        let changed = IndexedSet::new(best.len());
        Self { tabu: vec![0; best.len()], scores, jumps: 0, best, changed, record, progress: 0 }
    }

    fn keep(&mut self, violation: f64) {
        if self.record.offer(Score { violation, cost: self.scores.cost }, || ()) {
            while let Some(&x) = self.changed.members().last() {
                self.best[x as usize] = self.scores.values[x as usize];
                self.changed.set(x as usize, false);
            }
            self.progress = self.jumps;
        }
    }

    fn is_free(&self, variable: u32) -> bool {
        self.tabu[variable as usize] <= self.jumps
    }

    fn take(&mut self, jump: Jump, random: &mut Random) {
        self.scores.set(jump.variable, jump.value);
        self.changed.set(jump.variable as usize, true);
        self.jumps += 1;
        self.tabu[jump.variable as usize] =
            self.jumps + random.random_range(2..=LONGEST_CHAIN as u64 + 3);
    }

    /// Of jumps that are equally good, that of the variable which has rested longest.
    fn better(&self, best: Option<Jump>, other: Jump) -> Option<Jump> {
        let key = |jump: Jump| {
            (!self.is_free(jump.variable), jump.loss, self.tabu[jump.variable as usize])
        };
        best.filter(|&best| key(best) <= key(other)).or(Some(other))
    }

    /// Takes a jump that lowers the cost at the least harm for each unit. That harm is what the cost
    /// then weighs.
    fn lower_cost(&mut self, random: &mut Random) {
        let mut best = None;
        for _ in 0..(2 * SAMPLE).min(2 * self.scores.costly.members().len()) {
            let jump = self.scores.saving(self.scores.costly.draw(random) as u32);
            best = self.better(best, jump);
        }
        // With nothing to save, a side constraint is broken, and any jump may help.
        let any = below(random, self.best.len()) as u32;
        if let Some(jump) = best.or_else(|| self.scores.jump(any)) {
            self.scores.cost_weight += 0.05 * (jump.loss.max(0.0) - self.scores.cost_weight);
            self.take(jump, random);
        }
    }

    /// Takes a jump that gains, and says whether it has found one.
    fn descend(&mut self, random: &mut Random) -> bool {
        let (mut best, mut looked_at) = (None, 0);
        while looked_at < SAMPLE.min(self.scores.promising.members().len()) {
            let variable = self.scores.promising.draw(random);
            match self
                .scores
                .jump(variable as u32)
                .filter(|jump| jump.loss < 0.0 && self.is_free(jump.variable))
            {
                Some(jump) => (best, looked_at) = (self.better(best, jump), looked_at + 1),
                None => self.scores.promising.set(variable, false),
            }
        }
        best.map(|jump| self.take(jump, random)).is_some()
    }

    /// Mends a violated row, then the last that that broke, and so on. It keeps the beginning of that
    /// chain which loses least.
    fn follow_chain(&mut self, random: &mut Random) {
        let (mut row, mut chain) = (Some(self.scores.violated.draw(random) as u32), Vec::new());
        let (mut loss, mut least) = (0.0, (f64::INFINITY, 0));
        while let Some(violated) = row.filter(|_| chain.len() < LONGEST_CHAIN) {
            let (mut best, length) = (None, self.scores.program.terms.of(violated).len());
            let (first, mut looked_at) = (below(random, length), 0);
            for place in (first..length).chain(0..first).take(8 * SAMPLE) {
                if let Some(jump) = self.scores.mending(violated, place) {
                    (best, looked_at) = (self.better(best, jump), looked_at + 1);
                }
                if looked_at == 2 * SAMPLE {
                    break;
                }
            }
            let Some(jump) = best.filter(|jump| chain.is_empty() || self.is_free(jump.variable))
            else {
                break;
            };
            chain.push((jump.variable, self.scores.values[jump.variable as usize]));
            self.take(jump, random);
            loss += jump.loss;
            least = if loss < least.0 { (loss, chain.len()) } else { least };
            row = self.scores.last_broken.filter(|_| loss >= 0.0);
        }
        chain.drain(least.1..).rev().for_each(|(variable, value)| self.scores.set(variable, value));
    }
}
