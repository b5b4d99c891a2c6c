//! The engines of a model behind one stream of solutions, and the choice among them.

use std::sync::Arc;

use super::options::{Options, Overrides};
use super::portfolio::{Portfolio, cube_subsolver};
use super::subsolvers::depth_first::{Method, Search, depth_first_runner};
use super::subsolvers::learning::Listing;
use crate::cp::model::{Model, Solution};
use crate::cp::statistics::Totals;
use crate::cp::subsolvers::{Engine, Problem};
use crate::run::distributed::{NewRunner, Refuted};
use crate::run::split::{Goal, Stream};
use crate::run::{Control, Stop};

/// A listing that meets so many failures before its first solution asks which engine finds one
/// first.
const TRIAL_FAILURES: u64 = 10_000;

enum Stage {
    New,
    /// Of the engine that `Solver::engine` names.
    Single(Box<dyn Stream<Solution>>),
    Racing(Portfolio),
    Refuted,
}

/// The search of a model for one goal, as a stream of solutions.
pub struct Solver {
    model: Arc<Model>,
    goal: Goal,
    engine: Engine,
    options: Options,
    statistics: Arc<Totals>,
    problem: Option<Arc<Problem>>,
    stage: Stage,
}

impl Solver {
    pub fn new(
        mut model: Arc<Model>,
        goal: Goal,
        mut engine: Engine,
        overrides: &Overrides,
    ) -> Self {
        let options = overrides.applied_to(Options::default());
        assert!(overrides.can_prove());
        assert!(goal != Goal::Best || model.objective.is_some());
        assert!(
            !goal.enumerates()
                || matches!(engine, Engine::Auto | Engine::Search | Engine::Learning)
        );
        let is_plain =
            goal.enumerates() || matches!(engine, Engine::Search | Engine::Discrepancies);
        if model.is_free && is_plain {
            let model = Arc::make_mut(&mut model);
            (model.phases, model.restarts) = Default::default();
        }
        if engine == Engine::Auto && !model.is_free && !model.phases.is_empty() {
            engine = Engine::Search;
        }
        if engine == Engine::Auto && goal.enumerates() && options.depth_first != options.learning {
            engine = if options.learning { Engine::Learning } else { Engine::Search };
        }
        Self {
            model,
            goal,
            engine,
            options,
            statistics: Arc::default(),
            problem: None,
            stage: Stage::New,
        }
    }

    /// Whether several threads can repeat their run. Those that split a tree cannot.
    pub fn can_repeat(&self) -> bool {
        !self.goal.enumerates() && !matches!(self.engine, Engine::Search | Engine::Discrepancies)
    }

    /// The counters go on growing while the search runs.
    pub fn statistics(&self) -> Arc<Totals> {
        Arc::clone(&self.statistics)
    }

    /// A cost that no solution lies below.
    pub fn least_cost(&self) -> Option<i64> {
        match &self.stage {
            Stage::Racing(portfolio) => portfolio.least_cost(),
            _ => self.problem.as_ref()?.least_cost(),
        }
    }

    /// The engine that ended the search, or else found the best solution.
    pub fn winner(&self) -> Option<Engine> {
        match (&self.stage, self.engine) {
            (Stage::Racing(portfolio), Engine::Auto) => portfolio.winner(),
            (Stage::New, Engine::Auto) => None,
            (_, Engine::Auto) => Some(Engine::Search),
            (_, engine) => Some(engine),
        }
    }

    /// The engine of a distributed run, which lists by depth-first search unless told otherwise.
    pub fn distributed_engine(&self) -> Engine {
        if self.engine == Engine::Auto && self.goal.enumerates() {
            Engine::Search
        } else {
            self.engine
        }
    }

    /// What a distributed run's paths and solutions depend on.
    pub fn identity(&self) -> Vec<u8> {
        let is_tree = matches!(self.engine, Engine::Search | Engine::Discrepancies);
        let ordered =
            (is_tree && !self.goal.enumerates()).then(|| self.model.with_orders()).flatten();
        ordered.as_ref().unwrap_or(&self.model).identity()
    }

