//! A model after its presolve: equal variables are merged, and the root is propagated.

use std::sync::Arc;

use super::conflict::is_plainly_refuted;
use super::hint::hinted_solution;
use super::learning::EncodedModel;
use crate::cp::kernel::{Context, Encoder, Halt, Network, State};
use crate::cp::model::{Model, Solution};
use crate::cp::options::Options;
use crate::cp::presolve::compile;
use crate::cp::statistics::{Statistics, Totals};
use crate::cp::subsolvers::{Brancher, Engine, first_guess};
use crate::cp::variables::{Int, Views};
use crate::run::split::Goal;
use crate::run::{Control, Stop, within_memory};

/// A node of a model with so few values takes too little time to keep a signal waiting.
const MOST_VALUES_ON_THE_CALLING_THREAD: i64 = 1 << 16;
/// A propagation that has asked so often whether to stop may be going round in a circle.
const SUSPICIOUS_POLLS: usize = 256;
/// About the nanoseconds between two of those questions.
const WORK_PER_POLL: u64 = 100_000;

/// What every subsolver starts from. All workers share it.
pub struct Problem {
    pub stated: Arc<Model>,
    /// The stated model, perhaps with further variables for the search to branch on.
    pub model: Arc<Model>,
    pub network: Network,
    pub brancher: Brancher,
    pub root: State,
    pub goal: Goal,
    pub(in crate::cp) options: Options,
    pub objective: Option<Int>,
    pub statistics: Arc<Totals>,
    pub is_small: bool,
    /// Every search for the first or the best solution starts from it.
    pub hinted: Option<Solution>,
}

impl Problem {
    /// Presolves the model, or gives `None` if propagation alone refutes it.
    pub(in crate::cp) fn compile(
        stated: &Arc<Model>,
        goal: Goal,
        options: &Options,
        statistics: &Arc<Totals>,
        control: &Control,
        watch: &mut dyn FnMut(),
    ) -> Result<Option<Arc<Self>>, Stop> {
        let (mut polls, mut is_refuted) = (0_usize, false);
        let should_stop = &mut || {
            control.enforce_deadline();
            watch();
            polls += 1;
            if polls == SUSPICIOUS_POLLS + stated.constraints.len() && stated.is_wide() {
                is_refuted = is_plainly_refuted(stated, control, watch);
            }
            let work = polls.saturating_sub(stated.constraints.len()) as u64 * WORK_PER_POLL;
            if control.settings().work_limit.is_some_and(|limit| work > limit) {
                control.stop(Stop::WorkLimit);
            }
            is_refuted || control.stop_reason().is_some()
        };
        let ordered = (!goal.enumerates()).then(|| stated.with_orders()).flatten();
        let model = ordered.map_or_else(|| Arc::clone(stated), Arc::new);
        let compiled = within_memory(|| {
            let (network, mut root) =
                compile(&model, &model.domains, &[], control.memory_limit(), should_stop)?;
            Ok((Brancher::new(&model, &network, &mut root.store, goal.enumerates()), network, root))
        });
        let (brancher, network, root) = match compiled.ok_or(Stop::MemoryLimit)? {
            Ok(parts) => parts,
            Err(Halt::Failed) => return Ok(None),
            Err(Halt::Stopped) if is_refuted => return Ok(None),
            Err(Halt::Stopped) => return Err(control.stop_reason().unwrap_or(Stop::Interrupted)),
        };
        control.hold(network.bytes + root.bytes());
        statistics.add(&Statistics { propagations: root.propagations, ..Statistics::default() });
        let spans = (0..root.store.variables() as u32).map(|x| root.store.span(Int::of(x)));
        let size = spans.fold(network.bytes as i64 / 64, i64::saturating_add);
        let mut problem = Self {
            hinted: None,
            options: options.clone(),
            objective: model.objective.filter(|_| goal == Goal::Best).map(|x| network.view(x)),
            // In a listing, one node holds the whole search for what is hidden.
            is_small: size <= MOST_VALUES_ON_THE_CALLING_THREAD
                && !(goal.enumerates() && model.hides_choices),
            statistics: Arc::clone(statistics),
            stated: Arc::clone(stated),
            model,
            network,
            brancher,
            root,
            goal,
        };
        if !goal.enumerates() {
            // Bounds that creep under the hints are left to the engines.
            let mut polls = problem.ample_polls();
            let should_stop = &mut || {
                polls = polls.saturating_sub(1);
                polls == 0 || should_stop()
            };
            let hinted = || hinted_solution(stated, &problem.network, &problem.root, should_stop);
            problem.hinted = within_memory(hinted).ok_or(Stop::MemoryLimit)?;
        }
        Ok(Some(Arc::new(problem)))
    }

    /// More questions whether to stop than a propagation asks, unless bounds creep.
    pub fn ample_polls(&self) -> u64 {
        64 + self.network.bytes as u64 / 4096
    }

    /// The views of the stated variables, without those that were added for the search.
    pub fn stated_views(&self) -> &[Int] {
        &self.network.views[..self.stated.domains.len()]
    }

    /// A lower bound on the cost of any solution.
    pub fn least_cost(&self) -> Option<i64> {
        self.objective.map(|x| self.root.store.min(x))
    }

    /// The root, for solutions that cost less than the bound.
    pub fn below(&self, bound: i64, should_stop: &mut dyn FnMut() -> bool) -> Result<State, Halt> {
        let mut state = self.root.clone();
        if let Some(objective) = self.objective.filter(|_| bound < i64::MAX) {
            state
                .narrow(&self.network, should_stop, |store| store.set_max(objective, bound - 1))?;
        }
        Ok(state)
    }

    /// Encodes the stated model with the domains of a state. It runs out of memory beyond `room`
    /// bytes.
    pub fn encoded(
        &self,
        state: State,
        room: usize,
        should_stop: impl Fn() -> bool,
    ) -> Option<EncodedModel> {
        let views = Views(self.stated_views().into());
        EncodedModel::new(
            Arc::clone(&self.stated),
            views,
            Encoder::new(state.store, self.options.eager_encoding, room),
            &[],
            should_stop,
        )
    }

    /// A solution that takes no search, with the engine that is credited with it.
    pub fn first_solution(&self, engine: Engine) -> Option<(Solution, Engine)> {
        let is_race = engine == Engine::Auto;
        let solution =
            self.hinted.clone().or_else(|| is_race.then(|| self.lowest_solution())?)?;
        Some((solution, if is_race { Engine::Search } else { engine }))
    }

    /// The least values, if they are a solution that cannot be beaten, as under precedences alone.
    fn lowest_solution(&self) -> Option<Solution> {
        if self.goal.enumerates() || !self.stated.hints.is_empty() {
            return None;
        }
        let least = |x: &Int| {
            let (store, variable) = (&self.root.store, Int::of(x.variable()));
            x.given(first_guess(store.min(variable), store.max(variable)))
        };
        let values = self.stated_views().iter().map(least).collect();
        let solution = Solution::of(&self.stated, values)?;
        self.least_cost().is_none_or(|least| solution.cost == least).then_some(solution)
    }

    /// Reads the solution in a state whose variables are all fixed.
    pub fn solution(&self, state: &State) -> Solution {
        Solution::read(&self.stated, &self.network, &state.store)
    }
}
