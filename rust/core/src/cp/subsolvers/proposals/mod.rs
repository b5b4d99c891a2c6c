//! Runs a search that knows only a part of the model, or that works on a form of its own.
//!
//! What such a search finds is a *proposal*, which the general engine completes and checks. That
//! takes time in proportion to the model, so it happens only as often as the search's own work pays
//! for. The constraints that a proposal breaks become *side constraints*, which the search respects
//! from then on.

mod completion;
mod search;
mod side;

use crate::cp::statistics::Statistics;
use crate::cp::subsolvers::{Engine, SharedState, Standing, Subsolver};
use crate::run::Random;
use completion::complete;
pub use search::{Effort, Record, Score, Search};
use side::SideConstraints;

/// The search gets at least so many times the work that it takes to trade a solution.
const SEARCH_PER_TRADE: u64 = 6;
const LEAST_SHARE: f64 = 0.002;
/// The part of its share that it keeps in a long run, even without progress.
const LASTING: f64 = 0.06;

/// Makes the search, unless the model is not for it.
type Maker = Box<dyn FnOnce(&SharedState) -> Option<Box<dyn Search>> + Send>;

/// One worker's search that makes proposals.
pub struct ProposalSubsolver {
    engine: Engine,
    /// Its share of the thread for as long as it pays.
    share: f64,
    maker: Option<Maker>,
    search: Option<Box<dyn Search>>,
    random: Random,
    side: SideConstraints,
    /// The cost of the last solution that it has found or taken over.
    upper: i64,
    /// Its work so far, that at its last improvement, and that before which it trades nothing.
    work: u64,
    progress: u64,
    next_trade: u64,
    /// The proposals in a row that came to nothing.
    failures: u32,
}

impl Subsolver for ProposalSubsolver {
    fn engine(&self) -> Engine {
        self.engine
    }

    fn take_turn(&mut self, shared: &SharedState, budget: u64) -> Option<u64> {
        let Some(mut search) = self.search.take() else {
            self.search = Some(self.maker.take()?(shared)?);
            return Some(shared.problem.network.bytes as u64 + 1);
        };
        let mut effort = Effort::new(budget, &shared.stop, &mut self.random, &mut self.side);
        search.advance(&mut effort)?;
        shared.problem.statistics.add(&effort.statistics);
        let mut spent = effort.spent;
        if spent == 0 || self.work + spent >= self.next_trade {
            let traded = self.adopt(shared, &mut *search) + self.propose(shared, &mut *search);
            self.next_trade = self.work + spent + (SEARCH_PER_TRADE + 1) * traded;
            spent += traded;
        }
        (self.work, self.search) = (self.work + spent, Some(search));
        Some(spent)
    }

    fn share(&self, standing: Standing) -> f64 {
        let lasting = LASTING * standing.lasting / self.distrust();
        (self.share * lasting.max(1.0 / (1.0 + self.idleness().powi(4)))).max(LEAST_SHARE)
    }

    fn bytes(&mut self) -> usize {
        self.search.as_ref().map_or(0, |search| search.bytes())
    }

    fn is_stuck(&self) -> bool {
        self.idleness() > 1.0 || self.search.as_ref().is_some_and(|search| search.is_done())
    }
}

impl ProposalSubsolver {
    pub fn new(
        (engine, share): (Engine, f64),
        random: Random,
        maker: impl FnOnce(&SharedState) -> Option<Box<dyn Search>> + Send + 'static,
    ) -> Self {
        let (search, side, work, progress, next_trade, failures) = Default::default();
        let maker = Some(Box::new(maker) as Maker);
        Self {
            engine,
            share,
            maker,
            search,
            random,
            side,
            upper: i64::MAX,
            work,
            progress,
            next_trade,
            failures,
        }
    }

    /// It grows with the proposals that came to nothing, and much faster if none has ever helped,
    /// since the search is then likely to miss what the model is about.
    fn distrust(&self) -> f64 {
        f64::from(1 + self.failures).powi(if self.progress == 0 { 3 } else { 1 })
    }

    /// The work since its last improvement, as a share of what it is worth waiting for.
    fn idleness(&self) -> f64 {
        let patience =
            self.search.as_ref().map_or(0, |search| search.patience()) + 2 * self.progress;
        self.work.saturating_sub(self.progress) as f64 * self.distrust() / (patience + 1) as f64
    }

    /// Tells the search of a better solution, and gives the work that that took.
    fn adopt(&mut self, shared: &SharedState, search: &mut dyn Search) -> u64 {
        let (problem, is_new) = (&shared.problem, shared.upper() < self.upper && search.is_ready());
        let Some(best) = is_new.then(|| shared.best()).flatten() else { return 0 };
        let mut values: Vec<_> = problem.root.store.least_values().collect();
        for (x, &value) in problem.stated_views().iter().zip(&best.values) {
            values[x.variable() as usize] = x.inverse(value);
        }
        search.adopt(values);
        self.upper = best.cost;
        problem.network.bytes as u64 / 8 + 1
    }

    /// Hands in the search's proposal if that is new, and gives the work that that took.
    fn propose(&mut self, shared: &SharedState, search: &mut dyn Search) -> u64 {
        if !search.take_news() {
            return 0;
        }
        let (solution, work) = complete(shared, search);
        self.failures += 1;
        if let Some(solution) = solution {
            self.upper = self.upper.min(solution.cost);
            if shared.offer(solution, self.engine) {
                (self.progress, self.failures) = (self.work + 1, 0);
            }
            return work;
        }
        if shared.stop.should_stop() {
            return work;
        }
        shared
            .problem
            .statistics
            .add(&Statistics { rejected_proposals: 1, ..Statistics::default() });
        if self.side.learn(shared, search) {
            search.forget();
            self.upper = i64::MAX;
        }
        3 * work
    }
}