    /// The same search as a distributed run. A solution is the value of each variable.
    pub fn runners(&self, has_time_limit: bool, control: &Control) -> Result<NewRunner, Stop> {
        let Some(problem) = self.compile(self.goal, control, &mut || {})? else {
            return Ok(Box::new(|_| Some(Box::new(Refuted))));
        };
        Ok(match self.distributed_engine() {
            Engine::Search | Engine::Discrepancies => {
                Box::new(move |entry| Some(depth_first_runner(&problem, entry)))
            }
            _ if self.goal.enumerates() => Listing::runners(problem, control)?,
            engine => Box::new(move |entry| {
                Some(cube_subsolver(&problem, engine, has_time_limit, &entry))
            }),
        })
    }

    /// For the benchmarks: the nodes and solutions of a depth-first search without a split.
    pub fn walk(self, control: &Control) -> Result<(u64, u64), Stop> {
        let problem = self.compile(self.goal, control, &mut || {})?;
        Ok(problem.map_or((0, 0), |compiled| {
            Search::new(compiled, Method::DepthFirst).walk(control.seed())
        }))
    }

    fn compile(
        &self,
        goal: Goal,
        control: &Control,
        watch: &mut dyn FnMut(),
    ) -> Result<Option<Arc<Problem>>, Stop> {
        Problem::compile(&self.model, goal, &self.options, &self.statistics, control, watch)
    }

    fn begin(&self, control: &Control) -> Stage {
        let Some(problem) = self.problem.clone() else { return Stage::Refuted };
        let method = match self.engine {
            // Only a race counts its work.
            Engine::Search if control.settings().work_limit.is_none() => Method::DepthFirst,
            Engine::Discrepancies => Method::Discrepancies,
            Engine::Auto if self.goal.enumerates() => Method::Trial(TRIAL_FAILURES),
            Engine::Learning if self.goal.enumerates() => {
                return Stage::Single(Box::new(Listing::new(problem)));
            }
            engine => return Stage::Racing(Portfolio::new(problem, engine, control)),
        };
        Stage::Single(Box::new(Search::new(problem, method)))
    }

    /// Races for one solution, and leaves the listing to the winner.
    fn choose_by_race(
        &mut self,
        control: &Control,
        watch: &mut dyn FnMut(),
    ) -> Result<Stage, Stop> {
        // Its solution must not be counted.
        let trial = control.beside();
        let watch = &mut || {
            watch();
            control.stop_reason().into_iter().for_each(|reason| trial.stop(reason));
        };
        let Some(problem) = self.compile(Goal::First, &trial, watch)? else {
            return Ok(Stage::Refuted);
        };
        let mut portfolio = Portfolio::new(problem, Engine::Auto, &trial);
        let has_solution = portfolio.next_solutions(&trial, watch)?.is_some();
        let has_learned =
            matches!(portfolio.winner(), Some(Engine::Learning | Engine::BranchAndCut));
        self.engine = if has_learned { Engine::Learning } else { Engine::Search };
        Ok(if has_solution { self.begin(control) } else { Stage::Refuted })
    }
}

impl Stream<Solution> for Solver {
    fn next_solutions(
        &mut self,
        control: &Control,
        watch: &mut dyn FnMut(),
    ) -> Result<Option<Vec<Solution>>, Stop> {
        loop {
            self.stage = match &mut self.stage {
                Stage::New => {
                    self.problem = self.compile(self.goal, control, watch)?;
                    self.statistics.set_least_cost(self.least_cost());
                    self.begin(control)
                }
                Stage::Single(stream) => match stream.next_solutions(control, watch) {
                    Err(Stop::EffortLimit) if self.engine == Engine::Auto => {
                        self.choose_by_race(control, watch)?
                    }
                    outcome => return outcome,
                },
                Stage::Racing(portfolio) => return portfolio.next_solutions(control, watch),
                Stage::Refuted => return Ok(None),
            };
        }
    }
}
